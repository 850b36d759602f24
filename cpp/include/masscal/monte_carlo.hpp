// The propagation of distributions (JCGM 101 and 102) through a model's graph.
//
// Every trial draws every input. An input's draws are a function of the seed, its name and the
// trial's number alone, so a result is the same to the bit on every kernel, for every number of
// threads, and however the trials are split into runs. docs/monte-carlo.md defines the streams.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "masscal/acceleration.hpp"
#include "masscal/error.hpp"
#include "masscal/graph.hpp"
#include "masscal/instruction_set.hpp"
#include "masscal/joint_validation.hpp"
#include "masscal/parallel.hpp"
#include "masscal/summary.hpp"

namespace masscal {

// Rises if a seed should ever give other bits.
constexpr int stream_version = 1;
// Counts up to here are exact as doubles.
constexpr std::uint64_t most_trials = std::uint64_t{1} << 53U;

// The first trial in which an output is NaN or infinite. Such a trial is never averaged or dropped.
class NonFiniteTrial : public Error {
 public:
  NonFiniteTrial(std::uint64_t trial_number, std::size_t output_number);

  std::uint64_t trial;
  std::size_t output;
};

// A digest of everything that decides a model's trials, to tell whether a stored run is of this
// model. The numbering of the nodes, and nodes that no output needs, do not enter it.
std::uint64_t fingerprint(const Model& model);

// A last stage that is no graph, such as a fit. It turns the model's outputs in one trial into
// `results` numbers, which are then summarised in their place.
struct TrialMap {
  using Function = std::function<void(std::uint64_t trial, const double* outputs, double* results)>;

  std::size_t results = 0;
  // Called once on each thread, so that a Function can own scratch space. What a Function writes
  // must depend on `outputs` alone. It is also given up to 1024 trials to place the histograms.
  std::function<Function()> make;
};

// A model compiled for the vector kernel. It keeps no reference to the model, and several threads
// may use it at once.
class Simulation {
 public:
  // `kernel` is as for choose_instruction_set. With `accelerate` the summaries also have
  // ControlSums.
  Simulation(const Model& model, std::uint64_t seed, const std::string& kernel = {},
             TrialMap map = {}, bool accelerate = false);

  [[nodiscard]] std::size_t outputs() const noexcept;
  [[nodiscard]] InstructionSet kernel() const noexcept;

  // Summarises trials `first` to `last` − 1. `progress` counts those trials.
  [[nodiscard]] Summary run(std::uint64_t first, std::uint64_t last, bool histograms,
                            int threads = 0, const Progress& progress = {}) const;

  // Writes those trials as they are, finite or not: (last − first) rows of outputs() numbers.
  void sample(std::uint64_t first, std::uint64_t last, double* rows, int threads = 0,
              const Progress& progress = {}) const;

  // Draws the random words of the first blocks on one thread and returns their sum modulo 2⁶⁴.
  // Its time is the floor under that of `run`.
  [[nodiscard]] std::uint64_t sum_words(std::uint64_t blocks) const;

  struct Plan;

 private:
  std::shared_ptr<const Plan> plan_;
};

struct MonteCarloOptions {
  std::uint64_t trials = 1000000;  // enough for a 95 % interval to one or two digits (7.2.1)
  std::uint64_t seed = 0;
  int threads = 0;                        // 0 for all that the process may use
  std::optional<double> coverage = 0.95;  // none for moments only, which is faster
  Progress progress;
  bool accelerate = false;  // see acceleration.hpp
  // Stop when the figures are stable to this many digits (7.9). `trials` is then a limit.
  std::optional<int> digits;
  // With `digits`: go on to a fifth of the tolerance, as a validation asks for (8.2).
  bool validate = false;
};

struct MonteCarloResult {
  Statistics statistics;
  std::vector<Interval> symmetric;  // for each output; empty for moments only
  std::vector<Interval> shortest;
  InstructionSet kernel = InstructionSet::portable;
  std::uint64_t trials = 0;
  std::optional<double> coverage;
  std::optional<bool> stable;              // if `digits` was given
  std::optional<Accelerated> accelerated;  // which of the figures are
  std::optional<RegionFactors> regions;    // left to a caller who draws the trials again
};

// The trials that an interval needs: the number J of 7.9.4 b.
std::uint64_t interval_trials(double coverage);
// Where an adaptive run tests its stability. The places are fixed, so resuming does not move the
// end.
std::vector<std::uint64_t> adaptive_stops(std::uint64_t limit, std::optional<double> coverage);

// `linear` is that of the same model and map, and is as for is_stable(). An adaptive run that is
// stable still goes on while `wants_trials` says so.
MonteCarloResult monte_carlo(const Model& model, const MonteCarloOptions& options = {},
                             const TrialMap& map = {}, const LinearModel* linear = nullptr,
                             const std::function<bool(const MonteCarloResult&)>& wants_trials = {});

}  // namespace masscal
