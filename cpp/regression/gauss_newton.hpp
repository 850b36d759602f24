// The iteration of masscal/regression.hpp. It owns its scratch space, so refits allocate little.
#pragma once

#include <cmath>

#include "masscal/regression.hpp"

namespace masscal::regression {

constexpr double step_tolerance = 1e-9;
constexpr double contraction = 0.7;  // a step this much shorter than the last needs no search
constexpr int most_iterations = 1000;

inline double step_scale(double variance) {
  return variance > 0.0 ? 1.0 / std::sqrt(variance) : 0.0;
}

// What Gram-Schmidt needs: of the rows' variances; of a column's square, beside what the columns
// before it removed; and of each row's share of the redundancy.
inline bool are_alike(double least, double most) { return least > 0.0 && most <= 1e12 * least; }
inline bool is_independent(double square, double removed) { return square > 1e-12 * removed; }
constexpr double least_share = 1e-4;

class GaussNewton {
 public:
  struct Iterate {
    Vector parameters;
    Vector multipliers;  // λ, with e = U λ
    Vector errors;
  };

  // `problem` must outlive this.
  GaussNewton(const Regression& problem, Solver solver);

  // Weighted least squares in y alone.
  Vector start();
  // The same for x less `errors`, and with these variances of y.
  Vector start(const Vector& errors, std::vector<double> variances);
  // Iterates on other values of the same covariance, and returns β.
  const Vector& converge(const Eigen::Ref<const Vector>& values, const Vector& parameters);
  // One more step, which also gives the covariance and the tests. It uses this object up.
  RegressionFit finish(bool gain) &&;

  // The next three work on the values that converge() was last given.
  void move_to(Iterate iterate, int iterations);
  // Goes on by damped steps until one is shorter than `tolerance`. Returns whether it got there.
  bool relax(double tolerance);
  // For a line: moves to the best intercept and errors for this slope.
  void hold_slope(double slope);

  [[nodiscard]] const Iterate& current() const noexcept { return current_; }
  [[nodiscard]] int iterations() const noexcept { return iterations_; }
  [[nodiscard]] double chi2() const;
  // The largest difference from the present errors, in units of their uncertainties.
  [[nodiscard]] double distance_to(const Iterate& other) const;
  [[nodiscard]] const Vector& values() const noexcept { return values_; }
  [[nodiscard]] const Vector& u() const noexcept { return u_; }
  // Of the last step: the covariance of β, and the blocks of B U Bᵀ.
  [[nodiscard]] Matrix covariance() const;
  [[nodiscard]] const std::vector<double>& projected_blocks() const noexcept {
    return linear_.covariance.blocks;
  }

 private:
  struct Block {
    Index first_row;
    Index rows;
    Index start;  // its first quantity
    Index size;
    const double* elements;
  };

  [[nodiscard]] Index rows() const noexcept { return linear_.design.rows(); }
  void linearise(const Iterate& at);
  void project_covariance();
  void solve_step();
  bool solve_independent();
  bool finish_independent(Solution& solution);
  void propose();
  [[nodiscard]] double rounding_floor() const;
  double merit(const Iterate& at);
  void search_line();

  const Regression& problem_;
  Solver solver_;
  std::vector<Block> blocks_;
  bool independent_ = false;  // the rows share no error
  bool paired_ = false;       // besides, each has one x
  Vector values_;
  Vector u_;
  Vector step_scales_;  // 1 / the uncertainty that a change of each error is measured by
  Iterate current_;
  Iterate next_;
  int iterations_ = 0;

  LinearProblem linear_;
  Vector adjusted_;
  Vector coefficients_;
  Vector misfits_;  // y − f at the adjusted x
  Vector step_;
  Vector weighted_;  // w
  Matrix columns_;
  Matrix triangle_;
  Matrix general_covariance_;  // empty if the last step was by Gram-Schmidt
};

}  // namespace masscal::regression
