// The largest eigenvalue of a correlation matrix, which JCGM 102 compares in place of the single
// coefficients. It has the same bits on every machine.
#pragma once

#include <vector>

#include "masscal/matrix.hpp"

namespace masscal {

// Of the correlations between the quantities `chosen`, whose variances must be positive.
double largest_eigenvalue(const Matrix& covariance, const std::vector<Index>& chosen);

// Its standard error. For N normal trials that is at most √(2/N) times the eigenvalue λ. The
// largest of many nearly equal eigenvalues is also too large, by up to 2 λ √(r/N), where r is the
// trace over λ. So r takes the place of 2 if it is larger, and this bias stays within two standard
// errors. 1/√N is taken from the least precise covariance, so that heavy tails and acceleration
// count.
double largest_eigenvalue_error(double eigenvalue, const Matrix& covariance,
                                const Matrix& covariance_error, const std::vector<Index>& chosen);

}  // namespace masscal
