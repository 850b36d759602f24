add_library(masscal SHARED
  boundary.cpp
  calibration.cpp
  cell.cpp
  job.cpp
  least_squares.cpp
  monitor.cpp
  monte_carlo.cpp
  options.cpp
  regression.cpp
  result.cpp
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
# This layer only converts arguments, and compiles in far less time so.
target_compile_options(masscal PRIVATE $<$<CONFIG:Release>:-O1>)

if(APPLE)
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
