#include "schemes/orthogonality.hpp"

#include <algorithm>
#include <limits>

namespace masscal::schemes {

Orthogonality::Orthogonality(const Space& space) {
  if (!space.problem.constraints.orthogonal) {
    return;
  }
  columns_.resize(space.parameters());
  for (const Candidate& candidate : space.candidates) {
    std::int64_t sum = 0;
    std::int64_t squares = 0;
    for (int a = 0; a < space.parameters(); ++a) {
      columns_[a].push_back(static_cast<std::int8_t>(candidate.coefficients[a]));
      // Any factors are correct, and the limit prevents an overflow.
      const std::int64_t mass =
          candidate.coefficients[a] *
          std::min<std::int64_t>(space.weights.units(space.parameter_weights[a]), 1'000'000);
      sum += mass;
      squares += mass * mass;
    }
    blends_.push_back(sum * sum - squares);
  }
}

template <class Term>
bool Orthogonality::cancel(Box& box, const Term& term) {
  constexpr std::int64_t none = std::numeric_limits<std::int64_t>::max();
  Reach sum{0, 0};
  std::int64_t widest = 0;
  bool in_steps_of_two = true;
  reaches_.clear();
  for (const Box::Cell& cell : box.cells) {
    Reach reach{none, -none};
    int odd = 0;
    int even = 0;
    for (int j = cell.begin; j < cell.end; ++j) {
      if (box.entries[j].most > 0) {
        const std::int64_t value = term(box.entries[j].candidate);
        reach = {std::min(reach.least, value), std::max(reach.most, value)};
        ++(value % 2 == 0 ? even : odd);
      }
    }
    if (odd + even == 0) {
      return false;
    }
    sum = {sum.least + cell.total * reach.least, sum.most + cell.total * reach.most};
    widest = std::max(widest, reach.most - reach.least);
    in_steps_of_two = in_steps_of_two && (odd == 0 || even == 0);
    reaches_.push_back(reach);
  }
  if (sum.least > 0 || sum.most < 0 || (in_steps_of_two && sum.least % 2 != 0)) {
    return false;
  }
  for (std::size_t c = 0; widest > std::min(-sum.least, sum.most) && c < box.cells.size(); ++c) {
    for (int j = box.cells[c].begin; j < box.cells[c].end; ++j) {
      const std::int64_t value = term(box.entries[j].candidate);
      if (value - reaches_[c].least > -sum.least || reaches_[c].most - value > sum.most) {
        box.entries[j].most = 0;
      }
    }
  }
  return true;
}

bool Orthogonality::narrow(Box& box) {
  if (!blends_.empty() && !cancel(box, [&](int j) { return blends_[j]; })) {
    return false;
  }
  for (std::size_t a = 1; a < columns_.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      if (!cancel(box, [&](int j) { return columns_[a][j] * columns_[b][j]; })) {
        return false;
      }
    }
  }
  return true;
}

std::vector<int> Orthogonality::repairs(const Box& box) const {
  std::vector<int> fewest;
  std::vector<int> found;
  for (std::size_t a = 1; a < columns_.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      const auto term = [&](int entry) {
        const int j = box.entries[entry].candidate;
        return columns_[a][j] * columns_[b][j];
      };
      int product = 0;
      for (auto cell = box.cells.begin(); cell + 1 != box.cells.end(); ++cell) {
        product += cell->total * term(cell->begin);
      }
      found.clear();
      for (int j = box.cells.back().begin; product != 0 && j < box.cells.back().end; ++j) {
        if (box.entries[j].most > 0 && term(j) * product < 0) {
          found.push_back(j);
        }
      }
      if (!found.empty() && (fewest.empty() || found.size() < fewest.size())) {
        fewest.swap(found);
      }
    }
  }
  return fewest;
}

}  // namespace masscal::schemes
