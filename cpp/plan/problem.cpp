#include "plan/problem.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "assess/wording.hpp"
#include "mass/buoyancy.hpp"
#include "mass/validate.hpp"
#include "masscal/capabilities.hpp"
#include "masscal/conformity.hpp"
#include "masscal/distributions.hpp"
#include "plan/prediction.hpp"
#include "plan/surrogate.hpp"
#include "plan/symmetric.hpp"

namespace masscal::plan {
namespace {

void check_request(const Job& job, const Request& request) {
  const auto require = [](const char* name, int value, int lowest, int highest) {
    if (value < lowest || value > highest) {
      reject(std::string(name) + " must be from " + std::to_string(lowest) + " to " +
             std::to_string(highest) + ", not " + std::to_string(value));
    }
  };
  require("max_on_pan", request.max_on_pan, 0, 1000000);
  require("max_repeats", request.max_repeats, 0, 1000000);
  require("total_readings", request.total_readings, 0, 1000000000);
  require("max_cycles", request.max_cycles, 1, 100);
  require("effort", request.effort, 1, 1000000);
  if (!(request.reserve >= 0.0 && request.reserve < 1.0)) {
    reject("the reserve is a fraction of each target, from 0 to below 1, and cannot be " +
           to_text(request.reserve));
  }
  for (const schemes::Rows* rows : {&request.required, &request.forbidden}) {
    for (const schemes::Row& row : *rows) {
      const auto is_sign = [](int entry) { return entry >= -1 && entry <= 1; };
      if (row.size() != job.weights.size() || !std::all_of(row.begin(), row.end(), is_sign)) {
        reject("a required or forbidden comparison needs -1, 0 or 1 for each of the job's " +
               std::to_string(job.weights.size()) + " weights");
      }
    }
  }
}

void find_positions(Problem& problem) {
  const std::vector<Weight>& weights = problem.job.weights;
  for (std::size_t row = 0; row < weights.size(); ++row) {
    if (!is_accessory(weights[row].role)) {
      problem.weights.push_back(row);
    }
  }
  if (problem.weights.size() < 2 || problem.weights.size() > most_weights) {
    reject("a plan needs from 2 to " + std::to_string(most_weights) + " weights, not " +
               std::to_string(problem.weights.size()),
           {"weights"});
  }
  std::stable_sort(problem.weights.begin(), problem.weights.end(), [&](auto first, auto second) {
    return weights[first].nominal_mg > weights[second].nominal_mg;
  });
  Comparisons& set = problem.set;
  for (const std::size_t row : problem.weights) {
    if (weights[row].height_mm.value) {
      set.with_height = set.with_height | Pan::of(set.size());
    }
    if (weights[row].role == Role::reference) {
      problem.references = problem.references | Pan::of(set.size());
    }
    set.nominal_mg.push_back(weights[row].nominal_mg);
  }
  if (problem.request.max_on_pan > 0) {
    set.max_on_pan = std::min(problem.request.max_on_pan, most_weights);
  }
}

Loads loads_of(const Problem& problem, const Members& minus, const Members& plus) {
  const auto pan_of = [&](const Members& members) {
    Pan pan;
    for (int at = 0; at < problem.size(); ++at) {
      if (std::find(members.begin(), members.end(), problem.weights[at]) != members.end()) {
        pan = pan | Pan::of(at);
      }
    }
    return pan;
  };
  const Loads loads{pan_of(minus), pan_of(plus)};
  return {loads.minus & ~loads.plus, loads.plus & ~loads.minus};
}

void read_constraints(Problem& problem) {
  const auto read = [&](const schemes::Row& row, bool is_required) {
    std::array<Members, 3> by_sign;
    for (std::size_t at = 0; at < row.size(); ++at) {
      by_sign.at(row[at] + 1).push_back(at);
    }
    const Loads loads = loads_of(problem, by_sign[0], by_sign[2]);
    const std::string subject =
        std::string(is_required ? "the required" : "the forbidden") + " comparison " +
        in_quotes(describe(problem.job, by_sign[0]) + " = " + describe(problem.job, by_sign[2]));
    if (static_cast<std::size_t>(loads.both().count()) != row.size() - by_sign[1].size()) {
      reject(subject + " holds a pad or a sensitivity weight; give only the weights to compare");
    }
    if (!problem.set.balances(loads)) {
      reject(subject + " does not have the same nominal mass on both sides");
    }
    if (is_required && problem.set.allowed_load(loads.oriented()) == 0.0) {
      reject(subject + " cannot be made: it is forbidden, has too many weights on a pan, is too " +
             "heavy for every balance, or has a height for only some of its weights");
    }
    return loads.oriented();
  };
  for (const schemes::Row& row : problem.request.forbidden) {
    problem.set.forbidden.push_back(read(row, false));
  }
  std::sort(problem.set.forbidden.begin(), problem.set.forbidden.end());
  std::vector<Loads>& required = problem.required;
  for (const schemes::Row& row : problem.request.required) {
    required.push_back(read(row, true));
    const int most = problem.request.max_repeats;
    if (most > 0 && std::count(required.begin(), required.end(), required.back()) > most) {
      reject("a comparison is required more often than max_repeats allows");
    }
  }
}

void read_known_rows(Problem& problem, const Layout& layout) {
  for (const Weighing& weighing : layout.weighings) {
    if (is_probe(weighing.name)) {
      continue;
    }
    ++problem.measured_weighings;
    for (std::size_t load = 1; load < weighing.loads.size(); ++load) {
      problem.known.push_back(loads_of(problem, weighing.loads[load - 1], weighing.loads[load]));
    }
  }
  problem.measured_rows = problem.known.size();
  if (constexpr std::size_t most = 2000; problem.measured_rows > most) {
    reject("a plan can continue a job of at most " + std::to_string(most) +
           " measured differences, and this one has " + std::to_string(problem.measured_rows));
  }
  problem.references.each([&](int at) { problem.known.push_back({{}, Pan::of(at)}); });
  for (std::size_t row = 0; row < layout.combinations.size(); ++row) {
    if (const Sides& sides = layout.combinations[row];
        problem.job.combinations[row].role == Role::reference) {
      problem.known.push_back(loads_of(problem, sides.minus, sides.plus));
    }
  }
  if (problem.known.size() == problem.measured_rows) {
    reject(
        "the job has no reference: give at least one weight the role 'reference', with its "
        "correction and its uncertainty",
        {"weights"});
  }
}

void fill_pool(Problem& problem) {
  constexpr std::size_t most_listed = 2000;
  const Comparisons& set = problem.set;
  std::vector<Loads>& pool = problem.pool;
  problem.relations = set.relations();
  problem.pool_is_complete = set.each(2000000, [&](const Loads& loads, double) {
    pool.push_back(loads);
    return pool.size() <= most_listed;
  });
  if (!problem.pool_is_complete) {
    pool.clear();
    std::copy_if(problem.relations.begin(), problem.relations.end(), std::back_inserter(pool),
                 [&](const Loads& loads) { return set.allowed_load(loads) > 0.0; });
  }
  std::stable_sort(pool.begin(), pool.end(), [](const Loads& first, const Loads& second) {
    return first.both().count() < second.both().count();
  });
  schemes::Span span(set.size());
  std::copy_if(pool.begin(), pool.end(), std::back_inserter(problem.basis),
               [&](const Loads& loads) { return span.add(loads.row(set.size())); });
}

// The positions that neither the known rows nor these comparisons determine.
std::vector<int> undetermined_by(const Problem& problem, const std::vector<Loads>& rows) {
  schemes::Span span = problem.known_span();
  for (const Loads& loads : rows) {
    span.add(loads.row(problem.size()));
  }
  std::vector<int> positions;
  for (int at = 0; at < problem.size(); ++at) {
    if (!span.contains(Loads{{}, Pan::of(at)}.row(problem.size()))) {
      positions.push_back(at);
    }
  }
  return positions;
}

// Lifts one limit after another, to find the one that leaves weights undetermined.
std::string cause_of_gap(const Problem& problem, std::size_t undetermined) {
  Comparisons wider = problem.set;
  const auto helps = [&] {
    std::vector<Loads> rows = wider.relations();
    const auto is_barred = [&](const Loads& loads) { return wider.allowed_load(loads) == 0.0; };
    rows.erase(std::remove_if(rows.begin(), rows.end(), is_barred), rows.end());
    return undetermined_by(problem, rows).size() < undetermined;
  };
  if (wider.forbidden.clear(); helps()) {
    return "They need a comparison that is forbidden.";
  }
  if (wider.max_on_pan = most_weights; helps()) {
    return "They need more than " + std::to_string(problem.set.max_on_pan) + " on a pan.";
  }
  if (wider.capacity_mg = HUGE_VAL; helps()) {
    const Way& largest = problem.ways[problem.tiers.back().first];
    return "They need a balance with a greater capacity: the largest, " +
           in_quotes(problem.job.balances[largest.balance].name) + ", takes " +
           to_text(problem.set.capacity_mg / 1e3) + " g.";
  }
  if (wider.with_height = {}; helps()) {
    return "Some weights have a height and others have none; give all of them one, or none.";
  }
  return std::string("Too few combinations of them have the same nominal mass. ") +
         (problem.request.check_standards
              ? "Add a reference, or a further weight such as a second one of the smallest size."
              : "Let the plan use the check standards, or add a further weight.");
}

void require_determined(const Problem& problem) {
  const std::vector<int> positions = undetermined_by(problem, problem.basis);
  if (positions.empty()) {
    return;
  }
  std::vector<std::string> names;
  std::vector<std::ptrdiff_t> rows;
  for (const int at : positions) {
    names.push_back(problem.job.weights[problem.weights[at]].name);
    rows.push_back(static_cast<std::ptrdiff_t>(problem.weights[at]));
  }
  throw Error(ErrorKind::rank_deficient,
              "no plan ties these weights to a reference: " + some_names(names) + ". " +
                  cause_of_gap(problem, positions.size()),
              {}, std::move(rows));
}

void find_rows_to_check(Problem& problem) {
  if (!problem.request.robust || problem.measured_rows == 0) {
    return;
  }
  const std::vector<bool> now = problem.unchecked({});
  const std::vector<bool> always = problem.unchecked(problem.basis);
  bool warned = false;
  for (std::size_t row = 0; row < problem.measured_rows; ++row) {
    if (now[row] && !always[row]) {
      problem.to_check.push_back(row);
    } else if (always[row] && !std::exchange(warned, true)) {
      problem.warnings.push_back(
          {"a weighing that was already made stays unchecked, because no allowed comparison can "
           "check it",
           {}});
    }
  }
}

// The largest number of two digits that is not above the value.
double rounded_down(double value) {
  double kept = rounded_up(value);
  double below = value;
  while (kept > value * (1.0 + 1e-10)) {
    below *= 0.995;
    kept = rounded_up(below);
  }
  return kept;
}

void find_targets(Problem& problem) {
  const Job& job = problem.job;
  const double kept = 1.0 - problem.request.reserve;
  for (std::size_t row = 0; row < job.weights.size(); ++row) {
    const Weight& weight = job.weights[row];
    const bool is_measured = weight.role == Role::unknown || weight.role == Role::check;
    const Cell tolerance = is_measured ? tolerance_mg(job, weight) : std::nullopt;
    if (is_accessory(weight.role)) {
      continue;
    }
    Target target{row, job.coverage};
    if (weight.target_u_mg) {
      target.stated_mg = target.limit_mg = kept * *weight.target_u_mg;
    } else if (tolerance) {
      const double third = *tolerance / 3.0;
      const bool is_certified = !job.conformity.uses_calculated_u;
      const double limit = is_certified ? rounded_down(third) : third;
      const double capability = least_u_mg(job, weight.nominal_mg);
      if (is_certified && weight.role == Role::unknown && rounded_up(capability) > limit) {
        reject("no plan can meet the target of " + in_quotes(weight.name) + ", which is " +
                   significant(third, 3) + " mg. The table 'capabilities' does not let the " +
                   "laboratory certify less than " + significant(capability, 3) +
                   " mg. To plan all the same, give the weight a 'target U'",
               {"weights", row});
      }
      target.coverage = is_certified ? 0.9545 : job.coverage;
      target.stated_mg = kept * third;
      target.limit_mg = std::min(target.stated_mg, limit);
    } else if (is_measured && class_of(job, weight)) {
      reject("OIML R 111 has no weight of the nominal mass of " + in_quotes(weight.name) +
                 " in its class, so it has no target. Give it a 'tolerance' or a 'target U'",
             {"weights", row});
    } else {
      continue;
    }
    target.normal_factor = coverage_factor(target.coverage, HUGE_VAL);
    problem.targets.push_back(target);
  }
  if (problem.targets.empty()) {
    reject("no weight has a target. Give the weights a 'class', a 'tolerance' or a 'target U'",
           {"weights"});
  }
  std::vector<std::string> without;
  for (const Weight& weight : job.weights) {
    if (weight.role == Role::unknown && !weight.target_u_mg && !tolerance_mg(job, weight)) {
      without.push_back(weight.name);
    }
  }
  if (!without.empty()) {
    problem.warnings.push_back(
        {"these weights have no 'class', 'tolerance' or 'target U', so the "
         "plan determines them with any uncertainty: " +
             some_names(without),
         {"weights"}});
  }
}

// Marks the rows from `first` to `last` that are not in the span of all the others. `outside` is
// the span of the rows outside that range.
void mark_unchecked(const schemes::Span& outside, const schemes::Rows& rows, std::size_t first,
                    std::size_t last, std::vector<bool>& marks) {
  if (outside.deficiency() == 0) {
    return;
  }
  if (last - first == 1) {
    marks[first] = !outside.contains(rows[first]);
    return;
  }
  const std::size_t middle = (first + last) / 2;
  for (const bool lower : {true, false}) {
    schemes::Span span = outside;
    for (std::size_t at = lower ? middle : first; at < (lower ? last : middle); ++at) {
      span.add(rows[at]);
    }
    mark_unchecked(span, rows, lower ? first : middle, lower ? middle : last, marks);
  }
}

}  // namespace

Problem::Problem(const Job& given, const Request& asked) : request(asked), job(given) {
  check_request(job, request);
  prepare_job(*this);
  const Layout layout = checked_layout(*this);
  find_positions(*this);
  read_known_rows(*this, layout);
  find_targets(*this);
  choose_ways(*this);
  read_constraints(*this);
  fill_pool(*this);
  require_determined(*this);
  find_rows_to_check(*this);
  build_surrogate(*this);
  require_reachable(*this);
}

const Tier& Problem::tier_of(double load_mg) const {
  return *std::partition_point(tiers.begin(), tiers.end() - 1,
                               [&](const Tier& tier) { return !fits(load_mg, tier.capacity_mg); });
}

Item Problem::best_item(const Loads& loads) const {
  const double load = set.mass_of(loads.minus);
  return {loads, load, tier_of(load).last};
}

Work Problem::work_of(const Items& items) const {
  Work total{};
  for (const Item& item : items) {
    const Work own = work_of(item);
    std::transform(total.begin(), total.end(), own.begin(), total.begin(), std::plus<>());
  }
  return total;
}

schemes::Span Problem::known_span() const {
  schemes::Span span(size());
  for (const Loads& loads : known) {
    span.add(loads.row(size()));
  }
  return span;
}

std::vector<bool> Problem::unchecked(const std::vector<Loads>& rows) const {
  schemes::Rows all;
  for (const std::vector<Loads>* part : {&known, &rows}) {
    for (const Loads& loads : *part) {
      all.push_back(loads.row(size()));
    }
  }
  std::vector<bool> marks(all.size(), false);
  mark_unchecked(schemes::Span(size()), all, 0, all.size(), marks);
  return marks;
}

std::vector<double> Problem::normal_matrix(const Items& items) const {
  const auto order = static_cast<std::size_t>(size());
  std::vector<double> matrix(order * order, 0.0);
  for (std::size_t row = 0; row < measured_rows; ++row) {
    add_outer(matrix, order, without_references(known[row]), 1.0);
  }
  for (const Item& item : items) {
    add_outer(matrix, order, without_references(item.loads), 1.0);
  }
  return matrix;
}

bool Problem::allows(const Items& items) const {
  schemes::Span span = known_span();
  std::vector<Loads> rows;
  for (const Item& item : items) {
    rows.push_back(item.loads);
    span.add(item.loads.row(size()));
  }
  if (span.deficiency() > 0 || items.size() > most_weighings ||
      (request.total_readings > 0 && work_of(items)[by_readings] > request.total_readings)) {
    return false;
  }
  if (request.orthogonal) {
    const std::vector<double> matrix = normal_matrix(items);
    for (std::size_t at = 0; at < matrix.size(); ++at) {
      if (matrix[at] != 0.0 && at % (weights.size() + 1) != 0) {
        return false;
      }
    }
  }
  if (!request.robust) {
    return true;
  }
  const std::vector<bool> marks = unchecked(rows);
  return std::none_of(to_check.begin(), to_check.end(), [&](auto row) { return marks[row]; }) &&
         std::none_of(marks.begin() + static_cast<std::ptrdiff_t>(known.size()), marks.end(),
                      [](bool mark) { return mark; });
}

}  // namespace masscal::plan
