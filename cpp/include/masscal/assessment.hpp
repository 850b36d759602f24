// What the figures of each analysis mean: expanded uncertainties, conformity and every check.
//
// An assessment is made after the fit and changes nothing in it, so a caller who wants only the
// figures does not pay for one.
//
// The job's significance is the probability that a sound job fails. The kinds of test that a job
// has share it: two parts for the residuals, and one each for chi-squared, the F tests and the
// check standards. The tests of one kind divide their part equally (Bonferroni).
#pragma once

#include <limits>

#include "masscal/aerostatic.hpp"
#include "masscal/calibration.hpp"
#include "masscal/conformity.hpp"

namespace masscal {

// The uncertainty of a weight or a combination. Its figures are NaN if it does not exist.
struct Uncertainty {
  static constexpr double none = std::numeric_limits<double>::quiet_NaN();

  double u_mg = none;
  double dof = none;  // effective (GUM G.4)
  // With fewer than 0.2 degrees of freedom these two would mean nothing, and are NaN.
  double coverage_factor = none;
  double expanded_u_mg = none;
  // Not below the job's capabilities, if it involves a weight under calibration, and rounded up.
  double certified_u_mg = none;
  Budget budget;
};

// Of Σ coefficients[i] × (conventional) correction i, at the job's coverage probability.
Uncertainty uncertainty_of(const Job& job, const Calibration& calibration,
                           const Vector& coefficients, bool conventional);

// Refuses an uncertainty that has no coverage factor. The message calls it `name`.
void require_coverage_factor(double dof, const std::string& name);

// The row of the job that each residual belongs to, and its name.
struct ResidualLabel {
  Place place;
  std::string name;
};
std::vector<ResidualLabel> residual_labels(const Job& job, const Calibration& calibration);

struct BalanceScatter {
  double between_sequence_mg = 0.0;  // stated or estimated
  // Of one comparison: √(Σ residual² / Σ redundancy). Empty if no other checks its comparisons.
  std::optional<double> observed_deviation_mg;
  double dof = 0.0;
};

// `checks` holds those of the fit, and then the others.
struct CalibrationAssessment : Consistency {
  // For each residual, as it was tested; NaN if no other row checks it.
  std::vector<double> normalised;
  // For each weight.
  std::vector<Uncertainty> masses;
  std::vector<Uncertainty> conventional_masses;
  std::vector<Conformity> conformity;
  std::vector<BalanceScatter> balances;  // as in Layout::balances
};

// Says where a row of the job came from, for a message. The default gives "comparisons[3]".
using Locate = std::function<std::string(const Place&)>;

CalibrationAssessment assess(const Job& job, const Calibration& calibration,
                             const Locate& locate = place_text);

// A weight's values by another method, such as hydrostatic weighing.
struct IndependentValues {
  Measured correction_mg;
  Measured volume_cm3;
};

// With k = 2, against the independent values, or else the stated correction of a check standard.
struct EnNumbers {
  std::optional<double> correction;
  std::optional<double> volume;
};

struct AerostaticAssessment : Consistency {
  std::vector<EnNumbers> en_numbers;  // for each weight
};

// `independent` has an entry for each weight, or is empty.
AerostaticAssessment assess(const Job& job, const Aerostatic& result,
                            const std::vector<IndependentValues>& independent = {});

// "500g vs 200g + 200g* + 100g", and the name of the point's weighing.
std::string loads_of(const Job& job, const Aerostatic& result, const AerostaticPoint& point);
std::string point_name(const Job& job, const Aerostatic& result, const AerostaticPoint& point);

// A curve has no job to give it another significance.
constexpr double curve_significance = 0.05;

// A fit that was rescaled by its own chi-squared cannot be tested.
Consistency assess_curve(const Vector& x, double chi2, Index dof, const Vector& normalised,
                         bool rescaled);

}  // namespace masscal
