// A whole run in one call, as C needs it. Python's masscal.sampling.procedure does the same, with
// checkpoints and clusters.
#include <algorithm>
#include <cmath>
#include <utility>

#include "masscal/acceleration.hpp"
#include "masscal/monte_carlo.hpp"
#include "masscal/validation.hpp"

namespace masscal {
namespace {

void check_options(const MonteCarloOptions& options) {
  if (options.trials < 2) {
    reject("Monte Carlo needs two trials or more, not " + std::to_string(options.trials));
  }
  if (options.coverage) {
    check_coverage(*options.coverage);
  }
  if (options.digits && (*options.digits < 1 || *options.digits > 15)) {
    reject("digits must be a whole number from 1 to 15, not " + std::to_string(*options.digits));
  }
}

void describe(const Summary& summary, std::optional<ControlVariate>& control,
              MonteCarloResult& result) {
  result.trials = summary.last;
  result.symmetric.clear();
  result.shortest.clear();
  if (control) {
    result.accelerated = control->figures(summary, result.coverage);
  }
  const std::optional<Accelerated>& better = result.accelerated;
  result.statistics = better ? better->statistics : statistics(summary);
  for (std::size_t i = 0; result.coverage && i < summary.histograms.centres.size(); ++i) {
    const EmpiricalDistribution plain(summary.histograms, i);
    const std::optional<Interval> shortest = better ? better->shortest[i] : std::nullopt;
    result.symmetric.push_back(better ? better->symmetric[i]
                                      : plain.symmetric_interval(*result.coverage));
    result.shortest.push_back(shortest ? *shortest : plain.shortest_interval(*result.coverage));
  }
}

}  // namespace

std::uint64_t interval_trials(double coverage) {
  check_coverage(coverage);
  const double trials = std::ceil(100.0 / (1.0 - coverage) - 5e-7);
  return static_cast<std::uint64_t>(std::min(trials, static_cast<double>(most_trials)));
}

std::vector<std::uint64_t> adaptive_stops(std::uint64_t limit, std::optional<double> coverage) {
  const std::uint64_t batch = std::max(fewest_trials, coverage ? interval_trials(*coverage) : 0);
  std::vector<std::uint64_t> stops;
  for (std::uint64_t blocks = (2 * batch + block_trials - 1) / block_trials;
       blocks * block_trials < std::min(limit, most_trials); blocks += blocks / 4) {
    stops.push_back(blocks * block_trials);
  }
  stops.push_back(limit);
  return stops;
}

MonteCarloResult monte_carlo(const Model& model, const MonteCarloOptions& options,
                             const TrialMap& map, const LinearModel* linear,
                             const std::function<bool(const MonteCarloResult&)>& wants_trials) {
  check_options(options);
  const Simulation simulation(model, options.seed, {}, map, options.accelerate);
  std::optional<ControlVariate> control;
  if (options.accelerate) {
    control.emplace(linear != nullptr ? *linear : LinearModel(model, map));
  }
  MonteCarloResult result;
  result.kernel = simulation.kernel();
  result.coverage = options.coverage;
  Summary summary;
  for (const std::uint64_t last : options.digits ? adaptive_stops(options.trials, options.coverage)
                                                 : std::vector{options.trials}) {
    const std::uint64_t first = summary.last;
    const Progress progress = [&](std::uint64_t done, std::uint64_t) {
      return !options.progress || options.progress(first + done, last);
    };
    Summary part =
        simulation.run(first, last, options.coverage.has_value(), options.threads, progress);
    if (first == 0) {
      summary = std::move(part);
    } else {
      summary.append(part);
    }
    describe(summary, control, result);
    if (options.digits &&
        result.stable.emplace(is_stable(result, *options.digits, linear, options.validate)) &&
        !(wants_trials && wants_trials(result))) {
      break;
    }
  }
  return result;
}

}  // namespace masscal
