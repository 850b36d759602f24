#include "montecarlo/tangent.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <utility>

#include "masscal/monte_carlo.hpp"

namespace masscal::montecarlo {
namespace {

constexpr double fewest_dof = 0.5;

// The operands of outputs that are linear nodes become rows, which the outputs can share.
void split_outputs(const Model& model, Tangent& tangent) {
  std::unordered_map<NodeId, NodeId> row_of;
  for (const NodeId output : model.outputs) {
    model.graph.require_node(output);
    const Node& node = model.graph.nodes()[output];
    std::vector<Term> terms{{1.0, output}};
    if (model.outputs.size() > 1 && node.operation == Operation::linear) {
      const auto all = model.graph.terms().begin();
      terms.assign(all + node.first, all + node.second);
    }
    for (Term& term : terms) {
      const auto [entry, is_new] = row_of.emplace(term.node, static_cast<NodeId>(row_of.size()));
      if (is_new) {
        tangent.nodes.push_back(term.node);
      }
      term.node = entry->second;
    }
    tangent.gain.push_back(std::move(terms));
  }
}

// Central differences over a hundredth of each row's uncertainty.
void differentiate(const TrialMap& map, const Graph& graph, std::vector<double> values,
                   Tangent& tangent) {
  const TrialMap::Function function = map.make();
  tangent.estimate.resize(map.results);
  tangent.gain.resize(map.results);
  function(0, values.data(), tangent.estimate.data());
  std::vector<double> up(map.results);
  std::vector<double> down(map.results);
  for (std::size_t row = 0; row < values.size(); ++row) {
    double variance = 0.0;
    for (const auto& [derivative, input] : tangent.rows[row]) {
      const double effect = derivative * graph.inputs()[input].u;
      variance += effect * effect;
    }
    const double value = values[row];
    const double high = value + 0.01 * std::sqrt(variance);
    const double low = value - 0.01 * std::sqrt(variance);
    if (!(high > low)) {
      continue;
    }
    values[row] = high;
    function(0, values.data(), up.data());
    values[row] = low;
    function(0, values.data(), down.data());
    values[row] = value;
    for (std::size_t i = 0; i < map.results; ++i) {
      tangent.gain[i].push_back({(up[i] - down[i]) / (high - low), static_cast<NodeId>(row)});
    }
  }
}

}  // namespace

Tangent::Tangent(const Model& model, const TrialMap& map) {
  const Graph& graph = model.graph;
  if (map.make) {
    nodes = model.outputs;
  } else {
    split_outputs(model, *this);
  }
  const Linearisation found = linearise(graph, nodes);
  rows.resize(nodes.size());
  std::vector<bool> usable(nodes.size(), true);
  for (std::size_t row = 0; row < nodes.size(); ++row) {
    for (auto entry = found.row_starts[row]; entry < found.row_starts[row + 1]; ++entry) {
      const Input& input = graph.inputs()[found.inputs[entry]];
      if (const double derivative = found.derivatives[entry]; derivative != 0.0 && input.u != 0.0) {
        rows[row].push_back({derivative, found.inputs[entry]});
        usable[row] = usable[row] && std::isfinite(derivative) && input.dof >= fewest_dof;
      }
    }
    if (!usable[row]) {
      rows[row].clear();
    }
  }
  if (map.make) {
    differentiate(map, graph, found.values, *this);
  } else {
    const std::vector<double> values = evaluate(graph);
    for (const NodeId output : model.outputs) {
      estimate.push_back(values[output]);
    }
  }
  const auto is_sound = [&](const Term& term) {
    return usable[term.node] && std::isfinite(term.coefficient);
  };
  for (std::size_t i = 0; i < gain.size(); ++i) {
    if (!std::isfinite(estimate[i]) || !std::all_of(gain[i].begin(), gain[i].end(), is_sound)) {
      estimate[i] = 0.0;
      gain[i].clear();
    }
  }
}

Model Tangent::beside(Model model) const {
  Graph& graph = model.graph;
  std::vector<NodeId> deviations(graph.inputs().size());
  for (NodeId id = 0, end = static_cast<NodeId>(graph.nodes().size()); id < end; ++id) {
    if (const Node node = graph.nodes()[id]; node.operation == Operation::input) {
      const double value = graph.inputs()[node.first].value;
      deviations[node.first] = value == 0.0 ? id : (Quantity{&graph, id} - value).node;
    }
  }
  const auto sum = [&](std::vector<Term> terms, const std::vector<NodeId>& of, double constant) {
    for (Term& term : terms) {
      term.node = of[term.node];
    }
    return graph.linear(terms, constant).node;
  };
  std::vector<NodeId> linear_rows;
  std::vector<NodeId> outputs;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    linear_rows.push_back(sum(rows[row], deviations, 0.0));
    outputs.insert(outputs.end(), {nodes[row], linear_rows.back()});
  }
  outputs.insert(outputs.end(), model.outputs.begin(), model.outputs.end());
  for (std::size_t i = 0; i < gain.size(); ++i) {
    outputs.push_back(sum(gain[i], linear_rows, estimate[i]));
  }
  model.outputs = std::move(outputs);
  return model;
}

}  // namespace masscal::montecarlo
