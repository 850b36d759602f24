#include <doctest/doctest.h>

#include <cstdlib>

#include "cases.hpp"

namespace {

// An empty name leaves the choice to masscal.
void choose_kernel(const char* name) {
#ifdef _WIN32
  _putenv_s("MASSCAL_SIMD", name);
#else
  setenv("MASSCAL_SIMD", name, 1);
#endif
}

}  // namespace

#ifdef __x86_64__
TEST_CASE("the kernels are those that the compiler's own library finds") {
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
  const bool avx512 = __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq");
  const std::string best = avx512 ? "avx512" : avx2 ? "avx2" : "portable";
  CHECK(texts(make(masscal_info), "available_kernels").back() == best);
}
#endif

TEST_CASE("every kernel gives the recorded bits") {
  const std::vector<std::string> kernels = texts(make(masscal_info), "available_kernels");
#ifdef __aarch64__
  CHECK(kernels.back() == "neon");
#endif
  for (const std::string& kernel : kernels) {
    choose_kernel(kernel.c_str());
    REQUIRE(texts(make(masscal_info), "kernel")[0] == kernel);
    for (const Case& one : cases) {
      INFO(std::string(one.name), " on ", kernel);
      CHECK(one.digest() == one.recorded);
    }
  }
  choose_kernel("");
}
