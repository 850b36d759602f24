#include "schemes/scheme_tree.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>

#include "masscal/error.hpp"

namespace masscal::schemes {
namespace {

// The matrices of a level grow with the square of this.
constexpr std::size_t most_steps = 1000;

// Adds a step with that much room in front of those that `after` counts.
std::vector<double> with_step(const std::vector<double>& after, int room) {
  std::vector<double> ways = after;
  const auto size = static_cast<int>(after.size());
  for (int left = 1; left < size; ++left) {
    if (room >= size - 1) {
      ways[left] += ways[left - 1];
      continue;
    }
    for (int count = 1; count <= std::min(room, left); ++count) {
      ways[left] += after[left - count];
    }
  }
  return ways;
}

std::string size_text(double size) {
  std::array<char, 40> text{};
  std::snprintf(text.data(), text.size(), size < 1e9 ? "%.0f" : "%.1e", size);
  return std::isfinite(size) ? text.data() : "more than 1e+308";
}

}  // namespace

SchemeTree::SchemeTree(const Space& space, const Weighting& weighting, double limit)
    : free(weighting.weighings) {
  for (int j = 0; j < space.size(); ++j) {
    if (const int least = space.candidates[j].least; least > 0) {
      steps.push_back({j, least, weighting.precisions[j]});
      free -= least;
      ++required;
    }
  }
  for (int j = 0; j < space.size(); ++j) {
    if (const int room = std::min(free, space.candidates[j].most - space.candidates[j].least);
        room > 0) {
      steps.push_back({j, room, weighting.precisions[j]});
    }
  }
  std::vector<double> ways(free + 1);
  ways[0] = 1;
  ways_from.assign(std::min(steps.size(), most_steps) + 1, ways);
  for (auto step = static_cast<int>(steps.size()) - 1;
       step >= required && std::isfinite(ways[free]); --step) {
    ways = with_step(ways, steps[step].room);
    if (steps.size() <= most_steps) {
      ways_from[step] = ways;
    }
  }
  // Beyond 2^53 a double no longer counts.
  limit = std::min(limit, 9e15);
  if (ways[free] > limit || steps.size() > most_steps) {
    reject(std::to_string(weighting.weighings) + " weighings from " +
           std::to_string(space.allowed_rows().size()) + " comparisons make " +
           size_text(ways[free]) + " schemes, and enumeration is limited to " + size_text(limit) +
           " schemes and " + std::to_string(most_steps) +
           " comparisons; branch and bound (without --best) finds the best scheme without listing "
           "them all");
  }
}

}  // namespace masscal::schemes
