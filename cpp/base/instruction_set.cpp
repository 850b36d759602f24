#include "masscal/instruction_set.hpp"

#include <cstdint>
#include <cstdlib>

#include "masscal/error.hpp"

#ifdef MASSCAL_HAS_AVX2
#include <cpuid.h>
#endif

namespace masscal {
namespace {

#ifdef MASSCAL_HAS_AVX2

bool has_all(std::uint32_t bits, std::uint32_t wanted) { return (bits & wanted) == wanted; }

// The processor is asked directly, because __builtin_cpu_supports needs a run-time library that
// clang-cl does not link. The operating system must also save the wide registers.
void add_x86(std::vector<InstructionSet>& found) {
  unsigned int eax = 0;
  unsigned int ebx = 0;
  unsigned int ecx = 0;
  unsigned int edx = 0;
  if (__get_cpuid(1, &eax, &ebx, &ecx, &edx) == 0 || !has_all(ecx, bit_OSXSAVE | bit_AVX) ||
      __get_cpuid_count(7, 0, &eax, &ebx, &ecx, &edx) == 0) {
    return;
  }
  std::uint32_t saved = 0;
  __asm__("xgetbv" : "=a"(saved), "=d"(edx) : "c"(0));
  constexpr std::uint32_t avx_registers = 0x06;
  constexpr std::uint32_t avx512_registers = 0xE6;
  if (!has_all(saved, avx_registers) || !has_all(ebx, bit_AVX2 | bit_BMI | bit_BMI2)) {
    return;
  }
  found.push_back(InstructionSet::avx2);
  if (has_all(saved, avx512_registers) &&
      has_all(ebx, bit_AVX512F | bit_AVX512DQ | bit_AVX512VL | bit_AVX512BW)) {
    found.push_back(InstructionSet::avx512);
  }
}

#endif

std::vector<InstructionSet> detect() {
  std::vector<InstructionSet> found{InstructionSet::portable};
#ifdef MASSCAL_HAS_NEON
  found.push_back(InstructionSet::neon);
#endif
#ifdef MASSCAL_HAS_AVX2
  add_x86(found);
#endif
  return found;
}

}  // namespace

const char* name(InstructionSet instruction_set) noexcept {
  switch (instruction_set) {
    case InstructionSet::neon:
      return "neon";
    case InstructionSet::avx2:
      return "avx2";
    case InstructionSet::avx512:
      return "avx512";
    case InstructionSet::portable:
      break;
  }
  return "portable";
}

const std::vector<InstructionSet>& available_instruction_sets() {
  static const std::vector<InstructionSet> available = detect();
  return available;
}

InstructionSet choose_instruction_set(const std::string& requested) {
  const auto& available = available_instruction_sets();
  // NOLINTNEXTLINE(concurrency-mt-unsafe): masscal never changes the environment.
  const char* wanted = requested.empty() ? std::getenv("MASSCAL_SIMD") : requested.c_str();
  if (wanted == nullptr || *wanted == '\0') {
    return available.back();
  }
  std::string choices;
  for (const InstructionSet candidate : available) {
    if (std::string(wanted) == name(candidate)) {
      return candidate;
    }
    choices += (choices.empty() ? "" : ", ") + std::string(name(candidate));
  }
  reject(std::string(requested.empty() ? "MASSCAL_SIMD: " : "") + "the kernel '" + wanted +
         "' is not available on this machine; choose from " + choices);
}

}  // namespace masscal
