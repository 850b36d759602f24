#include <pybind11/stl.h>

#include "fields.hpp"
#include "linalg_arrays.hpp"
#include "masscal/distributions.hpp"
#include "names.hpp"
#include "results/analyses.hpp"
#include "results/shared_fields.hpp"
#include "submodule.hpp"

namespace py = pybind11;

namespace masscal::bindings {
namespace {

// The array `name` of a Python record, which must have an entry for each output.
Vector vector_in(py::handle record, const char* name, Index outputs) {
  const Floats array(member(record, name), name);
  Vector values = array.vector();
  if (values.size() != outputs) {
    array.reject_shape("one number for each output");
  }
  return values;
}

Matrix matrix_in(py::handle record, const char* name, Index outputs) {
  const Floats array(member(record, name), name);
  Matrix values = array.matrix();
  if (values.rows() != outputs || values.cols() != outputs) {
    array.reject_shape("a row and a column for each output");
  }
  return values;
}

Index outputs_of(py::handle run) { return static_cast<Index>(py::len(member(run, "names"))); }

// From a masscal.MonteCarlo.
MonteCarloResult to_run(py::handle given) {
  const Index count = outputs_of(given);
  MonteCarloResult run;
  run.trials = member(given, "trials").cast<std::uint64_t>();
  run.statistics = {vector_in(given, "mean", count), matrix_in(given, "covariance", count),
                    matrix_in(given, "covariance_error", count),
                    vector_in(given, "mean_error", count)};
  if (const py::object ends = member(given, "symmetric"); !ends.is_none()) {
    run.coverage = member(given, "coverage").cast<double>();
    const auto part = [&](const char* name) { return vector_in(ends, name, count); };
    const Vector low = part("low"), low_error = part("low_error");
    const Vector high = part("high"), high_error = part("high_error");
    for (Index at = 0; at < count; ++at) {
      run.symmetric.push_back({low(at), high(at), 0.0, low_error(at), high_error(at)});
    }
  }
  if (const py::object regions = member(given, "regions"); !regions.is_none()) {
    const auto number = [&](const char* name) { return member(regions, name).cast<double>(); };
    run.regions = RegionFactors{number("ellipsoid_factor"), number("ellipsoid_factor_error"),
                                number("rectangle_factor"), number("rectangle_factor_error"),
                                member(regions, "dimension").cast<int>()};
  }
  if (const py::object flags = member(given, "acceleration"); !flags.is_none()) {
    Accelerated& accelerated = run.accelerated.emplace();
    accelerated.moments = member(flags, "moments").cast<std::vector<bool>>();
    accelerated.intervals = member(flags, "intervals").cast<std::vector<bool>>();
  }
  return run;
}

std::unique_ptr<Result> validation_of(py::handle run, py::handle first, int digits,
                                      const LinearModel* linear, bool literal_coverage) {
  const Index count = outputs_of(run);
  const FirstOrder figures{vector_in(first, "estimate", count),
                           matrix_in(first, "covariance", count), vector_in(first, "dof", count)};
  const Validation found =
      validate_first_order(to_run(run), figures, {digits, linear, literal_coverage});
  const auto warnings = warnings_of(found, member(run, "names").cast<std::vector<std::string>>());
  return result_with([=](FieldSearch& field) {
    list_validation(field, found);
    field("warnings", warnings);
    field("wants_trials", found.wants_trials);
  });
}

// The run may have been read from a file, so its check follows from its stored validation.
std::unique_ptr<Result> checks_of_run(py::handle run) {
  const py::object stored = member(run, "validation");
  Validation validation;
  validation.digits = member(stored, "digits").cast<int>();
  validation.tolerance = vector_in(stored, "tolerance", outputs_of(run));
  validation.difference = vector_in(stored, "difference", outputs_of(run));
  validation.verdicts = member(stored, "verdicts").cast<std::vector<std::string>>();
  validation.covariance_verdict = member(stored, "covariance_verdict").cast<std::string>();
  if (const py::object joint = member(stored, "joint"); !joint.is_none()) {
    JointValidation& verdicts = validation.joint.emplace();
    verdicts.verdict = member(joint, "verdict").cast<std::string>();
    if (const py::object region = member(joint, "ellipsoid_factor"); !region.is_none()) {
      verdicts.ellipsoid_factor =
          ComparedFigure{0, 0, 0, 0, member(region, "verdict").cast<std::string>()};
    }
  }
  const auto checks = checks_of(validation, member(run, "names").cast<std::vector<std::string>>());
  return result_with(
      [=](FieldSearch& field) { list_checks(field, [&]() -> auto& { return checks; }); });
}

std::unique_ptr<Result> curve_consistency(py::handle x, double chi2, Index dof,
                                          py::handle normalised, bool rescaled) {
  const Consistency found = assess_curve(Floats(x, "x").vector(), chi2, dof,
                                         Floats(normalised, "normalised").vector(), rescaled);
  return result_with(
      [=](FieldSearch& field) { list_consistency(field, [&]() -> auto& { return found; }); });
}

void bind(py::module_& module) {
  bind_result<Result>(module, "Fields");
  module.def("chi2_p_value", chi2_p_value);
  module.def("chi2_limit", chi2_limit);
  module.def("f_limit", f_limit);
  module.def("t_limit", t_limit);
  module.def("coverage_factor", coverage_factor);
  module.def("require_coverage_factor", require_coverage_factor);
  module.def("maximum_permissible_error_mg", [](double nominal_mg, const std::string& name) {
    return maximum_permissible_error_mg(nominal_mg, named<AccuracyClass>(name, "the class"));
  });
  module.def("assess_curve", curve_consistency);
  module.def("numerical_tolerance", numerical_tolerance);
  module.def("is_stable",
             [](py::handle run, int digits, const LinearModel* linear, bool for_validation) {
               return is_stable(to_run(run), digits, linear, for_validation);
             });
  module.def("unstable_warning", unstable_warning);
  module.def("validate", validation_of);
  module.def("checks_of_run", checks_of_run);
  module.attr("CONVENTIONAL_AIR_KG_M3") = conventional_air_kg_m3;
  module.attr("CONVENTIONAL_DENSITY_KG_M3") = conventional_density_kg_m3;
  module.attr("CONVENTIONAL_FACTOR") = conventional_factor;
  module.attr("CURVE_SIGNIFICANCE") = curve_significance;
  module.attr("FEWEST_TRIALS") = fewest_trials;
}

const Submodule registration("assess", bind);

}  // namespace
}  // namespace masscal::bindings
