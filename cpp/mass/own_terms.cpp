#include "mass/own_terms.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "mass/shifts.hpp"
#include "mass/validate.hpp"

namespace masscal {
namespace {

struct TermSize {
  double u = 0.0;
  bool is_relative = false;
  Distribution distribution = Distribution::normal;
};

TermSize size_of(const OwnTerm& term, const Place& place) {
  int stated = 0;
  double size = 0.0;
  for (const Cell& cell :
       {term.u_mg, term.half_width_mg, term.u_per_nominal, term.half_width_per_nominal}) {
    stated += cell ? 1 : 0;
    size += cell.value_or(0.0);
  }
  if (stated != 1) {
    reject("the term '" + term.name + (stated == 0 ? "' needs one" : "' may have only one") +
               " of 'u', 'half-width', 'u per nominal' and 'half-width per nominal'" +
               (stated == 0 ? "; write 0 if it is exact" : ""),
           place);
  }
  const bool is_limit = term.half_width_mg || term.half_width_per_nominal;
  const bool is_relative = term.u_per_nominal || term.half_width_per_nominal;
  const auto shaped = [&](Distribution distribution, double squared_divisor) {
    return TermSize{is_limit ? size / std::sqrt(squared_divisor) : size, is_relative, distribution};
  };
  switch (term.distribution.value_or(is_limit ? TermDistribution::rectangular
                                              : TermDistribution::normal)) {
    case TermDistribution::rectangular:
      return shaped(Distribution::rectangular, 3.0);
    case TermDistribution::triangular:
      return shaped(Distribution::triangular, 6.0);
    case TermDistribution::arcsine:
      return shaped(Distribution::arcsine, 2.0);
    case TermDistribution::normal:
      break;
  }
  if (is_limit) {
    reject("a normal distribution has no half-width; give the term '" + term.name +
               "' a 'u', or another distribution",
           place);
  }
  return shaped(Distribution::normal, 1.0);
}

// Rows of the job's weights and combinations, and positions in the layout's weighings.
struct TermTargets {
  std::set<std::size_t> weights;
  std::set<std::size_t> combinations;
  std::set<std::size_t> weighings;
  bool names_weights = false;
  bool names_differences = false;
};

bool is_of_differences(std::optional<TermScope> scope) {
  return scope && scope != TermScope::weight && scope != TermScope::job;
}

// Whether a text is this plural or its singular, in any letter case.
bool spells(const std::string& text, const std::string& plural) {
  return squeezed(text) == plural || squeezed(text) + "s" == plural;
}

template <class Row, class Test>
bool gather_rows(const std::vector<Row>& rows, std::set<std::size_t>& found, const Test& test) {
  bool is_any = false;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    if (test(rows[row])) {
      found.insert(row);
      is_any = true;
    }
  }
  return is_any;
}

bool find_weight(const Job& job, const std::string& name, TermTargets& targets) {
  const bool is_found = gather_rows(job.weights, targets.weights,
                                    [&](const Weight& one) { return one.name == name; });
  targets.names_weights = targets.names_weights || is_found;
  return is_found;
}

bool find_weighings(const ModelParts& parts, const std::string& name, TermTargets& targets) {
  const Job& job = parts.job;
  const auto has_name = [&](const auto& row) { return row.name == name; };
  // A balance that is not used and a weighing that is excluded are known, but have no differences.
  const bool is_found =
      gather_rows(parts.layout.weighings, targets.weighings,
                  [&](const Weighing& one) {
                    return one.name == name || parts.layout.balances[one.balance].name == name;
                  }) ||
      std::any_of(job.balances.begin(), job.balances.end(), has_name) ||
      std::any_of(job.comparisons.begin(), job.comparisons.end(), has_name) ||
      std::any_of(job.readings.begin(), job.readings.end(),
                  [&](const Reading& row) { return row.sequence == name; });
  targets.names_differences = targets.names_differences || is_found;
  return is_found;
}

bool find_word(const ModelParts& parts, const std::string& word, TermTargets& targets) {
  if (spells(word, "differences")) {
    gather_rows(parts.layout.weighings, targets.weighings, [](const Weighing&) { return true; });
    targets.names_differences = true;
    return true;
  }
  const Role role = spells(word, "references") ? Role::reference : Role::unknown;
  if (role == Role::unknown && !spells(word, "unknowns")) {
    return false;
  }
  const auto has_role = [&](const auto& row) { return row.role == role; };
  gather_rows(parts.job.weights, targets.weights, has_role);
  if (role == Role::reference) {
    gather_rows(parts.job.combinations, targets.combinations, has_role);
  }
  targets.names_weights = true;
  return true;
}

TermTargets targets_of(const ModelParts& parts, const OwnTerm& term, const Place& place) {
  TermTargets targets;
  const bool prefers_differences = is_of_differences(term.common_to);
  if (term.applies_to.empty()) {
    find_word(parts, prefers_differences ? "differences" : "unknowns", targets);
    return targets;
  }
  // The name of a comparison, such as "A + B vs C", has been split like a load.
  std::string whole;
  for (const std::string& name : term.applies_to) {
    whole += (whole.empty() ? "" : " + ") + name;
  }
  if (term.applies_to.size() > 1 && find_weighings(parts, whole, targets)) {
    return targets;
  }
  for (const std::string& name : term.applies_to) {
    // A sequence often has the name of the weight that it calibrates.
    const bool is_found =
        !name.empty() && ((prefers_differences && find_weighings(parts, name, targets)) ||
                          find_weight(parts.job, name, targets) ||
                          find_weighings(parts, name, targets) || find_word(parts, name, targets));
    if (!is_found) {
      reject("the term '" + term.name + "' applies to '" + name +
                 "', which is not a weight, a balance, a comparison or a sequence of this job. "
                 "Write such names, joined with '+', or one of the words 'unknowns', 'references' "
                 "and 'differences'",
             place);
    }
  }
  return targets;
}

TermScope scope_of(const OwnTerm& term, const TermTargets& targets, const Place& place) {
  const std::string subject = "the term '" + term.name + "' applies to ";
  if (targets.names_weights && targets.names_differences) {
    reject(subject + "both weights and differences; write a row for each", place);
  }
  if (targets.names_weights && is_of_differences(term.common_to)) {
    reject(subject + "weights, so it can be common only to a 'weight' or to the 'job'", place);
  }
  if (targets.names_differences && term.common_to == TermScope::weight) {
    reject(subject +
               "differences, so it can be common to a 'weighing', the 'loads', a 'balance' or the "
               "'job', but not to a 'weight'",
           place);
  }
  return term.common_to.value_or(targets.names_weights ? TermScope::weight : TermScope::loads);
}

// Adds one row of the table to the model.
class TermAdder {
 public:
  TermAdder(const ModelParts& parts, std::size_t row)
      : parts_(parts),
        term_(parts.job.terms[row]),
        place_{"terms", row},
        size_(size_of(term_, place_)),
        targets_(targets_of(parts, term_, place_)),
        scope_(scope_of(term_, targets_, place_)) {}

  void add() {
    add_to_weights();
    add_to_combinations();
    add_to_differences();
    if (made_.empty()) {
      parts_.inputs.warn("the term '" + term_.name + "' applies to nothing in this job", place_);
    }
    if (term_.dof && size_.u > 0.0) {
      const std::size_t pool = parts_.inputs.add_pool();
      for (const Quantity input : made_) {
        parts_.inputs.join_pool(pool, input, 1.0);
      }
      parts_.inputs.settle_pool(pool, size_.u * size_.u, *term_.dof);
      for (const Quantity input : made_) {
        parts_.model.graph.set_distribution(parts_.inputs.id(input), size_.distribution, 0.0,
                                            *term_.dof);
      }
    }
  }

 private:
  // A relative error has the expectation 0, and the term's value is added apart from it.
  [[nodiscard]] double expectation() const {
    return size_.is_relative ? 0.0 : term_.value_mg.value_or(0.0);
  }

  Quantity input_of(Maybe& input, const std::string& subject) {
    if (input) {
      return *input;
    }
    const std::string source = "term: " + term_.name;
    try {
      made_.push_back(parts_.inputs.add(
          {source + " of " + subject, source, expectation(), size_.u, size_.distribution},
          scope_ == TermScope::weighing));
    } catch (const Error&) {
      reject("an earlier row already gives the term '" + term_.name + "' of " + subject +
                 "; remove one of the rows, or give it another name",
             place_);
    }
    input = made_.back();
    return made_.back();
  }

  Quantity term_of(const std::string& own_subject, double nominal_mg) {
    const std::string subject = scope_ == TermScope::job ? "the job" : own_subject;
    return scaled(input_of(by_subject_[subject], subject), nominal_mg, 1.0);
  }

  // The sign is that of the error alone. The value is added as it is written.
  [[nodiscard]] Quantity scaled(Quantity input, double nominal_mg, double sign) const {
    const double slope = size_.is_relative ? sign * nominal_mg : sign;
    return parts_.model.graph.linear({{slope, input.node}},
                                     term_.value_mg.value_or(0.0) - slope * expectation());
  }

  void shift_stated(std::optional<NodeId>& node, Quantity term) const {
    node = (Quantity{&parts_.model.graph, node.value_or(0)} + term).node;
  }

  void add_to_weights() {
    std::vector<Maybe> on_pan(parts_.job.weights.size());
    for (const std::size_t row : targets_.weights) {
      const Weight& weight = parts_.job.weights[row];
      if (weight.role == Role::sensitivity) {
        reject("a term cannot apply to the sensitivity weight '" + weight.name +
                   "'; include it in the weight's correction and its uncertainty",
               place_);
      }
      const Quantity term = term_of(weight.name, weight.nominal_mg);
      if (weight.role == Role::reference || weight.role == Role::pad) {
        shift_stated(parts_.model.stated_corrections[row], term);
      }
      if (weight.role != Role::reference) {
        on_pan[row] = weight.role == Role::pad ? -term : term;
      }
    }
    const std::vector<Weighing>& weighings = parts_.layout.weighings;
    for (std::size_t index = 0; !targets_.weights.empty() && index < weighings.size(); ++index) {
      std::vector<Maybe> terms;
      for (const Members& load : weighings[index].loads) {
        Maybe& sum = terms.emplace_back();
        for (const std::size_t member : load) {
          sum = sum + on_pan[member];
        }
      }
      shift_loads(parts_, index, terms);
    }
  }

  void add_to_combinations() {
    for (const std::size_t row : targets_.combinations) {
      const Sides& sides = parts_.layout.combinations[row];
      double nominal = 0.0;
      for (const std::size_t member : sides.plus) {
        nominal += parts_.job.weights[member].nominal_mg;
      }
      const std::string subject =
          describe(parts_.job, sides.plus) +
          (sides.minus.empty() ? "" : " vs " + describe(parts_.job, sides.minus));
      shift_stated(parts_.model.stated_combinations[row], term_of(subject, nominal));
    }
  }

  void add_to_differences() {
    ErrorsOfPairs pairs;
    for (const std::size_t index : targets_.weighings) {
      const Weighing& weighing = parts_.layout.weighings[index];
      const std::string& balance = parts_.layout.balances[weighing.balance].name;
      std::vector<Maybe> terms(weighing.loads.size());
      for (std::size_t load = 1; load < terms.size(); ++load) {
        if (scope_ == TermScope::loads) {
          const ErrorsOfPairs::Found pair = pairs.find(parts_, weighing, load);
          terms[load] = scaled(input_of(pair.input, pair.subject), pair.nominal_mg, pair.sign);
        } else if (scope_ == TermScope::weighing) {
          const std::string suffix =
              terms.size() > 2 ? ", load " + describe(parts_.job, weighing.loads[load]) : "";
          terms[load] = term_of(weighing.name + suffix, weighing.nominal_mg);
        } else {
          terms[load] = term_of(balance.empty() ? "the balance" : balance, weighing.nominal_mg);
        }
      }
      shift_loads(parts_, index, terms);
    }
  }

  const ModelParts& parts_;
  const OwnTerm& term_;
  Place place_;
  TermSize size_;
  TermTargets targets_;
  TermScope scope_;
  std::map<std::string, Maybe> by_subject_;
  std::vector<Quantity> made_;
};

}  // namespace

void add_own_terms(const ModelParts& parts) {
  for (std::size_t row = 0; row < parts.job.terms.size(); ++row) {
    TermAdder(parts, row).add();
  }
}

}  // namespace masscal
