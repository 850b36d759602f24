#include <pybind11/stl.h>

#include "fields.hpp"
#include "graph_data.hpp"
#include "job_data.hpp"
#include "linalg_arrays.hpp"
#include "results/analyses.hpp"
#include "submodule.hpp"

namespace py = pybind11;

namespace masscal::bindings {
namespace {

Solver to_solver(bool svd) { return svd ? Solver::svd : Solver::qr; }

// From (x, y, u_x, u_y, correlation, covariance, factor). One number serves every point.
Points to_points(const py::tuple& given) {
  Points points;
  points.x = Floats(given[0], "x").vector();
  points.y = Floats(given[1], "y").vector();
  const auto column = [&](py::handle values, const char* name) -> Vector {
    if (values.is_none()) {
      return {};
    }
    const Floats array(values, name);
    if (array.dimensions() == 0) {
      return Vector::Constant(points.x.size(), *array.data());
    }
    if (array.size(0) == 0 && points.x.size() > 0) {
      array.reject_shape("one number, or one for each point");
    }
    return array.vector();
  };
  points.u_x = column(given[2], "u_x");
  points.u_y = column(given[3], "u_y");
  points.correlation = column(given[4], "correlation");
  points.covariance = matrix_or_empty(given[5], "covariance");
  points.factor = matrix_or_empty(given[6], "factor");
  return points;
}

// The arrays of the points are views of the core's own, so that a large fit is not copied.
py::tuple curve(const py::tuple& given, Index degree, bool rescale, bool svd) {
  using Kept = std::pair<Points, Curve>;
  auto kept = std::make_unique<Kept>(to_points(given), Curve{});
  const Points& points = kept->first;
  Curve& found = kept->second;
  const py::capsule owner(kept.release(), [](void* held) { delete static_cast<Kept*>(held); });
  {
    const py::gil_scoped_release released;
    found = fit_curve(points, {degree, rescale, to_solver(svd)});
  }
  const RegressionFit& fit = found.fit;
  const auto pairs = [&](const Vector& values) {
    return read_only(values.data(), 2, 2, points.x.size(), owner);
  };
  const auto if_given = [&](const auto& values) {
    return values.size() > 0 ? read_only(values, owner) : py::none();
  };
  py::tuple second;
  if (fit.second_minimum) {
    second = py::make_tuple(
        py::make_tuple(read_only(found.second_coefficients), fit.second_minimum->chi2),
        py::tuple(py::cast(found.warnings)));
  }
  py::tuple figures = py::make_tuple(
      read_only(found.coefficients), read_only(found.covariance), fit.chi2, fit.dof,
      found.variance_factor, fit.iterations, read_only(fit.normalised, owner), pairs(fit.errors),
      pairs(fit.u),
      py::make_tuple(found.series.low, found.series.high, read_only(found.series.coefficients),
                     read_only(found.series.covariance)),
      py::make_tuple(if_given(points.x), if_given(points.y), if_given(points.u_x),
                     if_given(points.u_y), if_given(points.correlation),
                     if_given(points.covariance), if_given(points.factor)));
  return py::make_tuple(std::move(figures), std::move(second));
}

py::tuple use_curve(const py::tuple& given, py::handle values, py::handle u, bool inverse) {
  const Chebyshev series{given[0].cast<double>(), given[1].cast<double>(),
                         Floats(given[2], "coefficients").vector(),
                         Floats(given[3], "covariance").matrix()};
  const Vector at = Floats(values, inverse ? "y" : "x").vector();
  const Vector u_at = Floats(u, "u").vector();
  const CurveValues found = inverse ? invert(series, at, u_at) : evaluate(series, at, u_at);
  return py::make_tuple(read_only(found.values), read_only(found.u), read_only(found.own_u),
                        read_only(found.sensitivities));
}

// The linearised model takes many fits, so it is made only when the third element is called.
py::tuple trials(const Model& model, const TrialMap& map, std::uint64_t seed, bool accelerate) {
  return py::make_tuple(Simulation(model, seed, {}, map, accelerate), to_graph_data(model),
                        py::cpp_function([model, map] { return LinearModel(model, map); }));
}

// The regression as posed and as solved, for the numpy reference.
py::dict regression_of(const AerostaticResult& self) {
  const Aerostatic& found = self.found;
  const Regression& problem = found.regression;
  py::dict fields;
  fields["design"] = read_only(found.design);
  fields["columns"] = found.columns;
  fields["values"] = read_only(problem.values);
  fields["row_starts"] = problem.row_starts;
  fields["blocks"] = read_only(problem.covariance.blocks);
  fields["block_sizes"] = problem.covariance.block_sizes;
  fields["factor"] = read_only(problem.covariance.factor);
  fields["estimate"] = read_only(found.fit.estimate);
  fields["covariance"] = read_only(found.fit.covariance);
  return fields;
}

std::unique_ptr<AerostaticResult> weigh(py::handle given, bool svd) {
  Job job = to_job(given);
  const py::gil_scoped_release released;
  return std::make_unique<AerostaticResult>(std::move(job), to_solver(svd));
}

// Takes a masscal.regression.Hydrostatic for each weight.
void compare_with(AerostaticResult& self, const py::list& rows) {
  std::vector<IndependentValues> independent;
  for (const py::handle row : rows) {
    const auto cell = [&](const char* name) { return row.attr(name).cast<Cell>(); };
    independent.push_back({{cell("correction_mg"), cell("u_correction_mg")},
                           {cell("volume_cm3"), cell("u_volume_cm3")}});
  }
  self.assessment = assess(self.job, self.found, independent);
}

void bind(py::module_& module) {
  module.def("fit_curve", curve);
  module.def("use_curve", use_curve);
  module.def("curve_trials", [](const py::tuple& given, Index degree, bool rescale,
                                std::uint64_t seed, bool accelerate) {
    auto [model, map] = curve_trials(to_points(given), {degree, rescale});
    return trials(model, map, seed, accelerate);
  });
  bind_result<AerostaticResult>(module, "Solution")
      .def("compare_with", compare_with)
      .def("warnings", [](const AerostaticResult& self) { return to_python(self.found.warnings); })
      .def("regression", regression_of);
  module.def("aerostatic", weigh);
  module.def("aerostatic_trials", [](py::handle job, std::uint64_t seed, bool accelerate) {
    const Aerostatic found = aerostatic(to_job(job));
    return trials(found.model, aerostatic_trials(found), seed, accelerate);
  });
}

const Submodule registration("regression", bind);

}  // namespace
}  // namespace masscal::bindings
