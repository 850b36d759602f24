// The part of a kernel that makes normal variates, which take most of the time of most models.
//
// The generator waits for its own results, and the look-ups in the ziggurat's table wait for their
// loads. So the words of one input are generated while those of the one before are looked up.
#pragma once

#include "montecarlo/kernel_draws.hpp"

namespace masscal::montecarlo {
namespace {

// The widths for two vectors of words. Each of `pairs` has the share of one word in each half.
// These are plain loads: a gather is slower on AMD, and on Intel since the Downfall microcode.
MASSCAL_INLINE void look_up(const double* widths, const std::uint64_t* pairs, Reals (&found)[2]) {
  TwoReals lanes[2][width / 2];
  unrolled<width / 2>([&](std::size_t k) {
    std::uint64_t left = pairs[2 * k];
    std::uint64_t right = pairs[2 * k + 1];
    __asm__ volatile("" : "+r"(left), "+r"(right));  // or the compiler loads each half
    lanes[0][k] = TwoReals{widths[left & 0xffffffffU], widths[right & 0xffffffffU]};
    lanes[1][k] = TwoReals{widths[left >> 32U], widths[right >> 32U]};
    keep_in_order(lanes[0][k]);
    keep_in_order(lanes[1][k]);
  });
  found[0] = joined(lanes[0]);
  found[1] = joined(lanes[1]);
}

// The shares of a tile's words. Vector i has those of the words' vectors 2i and 2i + 1.
struct alignas(64) ShareTile {
  std::uint64_t pairs[tile_trials / 2];
};

// The three words in 2048 that choose no rectangle. Each takes a long chain of steps, so they are
// gathered and then worked on together.
class Remainders {
 public:
  // Adds those of one draw, whose words and shares are given.
  MASSCAL_INLINE void add(const WordTile& words, ShareTile& tile, const Instruction* draw) {
    static_assert(tile_trials == 64);
    std::uint64_t outside = 0;
    unrolled<tile_vectors / 2>([&](std::size_t i) {
      outside |= halves_from(at(tile.pairs, i), layers) << (2 * width * i);
    });
    do {
      const std::size_t bit = __builtin_ctzll(outside);
      const std::size_t trial = (bit & ~(2 * width - 1)) + bit % 2 * width + bit / 2 % width;
      entries_[count_++] = {words.trials[trial], draw, trial};
      outside &= outside - 1;
    } while (outside != 0);
  }

  [[nodiscard]] bool has_room_for_a_tile() const { return count_ <= spare; }

  // Writes their variates over what the draws have left there, and empties the list.
  MASSCAL_INLINE void mend(Slot* slots) {
    for (std::size_t k = 0; k < count_; ++k) {
      const auto& [word, draw, trial] = entries_[k];
      slots[draw->target].trials[trial] = draw->p + draw->q * normal_outside_layers(word);
    }
    count_ = 0;
  }

 private:
  struct Entry {
    std::uint64_t word;
    const Instruction* draw;
    std::size_t trial;
  };

  static constexpr std::size_t spare = 8;
  Entry entries_[spare + tile_trials];
  std::size_t count_ = 0;
};

// Runs `first` and the draws that follow it, `first->rows` in all.
__attribute__((noinline, flatten)) inline void draw_normals(const Instruction* first,
                                                            Stream* streams,
                                                            const Counters& counters,
                                                            const double* widths, Slot* slots) {
  Words words[tile_vectors];
  ShareTile tile;
  Remainders remainders;
  bool needs_mending = false;
  // Replaces the words by those of `stream`, and calls before(i) ahead of vectors i and i + 1.
  const auto advance = [&](Stream& stream, auto before) {
    Words even{};
    Words largest{};
    generate<tile_steps>(stream, counters.steps, [&](std::size_t i, Words word) {
      if (i % 2 == 0) {
        even = word;
        return;
      }
      before(i - 1);
      words[i - 1] = even;
      words[i] = word;
      const Words pairs = top_bits<share_bits>(even, word);
      largest = i == 1 ? pairs : larger_halves(largest, pairs);
      at(tile.pairs, i / 2) = pairs;
      // Makes the compiler load the shares; taking them out of the vector registers is slower.
      __asm__ volatile("" : : "r"(&tile) : "memory");
    });
    needs_mending = halves_from(largest, layers) != 0;
  };

  advance(streams[first->a], [](std::size_t) {});
  const Instruction* last = first + first->rows - 1;
  for (const Instruction* draw = first; draw <= last; ++draw) {
    if (__builtin_expect(needs_mending, 0)) {
      if (!remainders.has_room_for_a_tile()) {
        remainders.mend(slots);
      }
      WordTile kept;
      unrolled<tile_vectors>([&](std::size_t i) { at(kept.trials, i) = words[i]; });
      remainders.add(kept, tile, draw);
    }
    double* target = slots[draw->target].trials;
    const Reals value = all(draw->p);
    const Reals u = all(draw->q);
    const auto finish = [&](std::size_t i) {
      Reals found[2];
      look_up(widths, tile.pairs + i / 2 * width, found);
      at(target, i) = value + u * (signed_interval<Reals>(words[i]) * found[0]);
      at(target, i + 1) = value + u * (signed_interval<Reals>(words[i + 1]) * found[1]);
    };
    if (draw != last) {
      advance(streams[draw[1].a], finish);
    } else {
      __asm__ volatile("" : : : "memory");  // or the work that both branches share moves ahead
      unrolled<tile_vectors / 2>([&](std::size_t i) { finish(2 * i); });
    }
  }
  remainders.mend(slots);
}

}  // namespace
}  // namespace masscal::montecarlo
