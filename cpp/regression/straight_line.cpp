#include "regression/straight_line.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "masscal/dense.hpp"
#include "regression/gauss_newton.hpp"
#include "regression/uniqueness.hpp"

namespace masscal::regression {

bool StraightLine::suits(const Points& points, const CurveOptions& options) {
  return options.degree == 1 && options.solver == Solver::qr && points.covariance.rows() == 0 &&
         points.factor.cols() == 0;
}

inline StraightLine::PointCovariance StraightLine::covariance(Index i) const {
  return {u_x_[i] * u_x_[i], correlation_[i] * u_x_[i] * u_y_[i], u_y_[i] * u_y_[i]};
}

StraightLine::StraightLine(const Points& points)
    : count_(points.x.size()),
      basis_(points.x.minCoeff(), points.x.maxCoeff(), 1),
      x_(points.x),
      y_(points.y),
      u_x_(points.u_x),
      u_y_(points.u_y),
      correlation_(points.correlation),
      errors_(Vector::Zero(2 * count_)),
      step_scales_(2 * count_),
      weights_(count_) {
  for (Index i = 0; i < count_; ++i) {
    step_scales_(2 * i) = step_scale(covariance(i).xx);
    step_scales_(2 * i + 1) = step_scale(covariance(i).yy);
  }
}

// Gives row i at the present iterate. It holds copies, which no store in a loop can change.
auto StraightLine::rows() const {
  return [x = x_, y = y_, errors = errors_.data(), basis = basis_, offset = parameters_(0),
          slope = parameters_(1), b = basis_.line_coefficient(parameters_(1))](Index i) {
    const double adjusted = x[i] - errors[2 * i];
    const double t = basis.place(adjusted);
    return Row{t, ((y[i] - offset) - slope * t) + b * (x[i] - adjusted)};
  };
}

template <class Variance>
std::optional<StraightLine::Triangle> StraightLine::reduce(Variance variance) {
  const auto row = rows();
  Triangle found;
  double least = std::numeric_limits<double>::infinity();
  double most = 0.0;
  for (Index i = 0; i < count_; ++i) {
    const double own = variance(i);
    least = std::min(least, own);
    most = std::max(most, own);
    const auto [t, misclosure] = row(i);
    const double weight = weights_(i) = 1.0 / own;
    found.weight += weight;
    found.mean_t += weight * t;
    found.mean += weight * misclosure;
  }
  found.mean_t /= found.weight;
  found.mean /= found.weight;
  for (Index i = 0; i < count_; ++i) {
    const auto [t, misclosure] = row(i);
    const double weighted = weights_(i) * (t - found.mean_t);
    found.spread += weighted * (t - found.mean_t);
    found.slope += weighted * (misclosure - found.mean);
  }
  found.slope /= found.spread;
  const bool is_plain = are_alike(least, most) &&
                        is_independent(found.spread, found.mean_t * found.mean_t * found.weight) &&
                        found.step().allFinite();
  return is_plain ? std::optional(found) : std::nullopt;
}

std::optional<StraightLine::Triangle> StraightLine::reduce() {
  return reduce([this, b = basis_.line_coefficient(parameters_(1))](Index i) {
    const auto [xx, xy, yy] = covariance(i);
    return b * (xx * b + xy) + (xy * b + yy);
  });
}

// Takes the whole step, and returns its length.
double StraightLine::advance(Triangle triangle) {
  const auto row = rows();
  const double b = basis_.line_coefficient(parameters_(1));
  double length = 0.0;
  double chi2 = 0.0;
  double steepest = 0.0;
  for (Index i = 0; i < count_; ++i) {
    const auto [xx, xy, yy] = covariance(i);
    const double residual = triangle.residual(row(i));
    const double of_y = weights_(i) * residual;
    chi2 += of_y * residual;
    steepest = std::max(steepest, xx * weights_(i));
    const double of_x = b * of_y;
    const Eigen::Vector2d next(0.0 + xx * of_x + xy * of_y, 0.0 + xy * of_x + yy * of_y);
    auto errors = errors_.segment<2>(2 * i);
    length = std::max(
        length, (next - errors).cwiseProduct(step_scales_.segment<2>(2 * i)).cwiseAbs().maxCoeff());
    errors = next;
  }
  parameters_ += triangle.step();
  chi2_ = chi2;
  steepest_ = steepest;
  slope_variance_ = basis_.line_coefficient(1.0) * basis_.line_coefficient(1.0) / triangle.spread;
  return length;
}

// The test of uniqueness.hpp.
bool StraightLine::is_only_minimum(double level) const {
  return line_safety * level * slope_variance_ * steepest_ <= 1.0;
}

bool StraightLine::converge() {
  double last = std::numeric_limits<double>::infinity();
  for (iterations_ = 1; iterations_ <= most_iterations; ++iterations_) {
    const std::optional<Triangle> triangle = reduce();
    if (!triangle) {
      return false;
    }
    const double length = advance(*triangle);
    if (length <= step_tolerance || !(length <= contraction * last)) {
      return length <= step_tolerance;
    }
    last = length;
  }
  return false;
}

std::optional<Eigen::Vector2d> StraightLine::refit(const double* values, const Vector& start) {
  x_ = {values, 2};
  y_ = {values + 1, 2};
  parameters_ = start;
  errors_.setZero();
  return converge() && is_only_minimum(chi2_) ? std::optional(parameters_) : std::nullopt;
}

std::optional<RegressionFit> StraightLine::fit(bool rescaled) && {
  std::optional<Triangle> triangle = reduce([this](Index i) {
    const double u = std::sqrt(covariance(i).yy);
    return u * u;
  });
  if (!triangle) {
    return std::nullopt;
  }
  parameters_ = triangle->step();
  const bool found =
      converge() && is_only_minimum(chi2_ + chi2_margin(chi2_, count_ - 2, rescaled));
  triangle = found ? reduce() : std::nullopt;
  if (!triangle) {
    return std::nullopt;
  }

  RegressionFit fit;
  fit.normalised.resize(count_);
  const auto row = rows();
  for (Index i = 0; i < count_; ++i) {
    const double weight = weights_(i);
    const double offset = row(i).t - triangle->mean_t;
    const double share =
        (1.0 - weight / triangle->weight) - weight * (offset * offset) / triangle->spread;
    if (!(share > least_share && share * weight > 0.0)) {
      return std::nullopt;
    }
    const double residual = triangle->residual(row(i));
    fit.chi2 += weight * residual * residual;
    fit.normalised(i) = weight * residual / std::sqrt(share * weight);
  }
  if (!std::isfinite(fit.chi2)) {
    return std::nullopt;
  }
  advance(*triangle);
  Matrix root(2, 2);
  root << 1.0, 0.0 - triangle->mean_t, 0.0, 1.0;
  root.col(0) /= std::sqrt(triangle->weight);
  root.col(1) /= std::sqrt(triangle->spread);
  fit.estimate = parameters_;
  fit.covariance = gram(root);
  fit.dof = count_ - 2;
  fit.iterations = iterations_;
  fit.errors = std::move(errors_);
  fit.u = std::move(step_scales_);
  for (Index i = 0; i < count_; ++i) {
    fit.u(2 * i) = std::sqrt(covariance(i).xx);
    fit.u(2 * i + 1) = std::sqrt(covariance(i).yy);
  }
  return fit;
}

}  // namespace masscal::regression
