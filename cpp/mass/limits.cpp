#include "mass/limits.hpp"

#include "masscal/error.hpp"

namespace masscal {

using std::to_string;

void require_within_limits(const Job& job, const Layout& layout) {
  if (job.weights.size() > most_weights) {
    reject("the job has " + to_string(job.weights.size()) + " weights, and the limit is " +
               to_string(most_weights) + "; divide it into smaller jobs",
           {"weights"});
  }
  for (const Weighing& weighing : layout.weighings) {
    if (weighing.loads.size() > most_loads) {
      reject("the sequence '" + weighing.name + "' has " + to_string(weighing.loads.size()) +
                 " different loads, and the limit is " + to_string(most_loads) +
                 "; divide it into shorter sequences",
             weighing.place);
    }
  }
  if (job.model.between_sequence == BetweenSequence::estimated_per_balance &&
      layout.balances.size() > most_estimated_balances) {
    reject("a between-sequence deviation can be estimated for at most " +
               to_string(most_estimated_balances) + " balances, but the job has " +
               to_string(layout.balances.size()) +
               "; set model.between_sequence to \"estimated\", or state the deviations",
           {"settings"});
  }
}

void require_within_limits(const Graph& graph, const std::vector<std::vector<InputId>>& sets) {
  std::size_t elements = 0;
  for (const std::vector<InputId>& members : sets) {
    if (members.size() > most_connected_inputs) {
      reject("the correlations connect '" + graph.inputs()[members.front()].name + "' with " +
                 to_string(members.size() - 1) + " other inputs, and the limit is " +
                 to_string(most_connected_inputs) + " in one set; leave out those that are small",
             {"correlations"});
    }
    elements += members.size() * members.size();
  }
  if (elements > most_correlation_elements) {
    reject("the correlation matrices would have " + to_string(elements) +
               " elements, and the limit is " + to_string(most_correlation_elements) +
               "; leave out the correlations that are small, or divide the job",
           {"correlations"});
  }
}

void require_manageable(Index rows, Index columns, const char* what) {
  if (static_cast<std::size_t>(rows * columns) > most_cells) {
    reject("the job has " + to_string(rows) + " differences and references, and " +
           to_string(columns) + " " + what + ". The product of the two may be at most " +
           to_string(most_cells / 1'000'000) + " million; divide it into smaller jobs");
  }
}

}  // namespace masscal
