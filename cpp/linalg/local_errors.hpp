// Least squares where many errors are each shared by a few observations.
#pragma once

#include <vector>

#include "masscal/least_squares.hpp"

namespace masscal::linalg {

// The blocks of a covariance, and the sets that shared errors join them into. A set goes by the
// number of its first block.
class BlockSets {
 public:
  explicit BlockSets(std::vector<Index> block_sizes);

  [[nodiscard]] Index block_of(Index row) const { return block_of_[row]; }
  Index set_of(Index block);
  // How many rows the sets of these rows have together.
  Index joined_size(const std::vector<Index>& rows);
  void join(const std::vector<Index>& rows);

 private:
  std::vector<Index> sets_of(const std::vector<Index>& rows);

  std::vector<Index> sizes_;
  std::vector<Index> parents_;
  std::vector<Index> block_of_;
};

// Reorders the observations so that each set is one block, solves that problem, and gives the
// solution in the order and the blocks of the given one.
Solution solve_with_local_errors(const LinearProblem& problem, const SolveOptions& options);

}  // namespace masscal::linalg
