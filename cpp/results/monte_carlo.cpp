#include "results/analyses.hpp"
#include "results/shared_fields.hpp"

namespace masscal {

namespace {

// A figure that was not compared has NaN for its numbers and an empty verdict.
void list_compared(FieldSearch& field, std::string_view prefix_text,
                   const std::optional<ComparedFigure>& compared) {
  if (!field.may_want(prefix_text)) {
    return;
  }
  const ComparedFigure figure =
      compared.value_or(ComparedFigure{missing, missing, missing, missing, ""});
  const std::string prefix(prefix_text);
  field(prefix + ".gum", figure.gum);
  field(prefix + ".monte_carlo", figure.monte_carlo);
  field(prefix + ".standard_error", figure.standard_error);
  field(prefix + ".limit", figure.limit);
  field(prefix + ".verdict", figure.verdict);
}

}  // namespace

void list_validation(FieldSearch& field, const Validation& validation) {
  field("validation.digits", validation.digits);
  field("validation.estimate", validation.estimate);
  field("validation.u", validation.u);
  field("validation.expanded", validation.expanded);
  field("validation.tolerance", validation.tolerance);
  field("validation.difference", validation.difference);
  field("validation.allowance", validation.allowance);
  field("validation.too_few_dof", validation.too_few_dof);
  field("validation.verdicts", validation.verdicts);
  field("validation.correlation_difference", validation.correlation_difference);
  field("validation.covariance_verdict", validation.covariance_verdict);
  const auto& joint = validation.joint;
  field("validation.joint.verdict", joint ? joint->verdict : std::string());
  list_compared(field, "validation.joint.largest_eigenvalue",
                joint ? std::optional(joint->largest_eigenvalue) : std::nullopt);
  list_compared(field, "validation.joint.ellipsoid_factor",
                joint ? joint->ellipsoid_factor : std::nullopt);
  list_compared(field, "validation.joint.rectangle_factor",
                joint ? joint->rectangle_factor : std::nullopt);
}

std::unique_ptr<Result> monte_carlo_result(Trials subject, const MonteCarloOptions& options) {
  std::optional<LinearModel> linear;
  if (!subject.finite_dof_is_normal && has_finite_dof(subject.model.graph)) {
    linear.emplace(subject.model, subject.map);
  }
  const ValidationOptions how{options.digits.value_or(2), linear ? &*linear : nullptr,
                              subject.finite_dof_is_normal};
  const MonteCarloResult run = monte_carlo(
      subject.model, options, subject.map, how.linear, [&](const MonteCarloResult& so_far) {
        return options.accelerate &&
               validate_first_order(so_far, subject.first_order, how).wants_trials;
      });
  const Validation validation = validate_first_order(run, subject.first_order, how);
  std::vector<std::string> warnings;
  if (run.accelerated) {
    warnings = fallback_warnings(*run.accelerated, subject.names);
  }
  if (!run.stable.value_or(true)) {
    warnings.push_back(unstable_warning(run.trials, how.digits, options.validate));
  }
  for (std::string& text : warnings_of(validation, subject.names)) {
    warnings.push_back(std::move(text));
  }
  const std::vector<Check> checks = checks_of(validation, subject.names);
  return result_with([=, names = std::move(subject.names)](FieldSearch& field) {
    field("names", names);
    field("mean", run.statistics.mean);
    field("u", [&] { return uncertainties_in(run.statistics.covariance); });
    field("covariance", run.statistics.covariance);
    field("covariance_error", run.statistics.covariance_error);
    field("coverage", run.coverage);
    field.each("symmetric.low", run.symmetric, &Interval::low);
    field.each("symmetric.high", run.symmetric, &Interval::high);
    field.each("shortest.low", run.shortest, &Interval::low);
    field.each("shortest.high", run.shortest, &Interval::high);
    field.each("symmetric.low_error", run.symmetric, &Interval::low_error);
    field.each("symmetric.high_error", run.symmetric, &Interval::high_error);
    field("mean_error", run.statistics.mean_error);
    field("trials", run.trials);
    field("stable", run.stable ? static_cast<double>(*run.stable) : missing);
    const std::vector<bool> plain;
    field("acceleration.moments", run.accelerated ? run.accelerated->moments : plain);
    field("acceleration.intervals", run.accelerated ? run.accelerated->intervals : plain);
    field("stream_version", stream_version);
    field("warnings", warnings);
    list_validation(field, validation);
    list_checks(field, [&]() -> auto& { return checks; });
  });
}

}  // namespace masscal
