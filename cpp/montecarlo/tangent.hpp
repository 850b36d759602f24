// The linearised model in two stages. Output i is estimate[i] + Σ gain × row, and a row is
// Σ derivative × (input − value). The rows of a calibration are its differences, each of which has
// few inputs, so this costs far less than a sum over all inputs for each output.
#pragma once

#include <vector>

#include "masscal/graph.hpp"

namespace masscal {

struct TrialMap;

namespace montecarlo {

struct Tangent {
  Tangent(const Model& model, const TrialMap& map);

  // The model with the linearised outputs after its own. Before both come each row's node and its
  // linearisation, so that a program makes them together and need not keep their inputs.
  [[nodiscard]] Model beside(Model model) const;

  std::vector<NodeId> nodes;            // the node that each row linearises
  std::vector<std::vector<Term>> rows;  // a term's `node` is the number of an input
  std::vector<std::vector<Term>> gain;  // a term's `node` is the number of a row
  std::vector<double> estimate;
};

}  // namespace montecarlo
}  // namespace masscal
