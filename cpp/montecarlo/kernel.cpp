// The vector kernel. It is compiled once for each instruction set; see cmake/Kernels.cmake.
#include "montecarlo/kernel.hpp"

#include "montecarlo/kernel_air.hpp"
#include "montecarlo/kernel_arithmetic.hpp"
#include "montecarlo/kernel_draws.hpp"
#include "montecarlo/kernel_normals.hpp"

namespace masscal::montecarlo {
namespace {

void run(const ProgramView& program, Stream* streams, Slot* slots, std::size_t tile) {
  const Counters counters(tile);
  const double* widths = layer_widths();
  const Instruction* end = program.instructions + program.length;
  for (const Instruction* step = program.instructions; step != end; ++step) {
    if (step->code == Code::chain) {
      run_chain(*step, slots);
    } else if (step->code == Code::draw_normal) {
      draw_normals(step, streams, counters, widths, slots);
      step += step->rows - 1;
    } else if (step->code == Code::draw_rectangular) {
      draw_rectangular(streams[step->a], counters, step->p, step->q, slots[step->target].trials);
    } else if (step->code == Code::linear) {
      run_linear(*step, program, slots);
    } else if (step->code == Code::linear_product) {
      linear<1, true>(program.slots + step->a, program.numbers + step->c, step->b, slots);
    } else if (step->code == Code::air_by_humidity) {
      air_density<false>(*step, program.slots + step->a, slots);
    } else if (step->code == Code::air_by_dew_point) {
      air_density<true>(*step, program.slots + step->a, slots);
    } else if (step->code < Code::draw_normal) {
      run_function(*step, slots);
    } else {
      draw_other(*step, streams + step->a, counters, slots[step->target].trials);
    }
  }
}

std::uint64_t sum_words(Stream* streams, std::size_t count, std::size_t tile) {
  const Counters counters(tile);
  Words sums{};
  for (std::size_t i = 0; i < count; ++i) {
    generate<tile_steps>(streams[i], counters.steps,
                         [&](std::size_t, Words word) { sums += word; });
  }
  std::uint64_t sum = 0;
  for (std::size_t lane = 0; lane < width; ++lane) {
    sum += sums[lane];
  }
  return sum;
}

// Adds dᵢ dⱼ to sums[r][j] for `rows` values of i = i₀ + r and `columns` values of j.
template <std::size_t rows, std::size_t columns>
MASSCAL_INLINE void add_square(const Slot* left, const Slot* right, LaneSums* sums,
                               std::size_t row_length) {
  const auto sum = [=](std::size_t k) {
    const std::size_t row = k / columns;
    return sums[row * row_length + row * (row - 1) / 2 + k % columns].lanes;
  };
  for (std::size_t first = 0; first < step_vectors; ++first) {
    Reals running[rows * columns];
    unrolled<rows * columns>([&](std::size_t k) { running[k] = at(sum(k), first); });
#pragma GCC unroll 2
    for (std::size_t i = first; i < tile_vectors; i += step_vectors) {
      unrolled<rows * columns>([&](std::size_t k) {
        running[k] += at(left[k / columns].trials, i) * at(right[k % columns].trials, i);
      });
    }
    unrolled<rows * columns>([&](std::size_t k) { at(sum(k), first) = running[k]; });
  }
}

// The sums of `rows` outputs from `start` on, which is a multiple of `side`. The loads of a square
// of sums serve several products each; a triangle and the plain sums complete the rows.
constexpr std::size_t side = registers == 32 ? 4 : 3;

template <std::size_t rows>
__attribute__((flatten)) void add_rows(const Slot* deviations, std::size_t start, LaneSums* sums) {
  const Slot* own = deviations + start;
  for (std::size_t j = 0; j < start; j += side) {
    add_square<rows, side>(own, deviations + j, sums + j, start + 2);
  }
  // Entry k is in row k / (rows + 1). Its column is a product up to the diagonal, then the sum.
  const auto each = [&](auto visit) {
    unrolled<rows*(rows + 1)>([&](std::size_t k) {
      const std::size_t row = k / (rows + 1);
      const std::size_t column = k % (rows + 1);
      if (column <= row + 1) {
        visit(k, row, column, sums[row * (start + 2) + row * (row - 1) / 2 + start + column].lanes);
      }
    });
  };
  for (std::size_t first = 0; first < step_vectors; ++first) {
    Reals running[rows * (rows + 1)];
    each(
        [&](std::size_t k, std::size_t, std::size_t, double* sum) { running[k] = at(sum, first); });
#pragma GCC unroll 2
    for (std::size_t i = first; i < tile_vectors; i += step_vectors) {
      each([&](std::size_t k, std::size_t row, std::size_t column, double*) {
        const Reals x = at(own[row].trials, i);
        running[k] += column <= row ? x * at(own[column].trials, i) : x;
      });
    }
    each(
        [&](std::size_t k, std::size_t, std::size_t, double* sum) { at(sum, first) = running[k]; });
  }
}

void accumulate(Slot* const* outputs, std::size_t count, const double* origins, Slot* deviations,
                LaneSums* sums) {
  for (std::size_t i = 0; i < count; ++i) {
    const double* output = outputs[i]->trials;
    const Reals origin = all(origins[i]);
    MASSCAL_UNROLL
    for (std::size_t k = 0; k < tile_vectors; ++k) {
      at(deviations[i].trials, k) = at(output, k) - origin;
    }
  }
  constexpr void (*of_rows[])(const Slot*, std::size_t, LaneSums*) = {add_rows<1>, add_rows<2>,
                                                                      add_rows<3>, add_rows<side>};
  for (std::size_t start = 0; start < count; start += side) {
    const std::size_t rows = count - start < side ? count - start : side;
    of_rows[rows - 1](deviations, start, sums + start * (start + 3) / 2);
  }
}

void find_bins(const Slot& output, double centre, double inverse_scale, TileBins& bins,
               LaneSums* extremes) {
  constexpr double farthest = (1U << octaves) - 1;
  Reals least = at(extremes[0].lanes, 0);
  Reals most = at(extremes[1].lanes, 0);
  const auto bins_of = [&](Reals y) {
    least = least < y ? least : y;
    most = most > y ? most : y;
    const Reals scaled = (y - centre) * inverse_scale;
    const Reals distance = elementary::abs(scaled) + 1.0;
    // The exponent and the top of the fraction number the bins. NaN lands in an outermost one.
    const Words outward =
        (elementary::bits(distance < farthest ? distance : all(farthest)) >> (52 - bin_bits)) -
        (1023U << bin_bits);
    return (outward ^ reinterpret<Words>(scaled < 0.0)) + half_bins;
  };
  MASSCAL_UNROLL
  for (std::size_t i = 0; i < tile_vectors / 2; ++i) {
    const Words low = bins_of(at(output.trials, i));
    at(bins.pairs, i) = low | bins_of(at(output.trials, i + tile_vectors / 2)) << 32U;
  }
  at(extremes[0].lanes, 0) = least;
  at(extremes[1].lanes, 0) = most;
}

}  // namespace

const Kernel MASSCAL_KERNEL::kernel = {seed_streams, run, sum_words, accumulate, find_bins};

}  // namespace masscal::montecarlo
