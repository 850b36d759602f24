// A polynomial calibration curve through points with uncertain x and y, and its use both ways.
//
// It is fitted and evaluated in Chebyshev polynomials over the range of x. Its coefficients in
// powers of x are for the record: far from x = 0 they cancel, and lose digits that the fit has.
#pragma once

#include <string>

#include "masscal/regression.hpp"

namespace masscal {

constexpr Index greatest_degree = 20;

// An empty vector is zeros. The three parts of the covariance add up.
struct Points {
  Vector x;
  Vector y;
  Vector u_x;
  Vector u_y;
  Vector correlation;  // of each point's u_x and u_y
  Matrix covariance;   // 2n × 2n, of all x and then all y; or empty
  Matrix factor;       // 2n × r, in that order, for shared errors F Fᵀ; or empty
};

struct CurveOptions {
  Index degree = 1;
  // Multiplies the coefficients' covariance by chi2 / dof. With it, points that have no
  // uncertainty at all are taken to have exact x and equal weights.
  bool rescale = false;
  Solver solver = Solver::qr;
};

// Σ coefficients[k] Tₖ(t), where t runs from −1 at `low` to 1 at `high`.
struct Chebyshev {
  double low = 0.0;
  double high = 0.0;
  Vector coefficients;
  Matrix covariance;
};

struct Curve {
  Chebyshev series;
  Vector coefficients;  // of powers of x, the constant first
  Matrix covariance;
  double variance_factor = 1.0;
  RegressionFit fit;  // its quantities are x₀, y₀, x₁, y₁, …
  // If the fit has a second minimum: its coefficients of powers of x, and a warning.
  Vector second_coefficients;
  std::vector<std::string> warnings;
};

Curve fit_curve(const Points& points, const CurveOptions& options = {});

// Draws the points as normal and refits them; the results are the coefficients of powers of x.
std::pair<Model, TrialMap> curve_trials(const Points& points, const CurveOptions& options);

// First-order results. Their covariance is diag(own_u²) + S V Sᵀ, for the series' covariance V.
struct CurveValues {
  Vector values;
  Vector u;
  Vector own_u;          // from the given value's uncertainty alone
  Matrix sensitivities;  // S
};

// y from x. The given values are independent of each other and of the calibration.
CurveValues evaluate(const Chebyshev& series, const Vector& x, const Vector& u_x);
// x from y. Refuses a y that the curve takes more than once in its range, or that it does not
// reach outside its range before it turns.
CurveValues invert(const Chebyshev& series, const Vector& y, const Vector& u_y);

}  // namespace masscal
