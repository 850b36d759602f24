#include "masscal/checks.hpp"

#include <algorithm>
#include <cmath>

#include "assess/wording.hpp"
#include "masscal/distributions.hpp"
#include "masscal/error.hpp"

namespace masscal {
namespace {

// The row with the largest normalised residual, and those that equal it because one loop of
// comparisons checks them all.
std::vector<std::size_t> worst_rows(const std::vector<double>& normalised) {
  double largest = 0.0;
  for (const double residual : normalised) {
    largest = std::fmax(largest, std::abs(residual));
  }
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < normalised.size(); ++row) {
    if (std::abs(normalised[row]) >= largest * (1 - 1e-7)) {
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

Check chi2_test(const FitSummary& fit, const std::string& suspect, double level) {
  const double limit = chi2_limit(level, fit.dof);
  std::string detail = "chi2 = " + with_decimals(fit.chi2, 1) + " on " + to_text(fit.dof) +
                       " degrees of freedom (limit " + with_decimals(limit, 1) + ").";
  if (fit.chi2 > limit) {
    const double ratio = std::sqrt(fit.chi2 / fit.dof);
    detail += " The data scatter " + with_decimals(ratio, 1) +
              " times more than their uncertainties allow, so the uncertainties of the results "
              "may be too small.";
    detail += suspect.empty() ? "" : " The suspect is " + suspect + ".";
    detail += ratio > 30 ? " A misfit this large points to a wrong unit, sign or load." : "";
  } else if (fit.variance_estimated) {
    detail += " This says little, since a variance was estimated from the same residuals.";
  }
  return checked_against("chi-squared", "fit", fit.chi2, limit, "Chi-squared test", detail);
}

Check residual_test(const FitSummary& fit, std::size_t row, const std::string& suspect,
                    double level) {
  const auto count = std::count_if(fit.normalised.begin(), fit.normalised.end(),
                                   [](double residual) { return !std::isnan(residual); });
  const double limit = t_limit(level / static_cast<double>(count), HUGE_VAL);
  const double largest = fit.normalised[row];
  return checked_against("residual", fit.subject(row), largest, limit, "Residual test",
                         "the largest normalised residual is " +
                             with_decimals(std::abs(largest), 1) + " (limit " +
                             with_decimals(limit, 1) + "), at " + suspect + ".");
}

}  // namespace

bool all_passed(const std::vector<Check>& checks) {
  return std::all_of(checks.begin(), checks.end(), [](const Check& one) { return one.passed; });
}

Check checked_against(const char* kind, const std::string& subject, double statistic, double limit,
                      const std::string& test, const std::string& detail) {
  const bool passed = std::abs(statistic) <= limit;
  const std::string message = test + (passed ? " passed: " : " FAILED: ") + detail;
  return {kind, subject, statistic, limit, passed, message};
}

Consistency assess_fit(const FitSummary& fit, double level) {
  if (fit.dof == 0.0) {
    return {};
  }
  const std::vector<std::size_t> worst = worst_rows(fit.normalised);
  const std::string suspect = listed(fit, worst);
  Consistency result{chi2_p_value(fit.chi2, fit.dof), std::sqrt(fit.chi2 / fit.dof), {}, {}};
  result.checks.push_back(chi2_test(fit, suspect, level));
  if (!worst.empty()) {
    result.checks.push_back(residual_test(fit, worst.front(), suspect, level));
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
                             " on " + to_text(std::round(observed.dof * 100) / 100) +
                             " degrees of freedom (limit " + with_decimals(limit, 2) + ").");
}

Check en_test(const std::string& subject, const std::string& what, double difference,
              double expanded_u, const char* unit) {
  const double en = difference / expanded_u;
  return checked_against("en", subject, en, 1.0, "En test of " + what,
                         "En = " + with_decimals(en, 2) + " with U = " + significant(expanded_u) +
                             " " + unit + " (limit 1).");
}

}  // namespace masscal
