#include <initializer_list>

#include "masscal/monte_carlo.hpp"
#include "montecarlo/program.hpp"
#include "montecarlo/words.hpp"

namespace masscal {
namespace {

using Digest = std::uint64_t;

Digest fold(Digest digest, std::initializer_list<std::uint64_t> words) {
  for (const std::uint64_t word : words) {
    digest = montecarlo::mix(montecarlo::mix(digest) ^ word);
  }
  return digest;
}

// Adding 0 turns −0 into 0.
std::uint64_t word_of(double number) { return elementary::bits(number + 0.0); }

std::vector<Digest> input_digests(const Graph& graph) {
  std::vector<Digest> digests;
  digests.reserve(graph.inputs().size());
  for (const Input& input : graph.inputs()) {
    const double dof = input.distribution == Distribution::student_t ? input.dof : 0.0;
    digests.push_back(fold(montecarlo::key_of(input.name),
                           {word_of(input.value), word_of(input.u), word_of(input.shape),
                            word_of(dof), static_cast<std::uint64_t>(input.distribution)}));
  }
  const std::vector<InputId> leaders = chi_squared_leaders(graph);
  for (std::size_t id = 0; id < digests.size(); ++id) {
    if (const Input& input = graph.inputs()[id]; input.pool >= 0) {
      digests[id] = fold(
          digests[id], {montecarlo::key_of(graph.inputs()[leaders[id]].name), word_of(input.dof)});
    }
  }
  for (const CorrelatedGroup& group : graph.groups()) {
    Digest of_group = 0;
    for (const InputId member : group.members) {
      of_group = fold(of_group, {digests[member]});
    }
    for (const double correlation : group.correlation) {
      of_group = fold(of_group, {word_of(correlation)});
    }
    for (const InputId member : group.members) {
      digests[member] = fold(digests[member], {of_group});
    }
  }
  return digests;
}

}  // namespace

std::uint64_t fingerprint(const Model& model) {
  const Graph& graph = model.graph;
  const std::vector<Digest> of_inputs = input_digests(graph);
  std::vector<Digest> digests;
  digests.reserve(graph.nodes().size());
  for (const Node& node : graph.nodes()) {
    Digest digest = fold(static_cast<Digest>(node.operation), {word_of(node.constant)});
    if (node.operation == Operation::input) {
      digest = fold(digest, {of_inputs[node.first]});
    } else if (node.operation == Operation::linear) {
      for (auto k = node.first; k < node.second; ++k) {
        const Term& term = graph.terms()[k];
        digest = fold(digest, {word_of(term.coefficient), digests[term.node]});
      }
    }
    for (int operand = 0; operand < operand_count(node.operation); ++operand) {
      digest = fold(digest, {digests[operand == 0 ? node.first : node.second]});
    }
    digests.push_back(digest);
  }
  Digest result = 0;
  for (const NodeId output : model.outputs) {
    graph.require_node(output);
    result = fold(result, {digests[output]});
  }
  return result;
}

}  // namespace masscal
