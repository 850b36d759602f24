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
#define MASSCAL_BUNDLE_OPERATOR(sign)                                               \
  MASSCAL_INLINE Bundle operator sign(const Bundle& a, const Bundle& b) {           \
    return bundle_of([&](std::size_t k) { return a.parts[k] sign b.parts[k]; });    \
  }                                                                                 \
  [[maybe_unused]] MASSCAL_INLINE Bundle operator sign(const Bundle& a, double b) { \
    return bundle_of([&](std::size_t k) { return a.parts[k] sign b; });             \
  }                                                                                 \
  MASSCAL_INLINE Bundle operator sign(double a, const Bundle& b) {                  \
    return bundle_of([&](std::size_t k) { return a sign b.parts[k]; });             \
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

// A division is slow, so each is followed by work that does not need its result.
template <bool is_dew_point>
__attribute__((noinline, flatten)) void air_density(const Instruction& step,
                                                    const std::int32_t* operands, Slot* slots) {
  for (std::size_t start = 0; start < tile_vectors; start += Bundle::size) {
    const auto part = [&](std::int32_t slot, std::size_t k) -> Reals& {
      return at(slots[slot].trials, start + k);
    };
    const auto in = [&](std::int32_t slot) {
      Bundle values;
      unrolled<Bundle::size>([&](std::size_t k) { values.parts[k] = part(slot, k); });
      return values;
    };
    const Bundle t = in(operands[0]);
    const Bundle p = in(operands[1]);
    const Bundle saturating = is_dew_point ? in(operands[2]) : t;
    const Bundle kelvin = saturating + cipm::ice_point_k;
    const Bundle exponent = cipm::log_vapour_pressure(kelvin);
    const Bundle q = p / (is_dew_point ? t + cipm::ice_point_k : kelvin);
    const Bundle saturated = cipm::saturated_fraction(saturating, p, exp(exponent));
    const Bundle terms[] = {cipm::virial_term<0>(t), cipm::virial_term<1>(t),
                            cipm::virial_term<2>(t)};
    const Bundle x = is_dew_point ? saturated : 0.01 * in(operands[2]) * saturated;
    const Bundle virial = terms[0] + (terms[1] + terms[2] * x) * x;
    const Bundle density = cipm::density_by_virial(q, x, virial, in(operands[3]), step.p, step.q);
    unrolled<Bundle::size>([&](std::size_t k) { part(step.target, k) = density.parts[k]; });
  }
}

}  // namespace
}  // namespace masscal::montecarlo
