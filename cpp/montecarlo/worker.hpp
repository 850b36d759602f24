// One thread's share of a simulation: its streams, slots, sums and bins.
#pragma once

#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include "masscal/monte_carlo.hpp"
#include "montecarlo/cells.hpp"
#include "montecarlo/kernel.hpp"
#include "montecarlo/program.hpp"

namespace masscal {

struct Simulation::Plan {
  montecarlo::Program program;
  std::uint64_t seed = 0;
  InstructionSet instruction_set = InstructionSet::portable;
  const montecarlo::Kernel* kernel = nullptr;
  TrialMap map;
  std::size_t outputs = 0;
  std::vector<std::int32_t> linear_slots;  // of the linearised outputs; empty for a plain run
};

namespace montecarlo {

class Worker {
 public:
  // Called between tiles of a slow model; it throws to end the work.
  using Poll = std::function<void()>;

  // Of `grid` only the centres and scales are read. Without any, nothing is counted in bins.
  Worker(const Simulation::Plan& plan, const Histograms& grid, Poll poll);

  // The moments of trials [0, to) of a block. Trials [from, to) are counted in the bins.
  Moments summarise(std::uint64_t block, std::size_t from, std::size_t to);
  // Writes a row for each of the trials [from, to) of a block.
  void sample(std::uint64_t block, std::size_t from, std::size_t to, double* rows);
  // All that `summarise` has counted.
  [[nodiscard]] Histograms histograms() const;

 private:
  template <class Visit>
  void for_tiles(std::uint64_t block, std::size_t to, Visit visit);
  void map_trials(std::uint64_t first, std::size_t count);
  void widen_bins();
  [[nodiscard]] std::pair<double, double> extremes_of(std::size_t output) const;
  void add_control(bool is_first, std::size_t count);
  Moments moments(std::size_t trials);

  const Simulation::Plan& plan_;
  const Histograms& grid_;
  Poll poll_;
  TrialMap::Function map_;
  std::vector<Stream> streams_;
  std::vector<Slot> slots_;  // the program's, the deviations, and the results of `map_`
  std::vector<Slot*> outputs_;
  std::vector<double> origins_;
  std::vector<LaneSums> sums_;
  std::vector<LaneSums> extremes_;
  std::vector<TileBins> found_;  // the bin of each trial of the block
  // A row for each output, of the bins from `first_bin_` on. They reach only as far as the trials
  // do, because a short run would spend more time on clearing all bins than on counting.
  std::vector<std::uint64_t> bins_;
  std::size_t first_bin_ = half_bins;
  std::size_t bin_count_ = 0;

  // These are empty for a plain run.
  std::vector<Slot*> linear_;
  std::vector<double> linear_origins_;
  std::vector<LaneSums> linear_sums_;
  std::vector<LaneSums> difference_sums_;  // two for each output
  std::vector<Crossings> crossings_;
};

}  // namespace montecarlo
}  // namespace masscal
