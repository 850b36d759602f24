#include "regression/uniqueness.hpp"

#include <algorithm>
#include <cmath>

#include "masscal/dense.hpp"
#include "masscal/error.hpp"

namespace masscal::regression {
namespace {

// Of 1350 random curves of degree 2 to 4, the search found a lower minimum for 63. This value let
// none of those pass, and a quarter of it let three.
constexpr double curve_safety = 0.25;

}  // namespace

UniquenessTest::UniquenessTest(const Regression& problem, const Polynomial& curve)
    : problem_(problem), curve_(curve), basis_(curve.unknowns()) {
  const Index count = problem.values.size() / 2;
  const Index terms = curve.unknowns();
  const Index sampled = std::min<Index>(count, 32);
  Matrix slopes(terms, sampled);
  for (Index k = 0; k < terms; ++k) {
    const Vector unit = Vector::Unit(terms, k);
    for (Index i = 0; i < sampled; ++i) {
      slopes(k, i) =
          curve.expand(problem.values(2 * (i * count / sampled)), unit, basis_.data(), 1);
    }
  }
  slope_products_ = gram(slopes) / static_cast<double>(sampled);

  // An offset of all x changes no residual, and f fᵀ ⪯ n diag(f²) for the rest of each error. A
  // higher degree has only a rule of thumb, which does without the factor n.
  const auto bound = static_cast<double>(terms == 2 ? count : 1);
  shared_variances_.setZero(count);
  const Matrix& factor = problem.covariance.factor;
  for (Index j = 0; j < factor.cols(); ++j) {
    const Vector of_x = factor(Eigen::seqN(0, count, 2), j);
    shared_variances_.array() += bound * (of_x.array() - of_x.mean()).square();
  }
  demands_.resize(count);
}

bool UniquenessTest::holds(const GaussNewton& iteration, double level) {
  const bool is_line = curve_.unknowns() <= 2;
  const double slope_variance = slope_products_.cwiseProduct(iteration.covariance()).sum();
  demands_.setConstant((is_line ? line_safety : curve_safety) * level * slope_variance);
  const auto& [parameters, multipliers, errors] = iteration.current();
  for (Index i = 0; i < demands_.size() && !is_line; ++i) {
    const double x = iteration.values()(2 * i) - errors(2 * i);
    const double reach = std::abs(errors(2 * i)) + 2.0 * iteration.u()(2 * i);
    const double bend = curve_.expand(x + reach, parameters, basis_.data(), 1) -
                        curve_.expand(x - reach, parameters, basis_.data(), 1);
    demands_(i) += curve_safety * bend * bend;
  }

  const double* own = problem_.covariance.blocks.data();
  const double* projected = iteration.projected_blocks().data();
  Index first = 0;
  for (const Index size : problem_.covariance.block_sizes) {
    const Index points = size / 2;
    if (points == 1) {
      if (!(*projected >= demands_(first) * (*own + shared_variances_(first)))) {
        return false;
      }
    } else {
      const auto of_x = Eigen::seqN(0, points, 2);
      Matrix demanded = Eigen::Map<const Matrix>(own, size, size)(of_x, of_x);
      demanded.diagonal() += shared_variances_.segment(first, points);
      demanded *= demands_.segment(first, points).maxCoeff();
      if (!is_semi_definite(Eigen::Map<const Matrix>(projected, points, points) - demanded)) {
        return false;
      }
    }
    own += size * size;
    projected += points * points;
    first += points;
  }
  return true;
}

}  // namespace masscal::regression
