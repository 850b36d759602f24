// GaussNewton for the commonest problem, a line through independent points, with the same bits.
//
// A step is three passes over the points, which work out each row again instead of storing it. So
// a small fit is fast, and a large one does not wait for memory. Only plain steps are taken: where
// GaussNewton would search the line or call the general solver, or where there may be a second
// minimum, this declines.
#pragma once

#include <optional>

#include "masscal/curve.hpp"
#include "regression/polynomial.hpp"

namespace masscal::regression {

class StraightLine {
 public:
  static bool suits(const Points& points, const CurveOptions& options);

  // `points` must be checked, and outlive this.
  explicit StraightLine(const Points& points);

  // The fit of the points. It uses this object up.
  std::optional<RegressionFit> fit(bool rescaled) &&;
  // β for other values x₀, y₀, x₁, y₁, … of the same covariance.
  std::optional<Eigen::Vector2d> refit(const double* values, const Vector& start);

 private:
  // An empty column reads as zeros.
  struct Column {
    static constexpr double zero = 0.0;
    const double* data;
    Index step;

    Column(const double* first, Index stride) : data(first), step(stride) {}
    explicit Column(const Vector& values)
        : data(values.size() > 0 ? values.data() : &zero), step(values.size() > 0 ? 1 : 0) {}
    double operator[](Index i) const { return data[i * step]; }
  };
  struct PointCovariance {
    double xx;
    double xy;
    double yy;
  };
  struct Row {
    double t;
    double misclosure;
  };
  // The triangle of modified Gram-Schmidt on the columns 1, t and the misclosure.
  struct Triangle {
    double weight = 0.0;
    double mean_t = 0.0;
    double mean = 0.0;
    double spread = 0.0;
    double slope = 0.0;

    [[nodiscard]] double residual(Row row) const {
      return (row.misclosure - mean) - slope * (row.t - mean_t);
    }
    [[nodiscard]] Eigen::Vector2d step() const { return {mean - slope * mean_t, slope}; }
  };

  [[nodiscard]] PointCovariance covariance(Index i) const;
  [[nodiscard]] auto rows() const;
  template <class Variance>
  std::optional<Triangle> reduce(Variance variance);
  std::optional<Triangle> reduce();
  double advance(Triangle triangle);
  bool converge();
  [[nodiscard]] bool is_only_minimum(double level) const;

  Index count_;
  Polynomial basis_;
  Column x_;
  Column y_;
  Column u_x_;
  Column u_y_;
  Column correlation_;
  Eigen::Vector2d parameters_ = Eigen::Vector2d::Zero();
  int iterations_ = 0;
  // Of the last step: chi-squared, the variance of dy/dx, and the greatest u_x² / variance of a
  // row.
  double chi2_ = 0.0;
  double slope_variance_ = 0.0;
  double steepest_ = 0.0;
  Vector errors_;
  Vector step_scales_;
  Vector weights_;
};

}  // namespace masscal::regression
