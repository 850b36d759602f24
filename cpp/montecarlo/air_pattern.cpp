#include "montecarlo/air_pattern.hpp"

#include <vector>

#include "model/air_formula.hpp"

namespace masscal::montecarlo {
namespace {

// The nodes of the formula. The first six are the operands and the two constants of AirNodes.
std::vector<Node> air_pattern(bool is_dew_point) {
  Graph graph;
  std::vector<Quantity> in;
  for (const char* name : {"t", "p", "moisture", "dry", "water", "gas constant"}) {
    in.push_back(graph.input({name, name}));
  }
  const Quantity x = cipm::water_fraction(in[0], in[1], in[2], is_dew_point);
  cipm::density(in[0], in[1], x, in[3], in[4], in[5]);
  return graph.nodes().unpacked();
}

// Whether node `id` has the form of the pattern's node `at`. `found` has the node that stands for
// each of the pattern's, or −1.
bool has_form(const NodeList& nodes, NodeId id, const std::vector<Node>& pattern, NodeId at,
              std::vector<NodeId>& found) {
  if (found[at] >= 0) {
    return found[at] == id;
  }
  found[at] = id;
  const Node& wanted = pattern[at];
  if (wanted.operation == Operation::input) {
    return true;
  }
  const Node node = nodes[id];
  const int operands = operand_count(wanted.operation);
  return node.operation == wanted.operation && node.constant == wanted.constant &&
         (operands < 1 || has_form(nodes, node.first, pattern, wanted.first, found)) &&
         (operands < 2 || has_form(nodes, node.second, pattern, wanted.second, found));
}

}  // namespace

std::optional<AirNodes> match_air_density(const NodeList& nodes, NodeId id) {
  if (nodes[id].operation != Operation::divide) {
    return std::nullopt;
  }
  static const std::array patterns{air_pattern(false), air_pattern(true)};
  for (const bool is_dew_point : {false, true}) {
    const std::vector<Node>& pattern = patterns.at(is_dew_point ? 1 : 0);
    std::vector<NodeId> found(pattern.size(), -1);
    if (has_form(nodes, id, pattern, static_cast<NodeId>(pattern.size() - 1), found) &&
        nodes[found[4]].operation == Operation::constant &&
        nodes[found[5]].operation == Operation::constant) {
      return AirNodes{{found[0], found[1], found[2], found[3]},
                      is_dew_point,
                      nodes[found[4]].constant,
                      nodes[found[5]].constant};
    }
  }
  return std::nullopt;
}

}  // namespace masscal::montecarlo
