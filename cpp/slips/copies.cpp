// Rows that were pasted twice, which makes the uncertainties too small.
//
// Rounded data can repeat by chance. Two values with the deviation s, rounded to steps of d, are
// equal with a probability of at most d/(2 √π s). A repeat is reported if that probability, taken
// over all its values and all the places where it could have occurred, is below the level. So the
// readings of a coarse balance, which are all alike anyway, are reported only if their clock times
// are repeated too.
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
// For one row, or one sequence with the same loads. It may have so few digits that its copy would
// never be found at the usual level.
constexpr double level_of_one = 0.015;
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
  // The rounding of a drift adds a variance of d²/12, in the same pattern each time.
  const double noise = std::sqrt(std::max(deviation * deviation - step * step / 12.0, 0.0));
  const std::size_t zeros = data.is_tared ? count * data.cycles.size() / data.values_mg.size()
                                          : (data.values_mg.front() == 0.0 ? 1 : 0);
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

// Whether two sequences were stamped with the same times by a running clock. Times that begin anew
// with each sequence are equal anyway; they are evenly spaced, and most sequences share their
// start.
bool share_a_clock(const Job& job, const Weighing& one, const Weighing& other, bool starts_differ) {
  const Cell& start = job.readings[one.readings.front()].time_s;
  if (!start || start != job.readings[other.readings.front()].time_s || one.times != other.times ||
      one.balance != other.balance) {
    return false;
  }
  std::set<double> steps;
  for (std::size_t at = 1; at < one.times.size(); ++at) {
    steps.insert(std::round(one.times[at] - one.times[at - 1]));
  }
  return starts_differ || steps.size() > 2;
}

using Seen = std::map<std::vector<double>, std::size_t>;  // indications, and their weighing

// An earlier sequence whose indications are these, or begin with them, or are their beginning.
Seen::const_iterator original_of(const Seen& seen, const std::vector<double>& values) {
  const auto begins_alike = [&](Seen::const_iterator entry) {
    const auto count = static_cast<Index>(std::min(values.size(), entry->first.size()));
    return std::equal(values.begin(), values.begin() + count, entry->first.begin());
  };
  const auto next = seen.lower_bound(values);
  if (next != seen.end() && begins_alike(next)) {
    return next;
  }
  return next != seen.begin() && begins_alike(std::prev(next)) ? std::prev(next) : seen.end();
}

Slip slip_of_copy(const Weighing& original, const Weighing& copy, bool has_same_times) {
  const std::size_t length = std::min(original.readings.size(), copy.readings.size());
  const bool is_whole = original.readings.size() == copy.readings.size();
  const auto first = copy.readings.begin();
  return {copy.place,
          "the sequences " + in_quotes(original.name) + " and " + in_quotes(copy.name) +
              (is_whole ? " have the same readings"
                        : " begin with the same " + std::to_string(length) + " readings") +
              (has_same_times ? " at the same times" : "") +
              (original.loads == copy.loads ? "" : ", although their loads differ") +
              ". One of them may have been pasted twice.",
          (is_whole ? "Without " : "Without those of ") + in_quotes(copy.name),
          without_readings({first, first + static_cast<Index>(length)}), advice};
}

void find_in_readings(Search& search) {
  const std::vector<Weighing>& weighings = search.found.layout.weighings;
  const auto count = static_cast<double>(
      std::count_if(weighings.begin(), weighings.end(), std::mem_fn(&Weighing::is_sequence)));
  std::map<std::vector<Members>, double> with_loads;
  std::set<Cell> starts;
  double pairs_alike = 0.0;
  for (const Weighing& weighing : weighings) {
    if (weighing.is_sequence()) {
      pairs_alike += with_loads[weighing.loads]++;
      starts.insert(search.job.readings[weighing.readings.front()].time_s);
    }
  }
  const bool starts_differ = 2.0 * static_cast<double>(starts.size()) > count;
  const bool has_slips = !search.slips.empty();
  Seen seen;
  for (std::size_t index = 0; index < weighings.size(); ++index) {
    const Weighing& sequence = weighings[index];
    // A slip raises the scatter, and readings that are all alike would then seem to be copies.
    if (!sequence.is_sequence() || search.is_explained[index]) {
      continue;
    }
    const Indications data(search.job, sequence);
    bool is_copy = false;
    if (const auto entry = original_of(seen, data.values_mg); entry != seen.end()) {
      const Weighing& original = weighings[entry->second];
      const std::size_t length = std::min(entry->first.size(), data.values_mg.size());
      const double chance = chance_of_repeat(search, index, data, length, has_slips);
      const bool has_same_times = share_a_clock(search.job, original, sequence, starts_differ);
      // Other loads would also need the same difference by chance.
      is_copy = has_same_times || (original.loads == sequence.loads
                                       ? pairs_alike * chance < level_of_one
                                       : std::max(count * count / 20.0, 1.0) * chance < level);
      if (is_copy) {
        search.slips.push_back(slip_of_copy(original, sequence, has_same_times));
      }
    }
    // The latest is kept, because a copy usually follows its original.
    seen[data.values_mg] = index;
    if (const auto [copy, back] = repeat_within(data); back > 0 && !is_copy) {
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
  if (rows.empty() || log_chance > std::log(rows.size() == 1 ? level_of_one : level)) {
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
