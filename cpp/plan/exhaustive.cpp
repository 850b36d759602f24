// A node is some weighings that the plan has, and the columns that may still be added to them. One
// branch adds a column's weighing once more, and the other closes that column. A node ends if the
// rank or duality shows that it cannot lead below the best plan. Duality also closes each column
// that gains so little that one weighing of it would waste more than there is to spare.
#include <algorithm>
#include <cmath>

#include "plan/bound.hpp"
#include "plan/prediction.hpp"

namespace masscal::plan {
namespace {

class Tree {
 public:
  using Columns = std::vector<Relaxation::Column>;

  Tree(const Problem& problem, double best, const Proceed& proceed)
      : problem_(problem), proceed_(proceed), goal_(problem.goals.front()), best_(best) {}

  Proof search() {
    constexpr std::size_t most_columns = 2000;
    Columns columns;
    for (const Loads& loads : problem_.pool) {
      for (const Item& item : items_of(loads)) {
        const double work = work_of(item);
        columns.push_back({item, problem_.ways[item.way].information(item.load_mg) / work, work});
      }
    }
    if (columns.size() > most_columns) {
      return {};
    }
    least_ = best_;
    place_required(columns);
    return {better_, operations_ < 0.0 ? std::nullopt : std::optional(std::min(least_, best_))};
  }

 private:
  [[nodiscard]] double work_of(const Item& item) const { return problem_.work_of(item)[goal_]; }

  [[nodiscard]] Items items_of(const Loads& loads) const {
    Items items{problem_.best_item(loads)};
    const int first = problem_.tier_of(items.front().load_mg).first;
    while (problem_.needs_all_ways() && items.back().way > first) {
      items.push_back({loads, items.back().load_mg, items.back().way - 1});
    }
    return items;
  }

  void place_required(const Columns& columns) {
    if (items_.size() == problem_.required.size()) {
      explore(columns, Relaxation(problem_), 200);
      return;
    }
    for (const Item& item : items_of(problem_.required[items_.size()])) {
      if (operations_ >= 0.0) {
        items_.push_back(item);
        place_required(columns);
        items_.pop_back();
      }
    }
  }

  // Whether the weighings are a valid plan as they stand.
  bool accept(Relaxation relaxation) {
    Columns none;
    if ((relaxation.evaluate(items_, none) && !relaxation.meets_limits()) ||
        !problem_.allows(items_)) {
      return false;
    }
    operations_ -= 2e5 * (1.0 + problem_.work_of(items_)[by_readings] / 10.0);
    const Prediction prediction(problem_, items_);
    bool meets_limits = true;
    for (const Target& target : problem_.targets) {
      const double found = prediction.expanded_u_mg(target);
      if (found > target.stated_mg * (1.0 + 1e-12)) {
        return false;
      }
      meets_limits = meets_limits && found <= target.limit_mg;
    }
    const double work = problem_.work_of(items_)[goal_];
    least_ = std::min(least_, work);
    if (meets_limits) {
      best_ = work;
      better_ = items_;
    }
    return meets_limits;
  }

  // Closes the columns that cannot be added. Returns false if the rest cannot complete the rank.
  bool narrow(Columns& columns, double spare) const {
    const Work work = problem_.work_of(items_);
    const Request& request = problem_.request;
    const auto is_closed = [&](const Relaxation::Column& column) {
      const auto is_same = [&](const Item& item) { return item.loads == column.item.loads; };
      return work_of(column.item) > spare ||
             (request.total_readings > 0 &&
              work[by_readings] + problem_.ways[column.item.way].readings >
                  request.total_readings) ||
             (request.max_repeats > 0 &&
              std::count_if(items_.begin(), items_.end(), is_same) >= request.max_repeats);
    };
    columns.erase(std::remove_if(columns.begin(), columns.end(), is_closed), columns.end());
    schemes::Span span = problem_.known_span();
    for (const Item& item : items_) {
      span.add(item.loads.row(problem_.size()));
    }
    const int missing = span.deficiency() + (request.robust && span.deficiency() > 0 ? 1 : 0);
    double cheapest = HUGE_VAL;
    for (const Relaxation::Column& column : columns) {
      cheapest = std::min(cheapest, work_of(column.item));
      if (span.deficiency() > 0) {
        span.add(column.item.loads.row(problem_.size()));
      }
    }
    return !columns.empty() && span.deficiency() == 0 && missing * cheapest <= spare &&
           items_.size() < most_weighings;
  }

  // Returns false if duality ends the node.
  bool relax(Columns& columns, Relaxation& relaxation, double spare, int steps) {
    const double size = problem_.size();
    for (int step = 0; step < steps && !columns.empty(); ++step) {
      operations_ -=
          (static_cast<double>(columns.size() + items_.size() + problem_.known.size()) + size) *
          (60.0 + 4.0 * size);
      const std::optional<double> needed = relaxation.evaluate(items_, columns);
      if (!needed) {
        return true;
      }
      double largest = 0.0;
      for (const Relaxation::Column& column : columns) {
        largest = std::max(largest, column.gain);
      }
      const double surplus = spare * largest - *needed;
      if (surplus < 0.0) {
        return false;
      }
      const auto is_wasteful = [&](const Relaxation::Column& column) {
        return work_of(column.item) * (largest - column.gain) > surplus * (1.0 + 1e-9);
      };
      columns.erase(std::remove_if(columns.begin(), columns.end(), is_wasteful), columns.end());
      relaxation.step(columns);
    }
    return !columns.empty();
  }

  void explore(Columns columns, Relaxation relaxation, int steps) {
    const double work = problem_.work_of(items_)[goal_];
    if (work >= best_ || accept(relaxation)) {
      return;
    }
    for (Relaxation::Column& column : columns) {
      column.work = std::max(column.work, 1e-2 * work_of(column.item));
    }
    for (;; steps = 6) {
      operations_ = proceed_() ? operations_ - 2000.0 : -1.0;
      const double spare = std::min(best_ - problem_.step_of(goal_) - work, 1e18);
      if (operations_ < 0.0 || !narrow(columns, spare) ||
          !relax(columns, relaxation, spare, steps)) {
        return;
      }
      const auto chosen = std::max_element(
          columns.begin(), columns.end(),
          [](const auto& first, const auto& second) { return first.work < second.work; });
      items_.push_back(chosen->item);
      Columns rest = columns;
      rest[chosen - columns.begin()].work -= work_of(chosen->item);
      explore(std::move(rest), relaxation, 8);
      items_.pop_back();
      columns.erase(chosen);
    }
  }

  const Problem& problem_;
  const Proceed& proceed_;
  Measure goal_;
  double best_;
  double least_ = 0.0;  // of a plan that meets the stated targets, if not those that are rounded
  std::optional<Items> better_;
  Items items_;
  // What the search may still spend. It is a count, so that the result does not depend on the
  // clock.
  double operations_ = 1.5e9 * problem_.request.effort;
};

}  // namespace

Proof search_all_plans(const Problem& problem, double best, const Proceed& proceed) {
  return problem.pool_is_complete ? Tree(problem, best, proceed).search() : Proof{};
}

}  // namespace masscal::plan
