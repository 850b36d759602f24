#include "linalg/factorisation.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "linalg/checks.hpp"
#include "linalg/rank.hpp"
#include "linalg/svd.hpp"
#include "masscal/error.hpp"

namespace masscal::linalg {
namespace {

Whitening checked_whitening(const Kernel& kernel, const LinearProblem& problem) {
  check(problem);
  return {kernel, problem.covariance, problem.design.rows()};
}

// T [A F y] above [0 I 0].
Rows whitened_system(const Kernel& kernel, const LinearProblem& problem,
                     const Whitening& whitening) {
  const Index count = problem.design.rows();
  const Index unknowns = problem.design.cols();
  const Index effects = problem.covariance.factor.cols();
  Rows system(count + effects, unknowns + effects + 1);
  for (Index i = 0; i < count; ++i) {
    double* const row = system[i];
    for (Index j = 0; j < unknowns; ++j) {
      row[j] = problem.design(i, j);
    }
    for (Index j = 0; j < effects; ++j) {
      row[unknowns + j] = problem.covariance.factor(i, j);
    }
    row[unknowns + effects] = problem.observations(i);
  }
  for (Index j = 0; j < effects; ++j) {
    system[count + j][unknowns + j] = 1.0;
  }
  whitening.apply(kernel, system);
  return system;
}

}  // namespace

Factorisation::Factorisation(const Kernel& kernel, const LinearProblem& problem, Solver solver)
    : whitening(checked_whitening(kernel, problem)),
      kernel_(kernel),
      system_(whitened_system(kernel, problem, whitening)),
      elimination_(problem, whitening, system_, squares_),
      free_count_(system_.columns() - 1),
      rotated_(system_.rows()),
      steps_((system_.rows() + chunk_rows - 1) / chunk_rows * free_count()),
      vectors_(system_.rows() * free_count()),
      dof_(system_.rows() - static_cast<Index>(whitening.exact.size()) - free_count()) {
  const Rows top(free_count(), free_count() + 1);
  const Rows unreduced = std::exchange(system_, {});
  triangularise(unreduced, top);
  for (const double residual : rotated_) {
    chi2_ += residual * residual;
  }
  invert(top, solver);
  check_condition(problem);
  if (solver != Solver::qr || free_count() == 0) {
    return;
  }
  if (inflation_ > accurate_inflation) {
    refine_inverse(unreduced);
  }
  if (squares_(inverse_.rows()) * inflation_ <= refinement_limit) {
    refine_estimate(unreduced);
  }
}

// The kernel overwrites its rows, which the refinement still needs. It takes one chunk after
// another, so a copy of one chunk is enough.
void Factorisation::triangularise(const Rows& system, const Rows& top) {
  const Rows chunk(std::min<Index>(chunk_rows, system.rows()), system.columns());
  for (Index first = 0; first < system.rows(); first += chunk_rows) {
    const Index count = std::min<Index>(chunk_rows, system.rows() - first);
    std::copy(system[first], system[first + count], chunk[0]);
    kernel_.triangularise(top.view(), chunk.view(0, count),
                          {steps_.data() + first / chunk_rows * free_count(),
                           vectors_.data() + first * free_count()});
    rotated_.segment(first, count) = chunk.map().col(free_count()).head(count);
  }
}

void Factorisation::invert(const Rows& top, Solver solver) {
  const Index exact = elimination_.count();
  const Index free = free_count();
  const Index total = exact + free;
  Rows joined;
  if (exact > 0) {
    joined = Rows(total, total + 1);
    joined.map().topRows(exact) = elimination_.upper.map();
    joined.map().bottomRightCorner(free, free + 1) = top.map();
  }
  const Rows& triangle = exact > 0 ? joined : top;
  inverse_ = Rows::identity(total, total + 1);
  for (Index i = 0; i < total; ++i) {
    inverse_[i][total] = triangle[i][total];
  }
  const bool by_svd = solver == Solver::svd && free > 0;
  if (by_svd) {
    inverse_.map().bottomRows(free) = solve_by_svd(
        top.map().leftCols(free).triangularView<Eigen::Upper>(), inverse_.map().bottomRows(free));
  }
  kernel_.solve(triangle.view(), inverse_.view(), by_svd ? exact : total);
  if (exact > 0) {
    for (Index i = 0; i < total; ++i) {
      joined.map().row(elimination_.order[i]) = inverse_.map().row(i);
    }
    inverse_ = std::move(joined);
  }
}

void Factorisation::check_condition(const LinearProblem& problem) {
  const Index total = inverse_.rows();
  bool finite = std::isfinite(chi2_);
  Index worst = 0;
  for (Index i = 0; i < total; ++i) {
    double variance = 0.0;
    for (Index j = elimination_.count(); j < total; ++j) {
      variance += inverse_[i][j] * inverse_[i][j];
    }
    const double inflation = variance * squares_(i);
    finite = finite && std::isfinite(inflation) && std::isfinite(inverse_[i][total]);
    if (inflation > inflation_) {
      inflation_ = inflation;
      worst = i;
    }
  }
  if (finite && inflation_ <= certain_inflation) {
    return;
  }
  require_full_rank(problem);
  if (!finite) {
    reject(
        "the fit overflows: its values or uncertainties are too large or too small for double "
        "precision; change their units");
  }
  if (inflation_ > greatest_inflation) {
    reject("the fit is too ill-conditioned for double precision" +
           (worst < problem.design.cols() ? " in column " + std::to_string(worst) : "") +
           ": columns of the design are almost dependent, or uncertainties differ by a factor "
           "above 1e13; give what is exactly known the variance 0");
  }
}

Vector Factorisation::estimate(Index count) const {
  // Adding 0 turns −0 into 0.
  return inverse_.map().col(inverse_.rows()).head(count).array() + 0.0;
}

Matrix Factorisation::covariance(Index count) const {
  const auto root = inverse_.map().block(0, elimination_.count(), count, free_count());
  return cross_product(kernel_, Rows::copy_of(root.transpose()));
}

void Factorisation::reflect(const Rows& top, const Rows& body, Direction direction) const {
  // The kernel only reads the reflections here.
  const Reflections reflections{const_cast<Reflection*>(steps_.data()),
                                const_cast<double*>(vectors_.data())};
  kernel_.reflect(top.view(), body.view(), reflections, direction);
}

void Factorisation::reduce(const Rows& body) const {
  whitening.apply(kernel_, body);
  const Rows exact(elimination_.count(), body.columns());
  Index place = elimination_.restraints;
  for (const Index row : elimination_.rows) {
    exact.map().row(place++) = body.map().row(row);
  }
  for (const Index row : whitening.exact) {
    body.map().row(row).setZero();
  }
  kernel_.solve_transposed(elimination_.lower_transposed.view(), exact.view());
  kernel_.multiply(body.view(), elimination_.shares.strided(), exact.view(), Product::subtract);
}

Factorisation::Expanded Factorisation::expand(Rows body, Rows exact) const {
  kernel_.multiply(exact.view(), elimination_.shares.transposed(), body.view(), Product::subtract);
  kernel_.solve(elimination_.lower_transposed.view(), exact.view(), exact.rows());
  for (const Index row : whitening.exact) {
    body.map().row(row).setZero();
  }
  Index place = elimination_.restraints;
  for (const Index row : elimination_.rows) {
    body.map().row(row) = exact.map().row(place++);
  }
  whitening.apply_transposed(kernel_, body);
  return {std::move(body), std::move(exact)};
}

Factorisation::Expanded Factorisation::expand_residuals(Rows body) const {
  const Index columns = body.columns();
  reflect(Rows(free_count(), columns), body, Direction::backward);
  return expand(std::move(body), Rows(elimination_.count(), columns));
}

Factorisation::Expanded Factorisation::weighted_residuals() const {
  return expand_residuals(Rows::copy_of(rotated_));
}

Factorisation::Expanded Factorisation::gain(Index count) const {
  const Index exact = elimination_.count();
  const auto inverse = inverse_.map().topRows(count);
  Rows body(rotated_.size(), count);
  reflect(Rows::copy_of(inverse.middleCols(exact, free_count()).transpose()), body,
          Direction::backward);
  return expand(std::move(body), Rows::copy_of(inverse.leftCols(exact).transpose()));
}

Vector residuals(const LinearProblem& problem, const Vector& estimate) {
  Vector left = problem.observations;
  for (Index j = 0; j < problem.design.cols(); ++j) {
    left -= estimate(j) * problem.design.col(j);
  }
  return left;
}

}  // namespace masscal::linalg
