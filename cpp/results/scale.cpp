#include "results/scale.hpp"

#include "results/shared_fields.hpp"

namespace masscal {
namespace {

void list_plan(FieldSearch& field, const ScalePlan& plan) {
  field("branch", plan.branch);
  field("evaluable", plan.evaluation.has_value());
  field("case", plan.evaluation.value_or(0));
  field("needs", plan.needs);
}

}  // namespace

void ScalePlanResult::list(FieldSearch& field) const { list_plan(field, plan); }

ScaleResult::ScaleResult(ScaleFit given, double probability, const std::vector<std::string>& names)
    : fit(std::move(given)),
      coverage(probability),
      expanded_u(expanded_uncertainties(fit.covariance.diagonal().cwiseSqrt(), fit.dof, coverage)),
      assessment(assess(fit, [&](std::size_t point) {
        return point < names.size() ? names[point] : "point " + std::to_string(point);
      })) {}

void ScaleResult::list(FieldSearch& field) const {
  list_plan(field, fit.plan);
  field("estimate", fit.estimate);
  field("u", [&] { return uncertainties_in(fit.covariance); });
  field("covariance", fit.covariance);
  field("effective_dof", fit.dof);
  field("expanded_u", expanded_u);
  field("variance_factor", fit.variance_factor);
  const ScaleComponents components =
      fit.components.value_or(ScaleComponents{missing, missing, missing});
  field("components.variance_y", components.y);
  field("components.variance_x", components.x);
  field("components.covariance_xy", components.xy);
  field("components.dof", fit.components_dof);
  field("observed", fit.observed);
  field("fitted", fit.fitted);
  field("u_fitted", fit.u_fitted);
  field("fitted_dof", fit.fitted_dof);
  field("expanded_u_fitted",
        [&] { return expanded_uncertainties(fit.u_fitted, fit.fitted_dof, coverage); });
  field("residuals", fit.residuals);
  field("normalised", fit.normalised);
  field("suspects", assessment.suspects);
  list_checks(field, [&]() -> auto& { return assessment.checks; });
  field("warnings", assessment.warnings);
}

}  // namespace masscal
