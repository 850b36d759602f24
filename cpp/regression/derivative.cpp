#include "regression/derivative.hpp"

#include "masscal/error.hpp"

namespace masscal::regression {

std::vector<std::optional<NodeId>> differentiate(Graph& graph, NodeId input, NodeId count) {
  std::vector<std::optional<NodeId>> slopes(count);
  slopes[input] = graph.constant(1.0).node;
  for (NodeId id = input + 1; id < count; ++id) {
    const Node node = graph.nodes()[id];
    const Quantity self{&graph, id};
    const Quantity first{&graph, node.first};
    const Quantity second{&graph, node.second};
    std::vector<Term> terms;
    // The chain rule: sign × (what `through` makes of the operand's derivative).
    const auto add = [&](NodeId operand, double sign, const auto& through) {
      if (const std::optional<NodeId> slope = slopes[operand]) {
        terms.push_back({sign, through(Quantity{&graph, *slope}).node});
      }
    };
    const auto same = [](Quantity slope) { return slope; };
    switch (node.operation) {
      case Operation::formula:
        reject("a graph must be written out before it is differentiated");
      case Operation::hyperbolic_tangent:
      case Operation::arctangent:
      case Operation::maximum:
        reject("the model of a regression cannot use tanh, arctan or maximum");
      case Operation::constant:
      case Operation::input:
        break;
      case Operation::linear:
        for (std::int32_t at = node.first; at < node.second; ++at) {
          add(graph.terms()[at].node, graph.terms()[at].coefficient, same);
        }
        break;
      case Operation::add:
      case Operation::subtract:
        add(node.first, 1.0, same);
        add(node.second, node.operation == Operation::add ? 1.0 : -1.0, same);
        break;
      case Operation::multiply:
        add(node.first, 1.0, [&](Quantity slope) { return slope * second; });
        add(node.second, 1.0, [&](Quantity slope) { return slope * first; });
        break;
      case Operation::divide:
        add(node.first, 1.0, [&](Quantity slope) { return slope / second; });
        add(node.second, -1.0, [&](Quantity slope) { return slope * self / second; });
        break;
      case Operation::negate:
        add(node.first, -1.0, same);
        break;
      case Operation::square_root:
        add(node.first, 0.5, [&](Quantity slope) { return slope / self; });
        break;
      case Operation::exponential:
        add(node.first, 1.0, [&](Quantity slope) { return slope * self; });
        break;
      case Operation::absolute:
        add(node.first, 1.0, [&](Quantity slope) { return slope * self / first; });
        break;
      case Operation::sine:
        add(node.first, 1.0,
            [&](Quantity slope) { return slope * graph.apply(Operation::cosine, node.first); });
        break;
      case Operation::cosine:
        add(node.first, -1.0,
            [&](Quantity slope) { return slope * graph.apply(Operation::sine, node.first); });
        break;
      case Operation::logarithm:
        add(node.first, 1.0, [&](Quantity slope) { return slope / first; });
        break;
    }
    if (!terms.empty()) {
      const bool plain = terms.size() == 1 && terms.front().coefficient == 1.0;
      slopes[id] = plain ? terms.front().node : graph.linear(terms).node;
    }
  }
  return slopes;
}

}  // namespace masscal::regression
