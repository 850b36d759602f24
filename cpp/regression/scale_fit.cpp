// From a scale's readings to its parameters.
#include <algorithm>
#include <cmath>
#include <tuple>

#include "masscal/dense.hpp"
#include "masscal/error.hpp"
#include "masscal/fit.hpp"
#include "masscal/scale.hpp"
#include "regression/scale_parts.hpp"

namespace masscal {
namespace {

using regression::require_matrix;

// The sum with only one rounding, so that replicates which are all alike have no scatter about
// their mean. It keeps the exact sum as parts that do not overlap (Shewchuk 1997).
double exact_sum(const Vector& values) {
  std::vector<double> parts;
  for (double high : values) {
    std::size_t kept = 0;
    for (const double part : parts) {
      const double sum = high + part;
      const double virtual_part = sum - high;
      const double low = (high - (sum - virtual_part)) + (part - virtual_part);
      if (low != 0.0) {
        parts[kept++] = low;
      }
      high = sum;
    }
    parts.resize(kept);
    parts.push_back(high);
  }
  double total = 0.0;
  for (std::size_t at = parts.size(); at-- > 0;) {
    const double sum = total + parts[at];
    const double low = parts[at] - (sum - total);
    if (low != 0.0) {
      // If the sum was halfway between two numbers, the next part decides.
      const bool pushed = at > 0 && (low < 0.0) == (parts[at - 1] < 0.0);
      const double beyond = sum + 2.0 * low;
      return pushed && beyond - sum == 2.0 * low ? beyond : sum;
    }
    total = sum;
  }
  return total;
}

Vector means(const Matrix& readings) {
  Vector result(readings.rows());
  for (Index i = 0; i < readings.rows(); ++i) {
    result(i) = exact_sum(readings.row(i).transpose()) / static_cast<double>(readings.cols());
  }
  return result;
}

// root⁻¹ columns.
Matrix whitened(const Matrix& root, Matrix columns) {
  if (root.isDiagonal(0.0)) {
    return columns.array().colwise() / root.diagonal().array();
  }
  LinearProblem problem{root, {}, {{}, std::vector<double>(root.rows(), 1.0), {}}, {}, {}};
  for (auto column : columns.colwise()) {
    problem.observations = column;
    column = least_squares(problem).estimate;
  }
  return columns;
}

// By Welch and Satterthwaite, where only the part `estimated` of each variance has finite `dof`.
Vector effective_dof(const Vector& variances, const Vector& estimated, double dof) {
  return variances.binaryExpr(estimated, [dof](double whole, double part) {
    return part > 0.0 ? dof * ((whole / part) * (whole / part)) : HUGE_VAL;
  });
}

// The diagonal of A V Aᵀ.
Vector variances_at_points(const Matrix& design, const Matrix& covariance) {
  const Matrix product = multiply(design, covariance);
  Vector result = Vector::Zero(design.rows());
  for (Index j = 0; j < design.cols(); ++j) {
    result += product.col(j).cwiseProduct(design.col(j));
  }
  return result.cwiseMax(0.0);
}

Solution solve(const LinearProblem& problem) {
  SolveOptions options;
  options.gain = true;
  try {
    return least_squares(problem, options);
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::invalid_input || error.indices().empty()) {
      throw;
    }
    reject(
        "the points do not lie on the curve, but they have no type A error to explain that. If the "
        "replicates do not scatter, state the device's deviation: d/√12 for the resolution d",
        {"points", static_cast<std::size_t>(error.indices().front())});
  }
}

}  // namespace

void Scale::check_readings(const Matrix& y, const Matrix& x) const {
  require_matrix(y, "y", design_.rows(), y.cols());
  require_matrix(x, "x", design_.rows(), y.cols());
}

std::pair<ScaleComponents, Index> Scale::variance_components(const Matrix& y,
                                                             const Matrix& x) const {
  check_readings(y, x);
  if (y.cols() < 2) {
    reject("variance components need at least two replicates at each point");
  }
  Matrix scatter(2, y.size());
  scatter.row(0) = whitened(root_y_, y.colwise() - means(y)).reshaped<Eigen::RowMajor>();
  scatter.row(1) = whitened(root_x_, x.colwise() - means(x)).reshaped<Eigen::RowMajor>();
  const Matrix sums = gram(scatter) / static_cast<double>(y.cols() - 1);
  // The whitened errors have the cross-covariance σ_XY L_X⁻¹ H_XY L_Y⁻ᵀ.
  const double overlap =
      exact_sum(whitened(root_y_, whitened(root_x_, weights_xy_).transpose()).diagonal());
  const auto count = static_cast<double>(y.rows());
  if (std::abs(overlap) < 1e-9 * count && !weights_xy_.isZero(0.0)) {
    reject("σ_XY cannot be estimated, because weights_xy links no point with itself");
  }
  return {{sums(0, 0) / count, sums(1, 1) / count, overlap != 0.0 ? sums(0, 1) / overlap : 0.0},
          y.rows() * (y.cols() - 1)};
}

Vector Scale::observed(const ScaleReadings& readings) const {
  Vector result = means(readings.y) + multiply(transfer_, means(readings.x));
  const auto add = [&](const Matrix& effects, const auto& values, const char* name) {
    if (values) {
      require_matrix(*values, name, effects.cols(), 1);
      result += multiply(effects, *values);
    }
  };
  add(influences_y_, readings.influence_y, "influence_values_y");
  add(influences_x_, readings.influence_x, "influence_values_x");
  return result;
}

ScaleFit Scale::evaluate(const ScaleReadings& readings, const TypeA& known) const {
  check_readings(readings.y, readings.x);
  ScaleFit fit;
  fit.plan = plan(known, readings.y.cols());
  if (!fit.plan.evaluation) {
    reject(fit.plan.branch + ": cannot be evaluated without " + fit.plan.needs.front() + ", or " +
           fit.plan.needs.back());
  }
  fit.observed = observed(readings);
  if (!fit.plan.type_a) {
    std::tie(fit.components, fit.components_dof) = variance_components(readings.y, readings.x);
  }
  const Matrix own =
      type_a_part(fit.plan.type_a.value_or(fit.components.value_or(ScaleComponents{}))) /
      static_cast<double>(readings.y.cols());
  // Where the size of type A is unknown, a type B part that cannot move the estimate stays out of
  // the fit. In B.2a the two are known in proportion, and share the unknown factor.
  const bool rescale = fit.plan.has_unknown_factor();
  const bool apart = rescale && !situation_.type_b_matters;
  LinearProblem problem{design_, fit.observed, Covariance::from_dense(own), {}, {}};
  problem.covariance.factor = apart ? Matrix() : factor_;
  const Solution solution = solve(problem);
  fit.estimate = solution.estimate;
  fit.covariance = solution.covariance;
  fit.residuals = solution.residuals;
  fit.normalised = leave_one_out(problem).normalised;
  fit.chi2 = solution.chi2;
  fit.residual_dof = solution.dof;

  // The part of the covariance whose size was estimated from the readings.
  Matrix estimated = Matrix::Zero(fit.covariance.rows(), fit.covariance.cols());
  if (rescale) {
    if (solution.dof == 0) {
      reject("the variance factor cannot be estimated, because there are no degrees of freedom");
    }
    const double factor = fit.variance_factor.emplace(fit.chi2 / static_cast<double>(solution.dof));
    estimated = fit.covariance *= factor;
    fit.normalised /= std::sqrt(factor);
  } else if (fit.components) {
    estimated = gram(multiply(solution.gain, cholesky(own)));
  }
  if (apart) {
    fit.covariance += gram(multiply(solution.gain, factor_));
  }
  if (!fit.estimate.allFinite() || !fit.covariance.allFinite()) {
    reject("the scale's numbers are too large to compute with; check their units");
  }
  const auto dof = static_cast<double>(fit.components ? fit.components_dof : solution.dof);
  fit.dof = effective_dof(fit.covariance.diagonal(), estimated.diagonal(), dof);
  fit.fitted = multiply(design_, fit.estimate);
  const Vector variances = variances_at_points(design_, fit.covariance);
  fit.u_fitted = variances.cwiseSqrt();
  fit.fitted_dof = effective_dof(variances, variances_at_points(design_, estimated), dof);
  return fit;
}

}  // namespace masscal
