// Every minimum of chi-squared over the direction of a straight line.
//
// For a given slope, the best intercept and errors follow from a linear fit. So chi-squared is a
// known function of the direction, and the scan follows its derivative through half a turn. The
// steps are so short that no point's variance changes by more than a quarter within one, so they
// shorten near the axis of a thin error ellipse. Bisection then finds each minimum.
#pragma once

#include <optional>
#include <vector>

#include "regression/gauss_newton.hpp"
#include "regression/polynomial.hpp"

namespace masscal::regression {

struct Minimum {
  GaussNewton::Iterate at;
  double chi2 = 0.0;
  int iterations = 0;

  explicit Minimum(const GaussNewton& iteration)
      : at(iteration.current()), chi2(iteration.chi2()), iterations(iteration.iterations()) {}
};

class LineScan {
 public:
  // `line` must outlive this.
  LineScan(const Regression& problem, const Polynomial& line);

  // The minima for the values of `iteration`. If one of them is `known`, that is given unchanged.
  std::vector<Minimum> minima(GaussNewton& iteration, const std::optional<Minimum>& known) const;

 private:
  // A direction τ from −1 to 1 stands for the slope τ / (1 − |τ|), in units that make the error
  // ellipses about round. It repeats with the period 2.
  [[nodiscard]] double step_from(double direction) const;
  // Moves there. The result is positive if chi-squared falls with τ, and NaN if no such line fits.
  double descent_at(GaussNewton& iteration, double direction) const;

  const Polynomial& line_;
  Matrix ellipses_;    // 3 × n: the variance of x, the covariance and the variance of y
  double unit_ = 1.0;  // the parameter of the slope at τ = 1/2
};

}  // namespace masscal::regression
