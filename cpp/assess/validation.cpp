#include "masscal/validation.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "assess/wording.hpp"
#include "masscal/distributions.hpp"

namespace masscal {
namespace {

// A difference must exceed its tolerance by this many standard errors to count as real. A whole set
// has a thousand correlations, so three would raise false alarms.
constexpr double beyond_doubt = 4.0;
// An interval of k = 2 that is too short by this share still holds 92 % of a normal distribution.
constexpr double largest_allowance = 0.15;

// Whether the trials give an output's mean (order 1) or variance (order 2) with a finite error.
bool settles(const LinearModel* linear, Index at, int order) {
  return linear == nullptr || linear->least_dof(at) > 2.0 * order;
}

// How far a deviation lies outside the range from 0 to the allowance.
double beyond(double deviation, double allowance) {
  return deviation - std::clamp(deviation, std::min(allowance, 0.0), std::max(allowance, 0.0));
}

double rounding_of(double value) {
  return 16 * (std::nextafter(std::abs(value), HUGE_VAL) - std::abs(value));
}

// The double that is nearest to half of 10^power.
double half_unit(int power) {
  return std::strtod(("5e" + std::to_string(power - 1)).c_str(), nullptr);
}

// One output's mean and standard deviation, with their standard errors.
struct OutputMoments {
  OutputMoments(const MonteCarloResult& run, Index at)
      : mean(run.statistics.mean(at)),
        u(std::sqrt(run.statistics.covariance(at, at))),
        mean_error(run.statistics.mean_error(at)),
        u_error(run.statistics.covariance_error(at, at) / (u > 0.0 ? 2 * u : 1.0)) {}

  double mean, u, mean_error, u_error;
};

// Gathers differences, each with its standard error, into one verdict.
struct Evidence {
  void add(double difference, double error, double tolerance) {
    const double size = std::abs(difference);
    largest = std::max(largest, size);
    is_coarse = is_coarse || 50 * error > tolerance;
    rejected = rejected || size > tolerance + beyond_doubt * error;
    agreed = agreed && size <= tolerance && 2 * error <= tolerance;
  }

  [[nodiscard]] const char* verdict(std::uint64_t trials) const {
    if (trials < fewest_trials || !(rejected || agreed)) {
      return "undecided";
    }
    return rejected ? "rejected" : "validated";
  }

  double largest = 0.0;
  bool rejected = false;
  bool agreed = true;
  bool is_coarse = false;
};

// Only outputs that vary by more than the rounding of their value have correlations.
Evidence compare_correlations(const Statistics& found, const Vector& estimate,
                              const Matrix& covariance, const ValidationOptions& options) {
  const Vector u = covariance.diagonal().cwiseSqrt();
  const Vector found_u = found.covariance.diagonal().cwiseSqrt();
  const double tolerance = half_unit(-options.digits);
  Evidence evidence;
  std::vector<Index> varying;
  for (Index i = 0; i < u.size(); ++i) {
    if (u(i) > rounding_of(estimate(i)) && found_u(i) > rounding_of(found.mean(i)) &&
        settles(options.linear, i, 2)) {
      for (const Index j : varying) {
        const double scale = found_u(i) * found_u(j);
        evidence.add(found.covariance(i, j) / scale - covariance(i, j) / (u(i) * u(j)),
                     found.covariance_error(i, j) / scale, tolerance);
      }
      varying.push_back(i);
    }
  }
  return evidence;
}

}  // namespace

double numerical_tolerance(double value, double u, int digits) {
  const double of_u = u > 0.0 ? half_unit(leading_power(u, digits) - digits + 1) : 0.0;
  return std::max(of_u, rounding_of(value));
}

bool is_stable(const MonteCarloResult& run, int digits, const LinearModel* linear) {
  for (Index at = 0; at < run.statistics.mean.size(); ++at) {
    const OutputMoments found(run, at);
    const Interval ends = run.coverage ? run.symmetric[at] : Interval{};
    const bool has_mean = !run.coverage || settles(linear, at, 1);
    const bool has_u = !run.coverage || settles(linear, at, 2);
    const double tolerance =
        numerical_tolerance(found.mean, has_u ? found.u : linear->u(at), digits);
    for (const double error : {has_mean ? found.mean_error : 0.0, has_u ? found.u_error : 0.0,
                               ends.low_error, ends.high_error}) {
      if (!(2 * error <= tolerance)) {
        return false;
      }
    }
  }
  return true;
}

Validation validate_first_order(const MonteCarloResult& run, const FirstOrder& first,
                                const ValidationOptions& options) {
  const Index count = run.statistics.mean.size();
  const LinearModel* linear = options.linear;
  Validation result;
  result.digits = options.digits;
  result.estimate = first.estimate;
  result.u = first.covariance.diagonal().cwiseSqrt();
  result.expanded.resize(run.coverage ? count : 0);
  result.tolerance.resize(count);
  result.difference.resize(count);
  result.allowance.setZero(count);
  Matrix expected = first.covariance;
  if (linear != nullptr) {
    expected += linear->covariance() - linear->covariance(false);
  }
  Evidence together = compare_correlations(run.statistics, first.estimate, expected, options);
  result.correlation_difference = together.largest;
  for (Index at = 0; at < count; ++at) {
    const OutputMoments found(run, at);
    const double estimate = first.estimate(at);
    const double u = result.u(at);
    const double tolerance = numerical_tolerance(estimate, u > 0.0 ? u : found.u, options.digits);
    bool too_few_dof = !settles(linear, at, 2);
    const auto compare_moments = [&](Evidence& evidence) {
      if (settles(linear, at, 1)) {
        evidence.add(found.mean - estimate, found.mean_error, tolerance);
      }
      if (too_few_dof) {
        evidence.agreed = false;
      } else {
        evidence.add(found.u - std::sqrt(std::max(expected(at, at), 0.0)), found.u_error,
                     tolerance);
      }
    };
    compare_moments(together);
    Evidence own;
    if (run.coverage) {
      const double coverage = *run.coverage;
      const double expanded =
          u * (options.literal_coverage ? t_limit(1.0 - coverage, first.dof(at))
                                        : coverage_factor(coverage, first.dof(at)));
      double& allowance = result.allowance(at);
      if (linear != nullptr && linear->varies(at) && u > 0.0) {
        const bool has_t = std::isfinite(linear->least_dof(at));
        allowance = (has_t ? linear->law(at, false).quantile(0.5 + 0.5 * coverage)
                           : u * coverage_factor(coverage, HUGE_VAL)) -
                    expanded;
      }
      const Interval& ends = run.symmetric[at];
      own.add(beyond(estimate - expanded - ends.low, allowance), ends.low_error, tolerance);
      own.add(beyond(ends.high - (estimate + expanded), allowance), ends.high_error, tolerance);
      too_few_dof = std::abs(allowance) > std::max(largest_allowance * expanded, tolerance);
      own.agreed = own.agreed && !too_few_dof;
      result.expanded(at) = expanded;
    } else {
      compare_moments(own);
    }
    result.tolerance(at) = tolerance;
    result.difference(at) = own.largest;
    result.too_few_dof.push_back(too_few_dof);
    result.verdicts.emplace_back(own.verdict(run.trials));
    if (const auto& better = run.accelerated;
        better && own.is_coarse && !too_few_dof &&
        (run.coverage ? better->intervals : better->moments).at(at)) {
      result.wants_trials = result.wants_trials || result.verdicts.back() == "undecided";
    }
  }
  result.covariance_verdict = together.verdict(run.trials);
  return result;
}

std::vector<std::string> warnings_of(const Validation& validation,
                                     const std::vector<std::string>& names) {
  std::string listed;
  Index worst = -1;
  const auto share = [&](Index at) { return validation.allowance(at) / validation.expanded(at); };
  for (Index at = 0; at < validation.allowance.size(); ++at) {
    if (validation.too_few_dof.at(at)) {
      listed += (listed.empty() ? "" : ", ") + in_quotes(names.at(at));
      if (validation.expanded.size() > 0 &&
          (worst < 0 || std::abs(share(at)) > std::abs(share(worst)))) {
        worst = at;
      }
    }
  }
  if (listed.empty()) {
    return {};
  }
  const std::string start = "there are too few degrees of freedom to validate " + listed + ". ";
  if (worst < 0) {
    return {start + "With 4 or fewer, the trials give no reliable u; ask for coverage intervals"};
  }
  return {start + "The t distributions alone make the Monte Carlo interval up to " +
          std::to_string(std::lround(100 * std::abs(share(worst)))) + " % " +
          (share(worst) > 0.0 ? "wider" : "narrower") +
          " than the first-order one. More readings, or a repeatability that is pooled over more "
          "of them, would bring the two together"};
}

std::vector<Check> checks_of(const Validation& validation, const std::vector<std::string>& names) {
  std::string rejected;
  bool undecided = false;
  double largest = 0.0;
  for (Index at = 0; at < validation.difference.size(); ++at) {
    if (validation.verdicts.at(at) == "rejected") {
      rejected += (rejected.empty() ? "" : ", ") + in_quotes(names.at(at));
    }
    undecided = undecided || validation.verdicts[at] == "undecided";
    largest = std::max(largest, validation.difference(at) / validation.tolerance(at));
  }
  if (rejected.empty() && validation.covariance_verdict == "rejected") {
    rejected = "the covariance";
  }
  if (rejected.empty() && undecided) {
    return {};
  }
  const std::string digits = std::to_string(validation.digits) + " digits";
  const std::string message = rejected.empty()
                                  ? "passed: the first-order result holds to " + digits + "."
                                  : "FAILED: the first-order result does not hold to " + digits +
                                        " for " + rejected + "; use the Monte Carlo figures.";
  return {
      {"monte-carlo", "fit", largest, 1.0, rejected.empty(), "Monte Carlo validation " + message}};
}

}  // namespace masscal
