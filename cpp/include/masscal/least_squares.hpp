// Generalised least squares with restraints:
//
//     y = A β + e,   cov(e) = U = B + F Fᵀ,   C β = d,
//
// for n observations y and p unknowns β. B is block diagonal and F has r columns.
//
// Method. Each block of B is whitened by its Cholesky factor. The r shared effects become further
// unknowns, each observed as 0 ± 1; this is Woodbury's identity in square-root form. Restraints
// and exactly known observations are eliminated, and the rest is reduced by Householder
// reflections with row pivoting, so that weights of very different size do no harm. One step of
// refinement in twice the precision follows. Time is
// O(n (p + r)²) and memory O(n (p + r)). The bits are those of masscal.reference.linalg on every
// kernel.
//
// Failures, none of which depends on the units of an observation or an unknown:
//  - rank_deficient, listing the unknowns that A and C leave undetermined. Uncertainties play no
//    part in this decision.
//  - invalid_input for a wrong shape, a value that is not finite, an indefinite block, a restraint
//    that repeats or contradicts the ones before it, and an exactly known observation that
//    contradicts the others. One that merely repeats them is ignored and gives no degree of
//    freedom.
//  - invalid_input if an unknown's variance is more than 1e26 times what it would be were all the
//    others known, since rounding would then show in the result.
#pragma once

#include <vector>

#include "masscal/matrix.hpp"

namespace masscal {

// Further columns of F that are 0 in all but a few rows. least_squares() adds them to B, and joins
// the blocks that they connect, so that any number of them costs linear time. Fit refuses them.
struct LocalErrors {
  std::vector<Index> rows;  // in rising order
  Matrix effects;           // a row for each of those, and a column for each error
};

// U = B + F Fᵀ. Each block of B is positive semi-definite; a variance may be 0.
struct Covariance {
  // The orders of the blocks along the diagonal of B. Empty means that every block is 1 × 1.
  std::vector<Index> block_sizes;
  // The blocks, one after another, each in full. For 1 × 1 blocks these are the variances.
  std::vector<double> blocks;
  Matrix factor;  // F, n × r; or empty
  std::vector<LocalErrors> local{};

  // A whole n × n matrix, split into the smallest blocks that hold its non-zero elements.
  static Covariance from_dense(const Matrix& covariance);
};

struct LinearProblem {
  Matrix design;        // A, n × p
  Vector observations;  // y
  Covariance covariance;
  Matrix restraints;        // C, m × p; or empty
  Vector restraint_values;  // d
};

enum class Solver {
  qr,
  // Inverts the triangular factor by its singular values. Its estimate x is not refined, so for the
  // condition number κ it is within about 5 ε κ (|x| + κ √χ²) of qr's, with columns of unit length.
  // Its last bits may differ between machines.
  svd,
};

// What to compute beyond the estimate and its covariance. P = U⁻¹ (I − A G) is the precision
// matrix of the residuals, or its limit where U is singular.
struct SolveOptions {
  bool gain = false;                // G and H
  bool weighted_residuals = false;  // U⁻¹ (y − A β), which is P y when d = 0; costs O(n (p + r))
  bool precision_blocks = false;    // the diagonal blocks of P; costs about one more fit
  Matrix precision_operand;         // M, n × k, to get P M; costs O(n (p + r) k)
  Solver solver = Solver::qr;
};

struct Solution {
  Vector estimate;    // β = G y + H d
  Matrix covariance;  // G U Gᵀ
  Vector residuals;   // y − A β
  double chi2 = 0.0;
  Index dof = 0;       // n + m − p, less the exactly known observations that repeat others
  Vector multipliers;  // λ, with Aᵀ U⁻¹ (y − A β) = Cᵀ λ

  // Empty unless asked for.
  Matrix gain;            // G, p × n
  Matrix restraint_gain;  // H, p × m
  // With w for these, observation i differs by wᵢ / Pᵢᵢ from what all the others predict for it.
  // That difference has the variance 1 / Pᵢᵢ, so the normalised residual is wᵢ / √Pᵢᵢ.
  Vector weighted_residuals;
  // Laid out as Covariance::blocks. Pᵢᵢ is exactly 0 for an observation that no other checks.
  std::vector<double> precision_blocks;
  Matrix precision_product;  // P M
};

Solution least_squares(const LinearProblem& problem, const SolveOptions& options = {});

}  // namespace masscal
