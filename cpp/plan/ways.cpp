// The variance of each way to weigh is taken from the calibration's model, by building that model
// for three imagined weights.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "assess/wording.hpp"
#include "mass/buoyancy.hpp"
#include "mass/validate.hpp"
#include "plan/prediction.hpp"

namespace masscal::plan {
namespace {

// No comparison has a greater load.
double heaviest_load(const Problem& problem) {
  const std::vector<double>& masses = problem.set.nominal_mg;
  return std::accumulate(masses.begin(), masses.end(), 0.0) / 2.0;
}

Job job_of_one_balance(const Job& given, const Balance& balance, double load_mg) {
  Job job;
  for (const char* name : {"A", "B", "C"}) {
    Weight& weight = job.weights.emplace_back();
    weight.name = name;
    weight.nominal_mg = load_mg;
    weight.density_kg_m3 = {conventional_density_kg_m3, 0.0};
  }
  job.balances.push_back(balance);
  job.balances.front().capacity_mg.reset();
  // The air counts, because it scales what a balance that indicates conventional mass shows.
  job.air = given.air;
  job.model = given.model;
  job.reading = given.reading;
  // In a plan, other sequences show the scatter that a very short one cannot.
  const double deviation = balance.accepted_reading_deviation_mg.value_or(0.0);
  const double step = balance.resolution_mg.value_or(0.0);
  job.model.rounding_is_independent |=
      deviation > 0.0 && 3.0 * deviation * deviation >= step * step;
  for (const OwnTerm& term : given.terms) {
    if (std::any_of(term.applies_to.begin(), term.applies_to.end(), [&](const std::string& name) {
          return name == "differences" || name == balance.name;
        })) {
      job.terms.push_back(term);
      job.terms.back().applies_to = {"differences"};
    }
  }
  return job;
}

// Of the mean of so many weighings of B against A, from the errors that other loads do not share.
double variance_of_mean(Job job, const Climate& air, int cycles, int repeats) {
  for (int at = 0; at < repeats + 2; ++at) {
    Comparison row;
    row.plus = {at < repeats ? "B" : "C"};
    row.minus = {at <= repeats ? "A" : "B"};
    row.difference_mg.value = 0.0;
    row.climate = air;
    row.name = "W" + std::to_string(at + 1);
    add_weighing(job, row, job.balances.front(), cycles);
  }
  const WeighingModel model = build_weighing_model(job, lay_out(job));
  const Linearisation rows = linearise(model.graph, model.differences);
  std::vector<double> slopes(model.graph.inputs().size(), 0.0);
  for (auto at = rows.row_starts[0]; at < rows.row_starts.back(); ++at) {
    double& slope = slopes[rows.inputs[at]];
    slope = at < rows.row_starts[repeats] ? slope + rows.derivatives[at] / repeats : 0.0;
  }
  double variance = 0.0;
  for (std::size_t at = 0; at < slopes.size(); ++at) {
    const double part = slopes[at] * model.graph.inputs()[at].u;
    variance += part * part;
  }
  return variance;
}

Way way_of(const Problem& problem, std::size_t index, int cycles) {
  const Job& job = problem.job;
  const Balance& balance = job.balances[index];
  Way way;
  way.balance = index;
  way.cycles = cycles;
  way.readings = static_cast<int>(order_of_readings(job, std::max(cycles, 1)).size());
  way.milliseconds =
      way.readings * std::max(std::round(1e3 * balance.reading_time_s.value_or(0.0)), 1.0);
  const double heavy = std::min(heaviest_load(problem), balance.capacity_mg.value_or(HUGE_VAL));
  const std::array<double, 2> loads{1e-6 * heavy, heavy};
  std::array<double, 2> fresh{};
  std::array<double, 2> lasting{};
  for (std::size_t at = 0; at < loads.size(); ++at) {
    const Job alone = job_of_one_balance(job, balance, loads.at(at));
    const double once = variance_of_mean(alone, problem.air, cycles, 1);
    const double shared = 2.0 * variance_of_mean(alone, problem.air, cycles, 2) - once;
    lasting.at(at) = shared > 1e-12 * once ? std::min(shared, (1.0 - 1e-9) * once) : 0.0;
    fresh.at(at) = once - lasting.at(at);
  }
  const auto through = [&](const std::array<double, 2>& variances) {
    const double rise = std::max(variances[1] - variances[0], 0.0);
    const double slope = rise / (loads[1] * loads[1] - loads[0] * loads[0]);
    return ByLoad{std::max(variances[0] - slope * loads[0] * loads[0], 0.0), slope};
  };
  way.fresh = through(fresh);
  way.lasting = through(lasting);
  return way;
}

// The cycles that the finest class of the job asks for.
int fewest_cycles(const Problem& problem) {
  int fewest = 1;
  for (const Weight& weight : problem.job.weights) {
    const auto accuracy_class = class_of(problem.job, weight);
    if (accuracy_class && weight.role == Role::unknown) {
      fewest = std::max(fewest, least_cycles(*accuracy_class, planned_cycle(problem.job)));
    }
  }
  return fewest;
}

std::vector<Way> all_ways(Problem& problem) {
  std::vector<Way> ways;
  const std::vector<Balance>& balances = problem.job.balances;
  const int fewest = fewest_cycles(problem);
  const int most = problem.request.max_cycles;
  for (std::size_t at = 0; at < balances.size(); ++at) {
    const Balance& balance = balances[at];
    if (balance.accepted_reading_deviation_mg) {
      for (int cycles = std::min(fewest, most); cycles <= most; ++cycles) {
        ways.push_back(way_of(problem, at, cycles));
      }
    } else if (balance.accepted_deviation_mg) {
      ways.push_back(way_of(problem, at, 0));
    } else {
      problem.warnings.push_back(
          {"the plan does not use the balance " + in_quotes(balance.name) +
               ", because it has no 'accepted deviation' and no 'accepted reading deviation'",
           {"balances", at}});
      continue;
    }
    const Cell& deviation = ways.back().cycles > 0 ? balance.accepted_reading_deviation_mg
                                                   : balance.accepted_deviation_mg;
    if (deviation < balance.resolution_mg && !problem.job.model.rounding_is_independent) {
      problem.warnings.push_back(
          {"the balance " + in_quotes(balance.name) +
               " repeats to less than its scale interval. How far its rounding averages out "
               "depends on the real readings, so the real U may differ from the predicted ones. "
               "A reserve of a few percent allows for that",
           {"balances", at}});
    }
    if (!balance.capacity_mg && balances.size() > 1) {
      problem.warnings.push_back({"the balance " + in_quotes(balance.name) +
                                      " has no 'capacity', so the plan may put any load on it",
                                  {"balances", at}});
    }
  }
  if (ways.empty()) {
    reject(
        "a plan needs to know how well the balances repeat. Give each its 'accepted deviation', "
        "which is that of one comparison, or its 'accepted reading deviation'",
        {"balances"});
  }
  if (most < fewest &&
      std::any_of(ways.begin(), ways.end(), [](const Way& way) { return way.cycles > 0; })) {
    problem.warnings.push_back(
        {"OIML R 111 asks for " + std::to_string(fewest) +
             " cycles for the finest class of the job, but a sequence may have only " +
             std::to_string(most) + ". A weight that is in few sequences may get too few cycles",
         {}});
  }
  return ways;
}

void choose_goals(Problem& problem, const std::vector<Way>& ways) {
  const auto has_time = [&](const Way& way) {
    return problem.job.balances[way.balance].reading_time_s.has_value();
  };
  const auto without = std::find_if_not(ways.begin(), ways.end(), has_time);
  if (without == ways.end()) {
    problem.goals = {by_time, by_weighings, by_pieces};
    return;
  }
  if (std::any_of(ways.begin(), ways.end(), has_time)) {
    problem.warnings.push_back(
        {"this balance has no 'reading time', so the plan minimises the "
         "number of weighings instead of the time",
         {"balances", without->balance}});
  }
  problem.goals = {by_weighings, by_readings, by_pieces};
  if (std::all_of(ways.begin(), ways.end(), [](const Way& way) { return way.cycles == 0; })) {
    problem.goals = {by_weighings, by_pieces};
  }
}

// Where a variance grows with the load, one balance may be the better below some load and another
// above it. Each such load ends a tier, as a capacity does.
void add_crossings(const Problem& problem, const std::vector<Way>& ways,
                   std::vector<double>& ends) {
  const double most = std::min(heaviest_load(problem), *std::max_element(ends.begin(), ends.end()));
  for (const Way& first : ways) {
    for (const Way& second : ways) {
      const double lead = (second.fresh.constant + second.lasting.constant) -
                          (first.fresh.constant + first.lasting.constant);
      const double loss = (first.fresh.per_square + first.lasting.per_square) -
                          (second.fresh.per_square + second.lasting.per_square);
      if (first.balance != second.balance && lead > 0.0 && loss * most * most > lead) {
        ends.push_back(std::sqrt(lead / loss));
      }
    }
  }
}

// Of the ways that take the loads up to this one: those that no other beats. Where time does not
// count, they are the ways of the best balance.
void add_tier(Problem& problem, std::vector<Way> ways, double capacity_mg) {
  const double lowest = problem.tiers.empty() ? 0.0 : problem.tiers.back().capacity_mg;
  const double load = (lowest + std::min(capacity_mg, heaviest_load(problem))) / 2.0;
  const auto drop = [&](const auto& is_dropped) {
    ways.erase(std::remove_if(ways.begin(), ways.end(), is_dropped), ways.end());
  };
  const auto is_worse = [&](const Way& first, const Way& second) {
    return first.information(load) < second.information(load);
  };
  drop([&](const Way& way) {
    return problem.job.balances[way.balance].capacity_mg.value_or(HUGE_VAL) < capacity_mg;
  });
  if (problem.goals.front() == by_time) {
    std::stable_sort(ways.begin(), ways.end(), [&](const Way& first, const Way& second) {
      return first.milliseconds != second.milliseconds ? first.milliseconds < second.milliseconds
                                                       : is_worse(second, first);
    });
  } else {
    const std::size_t best = std::max_element(ways.begin(), ways.end(), is_worse)->balance;
    drop([&](const Way& way) { return way.balance != best; });
  }
  const auto first = static_cast<int>(problem.ways.size());
  for (const Way& way : ways) {
    if (&way == &ways.front() || is_worse(problem.ways.back(), way)) {
      problem.ways.push_back(way);
    }
  }
  problem.tiers.push_back({capacity_mg, first, static_cast<int>(problem.ways.size()) - 1});
}

}  // namespace

void choose_ways(Problem& problem) {
  const std::vector<Way> ways = all_ways(problem);
  choose_goals(problem, ways);
  std::vector<double> capacities;
  std::int64_t step = 0;
  for (const Way& way : ways) {
    capacities.push_back(problem.job.balances[way.balance].capacity_mg.value_or(HUGE_VAL));
    if (way.milliseconds > 1e12) {
      reject("this 'reading time' is too long; check its unit", {"balances", way.balance});
    }
    step = std::gcd(step, static_cast<std::int64_t>(way.milliseconds));
  }
  problem.time_step_ms = static_cast<double>(step);
  add_crossings(problem, ways, capacities);
  std::sort(capacities.begin(), capacities.end());
  capacities.erase(std::unique(capacities.begin(), capacities.end()), capacities.end());
  for (const double capacity : capacities) {
    add_tier(problem, ways, capacity);
  }
  problem.set.capacity_mg = capacities.back();
}

}  // namespace masscal::plan
