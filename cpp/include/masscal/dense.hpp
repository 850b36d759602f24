// Products and the Cholesky factor, with every sum in a fixed order. They give the same bits on
// every kernel, and the same as masscal.reference.linalg.
#pragma once

#include <string>

#include "masscal/matrix.hpp"

namespace masscal {

// left × right. Each element starts at 0 and takes its terms in rising order of the inner index.
Matrix multiply(const Matrix& left, const Matrix& right);

// F Fᵀ, summed as multiply() does. It is symmetric to the bit.
Matrix gram(const Matrix& factor);

// A square F with F Fᵀ = covariance, for a positive semi-definite covariance U of order n.
//
// If U is positive definite, F is its lower-triangular Cholesky factor. Otherwise F comes from
// diagonal pivoting: its first rank(U) columns are filled, the others are 0, and it is triangular
// only after its rows are reordered. Every decision is relative to the variances concerned, so
// none depends on units:
//  - a variance counts as explained by the other quantities once less than 4 n ε of it is left;
//  - U is refused as asymmetric or indefinite if an element is off by more than 1e-10 √(Uᵢᵢ Uⱼⱼ).
// `name` is what a message calls the matrix.
Matrix cholesky(const Matrix& covariance, const std::string& name = "the covariance");

// Whether `cholesky` accepts the matrix.
bool is_semi_definite(const Matrix& matrix);

}  // namespace masscal
