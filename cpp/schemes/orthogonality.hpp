// What a box must meet to hold an orthogonal scheme: the product of any two columns is zero.
#pragma once

#include <cstdint>
#include <vector>

#include "schemes/box.hpp"
#include "schemes/space.hpp"

namespace masscal::schemes {

class Orthogonality {
 public:
  explicit Orthogonality(const Space& space);

  // Returns false if some product cannot be zero. Otherwise lowers the greatest count of each
  // candidate that would take a product too far from zero.
  bool narrow(Box& box);

  // For a box in which every cell but the last is one row. Of the products that those rows leave
  // away from zero, takes the one that the fewest entries can bring back, and returns these
  // entries.
  [[nodiscard]] std::vector<int> repairs(const Box& box) const;

 private:
  // The least and the greatest that a weighing of a cell adds to a sum.
  struct Reach {
    std::int64_t least;
    std::int64_t most;
  };

  // The terms of all weighings must add up to zero.
  template <class Term>
  bool cancel(Box& box, const Term& term);

  std::vector<std::vector<std::int8_t>> columns_;  // parameters × candidates
  // For each candidate, the sum of all its products, each times the two nominal masses. Because a
  // comparison balances, this is seldom positive, and it rules out more than any single product.
  std::vector<std::int64_t> blends_;
  std::vector<Reach> reaches_;
};

}  // namespace masscal::schemes
