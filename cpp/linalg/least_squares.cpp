#include "masscal/least_squares.hpp"

#include <algorithm>

#include "linalg/checks.hpp"
#include "linalg/factorisation.hpp"
#include "linalg/local_errors.hpp"
#include "masscal/error.hpp"

namespace masscal {

Covariance Covariance::from_dense(const Matrix& covariance) {
  linalg::require_square(covariance, "the covariance");
  const Index order = covariance.rows();
  Covariance result;
  for (Index start = 0, end = 0, i = 0; i < order; ++i) {
    end = std::max(end, i + 1);
    for (Index j = order; j > end; --j) {
      if (covariance(j - 1, i) != 0.0 || covariance(i, j - 1) != 0.0) {
        end = j;
      }
    }
    if (end == i + 1) {
      const Index size = end - start;
      const std::size_t offset = result.blocks.size();
      result.blocks.resize(offset + size * size);
      Eigen::Map<Matrix>(result.blocks.data() + offset, size, size) =
          covariance.block(start, start, size, size);
      result.block_sizes.push_back(size);
      start = end;
    }
  }
  return result;
}

Solution least_squares(const LinearProblem& problem, const SolveOptions& options) {
  if (!problem.covariance.local.empty()) {
    return linalg::solve_with_local_errors(problem, options);
  }
  return linalg::solution_of({linalg::chosen_kernel(), problem, options.solver}, problem, options);
}

Solution linalg::solution_of(const Factorisation& factors, const LinearProblem& problem,
                             const SolveOptions& options) {
  const Index count = problem.design.rows();
  const Index unknowns = problem.design.cols();
  const Index restraints = problem.restraints.rows();
  Solution solution;
  solution.estimate = factors.estimate(unknowns);
  solution.covariance = factors.covariance(unknowns);
  solution.residuals = linalg::residuals(problem, solution.estimate);
  solution.chi2 = factors.chi2();
  solution.dof = factors.dof();
  if (options.weighted_residuals || restraints > 0) {
    const auto weighted = factors.weighted_residuals();
    solution.multipliers = -weighted.exact.map().col(0).head(restraints);
    if (options.weighted_residuals) {
      solution.weighted_residuals = weighted.body.map().col(0).head(count);
    }
  }
  if (options.gain) {
    const auto gain = factors.gain(unknowns);
    solution.gain = gain.body.map().topRows(count).transpose();
    solution.restraint_gain = gain.exact.map().topRows(restraints).transpose();
  }
  if (options.precision_blocks) {
    solution.precision_blocks = factors.precision_blocks();
  }
  if (const Matrix& operand = options.precision_operand; operand.cols() > 0) {
    if (operand.rows() != count) {
      reject("the operand of the precision matrix is " +
             linalg::shape_text(operand.rows(), operand.cols()) + ", but there are " +
             std::to_string(count) + " observations");
    }
    linalg::require_finite(operand, "precision_operand");
    solution.precision_product = factors.precision_product(operand);
  }
  return solution;
}

}  // namespace masscal
