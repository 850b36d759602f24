#include "masscal/validation.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "assess/largest_eigenvalue.hpp"
#include "assess/wording.hpp"
#include "masscal/distributions.hpp"

namespace masscal {
namespace {

// A difference must exceed its tolerance by this many standard errors to count as real. A whole set
// has a thousand correlations, so three would raise false alarms.
constexpr double beyond_doubt = 4.0;
// An interval of k = 2 that is too short by this share still holds 92 % of a normal distribution.
constexpr double largest_allowance = 0.15;
// The share of the tolerance that a run for a validation goes to (JCGM 101, 8.2).
constexpr double validation_share = 0.2;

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
  // Powers of ten up to 10^22 are exact, so the result is rounded only once.
  if (std::abs(power) <= 22) {
    double unit = 1.0;
    for (int k = 0; k < std::abs(power); ++k) {
      unit *= 10.0;
    }
    return power < 0 ? 0.5 / unit : 0.5 * unit;
  }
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

bool varies(const Vector& value, const Matrix& covariance, Index at) {
  return std::sqrt(covariance(at, at)) > rounding_of(value(at));
}

// Only outputs that vary by more than the rounding of their value have correlations.
std::vector<Index> outputs_with_correlations(const Statistics& found, const LinearModel* linear) {
  std::vector<Index> chosen;
  for (Index at = 0; at < found.mean.size(); ++at) {
    if (varies(found.mean, found.covariance, at) && settles(linear, at, 2)) {
      chosen.push_back(at);
    }
  }
  return chosen;
}

Evidence compare_correlations(const Statistics& found, const Matrix& covariance,
                              const std::vector<Index>& chosen, int digits) {
  const Vector u = covariance.diagonal().cwiseSqrt();
  const Vector found_u = found.covariance.diagonal().cwiseSqrt();
  const double tolerance = half_unit(-digits);
  Evidence evidence;
  for (auto next = chosen.begin(); next != chosen.end(); ++next) {
    std::for_each(chosen.begin(), next, [&, i = *next](Index j) {
      const double scale = found_u(i) * found_u(j);
      evidence.add(found.covariance(i, j) / scale - covariance(i, j) / (u(i) * u(j)),
                   found.covariance_error(i, j) / scale, tolerance);
    });
  }
  return evidence;
}

// A figure of the trials and its standard error.
struct Sampled {
  double value, error;
};

Sampled sampled_eigenvalue(const Statistics& found, const std::vector<Index>& chosen) {
  const double value = largest_eigenvalue(found.covariance, chosen);
  return {value, largest_eigenvalue_error(value, found.covariance, found.covariance_error, chosen)};
}

// `moments` holds the comparisons of all estimates and uncertainties.
JointValidation validate_jointly(const MonteCarloResult& run, const Matrix& covariance,
                                 const std::vector<Index>& chosen, Evidence moments,
                                 const ValidationOptions& options) {
  const auto compared = [&](double gum, Sampled found, bool counts, bool can_be_rejected) {
    const double limit = numerical_tolerance(gum, gum, options.digits);
    Evidence own;
    own.add(found.value - gum, found.error, limit);
    own.rejected = own.rejected && can_be_rejected;
    if (counts) {
      moments.rejected = moments.rejected || own.rejected;
      moments.agreed = moments.agreed && own.agreed;
    }
    return ComparedFigure{gum, found.value, found.error, limit, own.verdict(run.trials)};
  };
  JointValidation joint;
  joint.largest_eigenvalue = compared(largest_eigenvalue(covariance, chosen),
                                      sampled_eigenvalue(run.statistics, chosen), true, true);
  if (const auto& regions = run.regions; regions && run.coverage) {
    double sides = 0.0;
    bool is_normal = true;
    for (Index at = 0; at < covariance.rows(); ++at) {
      sides += varies(run.statistics.mean, run.statistics.covariance, at) ? 1.0 : 0.0;
      is_normal =
          is_normal && (options.linear == nullptr || options.linear->least_dof(at) == HUGE_VAL);
    }
    const double outside = 1.0 - *run.coverage;
    joint.ellipsoid_factor =
        compared(std::sqrt(chi2_limit(outside, regions->dimension)),
                 {regions->ellipsoid, regions->ellipsoid_error}, true, is_normal);
    joint.rectangle_factor =
        compared(t_limit(outside / sides, HUGE_VAL), {regions->rectangle, regions->rectangle_error},
                 false, is_normal);
  }
  joint.verdict = moments.verdict(run.trials);
  return joint;
}

bool joint_figures_are_stable(const MonteCarloResult& run, int digits, const LinearModel* linear) {
  const std::vector<Index> chosen = outputs_with_correlations(run.statistics, linear);
  if (chosen.size() < 2) {
    return true;
  }
  const auto holds = [digits](Sampled found) {
    return 2 * found.error <=
           validation_share * numerical_tolerance(found.value, found.value, digits);
  };
  const RegionFactors regions = run.regions.value_or(RegionFactors{});
  return holds(sampled_eigenvalue(run.statistics, chosen)) &&
         holds({regions.ellipsoid, regions.ellipsoid_error}) &&
         holds({regions.rectangle, regions.rectangle_error});
}

}  // namespace

double numerical_tolerance(double value, double u, int digits) {
  const double of_u = u > 0.0 ? half_unit(leading_power(u, digits) - digits + 1) : 0.0;
  return std::max(of_u, rounding_of(value));
}

bool is_stable(const MonteCarloResult& run, int digits, const LinearModel* linear,
               bool for_validation) {
  const double share = for_validation ? validation_share : 1.0;
  for (Index at = 0; at < run.statistics.mean.size(); ++at) {
    const OutputMoments found(run, at);
    const Interval ends = run.coverage ? run.symmetric[at] : Interval{};
    const bool has_mean = !run.coverage || settles(linear, at, 1);
    const bool has_u = !run.coverage || settles(linear, at, 2);
    const double tolerance =
        numerical_tolerance(found.mean, has_u ? found.u : linear->u(at), digits);
    for (const double error : {has_mean ? found.mean_error : 0.0, has_u ? found.u_error : 0.0,
                               ends.low_error, ends.high_error}) {
      if (!(2 * error <= share * tolerance)) {
        return false;
      }
    }
  }
  return !for_validation || joint_figures_are_stable(run, digits, linear);
}

std::string unstable_warning(std::uint64_t trials, int digits, bool for_validation) {
  return std::string("the results are not stable to ") +
         (for_validation ? "a fifth of the tolerance of " : "") + std::to_string(digits) +
         " digits after " + std::to_string(trials) + " trials";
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
  std::vector<Index> correlated = outputs_with_correlations(run.statistics, linear);
  correlated.erase(std::remove_if(correlated.begin(), correlated.end(),
                                  [&](Index at) { return !varies(first.estimate, expected, at); }),
                   correlated.end());
  Evidence together = compare_correlations(run.statistics, expected, correlated, options.digits);
  Evidence moments;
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
    compare_moments(moments);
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
  if (correlated.size() > 1) {
    result.joint = validate_jointly(run, expected, correlated, moments, options);
  }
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
  if (const auto& joint = validation.joint;
      rejected.empty() && joint && joint->verdict == "rejected") {
    const bool of_region =
        joint->ellipsoid_factor && joint->ellipsoid_factor->verdict == "rejected";
    rejected = of_region ? "the coverage region" : "the covariance";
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
