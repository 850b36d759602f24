# Installs libmasscal with its header, its Fortran module and the files that find it. Every path in
# those is relative, so an installation can be moved, as a wheel is.

if(MASSCAL_PYTHON)
  set(library_dir masscal/lib)
  set(runtime_dir masscal/lib)
  set(include_dir masscal/include)
else()
  include(GNUInstallDirs)
  set(library_dir ${CMAKE_INSTALL_LIBDIR})
  set(runtime_dir ${CMAKE_INSTALL_BINDIR})
  set(include_dir ${CMAKE_INSTALL_INCLUDEDIR})
endif()
set(package_dir ${library_dir}/cmake/masscal)

install(TARGETS masscal EXPORT masscal
  LIBRARY DESTINATION ${library_dir}
  ARCHIVE DESTINATION ${library_dir}
  RUNTIME DESTINATION ${runtime_dir}
  INCLUDES DESTINATION ${include_dir})
include(cmake/Declarations.cmake)
set(header ${PROJECT_SOURCE_DIR}/cpp/include/masscal/masscal.h)
masscal_write_declarations(${header} ${PROJECT_BINARY_DIR})
install(FILES ${header} ${PROJECT_BINARY_DIR}/masscal.f90 DESTINATION ${include_dir}/masscal)
if(MASSCAL_PYTHON)
  install(FILES ${PROJECT_BINARY_DIR}/capi.pxd DESTINATION masscal)
endif()
install(EXPORT masscal NAMESPACE masscal:: FILE masscalTargets.cmake DESTINATION ${package_dir})

include(CMakePackageConfigHelpers)
configure_package_config_file(cmake/masscalConfig.cmake.in masscalConfig.cmake
  INSTALL_DESTINATION ${package_dir} PATH_VARS include_dir)
write_basic_package_version_file(masscalConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES
  ${PROJECT_BINARY_DIR}/masscalConfig.cmake ${PROJECT_BINARY_DIR}/masscalConfigVersion.cmake
  DESTINATION ${package_dir})

cmake_path(ABSOLUTE_PATH library_dir BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE from)
cmake_path(ABSOLUTE_PATH include_dir BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE to)
file(RELATIVE_PATH library_to_include ${from} ${to})
configure_file(cmake/masscal.pc.in masscal.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/masscal.pc DESTINATION ${library_dir}/pkgconfig)

if(WIN32 AND PROJECT_IS_TOP_LEVEL AND NOT MASSCAL_PYTHON)
  include(cmake/WindowsArchive.cmake)
endif()
