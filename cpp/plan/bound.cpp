#include "plan/bound.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "plan/symmetric.hpp"

namespace masscal::plan {
namespace {

// Far more than the relative rounding error of any sum here.
constexpr double rounding = 1e-9;

using Column = Relaxation::Column;

double limit_of(const Problem& problem, std::size_t index) {
  const Target& target = problem.targets[index];
  const Surrogate& model = problem.surrogate;
  return model.allowance * target.variance_of(target.stated_mg) - model.floors[index];
}

// With the way that gives the most information for its work.
Column column_of(const Problem& problem, Measure measure, const Loads& loads, double load_mg) {
  const Tier& tier = problem.tier_of(load_mg);
  Column best;
  for (int way = tier.first; way <= tier.last; ++way) {
    const Item item{loads, load_mg, way};
    const double work = problem.work_of(item)[measure];
    const double efficiency = problem.ways[way].information(load_mg) / work;
    best = efficiency > best.efficiency ? Column{item, efficiency, 0.01 * work} : best;
  }
  return best;
}

// Of any weighing that holds this weight.
double least_work(const Problem& problem, Measure measure, int position) {
  const int way = problem.tier_of(problem.set.nominal_mg[position]).first;
  return problem.work_of(Item{{}, 0.0, way})[measure];
}

double bound_by_rank(const Problem& problem, Measure measure) {
  double total = 0.0;
  schemes::Span known = problem.known_span();
  // A direction among the heavy weights is one in which all lighter weights are held at 0.
  int heaviest = -1;
  for (int at = problem.size(); at-- > 0;) {
    if (known.add(Loads{{}, Pan::of(at)}.row(problem.size()))) {
      total += least_work(problem, measure, at);
      heaviest = at;
    }
  }
  if (problem.request.robust && (heaviest >= 0 || !problem.to_check.empty())) {
    total += least_work(problem, measure, heaviest >= 0 ? heaviest : problem.size() - 1);
  }
  return total;
}

// From h = eᵢ, for which g(a) is 1 if the weighing holds the weight.
double bound_by_weights(const Problem& problem, Measure measure) {
  const std::size_t order = problem.weights.size();
  const std::size_t width = problem.targets.size() + problem.surrogate.guards;
  double largest = 0.0;
  double sum = 0.0;
  for (std::size_t at = 0; at < order; ++at) {
    const double nominal = problem.set.nominal_mg[at];
    double efficiency = 0.0;
    for (const Tier& tier : problem.tiers) {
      for (int way = tier.first; fits(nominal, tier.capacity_mg) && way <= tier.last; ++way) {
        efficiency = std::max(efficiency, problem.ways[way].information(nominal) /
                                              problem.work_of(Item{{}, 0.0, way})[measure]);
      }
    }
    double needed = 0.0;
    for (std::size_t index = 0; efficiency > 0.0 && index < problem.targets.size(); ++index) {
      const double slope = problem.surrogate.outputs[at * width + index];
      needed = std::max(needed, (1.0 - rounding) * slope * slope / limit_of(problem, index) -
                                    problem.surrogate.prior[at * order + at]);
    }
    double work = needed > 0.0 ? needed / efficiency : 0.0;
    if (problem.surrogate.prior[at * order + at] == 0.0 && measure == by_weighings) {
      work = std::max(std::ceil(work * (1.0 - rounding)), problem.request.robust ? 2.0 : 1.0);
    }
    largest = std::max(largest, work);
    sum += work;
  }
  return std::max(largest, sum / std::min(2 * problem.set.max_on_pan, problem.size()));
}

// The columns start as the pool. Those comparisons that gain most are added, again and again.
double bound_by_duality(const Problem& problem, Measure measure, const Proceed& proceed) {
  constexpr std::int64_t most_steps = 30000000;
  constexpr std::size_t most_comparisons = 1500000;
  constexpr std::size_t most_added = 400;
  Items fixed;
  double fixed_work = 0.0;
  for (const Loads& loads : problem.required) {
    Item& item = fixed.emplace_back(problem.best_item(loads));
    fixed_work += problem.work_of(Item{loads, 0.0, problem.tier_of(item.load_mg).first})[measure];
  }
  std::size_t count = 0;
  const auto goes_on = [&] { return ++count % 65536 != 0 || proceed(); };
  if (!proceed() || !problem.set.each(most_steps, [&](const Loads&, double) {
        return goes_on() && count <= most_comparisons;
      })) {
    return fixed_work;
  }
  const int rounds = count > 300000 ? 4 : 10;
  std::vector<Column> columns;
  columns.reserve(problem.pool.size());
  for (const Loads& loads : problem.pool) {
    columns.push_back(column_of(problem, measure, loads, problem.set.mass_of(loads.minus)));
  }
  Relaxation relaxation(problem);
  double best = 0.0;
  for (int round = 0; round < rounds; ++round) {
    std::optional<double> needed = relaxation.evaluate(fixed, columns);
    const int steps = round + 1 == rounds || problem.pool_is_complete ? 300 : 100;
    for (int step = 0; needed && step < steps && proceed(); ++step) {
      relaxation.step(columns);
      needed = relaxation.evaluate(fixed, columns);
    }
    if (!needed || *needed <= 0.0) {
      break;
    }
    double largest = 0.0;
    double spent = 0.0;
    for (const Column& column : columns) {
      largest = std::max(largest, column.gain);
      spent += column.work;
    }
    const double threshold = largest;
    std::vector<Column> added;
    const auto keep_best = [&] {
      std::stable_sort(added.begin(), added.end(), [](const Column& first, const Column& second) {
        return first.gain > second.gain;
      });
      added.resize(std::min(added.size(), most_added));
    };
    double least_added = threshold;
    const bool is_whole = problem.set.each(most_steps, [&](const Loads& loads, double load) {
      Column column = column_of(problem, measure, loads, load);
      column.gain = column.efficiency * relaxation.gain_of(loads);
      largest = std::max(largest, column.gain);
      if (column.gain > least_added) {
        added.push_back(column);
      }
      if (added.size() > 8 * most_added) {
        keep_best();
        least_added = added.back().gain;
      }
      return goes_on();
    });
    if (!is_whole) {
      break;
    }
    best = std::max(best, *needed / largest);
    if (best > 0.998 * spent && round > 0) {
      break;
    }
    // A column without work goes, unless a weight might be undetermined without it.
    const std::set<Loads> basis(problem.basis.begin(), problem.basis.end());
    const auto is_idle = [&](const Column& column) {
      return column.work < 1e-7 * spent && column.gain < 0.98 * threshold &&
             basis.count(column.item.loads) == 0;
    };
    columns.erase(std::remove_if(columns.begin(), columns.end(), is_idle), columns.end());
    keep_best();
    columns.insert(columns.end(), added.begin(), added.end());
  }
  return fixed_work + best;
}

}  // namespace

Relaxation::Relaxation(const Problem& problem) : problem_(&problem) {
  for (std::size_t at = 0; at < problem.targets.size(); ++at) {
    limits_.push_back(limit_of(problem, at));
    multipliers_.push_back(1.0 / problem.targets[at].room());
  }
}

std::optional<double> Relaxation::evaluate(const Items& fixed, std::vector<Column>& columns) {
  const Surrogate& model = problem_->surrogate;
  const std::size_t order = problem_->weights.size();
  const std::size_t count = limits_.size();
  const std::size_t width = count + model.guards;
  const auto information = [&](const Item& item) {
    return problem_->ways[item.way].information(item.load_mg);
  };
  std::vector<double> factor = model.prior;
  for (const Item& item : fixed) {
    add_outer(factor, order, item.loads, information(item));
  }
  for (const Column& column : columns) {
    add_outer(factor, order, column.item.loads, column.efficiency * column.work);
  }
  if (!factorise(factor, order)) {
    return {};
  }
  directions_.resize(order * count);
  for (std::size_t row = 0; row < order; ++row) {
    std::copy_n(&model.outputs[row * width], count, &directions_[row * count]);
  }
  solve_lower(factor, order, directions_);
  solve_upper(factor, order, directions_);

  variances_.assign(count, 0.0);
  double weighted_variance = 0.0;
  double weighted_limit = 0.0;
  for (std::size_t at = 0; at < count; ++at) {
    const double root = std::sqrt(multipliers_[at]);
    for (std::size_t row = 0; row < order; ++row) {
      variances_[at] += model.outputs[row * width + at] * directions_[row * count + at];
      directions_[row * count + at] *= root;
    }
    weighted_variance += multipliers_[at] * variances_[at];
    weighted_limit += multipliers_[at] * limits_[at];
  }
  double known = 0.0;
  std::vector<double> sums(count);
  for (std::size_t row = 0; row < problem_->known.size(); ++row) {
    std::fill(sums.begin(), sums.end(), 0.0);
    for (std::size_t inner = 0; inner < order; ++inner) {
      const double entry = model.prior_root[row * order + inner];
      for (std::size_t at = 0; entry != 0.0 && at < count; ++at) {
        sums[at] += entry * directions_[inner * count + at];
      }
    }
    for (const double sum : sums) {
      known += sum * sum;
    }
  }
  for (const Item& item : fixed) {
    known += information(item) * gain_of(item.loads);
  }
  for (Column& column : columns) {
    column.gain = column.efficiency * gain_of(column.item.loads);
  }
  const double needed = (1.0 - rounding) * weighted_variance * weighted_variance / weighted_limit -
                        (1.0 + rounding) * known;
  return weighted_limit > 0.0 && std::isfinite(needed) ? std::optional(needed) : std::nullopt;
}

bool Relaxation::meets_limits() const {
  return std::equal(variances_.begin(), variances_.end(), limits_.begin(), std::less_equal<>());
}

double Relaxation::gain_of(const Loads& loads) const {
  std::array<double, most_weights> sums;
  const std::size_t count = limits_.size();
  loads.times(directions_.data(), count, count, sums.data());
  double gain = 0.0;
  for (std::size_t at = 0; at < count; ++at) {
    gain += sums[at] * sums[at];
  }
  return (1.0 + rounding) * gain;
}

// At the optimum each column in use has the gain 1, and each target with λ > 0 is at its limit.
void Relaxation::step(std::vector<Column>& columns) {
  for (Column& column : columns) {
    const double least =
        1e-12 / column.efficiency * problem_->ways[column.item.way].information(0.0);
    const double factor = std::clamp(column.gain, 0.25, 4.0);
    column.work = std::clamp(column.work * std::sqrt(factor), least, 1e18 * least);
  }
  for (std::size_t at = 0; at < limits_.size(); ++at) {
    const Target& target = problem_->targets[at];
    const double room = target.room();
    const double ratio = std::clamp(1.0 + (variances_[at] - limits_[at]) / room, 0.5, 2.0);
    multipliers_[at] = std::clamp(multipliers_[at] * ratio, 1e-9 / room, 1e18 / room);
  }
}

double lower_bound(const Problem& problem, Measure measure, const Proceed& proceed) {
  const double bound =
      std::max({bound_by_rank(problem, measure), bound_by_weights(problem, measure),
                bound_by_duality(problem, measure, proceed)});
  const double step = problem.step_of(measure);
  return std::ceil(bound / step * (1.0 - rounding)) * step;
}

}  // namespace masscal::plan
