find_path(MASSCAL_DOCTEST_INCLUDE_DIR doctest/doctest.h NO_CACHE REQUIRED)
enable_language(C)

add_library(test_main OBJECT main.cpp)
target_include_directories(test_main SYSTEM PUBLIC ${MASSCAL_DOCTEST_INCLUDE_DIR})

# The first knows only the C header and the shared library.
add_executable(test_c_interface
  c_arguments.cpp c_bits.cpp c_environment.cpp c_results.cpp c_threads.cpp c_whole.cpp)
target_link_libraries(test_c_interface PRIVATE masscal::masscal Threads::Threads)
set_target_properties(test_c_interface PROPERTIES UNITY_BUILD ${MASSCAL_UNITY})

add_executable(test_core core.cpp scheme_proofs.cpp)
target_include_directories(test_core PRIVATE ${PROJECT_SOURCE_DIR}/cpp)
target_link_libraries(test_core PRIVATE masscal::core)

foreach(target test_main test_c_interface test_core)
  masscal_compile_options(${target})
  target_compile_options(${target} PRIVATE -O0)
endforeach()

foreach(target test_c_interface test_core)
  target_link_libraries(${target} PRIVATE test_main)
  add_test(NAME ${target} COMMAND ${target})
  # One test asks for more memory than there is, which a sanitizer otherwise takes for a fault.
  set_tests_properties(${target} PROPERTIES TIMEOUT 600 ENVIRONMENT
    "ASAN_OPTIONS=allocator_may_return_null=1;TSAN_OPTIONS=allocator_may_return_null=1")
endforeach()

add_library(header_is_c99 OBJECT header.c)
target_link_libraries(header_is_c99 PRIVATE masscal::masscal)
target_compile_options(header_is_c99 PRIVATE -std=c99 -pedantic-errors -Wstrict-prototypes -Werror)

if(MINGW)
  add_test(NAME needs_only_system_dlls COMMAND ${CMAKE_COMMAND} -DOBJDUMP=${CMAKE_OBJDUMP}
    -DDLL=$<TARGET_FILE:masscal> -P ${CMAKE_CURRENT_SOURCE_DIR}/system_dlls.cmake)
endif()

if(MASSCAL_FUZZ)
  target_compile_options(masscal PRIVATE -fsanitize=fuzzer-no-link)
  add_executable(fuzz_job fuzz_job.cpp)
  target_link_libraries(fuzz_job PRIVATE masscal::masscal)
  target_link_options(fuzz_job PRIVATE -fsanitize=fuzzer)
  file(COPY ${PROJECT_SOURCE_DIR}/examples/embedding/kilogram.json DESTINATION corpus)
  add_test(NAME fuzz_job COMMAND fuzz_job -seed=1 -max_total_time=60 -timeout=10 corpus)
endif()
