// Generalised distance regression (ISO/TS 28037; Chander 2006, 3.3.2).
//
// Each row has some uncertain stimuli x and then one response y, with y = f(x, β) for their true
// values and f linear in β. The fit finds the β and the errors e of all these quantities that
// satisfy every row and minimise eᵀ U⁻¹ e. U may be singular, so any x or y may be exact.
//
// Method. It starts from weighted least squares in y. With B = [−∂f/∂x  1], a Gauss-Newton step is
// a linear fit whose covariance is B U Bᵀ, which keeps the structure of U: the cost is linear in
// the rows. A step that is not well shorter than the last is halved until it lowers the merit
// ½ eᵀ U⁻¹ e + 2 Σ |w| |misclosure|, where w are the rows' multipliers. The iteration ends when no
// error changes by 1e-9 of its uncertainty, or rounding stops it. If it stalls, it starts again
// with damped steps, and if those fail too it throws no_convergence. The covariance of β is that of
// the last linear fit, at the adjusted x; it is never rescaled here.
//
// A polynomial through points with very uncertain x can have several minima. Unless a quick test
// rules that out, a line is scanned through every direction, and a higher degree is started from
// several other curves. The lowest minimum is the result, in each Monte Carlo trial too.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "masscal/least_squares.hpp"
#include "masscal/monte_carlo.hpp"

namespace masscal {

class RegressionModel {
 public:
  RegressionModel() = default;
  RegressionModel(const RegressionModel&) = default;
  RegressionModel& operator=(const RegressionModel&) = default;
  virtual ~RegressionModel() = default;

  [[nodiscard]] virtual Index unknowns() const = 0;
  // At the given quantities, sets ∂f/∂β, and −∂f/∂x in the place of each x. Both come sized.
  virtual void linearise(const Vector& parameters, const Vector& quantities, Matrix& design,
                         Vector& coefficients) const = 0;
};

struct Regression {
  std::shared_ptr<const RegressionModel> model;
  Vector values;                  // row after row: its x, then its y
  std::vector<Index> row_starts;  // in `values`, and then the end
  Covariance covariance;          // of `values`; positive semi-definite, in blocks of whole rows
  bool rescaled = false;          // the covariance is known but for a factor
};

// Another minimum that the data cannot rule out: its chi2 is less than 4 above the lowest, which is
// two standard deviations. For a rescaled problem the margin is 4 chi2 / dof.
struct SecondMinimum {
  Vector estimate;
  double chi2 = 0.0;
};

struct RegressionFit {
  Vector estimate;
  Matrix covariance;
  double chi2 = 0.0;
  Index dof = 0;
  int iterations = 0;
  // For each quantity: observed less adjusted, and its standard uncertainty.
  Vector errors;
  Vector u;
  // For each row: how many standard deviations it is from what the others predict, or NaN.
  Vector normalised;
  // If the gain is asked for: that of the last linear fit, and each quantity's element of B and of
  // λ, with errors = U λ.
  Matrix gain;
  Vector coefficients;
  Vector multipliers;
  std::optional<SecondMinimum> second_minimum;
};

RegressionFit regress(const Regression& problem, Solver solver = Solver::qr, bool gain = false);

// For Monte Carlo: fits the values of each trial anew, starting from `estimate`, and gives
// offset + transform × β. A trial that does not converge ends the run with an error.
TrialMap refit_each_trial(Regression problem, Vector estimate, Matrix transform, Vector offset);

// The values as jointly normal outputs.
Model normal_model(const Vector& values, const Covariance& covariance);

}  // namespace masscal
