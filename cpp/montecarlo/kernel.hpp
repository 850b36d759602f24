// What the engine and its vector kernels share. All of it is plain data, because kernel.cpp is
// compiled once for each instruction set.
//
// A kernel works on a tile of trials at a time. Each live quantity has a slot, which holds its
// value in every trial of the tile; slots are reused, so that those of a small model stay in L1.
#pragma once

#include <cstddef>
#include <cstdint>

namespace masscal::montecarlo {

// Part of the stream format: trial t of a block belongs to generator t mod 8, and to partial sum
// t mod 8, whatever the width of the machine's vectors.
constexpr std::size_t stream_lanes = 8;
// Not part of it: 128 gives the same bits, and is slower because the slots outgrow L1.
constexpr std::size_t tile_trials = 64;

struct alignas(64) Slot {
  double trials[tile_trials];
};

struct alignas(64) LaneSums {
  double lanes[stream_lanes];
};

// Eight SFC64 generators. Their counter is the same for every stream, so it is not stored.
struct alignas(64) Stream {
  std::uint64_t a[stream_lanes];
  std::uint64_t b[stream_lanes];
  std::uint64_t c[stream_lanes];
};

// One step of a chain: what is done to the running value x, with a slot s or a number k.
enum class Link : std::uint8_t {
  plus_slot,     // x + s
  minus_slot,    // x − s
  slot_minus,    // s − x
  times_slot,    // x s
  over_slot,     // x / s
  slot_over,     // s / x
  plus_number,   // x + k
  number_minus,  // k − x
  times_number,  // x k
  over_number,   // x / k
  number_over,   // k / x
  none,
};
constexpr std::size_t link_count = static_cast<std::size_t>(Link::none) + 1;

enum class Code : std::uint8_t {
  chain,  // slot a, then `first` with slot b or p, then `second` with slot c or q
  // `rows` linear nodes over the same b slots. Program::slots + a lists the targets and then those
  // slots; Program::numbers + c holds the constants and then, term by term, the coefficients.
  linear,
  // One slot + another × a linear node, as a difference and its buoyancy are. It
  // is laid out as one row of `linear`, with those two slots after the others.
  linear_product,
  // Program::slots + a lists the operands of AirNodes; p and q are its two constants.
  air_by_humidity,
  air_by_dew_point,
  fill,         // p
  square_root,  // of slot a, as are the next six
  exponential,
  logarithm,
  absolute,
  sine,
  cosine,
  hyperbolic_tangent,
  arctangent,  // of slots a and b, as is the next
  maximum,
  // The draws read stream a, and some a + 1. U is uniform on (0, 1) and S on (−1, 1).
  draw_normal,       // p + q z; the first of several in a row has their number in `rows`
  draw_rectangular,  // p + q √3 S
  draw_trapezoidal,  // p S₁ + q S₂
  draw_curvilinear,  // (p + q S₂) S₁
  draw_arcsine,      // p sin(π S/2)
  draw_student_t,    // with p degrees of freedom
  draw_exponential,  // −log U − 1
  draw_t_factor,     // √(p/χ²) with p degrees of freedom
};

// Always inlined, so that no kernel's copy is left for the linker to choose.
__attribute__((always_inline)) constexpr std::size_t streams_of(Code draw) {
  const bool two = draw == Code::draw_trapezoidal || draw == Code::draw_curvilinear ||
                   draw == Code::draw_student_t;
  return two ? 2 : 1;
}

struct Instruction {
  Code code = Code::fill;
  Link first = Link::none;
  Link second = Link::none;
  std::uint8_t rows = 0;
  std::int32_t target = 0;
  std::int32_t a = 0;
  std::int32_t b = 0;
  std::int32_t c = 0;
  double p = 0.0;
  double q = 0.0;
};

struct ProgramView {
  const Instruction* instructions;
  std::size_t length;
  const std::int32_t* slots;
  const double* numbers;
};

// A histogram has 256 bins to each doubling of 1 + |y − centre|/scale, for 24 doublings each way.
constexpr unsigned bin_bits = 8;
constexpr std::size_t octaves = 24;
constexpr std::size_t half_bins = octaves << bin_bits;

// Word t holds the bin of a tile's trial t in its low half, and that of trial t + 32 in its high.
struct alignas(64) TileBins {
  std::uint64_t pairs[tile_trials / 2];
};

struct Kernel {
  // Starts the streams with these keys at the beginning of a block.
  void (*seed)(Stream* streams, const std::uint64_t* keys, std::size_t count, std::uint64_t seed,
               std::uint64_t block);
  // Computes tile number `tile` of the block. Tiles run in turn, from 0.
  void (*run)(const ProgramView& program, Stream* streams, Slot* slots, std::size_t tile);
  // Draws the words of that tile and only returns their sum: the floor under `run`.
  std::uint64_t (*sum_words)(Stream* streams, std::size_t count, std::size_t tile);
  // Writes d = y − origin for each output to `deviations`, and adds to `sums`, for each output i in
  // turn, dᵢ d₀, …, dᵢ dᵢ and dᵢ.
  void (*accumulate)(Slot* const* outputs, std::size_t count, const double* origins,
                     Slot* deviations, LaneSums* sums);
  // Writes the bin of each trial of one output, and takes the trials into extremes[0] and [1].
  void (*find_bins)(const Slot& output, double centre, double inverse_scale, TileBins& bins,
                    LaneSums* extremes);
};

namespace portable {
extern const Kernel kernel;
}
namespace neon {
extern const Kernel kernel;
}
namespace avx2 {
extern const Kernel kernel;
}
namespace avx512 {
extern const Kernel kernel;
}

}  // namespace masscal::montecarlo
