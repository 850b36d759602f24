// The validation of several outputs together (JCGM 102, 8.3).
#pragma once

#include <optional>
#include <string>

namespace masscal {

// The coverage factors that the trials give for regions that hold all outputs at once (7.7).
struct RegionFactors {
  double ellipsoid = 0.0;
  double ellipsoid_error = 0.0;
  double rectangle = 0.0;
  double rectangle_error = 0.0;
  int dimension = 0;  // of the ellipsoid
};

// One figure by both methods. `limit` is its numerical tolerance (7.8.2).
struct ComparedFigure {
  double gum = 0.0;
  double monte_carlo = 0.0;
  double standard_error = 0.0;
  double limit = 0.0;
  std::string verdict;
};

// `verdict` is of every estimate, every u, the largest eigenvalue of the correlation matrix and, if
// the regions were found, the ellipsoid's factor. The rectangle has only its own verdict: its
// first-order factor is an upper bound that ignores the correlations (6.5.3), so it can be rejected
// even for a linear model of normal inputs.
//
// The first-order factors are those of a normal distribution. Inputs that are drawn as t change
// them without any fault of the model, so a difference is then "undecided", not "rejected".
struct JointValidation {
  ComparedFigure largest_eigenvalue;
  std::optional<ComparedFigure> ellipsoid_factor;
  std::optional<ComparedFigure> rectangle_factor;
  std::string verdict;
};

}  // namespace masscal
