#include "plan/annealing.hpp"

#include <algorithm>
#include <cmath>
#include <random>
#include <utility>

#include "plan/draft.hpp"

namespace masscal::plan {
namespace {

bool may_repeat(const Problem& problem, const Items& items, const Loads& loads) {
  const int most = problem.request.max_repeats;
  return most == 0 || std::count_if(items.begin(), items.end(),
                                    [&](const Item& item) { return item.loads == loads; }) < most;
}

// The standard fixes the numbers of this engine, but not those of its distributions.
class Chance {
 public:
  explicit Chance(std::uint64_t seed) : engine_(seed) {}

  int below(std::size_t count) {
    const std::uint64_t bits = has_spare_ ? spare_ & 0xFFFFFFFFU : (spare_ = engine_()) >> 32U;
    has_spare_ = !has_spare_;
    return static_cast<int>((bits * count) >> 32U);
  }
  bool happens(int percent) { return below(100) < percent; }
  // Nearly exponential: each unit halves the probability.
  double halvings() {
    const auto bits = static_cast<std::uint32_t>(below(1U << 30U));
    return __builtin_ctz((bits >> 8U) | (1U << 22U)) + (bits & 255U) / 256.0;
  }

 private:
  std::mt19937_64 engine_;
  std::uint64_t spare_ = 0;
  bool has_spare_ = false;
};

class Annealer {
 public:
  Annealer(const Problem& problem, const Attempt& attempt)
      : problem_(problem),
        draft_(problem),
        chance_(attempt.number),
        goal_(problem.goals[attempt.goal]),
        uses_all_ways_(attempt.goal > 0 || problem.needs_all_ways()),
        relations_of_(problem.size()) {
    for (const Loads& relation : problem.relations) {
      // Each is kept with the weight on the side `plus`.
      relation.plus.each([&](int at) { relations_of_[at].push_back(relation); });
      relation.minus.each([&](int at) { relations_of_[at].push_back(relation.reversed()); });
    }
    const Work work = problem.work_of(attempt.from.items);
    const int readings = problem.request.total_readings;
    open_budget_ = {most_weighings, readings > 0 ? readings : HUGE_VAL, HUGE_VAL, HUGE_VAL};
    for (std::size_t earlier = 0; earlier < attempt.goal; ++earlier) {
      open_budget_[problem.goals[earlier]] = work[problem.goals[earlier]];
    }
    if (attempt.from.is_valid) {
      confirmed_ = work[goal_];
    } else {
      const double more = 2.0 * work[by_weighings] + 4.0 * (attempt.number % 8);
      open_budget_[by_weighings] = std::min<double>(more, most_weighings);
    }
    draft_.assign(attempt.from.items);
    draft_.confirm();
    set_budget(confirmed_);
  }

  std::optional<Items> run(std::int64_t moves, const Proceed& proceed) {
    // The temperature is a share of a target's room. The weights of the faults change each period.
    constexpr double hot = 0.005;
    constexpr double cold = 0.001;
    const std::int64_t period = std::int64_t{30} * problem_.size();
    std::int64_t quiet = 20000;
    for (std::int64_t move = 0; move < moves && draft_.energy() < HUGE_VAL && proceed();) {
      const double left = 1.0 - static_cast<double>(move) / static_cast<double>(moves);
      const double temperature = cold + (hot - cold) * left * left;
      for (const std::int64_t end = move + period; move < end && draft_.energy() < HUGE_VAL;) {
        move += try_moves(temperature);
        if (draft_.energy() == 0.0 && excess(work_) == 0.0) {
          pending_ = draft_.items();
          pending_since_ = move;
          set_budget(work_[goal_]);
        } else if (excess(work_) > 0.0) {
          pressure_ = std::min(1.05 * pressure_, 1e6);
        }
      }
      if (draft_.energy() < HUGE_VAL) {
        draft_.shift_weights(1.05, 0.99);
      }
      // A calibration costs as much as very many moves, so a run of successes is confirmed once.
      if (pending_ && move - pending_since_ > quiet) {
        confirm_pending();
        quiet += quiet / 8;
      }
    }
    confirm_pending();
    return best_;
  }

 private:
  void set_budget(double best) {
    budget_ = open_budget_;
    budget_[goal_] = std::min(budget_[goal_], best - problem_.step_of(goal_));
    work_ = problem_.work_of(draft_.items());
    pressure_ = 1e-3;
  }

  void confirm_pending() {
    if (!pending_) {
      return;
    }
    draft_.assign(*pending_);
    if (draft_.confirm()) {
      best_ = pending_;
      confirmed_ = problem_.work_of(*pending_)[goal_];
    }
    pending_.reset();
    set_budget(confirmed_);
  }

  // Being over the budget is a fault whose weight grows quickly, so the least useful work goes.
  [[nodiscard]] double excess(const Work& work) const {
    double sum = 0.0;
    for (std::size_t at = 0; at < work.size(); ++at) {
      sum +=
          work[at] > budget_[at] ? 1.0 + (work[at] - budget_[at]) / (work[at] + 1.0) * 50.0 : 0.0;
    }
    return sum;
  }

  [[nodiscard]] Work after(Work work, const Change& change) const {
    const Work added = change.item ? problem_.work_of(*change.item) : Work{};
    const Work removed = change.slot < 0 ? Work{} : problem_.work_of(draft_.items()[change.slot]);
    for (std::size_t at = 0; at < work.size(); ++at) {
      work[at] += added[at] - removed[at];
    }
    return work;
  }

  [[nodiscard]] bool is_affordable(const Work& work) const {
    for (std::size_t at = 0; at < work.size(); ++at) {
      if (work[at] > budget_[at] && work[at] > work_[at]) {
        return false;
      }
    }
    return true;
  }

  // The required weighings come first, and stay there.
  Change choose_to_give() {
    const Items& items = draft_.items();
    if (items.empty() || chance_.happens(uses_all_ways_ ? 8 : 2)) {
      return {};
    }
    const int slot = chance_.below(items.size());
    Item item = items[slot];
    const int fewer = uses_all_ways_ ? item.way - problem_.tier_of(item.load_mg).first : 0;
    const bool is_required = slot < static_cast<int>(problem_.required.size());
    if (fewer > 0 && (is_required || chance_.happens(40))) {
      item.way -= 1 + (chance_.happens(70) ? 0 : chance_.below(fewer));
      return {slot, item};
    }
    return is_required ? Change{} : Change{slot, {}};
  }

  // Replaces one of the weights by others, or adds a relation of other weights.
  bool alter(Loads& loads) {
    int position = chance_.below(problem_.size());
    if (loads.both().any() && chance_.happens(80)) {
      int count = chance_.below(loads.both().count());
      loads.both().each([&](int at) { position = count-- == 0 ? at : position; });
    }
    const std::vector<Loads>& relations = relations_of_[position];
    for (int tries = 0; tries < 3 && !relations.empty(); ++tries) {
      // The short relations come first, and are chosen most often.
      Loads added = relations[chance_.below(1 + chance_.below(relations.size()))];
      if (loads.plus.has(position) || (!loads.minus.has(position) && chance_.happens(50))) {
        added = added.reversed();
      }
      if (!((loads.plus & added.plus) | (loads.minus & added.minus)).any()) {
        loads = {(loads.minus & ~added.plus) | (added.minus & ~loads.plus),
                 (loads.plus & ~added.minus) | (added.plus & ~loads.minus)};
        return true;
      }
    }
    return false;
  }

  std::optional<Item> choose_comparison(const Change& given) {
    const Items& items = draft_.items();
    Loads loads;
    const int kind = chance_.below(100);
    if (kind < 70 && given.slot >= 0) {
      loads = items[given.slot].loads;
    } else if (kind < 95 && !items.empty()) {
      loads = items[chance_.below(items.size())].loads;
    } else if (!problem_.pool.empty()) {
      loads = problem_.pool[chance_.below(problem_.pool.size())];
    }
    const int steps = chance_.happens(40) ? 2 : (chance_.happens(90) ? 1 : 0);
    for (int step = 0; step < steps; ++step) {
      alter(loads);
    }
    if (!loads.both().any()) {
      return {};
    }
    loads = loads.oriented();
    const double load = problem_.set.allowed_load(loads);
    if (load == 0.0 || !may_repeat(problem_, items, loads)) {
      return {};
    }
    return Item{loads, load, problem_.tier_of(load).last};
  }

  // Empty if the choice was not possible.
  std::optional<Change> choose_to_take(const Change& given, const Work& work) {
    if (chance_.happens(excess(work_) > 0.0 ? 30 : 2)) {
      return Change{};
    }
    const Items& items = draft_.items();
    Change change;
    int lowest = 0;
    if (uses_all_ways_ && !items.empty() && chance_.happens(given.item ? 70 : 20)) {
      change.slot = chance_.below(items.size());
      Item item = items[change.slot];
      lowest = item.way + 1;
      item.way = problem_.tier_of(item.load_mg).last;
      change.item = item;
    } else {
      change.item = choose_comparison(given);
    }
    if (!change.item || (change.slot >= 0 && change.slot == given.slot)) {
      return {};
    }
    Item& item = *change.item;
    if (change.slot < 0) {
      lowest = uses_all_ways_ ? problem_.tier_of(item.load_mg).first : item.way;
    }
    while (item.way >= lowest && !is_affordable(after(work, change))) {
      --item.way;
    }
    if (item.way > lowest && chance_.happens(25)) {
      item.way -= 1 + chance_.below(item.way - lowest);
    }
    const bool is_undone = change.slot < 0 && given.slot >= 0 && !given.item &&
                           item.loads == items[given.slot].loads &&
                           item.way == items[given.slot].way;
    return item.way < lowest || is_undone ? std::nullopt : std::optional(change);
  }

  // Gives up one thing, and tries a few in its place. Returns how many.
  int try_moves(double temperature) {
    constexpr int most = 8;
    const Change given = choose_to_give();
    const Work reduced = after(work_, given);
    bool is_prepared = false;
    for (int count = 1; count <= most; ++count) {
      const std::optional<Change> taken = choose_to_take(given, reduced);
      if (!taken || (taken->is_none() && given.is_none())) {
        continue;
      }
      if (!std::exchange(is_prepared, true)) {
        draft_.give(given);
      }
      const Work work = after(reduced, *taken);
      const double ceiling = draft_.energy() + pressure_ * (excess(work_) - excess(work)) +
                             temperature * chance_.halvings();
      if (is_affordable(work) && draft_.take(*taken, ceiling) <= ceiling) {
        draft_.accept();
        work_ = work;
        return count;
      }
    }
    return most;
  }

  const Problem& problem_;
  Draft draft_;
  Chance chance_;
  Measure goal_;
  bool uses_all_ways_;
  std::vector<std::vector<Loads>> relations_of_;  // for each weight

  Work work_{};
  Work budget_{};
  Work open_budget_{};  // apart from the goal
  double pressure_ = 0.0;

  std::optional<Items> pending_;  // it passes in the surrogate
  std::int64_t pending_since_ = 0;
  std::optional<Items> best_;
  double confirmed_ = HUGE_VAL;
};

// The weighing that lowers the energy most for its work.
std::optional<Item> most_useful(const Problem& problem, Draft& draft, const Items& candidates) {
  std::optional<Item> best;
  double best_gain = 1e-9 * draft.energy();
  double best_work = 1.0;
  draft.give({});
  for (const Item& item : candidates) {
    const double work = problem.work_of(item)[problem.goals.front()] /
                        problem.work_of(candidates.front())[problem.goals.front()];
    const double ceiling = draft.energy() - best_gain * work / best_work;
    const double energy = draft.take({-1, item}, ceiling);
    if (energy < ceiling && may_repeat(problem, draft.items(), item.loads)) {
      best = item;
      best_gain = draft.energy() - energy;
      best_work = work;
    }
  }
  return best;
}

}  // namespace

Start greedy_start(const Problem& problem) {
  Items items;
  schemes::Span span = problem.known_span();
  for (const Loads& loads : problem.required) {
    items.push_back(problem.best_item(loads));
    span.add(loads.row(problem.size()));
  }
  Items candidates;
  for (const Loads& loads : problem.pool) {
    candidates.push_back(problem.best_item(loads));
  }
  std::stable_sort(candidates.begin(), candidates.end(),
                   [&](const Item& first, const Item& second) {
                     return &problem.tier_of(first.load_mg) < &problem.tier_of(second.load_mg);
                   });
  std::copy_if(candidates.begin(), candidates.end(), std::back_inserter(items),
               [&](const Item& item) { return span.add(item.loads.row(problem.size())); });
  Draft draft(problem);
  if (!draft.assign(items)) {
    reject("the uncertainties of this job differ too much to compute with; check their units");
  }
  constexpr int most_corrections = 30;
  for (int corrections = 0; corrections < most_corrections; ++corrections) {
    bool is_stuck = false;
    while (draft.energy() > 0.0 && !is_stuck) {
      const std::optional<Item> item = most_useful(problem, draft, candidates);
      is_stuck = !item || draft.items().size() >= most_weighings;
      if (!is_stuck) {
        draft.take({-1, item}, HUGE_VAL);
        draft.accept();
      }
    }
    if (draft.confirm()) {
      return {draft.items(), true};
    }
    if (is_stuck || draft.energy() == 0.0) {
      break;
    }
  }
  return {draft.items(), false};
}

std::int64_t moves_of(const Problem& problem, std::size_t goal) {
  const std::int64_t size = std::min(problem.size(), 40);
  return 2000 * size * size / (goal == 0 ? 1 : 2) + 20000;
}

std::optional<Items> anneal(const Problem& problem, const Attempt& attempt, std::int64_t moves,
                            const Proceed& proceed) {
  return Annealer(problem, attempt).run(moves, proceed);
}

}  // namespace masscal::plan
