// The part of a kernel that evaluates a model. A target may be the slot of an operand.
#pragma once

#include <utility>

#include "montecarlo/vector.hpp"

namespace masscal::montecarlo {
namespace {

template <Link link>
inline Reals follow(Reals x, const double* slot, std::size_t i, Reals number) {
  const Reals operand = link < Link::plus_number ? at(slot, i) : number;
  if constexpr (link == Link::plus_slot || link == Link::plus_number) {
    return x + operand;
  } else if constexpr (link == Link::minus_slot) {
    return x - operand;
  } else if constexpr (link == Link::slot_minus || link == Link::number_minus) {
    return operand - x;
  } else if constexpr (link == Link::times_slot || link == Link::times_number) {
    return x * operand;
  } else if constexpr (link == Link::over_slot || link == Link::over_number) {
    return x / operand;
  } else if constexpr (link == Link::slot_over || link == Link::number_over) {
    return operand / x;
  } else {
    return x;
  }
}

// Two operations for one store, which is what limits a loop of one.
template <Link first, Link second>
void chain(const Instruction& step, Slot* slots) {
  const double* a = slots[step.a].trials;
  const double* b = slots[step.b].trials;
  const double* c = slots[step.c].trials;
  double* target = slots[step.target].trials;
  const Reals p = all(step.p);
  const Reals q = all(step.q);
#pragma GCC unroll 8
  for (std::size_t i = 0; i < tile_vectors; ++i) {
    at(target, i) = follow<second>(follow<first>(at(a, i), b, i, p), c, i, q);
  }
}

template <class Pairs>
struct ChainTable;

template <std::size_t... pair>
struct ChainTable<std::index_sequence<pair...>> {
  static constexpr void (*entries[])(const Instruction&, Slot*) = {
      chain<static_cast<Link>(pair / link_count), static_cast<Link>(pair % link_count)>...};
};

inline void run_chain(const Instruction& step, Slot* slots) {
  using Table = ChainTable<std::make_index_sequence<(link_count - 1) * link_count>>;
  const auto first = static_cast<std::size_t>(step.first);
  Table::entries[first * link_count + static_cast<std::size_t>(step.second)](step, slots);
}

// The sums fill half the registers: several rows share each load, or one row covers more trials.
template <std::size_t rows, bool with_product = false>
MASSCAL_INLINE void linear(const std::int32_t* targets, const double* constants, std::size_t terms,
                           Slot* slots) {
  constexpr std::size_t span = rows == 1 ? 8 : registers / 2 / rows;
  const std::int32_t* operands = targets + rows;
  const double* coefficients = constants + rows;
  for (std::size_t start = 0; start < tile_vectors; start += span) {
    Reals sums[rows][span];
    MASSCAL_UNROLL
    for (std::size_t k = 0; k < rows * span; ++k) {
      sums[k / span][k % span] = all(constants[k / span]);
    }
    for (std::size_t term = 0; term < terms; ++term) {
      const double* operand = slots[operands[term]].trials + start * width;
      MASSCAL_UNROLL
      for (std::size_t k = 0; k < rows * span; ++k) {
        sums[k / span][k % span] += coefficients[term * rows + k / span] * at(operand, k % span);
      }
    }
    if constexpr (with_product) {
      const double* summand = slots[operands[terms]].trials + start * width;
      const double* factor = slots[operands[terms + 1]].trials + start * width;
      MASSCAL_UNROLL
      for (std::size_t k = 0; k < span; ++k) {
        sums[0][k] = at(summand, k) + at(factor, k) * sums[0][k];
      }
    }
    MASSCAL_UNROLL
    for (std::size_t row = 0; row < rows; ++row) {
      double* target = slots[targets[row]].trials + start * width;
      MASSCAL_UNROLL
      for (std::size_t k = 0; k < span; ++k) {
        at(target, k) = sums[row][k];
      }
    }
  }
}

inline void run_linear(const Instruction& step, const ProgramView& program, Slot* slots) {
  const std::int32_t* targets = program.slots + step.a;
  const double* constants = program.numbers + step.c;
  if (step.rows == 1) {
    linear<1>(targets, constants, step.b, slots);
  } else if (step.rows == 2) {
    linear<2>(targets, constants, step.b, slots);
  } else {
    linear<4>(targets, constants, step.b, slots);
  }
}

// Three short loops: the processor cannot overlap the iterations of one that long.
inline void run_exp(const double* operand, double* target) {
  Reals powers[tile_vectors];
  for (std::size_t i = 0; i < tile_vectors; ++i) {
    at(target, i) = elementary::reduce_exp(clamp_exponent(at(operand, i)), powers[i]);
  }
  for (std::size_t i = 0; i < tile_vectors; ++i) {
    at(target, i) = elementary::small_exp_minus_one(at(target, i));
  }
  for (std::size_t i = 0; i < tile_vectors; ++i) {
    at(target, i) = restore_exp(at(target, i), powers[i]);
  }
}

// Not inlined, so that these rare functions do not change the code of the kernel's main loop.
__attribute__((noinline)) inline void run_rare_function(const Instruction& step, Slot* slots) {
  const double* a = slots[step.a].trials;
  const double* b = slots[step.b].trials;
  double* target = slots[step.target].trials;
  for (std::size_t i = 0; i < tile_vectors; ++i) {
    if (step.code == Code::maximum) {
      at(target, i) = elementary::maximum(at(a, i), at(b, i));
    } else if (step.code == Code::arctangent) {
      at(target, i) = elementary::arctan2(at(a, i), at(b, i));
    } else {
      at(target, i) = elementary::tanh(at(a, i));
    }
  }
}

inline void run_function(const Instruction& step, Slot* slots) {
  const double* operand = slots[step.a].trials;
  double* target = slots[step.target].trials;
  const auto each = [=](auto function) {
    for (std::size_t i = 0; i < tile_vectors; ++i) {
      at(target, i) = function(at(operand, i));
    }
  };
  switch (step.code) {
    case Code::square_root:
      return each([](Reals x) { return square_root(x); });
    case Code::exponential:
      return run_exp(operand, target);
    case Code::logarithm:
      return each([](Reals x) { return elementary::log(x); });
    case Code::absolute:
      return each([](Reals x) { return elementary::abs(x); });
    case Code::sine:
      return each([](Reals x) { return elementary::sin(x); });
    case Code::cosine:
      return each([](Reals x) { return elementary::cos(x); });
    case Code::hyperbolic_tangent:
    case Code::arctangent:
    case Code::maximum:
      return run_rare_function(step, slots);
    default:
      return each([value = all(step.p)](Reals) { return value; });
  }
}

}  // namespace
}  // namespace masscal::montecarlo
