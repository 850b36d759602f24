// Readings that do not fit the others of their sequence.
//
// Each possible slip is a further column for the fit of the loads and the drift: one reading, two
// neighbours in each other's place, two neighbours without their sign, a cycle with its loads
// exchanged, or a jump of the zero. The one that lowers the sum of squares most is the suspect. Up
// to three are taken in turn, so that one does not hide another.
//
// The suspect is tested by Student's t against a variance that it has no part in. That is the
// scatter of the rest of its stretch; the same pooled with the other sequences of its balance and
// load; the same pooled with the neighbouring loads too; and the balance's accepted deviation. No
// variance is taken as less than that of the stretch's rest, so a sequence that is merely noisy is
// left to the F test. An error of two scale intervals or less is never reported.
#include <algorithm>
#include <cmath>
#include <map>

#include "assess/wording.hpp"
#include "masscal/distributions.hpp"
#include "slips/indications.hpp"
#include "slips/search.hpp"

namespace masscal::slips {
namespace outliers {
namespace {

constexpr double level = 0.008;  // of each of the four tests, for all readings of the job together
// A real balance has more large errors than the normal distribution. An error below so many
// deviations, or scale intervals, is reported only if it matters.
constexpr double clear = 6.0;
constexpr std::size_t most_in_stretch = 3;

enum class Kind : std::uint8_t { reading, exchange, signs, cycle, zero };

struct Suspect {
  Kind kind = Kind::reading;
  Stretch readings;
  GrowingFit::Gain gain;
};

// The best suspect comes first, and then those that explain the readings about as well.
struct Round {
  std::vector<Suspect> suspects;
  Residuals rest;
};

struct Part {
  std::size_t sequence = 0;  // in the list of Indications
  Stretch stretch;
  Residuals whole;
  std::vector<Round> rounds;
  std::size_t proven = 0;  // how many of the rounds are slips
  double variance = 0.0;   // of a reading, as the last proven round was tested

  [[nodiscard]] Residuals sound() const { return proven == 0 ? whole : rounds[proven - 1].rest; }
};

// The sequences of one balance at one load.
struct Pool {
  std::vector<Part> parts;
  double step = 0.0;
  Residuals total;
};
using Pools = std::map<std::pair<std::size_t, float>, Pool>;

void fill_entries(const Indications& data, Kind kind, Stretch readings,
                  std::vector<double>& entries) {
  const std::vector<std::size_t>& load = data.sequence->load_of_reading;
  entries.assign(readings.second - readings.first + 1, 1.0);
  for (std::size_t at = 1; (kind == Kind::exchange || kind == Kind::cycle) && at < entries.size();
       ++at) {
    entries[at] = load[readings.first + at] == load[readings.first] ? 1.0 : -1.0;
  }
}

// A slip of several readings is considered only if its error has the size that it would cause.
bool has_its_size(const Indications& data, const Suspect& suspect) {
  const double* value = &data.values_mg[suspect.readings.first];
  double expected = value[0] + value[suspect.kind == Kind::signs ? 1 : 0];
  if (suspect.kind == Kind::exchange) {
    expected = value[0] - value[1];
  } else if (suspect.kind == Kind::cycle) {
    const std::size_t last = suspect.readings.second - suspect.readings.first;
    expected = (value[0] + value[last] - value[1] - value[last - 1]) / 2.0;
  } else if (suspect.kind != Kind::signs) {
    return true;
  }
  return std::abs(suspect.gain.size - expected) < 0.25 * std::abs(expected);
}

std::vector<Suspect> suspects_in(const Indications& data, Stretch stretch, const GrowingFit& fit) {
  std::vector<Suspect> suspects;
  suspects.reserve(2 * (stretch.second - stretch.first));
  std::vector<double> entries;
  const auto consider = [&](Kind kind, Stretch readings) {
    fill_entries(data, kind, readings, entries);
    const Suspect suspect{kind, readings, fit.gain_of(readings.first - stretch.first, entries)};
    if (suspect.gain.fall > 0.0 && has_its_size(data, suspect)) {
      suspects.push_back(suspect);
    }
  };
  const Weighing& sequence = *data.sequence;
  for (std::size_t at = stretch.first; at <= stretch.second; ++at) {
    consider(Kind::reading, {at, at});
  }
  for (std::size_t at = stretch.first; at < stretch.second; ++at) {
    const bool is_same = sequence.load_of_reading[at] == sequence.load_of_reading[at + 1];
    consider(is_same ? Kind::signs : Kind::exchange, {at, at + 1});
  }
  for (auto cycle = data.cycle_at(stretch.first);
       cycle != data.cycles.end() && cycle->first < stretch.second; ++cycle) {
    if (sequence.cycle == Cycle::abba || sequence.cycle == Cycle::aba) {
      consider(Kind::cycle, *cycle);
    }
    if (cycle->first > stretch.first) {
      consider(Kind::zero, {cycle->first, stretch.second});
    }
  }
  return suspects;
}

void add_column(const Indications& data, Stretch stretch, const Suspect& suspect, GrowingFit& fit) {
  std::vector<double> entries;
  fill_entries(data, suspect.kind, suspect.readings, entries);
  entries.insert(entries.begin(), suspect.readings.first - stretch.first, 0.0);
  entries.resize(stretch.second - stretch.first + 1, 0.0);
  fit.add(std::move(entries));
}

Part examine(const Indications& data, std::size_t sequence, Stretch stretch) {
  GrowingFit fit = data.fit(stretch, data.sequence->times);
  Part part{sequence, stretch, fit.left(), {}};
  for (Residuals before = part.whole; before.dof > 0.0 && part.rounds.size() < most_in_stretch;) {
    const std::vector<Suspect> suspects = suspects_in(data, stretch, fit);
    if (suspects.empty()) {
      break;
    }
    // Of equal suspects the first is taken, which is the simplest.
    const Suspect* best = &suspects.front();
    for (const Suspect& suspect : suspects) {
      best = suspect.gain.fall > best->gain.fall * (1.0 + 1e-12) ? &suspect : best;
    }
    add_column(data, stretch, *best, fit);
    Round round{{*best}, fit.left()};
    const double margin =
        4.0 * round.rest.squares / std::max(round.rest.dof, 1.0) + 1e-12 * best->gain.fall;
    for (const Suspect& suspect : suspects) {
      const bool overlaps = suspect.readings.first <= best->readings.second &&
                            best->readings.first <= suspect.readings.second;
      if (!overlaps && suspect.kind == best->kind &&
          suspect.gain.fall >= best->gain.fall - margin) {
        round.suspects.push_back(suspect);
      }
    }
    const bool may_hide_another = best->gain.fall > 0.25 * before.squares;
    before = round.rest;
    part.rounds.push_back(std::move(round));
    if (!may_hide_another || before.dof < 3.0) {
      break;
    }
  }
  return part;
}

// The scatter at up to three loads on either side. A balance scatters more under a heavier load,
// so that of a lighter one is raised in proportion.
Residuals of_neighbours(const Pools& pools, Pools::const_iterator own) {
  Residuals sum;
  auto other = own;
  for (int steps = 0; steps < 3 && other != pools.begin(); ++steps) {
    --other;
  }
  for (int steps = 0; steps < 7 && other != pools.end(); ++steps, ++other) {
    const double ratio = static_cast<double>(own->first.second / other->first.second);
    if (other != own && other->first.first == own->first.first && ratio < 10.5 && ratio > 0.095) {
      const Residuals& total = other->second.total;
      const double rounding = other->second.step * other->second.step / 12.0 * total.dof;
      sum.squares += std::max(total.squares, rounding) * std::max(ratio * ratio, 1.0);
      sum.dof += total.dof;
    }
  }
  return sum;
}

void test(Part& part, const Pool& pool, Residuals neighbours, const Balance& balance,
          double largest_mg, double readings) {
  const Residuals others{std::max(pool.total.squares - part.sound().squares, 0.0),
                         pool.total.dof - part.sound().dof};
  // Without a step, the last digits of the arithmetic take its place.
  const double step = std::max(pool.step, 1e-12 * largest_mg);
  const double accepted = balance.accepted_reading_deviation_mg.value_or(0.0);
  double chance = level / readings;
  for (std::size_t at = 0; at < part.rounds.size(); ++at) {
    const Residuals& rest = part.rounds[at].rest;
    const Suspect& suspect = part.rounds[at].suspects.front();
    const double least =
        std::max(rest.dof > 0.0 ? rest.squares / rest.dof : 0.0, step * step / 12.0);
    const auto against = [&](double variance, double dof) {
      variance = std::max(variance, least);
      // No limit is below 3, so most suspects need no quantile.
      if (dof > 0.0 && suspect.gain.fall > 9.0 * variance &&
          std::sqrt(suspect.gain.fall / variance) > t_limit(chance, dof)) {
        part.proven = std::max(part.proven, at + 1);
        part.variance = part.proven == at + 1 ? variance : part.variance;
      }
    };
    // A swapped cycle moves its two loads in opposite directions.
    if (std::abs(suspect.gain.size) * (suspect.kind == Kind::cycle ? 2.0 : 1.0) > 2.2 * step) {
      Residuals sum;
      for (const Residuals& more : {rest, others, neighbours}) {
        sum = {sum.squares + more.squares, sum.dof + more.dof};
        if (more.dof > 0.0) {
          against(sum.squares / sum.dof, sum.dof);
        }
      }
      if (accepted > 0.0) {
        against(accepted * accepted, balance.accepted_dof.value_or(HUGE_VAL));
      }
    }
    chance /= static_cast<double>(part.stretch.second - part.stretch.first + 1);
  }
}

// Of suspects that fit equally well, those are dropped that need a far greater drift than another.
std::vector<Suspect> most_likely(const Indications& data, const Part& part, std::size_t round) {
  const std::vector<Suspect>& suspects = part.rounds[round].suspects;
  if (suspects.size() == 1 || round + 1 < part.proven) {
    return {suspects.front()};
  }
  std::vector<double> squares;
  for (const Suspect& suspect : suspects) {
    GrowingFit fit = data.fit(part.stretch, {});
    for (std::size_t before = 0; before < round; ++before) {
      add_column(data, part.stretch, part.rounds[before].suspects.front(), fit);
    }
    add_column(data, part.stretch, suspect, fit);
    squares.push_back(fit.left().squares);
  }
  const double limit =
      4.0 * *std::min_element(squares.begin(), squares.end()) + 25.0 * part.variance;
  std::vector<Suspect> kept;
  for (std::size_t at = 0; at < suspects.size() && kept.size() < 4; ++at) {
    if (squares[at] <= limit) {
      kept.push_back(suspects[at]);
    }
  }
  return kept;
}

// Counted among the rows of the sequence that are used.
std::string numbers_of(Stretch readings) {
  const std::string first = std::to_string(readings.first + 1);
  if (readings.first == readings.second) {
    return "reading " + first;
  }
  return "readings " + first + (readings.second == readings.first + 1 ? " and " : " to ") +
         std::to_string(readings.second + 1);
}

std::string finding_of_reading(const Job& job, const Indications& data, const Suspect& suspect,
                               double deviation) {
  const Weighing& sequence = *data.sequence;
  const std::size_t at = suspect.readings.first;
  const double written = data.values_mg[at];
  const double expected = written - suspect.gain.size;
  std::string hint = likely_typing_error(written, expected, 4.0 * deviation);
  for (std::size_t near = at - std::min<std::size_t>(at, 2);
       hint.empty() && near <= at + 2 && near < data.values_mg.size(); ++near) {
    if (sequence.load_of_reading[near] != sequence.load_of_reading[at] &&
        std::abs(data.values_mg[near] - written) <
            std::min(4.0 * deviation, 0.2 * std::abs(suspect.gain.size))) {
      hint = " It would fit the load " +
             describe(job, sequence.loads[sequence.load_of_reading[near]]) + ".";
    }
  }
  return "this reading does not fit the others of " + subject_of(sequence) + ". It is " +
         to_text(written) + " mg, and they predict " + to_match(expected, deviation, 1) + " mg." +
         hint;
}

Slip slip_of(const Job& job, const Indications& data, const Suspect& suspect, double deviation) {
  const Weighing& sequence = *data.sequence;
  const auto from = sequence.readings.begin() + static_cast<Index>(suspect.readings.first);
  const std::size_t count = suspect.readings.second - suspect.readings.first + 1;
  const std::string of_sequence = " of " + subject_of(sequence);
  Slip slip{{"readings", *from},
            "",
            "Without them",
            without_readings({from, from + static_cast<Index>(count)}),
            "Correct these rows, or write a reason in their column 'excluded'."};
  switch (suspect.kind) {
    case Kind::reading:
      slip.finding = finding_of_reading(job, data, suspect, deviation);
      slip.condition = "Without it";
      slip.advice = "Correct the row, or write a reason in its column 'excluded'.";
      break;
    case Kind::exchange:
      slip.finding = "this reading and the next one" + of_sequence +
                     " seem to be swapped: each fits the load of the other.";
      break;
    case Kind::signs:
      slip.finding = "this reading and the next one" + of_sequence +
                     " would fit the others with the opposite sign.";
      break;
    case Kind::cycle:
      slip.finding = "the loads seem to be swapped in this cycle (" + numbers_of(suspect.readings) +
                     of_sequence +
                     "): its difference has the size of the others, but the opposite sign.";
      slip.condition = "Without that cycle";
      break;
    case Kind::zero:
      slip.finding = "the balance's zero jumps by " + to_match(suspect.gain.size, deviation, 1) +
                     " mg at this reading" + of_sequence + ", and the jump counts as scatter.";
      slip.condition = "Without the jump";
      slip.change = [rows = std::vector(from, sequence.readings.end()),
                     jump = suspect.gain.size](Job& changed) {
        for (const std::size_t row : rows) {
          changed.readings[row].indication_mg -= jump;
        }
      };
      slip.advice = "If the balance was tared here, begin a new sequence at this row.";
      slip.must_matter = true;
      break;
  }
  return slip;
}

void report(Search& search, const Indications& data, const Part& part, double step) {
  for (std::size_t round = 0; round < part.proven; ++round) {
    const std::vector<Suspect> suspects = most_likely(data, part, round);
    for (Suspect suspect : suspects) {
      if (part.proven > 1) {
        // Its size was found while the later slips were still in the fit.
        GrowingFit fit = data.fit(part.stretch, data.sequence->times);
        for (std::size_t other = 0; other < part.proven; ++other) {
          if (other != round) {
            add_column(data, part.stretch, part.rounds[other].suspects.front(), fit);
          }
        }
        std::vector<double> entries;
        fill_entries(data, suspect.kind, suspect.readings, entries);
        suspect.gain = fit.gain_of(suspect.readings.first - part.stretch.first, entries);
      }
      Slip slip = slip_of(search.job, data, suspect, std::sqrt(part.variance));
      slip.must_matter = slip.must_matter ||
                         suspect.gain.fall < clear * clear * std::max(part.variance, step * step);
      std::string rivals;
      for (const Suspect& rival : suspects) {
        if (rival.readings != suspect.readings) {
          rivals += (rivals.empty() ? "" : " or ") + numbers_of(rival.readings);
        }
      }
      slip.finding +=
          rivals.empty() ? "" : " The slip could as well be in " + rivals + " of that sequence.";
      search.slips.push_back(std::move(slip));
    }
  }
}

}  // namespace
}  // namespace outliers

void find_odd_readings(Search& search) {
  const Layout& layout = search.found.layout;
  std::vector<Indications> sequences;
  std::vector<double> largest_mg;
  outliers::Pools pools;
  double readings = 0.0;
  for (std::size_t index = 0; index < layout.weighings.size(); ++index) {
    const Weighing& sequence = layout.weighings[index];
    if (!sequence.is_sequence() || search.is_explained[index]) {
      continue;
    }
    const Indications& data = sequences.emplace_back(search.job, sequence);
    const auto [lowest, highest] =
        std::minmax_element(data.values_mg.begin(), data.values_mg.end());
    largest_mg.push_back(std::max(-*lowest, *highest));
    readings += static_cast<double>(data.values_mg.size());
    outliers::Pool& pool = pools[{sequence.balance, static_cast<float>(sequence.nominal_mg)}];
    const double step = resolution_of(layout.balances[sequence.balance], data.values_mg);
    pool.step = step > 0.0 && (pool.step == 0.0 || step < pool.step) ? step : pool.step;
    for (const Stretch& stretch : data.stretches()) {
      pool.parts.push_back(outliers::examine(data, sequences.size() - 1, stretch));
    }
  }
  // In the second pass the slips of the first no longer count as the scatter of their pools.
  bool is_any = true;
  for (int pass = 0; pass < 2 && is_any; ++pass) {
    for (auto& entry : pools) {
      Residuals& total = entry.second.total = {};
      for (const outliers::Part& part : entry.second.parts) {
        total = {total.squares + part.sound().squares, total.dof + part.sound().dof};
      }
    }
    is_any = false;
    for (auto pool = pools.begin(); pool != pools.end(); ++pool) {
      const Residuals neighbours = outliers::of_neighbours(pools, pool);
      for (outliers::Part& part : pool->second.parts) {
        outliers::test(part, pool->second, neighbours, layout.balances[pool->first.first],
                       largest_mg[part.sequence], readings);
        is_any = is_any || part.proven > 0;
      }
    }
  }
  const auto start = static_cast<Index>(search.slips.size());
  for (const auto& entry : pools) {
    for (const outliers::Part& part : entry.second.parts) {
      const Indications& data = sequences[part.sequence];
      outliers::report(search, data, part, entry.second.step);
      if (part.proven > 1 ||
          (part.proven == 1 && part.rounds[0].suspects[0].kind != outliers::Kind::zero)) {
        search.is_explained[static_cast<std::size_t>(data.sequence - layout.weighings.data())] =
            true;
      }
    }
  }
  std::stable_sort(
      search.slips.begin() + start, search.slips.end(),
      [](const Slip& one, const Slip& other) { return one.place.row < other.place.row; });
}

}  // namespace masscal::slips
