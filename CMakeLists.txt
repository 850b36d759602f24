cmake_minimum_required(VERSION 3.21)

file(STRINGS pyproject.toml version_line REGEX "^version = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(masscal VERSION ${version} LANGUAGES CXX DESCRIPTION "Calibration of sets of weights")

option(MASSCAL_PYTHON "Build the Python extension, and install as the wheel is laid out" OFF)
option(MASSCAL_INSTALL "Install libmasscal" ${PROJECT_IS_TOP_LEVEL})
option(MASSCAL_TESTS "Build the C and C++ tests, which need doctest" OFF)
option(MASSCAL_WARNINGS_AS_ERRORS "Treat compiler warnings as errors" OFF)

# An extension that is configured by hand is being worked on, and an edit should cost one file.
include(CMakeDependentOption)
cmake_dependent_option(MASSCAL_UNITY "Compile each folder as one file" ON
  "SKBUILD OR NOT MASSCAL_PYTHON" OFF)

if(NOT CMAKE_BUILD_TYPE AND PROJECT_IS_TOP_LEVEL)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(Threads REQUIRED)
if(NOT TARGET Eigen3::Eigen)
  # The suffix finds the cmeel-eigen wheel, which pip installs for an isolated build.
  find_package(Eigen3 3.4 REQUIRED NO_MODULE PATH_SUFFIXES cmeel.prefix/share/eigen3/cmake)
endif()

include(cmake/CompileOptions.cmake)
include(cmake/Kernels.cmake)

# Compiled once, and linked into both libmasscal and the Python extension.
add_library(masscal_core STATIC)
add_library(masscal::core ALIAS masscal_core)
masscal_compile_options(masscal_core)
target_compile_features(masscal_core PUBLIC cxx_std_17)
target_compile_definitions(masscal_core PRIVATE MASSCAL_VERSION="${PROJECT_VERSION}")
target_include_directories(masscal_core
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>
  PRIVATE ${PROJECT_SOURCE_DIR}/cpp)
target_link_libraries(masscal_core PUBLIC Eigen3::Eigen Threads::Threads)

foreach(part base linalg model montecarlo mass regression assess slips results schemes plan capi)
  add_subdirectory(cpp/${part})
endforeach()
masscal_compile_together(masscal_core linalg model montecarlo mass regression assess slips results plan)

if(MASSCAL_PYTHON)
  add_subdirectory(cpp/bindings)
endif()

if(MASSCAL_INSTALL)
  include(cmake/Install.cmake)
else()
  set_target_properties(masscal PROPERTIES EXCLUDE_FROM_ALL ON)
endif()

if(MASSCAL_TESTS)
  enable_testing()
  add_subdirectory(tests/native)
endif()
