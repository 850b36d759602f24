#include "masscal/layout.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "mass/buoyancy.hpp"
#include "mass/climate_log.hpp"
#include "mass/cycles.hpp"
#include "mass/exclusions.hpp"
#include "mass/limits.hpp"
#include "mass/load_checks.hpp"
#include "mass/magnetism.hpp"
#include "mass/stamps.hpp"
#include "mass/validate.hpp"

namespace masscal {
namespace {

using Positions = std::unordered_map<std::string, std::size_t>;

template <class Row>
Positions index_names(const std::vector<Row>& rows, const char* table) {
  Positions positions;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    if (!positions.emplace(rows[row].name, row).second) {
      reject("'" + rows[row].name + "' is listed twice; each needs a name of its own",
             {table, row});
    }
  }
  return positions;
}

std::string advice_on_unknown(const Job& job, const std::string& name) {
  for (const Weight& weight : job.weights) {
    if (squeezed(weight.name) == squeezed(name)) {
      return "did you mean '" + weight.name + "'?";
    }
  }
  const bool is_list = name.find_first_of(",;&") != std::string::npos;
  return is_list ? "join the weights of a load with '+'" : "it is not in the table of weights";
}

class Resolver {
 public:
  Resolver(const Job& job, Layout& layout)
      : job_(job),
        layout_(layout),
        weights_(index_names(job.weights, "weights")),
        balances_(index_names(job.balances, "balances")) {
    layout.balances = job.balances;
  }

  void add_comparisons() {
    std::vector<std::string> names = comparison_names(job_);
    for (std::size_t row = 0; row < job_.comparisons.size(); ++row) {
      const Comparison& comparison = job_.comparisons[row];
      Weighing weighing;
      weighing.place = {"comparisons", row};
      if (!comparison.excluded.empty()) {
        layout_.warnings.push_back(
            {exclusion_note("the comparison " + in_quotes(names[row]), comparison.excluded),
             weighing.place});
        continue;
      }
      const Sides sides = resolve_sides(comparison.plus, comparison.minus, weighing.place);
      weighing.loads = {sides.minus, sides.plus};
      weighing.name = std::move(names[row]);
      weighing.balance = resolve_balance(comparison.balance, weighing.place);
      weighing.in_air = has_air(comparison.climate);
      weighing.in_vacuum = !has_buoyancy(comparison.climate);
      add(std::move(weighing));
    }
  }

  void add_sequences() {
    Positions positions;
    std::vector<Weighing> sequences;
    for (std::size_t row = 0; row < job_.readings.size(); ++row) {
      const auto [entry, is_new] = positions.emplace(job_.readings[row].sequence, sequences.size());
      if (is_new) {
        sequences.emplace_back();
        sequences.back().name = entry->first;
        sequences.back().place = {"readings", row};
      }
      sequences[entry->second].readings.push_back(row);
    }
    const Positions described = index_names(job_.sequences, "sequences");
    for (std::size_t row = 0; row < job_.sequences.size(); ++row) {
      if (positions.count(job_.sequences[row].name) == 0) {
        reject("no reading belongs to the sequence '" + job_.sequences[row].name +
                   "'; check its name, or remove this row",
               {"sequences", row});
      }
    }
    for (Weighing& sequence : sequences) {
      const auto entry = described.find(sequence.name);
      Sequence stated = entry == described.end() ? Sequence{} : job_.sequences[entry->second];
      stated.cycle = stated.cycle ? stated.cycle : job_.reading.cycle;
      stated.drift_order = stated.drift_order ? stated.drift_order : job_.reading.drift_order;
      if (!stated.excluded.empty()) {
        layout_.warnings.push_back(
            {exclusion_note("the sequence " + in_quotes(stated.name), stated.excluded),
             {"sequences", entry->second}});
        continue;
      }
      const auto is_excluded = [&](std::size_t row) {
        return !job_.readings[row].excluded.empty();
      };
      if (std::any_of(sequence.readings.begin(), sequence.readings.end(), is_excluded)) {
        leave_out_readings(job_, with_all_readings(sequence, stated), sequence, stated.cycle,
                           layout_.warnings);
      }
      if (!sequence.readings.empty()) {
        complete(sequence, stated);
        add(std::move(sequence));
      }
    }
  }

  void add_combinations() {
    for (std::size_t row = 0; row < job_.combinations.size(); ++row) {
      const Combination& combination = job_.combinations[row];
      const Place place{"combinations", row};
      Sides sides = resolve_sides(combination.plus, combination.minus, place);
      if (sides.plus.empty()) {
        reject("the column 'plus' of this combination is empty; name at least one weight there",
               place);
      }
      for (const Members* side : {&sides.plus, &sides.minus}) {
        for (const std::size_t member : *side) {
          if (combination.role == Role::reference && is_accessory(job_.weights[member].role)) {
            reject("'" + job_.weights[member].name + "' is a pad or a sensitivity weight, so it " +
                       "cannot be part of a combination whose role is 'reference'",
                   place);
          }
        }
      }
      layout_.combinations.push_back(std::move(sides));
    }
  }

 private:
  [[nodiscard]] Members resolve(const Load& load, const Place& place) const {
    Members members;
    for (const std::string& name : load) {
      const auto entry = weights_.find(name);
      if (entry == weights_.end()) {
        reject("unknown weight '" + name + "'; " + advice_on_unknown(job_, name), place);
      }
      members.push_back(entry->second);
    }
    std::sort(members.begin(), members.end());
    if (const auto twice = std::adjacent_find(members.begin(), members.end());
        twice != members.end()) {
      reject("the weight '" + job_.weights[*twice].name + "' is repeated in one load", place);
    }
    return members;
  }

  [[nodiscard]] Sides resolve_sides(const Load& plus, const Load& minus, const Place& place) const {
    Sides sides{resolve(plus, place), resolve(minus, place)};
    for (const std::size_t member : sides.plus) {
      if (job_.weights[member].role != Role::pad &&
          std::binary_search(sides.minus.begin(), sides.minus.end(), member)) {
        reject("the weight '" + job_.weights[member].name + "' is on both sides", place);
      }
    }
    return sides;
  }

  std::size_t resolve_balance(const std::string& name, const Place& place) {
    if (job_.balances.empty()) {
      const auto [entry, is_new] = balances_.emplace(name, layout_.balances.size());
      if (is_new) {
        layout_.balances.emplace_back().name = name;
      }
      return entry->second;
    }
    if (name.empty()) {
      if (job_.balances.size() > 1) {
        reject(
            "the job has several balances, and this row does not say which one was used; fill in "
            "the column 'balance'",
            place);
      }
      return 0;
    }
    const auto entry = balances_.find(name);
    if (entry == balances_.end()) {
      reject("unknown balance '" + name + "'; it is not in the table of balances", place);
    }
    return entry->second;
  }

  // The cycle that the readings follow together with the excluded ones, which may be faulty.
  [[nodiscard]] std::optional<Weighing> with_all_readings(Weighing sequence,
                                                          const Sequence& stated) const {
    try {
      std::vector<Members> loads;
      loads.reserve(sequence.readings.size());
      for (const std::size_t row : sequence.readings) {
        loads.push_back(resolve(job_.readings[row].load, {}));
      }
      recognise_cycle(job_, loads, stated.cycle, stated.drift_order, sequence);
      return sequence;
    } catch (const Error&) {
      return std::nullopt;
    }
  }

  void complete(Weighing& sequence, const Sequence& stated) {
    std::string balance = stated.balance;
    std::vector<Members> loads;
    for (const std::size_t row : sequence.readings) {
      const Reading& reading = job_.readings[row];
      const Place place{"readings", row};
      const Climate& climate = climate_of(job_, sequence, loads.size());
      loads.push_back(resolve(reading.load, place));
      sequence.in_air = sequence.in_air || has_air(climate);
      sequence.in_vacuum = sequence.in_vacuum && !has_buoyancy(climate);
      if (balance.empty()) {
        balance = reading.balance;
      } else if (!reading.balance.empty() && reading.balance != balance) {
        reject("the sequence '" + sequence.name + "' is on the balance '" + balance +
                   "', but this reading is on '" + reading.balance +
                   "'; all readings of a sequence must be on one balance",
               place);
      }
    }
    sequence.balance = resolve_balance(balance, sequence.place);
    settle_times(job_, sequence);
    recognise_cycle(job_, loads, stated.cycle, stated.drift_order, sequence);
  }

  [[nodiscard]] Members weights_of(Members load) const {
    const auto accessory = [&](std::size_t at) { return is_accessory(job_.weights[at].role); };
    load.erase(std::remove_if(load.begin(), load.end(), accessory), load.end());
    return load;
  }

  void add(Weighing weighing) {
    if (!names_.emplace(weighing.name, 0).second) {
      reject(
          "the name '" + weighing.name +
              "' already belongs to another comparison or sequence; give this one a different name",
          weighing.place);
    }
    weighing.nominal_mg = nominal_of(job_, weighing.loads.front());
    for (std::size_t load = 1; load < weighing.loads.size(); ++load) {
      const double nominal = nominal_of(job_, weighing.loads[load]);
      if (nominal == 0.0 || weighing.nominal_mg == 0.0) {
        reject(
            "one side has no weight; each side needs at least one that is not a pad or a "
            "sensitivity weight",
            weighing.place);
      }
      if (weights_of(weighing.loads[load]) == weights_of(weighing.loads[load - 1])) {
        reject("the loads " + describe(job_, weighing.loads[load - 1]) + " and " +
                   describe(job_, weighing.loads[load]) +
                   " hold the same weights, so nothing is compared",
               weighing.place);
      }
    }
    weighing.first_row = layout_.rows;
    layout_.rows += weighing.loads.size() - 1;
    layout_.in_air = layout_.in_air || weighing.in_air;
    layout_.weighings.push_back(std::move(weighing));
  }

  const Job& job_;
  Layout& layout_;
  Positions weights_;
  Positions balances_;
  Positions names_;
};

// If buoyancy were corrected in some rows and forgotten in others, the result would be wrong.
void check_air_is_complete(const Job& job, Layout& layout) {
  if (!layout.in_air || job.air.buoyancy == Buoyancy::corrected) {
    return;
  }
  bool warned = false;
  for (const Weighing& weighing : layout.weighings) {
    if (weighing.in_air) {
      continue;
    }
    const bool all_have_volumes =
        std::all_of(weighing.loads.begin(), weighing.loads.end(), [&](const Members& load) {
          return std::all_of(load.begin(), load.end(),
                             [&](std::size_t member) { return has_volume(job.weights[member]); });
        });
    if (all_have_volumes) {
      reject(
          "the air density is missing here, though other rows have it; write 0 for a vacuum or "
          "for a difference that is already corrected",
          weighing.place);
    }
    if (!warned) {
      warned = true;
      layout.warnings.push_back(
          {"this row has no air density, so it gets no buoyancy correction; the same holds for "
           "every other row without one",
           weighing.place});
    }
  }
}

void warn_of_exact_volumes(const Job& job, Layout& layout) {
  Members exact;
  for (std::size_t row = 0; layout.in_air && row < job.weights.size(); ++row) {
    const Weight& weight = job.weights[row];
    if (has_volume(weight) && !weight.volume_cm3.u && !weight.density_kg_m3.u &&
        !is_accessory(weight.role)) {
      exact.push_back(row);
    }
  }
  if (!exact.empty()) {
    std::string others;
    if (exact.size() == 2) {
      others = " and of '" + job.weights[exact.back()].name + "'";
    } else if (exact.size() > 2) {
      others = " and of " + std::to_string(exact.size() - 1) + " more weights";
    }
    layout.warnings.push_back({"the volume or density of '" + job.weights[exact.front()].name +
                                   "'" + others +
                                   " has no uncertainty and is taken as exact; give its "
                                   "uncertainty, or write 0 if it is exact",
                               {"weights", exact.front()}});
  }
}

}  // namespace

Layout lay_out(const Job& job) {
  Layout layout;
  validate_rows(job, layout.warnings);
  Resolver resolver(job, layout);
  resolver.add_comparisons();
  resolver.add_sequences();
  if (layout.weighings.empty()) {
    reject("every comparison and reading is excluded, so nothing is left to evaluate");
  }
  resolver.add_combinations();
  apply_climate_log(job, layout);
  require_within_limits(job, layout);
  check_air_is_complete(job, layout);
  settle_buoyancy(job, layout);
  check_loads(job, layout);
  warn_of_magnetism(job, layout.warnings);
  warn_of_exact_volumes(job, layout);
  return layout;
}

const Climate& climate_of(const Job& job, const Weighing& weighing, std::size_t at) {
  if (!weighing.logged_air.empty()) {
    return weighing.logged_air[at];
  }
  return weighing.is_sequence() ? job.readings[weighing.readings[at]].climate
                                : job.comparisons[weighing.place.row].climate;
}

std::string describe(const Job& job, const Members& load) {
  std::string text;
  for (const std::size_t member : load) {
    text += (text.empty() ? "" : " + ") + job.weights[member].name;
  }
  return text;
}

}  // namespace masscal
