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
        mean_error(std::sqrt(run.statistics.covariance(at, at) / static_cast<double>(run.trials))),
        u_error(run.statistics.covariance_error(at, at) / (u > 0.0 ? 2 * u : 1.0)) {}

  double mean, u, mean_error, u_error;
};

// Gathers differences, each with its standard error, into one verdict.
struct Evidence {
  void add(double difference, double error, double tolerance) {
    const double size = std::abs(difference);
    largest = std::max(largest, size);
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
};

// Only outputs that vary by more than the rounding of their value have correlations.
Evidence compare_correlations(const Statistics& found, const FirstOrder& first, int digits) {
  const Vector u = first.covariance.diagonal().cwiseSqrt();
  const Vector found_u = found.covariance.diagonal().cwiseSqrt();
  const double tolerance = half_unit(-digits);
  Evidence evidence;
  std::vector<Index> varying;
  for (Index i = 0; i < u.size(); ++i) {
    if (u(i) > rounding_of(first.estimate(i)) && found_u(i) > rounding_of(found.mean(i))) {
      for (const Index j : varying) {
        const double scale = found_u(i) * found_u(j);
        evidence.add(found.covariance(i, j) / scale - first.covariance(i, j) / (u(i) * u(j)),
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

bool is_stable(const MonteCarloResult& run, int digits) {
  for (Index at = 0; at < run.statistics.mean.size(); ++at) {
    const OutputMoments found(run, at);
    const Interval ends = run.coverage ? run.symmetric[at] : Interval{};
    for (const double error : {found.mean_error, found.u_error, ends.low_error, ends.high_error}) {
      if (!(2 * error <= numerical_tolerance(found.mean, found.u, digits))) {
        return false;
      }
    }
  }
  return true;
}

Validation validate_first_order(const MonteCarloResult& run, const FirstOrder& first, int digits) {
  const Index count = run.statistics.mean.size();
  Validation result;
  result.digits = digits;
  result.estimate = first.estimate;
  result.u = first.covariance.diagonal().cwiseSqrt();
  result.expanded.resize(run.coverage ? count : 0);
  result.tolerance.resize(count);
  result.difference.resize(count);
  Evidence together = compare_correlations(run.statistics, first, digits);
  result.correlation_difference = together.largest;
  for (Index at = 0; at < count; ++at) {
    const OutputMoments found(run, at);
    const double estimate = first.estimate(at);
    const double u = result.u(at);
    const double tolerance = numerical_tolerance(estimate, u > 0.0 ? u : found.u, digits);
    const auto compare_moments = [&](Evidence& evidence) {
      evidence.add(found.mean - estimate, found.mean_error, tolerance);
      evidence.add(found.u - u, found.u_error, tolerance);
    };
    compare_moments(together);
    Evidence own;
    if (run.coverage) {
      const Interval& ends = run.symmetric[at];
      result.expanded(at) = t_limit(1.0 - *run.coverage, first.dof(at)) * u;
      own.add(estimate - result.expanded(at) - ends.low, ends.low_error, tolerance);
      own.add(estimate + result.expanded(at) - ends.high, ends.high_error, tolerance);
    } else {
      compare_moments(own);
    }
    result.tolerance(at) = tolerance;
    result.difference(at) = own.largest;
    result.verdicts.emplace_back(own.verdict(run.trials));
  }
  result.covariance_verdict = together.verdict(run.trials);
  return result;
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
