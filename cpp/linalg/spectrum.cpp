#include "linalg/spectrum.hpp"

#include <cmath>
#include <utility>

namespace masscal::linalg {
namespace {

constexpr double negligible = 1e-17;
// The convergence is quadratic, and about ten sweeps reach `negligible`.
constexpr int most_sweeps = 60;

void rotate_columns(Matrix& matrix, Index p, Index q, double cosine, double sine) {
  for (Index i = 0; i < matrix.rows(); ++i) {
    const double left = matrix(i, p);
    const double right = matrix(i, q);
    matrix(i, p) = cosine * left - sine * right;
    matrix(i, q) = sine * left + cosine * right;
  }
}

// Makes element (p, q) zero.
void annihilate(Matrix& matrix, Matrix& vectors, Index p, Index q) {
  const double coupling = matrix(p, q);
  const double cotangent = (matrix(q, q) - matrix(p, p)) / (2.0 * coupling);  // of twice the angle
  const double tangent = std::copysign(1.0, cotangent) /
                         (std::abs(cotangent) + std::sqrt(1.0 + cotangent * cotangent));
  const double cosine = 1.0 / std::sqrt(1.0 + tangent * tangent);
  const double first = matrix(p, p) - tangent * coupling;
  const double second = matrix(q, q) + tangent * coupling;
  rotate_columns(matrix, p, q, cosine, tangent * cosine);
  rotate_columns(vectors, p, q, cosine, tangent * cosine);
  matrix(p, p) = first;
  matrix(q, q) = second;
  matrix(p, q) = matrix(q, p) = 0.0;
  for (Index i = 0; i < matrix.rows(); ++i) {
    matrix(p, i) = matrix(i, p);
    matrix(q, i) = matrix(i, q);
  }
}

}  // namespace

Spectrum spectrum_of(Matrix symmetric) {
  const Index size = symmetric.rows();
  Matrix vectors = Matrix::Identity(size, size);
  bool rotated = true;
  for (int sweep = 0; rotated && sweep < most_sweeps; ++sweep) {
    rotated = false;
    for (Index q = 1; q < size; ++q) {
      for (Index p = 0; p < q; ++p) {
        if (std::abs(symmetric(p, q)) > negligible) {
          annihilate(symmetric, vectors, p, q);
          rotated = true;
        }
      }
    }
  }
  return {symmetric.diagonal(), std::move(vectors)};
}

}  // namespace masscal::linalg
