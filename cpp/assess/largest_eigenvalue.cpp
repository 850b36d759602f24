#include "assess/largest_eigenvalue.hpp"

#include <algorithm>
#include <cmath>

#include "masscal/dense.hpp"

namespace masscal {
namespace {

// Divides a matrix by its trace, and returns that.
double take_trace(Matrix& matrix) {
  double trace = 0.0;
  for (Index i = 0; i < matrix.rows(); ++i) {
    trace += matrix(i, i);
  }
  matrix /= trace;
  return trace;
}

}  // namespace

// The eigenvalue is the limit of the m-th root of the trace of Rᵐ. Each squaring doubles m, so even
// n equal eigenvalues leave a relative error of only log(n)/2⁴⁰.
double largest_eigenvalue(const Matrix& covariance, const std::vector<Index>& chosen) {
  constexpr std::size_t most_squarings = 40;
  Matrix power = covariance(chosen, chosen);
  const Vector u = power.diagonal().cwiseSqrt();
  for (Index j = 0; j < power.cols(); ++j) {
    power.col(j).array() /= u.array() * u(j);
  }
  std::vector<double> traces{take_trace(power)};
  // The square of a matrix of trace 1 has the trace 1 once a single eigenvalue is left.
  while (traces.size() <= most_squarings && std::abs(traces.back() - 1.0) > 1e-13) {
    power = gram(power);
    traces.push_back(take_trace(power));
  }
  double eigenvalue = 1.0;
  for (auto trace = traces.rbegin(); trace != traces.rend(); ++trace) {
    eigenvalue = *trace * std::sqrt(eigenvalue);
  }
  return eigenvalue;
}

double largest_eigenvalue_error(double eigenvalue, const Matrix& covariance,
                                const Matrix& covariance_error, const std::vector<Index>& chosen) {
  double largest = 0.0;
  for (const Index j : chosen) {
    for (const Index i : chosen) {
      const double scale = std::sqrt(covariance(i, i)) * std::sqrt(covariance(j, j));
      const double r = covariance(i, j) / scale;
      largest = std::max(largest, covariance_error(i, j) / scale / std::sqrt(1.0 + r * r));
    }
  }
  const double rank = static_cast<double>(chosen.size()) / eigenvalue;
  return std::sqrt(std::max(rank, 2.0)) * eigenvalue * largest;
}

}  // namespace masscal
