// Indications and differences whose sizes contradict their unit.
//
// The strongest sign is a balance that shows the whole load, too small or too large by a factor of
// a thousand or a million. Tared indications are held against the balance's resolution and accepted
// deviation, and against what any balance can resolve and any weight can be wrong by. Where the job
// says nothing of its balances, the uncertainties of the weights give the scale.
#include <algorithm>
#include <cmath>
#include <map>

#include "assess/wording.hpp"
#include "slips/indications.hpp"
#include "slips/search.hpp"

namespace masscal::slips {
namespace {

struct UnitDoubt {
  double factor = 1.0;  // that would put the indications right
  std::string reason;
};

// Several times the error that the coarsest classes of weights are allowed.
bool is_too_large(const Search& search, const Weighing& weighing) {
  const double load = weighing.nominal_mg;
  const double most = std::max(2e-3 * load, std::min(0.2 * load, 20.0 * std::sqrt(load / 1e3)));
  const double difference = std::abs(search.found.residuals[weighing.first_row].observed_mg);
  return difference > most && difference < 1e3 * most;
}

// The least standard uncertainty among the weights on the pans, which is usually a reference's.
double least_u_of(const Search& search, const Weighing& weighing) {
  double least = HUGE_VAL;
  for (const Members& load : weighing.loads) {
    for (const std::size_t weight : load) {
      const auto at = static_cast<Index>(weight);
      least = std::min(least, search.found.covariance_mg2(at, at));
    }
  }
  return std::sqrt(least);
}

// The factor that a weighing's size and its precision both ask for, or 1. A sound one may be far
// more precise than its weights are known, but then the weights still differ by about their u.
double factor_from_weights(const Search& search, const Weighing& weighing, double size_mg,
                           double precision_mg) {
  const double u = least_u_of(search, weighing);
  if (!(u > 0.0) || !(precision_mg > 0.0)) {
    return 1.0;
  }
  if (size_mg < u / 4.0 && precision_mg < u / 200.0) {
    return 1e3;
  }
  return size_mg > 2000.0 * u && precision_mg > 50.0 * u ? 1e-3 : 1.0;
}

// A table of comparisons has one unit, so most of its rows must show the fault.
void find_unit_of_comparisons(Search& search) {
  std::vector<std::size_t> rows;
  std::size_t large = 0;
  std::size_t too_precise = 0;
  std::size_t within_u = 0;
  std::size_t below_weights = 0;
  for (const Weighing& weighing : search.found.layout.weighings) {
    if (weighing.is_sequence()) {
      break;
    }
    rows.push_back(weighing.place.row);
    const Measured& cell = search.job.comparisons[rows.back()].difference_mg;
    const double size = std::abs(cell.value.value_or(0.0));
    const double u = cell.u.value_or(0.0);
    large += is_too_large(search, weighing) ? 1 : 0;
    too_precise += u > 0.0 && u < std::max(2e-11 * weighing.nominal_mg, 1e-5) ? 1 : 0;
    below_weights += factor_from_weights(search, weighing, size, u) > 1.0 ? 1 : 0;
    const double used = search.found.residuals[weighing.first_row].u_mg;
    within_u +=
        size > 0.0 && size < used / 20.0 && search.found.model.unknown_pools.empty() ? 1 : 0;
  }
  const bool is_large = 2 * large > rows.size();
  const bool with_u =
      2 * too_precise > rows.size() || (!rows.empty() && below_weights == rows.size());
  if (!is_large && !with_u && (within_u < 3 || 4 * within_u < 3 * rows.size())) {
    return;
  }
  const double factor = is_large ? 1e-3 : 1e3;
  search.slips.push_back(
      {{"comparisons", rows.front()},
       is_large ? "the differences are far larger than the errors of weights. "
                  "They may be milligrams that are read as grams."
       : with_u ? "the differences and their uncertainties are unusually small for these "
                  "weights. Both may be grams that are read as milligrams."
                : "the differences are far smaller than their uncertainties. They "
                  "may be grams that are read as milligrams.",
       "In that case",
       [rows, factor, scales_u = with_u && !is_large](Job& job) {
         for (const std::size_t row : rows) {
           Measured& cell = job.comparisons[row].difference_mg;
           cell.value = cell.value.value_or(0.0) * factor;
           cell.u = cell.u && scales_u ? Cell(*cell.u * factor) : cell.u;
         }
       },
       "Check the units of the columns 'difference' and 'u difference'."});
}

UnitDoubt doubt_of_unit(const Search& search, std::size_t index) {
  const Weighing& sequence = search.found.layout.weighings[index];
  const Balance& balance = search.found.layout.balances[sequence.balance];
  const std::vector<double> values = indications_of(search.job, sequence);
  const double load = sequence.nominal_mg;
  const auto of_load = [&] { return " for a load of " + to_text(load / 1e3) + " g"; };
  const double step = step_of(values);
  const double usual = median_of(values);
  const auto [lowest, highest] = std::minmax_element(values.begin(), values.end());
  for (const double factor : {1e3, 1e6, 1e-3, 1e-6}) {
    const auto is_load = [&](double value) { return std::abs(value * factor / load - 1.0) < 3e-3; };
    const auto count =
        static_cast<std::size_t>(std::count_if(values.begin(), values.end(), is_load));
    // An untared balance's zero can be such a number by chance, but not to many digits.
    if (4 * count >= 3 * values.size() && *highest > *lowest && step * factor < 2e-4 * load) {
      return {factor, "are about " + to_match(usual, usual, 4) + " mg" + of_load()};
    }
  }
  if (step == 0.0) {
    return {};
  }

  const SequenceScatter& scatter = search.found.model.scatter[index];
  const double deviation = scatter.own_deviation_mg;
  const auto in_steps = [&] { return "go in steps of " + significant(step, 1) + " mg"; };
  // Indications that a program calculated may have many digits without having a wrong unit.
  const bool has_few_digits = *highest - *lowest < 1e5 * step;
  const auto is_coarse = [&](double fine) {
    return step > 300.0 * fine && deviation > 100.0 * fine;
  };
  if (const double stated = balance.resolution_mg.value_or(0.0); stated > 0.0) {
    const bool is_fine = has_few_digits && step < stated / 300.0 && deviation < stated / 30.0;
    if (is_fine || is_coarse(stated)) {
      return {is_fine ? 1e3 : 1e-3,
              in_steps() + ", but the balance's resolution is " + to_text(stated) + " mg"};
    }
  }
  if (const double accepted = balance.accepted_reading_deviation_mg.value_or(0.0); accepted > 0.0) {
    const bool is_fine = has_few_digits && deviation > 0.0 && scatter.own_dof >= 2.0 &&
                         std::max(step, deviation) < accepted / 200.0;
    if (is_fine || is_coarse(accepted / 3.0)) {
      return {is_fine ? 1e3 : 1e-3, "scatter by " + significant(deviation) +
                                        " mg, but the balance's accepted deviation is " +
                                        to_text(accepted) + " mg"};
    }
  }
  // The best comparators repeat to about one part in 10¹⁰, and to 0.05 µg at the smallest loads.
  // Above 10 kg, they repeat to about 0.1 mg.
  const double finest = std::max(5e-11 * load, load > 1.1e7 ? 0.03 : 0.0);
  if (has_few_digits && step < std::max(finest, 2e-5) && deviation < std::max(finest, 5e-5)) {
    return {1e3, in_steps() + of_load() + ", which no balance can resolve"};
  }
  if (is_too_large(search, sequence) && !search.is_explained[index]) {
    const double difference = search.found.residuals[sequence.first_row].observed_mg;
    return {1e-3, "give a difference of " + significant(difference, 3) + " mg" + of_load()};
  }
  return {};
}

// This sign is the weakest, so it counts only if every sequence of the job shows it.
UnitDoubt doubt_from_weights(const Search& search) {
  const Layout& layout = search.found.layout;
  UnitDoubt doubt;
  for (std::size_t index = 0; index < layout.weighings.size(); ++index) {
    const Weighing& sequence = layout.weighings[index];
    if (!sequence.is_sequence()) {
      continue;
    }
    const Balance& balance = layout.balances[sequence.balance];
    if (balance.resolution_mg || balance.accepted_reading_deviation_mg ||
        search.is_explained[index]) {
      return {};
    }
    const std::vector<double> values = indications_of(search.job, sequence);
    const auto [lowest, highest] = std::minmax_element(values.begin(), values.end());
    const double range = *highest - *lowest;
    const double step = step_of(values);
    const double factor =
        factor_from_weights(search, sequence, range,
                            std::max(step, search.found.model.scatter[index].own_deviation_mg));
    // A balance that shows the whole load confirms the unit.
    const bool shows_load = std::abs(*lowest / sequence.nominal_mg - 1.0) < 0.01;
    if (factor == 1.0 || shows_load || (doubt.factor != 1.0 && factor != doubt.factor)) {
      return {};
    }
    if (doubt.factor == 1.0) {
      doubt = {factor, "differ by up to " + significant(range, 3) +
                           " mg, although one of its weights has u = " +
                           significant(least_u_of(search, sequence)) + " mg"};
    }
  }
  return doubt;
}

}  // namespace

void find_wrong_units(Search& search) {
  find_unit_of_comparisons(search);
  const std::vector<Weighing>& weighings = search.found.layout.weighings;
  // For each factor: the reason of the first sequence, and all that share the factor.
  std::map<double, std::pair<std::string, std::vector<const Weighing*>>> doubts;
  const UnitDoubt of_all = doubt_from_weights(search);
  for (std::size_t index = 0; index < weighings.size(); ++index) {
    // A double substitution takes its scale from the sensitivity weight, so any unit serves.
    if (!weighings[index].is_sequence() || weighings[index].cycle == Cycle::double_substitution) {
      continue;
    }
    const UnitDoubt own = doubt_of_unit(search, index);
    if (const UnitDoubt& doubt = own.factor != 1.0 ? own : of_all; doubt.factor != 1.0) {
      auto& [reason, sequences] = doubts[doubt.factor];
      reason = sequences.empty() ? doubt.reason : reason;
      sequences.push_back(&weighings[index]);
    }
  }
  for (const auto& entry : doubts) {
    const double factor = entry.first;
    const std::vector<const Weighing*>& sequences = entry.second.second;
    const std::size_t others = sequences.size() - 1;
    const std::string times = factor > 1e4 || factor < 1e-4 ? "a million" : "1000";
    const std::string example =
        factor > 1e4 ? "kilograms are read as milligrams"
                     : (factor > 1.0 ? "grams are read as milligrams"
                                     : (factor > 1e-4 ? "milligrams are read as grams"
                                                      : "milligrams are read as kilograms"));
    // In a wrong unit many readings miss the accepted deviation, and they would hide their cause.
    // The doubt of a single sequence may itself come from a mistyped reading.
    std::vector<bool> is_doubted(search.job.readings.size(), false);
    for (const Weighing* sequence : sequences) {
      for (const std::size_t row : sequence->readings) {
        is_doubted[row] = others > 0;
      }
    }
    const auto follows = [&](const Slip& slip) {
      return slip.place.table == "readings" && is_doubted[slip.place.row];
    };
    search.slips.erase(std::remove_if(search.slips.begin(), search.slips.end(), follows),
                       search.slips.end());
    std::string finding = "the indications of " + subject_of(*sequences.front());
    finding += " " + entry.second.first;
    finding += ". They seem to be " + times;
    finding += factor > 1.0 ? " times too small" : " times too large";
    finding += ", as when " + example;
    finding += '.';
    if (others > 0) {
      finding += " The same holds for " + std::to_string(others);
      finding += others == 1 ? " more sequence." : " more sequences.";
    }
    search.slips.insert(search.slips.begin(),
                        {sequences.front()->place, finding, "In that case",
                         [sequences, factor](Job& job) {
                           for (const Weighing* sequence : sequences) {
                             for (const std::size_t row : sequence->readings) {
                               job.readings[row].indication_mg *= factor;
                             }
                           }
                         },
                         "Check the units of the columns 'indication' and 'nominal'."});
  }
}

}  // namespace masscal::slips
