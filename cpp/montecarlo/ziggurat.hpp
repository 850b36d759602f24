// Normal variates by McFarland's modified ziggurat (2016), whose layers lie wholly under the curve.
//
// The top 11 bits of a word choose one of 2048 equal shares of the area. All but a few shares are
// rectangles, where the variate is the layer's width times the low 52 bits: one load, one product
// and no comparison. The other shares are what the rectangles leave: a sliver beside each, the cap
// and the unbounded tail. Those are sampled exactly, by rejection, with SplitMix64 seeded by the
// word. So a variate is a function of one word, and the lanes of a stream stay in step.
#pragma once

#include <cstddef>
#include <cstdint>

namespace masscal::montecarlo {

constexpr unsigned share_bits = 11;
constexpr std::size_t shares = std::size_t{1} << share_bits;
// The first shares are the rectangles: as many as fit under the curve.
constexpr std::size_t layers = shares - 3;

// The width of each share's rectangle, or NaN where the variate is normal_outside_layers(word).
const double* layer_widths();
double normal_outside_layers(std::uint64_t word);

// √(dof/χ²), with χ² by Marsaglia and Tsang's method (2000) from SplitMix64 seeded by the word.
double t_factor(std::uint64_t word, double dof);

}  // namespace masscal::montecarlo
