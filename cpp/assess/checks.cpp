#include "masscal/checks.hpp"

#include <algorithm>
#include <cmath>

#include "assess/wording.hpp"
#include "masscal/distributions.hpp"
#include "masscal/error.hpp"

namespace masscal {
namespace {

// The row that exceeds its limit most, or else that with the largest normalised residual. There is
// none if no row is checked by another.
std::optional<RowLimit> worst_row(const FitSummary& fit, double level) {
  const auto size = [&](std::size_t row) { return std::abs(fit.normalised[row]); };
  if (!fit.limits.empty()) {
    const RowLimit& worst = *std::max_element(
        fit.limits.begin(), fit.limits.end(), [&](const RowLimit& one, const RowLimit& other) {
          return size(one.row) / one.limit < size(other.row) / other.limit;
        });
    return size(worst.row) > worst.limit ? worst : fit.limits.front();
  }
  double count = 0.0;
  std::size_t largest = 0;
  for (std::size_t row = 0; row < fit.normalised.size(); ++row) {
    if (!std::isnan(size(row))) {
      largest = count == 0.0 || size(row) > size(largest) ? row : largest;
      count += 1.0;
    }
  }
  return count > 0.0 ? std::optional(RowLimit{largest, t_limit(level / count, HUGE_VAL)})
                     : std::nullopt;
}

// A row, and those whose residuals equal its own because one loop of comparisons checks them all.
std::vector<std::size_t> rows_like(const std::vector<double>& normalised, std::size_t worst) {
  const double size = std::abs(normalised[worst]);
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < normalised.size(); ++row) {
    if (row == worst || std::abs(std::abs(normalised[row]) - size) <= 1e-7 * size) {
      rows.push_back(row);
    }
  }
  return rows;
}

std::string listed(const FitSummary& fit, const std::vector<std::size_t>& rows) {
  constexpr std::size_t most = 4;
  std::string text;
  for (std::size_t at = 0; at < std::min(rows.size(), most); ++at) {
    text += (at > 0 ? ", " : "") + fit.describe(rows[at]);
  }
  if (rows.size() > most) {
    text += " and " + std::to_string(rows.size() - most) + " more";
  }
  return rows.size() > 1 ? "one of " + text + ", which the data cannot tell apart" : text;
}

std::string degrees_of_freedom(double dof) {
  return to_text(dof) + (dof == 1.0 ? " degree" : " degrees") + " of freedom";
}

Check chi2_test(const FitSummary& fit, const std::string& suspect, double level) {
  const double limit = chi2_limit(level, fit.dof);
  const double chi2 = fit.equivalent_chi2.value_or(fit.chi2);
  std::string detail =
      "chi2 = " + with_decimals(fit.chi2, 1) + " on " + degrees_of_freedom(fit.dof);
  if (with_decimals(chi2, 1) != with_decimals(fit.chi2, 1)) {
    detail +=
        ", which counts as " + with_decimals(chi2, 1) + " because the variances are estimates";
  }
  detail += " (limit " + with_decimals(limit, 1) + ").";
  if (chi2 > limit) {
    const double ratio = std::sqrt(std::max(fit.chi2, chi2) / fit.dof);
    detail += " The data scatter " + with_decimals(ratio, 1) +
              " times more than their uncertainties allow, so the uncertainties of the results "
              "may be too small.";
    detail += suspect.empty() ? "" : " The suspect is " + suspect + ".";
    detail += ratio > 30 ? " A misfit this large points to a wrong unit, sign or load." : "";
  } else if (fit.variance_estimated) {
    detail += " This says little, since a variance was estimated from the same residuals.";
  }
  return checked_against("chi-squared", "fit", chi2, limit, "Chi-squared test", detail);
}

Check residual_test(const FitSummary& fit, std::size_t row, const std::string& suspect,
                    double limit) {
  const double residual = fit.normalised[row];
  const bool is_largest = fit.limits.empty() || std::abs(fit.normalised[fit.limits.front().row]) <=
                                                    std::abs(residual) * (1 + 1e-7);
  Check check =
      checked_against("residual", fit.subject(row), residual, limit, "Residual test",
                      std::string(is_largest ? "the largest" : "one") + " normalised residual is " +
                          with_decimals(std::abs(residual), 1) + " (limit " +
                          with_decimals(limit, 1) + "), at " + suspect + ".");
  if (fit.variance_estimated && !fit.limits.empty() && !check.passed) {
    check.message += " It raises the estimated variance, so its limit comes from the other rows.";
  }
  return check;
}

}  // namespace

bool all_passed(const std::vector<Check>& checks) {
  return std::all_of(checks.begin(), checks.end(),
                     [](const Check& one) { return one.passed || one.is_finding; });
}

Check checked_against(const char* kind, const std::string& subject, double statistic, double limit,
                      const std::string& test, const std::string& detail) {
  const bool passed = std::abs(statistic) <= limit;
  const std::string message = test + (passed ? " passed: " : " FAILED: ") + detail;
  return {kind, subject, statistic, limit, passed, message};
}

Consistency assess_fit(const FitSummary& fit, double chi2_level, double residual_level) {
  if (fit.dof == 0.0) {
    return {};
  }
  const std::optional<RowLimit> tested = worst_row(fit, residual_level);
  const auto worst = tested ? rows_like(fit.normalised, tested->row) : std::vector<std::size_t>();
  const std::string suspect = listed(fit, worst);
  const double p_value = chi2_p_value(fit.equivalent_chi2.value_or(fit.chi2), fit.dof);
  Consistency result{p_value, std::sqrt(fit.chi2 / fit.dof), {}, {}};
  result.checks.push_back(chi2_test(fit, suspect, chi2_level));
  if (tested) {
    result.checks.push_back(residual_test(fit, worst.front(), suspect, tested->limit));
  }
  if (!all_passed(result.checks)) {
    result.suspects = worst;
  }
  return result;
}

Check f_test(const std::string& subject, Deviation observed, Deviation accepted, double level) {
  const double ratio = (observed.mg / accepted.mg) * (observed.mg / accepted.mg);
  const double limit = f_limit(level, observed.dof, accepted.dof);
  return checked_against("f", subject, ratio, limit, "F test of " + in_quotes(subject),
                         "s = " + significant(observed.mg) + " mg against the accepted " +
                             significant(accepted.mg) + " mg; F = " + with_decimals(ratio, 2) +
                             " on " + degrees_of_freedom(std::round(observed.dof * 100) / 100) +
                             " (limit " + with_decimals(limit, 2) + ").");
}

Check en_test(const std::string& subject, const std::string& what, double difference,
              double expanded_u, const char* unit) {
  const double en = difference / expanded_u;
  return checked_against("en", subject, en, 1.0, "En test of " + what,
                         "En = " + with_decimals(en, 2) + " with U = " + significant(expanded_u) +
                             " " + unit + " (limit 1).");
}

}  // namespace masscal
