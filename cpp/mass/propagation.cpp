#include "masscal/propagation.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/local_errors.hpp"
#include "mass/limits.hpp"
#include "masscal/dense.hpp"

namespace masscal {
namespace {

constexpr Index no_block = -1;
constexpr Index several_blocks = -2;
constexpr Index most_plain_columns = 500;
constexpr Index small_set = 64;  // rows

// Calls visit(input, derivative) for each entry of a row.
template <class Visit>
void for_entries(const Linearisation& rows, Index row, const Visit& visit) {
  for (auto at = rows.row_starts[row]; at < rows.row_starts[row + 1]; ++at) {
    visit(rows.inputs[at], rows.derivatives[at]);
  }
}

Matrix correlation_of(const CorrelatedGroup& group) {
  const auto size = static_cast<Index>(group.members.size());
  return Eigen::Map<const Matrix>(group.correlation.data(), size, size);
}

// An input that several blocks depend on, or a group of correlated inputs.
struct SharedError {
  std::vector<InputId> members;
  const CorrelatedGroup* group = nullptr;
  std::vector<Index> local_rows{};  // the rows that it acts on, if it is a local error

  [[nodiscard]] Index size() const { return static_cast<Index>(members.size()); }
  [[nodiscard]] bool is_local() const { return !local_rows.empty(); }
};

Index count_columns(const std::vector<SharedError>& shared, bool local) {
  Index columns = 0;
  for (const SharedError& error : shared) {
    columns += error.is_local() == local ? error.size() : 0;
  }
  return columns;
}

// For each input: the position of its shared error or −1, and its position in that.
std::vector<std::pair<Index, Index>> places_of(const Graph& graph,
                                               const std::vector<SharedError>& shared) {
  std::vector<std::pair<Index, Index>> places(graph.inputs().size(), {-1, 0});
  for (Index at = 0; at < static_cast<Index>(shared.size()); ++at) {
    for (Index member = 0; member < shared[at].size(); ++member) {
      places[shared[at].members[member]] = {at, member};
    }
  }
  return places;
}

// An error is local if the blocks that it joins stay small, or no larger than its own columns. The
// errors that act on the fewest rows are tried first.
void find_local(const Graph& graph, const Linearisation& rows,
                const std::vector<Index>& block_sizes, Index joinable,
                std::vector<SharedError>& shared) {
  const auto places = places_of(graph, shared);
  for (Index row = 0; row < static_cast<Index>(rows.values.size()); ++row) {
    for_entries(rows, row, [&](InputId input, double) {
      if (places[input].first >= 0) {
        std::vector<Index>& own = shared[places[input].first].local_rows;
        if (own.empty() || own.back() != row) {
          own.push_back(row);
        }
      }
    });
  }
  std::vector<SharedError*> order;
  order.reserve(shared.size());
  for (SharedError& error : shared) {
    order.push_back(&error);
  }
  std::stable_sort(order.begin(), order.end(), [](const auto* left, const auto* right) {
    return left->local_rows.size() < right->local_rows.size();
  });
  linalg::BlockSets sets(block_sizes);
  for (SharedError* const error : order) {
    std::vector<Index>& own = error->local_rows;
    if (!own.empty() && own.back() < joinable &&
        sets.joined_size(own) <= std::max(small_set, error->size())) {
      sets.join(own);
    } else {
      own = {};
    }
  }
  if (count_columns(shared, true) <= most_plain_columns) {
    for (SharedError& error : shared) {
      error.local_rows.clear();
    }
  }
}

// Fills in the factor and the local errors of the first `count` rows.
void add_shared(const Graph& graph, const Linearisation& rows, Index count,
                const std::vector<SharedError>& shared, Covariance& covariance) {
  std::vector<Index> starts;  // each error's first column, or its position among the local ones
  Index columns = 0;
  for (const SharedError& error : shared) {
    starts.push_back(error.is_local() ? static_cast<Index>(covariance.local.size()) : columns);
    if (error.is_local()) {
      covariance.local.push_back(
          {{}, Matrix::Zero(static_cast<Index>(error.local_rows.size()), error.size())});
    } else {
      columns += error.size();
    }
  }
  covariance.factor = Matrix::Zero(count, columns);
  const auto places = places_of(graph, shared);
  for (Index row = 0; row < count; ++row) {
    for_entries(rows, row, [&](InputId input, double derivative) {
      const auto [at, member] = places[input];
      const double effect = derivative * graph.inputs()[input].u;
      if (at >= 0 && shared[at].is_local()) {
        LocalErrors& local = covariance.local[starts[at]];
        if (local.rows.empty() || local.rows.back() != row) {
          local.rows.push_back(row);
        }
        local.effects(static_cast<Index>(local.rows.size()) - 1, member) = effect;
      } else if (at >= 0) {
        covariance.factor(row, starts[at] + member) = effect;
      }
    });
  }
  for (std::size_t at = 0; at < shared.size(); ++at) {
    if (const SharedError& error = shared[at]; error.group != nullptr) {
      auto own = error.is_local() ? covariance.local[starts[at]].effects.leftCols(error.size())
                                  : covariance.factor.middleCols(starts[at], error.size());
      own = multiply(own, cholesky(correlation_of(*error.group)));
    }
  }
}

}  // namespace

// Each element is summed in the order of the inputs.
Covariance covariance_from(const std::vector<bool>& chosen, const Graph& graph,
                           const Linearisation& rows, const std::vector<Index>& block_sizes) {
  Covariance covariance;
  covariance.block_sizes = block_sizes;
  std::vector<double> scaled(graph.inputs().size(), 0.0);
  Index first = 0;
  for (const Index size : block_sizes) {
    for (Index column = first; column < first + size; ++column) {
      for_entries(rows, column, [&](InputId input, double derivative) {
        scaled[input] = chosen[input] ? derivative * graph.inputs()[input].u : 0.0;
      });
      for (Index row = first; row < first + size; ++row) {
        double sum = 0.0;
        for_entries(rows, row, [&](InputId input, double derivative) {
          sum += derivative * graph.inputs()[input].u * scaled[input];
        });
        covariance.blocks.push_back(sum);
      }
      for_entries(rows, column, [&](InputId input, double) { scaled[input] = 0.0; });
    }
    first += size;
  }
  return covariance;
}

Covariance covariance_of(const Graph& graph, const Linearisation& rows,
                         const std::vector<Index>& block_sizes, Index joinable) {
  const std::vector<Input>& inputs = graph.inputs();
  std::vector<Index> owner(inputs.size(), no_block);
  Index count = 0;
  for (const Index size : block_sizes) {
    const Index block = count;
    for (; count < block + size; ++count) {
      for_entries(rows, count, [&](InputId input, double) {
        owner[input] = owner[input] == no_block || owner[input] == block ? block : several_blocks;
      });
    }
  }
  std::vector<bool> is_correlated(inputs.size(), false);
  for (const CorrelatedGroup& group : graph.groups()) {
    for (const InputId member : group.members) {
      is_correlated[member] = true;
    }
  }

  std::vector<bool> is_own(inputs.size());
  std::vector<SharedError> shared;
  for (InputId input = 0; input < static_cast<InputId>(inputs.size()); ++input) {
    is_own[input] = owner[input] >= 0 && !is_correlated[input];
    if (owner[input] == several_blocks && !is_correlated[input] && inputs[input].u > 0.0) {
      shared.push_back({{input}});
    }
  }
  for (const CorrelatedGroup& group : graph.groups()) {
    shared.push_back({group.members, &group});
  }
  if (joinable > 0 && count_columns(shared, false) > most_plain_columns) {
    find_local(graph, rows, block_sizes, joinable, shared);
  }

  const Index columns = count_columns(shared, false);
  if (static_cast<std::size_t>(columns) > most_shared_inputs) {
    reject("the job has " + std::to_string(columns) +
           " uncertain inputs that are common to many comparisons, and the limit is " +
           std::to_string(most_shared_inputs) + "; divide it into smaller jobs");
  }
  require_manageable(count, columns, "inputs that are common to many of them");
  Covariance covariance = covariance_from(is_own, graph, rows, block_sizes);
  add_shared(graph, rows, count, shared, covariance);
  return covariance;
}

Matrix propagate(const Matrix& gain, const Covariance& covariance) {
  Index local_columns = 0;
  for (const LocalErrors& local : covariance.local) {
    local_columns += local.effects.cols();
  }
  Matrix spread(gain.rows(), gain.cols() + local_columns + covariance.factor.cols());
  const double* block = covariance.blocks.data();
  Index first = 0;
  for (const Index size : covariance.block_sizes) {
    if (size == 1) {
      spread.col(first) = gain.col(first) * std::sqrt(*block);
    } else {
      spread.middleCols(first, size) = multiply(
          gain.middleCols(first, size), cholesky(Eigen::Map<const Matrix>(block, size, size)));
    }
    block += size * size;
    first += size;
  }
  for (const auto& [rows, effects] : covariance.local) {
    spread.middleCols(first, effects.cols()) = multiply(gain(Eigen::all, rows), effects);
    first += effects.cols();
  }
  if (covariance.factor.cols() > 0) {
    spread.rightCols(covariance.factor.cols()) = multiply(gain, covariance.factor);
  }
  return gram(spread);
}

Vector sensitivities(const Graph& graph, const Linearisation& rows, const Vector& coefficients) {
  Vector result = Vector::Zero(static_cast<Index>(graph.inputs().size()));
  for (Index row = 0; row < coefficients.size(); ++row) {
    if (const double coefficient = coefficients(row); coefficient != 0.0) {
      for_entries(rows, row, [&](InputId input, double derivative) {
        result(input) += coefficient * derivative;
      });
    }
  }
  return result;
}

}  // namespace masscal
