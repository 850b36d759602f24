#include "masscal/graph.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <utility>

#include "masscal/error.hpp"
#include "model/correlation.hpp"

namespace masscal {
namespace {

constexpr std::size_t most_entries = std::numeric_limits<std::int32_t>::max();

bool below(std::int32_t index, std::size_t count) {
  return index >= 0 && static_cast<std::size_t>(index) < count;
}

// The name is given apart, so that a change can be checked without a copy of it.
void check_input(const std::string& name, const Input& input) {
  const auto refuse = [&](const std::string& what, double value) {
    reject("input '" + name + "': " + what + ", not " + to_text(value));
  };
  if (!std::isfinite(input.value)) {
    refuse("the value must be finite", input.value);
  }
  if (!std::isfinite(input.u) || input.u < 0.0) {
    refuse("the uncertainty must be finite and not negative", input.u);
  }
  if (input.distribution > Distribution::exponential) {
    refuse("the distribution must be a known one", static_cast<int>(input.distribution));
  }
  if (!(input.shape >= 0.0 && input.shape <= 1.0)) {
    refuse("the shape must be from 0 to 1", input.shape);
  }
  if (!(input.dof > 0.0)) {
    refuse("the degrees of freedom must be positive", input.dof);
  }
  if (input.distribution == Distribution::student_t && std::isinf(input.dof)) {
    refuse("a t distribution needs finite degrees of freedom", input.dof);
  }
  if (input.pool >= 0 && (input.distribution != Distribution::normal || std::isinf(input.dof))) {
    reject("input '" + name + "' is in a pool, so it must be normal with finite dof");
  }
}

}  // namespace

int operand_count(Operation operation) noexcept {
  if (operation <= Operation::linear || operation == Operation::formula) {
    return 0;
  }
  return operation <= Operation::divide || operation >= Operation::arctangent ? 2 : 1;
}

void NodeList::reserve(std::size_t count) {
  codes_.reserve(count);
  words_.reserve(count);
}

void NodeList::push_back(const Node& node) {
  auto code = static_cast<std::uint8_t>(node.operation);
  Word word{node.first, node.second};
  const bool is_constant = node.operation == Operation::constant;
  if (is_constant && node.first == 0 && node.second == 0) {
    std::memcpy(&word, &node.constant, sizeof word);
  } else if (is_constant || node.constant != 0.0 || std::signbit(node.constant)) {
    code = stored_whole;
    word.first = static_cast<std::int32_t>(whole_.size());
    whole_.push_back(node);
  }
  codes_.push_back(code);
  words_.push_back(word);
}

std::vector<Node> NodeList::unpacked() const {
  std::vector<Node> nodes;
  nodes.reserve(size());
  for (const Node node : *this) {
    nodes.push_back(node);
  }
  return nodes;
}

Graph::Graph(const std::vector<Node>& nodes, std::vector<Term> terms, std::vector<Input> inputs,
             std::vector<CorrelatedGroup> groups)
    : terms_(std::move(terms)) {
  if (nodes.size() > most_entries || terms_.size() > most_entries) {
    reject("the model is too large");
  }
  reserve(nodes.size(), 0, inputs.size());
  for (Input& input : inputs) {
    add_input(std::move(input));
  }
  std::vector<bool> has_node(inputs_.size());
  for (std::size_t position = 0; position < nodes.size(); ++position) {
    const Node& node = nodes[position];
    append(node);
    if (node.operation == Operation::input) {
      if (has_node[node.first]) {
        reject("input '" + inputs_[node.first].name + "' has two nodes");
      }
      has_node[node.first] = true;
    }
  }
  for (CorrelatedGroup& group : groups) {
    correlate(std::move(group));
  }
}

void Graph::reserve(std::size_t nodes, std::size_t terms, std::size_t inputs) {
  nodes_.reserve(nodes);
  terms_.reserve(terms);
  inputs_.reserve(inputs);
  index_names(inputs);
}

InputId& Graph::slot_of(const std::string& name) {
  const std::size_t mask = by_name_.size() - 1;
  std::size_t at = std::hash<std::string>()(name) & mask;
  while (by_name_[at] >= 0 && inputs_[by_name_[at]].name != name) {
    at = (at + 1) & mask;
  }
  return by_name_[at];
}

// Keeps the table at most half full when the graph has so many inputs.
void Graph::index_names(std::size_t inputs) {
  if (2 * inputs <= by_name_.size()) {
    return;
  }
  std::size_t size = 16;
  while (size < 2 * inputs) {
    size *= 2;
  }
  by_name_.assign(size, -1);
  for (std::size_t id = 0; id < inputs_.size(); ++id) {
    slot_of(inputs_[id].name) = static_cast<InputId>(id);
  }
}

void Graph::check(const Node& node, std::size_t position) const {
  const auto require = [position](bool holds, const char* fault) {
    if (!holds) {
      reject("node " + std::to_string(position) + " of the model " + fault);
    }
  };
  require(node.operation < Operation::formula, "has an unknown operation");
  require(std::isfinite(node.constant), "has a constant that is not finite");
  const int operands = operand_count(node.operation);
  require((operands < 1 || below(node.first, position)) &&
              (operands < 2 || below(node.second, position)),
          "must refer to earlier nodes");
  if (node.operation == Operation::input) {
    require(below(node.first, inputs_.size()), "refers to no input");
  } else if (node.operation == Operation::linear) {
    require(node.first >= 0 && node.first <= node.second && below(node.second, terms_.size() + 1),
            "refers to terms that do not exist");
    for (auto term = node.first; term < node.second; ++term) {
      require(below(terms_[term].node, position), "must refer to earlier nodes");
      require(std::isfinite(terms_[term].coefficient), "has a coefficient that is not finite");
    }
  }
}

Quantity Graph::append(const Node& node) {
  if (nodes_.size() >= most_entries) {
    reject("the model is too large");
  }
  check(node, nodes_.size());
  nodes_.push_back(node);
  return {this, static_cast<NodeId>(nodes_.size() - 1)};
}

InputId Graph::add_input(Input input) {
  if (input.name.empty()) {
    reject("an input needs a name");
  }
  check_input(input.name, input);
  index_names(inputs_.size() + 1);
  InputId& slot = slot_of(input.name);
  if (slot >= 0) {
    reject("two inputs are named '" + input.name + "'");
  }
  slot = static_cast<InputId>(inputs_.size());
  inputs_.push_back(std::move(input));
  return static_cast<InputId>(inputs_.size() - 1);
}

Input& Graph::input_at(InputId input) {
  if (!below(input, inputs_.size())) {
    reject("the graph has no input " + std::to_string(input));
  }
  return inputs_[input];
}

void Graph::require_node(NodeId node) const {
  if (!below(node, nodes_.size())) {
    reject("the graph has no node " + std::to_string(node));
  }
}

Quantity Graph::constant(double value) { return append({Operation::constant, 0, 0, value}); }

Quantity Graph::input(Input input) {
  return append({Operation::input, add_input(std::move(input)), 0, 0.0});
}

Quantity Graph::linear(const std::vector<Term>& terms, double constant) {
  if (terms_.size() + terms.size() > most_entries) {
    reject("the model is too large");
  }
  const auto first = static_cast<std::int32_t>(terms_.size());
  terms_.insert(terms_.end(), terms.begin(), terms.end());
  return append({Operation::linear, first, static_cast<std::int32_t>(terms_.size()), constant});
}

Quantity Graph::apply(Operation operation, NodeId first, NodeId second) {
  const int operands = operand_count(operation);
  if (operands == 0) {
    reject("constants, inputs and linear nodes are made by their own functions");
  }
  return append({operation, first, operands == 2 ? second : 0, 0.0});
}

Quantity Graph::call(const std::shared_ptr<const Graph>& formula,
                     const std::vector<NodeId>& arguments) {
  if (arguments.size() != formula->inputs().size()) {
    reject("a formula needs one argument for each of its inputs");
  }
  if (nodes_.size() >= most_entries || terms_.size() + arguments.size() > most_entries) {
    reject("the model is too large");
  }
  const auto number = std::find(formulas_.begin(), formulas_.end(), formula) - formulas_.begin();
  if (!below(static_cast<std::int32_t>(number), formulas_.size())) {
    formulas_.push_back(formula);
  }
  const auto first = static_cast<std::int32_t>(terms_.size());
  for (const NodeId argument : arguments) {
    require_node(argument);
    terms_.push_back({1.0, argument});
  }
  nodes_.push_back({Operation::formula, first, static_cast<std::int32_t>(number), 0.0});
  return {this, static_cast<NodeId>(nodes_.size() - 1)};
}

Graph Graph::written_out(std::vector<NodeId>& nodes) const {
  Graph out;
  out.by_name_ = by_name_;
  out.correlated_ = correlated_;
  out.inputs_ = inputs_;
  out.groups_ = groups_;
  const auto copy = [&out](Node node, const std::vector<NodeId>& numbers) {
    const int operands = operand_count(node.operation);
    node.first = operands > 0 ? numbers[node.first] : node.first;
    node.second = operands > 1 ? numbers[node.second] : node.second;
    return out.append(node).node;
  };
  std::vector<NodeId> moved;
  std::vector<NodeId> inner;
  std::vector<Term> terms;
  moved.reserve(nodes_.size());
  for (const Node node : nodes_) {
    if (node.operation == Operation::linear) {
      terms.assign(terms_.begin() + node.first, terms_.begin() + node.second);
      for (Term& term : terms) {
        term.node = moved[term.node];
      }
      moved.push_back(out.linear(terms, node.constant).node);
    } else if (node.operation == Operation::formula) {
      inner.clear();
      for (const Node step : formula(node.second).nodes()) {
        inner.push_back(step.operation == Operation::input
                            ? moved[terms_[node.first + step.first].node]
                            : copy(step, inner));
      }
      moved.push_back(inner.back());
    } else {
      moved.push_back(copy(node, moved));
    }
  }
  for (NodeId& node : nodes) {
    require_node(node);
    node = moved[node];
  }
  return out;
}

void Graph::correlate(CorrelatedGroup group) {
  std::unordered_set<InputId> members;
  for (const InputId member : group.members) {
    const Input& input = input_at(member);
    if (correlated_.count(member) != 0 || !members.insert(member).second) {
      reject("input '" + input.name +
             "' is correlated twice; give one matrix for all its partners");
    }
  }
  correlation_factor(group, inputs_);
  correlated_.merge(members);
  groups_.push_back(std::move(group));
}

void Graph::set_distribution(InputId input, Distribution distribution, double shape, double dof,
                             std::int32_t pool) {
  Input& changed = input_at(input);
  check_input(changed.name, {{}, {}, changed.value, changed.u, distribution, shape, dof, pool});
  changed.distribution = distribution;
  changed.shape = shape;
  changed.dof = dof;
  changed.pool = pool;
}

std::vector<InputId> chi_squared_leaders(const Graph& graph) {
  const std::vector<Input>& inputs = graph.inputs();
  std::vector<InputId> leaders(inputs.size(), -1);
  std::unordered_map<std::int32_t, InputId> of_pools;
  for (InputId id = 0; static_cast<std::size_t>(id) < inputs.size(); ++id) {
    if (inputs[id].distribution == Distribution::student_t) {
      leaders[id] = id;
    } else if (inputs[id].pool >= 0) {
      leaders[id] = of_pools.emplace(inputs[id].pool, id).first->second;
      if (inputs[leaders[id]].dof != inputs[id].dof) {
        reject("input '" + inputs[id].name + "' has other degrees of freedom than its pool");
      }
    }
  }
  for (const CorrelatedGroup& group : graph.groups()) {
    for (const InputId member : group.members) {
      if (inputs[member].distribution == Distribution::student_t) {
        leaders[member] = group.members.front();
      }
    }
  }
  return leaders;
}

void Graph::set_uncertainty(InputId input, double u) {
  Input& changed = input_at(input);
  if (!std::isfinite(u) || u < 0.0) {
    check_input(changed.name, {{}, {}, changed.value, u});
  }
  changed.u = u;
}

}  // namespace masscal
