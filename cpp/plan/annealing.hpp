// The local search: simulated annealing with a budget of work.
//
// The budget is one step below the work of the best plan. Within it, the search lowers an energy,
// which is the weighted sum of what the targets are missed by and of the other broken constraints.
// A move gives up one weighing, or some of its cycles, and takes another. That changes M by two
// terms of rank one, so its effect on every variance costs only a few operations for each weight.
// The weight of a target grows for as long as it is missed. The shortfall then moves on to another
// part of the set, until some part finds a way to do without the weighing. At an energy of 0 the
// plan is kept, if the calibration confirms it, and the budget falls again.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "plan/problem.hpp"

namespace masscal::plan {

// Returns false once the work must stop.
using Proceed = std::function<bool()>;

// A start that may or may not meet every constraint, made by adding the most useful weighings.
struct Start {
  Items items;
  bool is_valid = false;
};
Start greedy_start(const Problem& problem);

struct Attempt {
  Start from;
  std::size_t goal = 0;  // in Problem::goals; the earlier ones do not get worse
  std::uint32_t number = 0;
};

// The number of moves in one attempt.
std::int64_t moves_of(const Problem& problem, std::size_t goal);

// A valid plan that is better than the start, if it finds one.
std::optional<Items> anneal(const Problem& problem, const Attempt& attempt, std::int64_t moves,
                            const Proceed& proceed);

}  // namespace masscal::plan
