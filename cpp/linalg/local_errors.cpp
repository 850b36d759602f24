#include "linalg/local_errors.hpp"

#include <algorithm>
#include <numeric>

#include "masscal/dense.hpp"
#include "masscal/error.hpp"

namespace masscal::linalg {

BlockSets::BlockSets(std::vector<Index> block_sizes)
    : sizes_(std::move(block_sizes)), parents_(sizes_.size()) {
  std::iota(parents_.begin(), parents_.end(), 0);
  for (const Index block : parents_) {
    block_of_.insert(block_of_.end(), sizes_[block], block);
  }
}

Index BlockSets::set_of(Index block) {
  while (parents_[block] != block) {
    block = parents_[block] = parents_[parents_[block]];
  }
  return block;
}

std::vector<Index> BlockSets::sets_of(const std::vector<Index>& rows) {
  std::vector<Index> sets;
  sets.reserve(rows.size());
  for (const Index row : rows) {
    sets.push_back(set_of(block_of_[row]));
  }
  std::sort(sets.begin(), sets.end());
  sets.erase(std::unique(sets.begin(), sets.end()), sets.end());
  return sets;
}

Index BlockSets::joined_size(const std::vector<Index>& rows) {
  Index size = 0;
  for (const Index set : sets_of(rows)) {
    size += sizes_[set];
  }
  return size;
}

void BlockSets::join(const std::vector<Index>& rows) {
  const std::vector<Index> sets = sets_of(rows);
  for (std::size_t at = 1; at < sets.size(); ++at) {
    parents_[sets[at]] = sets.front();
    sizes_[sets.front()] += sizes_[sets[at]];
  }
}

namespace {

// Where the observations and the elements of the covariance go when the blocks are joined.
struct Joining {
  std::vector<Index> order;     // the given row at each new position
  std::vector<Index> position;  // the inverse of that
  std::vector<Index> joined_sizes;
  // For each given row: where its column of the joined block would have the position 0.
  std::vector<Index> column_start;
  Index elements = 0;

  Joining(const std::vector<Index>& sizes, const std::vector<LocalErrors>& local, Index count)
      : order(count), position(count), column_start(count) {
    BlockSets sets(sizes);
    for (const LocalErrors& errors : local) {
      sets.join(errors.rows);
    }
    const auto set_of = [&](Index row) { return sets.set_of(sets.block_of(row)); };
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](Index left, Index right) { return set_of(left) < set_of(right); });
    for (Index first = 0; first < count; first += joined_sizes.back()) {
      const Index size = joined_sizes.emplace_back(sets.joined_size({order[first]}));
      for (Index at = first; at < first + size; ++at, elements += size) {
        position[order[at]] = at;
        column_start[order[at]] = elements - first;
      }
    }
  }

  [[nodiscard]] Index element(Index row, Index column) const {
    return column_start[column] + position[row];
  }

  // For each element of the given blocks, in their order.
  [[nodiscard]] std::vector<Index> elements_of(const std::vector<Index>& sizes) const {
    std::vector<Index> found;
    Index first = 0;
    for (const Index size : sizes) {
      for (Index at = 0; at < size * size; ++at) {
        found.push_back(element(first + at % size, first + at / size));
      }
      first += size;
    }
    return found;
  }
};

Covariance joined(const Covariance& given, const Joining& joining,
                  const std::vector<Index>& elements) {
  Covariance result{joining.joined_sizes, std::vector<double>(joining.elements, 0.0), {}};
  for (std::size_t at = 0; at < elements.size(); ++at) {
    result.blocks[elements[at]] = given.blocks[at];
  }
  for (const auto& [rows, effects] : given.local) {
    const Matrix shared = gram(effects);
    for (Index column = 0; column < shared.cols(); ++column) {
      for (Index row = 0; row < shared.rows(); ++row) {
        result.blocks[joining.element(rows[row], rows[column])] += shared(row, column);
      }
    }
  }
  if (given.factor.cols() > 0) {
    result.factor = given.factor(joining.order, Eigen::all);
  }
  return result;
}

}  // namespace

Solution solve_with_local_errors(const LinearProblem& problem, const SolveOptions& options) {
  const Covariance& given = problem.covariance;
  const Index count = problem.design.rows();
  const std::vector<Index> sizes =
      given.block_sizes.empty() ? std::vector<Index>(count, 1) : given.block_sizes;
  const Joining joining(sizes, given.local, count);
  const std::vector<Index> elements = joining.elements_of(sizes);

  SolveOptions reordered = options;
  if (options.precision_operand.cols() > 0) {
    reordered.precision_operand = options.precision_operand(joining.order, Eigen::all);
  }
  Solution solution;
  try {
    solution = least_squares(
        {problem.design(joining.order, Eigen::all), problem.observations(joining.order),
         joined(given, joining, elements), problem.restraints, problem.restraint_values},
        reordered);
  } catch (const Error& error) {
    std::vector<std::ptrdiff_t> indices = error.indices();
    for (std::ptrdiff_t& row : indices) {
      row = error.kind() == ErrorKind::invalid_input && row < count ? joining.order[row] : row;
    }
    throw Error(error.kind(), error.what(), error.place(), std::move(indices));
  }

  const auto restore = [&](auto& values) {
    if (values.size() > 0) {
      values = values(joining.position, Eigen::all).eval();
    }
  };
  restore(solution.residuals);
  restore(solution.weighted_residuals);
  restore(solution.precision_product);
  if (options.gain) {
    solution.gain = solution.gain(Eigen::all, joining.position).eval();
  }
  if (options.precision_blocks) {
    std::vector<double> blocks(elements.size());
    std::transform(elements.begin(), elements.end(), blocks.begin(),
                   [&](Index element) { return solution.precision_blocks[element]; });
    solution.precision_blocks = std::move(blocks);
  }
  return solution;
}

}  // namespace masscal::linalg
