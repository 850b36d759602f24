#include "schemes/space.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "masscal/error.hpp"
#include "schemes/span.hpp"
#include "schemes/weighting.hpp"

namespace masscal::schemes {
namespace {

using std::to_string;

void check_references(const Problem& problem, const WeightSet& weights) {
  const std::vector<int>& references = problem.references;
  if (references.empty()) {
    reject("a scheme needs at least one reference");
  }
  for (const int reference : references) {
    if (reference < 0 || reference >= weights.size()) {
      reject("a reference's position must be from 0 to " + to_string(weights.size() - 1) +
             ", not " + to_string(reference));
    }
    if (std::count(references.begin(), references.end(), reference) > 1) {
      reject(weights.describe(reference) + " is named as a reference twice");
    }
  }
  if (!problem.restraint && references.size() == problem.nominal_g.size()) {
    reject("every weight is a reference, so there is nothing to determine");
  }
}

}  // namespace

Space::Space(const Problem& request) : problem(request), weights(request.nominal_g) {
  choose_parameters();
  const Constraints& constraints = problem.constraints;
  if (constraints.max_on_pan < 0 || constraints.max_repeats < 0) {
    reject("the limits on the weights on the pan and on repeats cannot be negative");
  }
  if (constraints.orthogonal && problem.restraint && problem.references.size() > 1) {
    reject(
        "an orthogonal scheme needs the mass of each reference, so it cannot be used with a "
        "restraint on their sum");
  }
  for (const Row& row : weights.balanced(constraints.max_on_pan)) {
    if (balance_for(problem.variance, weights.load_g(row))) {
      add_candidate(row);
    }
  }
  apply_constraints();
}

Space::Space(const Problem& request, const Rows& rows)
    : problem(request), weights(request.nominal_g) {
  choose_parameters();
  for (const Row& row : rows) {
    const std::string name = "row " + to_string(size() + 1) + " of the scheme";
    weights.check(row, name);
    if (!balance_for(problem.variance, weights.load_g(row))) {
      reject(name + " has a load of " + to_text(weights.load_g(row)) +
             " g, which is above the capacity of every balance");
    }
    add_candidate(row);
    candidates.back().least = candidates.back().most = 1;
  }
}

bool Space::is_reference(int weight) const {
  return std::count(problem.references.begin(), problem.references.end(), weight) != 0;
}

void Space::choose_parameters() {
  check_references(problem, weights);
  check_variance_model(problem);
  const int first = problem.references.front();
  std::int64_t standard = weights.units(first);
  for (int weight = 0; weight < weights.size(); ++weight) {
    if (problem.restraint ? weight != first : !is_reference(weight)) {
      parameter_weights.push_back(weight);
      standard += is_reference(weight) ? weights.units(weight) : 0;
    }
  }
  for (int weight = 0; weight < weights.size(); ++weight) {
    Output output{weight, {}, {1, 1}};
    for (const int parameter : parameter_weights) {
      output.coefficients.push_back(weight == first ? -static_cast<int>(is_reference(parameter))
                                                    : static_cast<int>(parameter == weight));
    }
    if (problem.loss == Loss::relative) {
      const std::int64_t common = std::gcd(standard, weights.units(weight));
      const Ratio ratio{standard / common, weights.units(weight) / common};
      output.importance = ratio * ratio;
    }
    if (output.coefficients != Row(parameters())) {
      outputs.push_back(output);
    }
  }
  std::sort(outputs.begin(), outputs.end(), [&](const Output& a, const Output& b) {
    return std::pair(a.weight == first, a.weight) < std::pair(b.weight == first, b.weight);
  });
}

void Space::add_candidate(const Row& row) {
  Candidate& candidate = candidates.emplace_back();
  candidate.row = row;
  candidate.load_g = weights.load_g(row);
  for (const int weight : parameter_weights) {
    candidate.coefficients.push_back(row[weight] -
                                     (is_reference(weight) ? row[problem.references.front()] : 0));
  }
}

void Space::apply_constraints() {
  const Constraints& constraints = problem.constraints;
  const auto named = [&](const Row& row, const std::string& name) -> Candidate* {
    weights.check(row, name);
    const int position = find(oriented(row));
    return position < 0 ? nullptr : &candidates[position];
  };
  if (constraints.max_repeats > 0) {
    for (Candidate& candidate : candidates) {
      candidate.most = std::min(candidate.most, constraints.max_repeats);
    }
  }
  for (std::size_t i = 0; i < constraints.forbidden.size(); ++i) {
    if (Candidate* found =
            named(constraints.forbidden[i], "forbidden comparison " + to_string(i + 1))) {
      found->most = 0;
    }
  }
  for (std::size_t i = 0; i < constraints.required.size(); ++i) {
    const std::string name = "required comparison " + to_string(i + 1);
    Candidate* found = named(constraints.required[i], name);
    if (found == nullptr) {
      reject(name + " has too many weights for the pan or too great a load for the balances");
    }
    if (++found->least > found->most) {
      reject(name + (found->most == 0 ? " is also forbidden" : " exceeds the limit on repeats"));
    }
  }
}

int Space::find(const Row& row) const {
  const auto found = std::partition_point(candidates.begin(), candidates.end(),
                                          [&](const Candidate& c) { return c.row < row; });
  return found != candidates.end() && found->row == row
             ? static_cast<int>(found - candidates.begin())
             : -1;
}

Counts Space::counts(int Candidate::* limit) const {
  Counts result;
  for (const Candidate& candidate : candidates) {
    result.push_back(candidate.*limit);
  }
  return result;
}

Rows Space::allowed_rows() const {
  Counts once = counts(&Candidate::most);
  for (int& count : once) {
    count = std::min(count, 1);
  }
  return rows(once);
}

Rows Space::rows(const Counts& counts) const {
  Rows result;
  for (int j = 0; j < size(); ++j) {
    result.insert(result.end(), counts[j], candidates[j].row);
  }
  return result;
}

void Space::check_determined(const std::string& subject) const {
  Span span(parameters());
  bool any = false;
  for (const Candidate& candidate : candidates) {
    if (candidate.most > 0) {
      any = true;
      span.add(candidate.coefficients);
    }
  }
  std::vector<std::ptrdiff_t> undetermined;
  std::string names;
  for (const Output& output : outputs) {
    if (!span.contains(output.coefficients)) {
      names += (undetermined.empty() ? "" : ", ") + weights.describe(output.weight);
      undetermined.push_back(output.weight);
    }
  }
  if (undetermined.empty()) {
    return;
  }
  std::string message = subject + " do not determine " + names;
  if (!any) {
    const bool limited = problem.constraints.max_on_pan > 0 || !candidates.empty() ||
                         !balance_for(problem.variance, 1e300);
    message = std::string("these weights have no balanced comparison") +
              (limited ? " that the constraints and the balances allow" : "");
  }
  throw Error(ErrorKind::rank_deficient, message, {}, undetermined);
}

std::string Space::obstacle(int weighings) const {
  Span span(parameters());
  int required = 0;
  int room = 0;
  for (const Candidate& candidate : candidates) {
    required += candidate.least;
    room += candidate.most;
    if (candidate.least > 0) {
      span.add(candidate.coefficients);
    }
  }
  const bool robust = problem.constraints.robust;
  const int needed = required + span.deficiency() + (robust && span.deficiency() > 0 ? 1 : 0);
  if (weighings < needed) {
    return "too few weighings: it takes at least " + to_string(needed) + ", not " +
           to_string(weighings) + ", to determine " + to_string(parameters()) +
           (parameters() == 1 ? " unknown" : " unknowns") +
           (required > 0 ? " with the required comparisons" : "") +
           (robust ? " after the loss of any one weighing" : "");
  }
  if (weighings > room) {
    return "too many weighings: the limit on repeats allows " + to_string(room) + ", not " +
           to_string(weighings);
  }
  if (robust && !has_rank(counts(&Candidate::most), true, Span(parameters()))) {
    return "no scheme survives the loss of any one weighing: one comparison cannot be replaced by "
           "any other, and the constraints do not allow it to be repeated";
  }
  return {};
}

bool Space::is_orthogonal(const Counts& counts) const {
  for (int a = parameters() - 1; a > 0; --a) {
    for (int b = 0; b < a; ++b) {
      int product = 0;
      for (int j = 0; j < size(); ++j) {
        product += counts[j] * candidates[j].coefficients[a] * candidates[j].coefficients[b];
      }
      if (product != 0) {
        return false;
      }
    }
  }
  return true;
}

bool Space::has_rank(const Counts& counts, bool after_any_loss, Span given) const {
  // A repeated comparison outlives any loss, and of the others only those of a basis can matter.
  Span repeated = std::move(given);
  std::vector<int> singles;
  for (int j = 0; j < size(); ++j) {
    if (counts[j] > 1) {
      repeated.add(candidates[j].coefficients);
    } else if (counts[j] == 1) {
      singles.push_back(j);
    }
  }
  Span so_far = repeated;
  Span without;
  for (auto lost = singles.begin(); lost != singles.end() && so_far.deficiency() > 0; ++lost) {
    without = so_far;
    if (so_far.add(candidates[*lost].coefficients) && after_any_loss) {
      for (auto other = lost + 1; other != singles.end(); ++other) {
        without.add(candidates[*other].coefficients);
      }
      if (without.deficiency() > 0) {
        return false;
      }
    }
  }
  return so_far.deficiency() == 0;
}

bool Space::is_valid(const Counts& counts) const {
  return (!problem.constraints.orthogonal || is_orthogonal(counts)) &&
         has_rank(counts, problem.constraints.robust, Span(parameters()));
}

Rows list_comparisons(const Problem& problem) { return Space(problem).allowed_rows(); }

}  // namespace masscal::schemes
