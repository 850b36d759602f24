#include "regression/minimiser.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <exception>

#include "masscal/error.hpp"

namespace masscal {
namespace regression {
namespace {

constexpr int most_starts = 48;
constexpr int agreeing_starts = 12;  // the search ends early if so many all reach one minimum

// A fixed sequence from 0 to 1, so that a fit depends on nothing but its points.
class Sequence {
 public:
  double next() {
    state_ = state_ * 6364136223846793005U + 1442695040888963407U;
    return static_cast<double>(state_ >> 11U) * 0x1p-53;
  }

 private:
  std::uint64_t state_ = 0;
};

// How many steps the other starts may take together, so that a very large fit ends in seconds.
Index affordable_steps(const Regression& problem) {
  const Index columns = problem.model->unknowns() + problem.covariance.factor.cols();
  Index work = 0;
  for (const Index size : problem.covariance.block_sizes) {
    work += size / 2 * (columns * columns + size * size / 12);
  }
  return 4'000'000'000 / work;
}

bool by_chi2(const Minimum& left, const Minimum& right) { return left.chi2 < right.chi2; }

}  // namespace

Minimiser::Minimiser(const Regression& problem, Solver solver)
    : problem_(problem),
      curve_(dynamic_cast<const Polynomial*>(problem.model.get())),
      iteration_(problem, solver) {
  if (curve_ != nullptr && curve_->unknowns() > 1) {
    uniqueness_.emplace(problem, *curve_);
  }
}

double Minimiser::margin(double chi2) const {
  const auto rows = static_cast<Index>(problem_.row_starts.size()) - 1;
  return chi2_margin(chi2, rows - problem_.model->unknowns(), problem_.rescaled);
}

// Each start moves every x within its uncertainty. Two in three then take the curve through a few
// of the points. The third keeps the best curve so far, so that a point can change to another
// branch of it.
std::vector<Minimum> Minimiser::from_other_starts(const std::optional<Minimum>& known) {
  std::vector<Minimum> found;
  if (known) {
    found.push_back(*known);
  }
  const auto is_new = [&] {
    return std::none_of(found.begin(), found.end(), [&](const Minimum& other) {
      return iteration_.distance_to(other.at) < 0.05;
    });
  };
  Sequence sequence;
  const Index count = problem_.values.size() / 2;
  bool all_agree = known.has_value();
  Index steps_left = affordable_steps(problem_);
  for (int start = 0; start < (all_agree ? agreeing_starts : most_starts) && steps_left >= 0;
       ++start) {
    GaussNewton::Iterate at{{}, {}, Vector::Zero(2 * count)};
    std::vector<double> variances(count);
    const bool keeps_curve = start % 3 == 2 && !found.empty();
    for (Index i = 0; i < count; ++i) {
      at.errors(2 * i) =
          (keeps_curve ? 2.0 : 1.0) * iteration_.u()(2 * i) * (2.0 * sequence.next() - 1.0);
      const double draw = sequence.next();
      variances[i] = (draw * draw) * (draw * draw) + 1e-10;
    }
    try {
      at.parameters = keeps_curve
                          ? std::min_element(found.begin(), found.end(), by_chi2)->at.parameters
                          : iteration_.start(at.errors, std::move(variances));
    } catch (const Error&) {
      continue;
    }
    iteration_.move_to(std::move(at), 0);
    const bool arrived = iteration_.relax(1e-3);
    steps_left -= iteration_.iterations();
    if (arrived && !is_new()) {
      continue;
    }
    all_agree = false;
    if (arrived && iteration_.relax(step_tolerance) && is_new()) {
      found.emplace_back(iteration_);
    }
  }
  return found;
}

std::vector<Minimum> Minimiser::minimise(const Eigen::Ref<const Vector>& values,
                                         const Vector& start, bool with_margin) {
  const bool is_line = uniqueness_ && curve_->unknowns() == 2;
  std::exception_ptr failure;
  try {
    iteration_.converge(values, start);
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::no_convergence) {
      throw;
    }
    failure = std::current_exception();
  }
  if (failure && !is_line) {
    iteration_.move_to({start, {}, Vector::Zero(values.size())}, 0);
    failure = iteration_.relax(step_tolerance) ? nullptr : failure;
  }
  std::optional<Minimum> known;
  if (!failure) {
    const double chi2 = iteration_.chi2();
    if (!uniqueness_ || uniqueness_->holds(iteration_, with_margin ? chi2 + margin(chi2) : chi2)) {
      return {};
    }
    known.emplace(iteration_);
  }

  std::vector<Minimum> found;
  if (is_line) {
    found = (scan_ ? *scan_ : scan_.emplace(problem_, *curve_)).minima(iteration_, known);
  } else if (uniqueness_) {
    found = from_other_starts(known);
  }
  if (found.empty() && !known) {
    std::rethrow_exception(failure);
  }
  std::stable_sort(found.begin(), found.end(), by_chi2);
  // A difference that rounding could make is no reason to leave the first minimum.
  moved_ = !known || (!found.empty() && found.front().chi2 < known->chi2 * (1.0 - 1e-6));
  const Minimum lowest = moved_ ? found.front() : *known;
  iteration_.move_to(lowest.at, lowest.iterations);
  found.erase(
      std::remove_if(found.begin(), found.end(),
                     [&](const Minimum& other) { return iteration_.distance_to(other.at) < 1e-3; }),
      found.end());
  return found;
}

const Vector& Minimiser::refit(const Eigen::Ref<const Vector>& values, const Vector& start) {
  minimise(values, start, false);
  return iteration_.current().parameters;
}

void Minimiser::require_not_vertical() const {
  const auto of_x = Eigen::seqN(0, problem_.values.size() / 2, 2);
  const Vector x = problem_.values(of_x);
  const Vector fitted = x - iteration_.current().errors(of_x);
  if (fitted.maxCoeff() - fitted.minCoeff() < 1e-4 * (x.maxCoeff() - x.minCoeff())) {
    throw Error(ErrorKind::no_convergence,
                "the regression does not converge: the curve that fits best is vertical. The x "
                "values span too little beside their uncertainties; measure over a wider range, or "
                "exchange x and y");
  }
}

RegressionFit Minimiser::fit(bool gain) && {
  const std::vector<Minimum> others = minimise(problem_.values, iteration_.start(), true);
  if (moved_) {
    require_not_vertical();
  }
  RegressionFit fit = std::move(iteration_).finish(gain);
  for (const Minimum& other : others) {
    // Minima of a higher degree often differ only in the branch that one point is matched to.
    const bool differs =
        fit.estimate.size() == 2 || ((other.at.parameters - fit.estimate).array().square() >
                                     0.25 * margin(fit.chi2) * fit.covariance.diagonal().array())
                                        .any();
    if (differs && other.chi2 < fit.chi2 + margin(fit.chi2)) {
      fit.second_minimum = {other.at.parameters, other.chi2};
      break;
    }
  }
  return fit;
}

}  // namespace regression

RegressionFit regress(const Regression& problem, Solver solver, bool gain) {
  return regression::Minimiser(problem, solver).fit(gain);
}

}  // namespace masscal
