// Limits on the size of a job, far above real work. A job beyond them would run for hours or fill
// the memory, so it is refused before that work starts. docs/job-format.md lists them.
#pragma once

#include "masscal/graph.hpp"
#include "masscal/layout.hpp"
#include "masscal/matrix.hpp"

namespace masscal {

constexpr std::size_t most_weights = 2000;
constexpr std::size_t most_loads = 200;              // different ones in a sequence
constexpr std::size_t most_estimated_balances = 50;  // with a between-sequence deviation each
constexpr std::size_t most_connected_inputs = 2000;  // in one set that correlations connect
constexpr std::size_t most_correlation_elements = 25'000'000;  // in the matrices of all such sets
constexpr std::size_t most_shared_inputs = 6000;               // that many comparisons depend on
constexpr std::size_t most_cells = 100'000'000;                // in one matrix of a fit

void require_within_limits(const Job& job, const Layout& layout);
// For the sets of inputs that the table of correlations connects.
void require_within_limits(const Graph& graph, const std::vector<std::vector<InputId>>& sets);

// Refuses a matrix of more than `most_cells`. `what` says what its columns are.
void require_manageable(Index rows, Index columns, const char* what);

}  // namespace masscal
