#include "regression/line_scan.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "masscal/error.hpp"

namespace masscal::regression {
namespace {

// Not a round number, so that no step lands on a level or a vertical line.
constexpr double first_direction = -0.9876543210987654;
constexpr int bisections = 56;
// Many thin ellipses of different directions would otherwise take a time that grows with n².
constexpr int most_fine_steps = 3000;

double wrapped(double direction) { return direction > 1.0 ? direction - 2.0 : direction; }

}  // namespace

LineScan::LineScan(const Regression& problem, const Polynomial& line)
    : line_(line), ellipses_(3, problem.values.size() / 2) {
  const double* block = problem.covariance.blocks.data();
  double of_x = 0.0;
  double of_y = 0.0;
  Index point = 0;
  for (const Index size : problem.covariance.block_sizes) {
    for (Index a = 0; a < size; a += 2, ++point) {
      const double* const own = block + a * (size + 1);
      ellipses_.col(point) << own[0], own[1], own[size + 1];
      of_x += own[0];
      of_y += own[size + 1];
    }
    block += size * size;
  }
  const double per_x = -line.line_coefficient(1.0);
  const auto y = problem.values(Eigen::seqN(1, point, 2));
  if (of_x > 0.0 && of_y > 0.0) {
    unit_ = std::sqrt(of_y / of_x) / per_x;
  } else if (y.maxCoeff() > y.minCoeff()) {
    unit_ = y.maxCoeff() - y.minCoeff();
  }
  ellipses_.topRows(2) *= unit_ * per_x;
  ellipses_.row(0) *= unit_ * per_x;
}

double LineScan::step_from(double direction) const {
  const double rise = wrapped(direction);
  const double run = 1.0 - std::abs(rise);
  double thinnest = 0.5;
  for (Index i = 0; i < ellipses_.cols(); ++i) {
    const double xx = ellipses_(0, i);
    const double yy = ellipses_(2, i);
    if (xx + yy > 0.0) {
      const double across = rise * rise * xx - 2.0 * rise * run * ellipses_(1, i) + run * run * yy;
      thinnest = std::min(thinnest, across / (xx + yy));
    }
  }
  return std::sqrt(std::max(thinnest, 0.0)) / 16.0;
}

double LineScan::descent_at(GaussNewton& iteration, double direction) const {
  const double rise = wrapped(direction);
  const double run = std::max(1.0 - std::abs(rise), std::numeric_limits<double>::epsilon());
  try {
    iteration.hold_slope(unit_ * rise / run);
  } catch (const Error&) {
    return std::numeric_limits<double>::quiet_NaN();
  }
  const auto& [parameters, multipliers, errors] = iteration.current();
  const auto place = [&, &errors = errors](Index i) {
    return line_.place(iteration.values()(2 * i) - errors(2 * i));
  };
  // The multipliers add up to 0. Near the vertical, the differences keep the digits that matter.
  double sum = 0.0;
  for (Index i = 1; i < ellipses_.cols(); ++i) {
    sum += multipliers(2 * i + 1) * (place(i) - place(0));
  }
  return sum;
}

std::vector<Minimum> LineScan::minima(GaussNewton& iteration,
                                      const std::optional<Minimum>& known) const {
  double known_direction = std::numeric_limits<double>::quiet_NaN();
  if (known) {
    const double slope = known->at.parameters(1);
    known_direction = slope / (unit_ + std::abs(slope));
    known_direction += known_direction < first_direction ? 2.0 : 0.0;
  }
  std::vector<Minimum> found;
  const double end = first_direction + 2.0;
  double direction = first_direction;
  const double first_descent = descent_at(iteration, direction);
  double descent = first_descent;
  for (int steps = 0; direction < end; ++steps) {
    double low = direction;
    const bool fell = descent > 0.0;
    const double least_step = steps < most_fine_steps ? 1e-6 : 1e-3;
    double high = direction = std::min(low + std::max(step_from(low), least_step), end);
    descent = direction < end ? descent_at(iteration, direction) : first_descent;
    if (!(fell && descent <= 0.0)) {
      continue;
    }
    if (known && low <= known_direction && known_direction <= high) {
      found.push_back(*known);
      continue;
    }
    double last = 0.0;
    for (int halving = 0; halving < bisections; ++halving) {
      const double middle = 0.5 * (low + high);
      last = descent_at(iteration, middle);
      (last > 0.0 ? low : high) = middle;
    }
    if (std::isfinite(last)) {
      found.emplace_back(iteration).iterations = bisections;
    }
  }
  return found;
}

}  // namespace masscal::regression
