// A least-squares problem, whitened, freed of its exact equations and reduced to a triangle.
//
// The unknowns are x = (β, z), where z are the shared effects. A "body" is a matrix with a row for
// each whitened observation and then one for each effect.
#pragma once

#include <vector>

#include "linalg/elimination.hpp"

namespace masscal::linalg {

class Factorisation {
 public:
  // Checks the problem, and keeps no reference to it.
  Factorisation(const Kernel& kernel, const LinearProblem& problem, Solver solver);

  // Of the first `count` elements of x.
  [[nodiscard]] Vector estimate(Index count) const;
  [[nodiscard]] Matrix covariance(Index count) const;
  [[nodiscard]] double chi2() const noexcept { return chi2_; }
  [[nodiscard]] Index dof() const noexcept { return dof_; }
  [[nodiscard]] double inflation() const noexcept { return inflation_; }

  // A matrix with a row for each observation, and one with a row for each exact equation, of
  // which the restraints come first.
  struct Expanded {
    Rows body;
    Rows exact;
  };
  // U⁻¹ (y − A β) and −λ.
  [[nodiscard]] Expanded weighted_residuals() const;
  // Gᵀ and Hᵀ.
  [[nodiscard]] Expanded gain(Index count) const;
  // P M and its diagonal blocks.
  [[nodiscard]] Matrix precision_product(const Matrix& operand) const;
  [[nodiscard]] std::vector<double> precision_blocks() const;

  Whitening whitening;

 private:
  // Reduces the system to `top`, and keeps the reflections and the rotated residuals.
  void triangularise(const Rows& system, const Rows& top);
  void invert(const Rows& top, Solver solver);
  void check_condition(const LinearProblem& problem);
  void refine_inverse(const Rows& system);
  void refine_estimate(const Rows& system);
  // The row of `inverse_` for column k of the reduced system.
  [[nodiscard]] double* free_row(Index k) const;
  [[nodiscard]] Index free_count() const noexcept { return free_count_; }
  [[nodiscard]] Index observations() const noexcept {
    return static_cast<Index>(whitening.divisors.size());
  }
  // Applies Qᵀ or Q to [top; body].
  void reflect(const Rows& top, const Rows& body, Direction direction) const;
  // Takes a body of observations to the right-hand sides of the reduced problem.
  void reduce(const Rows& body) const;
  // The transpose of reduce(), where `exact` is what goes directly to L⁻¹e.
  [[nodiscard]] Expanded expand(Rows body, Rows exact) const;
  // The transpose of reduce() after Q, for a body that Qᵀ has left over.
  [[nodiscard]] Expanded expand_residuals(Rows body) const;
  void refine_precision(const std::vector<Index>& delicate, const std::vector<Index>& offsets,
                        std::vector<double>& blocks) const;

  const Kernel& kernel_;
  Rows system_;  // released when the constructor ends
  Vector squares_;
  Elimination elimination_;
  Index free_count_;
  Vector rotated_;  // the residuals, one for each row of a body
  std::vector<Reflection> steps_;
  Vector vectors_;
  // The inverse of the whole triangle [V; 0 R] and then x, with a row for each element of x.
  Rows inverse_;
  double chi2_ = 0.0;
  Index dof_ = 0;
  double inflation_ = 1.0;
};

// What least_squares() gives for the problem that `factors` were made of.
Solution solution_of(const Factorisation& factors, const LinearProblem& problem,
                     const SolveOptions& options);

// y − A β, with the terms taken off in the order of the unknowns.
Vector residuals(const LinearProblem& problem, const Vector& estimate);

}  // namespace masscal::linalg
