#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include "graph_data.hpp"
#include "masscal/error.hpp"
#include "masscal/first_order.hpp"
#include "model/rounded_correlations.hpp"
#include "names.hpp"
#include "plain_arrays.hpp"
#include "submodule.hpp"

namespace py = pybind11;

namespace masscal::bindings {
namespace {

using plain::Array;
using plain::to_array;
using plain::to_vector;

template <class Value, class Rows, class Row, class Field>
Array<Value> column(const Rows& rows, Field Row::* field) {
  Array<Value> array(static_cast<py::ssize_t>(rows.size()));
  Value* next = array.mutable_data();
  for (const Row& row : rows) {
    *next++ = static_cast<Value>(row.*field);
  }
  return array;
}

py::tuple texts(const std::vector<Input>& inputs, std::string Input::* field) {
  py::tuple result(inputs.size());
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    result[i] = py::str(inputs[i].*field);
  }
  return result;
}

void require_length(const char* name, std::size_t found, std::size_t wanted) {
  if (found != wanted) {
    reject(std::string("the graph's ") + name + " has " + std::to_string(found) + " entries, not " +
           std::to_string(wanted));
  }
}

template <class Value, class Row, class Field>
void fill(std::vector<Row>& rows, Field Row::* field, py::handle data, const char* name) {
  const Array<Value> array(member(data, name));
  require_length(name, array.size(), rows.size());
  const Value* next = array.data();
  for (Row& row : rows) {
    row.*field = static_cast<Field>(*next++);
  }
}

void fill_texts(std::vector<Input>& inputs, std::string Input::* field, py::handle data,
                const char* name) {
  const py::tuple values(member(data, name));
  require_length(name, values.size(), inputs.size());
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    inputs[i].*field = values[i].cast<std::string>();
  }
}

py::tuple repaired(const py::object& matrix, const py::sequence& members) {
  std::vector<std::string> names;
  for (const py::handle name : members) {
    names.push_back(name.cast<std::string>());
  }
  std::vector<double> correlation = to_vector<double>(matrix);
  const std::string warning = repair_rounded_correlations(correlation, names).value_or("");
  return py::make_tuple(to_array(correlation), warning);
}

void bind(py::module_& module) {
  module.def("repair_rounded_correlations", repaired);
  module.def("check", [](py::handle data) { from_graph_data(data); });
  module.def("evaluate",
             [](py::handle data) { return to_array(evaluate(from_graph_data(data).graph)); });
  module.def("first_order", [](py::handle data) {
    const FirstOrder result = first_order(from_graph_data(data));
    const Index size = result.estimate.size();
    return py::make_tuple(Array<double>(size, result.estimate.data()),
                          Array<double>({size, size}, result.covariance.data()),
                          Array<double>(size, result.dof.data()));
  });
  module.def("linearise", [](py::handle data, const py::object& nodes) {
    const Linearisation rows = linearise(from_graph_data(data).graph, to_vector<NodeId>(nodes));
    return py::make_tuple(to_array(rows.values), to_array(rows.row_starts), to_array(rows.inputs),
                          to_array(rows.derivatives));
  });
}

const Submodule registration("model", bind);

}  // namespace

py::object to_graph_data(const Model& model) {
  const Graph& graph = model.graph;
  const auto module = module_named("masscal.arrays.graph");
  py::list groups;
  for (const CorrelatedGroup& group : graph.groups()) {
    const auto size = static_cast<py::ssize_t>(group.members.size());
    groups.append(member(module, "CorrelatedGroup")(
        to_array(group.members), Array<double>({size, size}, group.correlation.data())));
  }
  const py::dict fields;
  const auto put = [&](const char* name, const py::object& value) {
    fields[kept_name(name)] = value;
  };
  put("operations", column<std::uint8_t>(graph.nodes(), &Node::operation));
  put("first", column<NodeId>(graph.nodes(), &Node::first));
  put("second", column<NodeId>(graph.nodes(), &Node::second));
  put("constants", column<double>(graph.nodes(), &Node::constant));
  put("term_coefficients", column<double>(graph.terms(), &Term::coefficient));
  put("term_nodes", column<NodeId>(graph.terms(), &Term::node));
  put("input_names", texts(graph.inputs(), &Input::name));
  put("input_sources", texts(graph.inputs(), &Input::source));
  put("input_values", column<double>(graph.inputs(), &Input::value));
  put("input_u", column<double>(graph.inputs(), &Input::u));
  put("input_distributions", column<std::uint8_t>(graph.inputs(), &Input::distribution));
  put("input_shapes", column<double>(graph.inputs(), &Input::shape));
  put("input_dofs", column<double>(graph.inputs(), &Input::dof));
  put("input_pools", column<std::int32_t>(graph.inputs(), &Input::pool));
  put("groups", py::tuple(groups));
  put("outputs", to_array(model.outputs));
  PyObject* made =
      PyObject_Call(member(module, "GraphData").ptr(), py::tuple().ptr(), fields.ptr());
  if (made == nullptr) {
    throw py::error_already_set();
  }
  return py::reinterpret_steal<py::object>(made);
}

Model from_graph_data(py::handle data) {
  std::vector<Node> nodes(py::len(member(data, "operations")));
  fill<std::uint8_t>(nodes, &Node::operation, data, "operations");
  fill<NodeId>(nodes, &Node::first, data, "first");
  fill<NodeId>(nodes, &Node::second, data, "second");
  fill<double>(nodes, &Node::constant, data, "constants");
  std::vector<Term> terms(py::len(member(data, "term_nodes")));
  fill<double>(terms, &Term::coefficient, data, "term_coefficients");
  fill<NodeId>(terms, &Term::node, data, "term_nodes");
  std::vector<Input> inputs(py::len(member(data, "input_names")));
  fill_texts(inputs, &Input::name, data, "input_names");
  fill_texts(inputs, &Input::source, data, "input_sources");
  fill<double>(inputs, &Input::value, data, "input_values");
  fill<double>(inputs, &Input::u, data, "input_u");
  fill<std::uint8_t>(inputs, &Input::distribution, data, "input_distributions");
  fill<double>(inputs, &Input::shape, data, "input_shapes");
  fill<double>(inputs, &Input::dof, data, "input_dofs");
  fill<std::int32_t>(inputs, &Input::pool, data, "input_pools");
  std::vector<CorrelatedGroup> groups;
  for (const py::handle group : member(data, "groups")) {
    groups.push_back({to_vector<InputId>(member(group, "members")),
                      to_vector<double>(member(group, "correlation"))});
  }
  Model model{Graph(nodes, std::move(terms), std::move(inputs), std::move(groups)),
              to_vector<NodeId>(member(data, "outputs"))};
  for (const NodeId output : model.outputs) {
    model.graph.require_node(output);
  }
  return model;
}

}  // namespace masscal::bindings
