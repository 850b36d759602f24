// A measurement model as an expression graph from input quantities to outputs.
//
// One graph gives the value, the Jacobian and the Monte Carlo trials, so the two uncertainty
// methods cannot describe different models. An input that several results share is one node, which
// is all that their correlation needs. Nodes refer only to earlier nodes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>
#include <memory>
#include <string>
#include <unordered_set>
#include <vector>

namespace masscal {

using NodeId = std::int32_t;
using InputId = std::int32_t;

// The distributions of JCGM 101, clause 6.4.
enum class Distribution : std::uint8_t {
  normal,
  rectangular,
  triangular,
  trapezoidal,
  curvilinear_trapezoid,
  arcsine,
  student_t,
  exponential,
};

struct Input {
  std::string name;    // unique in the graph; with the seed, it selects the random stream
  std::string source;  // the line of the uncertainty budget that this input belongs to
  double value = 0.0;
  // The standard uncertainty; 0 for an exactly known input. It is the standard deviation of every
  // distribution but student_t, where it is the scale s/√n.
  double u = 0.0;
  Distribution distribution = Distribution::normal;
  // From 0 to 1. For trapezoidal, the top's width over the base's; for curvilinear_trapezoid, the
  // half-width's own half-width over the half-width. Other distributions ignore it.
  double shape = 0.0;
  // The degrees of freedom of u. Only student_t and a pool draw with them, and need a finite
  // number.
  double dof = std::numeric_limits<double>::infinity();
  // Normal inputs with the same number here, from 0 on, rest on one estimated deviation and have
  // the same dof. A trial multiplies all their errors by one √(dof/χ²), so each is t with the scale
  // u.
  std::int32_t pool = -1;
};

// Inputs with a joint distribution. An input belongs to one group at most. Monte Carlo draws a
// group of normal inputs as multivariate normal, and a group of student_t inputs of equal dof as
// multivariate t (JCGM 102, 5.3.2). It refuses other groups: a matrix does not determine them.
struct CorrelatedGroup {
  std::vector<InputId> members;
  std::vector<double> correlation;  // members × members; positive semi-definite
};

// The numbers are part of a model's fingerprint, so a new operation goes just before `formula`.
enum class Operation : std::uint8_t {
  constant,  // `constant`
  input,     // inputs()[first]
  linear,    // `constant`, to which terms()[first], …, terms()[second − 1] are added in turn
  add,
  subtract,
  multiply,
  divide,
  negate,
  square_root,
  exponential,
  logarithm,
  absolute,
  sine,  // sine and cosine are NaN beyond a million radians
  cosine,
  hyperbolic_tangent,
  arctangent,  // the angle of the point (second, first), above −π and at most π
  maximum,     // NaN if either operand is
  // Formula number `second` of the graph, applied to the nodes of terms()[first] and those after
  // it. Only evaluate() and linearise() know it; see Graph::call().
  formula,
};

// How many of `first` and `second` are nodes: 0 for constant, input, linear and formula.
int operand_count(Operation operation) noexcept;

struct Node {
  Operation operation = Operation::constant;
  std::int32_t first = 0;
  std::int32_t second = 0;
  double constant = 0.0;
};

struct Term {
  double coefficient = 0.0;
  NodeId node = 0;
};

// A graph's nodes in 9 bytes each, since nearly all have either operands or a constant.
class NodeList {
 public:
  struct Iterator {
    const NodeList* list;
    std::size_t at;
    Node operator*() const { return (*list)[at]; }
    void operator++() { ++at; }
    bool operator!=(const Iterator& other) const { return at != other.at; }
  };

  void reserve(std::size_t count);
  void push_back(const Node& node);
  [[nodiscard]] std::size_t size() const noexcept { return codes_.size(); }
  [[nodiscard]] Iterator begin() const noexcept { return {this, 0}; }
  [[nodiscard]] Iterator end() const noexcept { return {this, size()}; }
  [[nodiscard]] std::vector<Node> unpacked() const;

  Node operator[](std::size_t at) const {
    if (codes_[at] == stored_whole) {
      return whole_[words_[at].first];
    }
    Node node{static_cast<Operation>(codes_[at])};
    if (node.operation == Operation::constant) {
      std::memcpy(&node.constant, &words_[at], sizeof node.constant);
    } else {
      node.first = words_[at].first;
      node.second = words_[at].second;
    }
    return node;
  }

 private:
  struct Word {
    std::int32_t first;
    std::int32_t second;
  };
  static constexpr std::uint8_t stored_whole = 255;

  std::vector<std::uint8_t> codes_;
  std::vector<Word> words_;
  std::vector<Node> whole_;
};

class Graph;

// A node with arithmetic. It is valid while its graph lives and stays where it is.
struct Quantity {
  Graph* graph = nullptr;
  NodeId node = 0;
};

class Graph {
 public:
  Graph() = default;
  // A graph from the parts that another one's accessors gave. Everything is checked.
  Graph(const std::vector<Node>& nodes, std::vector<Term> terms, std::vector<Input> inputs,
        std::vector<CorrelatedGroup> groups);

  // Makes room, for a caller that knows about how large the graph will be.
  void reserve(std::size_t nodes, std::size_t terms, std::size_t inputs);

  Quantity constant(double value);
  Quantity input(Input input);
  Quantity linear(const std::vector<Term>& terms, double constant = 0.0);
  Quantity apply(Operation operation, NodeId first, NodeId second = 0);
  // One node for a whole formula, which saves most of the memory of a job with many readings.
  // `formula` is a graph whose first nodes are its inputs, one for each argument, whose last node
  // is its result, and which has no linear node and no formula. The value and the derivatives have
  // the same bits as if its nodes stood here.
  Quantity call(const std::shared_ptr<const Graph>& formula, const std::vector<NodeId>& arguments);
  // The same graph with the nodes of each formula in its place, as Monte Carlo and the numpy
  // reference need it. `nodes` are changed to their numbers in that graph.
  [[nodiscard]] Graph written_out(std::vector<NodeId>& nodes) const;

  // Refuses a matrix that no set of quantities can have as its correlations.
  void correlate(CorrelatedGroup group);
  // Gives an input another distribution of the same value and standard uncertainty.
  void set_distribution(InputId input, Distribution distribution, double shape, double dof,
                        std::int32_t pool = -1);
  void set_uncertainty(InputId input, double u);
  // Refuses a number that is not a node of this graph.
  void require_node(NodeId node) const;

  [[nodiscard]] const NodeList& nodes() const noexcept { return nodes_; }
  [[nodiscard]] const Graph& formula(std::int32_t number) const { return *formulas_[number]; }
  [[nodiscard]] const std::vector<Term>& terms() const noexcept { return terms_; }
  [[nodiscard]] const std::vector<Input>& inputs() const noexcept { return inputs_; }
  [[nodiscard]] const std::vector<CorrelatedGroup>& groups() const noexcept { return groups_; }

 private:
  Quantity append(const Node& node);
  InputId add_input(Input input);
  InputId& slot_of(const std::string& name);
  void index_names(std::size_t inputs);
  Input& input_at(InputId input);
  void check(const Node& node, std::size_t position) const;

  std::vector<InputId> by_name_;  // a hash table of the inputs; −1 is a free place
  std::vector<std::shared_ptr<const Graph>> formulas_;
  std::unordered_set<InputId> correlated_;
  NodeList nodes_;
  std::vector<Term> terms_;
  std::vector<Input> inputs_;
  std::vector<CorrelatedGroup> groups_;
};

Quantity operator+(Quantity left, Quantity right);
Quantity operator-(Quantity left, Quantity right);
Quantity operator*(Quantity left, Quantity right);
Quantity operator/(Quantity left, Quantity right);
Quantity operator+(Quantity left, double right);
Quantity operator-(Quantity left, double right);
Quantity operator*(Quantity left, double right);
Quantity operator/(Quantity left, double right);
Quantity operator+(double left, Quantity right);
Quantity operator-(double left, Quantity right);
Quantity operator*(double left, Quantity right);
Quantity operator/(double left, Quantity right);
Quantity operator-(Quantity operand);
Quantity sqrt(Quantity operand);
Quantity exp(Quantity operand);
Quantity log(Quantity operand);
Quantity abs(Quantity operand);
Quantity sin(Quantity operand);
Quantity cos(Quantity operand);

// For each input that is drawn as t, the first of the inputs that share its χ²; for the others, −1.
std::vector<InputId> chi_squared_leaders(const Graph& graph);

// A graph and the nodes that are its results.
struct Model {
  Graph graph;
  std::vector<NodeId> outputs;
};

// The value of every node, with each input at its value. A node outside its domain is not finite.
std::vector<double> evaluate(const Graph& graph);

// Values and first derivatives of some nodes. Row i of the Jacobian is stored in
// [row_starts[i], row_starts[i + 1]) and lists, in rising order, the inputs that node i depends on.
struct Linearisation {
  std::vector<double> values;
  std::vector<std::int64_t> row_starts;
  std::vector<InputId> inputs;
  std::vector<double> derivatives;
};

// Exact derivatives in reverse mode. A row costs only as much as the nodes that it depends on.
Linearisation linearise(const Graph& graph, const std::vector<NodeId>& nodes);

}  // namespace masscal
