// The part of a kernel that makes random words, and all variates but normal ones.
#pragma once

#include "montecarlo/vector.hpp"
#include "montecarlo/words.hpp"
#include "montecarlo/ziggurat.hpp"

namespace masscal::montecarlo {
namespace {

constexpr std::size_t tile_steps = tile_trials / stream_lanes;
// The words thrown away after seeding, as in numpy's SFC64. The counter starts at 1.
constexpr std::uint64_t warm_up = 12;

struct alignas(64) WordTile {
  std::uint64_t trials[tile_trials];
};

// The counter in each step of a tile.
struct Counters {
  explicit Counters(std::size_t tile) {
    for (std::size_t step = 0; step < tile_steps; ++step) {
      steps[step] = Words{} + (1 + warm_up + tile * tile_steps + step);
    }
  }
  Words steps[tile_steps];
};

// Advances Doty-Humphrey's SFC64 in every lane and hands take(i, words) the tile's vectors.
template <std::size_t steps, class Take>
MASSCAL_INLINE void generate(Stream& stream, const Words* counters, Take take) {
  // Two vectors at a time hide the generator's latency and still fit in the registers.
  constexpr std::size_t together = step_vectors < 2 ? 1 : 2;
  unrolled<step_vectors / together>([&](std::size_t part) __attribute__((always_inline)) {
    const std::size_t first = part * together;
    Words a[together];
    Words b[together];
    Words c[together];
    MASSCAL_UNROLL
    for (std::size_t k = 0; k < together; ++k) {
      a[k] = at(stream.a, first + k);
      b[k] = at(stream.b, first + k);
      c[k] = at(stream.c, first + k);
    }
    unrolled<steps * together>([&](std::size_t turn) __attribute__((always_inline)) {
      const std::size_t step = turn / together;
      const std::size_t k = turn % together;
      const Words word = a[k] + counters[step] + b[k];
      a[k] = b[k] ^ (b[k] >> 11U);
      b[k] = c[k] + (c[k] << 3U);
      c[k] = rotate_24(c[k]) + word;
      take(step * step_vectors + first + k, word);
    });
    MASSCAL_UNROLL
    for (std::size_t k = 0; k < together; ++k) {
      at(stream.a, first + k) = a[k];
      at(stream.b, first + k) = b[k];
      at(stream.c, first + k) = c[k];
    }
  });
}

// The state is a one-to-one function of (seed, key, block, lane), so no two generators share one.
inline void seed_streams(Stream* streams, const std::uint64_t* keys, std::size_t count,
                         std::uint64_t seed, std::uint64_t block) {
  Words counters[warm_up];
  for (std::uint64_t step = 0; step < warm_up; ++step) {
    counters[step] = Words{} + (1 + step);
  }
  const std::uint64_t of_seed = mix(seed);
  for (std::size_t i = 0; i < count; ++i) {
    const std::uint64_t of_key = mix(keys[i] ^ of_seed);
    for (std::size_t lane = 0; lane < stream_lanes; ++lane) {
      const std::uint64_t a = mix((block * stream_lanes + lane) ^ of_key);
      streams[i].a[lane] = a;
      streams[i].b[lane] = mix(a + of_key);
      streams[i].c[lane] = mix(a - of_seed);
    }
    generate<warm_up>(streams[i], counters, [](std::size_t, Words) {});
  }
}

// One of the 2⁵² odd multiples of 2⁻⁵² in (−1, 1).
inline Reals centred_interval(Words word) { return signed_interval<Reals>(word) + 0x1p-52; }

inline void draw_rectangular(Stream& stream, const Counters& counters, double value, double u,
                             double* target) {
  constexpr double root_three = 0x1.bb67ae8584caap0;
  generate<tile_steps>(stream, counters.steps, [=](std::size_t i, Words word) {
    at(target, i) = value + u * (root_three * centred_interval(word));
  });
}

// exp(x) − 1 for x ≥ 0, without cancellation near 0.
inline Reals exp_minus_one(Reals x) {
  return x < 0.25 ? elementary::small_exp_minus_one(x) : elementary::exp(x) - 1.0;
}

inline void draw_other(const Instruction& draw, Stream* streams, const Counters& counters,
                       double* target) {
  WordTile words[2];
  for (std::size_t k = 0; k < streams_of(draw.code); ++k) {
    generate<tile_steps>(streams[k], counters.steps,
                         [&](std::size_t i, Words word) { at(words[k].trials, i) = word; });
  }
  const auto unit = [&](std::size_t k, std::size_t i) {
    return unit_interval<Reals>(at(words[k].trials, i));
  };
  const auto centred = [&](std::size_t k, std::size_t i) {
    return centred_interval(at(words[k].trials, i));
  };
  const auto each = [target](auto variate) {
    for (std::size_t i = 0; i < tile_vectors; ++i) {
      at(target, i) = variate(i);
    }
  };
  constexpr double half_pi = 0x1.921fb54442d18p0;
  const double p = draw.p;
  const double q = draw.q;
  switch (draw.code) {
    case Code::draw_trapezoidal:
      return each([&](std::size_t i) { return p * centred(0, i) + q * centred(1, i); });
    case Code::draw_curvilinear:
      return each([&](std::size_t i) { return (p + q * centred(1, i)) * centred(0, i); });
    case Code::draw_arcsine:
      return each([&](std::size_t i) { return p * elementary::sin(half_pi * centred(0, i)); });
    case Code::draw_exponential:
      return each([&](std::size_t i) { return -1.0 - elementary::log_of_normal(unit(0, i)); });
    case Code::draw_student_t:
      // Bailey's polar form (1994), √(ν (U^(−2/ν) − 1)) sin θ. Short loops overlap better.
      each([&](std::size_t i) { return elementary::log_of_normal(unit(0, i)) * (-2.0 / p); });
      each([&](std::size_t i) { return square_root(p * exp_minus_one(at(target, i))); });
      return each(
          [&](std::size_t i) { return at(target, i) * elementary::sin(half_pi * centred(1, i)); });
    default:
      for (std::size_t trial = 0; trial < tile_trials; ++trial) {
        target[trial] = t_factor(words[0].trials[trial], p);
      }
  }
}

}  // namespace
}  // namespace masscal::montecarlo
