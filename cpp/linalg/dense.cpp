#include "masscal/dense.hpp"

#include "linalg/checks.hpp"
#include "linalg/whitening.hpp"
#include "masscal/error.hpp"

namespace masscal {

using linalg::Rows;

Matrix multiply(const Matrix& left, const Matrix& right) {
  if (left.cols() != right.rows()) {
    reject("a " + linalg::shape_text(left.rows(), left.cols()) + " matrix cannot multiply a " +
           linalg::shape_text(right.rows(), right.cols()) + " matrix");
  }
  // By columns, the product is rightᵀ × leftᵀ by rows.
  const Rows product(right.cols(), left.rows());
  linalg::chosen_kernel().multiply(product.view(), {right.data(), right.rows(), 1},
                                   Rows::copy_of(left.transpose()).view(), linalg::Product::add);
  return product.map().transpose();
}

Matrix gram(const Matrix& factor) {
  return linalg::cross_product(linalg::chosen_kernel(), Rows::copy_of(factor.transpose()));
}

Matrix cholesky(const Matrix& covariance, const std::string& name) {
  linalg::require_square(covariance, name);
  const Index size = covariance.rows();
  const linalg::BlockFactor block =
      linalg::factor_block(linalg::chosen_kernel(), covariance.data(), size, 0, name.c_str());
  Matrix factor = Matrix::Zero(size, size);
  for (Index j = 0; j < block.rank; ++j) {
    for (Index i = j; i < size; ++i) {
      factor(block.order.empty() ? i : block.order[i], j) = block.upper[j][i];
    }
  }
  return factor;
}

bool is_semi_definite(const Matrix& matrix) {
  try {
    cholesky(matrix);
  } catch (const Error&) {
    return false;
  }
  return true;
}

}  // namespace masscal
