#include "montecarlo/program.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <utility>

#include "masscal/error.hpp"
#include "model/correlation.hpp"
#include "montecarlo/air_pattern.hpp"
#include "montecarlo/words.hpp"

namespace masscal::montecarlo {
namespace {

using SlotId = std::int32_t;
constexpr SlotId no_slot = -1;
// So many normal inputs are drawn together, ahead of their use. More would crowd L1.
constexpr std::size_t normals_together = 32;

Code function_code(Operation operation) {
  return static_cast<Code>(static_cast<int>(Code::square_root) + static_cast<int>(operation) -
                           static_cast<int>(Operation::square_root));
}

// The draw of a variate with mean 0 and standard deviation (for t, scale) 1.
Instruction standard_draw(const Input& input) {
  const auto draw = [](Code code, double p, double q = 0.0) {
    Instruction step;
    step.code = code;
    step.p = p;
    step.q = q;
    return step;
  };
  const double shape = input.distribution == Distribution::triangular ? 0.0 : input.shape;
  switch (input.distribution) {
    case Distribution::normal:
      break;
    case Distribution::rectangular:
      return draw(Code::draw_rectangular, 0.0, 1.0);
    case Distribution::triangular:
    case Distribution::trapezoidal: {
      const double size = std::sqrt(1.5 / (1.0 + shape * shape));
      return draw(Code::draw_trapezoidal, (1.0 + shape) * size, (1.0 - shape) * size);
    }
    case Distribution::curvilinear_trapezoid: {
      const double size = 3.0 / std::sqrt(3.0 + shape * shape);
      return draw(Code::draw_curvilinear, size, shape * size);
    }
    case Distribution::arcsine:
      return draw(Code::draw_arcsine, std::sqrt(2.0));
    case Distribution::student_t:
      return draw(Code::draw_student_t, input.dof);
    case Distribution::exponential:
      return draw(Code::draw_exponential, 0.0);
  }
  return draw(Code::draw_normal, 0.0, 1.0);
}

bool scales_itself(const Instruction& draw) { return draw.code <= Code::draw_rectangular; }

struct SharedFactor {
  SlotId slot = no_slot;
  std::int32_t uses = 0;  // those still to come
};

class Compiler {
 public:
  explicit Compiler(const Model& model)
      : graph_(model.graph),
        nodes_(graph_.nodes()),
        values_(evaluate(graph_)),
        varies_(nodes_.size()),
        fused_(nodes_.size()),
        uses_(nodes_.size()),
        slot_of_(nodes_.size(), no_slot),
        node_of_input_(graph_.inputs().size(), -1),
        leaders_(chi_squared_leaders(graph_)) {
    for (const CorrelatedGroup& group : graph_.groups()) {
      for (const InputId member : group.members) {
        group_of_[member] = &group;
      }
    }
    find_varying();
    const std::vector<NodeId> order = schedule(model.outputs);
    fuse(order);
    for (const NodeId id : order) {
      if (const Node node = nodes_[id]; node.operation == Operation::input) {
        if (leaders_[node.first] >= 0) {
          ++factors_[leaders_[node.first]].uses;
        }
        if (graph_.inputs()[node.first].distribution == Distribution::normal &&
            group_of_.count(node.first) == 0) {
          normals_.push_back(id);
        }
      }
    }
    for (std::size_t next = 0; next < order.size();) {
      next += emit(order.data() + next, order.size() - next);
    }
    for (const NodeId output : model.outputs) {
      program_.output_slots.push_back(varies_[output] ? slot_of_[output] : constant_output(output));
    }
    count_normals_in_a_row();
  }

  Program take() { return std::move(program_); }

 private:
  [[nodiscard]] const AirNodes* air_at(NodeId id) const {
    const auto found = nodes_[id].operation == Operation::divide ? air_.find(id) : air_.end();
    return found == air_.end() ? nullptr : &found->second;
  }

  [[nodiscard]] bool is_link(NodeId id) const {
    const Operation operation = nodes_[id].operation;
    return operation >= Operation::add && operation <= Operation::negate && air_at(id) == nullptr;
  }

  template <class Visit>
  void for_operands(NodeId id, Visit visit) const {
    const Node& node = nodes_[id];
    if (const AirNodes* air = air_at(id)) {
      std::for_each(air->operands.rbegin(), air->operands.rend(), visit);
      return;
    }
    if (node.operation == Operation::linear) {
      for (auto term = node.second; term-- > node.first;) {
        visit(graph_.terms()[term].node);
      }
    }
    for (int operand = operand_count(node.operation); operand > 0; --operand) {
      visit(operand == 2 ? node.second : node.first);
    }
  }

  void find_varying() {
    for (NodeId id = 0; static_cast<std::size_t>(id) < nodes_.size(); ++id) {
      bool varies = false;
      for_operands(id, [&](NodeId operand) { varies = varies || varies_[operand]; });
      if (nodes_[id].operation == Operation::input) {
        node_of_input_[nodes_[id].first] = id;
        varies = graph_.inputs()[nodes_[id].first].u != 0.0;
      }
      varies_[id] = varies;
    }
  }

  // Depth first, so that a value is made just before it is used and few slots are live.
  std::vector<NodeId> schedule(const std::vector<NodeId>& outputs) {
    std::vector<NodeId> order;
    std::vector<bool> opened(nodes_.size());
    std::vector<NodeId> stack(outputs.rbegin(), outputs.rend());
    while (!stack.empty()) {
      const NodeId id = stack.back();
      stack.pop_back();
      if (id < 0) {
        order.push_back(-1 - id);
        continue;
      }
      ++uses_[id];
      if (varies_[id] && !opened[id]) {
        opened[id] = true;
        if (const std::optional<AirNodes> air = match_air_density(nodes_, id)) {
          air_.emplace(id, *air);
        }
        stack.push_back(-1 - id);  // comes up again when its operands are done
        for_operands(id, [&](NodeId operand) { stack.push_back(operand); });
      }
    }
    return order;
  }

  // Marks the operations that run inside their only user's instruction.
  void fuse(const std::vector<NodeId>& order) {
    std::vector<bool> has_two_links(nodes_.size());
    for (const NodeId id : order) {
      if (is_link(id)) {
        for_operands(id, [&](NodeId operand) {
          if (!has_two_links[id] && !has_two_links[operand] && varies_[operand] &&
              uses_[operand] == 1 && is_link(operand)) {
            fused_[operand] = true;
            has_two_links[id] = true;
          }
        });
      }
    }
  }

  SlotId allocate() {
    if (free_.empty()) {
      return program_.slot_count++;
    }
    const SlotId slot = free_.back();
    free_.pop_back();
    return slot;
  }

  // The slot of an operand. After its last use the slot is free, even for the user's own result.
  SlotId consume(NodeId id) {
    if (--uses_[id] == 0) {
      free_.push_back(slot_of_[id]);
    }
    return slot_of_[id];
  }

  SlotId push(Instruction step) {
    step.target = allocate();
    program_.instructions.push_back(step);
    return step.target;
  }

  SlotId constant_output(NodeId id) {
    Instruction fill;
    fill.p = values_[id];
    return push(fill);
  }

  // Emits the node at `next`, perhaps with some that follow, and returns their number.
  std::size_t emit(const NodeId* next, std::size_t remaining) {
    const NodeId id = *next;
    const Node& node = nodes_[id];
    if (node.operation == Operation::linear) {
      return emit_linear(next, remaining);
    }
    if (node.operation == Operation::input) {
      emit_input(id);
    } else if (const AirNodes* air = air_at(id)) {
      emit_air(id, *air);
    } else if (!is_link(id)) {
      emit_function(id);
    } else if (!fused_[id]) {
      emit_chain(id);
    }
    return 1;
  }

  // Puts each constant operand in a slot, before the other operands give up their own. The first
  // few values keep their slots, since a job repeats the same formula for every reading.
  void fill_constants(NodeId id) {
    constexpr std::size_t most_kept = 4;
    for_operands(id, [&](NodeId operand) {
      if (!varies_[operand]) {
        uses_[operand] = 0;
      }
    });
    for_operands(id, [&](NodeId operand) {
      if (varies_[operand] || uses_[operand]++ > 0) {
        return;
      }
      const std::uint64_t value = elementary::bits(values_[operand]);
      const auto kept = kept_constants_.find(value);
      slot_of_[operand] = kept != kept_constants_.end() ? kept->second : constant_output(operand);
      if (kept != kept_constants_.end() || kept_constants_.size() < most_kept) {
        kept_constants_[value] = slot_of_[operand];
        ++uses_[operand];
      }
    });
  }

  void emit_air(NodeId id, const AirNodes& air) {
    fill_constants(id);
    Instruction step;
    step.code = air.is_dew_point ? Code::air_by_dew_point : Code::air_by_humidity;
    step.a = next_listed_slot();
    step.p = air.water_molar_mass;
    step.q = air.gas_constant;
    for (const NodeId operand : air.operands) {
      program_.slots.push_back(consume(operand));
    }
    slot_of_[id] = push(step);
  }

  void emit_function(NodeId id) {
    const Node& node = nodes_[id];
    fill_constants(id);
    Instruction step;
    step.code = function_code(node.operation);
    step.a = consume(node.first);
    if (operand_count(node.operation) == 2) {
      step.b = consume(node.second);
    }
    slot_of_[id] = push(step);
  }

  // The operand that a link continues from: a fused one, or else one that varies.
  [[nodiscard]] bool continues_from_second(const Node& node) const {
    return operand_count(node.operation) == 2 && (fused_[node.second] || !varies_[node.first]);
  }

  [[nodiscard]] NodeId running_operand(NodeId id) const {
    return continues_from_second(nodes_[id]) ? nodes_[id].second : nodes_[id].first;
  }

  Link link(NodeId id, SlotId& slot, double& number) {
    const Node& node = nodes_[id];
    if (node.operation == Operation::negate) {
      number = -1.0;
      return Link::times_number;
    }
    const bool swapped = continues_from_second(node);
    const NodeId other = swapped ? node.first : node.second;
    const bool varies = varies_[other];
    slot = varies ? consume(other) : slot_of_one;
    number = values_[other];
    switch (node.operation) {
      case Operation::add:
        return varies ? Link::plus_slot : Link::plus_number;
      case Operation::multiply:
        return varies ? Link::times_slot : Link::times_number;
      case Operation::subtract:
        if (swapped) {
          return varies ? Link::slot_minus : Link::number_minus;
        }
        number = -number;
        return varies ? Link::minus_slot : Link::plus_number;
      default:
        if (swapped) {
          return varies ? Link::slot_over : Link::number_over;
        }
        return varies ? Link::over_slot : Link::over_number;
    }
  }

  void emit_chain(NodeId id) {
    const NodeId inner = fused_[running_operand(id)] ? running_operand(id) : id;
    Instruction step;
    step.code = Code::chain;
    step.a = consume(running_operand(inner));
    step.first = link(inner, step.b, step.p);
    if (inner != id) {
      step.second = link(id, step.c, step.q);
    }
    slot_of_[id] = push(step);
  }

  [[nodiscard]] bool same_operands(const Node& left, const Node& right) const {
    const auto terms = graph_.terms().begin();
    return right.operation == Operation::linear &&
           std::equal(terms + left.first, terms + left.second, terms + right.first,
                      terms + right.second,
                      [](const Term& a, const Term& b) { return a.node == b.node; });
  }

  [[nodiscard]] std::int32_t next_listed_slot() const {
    constexpr std::size_t limit = std::numeric_limits<std::int32_t>::max();
    if (std::max(program_.slots.size(), program_.numbers.size()) > limit) {
      reject("the model is too large");
    }
    return static_cast<std::int32_t>(program_.slots.size());
  }

  // Starts a linear instruction. The caller adds its targets, operands, constants and coefficients.
  void open_linear(std::size_t rows, std::size_t terms) {
    Instruction step;
    step.code = Code::linear;
    step.rows = static_cast<std::uint8_t>(rows);
    step.a = next_listed_slot();
    step.b = static_cast<std::int32_t>(terms);
    step.c = static_cast<std::int32_t>(program_.numbers.size());
    program_.instructions.push_back(step);
  }

  std::size_t emit_linear(const NodeId* next, std::size_t remaining) {
    const Node& leader = nodes_[*next];
    std::size_t rows = 1;
    while (rows < std::min<std::size_t>(4, remaining) &&
           same_operands(leader, nodes_[next[rows]])) {
      ++rows;
    }
    rows = rows == 3 ? 2 : rows;
    open_linear(rows, leader.second - leader.first);
    const std::size_t targets = program_.slots.size();
    for (std::size_t row = 0; row < rows; ++row) {
      program_.slots.push_back(no_slot);
      program_.numbers.push_back(nodes_[next[row]].constant);
    }
    for (auto term = 0; term < leader.second - leader.first; ++term) {
      const NodeId operand = graph_.terms()[leader.first + term].node;
      program_.slots.push_back(varies_[operand] ? slot_of_[operand] : slot_of_one);
      for (std::size_t row = 0; row < rows; ++row) {
        const double coefficient = graph_.terms()[nodes_[next[row]].first + term].coefficient;
        program_.numbers.push_back(varies_[operand] ? coefficient : coefficient * values_[operand]);
        if (varies_[operand]) {
          consume(operand);
        }
      }
    }
    if (rows == 1 && remaining >= 3 && add_product(next[0], next[1], next[2])) {
      program_.slots[targets] = slot_of_[next[2]] = allocate();
      return 3;
    }
    for (std::size_t row = 0; row < rows; ++row) {
      program_.slots[targets + row] = slot_of_[next[row]] = allocate();
    }
    return rows;
  }

  // Extends the instruction of `linear` to `sum`, if that is slot + slot × `linear`.
  bool add_product(NodeId linear, NodeId product, NodeId sum) {
    if (uses_[linear] != 1 || !fused_[product] ||
        nodes_[product].operation != Operation::multiply ||
        nodes_[sum].operation != Operation::add) {
      return false;
    }
    const auto varying_beside = [&](NodeId operand, const Node& node) {
      const NodeId other = node.first == operand ? node.second : node.first;
      return (node.first == operand || node.second == operand) && varies_[other] ? other : -1;
    };
    const NodeId summand = varying_beside(product, nodes_[sum]);
    const NodeId factor = varying_beside(linear, nodes_[product]);
    if (summand < 0 || factor < 0) {
      return false;
    }
    program_.instructions.back().code = Code::linear_product;
    program_.slots.push_back(consume(summand));
    program_.slots.push_back(consume(factor));
    return true;
  }

  // A draw may read two streams; the second has the next key.
  SlotId emit_draw(Instruction draw, std::uint64_t key) {
    draw.a = static_cast<std::int32_t>(program_.stream_keys.size());
    for (std::size_t k = 0; k < streams_of(draw.code); ++k) {
      program_.stream_keys.push_back(key + k);
    }
    return push(draw);
  }

  // Turns the variate in `slot` into value + variate × (the number u, or the slot `factor`).
  void emit_scaling(SlotId slot, double value, double u, SlotId factor = no_slot) {
    const bool by_slot = factor != no_slot;
    program_.instructions.push_back({Code::chain, by_slot ? Link::times_slot : Link::times_number,
                                     Link::plus_number, 0, slot, slot,
                                     by_slot ? factor : slot_of_one, slot_of_one, u, value});
  }

  // Multiplies the deviation in `slot` by the √(dof/χ²) that an input shares with others, and adds
  // the input's value. The factor is drawn at its first use, and its slot is free after the last.
  void emit_shared_factor(SlotId slot, InputId input) {
    const Input& leader = graph_.inputs()[leaders_[input]];
    SharedFactor& factor = factors_.at(leaders_[input]);
    if (factor.slot == no_slot) {
      Instruction draw;
      draw.code = Code::draw_t_factor;
      draw.p = leader.dof;
      factor.slot = emit_draw(draw, key_of(leader.name) + 2);
    }
    emit_scaling(slot, graph_.inputs()[input].value, 0.0, factor.slot);
    if (--factor.uses == 0) {
      free_.push_back(factor.slot);
    }
  }

  void emit_input(NodeId id) {
    if (const auto group = group_of_.find(nodes_[id].first); group != group_of_.end()) {
      if (slot_of_[id] == no_slot) {
        emit_group(*group->second);
      }
      return;
    }
    const Input& input = graph_.inputs()[nodes_[id].first];
    if (input.distribution != Distribution::normal) {
      emit_own_draw(id);
    } else if (slot_of_[id] == no_slot) {
      for (std::size_t k = 0; k < normals_together && normals_drawn_ < normals_.size(); ++k) {
        emit_own_draw(normals_[normals_drawn_++]);
      }
    }
    if (input.pool >= 0) {
      emit_shared_factor(slot_of_[id], nodes_[id].first);
    } else if (!scales_itself(standard_draw(input))) {
      emit_scaling(slot_of_[id], input.value, input.u);
    }
  }

  void emit_own_draw(NodeId id) {
    const Input& input = graph_.inputs()[nodes_[id].first];
    Instruction draw = standard_draw(input);
    if (scales_itself(draw)) {
      draw.p = input.pool < 0 ? input.value : 0.0;
      draw.q = input.u;
    }
    slot_of_[id] = emit_draw(draw, key_of(input.name));
  }

  void count_normals_in_a_row() {
    std::uint8_t following = 0;
    for (auto step = program_.instructions.rbegin(); step != program_.instructions.rend(); ++step) {
      if (step->code == Code::draw_normal) {
        step->rows = following = following % std::numeric_limits<std::uint8_t>::max() + 1;
      } else {
        following = 0;
      }
    }
  }

  void emit_group(const CorrelatedGroup& group) {
    const Input& leader = graph_.inputs()[group.members.front()];
    const bool is_t = leader.distribution == Distribution::student_t;
    std::vector<SlotId> variates;
    for (const InputId member : group.members) {
      const Input& input = graph_.inputs()[member];
      if (input.distribution != (is_t ? Distribution::student_t : Distribution::normal) ||
          (is_t && input.dof != leader.dof)) {
        reject("input '" + input.name +
               "' is correlated with others; such inputs must all be normal, or all t with the "
               "same degrees of freedom");
      }
      variates.push_back(emit_draw(standard_draw({}), key_of(input.name)));
    }
    const Matrix factor = correlation_factor(group, graph_.inputs());
    for (Index i = 0; i < factor.rows(); ++i) {
      const Input& input = graph_.inputs()[group.members[i]];
      const NodeId id = node_of_input_[group.members[i]];
      if (id < 0 || !varies_[id] || uses_[id] == 0) {
        continue;
      }
      const bool has_factor = leaders_[group.members[i]] >= 0;
      open_linear(1, (factor.row(i).array() != 0.0).count());
      program_.slots.push_back(slot_of_[id] = allocate());
      program_.numbers.push_back(has_factor ? 0.0 : input.value);
      for (Index j = 0; j < factor.cols(); ++j) {
        if (factor(i, j) != 0.0) {
          program_.slots.push_back(variates[j]);
          program_.numbers.push_back(input.u * factor(i, j));
        }
      }
      if (has_factor) {
        emit_shared_factor(slot_of_[id], group.members[i]);
      }
    }
    free_.insert(free_.end(), variates.begin(), variates.end());
  }

  const Graph& graph_;
  const NodeList& nodes_;
  std::vector<double> values_;
  std::vector<bool> varies_;
  std::vector<bool> fused_;
  std::vector<std::int32_t> uses_;  // those still to come; an output has one that never comes
  std::vector<SlotId> slot_of_;
  std::vector<NodeId> node_of_input_;
  std::vector<InputId> leaders_;
  std::unordered_map<InputId, SharedFactor> factors_;  // by leader
  std::unordered_map<InputId, const CorrelatedGroup*> group_of_;
  std::unordered_map<NodeId, AirNodes> air_;  // by the node of the density
  std::vector<NodeId> normals_;  // the normal inputs outside groups, in the order of their use
  std::size_t normals_drawn_ = 0;
  std::unordered_map<std::uint64_t, SlotId> kept_constants_;  // by the bits of the value
  std::vector<SlotId> free_;
  Program program_;
};

}  // namespace

std::uint64_t key_of(const std::string& name) {
  std::uint64_t key = 0;
  for (const char byte : name) {
    key = mix(key ^ static_cast<unsigned char>(byte));
  }
  return key;
}

Program compile(const Model& model) {
  if (model.outputs.empty()) {
    reject("the model has no output");
  }
  for (const NodeId output : model.outputs) {
    model.graph.require_node(output);
  }
  for (const Node node : model.graph.nodes()) {
    if (node.operation == Operation::formula) {
      reject("a graph must be written out before it is sampled");
    }
  }
  return Compiler(model).take();
}

}  // namespace masscal::montecarlo
