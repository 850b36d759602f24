add_library(masscal SHARED
  boundary.cpp
  calibration.cpp
  cell.cpp
  job.cpp
  job_json.cpp
  least_squares.cpp
  many.cpp
  monitor.cpp
  monte_carlo.cpp
  options.cpp
  regression.cpp
  result.cpp
  result_json.cpp
  scale.cpp
  schemes.cpp)
add_library(masscal::masscal ALIAS masscal)
masscal_compile_options(masscal)
masscal_compile_together(masscal capi)
target_compile_definitions(masscal PRIVATE MASSCAL_BUILDING)
target_include_directories(masscal
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>
  PRIVATE ${PROJECT_SOURCE_DIR}/cpp)
target_link_libraries(masscal PRIVATE masscal::core)
# The suffix finds the nlohmann-json wheel, which pip installs for an isolated build.
find_path(MASSCAL_JSON_INCLUDE_DIR nlohmann/json.hpp
  PATH_SUFFIXES nlohmann_json/include NO_CACHE REQUIRED)
target_include_directories(masscal SYSTEM PRIVATE ${MASSCAL_JSON_INCLUDE_DIR})
# This layer only converts arguments, and compiles in far less time so.
target_compile_options(masscal PRIVATE $<$<CONFIG:Release>:-O1>)

if(MINGW)
  # The names that Microsoft's tools expect. The DLL needs no run-time library of the compiler.
  set_target_properties(masscal PROPERTIES PREFIX "" IMPORT_PREFIX "" IMPORT_SUFFIX ".lib")
  target_link_options(masscal PRIVATE -static)
elseif(APPLE)
  target_link_options(masscal PRIVATE "LINKER:-exported_symbol,_masscal_*")
elseif(UNIX)
  set(exports ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
  target_link_options(masscal PRIVATE "LINKER:--version-script=${exports}")
  set_target_properties(masscal PROPERTIES LINK_DEPENDS ${exports})
endif()

# The interface only grows, so this number stays. A wheel cannot hold the link that it would need.
if(NOT MASSCAL_PYTHON)
  set_target_properties(masscal PROPERTIES SOVERSION 1)
endif()
