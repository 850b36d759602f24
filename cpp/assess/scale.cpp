#include "masscal/scale.hpp"

#include <cmath>

#include "assess/wording.hpp"
#include "masscal/assessment.hpp"
#include "masscal/distributions.hpp"

namespace masscal {
namespace {

// The replicates gave the variances, so the limit is that of F and not of chi-squared.
Check lack_of_fit_test(const ScaleFit& fit) {
  const auto dof = static_cast<double>(fit.residual_dof);
  const double ratio = fit.chi2 / dof;
  const double limit = f_limit(curve_significance, dof, static_cast<double>(fit.components_dof));
  std::string detail = "F = " + with_decimals(ratio, 2) + " on " + to_text(dof) + " and " +
                       std::to_string(fit.components_dof) + " degrees of freedom (limit " +
                       with_decimals(limit, 2) + ").";
  if (ratio > limit) {
    detail +=
        " The points lie farther from the curve than their replicates explain, so the "
        "uncertainties may be too small. Look for a wrong reading, or try a higher degree.";
  }
  return checked_against("f", "fit", ratio, limit, "Lack-of-fit test", detail);
}

void warn_of_factor(const ScaleFit& fit, double factor, std::vector<std::string>& warnings) {
  const auto dof = static_cast<double>(fit.residual_dof);
  const double p_value = chi2_p_value(fit.chi2, dof);
  if (fit.residuals.cwiseAbs().maxCoeff() <= 1e-9 * fit.observed.cwiseAbs().maxCoeff()) {
    warnings.emplace_back(
        "The points lie exactly on the curve, so the residuals give a type A uncertainty of 0. "
        "State the device's deviation instead: d/√12 for the resolution d.");
  } else if (fit.plan.branch == "B.2a" &&
             std::abs(p_value - 0.5) > 0.5 * (1 - curve_significance)) {
    warnings.push_back(
        "The residuals multiply every uncertainty by " + significant(std::sqrt(factor)) +
        ", the stated type B uncertainties too. That is too far from 1 to be chance. Check the "
        "ratios of type B to type A.");
  }
}

}  // namespace

ScaleAssessment assess(const ScaleFit& fit,
                       const std::function<std::string(std::size_t)>& describe) {
  ScaleAssessment found;
  if (fit.variance_factor) {
    warn_of_factor(fit, *fit.variance_factor, found.warnings);
  } else if (!fit.components) {
    FitSummary summary;
    summary.chi2 = fit.chi2;
    summary.dof = static_cast<double>(fit.residual_dof);
    summary.normalised.assign(fit.normalised.begin(), fit.normalised.end());
    summary.subject = summary.describe = describe;
    found = {assess_fit(summary, curve_significance), {}};
  } else if (fit.residual_dof > 0) {
    found.checks.push_back(lack_of_fit_test(fit));
  }
  return found;
}

Vector expanded_uncertainties(const Vector& u, const Vector& dof, double coverage) {
  if (!(coverage > 0.0 && coverage < 1.0)) {
    reject("coverage must be a probability such as 0.95, not " + to_text(coverage));
  }
  return u.binaryExpr(dof,
                      [&](double one, double own) { return t_limit(1 - coverage, own) * one; });
}

}  // namespace masscal
