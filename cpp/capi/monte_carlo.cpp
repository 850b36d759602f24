#include "capi/many.hpp"
#include "capi/options.hpp"
#include "results/analyses.hpp"

using namespace masscal;
using namespace masscal::capi;

namespace {

MonteCarloOptions read_options(int64_t trials, uint64_t seed, double own_coverage,
                               const masscal_options* options) {
  if (trials < 0) {
    reject("Monte Carlo needs two trials or more, not " + std::to_string(trials));
  }
  MonteCarloOptions chosen;
  chosen.trials = static_cast<std::uint64_t>(trials);
  chosen.seed = seed;
  chosen.coverage = own_coverage;
  OptionReader reader(options);
  reader.read("threads", chosen.threads);
  if (double coverage = 0.0; reader.read("coverage", coverage)) {
    chosen.coverage = coverage == 0.0 ? std::nullopt : std::optional(coverage);
  }
  reader.read("accelerate", chosen.accelerate);
  if (int digits = 0; reader.read("digits", digits)) {
    chosen.digits = digits;
  }
  reader.read("validate", chosen.validate);
  if (chosen.validate && !chosen.digits) {
    chosen.digits = 2;
  }
  reader.refuse_others();
  return chosen;
}

std::unique_ptr<Result> run_trials(const masscal_result* source, int64_t trials, uint64_t seed,
                                   const masscal_options* options, int threads,
                                   const Progress& progress) {
  Trials subject = result_of<UncertainResult>(
                       source, "source", "masscal_calibrate, masscal_aerostatic or masscal_curve")
                       .trials();
  MonteCarloOptions chosen = read_options(trials, seed, subject.coverage, options);
  chosen.threads = threads;
  chosen.progress = progress;
  return monte_carlo_result(std::move(subject), chosen);
}

}  // namespace

masscal_status masscal_monte_carlo(const masscal_result* source, int64_t trials, uint64_t seed,
                                   const masscal_options* options, masscal_monitor* monitor,
                                   masscal_result** result, masscal_error* error) {
  const Watch watch(monitor);
  return create(result, error, [&] {
    const int threads = read_options(trials, seed, 0.0, options).threads;
    auto found = run_trials(source, trials, seed, options, threads, watch.progress());
    watch.finish();
    return found;
  });
}

masscal_status masscal_monte_carlo_many(int64_t count, masscal_result* const* sources,
                                        int64_t trials, uint64_t seed,
                                        const masscal_options* options, masscal_monitor* monitor,
                                        masscal_result** results, masscal_error* error) {
  const Watch watch(monitor);
  return guarded(error, [&] {
    clear_results(count, results);
    const auto run = [&](std::size_t at, int threads, const Progress& progress) {
      const masscal_result* source = (&required(sources, "sources"))[at];
      return run_trials(source, trials, seed, options, threads, progress);
    };
    const int threads = read_options(trials, seed, 0.0, options).threads;
    make_many(count, "sources", threads, watch, results, run);
  });
}
