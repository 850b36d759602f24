#include "linalg/checks.hpp"

#include <cmath>

#include "masscal/error.hpp"

namespace masscal::linalg {
namespace {

using std::to_string;

// The position of the first element that is not finite, or −1.
Index first_not_finite(const double* values, Index count) {
  if ((Eigen::Map<const Vector>(values, count) * 0.0).sum() == 0.0) {
    return -1;
  }
  Index index = 0;
  while (std::isfinite(values[index])) {
    ++index;
  }
  return index;
}

void check_blocks(const Covariance& covariance, Index observations) {
  const auto given = static_cast<Index>(covariance.blocks.size());
  Index order = covariance.block_sizes.empty() ? given : 0;
  Index elements = order;
  for (const Index size : covariance.block_sizes) {
    if (size < 1 || size > given) {
      reject("the covariance cannot have a block of order " + to_string(size));
    }
    order += size;
    elements += size * size;
  }
  if (order != observations) {
    reject("the covariance is of " + to_string(order) + " quantities, but there are " +
           to_string(observations) + " observations");
  }
  if (elements != given) {
    reject("the blocks of the covariance need " + to_string(elements) + " elements, not " +
           to_string(given));
  }
}

}  // namespace

std::string shape_text(Index rows, Index columns) {
  return to_string(rows) + " × " + to_string(columns);
}

void require_finite(const Matrix& values, const char* name) {
  if (const Index at = first_not_finite(values.data(), values.size()); at >= 0) {
    reject(name + ("[" + to_string(at % values.rows())) + ", " + to_string(at / values.rows()) +
           "] is " + to_text(values(at)) + "; every value must be finite");
  }
}

void require_finite(const Vector& values, const char* name) {
  if (const Index at = first_not_finite(values.data(), values.size()); at >= 0) {
    reject(name + ("[" + to_string(at)) + "] is " + to_text(values(at)) +
           "; every value must be finite");
  }
}

void require_square(const Matrix& matrix, const std::string& name) {
  if (matrix.rows() != matrix.cols()) {
    reject(name + " must be square, not " + shape_text(matrix.rows(), matrix.cols()));
  }
}

void check(const LinearProblem& problem) {
  const Index rows = problem.design.rows();
  const Index unknowns = problem.design.cols();
  if (rows == 0 || unknowns == 0) {
    reject("the design is " + shape_text(rows, unknowns) +
           "; it needs at least one observation and one unknown");
  }
  if (problem.observations.size() != rows) {
    reject("the design is " + shape_text(rows, unknowns) + ", but there are " +
           to_string(problem.observations.size()) + " observations");
  }
  check_blocks(problem.covariance, rows);
  if (!problem.covariance.local.empty()) {
    reject("a fit that can be updated takes no local errors; give them as columns of the factor");
  }
  const Matrix& factor = problem.covariance.factor;
  if (factor.cols() > 0 && factor.rows() != rows) {
    reject("the factor of the covariance is " + shape_text(factor.rows(), factor.cols()) +
           ", but there are " + to_string(rows) + " observations");
  }
  const Matrix& restraints = problem.restraints;
  if (restraints.rows() > 0 && restraints.cols() != unknowns) {
    reject("the restraints are " + shape_text(restraints.rows(), restraints.cols()) +
           ", but there are " + to_string(unknowns) + " unknowns");
  }
  if (problem.restraint_values.size() != restraints.rows()) {
    reject("there are " + to_string(restraints.rows()) + " restraints, but " +
           to_string(problem.restraint_values.size()) + " values for them");
  }
  require_finite(problem.design, "design");
  require_finite(problem.observations, "observations");
  require_finite(factor, "factor");
  require_finite(restraints, "restraints");
  require_finite(problem.restraint_values, "restraint_values");
}

}  // namespace masscal::linalg
