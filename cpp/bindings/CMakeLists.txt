find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 3.0 CONFIG REQUIRED)

# Each file registers its own submodule; see submodule.hpp.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
pybind11_add_module(_core NO_EXTRAS ${sources})
masscal_compile_options(_core)
target_include_directories(_core PRIVATE ${PROJECT_SOURCE_DIR}/cpp)
target_link_libraries(_core PRIVATE masscal::core)
# The bindings only convert arguments; optimising them for size halves their compile time.
target_compile_options(_core PRIVATE $<$<CONFIG:Release>:-Os>)
set_source_files_properties(job_data.cpp tables.cpp PROPERTIES
  COMPILE_OPTIONS $<$<CONFIG:Release>:-O2>)  # these two visit every cell of a job
if(CMAKE_BUILD_TYPE STREQUAL "Release")
  pybind11_strip(_core)
endif()

install(TARGETS _core LIBRARY DESTINATION masscal COMPONENT python)
