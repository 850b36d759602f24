// The search for the lowest minimum of a regression, around the iteration of gauss_newton.hpp.
//
// The minimum that whole Gauss-Newton steps find is kept to the bit unless another is lower.
#pragma once

#include <optional>
#include <vector>

#include "regression/line_scan.hpp"
#include "regression/uniqueness.hpp"

namespace masscal::regression {

class Minimiser {
 public:
  // `problem` must outlive this.
  Minimiser(const Regression& problem, Solver solver);

  // The fit of the problem's own values. It uses this object up.
  RegressionFit fit(bool gain) &&;
  // β for other values of the same covariance.
  const Vector& refit(const Eigen::Ref<const Vector>& values, const Vector& start);

 private:
  // Leaves the iteration at the lowest minimum, and returns the other minima that it found. It
  // looks for those that are higher than the first only `with_margin`.
  std::vector<Minimum> minimise(const Eigen::Ref<const Vector>& values, const Vector& start,
                                bool with_margin);
  std::vector<Minimum> from_other_starts(const std::optional<Minimum>& known);
  void require_not_vertical() const;
  [[nodiscard]] double margin(double chi2) const;

  const Regression& problem_;
  const Polynomial* curve_;  // null for a model that is not a polynomial
  GaussNewton iteration_;
  std::optional<UniquenessTest> uniqueness_;
  std::optional<LineScan> scan_;
  bool moved_ = false;  // the lowest minimum is not the one that the iteration found
};

}  // namespace masscal::regression
