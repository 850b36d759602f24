// Numerical tolerance, stability, and the validation of a first-order result by Monte Carlo
// (JCGM 101, 7.9 and 8; JCGM 102, 8).
#pragma once

#include "masscal/checks.hpp"
#include "masscal/first_order.hpp"
#include "masscal/monte_carlo.hpp"

namespace masscal {

// With fewer trials the standard errors are themselves too rough for a verdict (7.9.4 b).
constexpr std::uint64_t fewest_trials = 10000;

// Half a unit in the last of `digits` significant digits of u (7.9.2), or the rounding error of
// `value` if that is larger.
double numerical_tolerance(double value, double u, int digits);

// Whether twice the standard error of every figure is within its tolerance (7.9.4 k).
bool is_stable(const MonteCarloResult& run, int digits);

// An output is "validated" if both ends of its first-order coverage interval are within `tolerance`
// of those of the symmetric Monte Carlo interval. In a run for moments only, its estimate and u are
// compared instead. A verdict is "rejected" if a difference is larger beyond doubt, and "undecided"
// if the trials are too few to tell.
struct Validation {
  int digits = 2;
  Vector estimate;
  Vector u;
  Vector expanded;  // empty for moments only
  Vector tolerance;
  Vector difference;  // the larger of the two
  std::vector<std::string> verdicts;
  double correlation_difference = 0.0;
  std::string covariance_verdict;  // of all estimates, uncertainties and correlations together
};

Validation validate_first_order(const MonteCarloResult& run, const FirstOrder& first,
                                int digits = 2);

// The check that follows from it, or none while it is undecided. `names` are of the outputs.
std::vector<Check> checks_of(const Validation& validation, const std::vector<std::string>& names);

}  // namespace masscal
