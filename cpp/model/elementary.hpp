// Elementary functions from + − × ÷ and bit operations alone, so that every machine and the numpy
// reference get the same bits. `Real` is double or a compiler vector of doubles. Each is within
// two units in the last place, and tanh within three.
//
// Everything has internal linkage, because files for different instruction sets include this.
#pragma once

#include <cstddef>
#include <cstdint>

namespace masscal::elementary {
namespace {

template <class Real>
struct BitsOf {
  typedef std::uint64_t Type __attribute__((vector_size(sizeof(Real))));
};

template <>
struct BitsOf<double> {
  using Type = std::uint64_t;
};

template <class To, class From>
inline To reinterpret(From from) {
  static_assert(sizeof(To) == sizeof(From));
  To to;
  __builtin_memcpy(&to, &from, sizeof to);
  return to;
}

template <class Real>
inline auto bits(Real x) {
  return reinterpret<typename BitsOf<Real>::Type>(x);
}

template <class Real>
inline Real all(double x) {
  return x - Real{};
}

constexpr double infinity = __builtin_inf();
constexpr double not_a_number = __builtin_nan("");
// Adding this rounds a small number to an integer, which then stands in the sum's low bits.
constexpr double rounder = 0x1.8p52;
// The high part ends in zeros, so its product with an exponent is exact.
constexpr double ln2_high = 0x1.62e42feep-1;
constexpr double ln2_low = 0x1.a39ef35793c76p-33;

// Σ c[i] xⁱ as two Horner chains in x², which the processor overlaps.
template <class Real, std::size_t count>
inline Real polynomial(Real x, const double (&c)[count]) {
  static_assert(count % 2 == 0 && count >= 4);
  const Real square = x * x;
  Real even = c[count - 2] * square + c[count - 4];
  Real odd = c[count - 1] * square + c[count - 3];
#pragma GCC unroll 8
  for (std::size_t i = count - 4; i > 0; i -= 2) {
    even = even * square + c[i - 2];
    odd = odd * square + c[i - 1];
  }
  return even + x * odd;
}

template <class Real>
inline Real abs(Real x) {
  return reinterpret<Real>(bits(x) & 0x7fffffffffffffffU);
}

template <class Real>
inline Real power_of_two(Real whole) {
  return reinterpret<Real>(bits(whole + (rounder + 1023.0)) << 52U);
}

// exp(r) − 1 for |r| up to (log 2)/2.
template <class Real>
inline Real small_exp_minus_one(Real r) {
  constexpr double taylor[] = {1.0 / 2,       1.0 / 6,        1.0 / 24,        1.0 / 120,
                               1.0 / 720,     1.0 / 5040,     1.0 / 40320,     1.0 / 362880,
                               1.0 / 3628800, 1.0 / 39916800, 1.0 / 479001600, 1.0 / 6227020800};
  return r + (r * r) * polynomial(r, taylor);
}

// Beyond these limits exp(x) is infinite or 0.
template <class Real>
inline Real clamp_exponent(Real x) {
  x = x > 710.0 ? all<Real>(710.0) : x;
  return x < -746.0 ? all<Real>(-746.0) : x;
}

// Returns r and sets the whole number k, such that x = k log 2 + r. x must be within those limits.
template <class Real>
inline Real reduce_exp(Real x, Real& k) {
  k = (x * 0x1.71547652b82fep0 + rounder) - rounder;
  return (x - k * ln2_high) - k * ln2_low;
}

// (1 + small) 2^k. Two factors reach both overflow and the subnormal numbers.
template <class Real>
inline Real restore_exp(Real small, Real k) {
  const Real half = (k * 0.5 + rounder) - rounder;
  return (1.0 + small) * power_of_two(half) * power_of_two(k - half);
}

template <class Real>
inline Real exp(Real x) {
  Real k;
  const Real r = reduce_exp(clamp_exponent(x), k);
  return restore_exp(small_exp_minus_one(r), k);
}

// log(x) + shift·log 2 for a finite, positive x that is not subnormal.
template <class Real>
inline Real log_of_normal(Real x, Real shift = Real{}) {
  constexpr double series[] = {2.0 / 3,  2.0 / 5,  2.0 / 7,  2.0 / 9,  2.0 / 11,
                               2.0 / 13, 2.0 / 15, 2.0 / 17, 2.0 / 19, 2.0 / 21};
  constexpr std::uint64_t root_half = 0x3fe6a09e667f3bcdU;
  // x = 2^k (1 + f) with 1 + f between √½ and √2; log(1 + f) = 2 artanh(s).
  const auto moved = bits(x) + (0x3ff0000000000000U - root_half);
  const Real k =
      (reinterpret<Real>((moved >> 52U) | 0x4330000000000000U) - (0x1p52 + 1023.0)) + shift;
  const Real f = reinterpret<Real>((moved & 0x000fffffffffffffU) + root_half) - 1.0;
  const Real s = f / (2.0 + f);
  const Real z = s * s;
  const Real half_square = 0.5 * f * f;
  const Real small = s * (half_square + z * polynomial(z, series)) + k * ln2_low;
  return k * ln2_high + (f - (half_square - small));
}

template <class Real>
inline Real log(Real x) {
  const auto tiny = x < 0x1p-1022;
  Real result = log_of_normal(tiny ? x * 0x1p54 : x, tiny ? all<Real>(-54.0) : Real{});
  result = x < infinity ? result : x;
  result = x == 0.0 ? all<Real>(-infinity) : result;
  return x < 0.0 ? all<Real>(not_a_number) : result;
}

// sin(x + quarter_turns·π/2). π/2 is in parts of 33 bits, whose multiples are exact below 2²⁰.
template <class Real>
inline Real turned_sine(Real x, std::uint64_t quarter_turns) {
  constexpr double odd[] = {
      -1.0 / 6,        1.0 / 120,        -1.0 / 5040,          1.0 / 362880,
      -1.0 / 39916800, 1.0 / 6227020800, -1.0 / 1307674368000, 1.0 / 355687428096000};
  constexpr double even[] = {
      -1.0 / 2,       1.0 / 24,        -1.0 / 720,         1.0 / 40320,
      -1.0 / 3628800, 1.0 / 479001600, -1.0 / 87178291200, 1.0 / 20922789888000};
  const Real shifted = x * 0x1.45f306dc9c883p-1 + rounder;
  const Real k = shifted - rounder;
  const Real r = ((x - k * 0x1.921fb544p0) - k * 0x1.0b4611a6p-34) - k * 0x1.3198a2e037073p-69;
  const Real z = r * r;
  const auto quadrant = bits(shifted) + quarter_turns;
  const Real size =
      (quadrant & 1U) == 0U ? r + r * z * polynomial(z, odd) : 1.0 + z * polynomial(z, even);
  const Real result = reinterpret<Real>(bits(size) ^ ((quadrant & 2U) << 62U));
  return abs(x) <= 1e6 ? result : all<Real>(not_a_number);
}

template <class Real>
inline Real sin(Real x) {
  return turned_sine(x, 0);
}

template <class Real>
inline Real cos(Real x) {
  return turned_sine(x, 1);
}

// From exp(−2|x|) − 1, which keeps its digits for a small x. Beyond 20 the result rounds to 1.
template <class Real>
inline Real tanh(Real x) {
  Real k;
  const Real r = reduce_exp(-2.0 * (abs(x) > 20.0 ? all<Real>(20.0) : abs(x)), k);
  const Real power = power_of_two(k);
  const Real less_one = power * small_exp_minus_one(r) + (power - 1.0);
  const Real size = abs(less_one / (less_one + 2.0));
  return x < 0.0 ? -size : size;
}

// The angle of the point (x, y), which is 0 at the origin. The sign of a zero has no effect.
template <class Real>
inline Real arctan2(Real y, Real x) {
  constexpr double series[] = {-1.0 / 3,  1.0 / 5,   -1.0 / 7,  1.0 / 9,   -1.0 / 11,
                               1.0 / 13,  -1.0 / 15, 1.0 / 17,  -1.0 / 19, 1.0 / 21,
                               -1.0 / 23, 1.0 / 25,  -1.0 / 27, 1.0 / 29};
  constexpr double eighth_turn = 0x1.921fb54442d18p-1;
  constexpr double eighth_turn_low = 0x1.1a62633145c07p-55;
  const auto steep = abs(y) > abs(x);
  const Real smaller = steep ? abs(x) : abs(y);
  const Real larger = steep ? abs(y) : abs(x);
  const Real t = larger == 0.0 ? smaller : smaller / larger;
  // arctan t = arctan c + arctan z, where c is 0, ½ or 1 and |z| is at most 0.3.
  const auto of_centre = [t](double at_half, double at_one) {
    return t > 0.72 ? all<Real>(at_one) : t > 0.3 ? all<Real>(at_half) : Real{};
  };
  const Real c = of_centre(0.5, 1.0);
  const Real z = (t - c) / (1.0 + t * c);
  const Real square = z * z;
  const Real low = of_centre(0x1.a2b7f222f65e2p-56, eighth_turn_low);
  Real angle = of_centre(0x1.dac670561bb4fp-2, eighth_turn) +
               (z + (z * square * polynomial(square, series) + low));
  angle = steep ? 2.0 * eighth_turn - (angle - 2.0 * eighth_turn_low) : angle;
  angle = x < 0.0 ? 4.0 * eighth_turn - (angle - 4.0 * eighth_turn_low) : angle;
  return y < 0.0 ? -angle : angle;
}

// A NaN on either side comes through, so that no failed trial is hidden.
template <class Real>
inline Real maximum(Real a, Real b) {
  const Real first_or_nan = b < a ? a : all<Real>(not_a_number);
  return a <= b ? b : first_or_nan;
}

}  // namespace
}  // namespace masscal::elementary
