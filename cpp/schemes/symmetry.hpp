// What makes schemes equivalent: comparisons that differ only in their references, and the
// exchange of weights of equal nominal mass.
#pragma once

#include <vector>

#include "schemes/space.hpp"

namespace masscal::schemes {

// The image of each candidate.
using Permutation = std::vector<int>;

class Symmetry {
 public:
  explicit Symmetry(const Space& original);

  // Shares the count of each merged candidate evenly among its members, within their limits.
  [[nodiscard]] Counts spread(const Space& original, const Counts& counts) const;
  // The greatest, in lexicographic order, of the images of a scheme.
  [[nodiscard]] Counts canonical(const Counts& counts) const;

  // The space in which candidates with the same coefficients and variance are one.
  Space merged;
  // A group that keeps every loss and constraint. A very large one is cut down to a subgroup.
  std::vector<Permutation> group;
  // For each of them and each weight, the weight whose entry in a row it takes.
  std::vector<std::vector<int>> sources;

 private:
  std::vector<std::vector<int>> members_;
};

}  // namespace masscal::schemes
