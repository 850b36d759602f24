# The options that every masscal target is compiled with. Results repeat to the bit only if the
# compiler neither fuses nor reorders floating-point operations.
function(masscal_compile_options target)
  set_target_properties(${target} PROPERTIES
    CXX_STANDARD 17
    CXX_STANDARD_REQUIRED ON
    CXX_EXTENSIONS OFF
    CXX_VISIBILITY_PRESET hidden
    VISIBILITY_INLINES_HIDDEN ON
    POSITION_INDEPENDENT_CODE ON)
  if(CMAKE_CXX_COMPILER_FRONTEND_VARIANT STREQUAL "MSVC")
    if(NOT CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
      message(FATAL_ERROR "masscal's kernels need compiler vector types: build with clang-cl")
    endif()
    set(prefix "/clang:")
  endif()
  foreach(option -fno-fast-math -ffp-contract=off -fno-math-errno -Wall -Wextra -Wshadow)
    target_compile_options(${target} PRIVATE ${prefix}${option})
  endforeach()
  if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # GCC does not align the stack for AVX on Windows, but moves vectors as if it did. The first
    # option makes every such move one that needs no alignment.
    target_compile_options(${target} PRIVATE -Wa,-muse-unaligned-vector-move -Wa,-mbig-obj)
  endif()
  if(MASSCAL_WARNINGS_AS_ERRORS)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
endfunction()

# Most of a source file's compile time goes on Eigen's templates, which its neighbours repeat. With
# MASSCAL_UNITY, the target's files in each of the named folders of cpp/ are compiled as one; so the
# private names in a folder must differ from file to file.
function(masscal_compile_together target)
  if(NOT MASSCAL_UNITY)
    return()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(ABSOLUTE_PATH source)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME part)
    if(part IN_LIST ARGN)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${part})
    endif()
  endforeach()
endfunction()
