#include "assess/class_conditions.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>
#include <map>

#include "assess/wording.hpp"

namespace masscal {
namespace {

// Calls `use` with each weight of a weighing, and the position of its load.
template <class Use>
void for_each_member(const Weighing& weighing, const Use& use) {
  for (std::size_t load = 0; load < weighing.loads.size(); ++load) {
    for (const std::size_t member : weighing.loads[load]) {
      use(member, load);
    }
  }
}

// For each load of a sequence.
std::vector<double> cycles_of_loads(const Weighing& sequence) {
  std::vector<double> cycles(sequence.loads.size(), 0.0);
  for (const std::size_t load : sequence.load_of_reading) {
    cycles[load] += 1.0;
  }
  const auto readings = static_cast<double>(sequence.readings.size());
  if (sequence.cycle == Cycle::abba || sequence.cycle == Cycle::double_substitution) {
    cycles.assign(2, readings / 4);
  } else if (sequence.cycle == Cycle::aba) {
    cycles.assign(2, readings / 3);
  } else if (sequence.cycle == Cycle::rtr) {
    cycles.assign(2, std::floor((readings - 1) / 2));
  } else {
    // The first load also ends each round.
    cycles[0] = std::min(cycles[0], *std::max_element(cycles.begin() + 1, cycles.end()));
  }
  return cycles;
}

// `chosen` says which weights are of the class.
void assess_cycles(const Job& job, const Layout& layout, AccuracyClass accuracy_class,
                   const std::vector<bool>& chosen, std::vector<Conformity>& verdicts,
                   std::vector<Check>& checks) {
  // Of the cycles that each weight needs. A difference does not say how many cycles it is from.
  std::vector<double> shares(chosen.size(), 0.0);
  std::vector<bool> has_difference(chosen.size(), false);
  for (const Weighing& weighing : layout.weighings) {
    if (!weighing.is_sequence()) {
      for_each_member(weighing,
                      [&](std::size_t weight, std::size_t) { has_difference[weight] = true; });
      continue;
    }
    const std::vector<double> cycles = cycles_of_loads(weighing);
    for_each_member(weighing, [&](std::size_t weight, std::size_t load) {
      shares[weight] += cycles[load] / least_cycles(accuracy_class, weighing.cycle);
    });
  }
  std::vector<std::string> lacking;
  bool is_assessed = false;
  for (std::size_t at = 0; at < chosen.size(); ++at) {
    const bool is_met = shares[at] > 1.0 - 1e-9;
    if (chosen[at] && (is_met || !has_difference[at])) {
      is_assessed = true;
      verdicts[at].cycles_met = is_met;
      if (!is_met) {
        lacking.push_back(job.weights[at].name);
      }
    }
  }
  if (!is_assessed) {
    return;
  }
  const std::string name = name_of(accuracy_class);
  const std::string finding = lacking.empty() ? "The weights with readings have enough."
                                              : "There are fewer for " + some_names(lacking) + ".";
  checks.push_back({"class-cycles", name, static_cast<double>(lacking.size()), 0.0, lacking.empty(),
                    "Class " + name + " asks for at least this number of cycles for each weight: " +
                        std::to_string(least_cycles(accuracy_class, Cycle::abba)) +
                        " of ABBA, or " + std::to_string(least_cycles(accuracy_class, Cycle::aba)) +
                        " of ABA or of a series (OIML R 111-1, table C.3). " + finding,
                    true});
}

struct ClassClimate {
  double kelvin_in_1_h;
  double kelvin_in_12_h;
  double percent_in_4_h;  // 0 if the class has no limit of humidity
};

// For the classes E1 to M1.
constexpr std::array<ClassClimate, 5> class_climates{
    {{0.3, 0.5, 5}, {0.7, 1, 10}, {1.5, 2, 15}, {2, 3.5, 15}, {3, 5, 0}}};

// Pairs of a time in seconds and a value, in the order of time.
using ClimateTrace = std::vector<std::pair<double, double>>;

double largest_change(const ClimateTrace& trace, double hours) {
  double largest = 0.0;
  for (const double sign : {1.0, -1.0}) {
    // The values of the last hours that no later one is below, so the first is the lowest.
    std::deque<std::pair<double, double>> lows;
    for (const auto& [time, value] : trace) {
      while (!lows.empty() && lows.back().second >= sign * value) {
        lows.pop_back();
      }
      lows.emplace_back(time, sign * value);
      while (lows.front().first < time - 3600.0 * hours) {
        lows.pop_front();
      }
      largest = std::max(largest, sign * value - lows.front().second);
    }
  }
  return largest;
}

// The temperature or the humidity during some weighings.
struct ClimateCourse {
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;
  std::vector<ClimateTrace> traces;

  [[nodiscard]] double change_in(double hours) const {
    double largest = 0.0;
    for (const ClimateTrace& trace : traces) {
      largest = std::max(largest, largest_change(trace, hours));
    }
    return largest;
  }
};

// Each balance may stand in a room of its own. If its weighings overlap in time, their times are
// not from one origin, and each weighing is looked at alone.
ClimateCourse course_of(const Job& job, const std::vector<const Weighing*>& weighings,
                        Measured Climate::* quantity) {
  ClimateCourse course;
  std::map<std::size_t, std::vector<ClimateTrace>> of_balances;
  for (const Weighing* weighing : weighings) {
    ClimateTrace trace;
    for (std::size_t at = 0; at < std::max<std::size_t>(weighing->readings.size(), 1); ++at) {
      const Cell& value = (climate_of(job, *weighing, at).*quantity).value;
      const Cell& time = weighing->is_sequence() ? job.readings[weighing->readings[at]].time_s
                                                 : job.comparisons[weighing->place.row].time_s;
      if (value) {
        course.lowest = std::min(course.lowest, *value);
        course.highest = std::max(course.highest, *value);
      }
      if (value && time) {
        trace.emplace_back(*time, *value);
      }
    }
    if (!trace.empty()) {
      std::sort(trace.begin(), trace.end());
      of_balances[weighing->balance].push_back(std::move(trace));
    }
  }
  for (auto& entry : of_balances) {
    std::vector<ClimateTrace>& traces = entry.second;
    std::sort(traces.begin(), traces.end());
    const auto overlap = [](const ClimateTrace& one, const ClimateTrace& next) {
      return next.front().first < one.back().first || next.front().first == one.front().first;
    };
    if (std::adjacent_find(traces.begin(), traces.end(), overlap) != traces.end()) {
      course.traces.insert(course.traces.end(), traces.begin(), traces.end());
      continue;
    }
    ClimateTrace& whole = course.traces.emplace_back();
    for (const ClimateTrace& trace : traces) {
      whole.insert(whole.end(), trace.begin(), trace.end());
    }
  }
  return course;
}

// Empty if the weighings state nothing that the class limits.
std::optional<bool> assess_climate(const Job& job, const std::vector<const Weighing*>& weighings,
                                   AccuracyClass accuracy_class, std::vector<Check>& checks) {
  if (accuracy_class > AccuracyClass::m1) {
    return {};
  }
  const ClassClimate& limits = class_climates.at(static_cast<std::size_t>(accuracy_class));
  bool is_assessed = false;
  int departures = 0;
  std::string details;
  const auto note = [&](bool is_met, const std::string& detail) {
    is_assessed = true;
    if (!is_met) {
      details += (departures++ > 0 ? "; " : "") + detail;
    }
  };
  const auto within = [&](const ClimateCourse& course, const std::string& what, double low,
                          double high, const std::string& unit) {
    if (course.lowest <= course.highest) {
      const double worst = course.lowest < low ? course.lowest : course.highest;
      note(worst >= low && worst <= high, "the " + what + " reached " + with_decimals(worst, 1) +
                                              unit + " (limits " + to_text(low) + " and " +
                                              to_text(high) + unit + ")");
    }
  };
  const auto steady = [&](const ClimateCourse& course, const std::string& what, double hours,
                          double most, const std::string& unit) {
    if (!course.traces.empty()) {
      const double change = course.change_in(hours);
      note(change <= most + 1e-9, "the " + what + " changed by " + significant(change) + unit +
                                      " within " + to_text(hours) + " h (limit " + to_text(most) +
                                      unit + ")");
    }
  };
  const ClimateCourse temperature = course_of(job, weighings, &Climate::temperature_c);
  if (accuracy_class <= AccuracyClass::e2) {
    within(temperature, "temperature", 18, 27, " °C");
  }
  steady(temperature, "temperature", 1, limits.kelvin_in_1_h, " K");
  steady(temperature, "temperature", 12, limits.kelvin_in_12_h, " K");
  if (limits.percent_in_4_h > 0.0) {
    const ClimateCourse humidity = course_of(job, weighings, &Climate::humidity_percent);
    within(humidity, "humidity", 40, 60, " %");
    steady(humidity, "humidity", 4, limits.percent_in_4_h, " %");
  }
  if (!is_assessed) {
    return {};
  }
  const std::string name = name_of(accuracy_class);
  checks.push_back({"class-climate", name, departures, 0.0, departures == 0,
                    std::string("The climate that the job states was ") +
                        (departures == 0 ? "within" : "outside") + " the limits of class " + name +
                        " (OIML R 111-1, C.2.1)" + (departures == 0 ? "" : ": ") + details + ".",
                    true});
  return departures == 0;
}

}  // namespace

int least_cycles(AccuracyClass accuracy_class, Cycle cycle) {
  const bool is_abba = cycle == Cycle::abba || cycle == Cycle::double_substitution;
  switch (accuracy_class) {
    case AccuracyClass::e1:
      return is_abba ? 3 : 5;
    case AccuracyClass::e2:
      return is_abba ? 2 : 3;
    case AccuracyClass::f1:
      return is_abba ? 1 : 2;
    default:
      return 1;
  }
}

void assess_class_conditions(const Job& job, const Layout& layout,
                             std::vector<Conformity>& verdicts, std::vector<Check>& checks) {
  std::map<AccuracyClass, std::vector<bool>> classes;
  for (std::size_t at = 0; at < verdicts.size(); ++at) {
    const Conformity& verdict = verdicts[at];
    if (job.weights[at].role == Role::unknown && verdict.accuracy_class && verdict.outcome) {
      classes.try_emplace(*verdict.accuracy_class, verdicts.size(), false).first->second[at] = true;
    }
  }
  for (const auto& entry : classes) {
    const std::vector<bool>& chosen = entry.second;
    assess_cycles(job, layout, entry.first, chosen, verdicts, checks);
    std::vector<const Weighing*> weighings;
    for (const Weighing& weighing : layout.weighings) {
      bool takes_part = false;
      for_each_member(weighing, [&](std::size_t weight, std::size_t) {
        takes_part = takes_part || chosen[weight];
      });
      if (takes_part) {
        weighings.push_back(&weighing);
      }
    }
    const std::optional<bool> is_met = assess_climate(job, weighings, entry.first, checks);
    for (std::size_t at = 0; at < verdicts.size(); ++at) {
      if (chosen[at]) {
        verdicts[at].climate_met = is_met;
      }
    }
  }
}

}  // namespace masscal
