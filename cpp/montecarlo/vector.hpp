// The vector types of a kernel, and the operations that need an instruction set's own words.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

#if defined(MASSCAL_KERNEL_AVX2) || defined(MASSCAL_KERNEL_AVX512)
#include <immintrin.h>
#elif defined(MASSCAL_KERNEL_NEON)
#include <arm_neon.h>
#endif

#include "model/elementary.hpp"
#include "montecarlo/kernel.hpp"

#define MASSCAL_UNROLL _Pragma("GCC unroll 16")
#define MASSCAL_INLINE __attribute__((always_inline)) inline

namespace masscal::montecarlo {
namespace {

constexpr std::size_t width = MASSCAL_LANES;
constexpr std::size_t tile_vectors = tile_trials / width;
// The vectors that one step of a stream fills.
constexpr std::size_t step_vectors = stream_lanes / width;
#if defined(MASSCAL_KERNEL_AVX512) || defined(MASSCAL_KERNEL_NEON)
constexpr std::size_t registers = 32;
#else
constexpr std::size_t registers = 16;
#endif

using Reals = double __attribute__((vector_size(8 * width)));
using Words = std::uint64_t __attribute__((vector_size(8 * width)));

using elementary::reinterpret;

inline Reals all(double x) { return elementary::all<Reals>(x); }

// Vector i of an array. Every array is aligned to 64 bytes.
inline Reals& at(double* array, std::size_t i) { return reinterpret_cast<Reals*>(array)[i]; }
inline Reals at(const double* array, std::size_t i) {
  return reinterpret_cast<const Reals*>(array)[i];
}
inline Words& at(std::uint64_t* array, std::size_t i) { return reinterpret_cast<Words*>(array)[i]; }

inline Reals square_root(Reals x) {
#if defined(MASSCAL_KERNEL_AVX512)
  return _mm512_maskz_sqrt_pd(0xff, x);  // GCC 12 warns of its own header for the plain form
#elif defined(MASSCAL_KERNEL_AVX2)
  return _mm256_sqrt_pd(x);
#elif defined(MASSCAL_KERNEL_NEON)
  return vsqrtq_f64(x);
#else
  for (std::size_t lane = 0; lane < width; ++lane) {
    x[lane] = __builtin_sqrt(x[lane]);
  }
  return x;
#endif
}

// These two have the same bits as the functions of the same name in elementary.hpp.
inline Reals clamp_exponent(Reals x) {
#if defined(MASSCAL_KERNEL_AVX512)
  return _mm512_maskz_max_pd(0xff, all(-746.0), _mm512_maskz_min_pd(0xff, all(710.0), x));
#elif defined(MASSCAL_KERNEL_AVX2)
  return _mm256_max_pd(all(-746.0), _mm256_min_pd(all(710.0), x));
#else
  return elementary::clamp_exponent(x);
#endif
}

inline Reals restore_exp(Reals small, Reals k) {
#if defined(MASSCAL_KERNEL_AVX512)
  return _mm512_maskz_scalef_pd(0xff, 1.0 + small, k);
#else
  return elementary::restore_exp(small, k);
#endif
}

// The compiler must have computed x by this point, and may not move that work further down.
template <class Vector>
MASSCAL_INLINE void keep_in_order([[maybe_unused]] Vector& x) {
#if defined(__x86_64__)
  __asm__ volatile("" : "+v"(x));
#elif defined(__aarch64__)
  __asm__ volatile("" : "+w"(x));
#endif
}

template <class Body, std::size_t... i>
MASSCAL_INLINE void unrolled(Body body, std::index_sequence<i...>) {
  (body(i), ...);
}

// Calls body(0) to body(count − 1). Unlike an unrolled loop, this lets an array stay in registers.
template <std::size_t count, class Body>
MASSCAL_INLINE void unrolled(Body body) {
  unrolled(body, std::make_index_sequence<count>());
}

using TwoReals = double __attribute__((vector_size(16)));

MASSCAL_INLINE Reals joined(const TwoReals (&x)[width / 2]) {
#if defined(MASSCAL_KERNEL_AVX512)
  return _mm512_maskz_insertf64x4(0xff, _mm512_castpd256_pd512(_mm256_set_m128d(x[1], x[0])),
                                  _mm256_set_m128d(x[3], x[2]), 1);
#elif defined(MASSCAL_KERNEL_AVX2)
  return _mm256_set_m128d(x[1], x[0]);
#else
  return x[0];
#endif
}

// The top bits of x in the low half of each word, and those of y in the high half.
template <unsigned count>
inline Words top_bits(Words x, Words y) {
#if defined(MASSCAL_KERNEL_AVX512)
  using Halves = std::uint32_t __attribute__((vector_size(8 * width)));
  const __m512i tops = _mm512_mask_shuffle_epi32(reinterpret<__m512i>(y), 0x5555,
                                                 reinterpret<__m512i>(x), _MM_PERM_DDBB);
  return reinterpret<Words>(reinterpret<Halves>(tops) >> (32 - count));
#elif defined(MASSCAL_KERNEL_AVX2)
  const __m256i tops =
      _mm256_blend_epi32(reinterpret<__m256i>(y), reinterpret<__m256i>(x >> 32U), 0x55);
  return reinterpret<Words>(_mm256_srli_epi32(tops, 32 - count));
#else
  return x >> (64 - count) | y >> (64 - count) << 32U;
#endif
}

// The larger of each two halves of words. They must be below 2¹⁵.
inline Words larger_halves(Words x, Words y) {
  using Quarters = std::int16_t __attribute__((vector_size(8 * width)));
  const auto a = reinterpret<Quarters>(x);
  const auto b = reinterpret<Quarters>(y);
  return reinterpret<Words>(a > b ? a : b);
}

// Bits 2i and 2i + 1 say whether the low and the high half of word i are `least` or more.
inline std::uint64_t halves_from(Words x, std::uint16_t least) {
#if defined(MASSCAL_KERNEL_AVX512)
  return _mm512_cmpge_epu32_mask(reinterpret<__m512i>(x), _mm512_set1_epi32(least));
#elif defined(MASSCAL_KERNEL_AVX2)
  const __m256i found = _mm256_cmpgt_epi32(reinterpret<__m256i>(x), _mm256_set1_epi32(least - 1));
  return static_cast<unsigned>(_mm256_movemask_ps(_mm256_castsi256_ps(found)));
#else
  std::uint64_t mask = 0;
  for (std::size_t lane = 0; lane < width; ++lane) {
    mask |= static_cast<std::uint64_t>(static_cast<std::uint32_t>(x[lane]) >= least) << (2 * lane);
    mask |= static_cast<std::uint64_t>(x[lane] >> 32U >= least) << (2 * lane + 1);
  }
  return mask;
#endif
}

inline Words rotate_24(Words x) {
#if defined(MASSCAL_KERNEL_AVX2)
  const Words order = {0x0403020100070605, 0x0c0b0a09080f0e0d, 0x0403020100070605,
                       0x0c0b0a09080f0e0d};
  return reinterpret<Words>(
      _mm256_shuffle_epi8(reinterpret<__m256i>(x), reinterpret<__m256i>(order)));
#else
  return (x << 24U) | (x >> 40U);
#endif
}

}  // namespace
}  // namespace masscal::montecarlo
