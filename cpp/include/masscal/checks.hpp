// The record of a check, and the tests that several analyses share.
//
// Each test is given its own significance level. How a job's significance is shared between its
// tests is decided by the caller, in assessment.hpp.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace masscal {

// A test of the size of `statistic` against `limit`.
struct Check {
  std::string kind;  // docs/calibration.md lists the kinds
  std::string subject;
  // Both are empty for a test that was asked for and cannot be made, which counts as failed.
  std::optional<double> statistic;
  std::optional<double> limit;
  bool passed = false;
  std::string message;
  // It tells the user something, such as that a weight is out of tolerance, but cannot fail the
  // analysis.
  bool is_finding = false;
};

// Findings do not count.
bool all_passed(const std::vector<Check>& checks);

// The message is "`test` passed: `detail`", or the same with "FAILED".
Check checked_against(const char* kind, const std::string& subject, double statistic, double limit,
                      const std::string& test, const std::string& detail);

struct RowLimit {
  std::size_t row = 0;
  double limit = 0.0;  // of its normalised residual
};

// What the tests of a fit need to know of it.
struct FitSummary {
  double chi2 = 0.0;
  double dof = 0.0;
  std::vector<double> normalised;  // for each row; NaN if no other row checks it
  // A row as the subject of a check, and as a message names it.
  std::function<std::string(std::size_t)> subject;
  std::function<std::string(std::size_t)> describe;
  bool variance_estimated = false;  // from these same residuals
  // Where variances are estimates: the chi-squared of the same probability for known ones, and the
  // limits of the rows that may fail, beginning with the largest residual.
  std::optional<double> equivalent_chi2{};
  std::vector<RowLimit> limits{};
};

// Everything here is empty for a fit without degrees of freedom.
struct Consistency {
  std::optional<double> p_value;
  std::optional<double> birge_ratio;
  // If a test fails: the row with the largest normalised residual, and any that the data cannot
  // tell from it.
  std::vector<std::size_t> suspects;
  std::vector<Check> checks;  // chi-squared, and then the largest normalised residual
};

// The residuals share their level between them, so that a sound fit of any size fails equally
// rarely.
Consistency assess_fit(const FitSummary& fit, double chi2_level, double residual_level);
inline Consistency assess_fit(const FitSummary& fit, double level) {
  return assess_fit(fit, level, level);
}

struct Deviation {
  double mg = 0.0;
  double dof = 0.0;
};

// Whether an observed standard deviation is larger than the accepted one.
Check f_test(const std::string& subject, Deviation observed, Deviation accepted, double level);

// Whether a difference is within its expanded uncertainty. The message calls the subject `what`.
Check en_test(const std::string& subject, const std::string& what, double difference,
              double expanded_u, const char* unit);

}  // namespace masscal
