#pragma once

#include "masscal/matrix.hpp"

namespace masscal::linalg {

// Column i of `vectors` belongs to values(i). The order is not by size.
struct Spectrum {
  Vector values;
  Matrix vectors;
};

// The eigenvalues and eigenvectors of a finite, symmetric matrix whose largest element is near 1,
// such as a correlation matrix. Jacobi's rotations give the same bits on every machine, which
// Eigen's solver does not. They take about 40 n³ operations.
Spectrum spectrum_of(Matrix symmetric);

}  // namespace masscal::linalg
