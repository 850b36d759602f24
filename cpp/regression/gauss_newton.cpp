#include "regression/gauss_newton.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "linalg/checks.hpp"
#include "masscal/dense.hpp"
#include "masscal/error.hpp"

namespace masscal::regression {
namespace {

constexpr int most_halvings = 30;
constexpr int most_damped_steps = 400;

double dot(const double* left, const double* right, Index count) {
  double sum = 0.0;
  for (Index i = 0; i < count; ++i) {
    sum += left[i] * right[i];
  }
  return sum;
}

[[noreturn]] void fail(const std::string& how) {
  throw Error(ErrorKind::no_convergence,
              "the regression does not converge: " + how +
                  ". The x values may span too little beside their uncertainties, or the model may "
                  "not fit the points");
}

}  // namespace

GaussNewton::GaussNewton(const Regression& problem, Solver solver)
    : problem_(problem), solver_(solver), values_(problem.values) {
  const std::vector<Index>& starts = problem.row_starts;
  const Covariance& covariance = problem.covariance;
  const Index count = values_.size();
  const auto row_count = static_cast<Index>(starts.size()) - 1;
  const Index effects = covariance.factor.cols();
  if (!problem.model || row_count < 1 || starts.front() != 0 || starts.back() != count ||
      std::adjacent_find(starts.begin(), starts.end(), std::greater_equal<>()) != starts.end() ||
      (effects > 0 && covariance.factor.rows() != count)) {
    reject("a regression needs a model, and rows and a covariance that cover its values");
  }
  linalg::require_finite(values_, "values");

  u_.resize(count);
  blocks_.reserve(covariance.block_sizes.size());
  Index row = 0;
  Index offset = 0;
  Index projected = 0;
  paired_ = true;
  for (const Index size : covariance.block_sizes) {
    Block block{row, 0, starts[row], size, covariance.blocks.data() + offset};
    while (row < row_count && starts[row] < block.start + size) {
      ++row;
    }
    offset += size * size;
    if (size < 1 || starts[row] != block.start + size ||
        offset > static_cast<Index>(covariance.blocks.size())) {
      row = -1;
      break;
    }
    block.rows = row - block.first_row;
    projected += block.rows * block.rows;
    paired_ = paired_ && size == 2 && block.rows == 1;
    for (Index a = 0; a < size; ++a) {
      u_(block.start + a) = block.elements[a * (size + 1)];
    }
    blocks_.push_back(block);
  }
  if (row != row_count) {
    reject("each block of a regression's covariance must hold whole rows");
  }
  independent_ = projected == row_count && effects == 0;
  step_scales_ = u_;
  for (Index j = 0; j < effects; ++j) {
    u_ += covariance.factor.col(j).cwiseAbs2();
  }
  for (Index a = 0; a < count; ++a) {
    step_scales_(a) = step_scale(step_scales_(a) > 0.0 ? step_scales_(a) : u_(a));
    u_(a) = std::sqrt(u_(a));
  }

  const Index unknowns = problem.model->unknowns();
  linear_.design.resize(row_count, unknowns);
  linear_.observations.resize(row_count);
  linear_.covariance.blocks.resize(projected);
  linear_.covariance.factor.resize(row_count, effects);
  if (projected > row_count) {
    for (const Block& block : blocks_) {
      linear_.covariance.block_sizes.push_back(block.rows);
    }
  }
  coefficients_ = Vector::Ones(count);
  columns_.resize(row_count, unknowns + 2);
  triangle_.resize(unknowns, unknowns + 1);
}

void GaussNewton::linearise(const Iterate& at) {
  adjusted_ = values_ - at.errors;
  problem_.model->linearise(at.parameters, adjusted_, linear_.design, coefficients_);
  const Index* const starts = problem_.row_starts.data();
  misfits_.resize(rows());
  for (Index i = 0; i < rows(); ++i) {
    misfits_(i) = values_(starts[i + 1] - 1);
  }
  for (Index j = 0; j < at.parameters.size(); ++j) {
    misfits_ -= at.parameters(j) * linear_.design.col(j);
  }
  if (paired_) {
    for (Index i = 0; i < rows(); ++i) {
      linear_.observations(i) =
          misfits_(i) + coefficients_(2 * i) * (values_(2 * i) - adjusted_(2 * i));
    }
    return;
  }
  for (Index i = 0; i < rows(); ++i) {
    double misclosure = misfits_(i);
    for (Index a = starts[i]; a + 1 < starts[i + 1]; ++a) {
      misclosure += coefficients_(a) * (values_(a) - adjusted_(a));
    }
    linear_.observations(i) = misclosure;
  }
}

// B U Bᵀ.
void GaussNewton::project_covariance() {
  const Index* const starts = problem_.row_starts.data();
  double* out = linear_.covariance.blocks.data();
  if (paired_) {
    const double* u = problem_.covariance.blocks.data();
    for (Index i = 0; i < rows(); ++i, u += 4) {
      const double b = coefficients_(2 * i);
      out[i] = std::max(b * (u[0] * b + u[1]) + (u[2] * b + u[3]), 0.0);
    }
  } else {
    for (const Block& block : blocks_) {
      const Index* const own = starts + block.first_row;
      for (Index r = 0; r < block.rows; ++r) {
        for (Index s = 0; s <= r; ++s) {
          double sum = 0.0;
          for (Index a = own[r]; a < own[r + 1]; ++a) {
            const double* const line = block.elements + (a - block.start) * block.size;
            sum += coefficients_(a) *
                   dot(line + own[s] - block.start, &coefficients_(own[s]), own[s + 1] - own[s]);
          }
          out[r * block.rows + s] = out[s * block.rows + r] = r == s ? std::max(sum, 0.0) : sum;
        }
      }
      out += block.rows * block.rows;
    }
  }
  const Matrix& factor = problem_.covariance.factor;
  for (Index j = 0; j < factor.cols(); ++j) {
    for (Index i = 0; i < rows(); ++i) {
      linear_.covariance.factor(i, j) =
          dot(&coefficients_(starts[i]), &factor(starts[i], j), starts[i + 1] - starts[i]);
    }
  }
}

// QR by modified Gram-Schmidt in the weighted inner product, at a tenth of the general solver's
// cost for a line. It declines what that solver must judge: exact rows and a doubtful rank.
bool GaussNewton::solve_independent() {
  general_covariance_.resize(0, 0);
  const Index unknowns = linear_.design.cols();
  const Eigen::Map<const Vector> variances(linear_.covariance.blocks.data(), rows());
  if (solver_ != Solver::qr || !are_alike(variances.minCoeff(), variances.maxCoeff())) {
    return false;
  }
  auto weights = columns_.col(unknowns + 1);
  weights = variances.cwiseInverse();
  columns_.leftCols(unknowns) = linear_.design;
  columns_.col(unknowns) = linear_.observations;
  for (Index k = 0; k < unknowns; ++k) {
    weighted_ = weights.cwiseProduct(columns_.col(k));
    const double square = triangle_(k, k) = dot(weighted_.data(), &columns_(0, k), rows());
    double removed = 0.0;
    for (Index j = 0; j < k; ++j) {
      removed += triangle_(j, k) * triangle_(j, k) * triangle_(j, j);
    }
    if (!is_independent(square, removed)) {
      return false;
    }
    for (Index j = k + 1; j <= unknowns; ++j) {
      triangle_(k, j) = dot(weighted_.data(), &columns_(0, j), rows()) / square;
      columns_.col(j) -= triangle_(k, j) * columns_.col(k);
    }
  }
  weighted_ = weights.cwiseProduct(columns_.col(unknowns));
  step_ = triangle_.col(unknowns);
  for (Index k = unknowns - 1; k > 0; --k) {
    step_.head(k) -= step_(k) * triangle_.col(k).head(k);
  }
  return step_.allFinite();
}

Matrix GaussNewton::covariance() const {
  if (general_covariance_.size() > 0) {
    return general_covariance_;
  }
  const Index unknowns = linear_.design.cols();
  Matrix root = Matrix::Identity(unknowns, unknowns);
  for (Index k = 0; k < unknowns; ++k) {
    for (Index j = k + 1; j < unknowns; ++j) {
      root.col(j) -= triangle_(k, j) * root.col(k);
    }
    root.col(k) /= std::sqrt(triangle_(k, k));
  }
  return gram(root);
}

// The rest of that solution. It declines if a point's share of the redundancy is so small that
// cancellation would spoil it.
bool GaussNewton::finish_independent(Solution& solution) {
  const Index unknowns = linear_.design.cols();
  const auto weights = columns_.col(unknowns + 1);
  solution.precision_blocks.assign(rows(), 1.0);
  Eigen::Map<Vector> shares(solution.precision_blocks.data(), rows());
  for (Index k = 0; k < unknowns; ++k) {
    shares -= weights.cwiseProduct(columns_.col(k).cwiseAbs2()) / triangle_(k, k);
  }
  if (!(shares.minCoeff() > least_share)) {
    return false;
  }
  shares.array() *= weights.array();
  solution.covariance = covariance();
  solution.chi2 = dot(weighted_.data(), &columns_(0, unknowns), rows());
  solution.dof = rows() - unknowns;
  return std::isfinite(solution.chi2);
}

void GaussNewton::solve_step() {
  if (independent_ && solve_independent()) {
    return;
  }
  SolveOptions options;
  options.weighted_residuals = true;
  options.solver = solver_;
  Solution solution = least_squares(linear_, options);
  step_ = std::move(solution.estimate);
  weighted_ = std::move(solution.weighted_residuals);
  general_covariance_ = std::move(solution.covariance);
}

// The iterate after a whole step.
void GaussNewton::propose() {
  const Index* const starts = problem_.row_starts.data();
  next_.parameters = current_.parameters + step_;
  next_.multipliers.resize(values_.size());
  next_.errors.resize(values_.size());
  double* const multipliers = next_.multipliers.data();
  double* const errors = next_.errors.data();
  if (paired_) {
    const double* u = problem_.covariance.blocks.data();
    for (Index i = 0; i < rows(); ++i, u += 4) {
      const double of_y = multipliers[2 * i + 1] = weighted_(i);
      const double of_x = multipliers[2 * i] = coefficients_(2 * i) * of_y;
      errors[2 * i] = 0.0 + u[0] * of_x + u[1] * of_y;
      errors[2 * i + 1] = 0.0 + u[2] * of_x + u[3] * of_y;
    }
  } else {
    for (Index i = 0; i < rows(); ++i) {
      for (Index a = starts[i]; a < starts[i + 1]; ++a) {
        multipliers[a] = coefficients_(a) * weighted_(i);
      }
    }
    for (const Block& block : blocks_) {
      for (Index a = 0; a < block.size; ++a) {
        errors[block.start + a] =
            dot(block.elements + a * block.size, multipliers + block.start, block.size);
      }
    }
  }
  const Matrix& factor = problem_.covariance.factor;
  for (Index j = 0; j < factor.cols(); ++j) {
    next_.errors += dot(&factor(0, j), multipliers, values_.size()) * factor.col(j);
  }
}

double GaussNewton::chi2() const {
  return dot(current_.multipliers.data(), current_.errors.data(), values_.size());
}

double GaussNewton::distance_to(const Iterate& other) const {
  return (other.errors - current_.errors).cwiseProduct(step_scales_).cwiseAbs().maxCoeff();
}

// Below this length, a step that does not shrink is the rounding of the values.
double GaussNewton::rounding_floor() const {
  const Index* const starts = problem_.row_starts.data();
  double floor = 1e-6;
  for (Index i = 0; i < rows(); ++i) {
    double size = 0.0;
    double spread = 0.0;
    for (Index a = starts[i]; a < starts[i + 1]; ++a) {
      size += std::abs(coefficients_(a) * values_(a));
      spread += std::abs(coefficients_(a) * u_(a));
    }
    floor = spread > 0.0 ? std::max(floor, 1e-14 * size / spread) : floor;
  }
  return floor;
}

double GaussNewton::merit(const Iterate& at) {
  linearise(at);
  double sum = 0.5 * dot(at.multipliers.data(), at.errors.data(), values_.size());
  for (Index i = 0; i < rows(); ++i) {
    sum += 2.0 * std::abs(weighted_(i) * (misfits_(i) - at.errors(problem_.row_starts[i + 1] - 1)));
  }
  return sum;
}

void GaussNewton::search_line() {
  const double before = merit(current_);
  for (int halving = 0; !(merit(next_) <= before + 1e-12 * before); ++halving) {
    if (halving == most_halvings) {
      fail("no part of step " + std::to_string(iterations_) + " improves the fit");
    }
    next_.parameters = 0.5 * (current_.parameters + next_.parameters);
    next_.multipliers = 0.5 * (current_.multipliers + next_.multipliers);
    next_.errors = 0.5 * (current_.errors + next_.errors);
  }
}

Vector GaussNewton::start() {
  std::vector<double> variances(rows());
  for (Index i = 0; i < rows(); ++i) {
    const double u = u_(problem_.row_starts[i + 1] - 1);
    variances[i] = u * u;
  }
  if (*std::min_element(variances.begin(), variances.end()) == 0.0) {
    variances.assign(rows(), 1.0);
  }
  return start(Vector::Zero(values_.size()), std::move(variances));
}

Vector GaussNewton::start(const Vector& errors, std::vector<double> variances) {
  current_.parameters.setZero(linear_.design.cols());
  current_.errors = errors;
  linearise(current_);
  Covariance other{{}, std::move(variances), {}};
  std::swap(linear_.covariance, other);
  if (solve_independent()) {
    std::swap(linear_.covariance, other);
    return step_;
  }
  std::swap(linear_.covariance, other);
  return least_squares({linear_.design, linear_.observations, std::move(other), {}, {}}).estimate;
}

const Vector& GaussNewton::converge(const Eigen::Ref<const Vector>& values,
                                    const Vector& parameters) {
  values_ = values;
  current_.parameters = parameters;
  current_.multipliers.setZero(values_.size());
  current_.errors.setZero(values_.size());
  double last = std::numeric_limits<double>::infinity();
  for (iterations_ = 1; iterations_ <= most_iterations; ++iterations_) {
    linearise(current_);
    project_covariance();
    try {
      solve_step();
    } catch (const Error&) {
      if (iterations_ == 1) {
        throw;
      }
      fail("at step " + std::to_string(iterations_) +
           " the adjusted points no longer determine the unknowns");
    }
    propose();
    const double length = distance_to(next_);
    const bool shrinks = length <= contraction * last;
    const bool done = length <= step_tolerance || (!shrinks && length <= rounding_floor());
    if (!done && !shrinks) {
      search_line();
    }
    std::swap(current_, next_);
    if (done) {
      return current_.parameters;
    }
    last = std::min(last, length);
  }
  fail("after " + std::to_string(most_iterations) + " steps it still moves the points by " +
       to_text(last) + " of their uncertainty");
}

void GaussNewton::move_to(Iterate iterate, int iterations) {
  current_ = std::move(iterate);
  iterations_ = iterations;
}

// Whole steps fail where they overshoot a minimum, and crawl where they fall far short of it. The
// change between two steps shows which is the case, and gives the share of the next step to take
// (Aitken's relaxation, or the step of Barzilai and Borwein). The share is kept positive, so that a
// maximum or a saddle repels the iteration.
bool GaussNewton::relax(double tolerance) {
  double share = 1.0;
  double shortest = std::numeric_limits<double>::infinity();
  Vector move;
  Vector last_move;
  for (int step = 0; step < most_damped_steps; ++step) {
    ++iterations_;
    linearise(current_);
    project_covariance();
    try {
      solve_step();
    } catch (const Error&) {
      return false;
    }
    propose();
    move = (next_.errors - current_.errors).cwiseProduct(step_scales_);
    if (!move.allFinite()) {
      return false;
    }
    const double length = move.cwiseAbs().maxCoeff();
    if (step > 0 && (length <= tolerance || (length >= shortest && length <= rounding_floor()))) {
      std::swap(current_, next_);
      return true;
    }
    if (step > 0) {
      const Vector change = last_move - move;
      const double along = dot(last_move.data(), change.data(), move.size());
      share = along > 0.0 ? share * along / dot(change.data(), change.data(), move.size())
                          : 2.0 * share;
      share = std::clamp(share, 0.01, 20.0);
    }
    // No point moves by much more than its uncertainty, unless it is far from the curve.
    const double reach = 1.0 + 0.25 * next_.errors.cwiseProduct(step_scales_).cwiseAbs().maxCoeff();
    share = std::min(share, reach / length);
    current_.parameters += share * step_;
    current_.errors += share * (next_.errors - current_.errors);
    shortest = std::min(shortest, length);
    std::swap(last_move, move);
  }
  return false;
}

void GaussNewton::hold_slope(double slope) {
  current_.parameters = Eigen::Vector2d(0.0, slope);
  current_.errors.setZero(values_.size());
  linearise(current_);
  project_covariance();
  const Eigen::Map<const Vector> variances(linear_.covariance.blocks.data(), rows());
  step_.setZero(2);
  if (independent_ && are_alike(variances.minCoeff(), variances.maxCoeff())) {
    weighted_ = variances.cwiseInverse();
    step_(0) = dot(weighted_.data(), linear_.observations.data(), rows()) /
               dot(weighted_.data(), linear_.design.data(), rows());
    weighted_.array() *= linear_.observations.array() - step_(0);
  } else {
    SolveOptions options;
    options.weighted_residuals = true;
    Solution solution = least_squares(
        {linear_.design.leftCols(1), linear_.observations, linear_.covariance, {}, {}}, options);
    step_(0) = solution.estimate(0);
    weighted_ = std::move(solution.weighted_residuals);
  }
  propose();
  std::swap(current_, next_);
}

RegressionFit GaussNewton::finish(bool gain) && {
  linearise(current_);
  project_covariance();
  Solution solution;
  if (gain || !independent_ || !solve_independent() || !finish_independent(solution)) {
    solution = least_squares(linear_, {gain, true, true, {}, solver_});
    step_ = std::move(solution.estimate);
    weighted_ = std::move(solution.weighted_residuals);
  }
  propose();
  Vector normalised = std::move(misfits_);
  const double* precision = solution.precision_blocks.data();
  for (const Block& block : blocks_) {
    for (Index r = 0; r < block.rows; ++r) {
      const double diagonal = precision[r * (block.rows + 1)];
      normalised(block.first_row + r) = diagonal > 0.0
                                            ? weighted_(block.first_row + r) / std::sqrt(diagonal)
                                            : std::numeric_limits<double>::quiet_NaN();
    }
    precision += block.rows * block.rows;
  }
  return {next_.parameters,
          std::move(solution.covariance),
          solution.chi2,
          solution.dof,
          iterations_,
          std::move(next_.errors),
          std::move(u_),
          std::move(normalised),
          std::move(solution.gain),
          gain ? std::move(coefficients_) : Vector(),
          gain ? std::move(next_.multipliers) : Vector(),
          {}};
}

}  // namespace masscal::regression
