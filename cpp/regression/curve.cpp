#include "masscal/curve.hpp"

#include <algorithm>
#include <cmath>

#include "assess/wording.hpp"
#include "linalg/checks.hpp"
#include "masscal/dense.hpp"
#include "regression/polynomial.hpp"
#include "regression/straight_line.hpp"

namespace masscal {
namespace {

using regression::Polynomial;
using regression::StraightLine;
using std::to_string;

void check_column(const Vector& column, const char* name, Index count, double low, double high,
                  const char* rule) {
  if (column.size() != count && (column.size() != 0 || *rule == '\0')) {
    reject("x has " + to_string(count) + " values, but " + name + " has " +
           to_string(column.size()));
  }
  for (Index i = 0; i < column.size(); ++i) {
    if (!(column(i) >= low && column(i) <= high)) {
      reject(
          name + ("[" + to_string(i)) + "] is " + to_text(column(i)) + "; it must be finite" + rule,
          {"points", static_cast<std::size_t>(i)});
    }
  }
}

void check(const Points& points, Index degree) {
  constexpr double huge = 1e150;
  const Index count = points.x.size();
  check_column(points.x, "x", count, -huge, huge, "");
  check_column(points.y, "y", count, -huge, huge, "");
  check_column(points.u_x, "u_x", count, 0.0, huge, " and not negative");
  check_column(points.u_y, "u_y", count, 0.0, huge, " and not negative");
  check_column(points.correlation, "correlation", count, -1.0, 1.0, " and from -1 to 1");
  for (const auto& [matrix, name] :
       {std::pair(&points.covariance, "covariance"), {&points.factor, "factor"}}) {
    if (matrix->rows() + matrix->cols() > 0 && matrix->rows() != 2 * count) {
      reject(std::string("the ") + name + " needs " + to_string(2 * count) +
             " rows, for all x and then all y, not " + to_string(matrix->rows()));
    }
  }
  linalg::require_finite(points.factor, "factor");
  if (points.covariance.rows() > 0) {
    cholesky(points.covariance);
  }
  if (degree < 0 || degree > greatest_degree) {
    reject("the degree must be from 0 to " + to_string(greatest_degree) + ", not " +
           to_string(degree));
  }
  std::vector<double> distinct;
  for (Index i = 0; i < count && static_cast<Index>(distinct.size()) <= degree; ++i) {
    if (std::find(distinct.begin(), distinct.end(), points.x(i)) == distinct.end()) {
      distinct.push_back(points.x(i));
    }
  }
  if (static_cast<Index>(distinct.size()) <= degree) {
    reject("a curve of degree " + to_string(degree) + " needs " + to_string(degree + 1) +
           " different values of x, but the points have " + to_string(distinct.size()));
  }
}

// Of x₀, y₀, x₁, y₁, …, in the smallest blocks that hold whole points.
Covariance joint_covariance(const Points& points) {
  const Index count = points.x.size();
  const auto cell = [](const Vector& column, Index i) {
    return column.size() > 0 ? column(i) : 0.0;
  };
  Covariance own{std::vector<Index>(count, 2), std::vector<double>(4 * count), {}};
  for (Index i = 0; i < count; ++i) {
    const double u_x = cell(points.u_x, i);
    const double u_y = cell(points.u_y, i);
    own.blocks[4 * i] = u_x * u_x;
    own.blocks[4 * i + 1] = own.blocks[4 * i + 2] = cell(points.correlation, i) * u_x * u_y;
    own.blocks[4 * i + 3] = u_y * u_y;
  }
  if (points.covariance.rows() == 0 && points.factor.cols() == 0) {
    return own;
  }
  std::vector<Index> order(2 * count);
  for (Index a = 0; a < 2 * count; ++a) {
    order[a] = a / 2 + a % 2 * count;
  }
  if (points.covariance.rows() > 0) {
    Matrix whole = points.covariance(order, order);
    Matrix pattern = whole;
    for (Index i = 0; i < count; ++i) {
      whole.block<2, 2>(2 * i, 2 * i) += Eigen::Map<const Eigen::Matrix2d>(&own.blocks[4 * i]);
      pattern(2 * i, 2 * i + 1) = 1.0;
    }
    own = Covariance::from_dense(pattern);
    double* block = own.blocks.data();
    Index start = 0;
    for (const Index size : own.block_sizes) {
      Eigen::Map<Matrix>(block, size, size) = whole.block(start, start, size, size);
      start += size;
      block += size * size;
    }
  }
  if (points.factor.cols() > 0) {
    own.factor = points.factor(order, Eigen::all);
  }
  return own;
}

Regression pose(const Points& points, const CurveOptions& options) {
  const Index count = points.x.size();
  Regression problem{
      std::make_shared<Polynomial>(points.x.minCoeff(), points.x.maxCoeff(), options.degree),
      Vector(2 * count), std::vector<Index>(count + 1), joint_covariance(points), options.rescale};
  for (Index i = 0; i < count; ++i) {
    problem.values(2 * i) = points.x(i);
    problem.values(2 * i + 1) = points.y(i);
    problem.row_starts[i + 1] = 2 * i + 2;
  }
  std::vector<double>& blocks = problem.covariance.blocks;
  if (std::all_of(blocks.begin(), blocks.end(), [](double value) { return value == 0.0; }) &&
      points.factor.cols() == 0) {
    if (!options.rescale) {
      reject(
          "the points have no uncertainties; give those of y, or rescale to take them from the "
          "scatter about the curve");
    }
    for (Index i = 0; i < count; ++i) {
      blocks[4 * i + 3] = 1.0;
    }
  }
  return problem;
}

RegressionFit solve(const Points& points, const CurveOptions& options) {
  if (StraightLine::suits(points, options)) {
    if (std::optional<RegressionFit> fit = StraightLine(points).fit(options.rescale)) {
      return std::move(*fit);
    }
  }
  const Regression problem = pose(points, options);
  try {
    return regress(problem, options.solver);
  } catch (const Error& error) {
    if (error.kind() == ErrorKind::rank_deficient) {
      reject("the values of x lie too close together for a curve of degree " +
             to_string(options.degree));
    }
    if (error.kind() == ErrorKind::invalid_input && !error.indices().empty()) {
      reject("point " + to_string(error.indices().front()) +
                 " is off the curve that other points fix, and has no uncertainty to explain it",
             {"points", static_cast<std::size_t>(error.indices().front())});
    }
    throw;
  }
}

// Leaves to `general` the trials that StraightLine declines.
TrialMap refit_line(const Points& points, const Vector& start, const Matrix& powers,
                    TrialMap general) {
  general.make = [kept = std::make_shared<const Points>(points), start, powers,
                  make = std::move(general.make)]() -> TrialMap::Function {
    return [kept, start, powers, line = StraightLine(*kept), otherwise = make()](
               std::uint64_t trial, const double* values, double* results) mutable {
      const std::optional<Eigen::Vector2d> found = line.refit(values, start);
      if (!found) {
        otherwise(trial, values, results);
        return;
      }
      for (Index j = 0; j < 2; ++j) {
        results[j] = 0.0 + (*found)(0) * powers(j, 0) + (*found)(1) * powers(j, 1);
      }
    };
  };
  return general;
}

std::string second_minimum_warning(const Curve& curve, double chi2) {
  const std::string against = " against " + significant(curve.fit.chi2, 3);
  std::string text = "Another curve fits the points almost as well: it has chi2 = ";
  if (curve.coefficients.size() == 2) {
    text = "Another line fits the points almost as well: it has the slope " +
           significant(curve.second_coefficients(1), 3) + " and chi2 = ";
  }
  return text + significant(chi2, 3) + against +
         ". The uncertainties describe only the best fit, so they are too small. Measure more "
         "points, or over a wider range of x. Monte Carlo shows the whole spread.";
}

}  // namespace

Curve fit_curve(const Points& points, const CurveOptions& options) {
  check(points, options.degree);
  Curve curve;
  curve.fit = solve(points, options);
  const RegressionFit& fit = curve.fit;
  if (options.rescale) {
    if (fit.dof == 0) {
      reject("the uncertainties cannot be rescaled: the curve has as many coefficients as points");
    }
    curve.variance_factor = fit.chi2 / static_cast<double>(fit.dof);
  }
  curve.series = {points.x.minCoeff(), points.x.maxCoeff(), fit.estimate,
                  curve.variance_factor * fit.covariance};
  const Matrix powers = Polynomial(curve.series.low, curve.series.high, options.degree).powers();
  curve.coefficients = multiply(powers, fit.estimate);
  curve.covariance = gram(multiply(powers, cholesky(curve.series.covariance)));
  if (!curve.coefficients.allFinite() || !curve.covariance.allFinite()) {
    reject("the coefficients of the powers of x overflow; change the unit or the origin of x");
  }
  if (const auto& second = fit.second_minimum) {
    curve.second_coefficients = multiply(powers, second->estimate);
    curve.warnings.push_back(second_minimum_warning(curve, second->chi2));
  }
  return curve;
}

std::pair<Model, TrialMap> curve_trials(const Points& points, const CurveOptions& options) {
  const Curve curve = fit_curve(points, options);
  Regression problem = pose(points, options);
  Covariance drawn = problem.covariance;
  for (double& element : drawn.blocks) {
    element *= curve.variance_factor;
  }
  drawn.factor *= std::sqrt(curve.variance_factor);
  Model model = normal_model(problem.values, drawn);
  const Matrix powers = static_cast<const Polynomial&>(*problem.model).powers();
  TrialMap map =
      refit_each_trial(std::move(problem), curve.fit.estimate, powers, Vector::Zero(powers.rows()));
  if (StraightLine::suits(points, options)) {
    map = refit_line(points, curve.fit.estimate, powers, std::move(map));
  }
  return {std::move(model), std::move(map)};
}

}  // namespace masscal
