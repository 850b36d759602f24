#include <algorithm>
#include <atomic>
#include <mutex>
#include <utility>

#include "masscal/monte_carlo.hpp"
#include "montecarlo/pilot.hpp"
#include "montecarlo/tangent.hpp"
#include "montecarlo/worker.hpp"

namespace masscal {
namespace {

using montecarlo::Worker;
using Workers = std::vector<std::unique_ptr<Worker>>;

const montecarlo::Kernel& kernel_for(InstructionSet instruction_set) {
  switch (instruction_set) {
#ifdef MASSCAL_HAS_NEON
    case InstructionSet::neon:
      return montecarlo::neon::kernel;
#endif
#ifdef MASSCAL_HAS_AVX2
    case InstructionSet::avx2:
      return montecarlo::avx2::kernel;
    case InstructionSet::avx512:
      return montecarlo::avx512::kernel;
#endif
    default:
      return montecarlo::portable::kernel;
  }
}

// Hands the blocks of trials [first, last) to threads, and stops all of them when `progress` says.
class Team {
 public:
  Team(std::uint64_t first, std::uint64_t last, const Progress& progress)
      : first_(first), last_(last), progress_(progress) {
    if (first >= last || last > most_trials) {
      reject("the trials must be a range within 0 to 2^53, not " + std::to_string(first) + " to " +
             std::to_string(last));
    }
  }

  // Calls task(worker, block, from, to), and returns the workers.
  template <class Task>
  Workers run(const Simulation::Plan& plan, const Histograms& grid, int threads, Task task) {
    Workers workers(resolve_threads(threads));
    const std::uint64_t first_block = first_ / block_trials;
    parallel_for((last_ - 1) / block_trials + 1 - first_block, threads, [&](auto index, int id) {
      try {
        if (!workers[id]) {
          workers[id] = std::make_unique<Worker>(plan, grid, [this, id] { poll(id); });
        }
        const std::uint64_t start = (first_block + index) * block_trials;
        const std::uint64_t from = std::max(first_, start) - start;
        const std::uint64_t to = std::min(last_ - start, block_trials);
        task(*workers[id], first_block + index, from, to);
        done_ += to - from;
        poll(id);
      } catch (const Stopped&) {
        return;  // Worker 0 throws the reason.
      }
    });
    return workers;
  }

 private:
  struct Stopped : std::exception {};

  void poll(int worker) {
    if (worker != 0) {
      if (stop_.load(std::memory_order_relaxed)) {
        throw Stopped{};
      }
      return;
    }
    try {
      if (progress_ && !progress_(done_, last_ - first_)) {
        throw Error(ErrorKind::cancelled, "the computation was cancelled");
      }
    } catch (...) {
      stop_ = true;
      throw;
    }
  }

  std::uint64_t first_;
  std::uint64_t last_;
  const Progress& progress_;
  std::atomic<std::uint64_t> done_{0};
  std::atomic<bool> stop_{false};
};

}  // namespace

NonFiniteTrial::NonFiniteTrial(std::uint64_t trial_number, std::size_t output_number)
    : Error(ErrorKind::invalid_input, "output " + std::to_string(output_number) +
                                          " is not finite in trial " +
                                          std::to_string(trial_number)),
      trial(trial_number),
      output(output_number) {}

Simulation::Simulation(const Model& model, std::uint64_t seed, const std::string& kernel,
                       TrialMap map, bool accelerate) {
  const InstructionSet chosen = choose_instruction_set(kernel);
  const std::size_t count = map.make ? map.results : model.outputs.size();
  if (map.make && count == 0) {
    reject("a map of the trials needs one result or more");
  }
  Plan plan{{}, seed, chosen, &kernel_for(chosen), std::move(map), count, {}};
  if (accelerate) {
    plan.program = montecarlo::compile(montecarlo::Tangent(model, plan.map).beside(model));
    std::vector<std::int32_t>& slots = plan.program.output_slots;
    plan.linear_slots.assign(slots.end() - static_cast<std::ptrdiff_t>(count), slots.end());
    slots.resize(slots.size() - count);
    slots.erase(slots.begin(), slots.end() - static_cast<std::ptrdiff_t>(model.outputs.size()));
  } else {
    plan.program = montecarlo::compile(model);
  }
  plan_ = std::make_shared<const Plan>(std::move(plan));
}

std::size_t Simulation::outputs() const noexcept { return plan_->outputs; }

InstructionSet Simulation::kernel() const noexcept { return plan_->instruction_set; }

Summary Simulation::run(std::uint64_t first, std::uint64_t last, bool histograms, int threads,
                        const Progress& progress) const {
  Team team(first, last, progress);
  const Progress not_begun = [&](auto, auto) { return !progress || progress(0, last - first); };
  const Histograms grid =
      histograms ? montecarlo::place_histograms(*this, not_begun) : Histograms{};
  Summary summary{first, last, {}, {}};
  std::mutex lock;
  const Workers workers =
      team.run(*plan_, grid, threads, [&](Worker& worker, auto block, auto from, auto to) {
        Moments moments = worker.summarise(block, from, to);
        const std::scoped_lock guard(lock);
        summary.insert(block, std::move(moments));
      });
  for (const auto& worker : workers) {
    if (!worker || !histograms) {
      continue;
    }
    if (summary.histograms.centres.empty()) {
      summary.histograms = worker->histograms();  // This spares a copy of all the counts.
    } else {
      summary.histograms.add(worker->histograms());
    }
  }
  return summary;
}

void Simulation::sample(std::uint64_t first, std::uint64_t last, double* rows, int threads,
                        const Progress& progress) const {
  const Histograms none;
  Team(first, last, progress)
      .run(*plan_, none, threads, [&](Worker& worker, auto block, auto from, auto to) {
        worker.sample(block, from, to, rows + (block * block_trials + from - first) * outputs());
      });
}

std::uint64_t Simulation::sum_words(std::uint64_t blocks) const {
  const std::vector<std::uint64_t>& keys = plan_->program.stream_keys;
  std::vector<montecarlo::Stream> streams(keys.size());
  std::uint64_t sum = 0;
  for (std::uint64_t block = 0; block < blocks; ++block) {
    plan_->kernel->seed(streams.data(), keys.data(), keys.size(), plan_->seed, block);
    for (std::size_t tile = 0; tile < block_trials / montecarlo::tile_trials; ++tile) {
      sum += plan_->kernel->sum_words(streams.data(), streams.size(), tile);
    }
  }
  return sum;
}

}  // namespace masscal
