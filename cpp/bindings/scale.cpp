#include "results/scale.hpp"

#include <pybind11/stl.h>

#include "fields.hpp"
#include "linalg_arrays.hpp"
#include "submodule.hpp"

namespace py = pybind11;

namespace masscal::bindings {
namespace {

// One number becomes a 1 × 1 matrix, and a vector a column.
Matrix to_matrix(py::handle values, const char* name) {
  const Floats array(values, name);
  if (array.dimensions() == 0) {
    return Matrix::Constant(1, 1, *array.data());
  }
  return array.dimensions() == 1 ? Matrix(array.vector()) : array.matrix();
}

ScaleModel::Given if_given(py::handle values, const char* name) {
  return values.is_none() ? ScaleModel::Given() : to_matrix(values, name);
}

Scale to_scale(py::handle design, const py::dict& given) {
  ScaleModel model;
  model.design = Floats(design, "design").matrix();
  model.each([&](const char* name, auto& target) {
    using Target = std::decay_t<decltype(target)>;
    if constexpr (std::is_arithmetic_v<Target>) {
      target = py::cast<Target>(given[name]);
    } else {
      target = if_given(given[name], name);
    }
  });
  const py::gil_scoped_release released;
  return Scale(model);
}

// From a masscal.regression.TypeA.
TypeA to_type_a(py::handle given) {
  TypeA known;
  TypeA::each(known, [&](const char* name, TypeA::Known& target) {
    const py::object value = given.attr(name);
    target = value.is_none() ? TypeA::Known() : py::float_(value).cast<double>();
  });
  return known;
}

std::unique_ptr<ScaleResult> evaluate(const Scale& self, const py::tuple& given, py::handle type_a,
                                      const std::vector<std::string>& names) {
  const ScaleReadings readings{to_matrix(given[0], "y"), to_matrix(given[1], "x"),
                               if_given(given[2], "influence_values_y"),
                               if_given(given[3], "influence_values_x")};
  const TypeA known = to_type_a(type_a);
  const py::gil_scoped_release released;
  return std::make_unique<ScaleResult>(self.evaluate(readings, known), 0.95, names);
}

void bind(py::module_& module) {
  bind_result<ScalePlanResult>(module, "Plan");
  bind_result<ScaleResult>(module, "Fit");
  py::class_<Scale>(module, "Scale")
      .def(py::init(&to_scale))
      .def("covariance", [](const Scale& self, double y, double x,
                            double xy) { return read_only(self.covariance({y, x, xy})); })
      .def("plan",
           [](const Scale& self, py::handle known, Index replicates) {
             return std::make_unique<ScalePlanResult>(self.plan(to_type_a(known), replicates));
           })
      .def("variance_components",
           [](const Scale& self, py::handle y, py::handle x) {
             const auto [found, dof] =
                 self.variance_components(to_matrix(y, "y"), to_matrix(x, "x"));
             return py::make_tuple(found.y, found.x, found.xy, dof);
           })
      .def("evaluate", evaluate);
  module.def("check_type_a", [](py::handle known) { to_type_a(known).check(); });
  module.def("expanded_u", [](py::handle u, py::handle dof, double coverage) {
    const Vector values = Floats(u, "u").vector();
    const Vector own = Floats(dof, "dof").vector();
    if (values.size() != own.size()) {
      reject("each uncertainty needs its degrees of freedom");
    }
    return read_only(expanded_uncertainties(values, own, coverage));
  });
}

const Submodule registration("scale", bind);

}  // namespace
}  // namespace masscal::bindings
