#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <utility>

#include "masscal/plan.hpp"
#include "plan/bound.hpp"
#include "plan/report.hpp"

namespace masscal::plan {
namespace {

// The time limit and the progress function of one call.
class Limit {
 public:
  Limit(const schemes::SearchOptions& options, std::function<int()> done)
      : options_(options), done_(std::move(done)) {
    if (!(options.time_limit_s >= 0.0)) {
      reject("the time limit must be 0 or more seconds, not " + to_text(options.time_limit_s));
    }
  }

  // Only the thread that made the call may report.
  bool allows(bool report = true) {
    const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start_;
    if (spent.count() >= options_.time_limit_s) {
      is_stopped_ = true;
    } else if (report && options_.progress && !is_stopped_) {
      // The other threads stop too if this throws.
      try {
        is_stopped_ = !options_.progress(done_(), 1000) || is_stopped_;
      } catch (...) {
        is_stopped_ = true;
        throw;
      }
    }
    return !is_stopped_;
  }
  [[nodiscard]] bool is_stopped() const { return is_stopped_; }

 private:
  const schemes::SearchOptions& options_;
  std::function<int()> done_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::atomic<bool> is_stopped_{false};
};

// A parcel has the goal, the attempt's number, whether the items are a valid plan, and whether the
// attempt ran to its end. Then each item has its way and its row.
constexpr std::size_t parcel_header = 4;

Parcel packed(const Problem& problem, const Attempt& attempt, bool is_whole) {
  Parcel parcel{static_cast<int>(attempt.goal), static_cast<int>(attempt.number),
                attempt.from.is_valid ? 1 : 0, is_whole ? 1 : 0};
  for (const Item& item : attempt.from.items) {
    const std::vector<int> row = item.loads.row(problem.size());
    parcel.push_back(item.way);
    parcel.insert(parcel.end(), row.begin(), row.end());
  }
  return parcel;
}

Attempt unpacked(const Problem& problem, const Parcel& parcel) {
  const auto require = [](bool holds) {
    if (!holds) {
      reject("this parcel is not of this plan; every worker needs the same version of masscal");
    }
  };
  const std::size_t length = problem.weights.size() + 1;
  require(parcel.size() >= parcel_header && (parcel.size() - parcel_header) % length == 0 &&
          parcel[0] >= 0 && parcel[0] < static_cast<int>(problem.goals.size()));
  Attempt attempt{{{}, parcel[2] != 0},
                  static_cast<std::size_t>(parcel[0]),
                  static_cast<std::uint32_t>(parcel[1])};
  for (std::size_t start = parcel_header; start < parcel.size(); start += length) {
    Item& item = attempt.from.items.emplace_back();
    item.way = parcel[start];
    for (int at = 0; at < problem.size(); ++at) {
      if (const int entry = parcel[start + 1 + at]; entry != 0) {
        Pan& pan = entry < 0 ? item.loads.minus : item.loads.plus;
        pan = pan | Pan::of(at);
      }
    }
    item.load_mg = problem.set.allowed_load(item.loads);
    const Tier& tier = problem.tier_of(item.load_mg);
    require(item.load_mg > 0.0 && item.way >= tier.first && item.way <= tier.last);
  }
  return attempt;
}

// One line for each constraint that is in force.
std::string constraints_of(const Request& request) {
  std::string text;
  const auto add = [&](bool applies, const std::string& line) {
    if (applies) {
      text += "\n- " + line;
    }
  };
  add(request.orthogonal, "the plan is orthogonal");
  add(request.total_readings > 0,
      "the total of readings is at most " + std::to_string(request.total_readings));
  add(request.max_repeats > 0,
      "the repeats of a comparison are at most " + std::to_string(request.max_repeats));
  add(request.max_on_pan > 0,
      "the weights on a pan are at most " + std::to_string(request.max_on_pan));
  add(!request.required.empty(), "some comparisons are required");
  add(!request.forbidden.empty(), "some comparisons are forbidden");
  add(request.robust, "the other weighings check each one (the plan is robust)");
  return text;
}

}  // namespace

struct Planner::State {
  State(const Job& job, const Request& request) : problem(job, request) {
    for (std::size_t row = 0; row < job.weights.size(); ++row) {
      is_used.push_back(job.weights[row].role == problem.job.weights[row].role);
    }
  }

  [[nodiscard]] bool is_finished() const { return next.goal == problem.goals.size(); }
  [[nodiscard]] double best_work() const {
    return next.from.is_valid ? problem.work_of(next.from.items)[problem.goals.front()] : HUGE_VAL;
  }
  // So many attempts may fail in a row.
  [[nodiscard]] std::int64_t patience() const {
    return next.goal == 0 ? std::int64_t{12} * problem.request.effort : 2;
  }

  void start() {
    if (!std::exchange(has_started, true)) {
      next.from = greedy_start(problem);
      find_bounds([] { return false; });
    }
  }

  void find_bounds(const Proceed& proceed) {
    for (const Measure measure : {problem.goals.front(), by_weighings}) {
      bounds[measure] = std::max(bounds[measure], lower_bound(problem, measure, proceed));
      if (measure == by_weighings) {
        break;
      }
    }
  }

  void next_goal() {
    next.goal =
        next.from.is_valid && !next.from.items.empty() ? next.goal + 1 : problem.goals.size();
    failures = 0;
  }

  // Does what cannot be shared, until attempts are due. The bounds wait for the first attempt,
  // which matters more if the time is short.
  void advance(Limit& limit) {
    start();
    const Proceed proceed = [&] { return limit.allows(); };
    while (!is_finished() && proceed()) {
      const Measure first = problem.goals.front();
      if (next.goal > 0) {
        if (failures < patience()) {
          return;
        }
        next_goal();
      } else if (!has_bounds && (next.number > 0 || !next.from.is_valid)) {
        find_bounds(proceed);
        has_bounds = !limit.is_stopped();
      } else if (best_work() <= bounds[first] || bounds[by_weighings] > most_weighings) {
        next_goal();
      } else if (failures >= patience()) {
        const Proof proof = search_all_plans(problem, best_work(), proceed);
        next.from = proof.better ? Start{*proof.better, true} : next.from;
        bounds[first] = std::max(bounds[first], proof.lower_bound.value_or(0.0));
        if (!limit.is_stopped()) {
          next_goal();
        }
      } else {
        return;
      }
    }
  }

  [[nodiscard]] std::vector<Parcel> attempts(int count) const {
    std::vector<Parcel> parcels;
    Attempt attempt = next;
    const std::int64_t most = has_bounds ? std::min<std::int64_t>(count, patience() - failures) : 1;
    for (; static_cast<std::int64_t>(parcels.size()) < most; ++attempt.number) {
      parcels.push_back(packed(problem, attempt, false));
    }
    return parcels;
  }

  [[nodiscard]] Parcel work_on(const Parcel& parcel, const Proceed& proceed) const {
    Attempt attempt = unpacked(problem, parcel);
    bool is_whole = true;
    std::optional<Items> found = anneal(problem, attempt, moves_of(problem, attempt.goal),
                                        [&] { return is_whole = proceed(); });
    attempt.from = {found.value_or(Items{}), found.has_value()};
    return packed(problem, attempt, is_whole);
  }

  [[noreturn]] void refuse() const {
    const std::string missed = missed_targets(problem, next.from.items);
    const std::string most = std::to_string(most_weighings);
    std::string message = "no plan that meets every target and constraint was found";
    if (std::isinf(bounds[problem.goals.front()])) {
      message = "no plan can meet every target and constraint";
    } else if (bounds[by_weighings] > most_weighings) {
      message = "no plan of at most " + most + " weighings can meet every target";
    } else if (!is_finished()) {
      throw Error(ErrorKind::no_convergence, "the search was stopped before it found any plan");
    }
    if (missed.empty()) {
      reject(message + ". The targets alone can be met, so lift one of these constraints:" +
             constraints_of(problem.request));
    }
    reject(message + ". With " + std::to_string(next.from.items.size()) + " weighings:" + missed +
           "\nUse a better balance, allow more cycles or repeats, or give these weights a larger " +
           "'target U'.");
  }

  Problem problem;
  std::vector<bool> is_used;
  Attempt next;
  std::int64_t failures = 0;
  bool has_started = false;
  bool has_bounds = false;
  Work bounds{};
  mutable int done = 0;
};

Planner::Planner(const Job& job, const Request& request)
    : state_(std::make_unique<State>(job, request)) {}

Planner::~Planner() = default;

void Planner::run(const schemes::SearchOptions& options) {
  const int threads = resolve_threads(options.threads);
  Limit limit(options, [&] { return thousandths_done(); });
  for (state_->advance(limit); !state_->is_finished() && limit.allows(); state_->advance(limit)) {
    const std::vector<Parcel> attempts = state_->attempts(threads);
    std::vector<Parcel> outcomes(attempts.size());
    std::exception_ptr interruption;
    parallel_for(attempts.size(), threads, [&](std::size_t index, int worker) {
      outcomes[index] = state_->work_on(attempts[index], [&] {
        try {
          return limit.allows(worker == 0);
        } catch (...) {
          interruption = std::current_exception();
          return false;
        }
      });
    });
    settle(outcomes);
    if (interruption) {
      std::rethrow_exception(interruption);
    }
  }
}

std::vector<Parcel> Planner::lend(int count, const schemes::SearchOptions& options) {
  Limit limit(options, [&] { return thousandths_done(); });
  state_->advance(limit);
  return state_->is_finished() || limit.is_stopped() ? std::vector<Parcel>{}
                                                     : state_->attempts(std::max(count, 1));
}

Parcel Planner::work_on(const Parcel& attempt, double time_limit_s) const {
  schemes::SearchOptions options;
  options.time_limit_s = time_limit_s;
  Limit limit(options, {});
  return state_->work_on(attempt, [&] { return limit.allows(false); });
}

// The attempts after a success started from a plan that is no longer the best, so they do not
// count.
void Planner::settle(const std::vector<Parcel>& outcomes) {
  Attempt& next = state_->next;
  for (const Parcel& parcel : outcomes) {
    Attempt outcome = unpacked(state_->problem, parcel);
    if (outcome.goal != next.goal || outcome.number != next.number) {
      return;
    }
    ++next.number;
    if (outcome.from.is_valid) {
      next.from = std::move(outcome.from);
      state_->failures = 0;
      return;
    }
    state_->failures += parcel[3];
  }
}

int Planner::thousandths_done() const {
  const State& state = *state_;
  const auto first = static_cast<int>(800 * state.failures / state.patience());
  const auto later = static_cast<int>(800 + 200 * state.next.goal / state.problem.goals.size());
  return state.done = std::max(state.done, state.next.goal == 0 ? first : later);
}

Plan Planner::result() const {
  state_->start();
  const State& state = *state_;
  const Problem& problem = state.problem;
  if (!state.next.from.is_valid) {
    state.refuse();
  }
  // A search that was stopped still drops the cycles and weights that it clearly does not need.
  Attempt last = state.next;
  for (; last.goal < problem.goals.size(); ++last.goal) {
    if (auto tidied = anneal(problem, last, 50000, [] { return true; })) {
      last.from.items = std::move(*tidied);
    }
  }
  Plan plan = plan_of(problem, last.from.items);
  for (std::size_t row = 0; row < plan.weights.size(); ++row) {
    plan.weights[row].is_used = state.is_used[row];
  }
  const Measure first = problem.goals.front();
  plan.lower_bound = static_cast<int>(state.bounds[by_weighings]);
  if (first == by_time) {
    plan.lower_bound_s = state.bounds[by_time] / 1e3;
  }
  plan.proved_optimal = problem.work_of(last.from.items)[first] <= state.bounds[first];
  plan.finished = state.is_finished();
  return plan;
}

}  // namespace masscal::plan
