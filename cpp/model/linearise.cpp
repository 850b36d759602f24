#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <queue>
#include <utility>

#include "masscal/error.hpp"
#include "masscal/graph.hpp"
#include "model/elementary.hpp"

namespace masscal {
namespace {

// The value of any node but a formula.
inline double value_of(const Node& node, const Graph& graph, const double* values) {
  switch (node.operation) {
    case Operation::constant:
    case Operation::formula:
      break;
    case Operation::input:
      return graph.inputs()[node.first].value;
    case Operation::linear: {
      double sum = node.constant;
      for (auto term = node.first; term < node.second; ++term) {
        sum += graph.terms()[term].coefficient * values[graph.terms()[term].node];
      }
      return sum;
    }
    case Operation::add:
      return values[node.first] + values[node.second];
    case Operation::subtract:
      return values[node.first] - values[node.second];
    case Operation::multiply:
      return values[node.first] * values[node.second];
    case Operation::divide:
      return values[node.first] / values[node.second];
    case Operation::negate:
      return -values[node.first];
    case Operation::square_root:
      return std::sqrt(values[node.first]);
    case Operation::exponential:
      return elementary::exp(values[node.first]);
    case Operation::logarithm:
      return elementary::log(values[node.first]);
    case Operation::absolute:
      return elementary::abs(values[node.first]);
    case Operation::sine:
      return elementary::sin(values[node.first]);
    case Operation::cosine:
      return elementary::cos(values[node.first]);
    case Operation::hyperbolic_tangent:
      return elementary::tanh(values[node.first]);
    case Operation::arctangent:
      return elementary::arctan2(values[node.first], values[node.second]);
    case Operation::maximum:
      return elementary::maximum(values[node.first], values[node.second]);
  }
  return node.constant;
}

// Gives `inner` the value of each node of the formula that `call` applies.
void evaluate_formula(const Node& call, const Graph& graph, const double* values,
                      std::vector<double>& inner) {
  const Graph& formula = graph.formula(call.second);
  const std::size_t arguments = formula.inputs().size();
  inner.resize(formula.nodes().size());
  for (std::size_t id = 0; id < arguments; ++id) {
    inner[id] = values[graph.terms()[call.first + id].node];
  }
  for (std::size_t id = arguments; id < inner.size(); ++id) {
    inner[id] = value_of(formula.nodes()[id], formula, inner.data());
  }
}

// Calls pass(operand, share) with what each operand of a node receives of its adjoint.
template <class Pass>
void pass_back(const Node& node, const Graph& graph, const double* values, double value,
               double adjoint, const Pass& pass) {
  const NodeId a = node.first;
  const NodeId b = node.second;
  switch (node.operation) {
    case Operation::constant:
    case Operation::input:
    case Operation::formula:
      return;
    case Operation::linear:
      for (auto term = a; term < b; ++term) {
        pass(graph.terms()[term].node, adjoint * graph.terms()[term].coefficient);
      }
      return;
    case Operation::add:
      pass(a, adjoint);
      return pass(b, adjoint);
    case Operation::subtract:
      pass(a, adjoint);
      return pass(b, -adjoint);
    case Operation::multiply:
      pass(a, adjoint * values[b]);
      return pass(b, adjoint * values[a]);
    case Operation::divide:
      pass(a, adjoint / values[b]);
      return pass(b, -(adjoint / values[b]) * value);
    case Operation::negate:
      return pass(a, -adjoint);
    case Operation::square_root:
      return pass(a, adjoint / (2.0 * value));
    case Operation::exponential:
      return pass(a, adjoint * value);
    case Operation::logarithm:
      return pass(a, adjoint / values[a]);
    case Operation::absolute:  // NaN at 0, where there is no derivative
      return pass(a, adjoint * (values[a] / value));
    case Operation::sine:
      return pass(a, adjoint * elementary::cos(values[a]));
    case Operation::cosine:
      return pass(a, -adjoint * elementary::sin(values[a]));
    case Operation::hyperbolic_tangent: {  // 1 − tanh² would lose its digits far from 0
      const double decay = elementary::exp(-2.0 * std::abs(values[a]));
      return pass(a, adjoint * (4.0 * decay / ((1.0 + decay) * (1.0 + decay))));
    }
    case Operation::arctangent: {
      const double squares = values[a] * values[a] + values[b] * values[b];
      pass(a, adjoint * (values[b] / squares));
      return pass(b, -adjoint * (values[a] / squares));
    }
    case Operation::maximum: {  // NaN where the two are equal
      const double gap = values[a] - values[b];
      const double sign = gap / std::abs(gap);
      pass(a, adjoint * (0.5 + 0.5 * sign));
      return pass(b, adjoint * (0.5 - 0.5 * sign));
    }
  }
}

// The adjoints of one row. A row touches few of a large graph's nodes, so room is made only for the
// pages of nodes that it touches.
class Adjoints {
 public:
  explicit Adjoints(std::size_t nodes) : starts_(nodes / page_size + 1, unused) {}

  double& operator[](std::size_t id) {
    std::size_t& start = starts_[id / page_size];
    if (start == unused) {
      start = used_.size() * page_size;
      used_.push_back(id / page_size);
      values_.resize(std::max(values_.size(), start + page_size));
    }
    return values_[start + id % page_size];
  }

  void release() {
    for (const std::size_t page : used_) {
      starts_[page] = unused;
    }
    used_.clear();
  }

 private:
  static constexpr std::size_t page_size = 256;
  static constexpr std::size_t unused = std::numeric_limits<std::size_t>::max();

  std::vector<std::size_t> starts_;  // in `values_`, of each page
  std::vector<std::size_t> used_;
  std::vector<double> values_;
};

// Visits the nodes that one result depends on, last first, so that each adjoint is complete, and
// summed in a fixed order, before it is passed on.
class ReverseSweep {
 public:
  explicit ReverseSweep(const Graph& graph)
      : graph_(graph),
        values_(evaluate(graph)),
        adjoints_(values_.size()),
        waiting_(values_.size()) {}

  void append_row(NodeId result, Linearisation& rows) {
    found_.clear();
    adjoints_.release();
    pass(result, 1.0);
    while (!queue_.empty()) {
      const NodeId id = queue_.top();
      queue_.pop();
      waiting_[id] = false;
      visit(graph_.nodes()[id], values_[id], adjoints_[id]);
    }
    std::sort(found_.begin(), found_.end(),
              [](const auto& left, const auto& right) { return left.first < right.first; });
    for (const auto& [input, derivative] : found_) {
      rows.inputs.push_back(input);
      rows.derivatives.push_back(derivative);
    }
    rows.values.push_back(values_[result]);
    rows.row_starts.push_back(static_cast<std::int64_t>(rows.inputs.size()));
  }

 private:
  void pass(NodeId id, double share) {
    if (waiting_[id]) {
      adjoints_[id] += share;
    } else if (graph_.nodes()[id].operation != Operation::constant) {
      waiting_[id] = true;
      adjoints_[id] = share;
      queue_.push(id);
    }
  }

  void visit(const Node& node, double value, double adjoint) {
    if (node.operation == Operation::input) {
      found_.emplace_back(node.first, adjoint);
    } else if (node.operation == Operation::formula) {
      visit_formula(node, adjoint);
    } else {
      pass_back(node, graph_, values_.data(), value, adjoint,
                [this](NodeId id, double share) { pass(id, share); });
    }
  }

  // The formula's nodes come in the order in which the sweep would meet them if written out.
  void visit_formula(const Node& call, double adjoint) {
    const Graph& formula = graph_.formula(call.second);
    const auto arguments = static_cast<NodeId>(formula.inputs().size());
    evaluate_formula(call, graph_, values_.data(), inner_values_);
    inner_adjoints_.assign(inner_values_.size(), std::nullopt);
    inner_adjoints_.back() = adjoint;
    const auto pass_inside = [&](NodeId id, double share) {
      if (id < arguments) {
        pass(graph_.terms()[call.first + id].node, share);
      } else {
        std::optional<double>& sum = inner_adjoints_[id];
        sum = sum ? *sum + share : share;
      }
    };
    for (auto id = static_cast<NodeId>(inner_values_.size()) - 1; id >= arguments; --id) {
      if (const std::optional<double> own = inner_adjoints_[id]) {
        pass_back(formula.nodes()[id], formula, inner_values_.data(), inner_values_[id], *own,
                  pass_inside);
      }
    }
  }

  const Graph& graph_;
  std::vector<double> values_;
  Adjoints adjoints_;
  std::vector<bool> waiting_;
  std::vector<double> inner_values_;
  std::vector<std::optional<double>> inner_adjoints_;
  std::priority_queue<NodeId> queue_;
  std::vector<std::pair<InputId, double>> found_;
};

}  // namespace

std::vector<double> evaluate(const Graph& graph) {
  std::vector<double> values(graph.nodes().size());
  std::vector<double> inner;
  for (std::size_t id = 0; id < values.size(); ++id) {
    const Node node = graph.nodes()[id];
    if (node.operation == Operation::formula) {
      evaluate_formula(node, graph, values.data(), inner);
      values[id] = inner.back();
    } else {
      values[id] = value_of(node, graph, values.data());
    }
  }
  return values;
}

Linearisation linearise(const Graph& graph, const std::vector<NodeId>& nodes) {
  ReverseSweep sweep(graph);
  Linearisation rows;
  rows.row_starts.push_back(0);
  for (const NodeId node : nodes) {
    graph.require_node(node);
    sweep.append_row(node, rows);
  }
  return rows;
}

}  // namespace masscal
