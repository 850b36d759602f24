// A good scheme without proof: Fedorov's exchange of one weighing at a time, from a random start.
#pragma once

#include <cstdint>
#include <functional>

#include "schemes/weighting.hpp"

namespace masscal::schemes {

struct Guess {
  Counts counts;  // within their limits, but not always valid
  double loss;    // rough, and in the units of Incumbent
};

// Seed 0 starts from the greedy scheme. If `go_on` says no, the scheme is completed in haste.
// Given a scheme to start `near`, it replaces a few of that scheme's weighings at random.
Guess improve_by_exchange(const Space& space, const Weighting& weighting, std::uint64_t seed,
                          const std::function<bool()>& go_on, const Counts& near = {});

}  // namespace masscal::schemes
