// A quick test that the minimum found for a polynomial is the only one that matters.
//
// For a line it is a proof. At the minimum let V = B U Bᵀ, let q be the least number with
// q V ⪰ U_xx, and let 1/S be the variance of the slope. For a level T ≥ χ², let κ² = T q / S.
//  - A change δ of the slope multiplies V by no more than (1 + ε)², where ε = √q |δ|. With κ ≤ 1/8
//    it follows that χ² exceeds T wherever ε > 1/7.
//  - Half the second derivative of χ² by the slope is at least (√S − 2 √(q χ²))² − q χ², with each
//    taken at that slope. With κ ≤ 1/8 this is positive wherever ε ≤ 1/7.
// So if V ⪰ 64 T U_xx / S, there is no other minimum below T.
//
// For a higher degree the same test, with the mean variance of the curve's slope, is a rule of
// thumb. It also asks that the curve bends little within each point's uncertainty.
#pragma once

#include "regression/gauss_newton.hpp"
#include "regression/polynomial.hpp"

namespace masscal::regression {

constexpr double line_safety = 64.0;

// How far above the lowest chi-squared a second minimum still matters.
inline double chi2_margin(double chi2, Index dof, bool rescaled) {
  return rescaled && dof > 0 ? 4.0 * chi2 / static_cast<double>(dof) : 4.0;
}

class UniquenessTest {
 public:
  // Both must outlive this.
  UniquenessTest(const Regression& problem, const Polynomial& curve);

  // For the minimum that `iteration` has just converged to, and T = `level`.
  bool holds(const GaussNewton& iteration, double level);

 private:
  const Regression& problem_;
  const Polynomial& curve_;
  Matrix slope_products_;    // the mean over the points of Tⱼ′ Tₖ′
  Vector shared_variances_;  // a diagonal that bounds the shared errors of x
  Vector basis_;
  Vector demands_;  // for each point, the factor of U_xx that V must exceed
};

}  // namespace masscal::regression
