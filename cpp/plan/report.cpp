#include "plan/report.hpp"

#include <algorithm>

#include "assess/wording.hpp"
#include "mass/validate.hpp"
#include "plan/prediction.hpp"

namespace masscal::plan {
namespace {

// One balance after another, from the heaviest load down. Of equal loads, the next is the one for
// which the fewest weights must be changed.
void put_in_working_order(const Problem& problem, Items& items) {
  std::vector<double> heaviest(problem.job.balances.size(), 0.0);
  const auto balance_of = [&](const Item& item) { return problem.ways[item.way].balance; };
  for (const Item& item : items) {
    heaviest[balance_of(item)] = std::max(heaviest[balance_of(item)], item.load_mg);
  }
  Pan last;
  const auto key_of = [&](const Item& item) {
    const Pan both = item.loads.both();
    return std::tuple(-heaviest[balance_of(item)], balance_of(item),
                      -static_cast<float>(item.load_mg), ((both & ~last) | (last & ~both)).count(),
                      item.loads, item.way);
  };
  for (auto next = items.begin(); next != items.end(); ++next) {
    std::iter_swap(next, std::min_element(next, items.end(), [&](const Item& a, const Item& b) {
                     return key_of(a) < key_of(b);
                   }));
    last = next->loads.both();
  }
}

PlannedWeighing weighing_of(const Problem& problem, const Item& item, const std::string& name,
                            const Calibration& found) {
  const Way& way = problem.ways[item.way];
  const Balance& balance = problem.job.balances[way.balance];
  PlannedWeighing weighing;
  weighing.name = name;
  weighing.balance = balance.name;
  weighing.row.assign(problem.job.weights.size(), 0);
  item.loads.minus.each([&](int at) { weighing.row[problem.weights[at]] = -1; });
  item.loads.plus.each([&](int at) { weighing.row[problem.weights[at]] = 1; });
  weighing.load_mg = item.load_mg;
  weighing.cycles = way.cycles;
  weighing.order = way.cycles > 0 ? order_of_readings(problem.job, way.cycles) : "";
  if (balance.reading_time_s) {
    weighing.time_s = way.milliseconds / 1e3;
  }
  for (const Weighing& fitted : found.layout.weighings) {
    if (fitted.name == name) {
      weighing.redundancy = found.residuals[fitted.first_row].redundancy;
    }
  }
  return weighing;
}

}  // namespace

Plan plan_of(const Problem& problem, Items items) {
  put_in_working_order(problem, items);
  const Job& job = problem.job;
  const Prediction prediction(problem, items);
  const Calibration& found = prediction.calibration();
  const std::vector<std::string> names = new_names(job, items.size());
  Plan plan;
  for (std::size_t at = 0; at < items.size(); ++at) {
    plan.weighings.push_back(weighing_of(problem, items[at], names[at], found));
  }
  plan.measured = problem.measured_weighings;
  if (problem.goals.front() == by_time) {
    plan.time_s = problem.work_of(items)[by_time] / 1e3;
  }
  plan.weights.resize(job.weights.size());
  for (const std::size_t row : problem.weights) {
    PlannedWeight& weight = plan.weights[row];
    const auto target = std::find_if(problem.targets.begin(), problem.targets.end(),
                                     [&](const Target& one) { return one.weight == row; });
    const bool has_target = target != problem.targets.end();
    weight.expanded_u_mg =
        prediction.expanded_u_mg(row, has_target ? target->coverage : job.coverage);
    weight.target_mg = has_target ? Cell(target->limit_mg) : std::nullopt;
    weight.is_conventional = is_judged_as_conventional(job, found, row);
    if (Dominant dominant = prediction.dominant(row); dominant.share > 0.0) {
      weight.dominant_source = std::move(dominant.source);
      weight.dominant = std::move(dominant.name);
      weight.dominant_share = dominant.share;
    }
  }
  // The calibration's own warning about buoyancy says the same as the plan's, and gives its size.
  const bool tells_of_buoyancy =
      std::any_of(found.warnings.begin(), found.warnings.end(), [](const Warning& warning) {
        return warning.message.find("air.buoyancy") != std::string::npos;
      });
  for (const Warning& warning : problem.warnings) {
    if (!tells_of_buoyancy || warning.message != no_buoyancy_warning) {
      plan.warnings.push_back(warning);
    }
  }
  for (const Warning& warning : found.warnings) {
    plan.warnings.push_back(is_added(problem, warning.place)
                                ? Warning{"in a planned weighing: " + warning.message, {}}
                                : warning);
  }
  return plan;
}

std::string missed_targets(const Problem& problem, const Items& items) {
  constexpr std::size_t most_named = 5;
  const Prediction prediction(problem, items);
  std::vector<std::pair<double, const Target*>> missed;
  for (const Target& target : problem.targets) {
    if (const double found = prediction.expanded_u_mg(target); found > target.limit_mg) {
      missed.emplace_back(found, &target);
    }
  }
  std::stable_sort(missed.begin(), missed.end(), [](const auto& first, const auto& second) {
    return first.first / first.second->limit_mg > second.first / second.second->limit_mg;
  });
  missed.resize(std::min(missed.size(), most_named));
  std::string text;
  for (const auto& [found, target] : missed) {
    text += "\n- " + in_quotes(problem.job.weights[target->weight].name) +
            " has U = " + significant(found, 3) + " mg, and its target is " +
            significant(target->limit_mg, 3) + " mg. " +
            prediction.dominant(target->weight).text() + ".";
  }
  return text;
}

}  // namespace masscal::plan
