// Numerical tolerance, stability, and the validation of a first-order result by Monte Carlo
// (JCGM 101, 7.9 and 8; JCGM 102, 8).
#pragma once

#include "masscal/checks.hpp"
#include "masscal/first_order.hpp"
#include "masscal/linear_model.hpp"
#include "masscal/monte_carlo.hpp"

namespace masscal {

// With fewer trials the standard errors are themselves too rough for a verdict (7.9.4 b).
constexpr std::uint64_t fewest_trials = 10000;

// Half a unit in the last of `digits` significant digits of u (7.9.2), or the rounding error of
// `value` if that is larger.
double numerical_tolerance(double value, double u, int digits);

// Whether twice the standard error of every figure is within its tolerance (7.9.4 k). If `linear`
// is given, a run with intervals does not wait for moments that a t input keeps from settling.
//
// A run `for_validation` needs a fifth of each tolerance (8.2), also for the figures of a
// JointValidation (JCGM 102, 8.3 note 3).
bool is_stable(const MonteCarloResult& run, int digits, const LinearModel* linear = nullptr,
               bool for_validation = false);

// The warning of an adaptive run that met its limit of trials.
std::string unstable_warning(std::uint64_t trials, int digits, bool for_validation);

// An output is "validated" if both ends of its first-order coverage interval are within `tolerance`
// of those of the symmetric Monte Carlo interval. In a run for moments only, its estimate and u are
// compared instead. A verdict is "rejected" if a difference is larger beyond doubt, and "undecided"
// if the trials are too few to tell.
//
// The first-order coverage factor is Student's for the effective degrees of freedom (GUM G.4). A
// sum of t variates is not t, so even a linear model gives Monte Carlo another interval, mostly a
// wider one. That is a difference between the two standards and no fault of the job, so it is
// calculated exactly and allowed for: an end may lie anywhere between the two. If they differ by
// more than 15 %, Monte Carlo confirms nothing, and the verdict is at best "undecided".
//
// u and the correlations are compared with what the linear model gives for t inputs. An output with
// an input of 4 degrees of freedom or fewer has no reliable u, and only its interval is compared.
struct Validation {
  int digits = 2;
  Vector estimate;
  Vector u;
  Vector expanded;  // empty for moments only
  Vector tolerance;
  Vector difference;  // the larger of the two, beyond the allowance
  // By how much the t inputs widen each side of a linear model's interval beyond `expanded`.
  Vector allowance;
  // For each output: whether its few degrees of freedom keep it from being validated.
  std::vector<bool> too_few_dof;
  std::vector<std::string> verdicts;
  double correlation_difference = 0.0;
  std::string covariance_verdict;  // of all estimates, uncertainties and correlations together
  std::optional<JointValidation> joint;  // if two outputs or more vary
  // Whether an accelerated output is undecided while its errors exceed a fiftieth of its tolerance.
  // An adaptive run then goes on, because more trials are cheap.
  bool wants_trials = false;
};

struct ValidationOptions {
  int digits = 2;
  // Of the same model. It is needed if any input is drawn as t.
  const LinearModel* linear = nullptr;
  // Release 0.1.0 took 95.45 % to the letter, and so k = 2.000002 where the certificate has k = 2.
  bool literal_coverage = false;
};

Validation validate_first_order(const MonteCarloResult& run, const FirstOrder& first,
                                const ValidationOptions& options = {});

// A sentence on the outputs that have too few degrees of freedom, if there are any.
std::vector<std::string> warnings_of(const Validation& validation,
                                     const std::vector<std::string>& names);

// The check that follows from it, or none while it is undecided. `names` are of the outputs.
std::vector<Check> checks_of(const Validation& validation, const std::vector<std::string>& names);

}  // namespace masscal
