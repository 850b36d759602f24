// The process that loads the library may have set anything: LabVIEW, Delphi and -ffast-math all do.
#include <doctest/doctest.h>

#include <cfenv>
#include <clocale>
#include <locale>

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

#include "cases.hpp"

namespace {

class ChangedModes {
 public:
  ChangedModes() { std::fegetenv(&before_); }
  ~ChangedModes() { std::fesetenv(&before_); }

 private:
  std::fenv_t before_{};
};

void check_every_case() {
  for (const Case& one : cases) {
    INFO(std::string(one.name));
    CHECK(one.digest() == one.recorded);
  }
}

bool flushes_to_zero() {
  volatile double small = 1e-300;
  volatile double product = small * 1e-10;
  return product == 0.0;
}

struct CommaPoint : std::numpunct<char> {
  char do_decimal_point() const override { return ','; }
};

}  // namespace

TEST_CASE("the caller's rounding mode changes no bit, and stays") {
  for (const int mode : {FE_UPWARD, FE_TOWARDZERO}) {
    const ChangedModes modes;
    std::fesetround(mode);
    check_every_case();
    CHECK(std::fegetround() == mode);
  }
}

#if defined(__x86_64__) || defined(__aarch64__)
TEST_CASE("the caller's flush-to-zero changes no bit, and stays") {
  const ChangedModes modes;
  REQUIRE_FALSE(flushes_to_zero());
#ifdef __x86_64__
  _mm_setcsr(_mm_getcsr() | 0x8040U);
#else
  asm volatile("msr fpcr, %0" : : "r"(std::uint64_t{1} << 24U));
#endif
  check_every_case();
  CHECK(flushes_to_zero());
}
#endif

#if defined(__GLIBC__) && defined(__x86_64__)
TEST_CASE("the caller's floating-point traps do not fire") {
  const ChangedModes modes;
  std::feclearexcept(FE_ALL_EXCEPT);
  feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
  check_every_case();
  double density = 0.0;
  CHECK(masscal_air_density(NAN, 1e5, 50, nullptr, &density, nullptr, nullptr) ==
        MASSCAL_INVALID_INPUT);
  CHECK((_mm_getcsr() & _MM_MASK_INVALID) == 0);
}
#endif

#ifdef __x86_64__
// Programs written in Delphi enable the traps of both units, and Direct3D lowers the precision.
TEST_CASE("the caller's x87 precision and traps change no figure, and stay") {
  const auto everything = [] {
    Digest digest;
    digest.add(made_up_calibration());
    return digest.value();
  };
  const std::uint64_t expected = everything();
  const ChangedModes modes;
  const std::uint16_t single_with_traps = 0x0072;
  std::uint16_t afterwards = 0;
  asm volatile("fnclex; fldcw %0" : : "m"(single_with_traps));
  _mm_setcsr(0x1900);
  const std::uint64_t found = everything();
  check_every_case();
  asm volatile("fnstcw %0" : "=m"(afterwards));
  CHECK(found == expected);
  CHECK(afterwards == single_with_traps);
  CHECK((_mm_getcsr() & ~0x3FU) == 0x1900);
}
#endif

TEST_CASE("the progress function runs in the caller's modes, and cannot change the run's") {
  const Result calibration = made_up_calibration();
  const Options serial = options({{"threads", 1.0}});
  const auto mean = [&](masscal_monitor* monitor) {
    return numbers(make(masscal_monte_carlo, calibration.get(), 70000, 0, serial.get(), monitor),
                   "mean");
  };
  const Numbers expected = mean(nullptr);
  const ChangedModes modes;
  std::fesetround(FE_UPWARD);
  int seen = -1;
  const Monitor monitor = new_monitor(
      [](uint64_t, uint64_t, void* context) -> int32_t {
        *static_cast<int*>(context) = std::fegetround();
        std::fesetround(FE_DOWNWARD);
        return 0;
      },
      &seen);
  CHECK(mean(monitor.get()) == expected);
  CHECK(seen == FE_UPWARD);
  CHECK(std::fegetround() == FE_UPWARD);
}

TEST_CASE("a locale with a decimal comma changes no bit and no message") {
  const std::locale before = std::locale::global(std::locale(std::locale(), new CommaPoint));
  if (std::setlocale(LC_ALL, "de_DE.UTF-8") == nullptr &&
      std::setlocale(LC_ALL, "German") == nullptr) {
    MESSAGE("skipped for the C library: needs the locale de_DE.UTF-8");
  }
  check_every_case();
  const Error error = new_error();
  masscal_job_set_number(new_job().get(), "sequences", 0, "drift_order", 1.5, error.get());
  CHECK(std::string(masscal_error_message(error.get())).find("1.5") != std::string::npos);
  std::locale::global(before);
}
