#include <pybind11/eigen.h>
#include <pybind11/stl.h>

#include "fields.hpp"
#include "graph_data.hpp"
#include "job_data.hpp"
#include "masscal/slips.hpp"
#include "results/analyses.hpp"
#include "submodule.hpp"

namespace py = pybind11;

namespace masscal::bindings {
namespace {

Vector diagonal_of(const Covariance& covariance, const Rows& rows) {
  Vector variances = Vector::Zero(static_cast<Index>(rows.nodes.size()));
  if (covariance.factor.cols() > 0) {
    variances = covariance.factor.rowwise().squaredNorm();
  }
  for (const auto& [own, effects] : covariance.local) {
    variances(own) += effects.rowwise().squaredNorm();
  }
  const double* block = covariance.blocks.data();
  Index first = 0;
  for (const Index size : covariance.block_sizes) {
    variances.segment(first, size) += Eigen::Map<const Matrix>(block, size, size).diagonal();
    block += size * size;
    first += size;
  }
  return variances;
}

Vector row_variances(const CalibrationResult& self, bool random_only) {
  const WeighingModel& model = self.found.model;
  const Rows& rows = self.found.rows;
  return diagonal_of(
      random_only
          ? covariance_from(model.is_random, model.graph, rows.linearisation, rows.block_sizes)
          : covariance_of(model.graph, rows.linearisation, rows.block_sizes, rows.joinable),
      rows);
}

// `locate` takes a table and a row, and names their file and line.
void assess_with(CalibrationResult& self, const py::function& locate) {
  self.assessment = assess(self.job, self.found, [&](const Place& place) {
    return locate(place.table, place.row).cast<std::string>();
  });
}

void bind(py::module_& module) {
  py::class_<Rows>(module, "Rows")
      .def_readonly("block_sizes", &Rows::block_sizes)
      .def_readonly("differences", &Rows::differences)
      .def_readonly("joinable", &Rows::joinable)
      .def_readonly("references", &Rows::references)
      .def_readonly("design", &Rows::design)
      .def_property_readonly("values", [](const Rows& self) { return self.linearisation.values; });

  // Beside its fields, it shows what the numpy reference and the traditional recipes start from.
  using Self = const CalibrationResult&;
  bind_result<CalibrationResult>(module, "Solution")
      .def("assess", assess_with)
      .def("budget", &CalibrationResult::budget)
      .def("warnings", [](Self self) { return to_python(self.found.warnings); })
      .def("slips",
           [](Self self, const std::string& method) {
             return to_python(find_slips(self.job, named<Method>(method, "method"), self.found));
           })
      .def("row_nodes",
           [](Self self) {
             std::vector<NodeId> nodes;
             model_of(self.found, &nodes);
             return nodes;
           })
      .def("graph", [](Self self) { return to_graph_data(model_of(self.found)); })
      .def("sequence_graph",
           [](Self self) {
             const Calibration& found = self.found;
             std::vector<NodeId> nodes = found.sequence_rows.value_or(found.rows).nodes;
             const Model model{found.model.graph.written_out(nodes), {}};
             return py::make_tuple(to_graph_data(model), nodes);
           })
      .def("row_variances", row_variances)
      .def_property_readonly("rows", [](Self self) { return &self.found.rows; })
      .def_property_readonly("sequence_rows", [](Self self) { return self.found.sequence_rows; })
      .def_property_readonly("stated_rows", [](Self self) { return self.found.stated_rows; });

  module.def("calibrate", [](py::handle given, const std::string& method) {
    Job job = to_job(given);
    const py::gil_scoped_release unlocked;
    return std::make_unique<CalibrationResult>(std::move(job), named<Method>(method, "method"));
  });
  module.def("air_density", [](double temperature_c, double pressure_pa, double moisture,
                               bool is_dew_point, double co2_ppm, py::handle formula) {
    const AirState<double> air{temperature_c, pressure_pa, moisture, is_dew_point, co2_ppm};
    const double density = air_density(air, to_air_formula(formula));
    return std::pair(density, outside_formula_range(air));
  });
}

const Submodule registration("mass", bind);

}  // namespace
}  // namespace masscal::bindings
