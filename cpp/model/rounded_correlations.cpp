#include "model/rounded_correlations.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/spectrum.hpp"
#include "masscal/dense.hpp"
#include "masscal/error.hpp"

namespace masscal {
namespace {

// These two keep the search within a few seconds.
constexpr Index most_inputs = 100;
constexpr int most_steps = 200;

// 10 to the number of decimals. A coefficient that was divided out of a covariance has some noise.
std::optional<double> printed_scale(double coefficient) {
  for (const double scale : {1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9}) {
    if (std::abs(coefficient - std::round(coefficient * scale) / scale) <= 1e-15) {
      return scale;
    }
  }
  return std::nullopt;
}

// How far each coefficient may move.
Matrix leeway_of(const Matrix& given) {
  Matrix is_printed = Matrix::Zero(given.rows(), given.cols());
  double finest = 1.0;
  for (Index j = 0; j < given.cols(); ++j) {
    for (Index i = 0; i < j; ++i) {
      if (const auto scale = printed_scale(given(i, j)); scale && given(i, j) != 0.0) {
        is_printed(i, j) = is_printed(j, i) = 1.0;
        finest = std::max(finest, *scale);
      }
    }
  }
  return is_printed * (0.5 / finest);
}

// The sum of weights(i) v vᵀ over the eigenvectors v with a positive weight.
Matrix combined(const linalg::Spectrum& spectrum, const Vector& weights) {
  Matrix factor = spectrum.vectors;
  for (Index i = 0; i < weights.size(); ++i) {
    factor.col(i) *= std::sqrt(std::max(weights(i), 0.0));
  }
  return gram(factor);
}

// Two semi-definite matrices have no negative inner product. So if every matrix within the leeway
// has a negative one with `witness`, none of them is semi-definite.
bool is_hopeless(const Matrix& given, const Matrix& leeway, const Matrix& witness) {
  double largest = 0.0;
  for (Index at = 0; at < given.size(); ++at) {
    largest += given(at) * witness(at) + leeway(at) * std::abs(witness(at));
  }
  return largest < 0.0;
}

// The search overshoots a little. This undoes as much of the change as a bisection can.
Matrix drawn_back(Matrix possible, Matrix impossible) {
  for (int halving = 0; halving < 10; ++halving) {
    const Matrix middle = 0.5 * (possible + impossible);
    (is_semi_definite(middle) ? possible : impossible) = middle;
  }
  return possible;
}

// Alternating projections: raise the negative eigenvalues, and put the coefficients back within
// their leeway. Each step aims a little beyond 0, so that the search ends.
std::optional<Matrix> semi_definite_within(const Matrix& given, const Matrix& leeway) {
  const double margin = 0.01 * leeway.maxCoeff();
  Matrix point = given;
  Matrix before = given;
  for (int step = 0; step < most_steps; ++step) {
    // Momentum shortens the search where few matrices are left to choose from.
    const Matrix ahead = point + (step / (step + 3.0)) * (point - before);
    const linalg::Spectrum spectrum = linalg::spectrum_of(ahead);
    if (is_hopeless(given, leeway, combined(spectrum, -spectrum.values))) {
      break;
    }
    before = point;
    point = ahead + combined(spectrum, margin - spectrum.values.array());
    point = point.cwiseMax(given - leeway).cwiseMin(given + leeway);
    if (is_semi_definite(point)) {
      return drawn_back(point, given);
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::string> repair_rounded_correlations(std::vector<double>& correlation,
                                                       const std::vector<std::string>& names) {
  const auto size = static_cast<Index>(names.size());
  if (size < 3 || size > most_inputs || correlation.size() != names.size() * names.size()) {
    return std::nullopt;
  }
  Eigen::Map<Matrix> stated(correlation.data(), size, size);
  const bool is_well_formed = (stated.array().abs() <= 1.0 + 1e-12).all() &&
                              ((stated - stated.transpose()).array().abs() <= 1e-12).all();
  if (!is_well_formed || is_semi_definite(stated)) {
    return std::nullopt;
  }
  const Matrix given = stated.selfadjointView<Eigen::Upper>();
  const Matrix leeway = leeway_of(given);
  const std::optional<Matrix> repaired = semi_definite_within(given, leeway);
  if (!repaired) {
    return std::nullopt;
  }
  stated = *repaired;

  Index first = 0;
  Index second = 0;
  const auto change = [&](Index i, Index j) { return std::abs(stated(i, j) - given(i, j)); };
  for (Index j = 0; j < size; ++j) {
    for (Index i = 0; i < j; ++i) {
      if (change(i, j) > change(first, second) + 1e-13) {
        first = i;
        second = j;
      }
    }
  }
  const double scale = 50.0 / leeway.maxCoeff();  // two more decimals than were printed
  const auto shown = [scale](double value) { return to_text(std::round(value * scale) / scale); };
  return "the correlations of " + in_quotes(names[first]) + ", " + in_quotes(names[second]) +
         " and " + std::to_string(size - 2) + (size == 3 ? " other input" : " other inputs") +
         " are impossible together as they are written, but the rounding of their last decimal "
         "explains this. They were repaired. The largest change is " +
         shown(change(first, second)) + ", from " + shown(given(first, second)) + " to " +
         shown(stated(first, second)) +
         " for these two inputs. Give more decimals if you have them";
}

}  // namespace masscal
