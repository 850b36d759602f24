#include "masscal/acceleration.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "masscal/error.hpp"
#include "montecarlo/corrected_law.hpp"

namespace masscal {
namespace {

// Moments are accelerated if the variance of Y − L is below this share of that of Y.
constexpr double most_curved = 0.25;
// No moment is stated to be better than this share of its size, for the rounding of the sums.
constexpr double least_error = 0x1p-48;

std::size_t pair_of(Index i, Index j) { return static_cast<std::size_t>(i * (i + 1) / 2 + j); }

}  // namespace

ControlVariate::ControlVariate(LinearModel linear)
    : linear_(std::move(linear)), covariance_(linear_.covariance()), laws_(covariance_.rows()) {}

void ControlVariate::correct_moments(const Moments& all, Accelerated& result) const {
  const ControlSums& control = all.control;
  const auto trials = static_cast<double>(all.trials);
  const auto error_of = [&](Index i, Index j) {
    return covariance_error(control.scatter[pair_of(i, j)], all.trials);
  };
  const auto corrected = [&](Index i, Index j) {
    const std::size_t k = pair_of(i, j);
    return covariance_(i, j) + (all.products[k] - control.products[k]) / (trials - 1.0);
  };
  Statistics& found = result.statistics;
  Vector stretch = Vector::Ones(found.mean.size());
  Vector u = Vector::Zero(found.mean.size());
  for (Index i = 0; i < found.mean.size(); ++i) {
    const double left = std::max(control.squares[i], 0.0) / (trials - 1.0);
    const double variance = corrected(i, i);
    result.moments.push_back(linear_.varies(i) && linear_.least_dof(i) > 2.0 && variance > 0.0 &&
                             left < most_curved * found.covariance(i, i) &&
                             error_of(i, i) < found.covariance_error(i, i));
    if (result.moments.back()) {
      u(i) = std::sqrt(variance);
      stretch(i) = std::sqrt(variance / found.covariance(i, i));
      found.mean(i) = linear_.estimate()(i) + (all.mean[i] - control.mean[i]);
      found.mean_error(i) =
          std::sqrt(left / trials) + least_error * (std::abs(found.mean(i)) + u(i));
    }
    // With an output that is not accelerated, the plain correlation is kept.
    for (Index j = 0; j <= i; ++j) {
      if (result.moments[i] && result.moments[j]) {
        found.covariance(i, j) = corrected(i, j);
        found.covariance_error(i, j) = error_of(i, j) + least_error * (u(i) * u(j));
      } else {
        found.covariance(i, j) *= stretch(i) * stretch(j);
      }
      found.covariance(j, i) = found.covariance(i, j);
      found.covariance_error(j, i) = found.covariance_error(i, j);
    }
  }
}

Accelerated ControlVariate::figures(const Summary& summary, std::optional<double> coverage) {
  const Moments all = merged(summary);
  const std::size_t count = laws_.size();
  if (all.control.mean.size() != count ||
      (coverage && all.control.crossings.size() != 3 * control_cells * count)) {
    reject("the summary is not that of an accelerated run of this model");
  }
  Accelerated result{statistics(all), {}, {}, {}, {}};
  correct_moments(all, result);
  for (std::size_t i = 0; coverage && i < count; ++i) {
    const auto output = static_cast<Index>(i);
    const EmpiricalDistribution plain(summary.histograms, i);
    Interval& ends = result.symmetric.emplace_back(plain.symmetric_interval(*coverage));
    result.intervals.push_back(false);
    result.shortest.emplace_back();
    if (!linear_.varies(output)) {
      continue;
    }
    std::optional<Law>& known = laws_[i];
    const Law& law = known ? *known : known.emplace(linear_.law(output));
    const montecarlo::CorrectedLaw corrected(law, linear_.estimate()(output), all,
                                             summary.histograms, i, plain);
    const auto low = corrected.quantile(ends.below);
    const auto high = corrected.quantile(1.0 - ends.below);
    if (low) {
      ends.low = low->value;
      ends.low_error = low->error;
    }
    if (high) {
      ends.high = high->value;
      ends.high_error = high->error;
    }
    if (low && high) {
      result.intervals.back() = true;
      result.shortest.back() = corrected.shortest_interval(*coverage);
    }
  }
  return result;
}

std::vector<std::string> fallback_warnings(const Accelerated& found,
                                           const std::vector<std::string>& names) {
  std::string parts;
  const auto list = [&](const char* figures, const std::vector<bool>& accelerated) {
    std::string listed;
    for (std::size_t i = 0; i < accelerated.size(); ++i) {
      const auto at = static_cast<Index>(i);
      if (!accelerated[i] && found.statistics.covariance(at, at) > 0.0) {
        listed += (listed.empty() ? "" : ", ") + in_quotes(names.at(i));
      }
    }
    if (!listed.empty()) {
      parts += (parts.empty() ? "" : ", or for ") + (figures + listed);
    }
  };
  list("the mean and u of ", found.moments);
  list("the interval of ", found.intervals);
  if (parts.empty()) {
    return {};
  }
  return {"acceleration does not help for " + parts +
          ", so plain trials give these figures. This happens if the model is far from linear, if "
          "a t input has no variance, or if the trials are few"};
}

}  // namespace masscal
