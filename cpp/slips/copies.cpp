// Rows that were pasted twice, which makes the uncertainties too small.
//
// Rounded data can repeat by chance. Two values with the deviation s, rounded to steps of d, are
// equal with a probability of at most d/(2 √π s). A repeat is reported if that probability, taken
// over all its values and all the places where it could have occurred, is below the level. So the
// readings of a coarse balance, which are all alike anyway, are never reported.
#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>
#include <tuple>

#include "slips/indications.hpp"
#include "slips/search.hpp"

namespace masscal::slips {
namespace copies {
namespace {

constexpr double level = 0.001;
const char* const advice = "Remove the copy, or write a reason in its column 'excluded'.";

double chance_of_equal(double step, double deviation) {
  return deviation > 0.0 ? std::min(std::max(step, 1e-6 * deviation) / (3.545 * deviation), 1.0)
                         : 1.0;
}

// The probability that `count` readings of this sequence repeat earlier ones.
double chance_of_repeat(const Search& search, std::size_t index, const Indications& data,
                        std::size_t count, bool has_slips) {
  const SequenceScatter& scatter = search.found.model.scatter[index];
  // Another slip may have raised the deviation that the sequence shares with others.
  const bool knows_own = scatter.own_dof >= 3.0 ||
                         (scatter.own_dof > 0.0 && (scatter.own_deviation_mg == 0.0 || has_slips));
  const double deviation = knows_own ? std::min(scatter.own_deviation_mg, scatter.used_deviation_mg)
                                     : scatter.used_deviation_mg;
  const double step =
      resolution_of(search.found.layout.balances[data.sequence->balance], data.values_mg);
  // Rounding alone can give a variance of d²/4, in the same pattern each time.
  const double noise = std::sqrt(std::max(deviation * deviation - step * step / 4.0, 0.0));
  const std::size_t zeros = data.is_tared ? count * data.cycles.size() / data.values_mg.size() : 1;
  return std::pow(chance_of_equal(step, noise), static_cast<double>(count - zeros));
}

// The least p for which every value equals the one p places before it (Knuth, Morris and Pratt).
std::size_t period_of(const std::vector<double>& values) {
  std::vector<std::size_t> border(values.size(), 0);
  for (std::size_t at = 1, length = 0; at < values.size(); ++at) {
    while (length > 0 && values[at] != values[length]) {
      length = border[length - 1];
    }
    length += values[at] == values[length] ? 1 : 0;
    border[at] = length;
  }
  return values.size() - border.back();
}

// The end of a sequence that repeats its beginning, or else the longest run of cycles that repeats
// the run just before it, for runs of up to eight cycles. It returns the copy and how far back its
// original is.
std::pair<Stretch, std::size_t> repeat_within(const Indications& data) {
  const std::vector<double>& values = data.values_mg;
  if (const std::size_t period = period_of(values); 2 * period <= values.size()) {
    return {{period, values.size() - 1}, period};
  }
  const auto from = [&](std::size_t at) { return values.begin() + static_cast<Index>(at); };
  for (std::size_t run = std::min<std::size_t>(8, data.cycles.size() / 2); run > 0; --run) {
    for (std::size_t at = run; at + run <= data.cycles.size(); ++at) {
      const Stretch copy{data.cycles[at].first, data.cycles[at + run - 1].second};
      const std::size_t original = data.cycles[at - run].first;
      if (std::equal(from(original), from(copy.first), from(copy.first), from(copy.second + 1))) {
        return {copy, copy.first - original};
      }
    }
  }
  return {};
}

void find_in_readings(Search& search) {
  const std::vector<Weighing>& weighings = search.found.layout.weighings;
  const auto count = static_cast<double>(
      std::count_if(weighings.begin(), weighings.end(), std::mem_fn(&Weighing::is_sequence)));
  std::map<std::vector<Members>, double> with_loads;
  double pairs_alike = 0.0;
  for (const Weighing& weighing : weighings) {
    pairs_alike += weighing.is_sequence() ? with_loads[weighing.loads]++ : 0.0;
  }
  const bool has_slips = !search.slips.empty();
  std::map<std::vector<double>, const Weighing*> seen;
  for (std::size_t index = 0; index < weighings.size(); ++index) {
    const Weighing& sequence = weighings[index];
    // A slip raises the scatter, and readings that are all alike would then seem to be copies.
    if (!sequence.is_sequence() || search.is_explained[index]) {
      continue;
    }
    const Indications data(search.job, sequence);
    const auto [entry, is_new] = seen.emplace(data.values_mg, &sequence);
    if (!is_new) {
      const Weighing& original = *entry->second;
      const bool has_same_loads = original.loads == sequence.loads;
      // Other loads would also need the same difference by chance.
      const double pairs = has_same_loads ? pairs_alike : std::max(count * count / 20.0, 1.0);
      if (pairs * chance_of_repeat(search, index, data, data.values_mg.size(), has_slips) < level) {
        search.slips.push_back({sequence.place,
                                "the sequences " + in_quotes(original.name) + " and " +
                                    in_quotes(sequence.name) + " have the same readings" +
                                    (has_same_loads ? "" : ", although their loads differ") +
                                    ". One of them may have been pasted twice.",
                                "Without " + in_quotes(sequence.name),
                                without_readings(sequence.readings), advice});
      }
    } else if (const auto [copy, back] = repeat_within(data); back > 0) {
      const std::size_t length = copy.second - copy.first + 1;
      const double places =
          static_cast<double>(search.job.readings.size()) / static_cast<double>(length);
      if (places * chance_of_repeat(search, index, data, length, has_slips) < level) {
        const auto first = sequence.readings.begin() + static_cast<Index>(copy.first);
        // The drift begins again with the copy, which looks like a jump of the zero.
        const auto is_here = [&](const Slip& slip) {
          return slip.must_matter && slip.place.row == *first;
        };
        search.slips.erase(std::remove_if(search.slips.begin(), search.slips.end(), is_here),
                           search.slips.end());
        search.slips.push_back({{"readings", *first},
                                "from this row on, " + std::to_string(length) + " readings of " +
                                    subject_of(sequence) + " are the same readings as " +
                                    std::to_string(back) +
                                    " rows earlier. They may have been pasted twice.",
                                "Without them",
                                without_readings({first, first + static_cast<Index>(length)}),
                                advice});
      }
    }
  }
}

void find_in_comparisons(Search& search) {
  const Layout& layout = search.found.layout;
  using Circumstances = std::array<Cell, 5>;
  std::vector<double> differences{0.0};
  std::vector<Circumstances> circumstances;
  for (std::size_t at = 0; at < layout.weighings.size() && !layout.weighings[at].is_sequence();
       ++at) {
    const Comparison& row = search.job.comparisons[layout.weighings[at].place.row];
    differences.push_back(row.difference_mg.value.value_or(0.0));
    circumstances.push_back({row.time_s, row.climate.air_density_kg_m3.value,
                             row.climate.pressure_pa.value, row.climate.temperature_c.value,
                             row.difference_mg.u});
  }
  const double step = step_of(differences);
  // Where most rows have a time, an air or a u of their own, those would have to be equal too.
  const std::size_t distinct =
      std::set<Circumstances>(circumstances.begin(), circumstances.end()).size();
  const double of_circumstances =
      distinct > 2 && 4 * distinct >= 3 * circumstances.size() ? 0.1 : 1.0;
  std::map<std::vector<Members>, double> with_loads;
  std::map<std::tuple<std::vector<Members>, std::size_t, double, Circumstances>, const Weighing*>
      seen;
  std::vector<std::size_t> rows;
  std::pair<const Weighing*, const Weighing*> first;  // an original and its copy
  double repeats = 0.0;
  double log_chance = 0.0;
  for (std::size_t at = 0; at < circumstances.size(); ++at) {
    const Weighing& weighing = layout.weighings[at];
    const double earlier = with_loads[weighing.loads]++;
    repeats += earlier > 0.0 ? 1.0 : 0.0;
    const auto [entry, is_new] = seen.emplace(
        std::tuple(weighing.loads, weighing.balance, differences[at + 1], circumstances[at]),
        &weighing);
    if (is_new) {
      continue;
    }
    const double resolution =
        std::max(step, layout.balances[weighing.balance].resolution_mg.value_or(0.0));
    const double u = search.found.residuals[weighing.first_row].u_mg;
    log_chance +=
        std::log(of_circumstances * std::min(earlier * chance_of_equal(resolution, u), 1.0));
    first = rows.empty() ? std::pair(entry->second, &weighing) : first;
    rows.push_back(weighing.place.row);
  }
  // Any of the repeated comparisons could have been the equal ones.
  for (std::size_t at = 0; at < rows.size(); ++at) {
    log_chance += std::log((repeats - static_cast<double>(at)) / static_cast<double>(at + 1));
  }
  // A single row has few digits, and at the usual level its copy would never be found.
  constexpr double level_of_one_row = 0.015;
  if (rows.empty() || log_chance > std::log(rows.size() == 1 ? level_of_one_row : level)) {
    return;
  }
  const std::size_t others = rows.size() - 1;
  search.slips.push_back(
      {first.second->place,
       "this row repeats " + subject_of(*first.first) +
           " to the last digit, so it may have been pasted twice." +
           (others == 0 ? ""
                        : " " + std::to_string(others) +
                              (others == 1 ? " more row repeats" : " more rows repeat") +
                              " an earlier one."),
       others == 0 ? "Without it" : "Without them", without_comparisons(rows), advice});
}

}  // namespace
}  // namespace copies

void find_copies(Search& search) {
  copies::find_in_readings(search);
  copies::find_in_comparisons(search);
}

}  // namespace masscal::slips
