// The part of a kernel that computes the density of air, with every intermediate in a register.
#pragma once

#include "model/air_formula.hpp"
#include "montecarlo/vector.hpp"

namespace masscal::montecarlo {
namespace {

// Each step of the formula waits for the one before, so several vectors take the steps together.
struct Bundle {
  static constexpr std::size_t size = 4;
  Reals parts[size];
};

template <class Part>
MASSCAL_INLINE Bundle bundle_of(Part part) {
  Bundle result;
  MASSCAL_UNROLL
  for (std::size_t k = 0; k < Bundle::size; ++k) {
    result.parts[k] = part(k);
    keep_in_order(result.parts[k]);
  }
  return result;
}

// NOLINTBEGIN(bugprone-macro-parentheses): `sign` is an operator.
#define MASSCAL_BUNDLE_OPERATOR(sign)                                            \
  MASSCAL_INLINE Bundle operator sign(const Bundle& a, const Bundle& b) {        \
    return bundle_of([&](std::size_t k) { return a.parts[k] sign b.parts[k]; }); \
  }                                                                              \
  [[maybe_unused]] MASSCAL_INLINE Bundle operator sign(const Bundle& a, double b) { \
    return bundle_of([&](std::size_t k) { return a.parts[k] sign b; });          \
  }                                                                              \
  MASSCAL_INLINE Bundle operator sign(double a, const Bundle& b) {               \
    return bundle_of([&](std::size_t k) { return a sign b.parts[k]; });          \
  }
// NOLINTEND(bugprone-macro-parentheses)
MASSCAL_BUNDLE_OPERATOR(+)
MASSCAL_BUNDLE_OPERATOR(-)
MASSCAL_BUNDLE_OPERATOR(*)
MASSCAL_BUNDLE_OPERATOR(/)
#undef MASSCAL_BUNDLE_OPERATOR

MASSCAL_INLINE Bundle exp(const Bundle& x) {
  Bundle powers;
  const Bundle small = elementary::small_exp_minus_one(elementary::reduce_exp(
      bundle_of([&](std::size_t k) { return clamp_exponent(x.parts[k]); }), powers));
  return bundle_of([&](std::size_t k) { return restore_exp(small.parts[k], powers.parts[k]); });
}

template <bool is_dew_point>
__attribute__((noinline, flatten)) void air_density(const Instruction& step, const std::int32_t* operands,
                                           Slot* slots) {
  for (std::size_t start = 0; start < tile_vectors; start += Bundle::size) {
    const auto operand = [&](std::size_t which) {
      Bundle values;
      MASSCAL_UNROLL
      for (std::size_t k = 0; k < Bundle::size; ++k) {
        values.parts[k] = at(slots[operands[which]].trials, start + k);
      }
      return values;
    };
    const Bundle x = cipm::water_fraction(operand(0), operand(1), operand(2), is_dew_point);
    const Bundle density = cipm::density(operand(0), operand(1), x, operand(3), step.p, step.q);
    MASSCAL_UNROLL
    for (std::size_t k = 0; k < Bundle::size; ++k) {
      at(slots[step.target].trials, start + k) = density.parts[k];
    }
  }
}

}  // namespace
}  // namespace masscal::montecarlo
