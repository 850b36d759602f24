// A sensor's dropout, or a mistyped value, in the air that readings and comparisons state
// themselves. A climate log is checked where it is applied, in mass/climate_log.cpp.
//
// Each value is held against the median of the eleven around it: in its own sequence if that has
// three or more, and else among the weighings of the job, which may be of different days. It must
// differ by twelve times their median deviation, so air that is varied on purpose is not reported.
// An exact 0 among values far from 0 is always a dropout. A humidity of 0 in every row may be dry
// gas, so it is reported only if it matters.
#include <algorithm>
#include <array>
#include <cmath>

#include "slips/search.hpp"

namespace masscal::slips {
namespace sensors {
namespace {

struct Sensor {
  const char* name;
  const char* unit;
  Measured Climate::* member;
  double typical;
  double far_from_zero;
  // Within a sequence, a fifth of this is reported if it matters, and all of it always.
  double in_minutes;
  // Between weighings, `in_minutes` is reported if it matters, and this always.
  double in_days;
};

constexpr std::array<Sensor, 6> all{{
    {"temperature", "°C", &Climate::temperature_c, 20, 10, 2, 8},
    {"pressure", "Pa", &Climate::pressure_pa, 1e5, HUGE_VAL, 500, 6000},
    {"humidity", "%", &Climate::humidity_percent, 45, 5, 15, 35},
    {"dew point", "°C", &Climate::dew_point_c, 10, 5, 5, 15},
    {"air density", "kg/m3", &Climate::air_density_kg_m3, 1.2, HUGE_VAL, 0.01, 0.08},
    {"co2", "ppm", &Climate::co2_ppm, 400, 100, 2000, 5000},
}};

struct Value {
  bool is_reading = false;
  std::size_t row = 0;
  double value = 0.0;
  double expected = 0.0;
  bool is_gross = false;
  bool is_alone = false;  // no row has a measured value, so `expected` is a typical one
};

void find_odd(const std::vector<Value>& values, double slight, double gross,
              std::vector<Value>& odd) {
  constexpr std::size_t window = 11;
  const auto is_step = [&](const Value& one, const Value& next) {
    return std::abs(next.value - one.value) > slight;
  };
  if (values.size() < 3 ||
      std::adjacent_find(values.begin(), values.end(), is_step) == values.end()) {
    return;
  }
  const std::size_t count = std::min(window, values.size());
  std::vector<double> near(count);
  for (std::size_t at = 0; at < values.size(); ++at) {
    const std::size_t first = std::min(at - std::min(at, window / 2), values.size() - count);
    for (std::size_t other = 0; other < count; ++other) {
      near[other] = values[first + other].value;
    }
    const double expected = median_of(near);
    const double miss = std::abs(values[at].value - expected);
    if (miss <= slight) {
      continue;
    }
    std::size_t far = 0;
    for (double& value : near) {
      value = std::abs(value - expected);
      far += value > miss / 4.0 ? 1 : 0;
    }
    // Values that go back and forth between two levels are two kinds of air.
    if (miss > 12.0 * median_of(near) && (far == 1 || 3 * far < count)) {
      odd.push_back(values[at]);
      odd.back().expected = expected;
      odd.back().is_gross = miss > gross;
    }
  }
}

std::vector<Value> odd_values(const Search& search, const Sensor& sensor) {
  std::vector<std::vector<Value>> lists(1);  // the first is that of the job
  std::vector<double> not_zero;
  std::vector<std::pair<Value, Value>> disagreeing;
  for (const Weighing& weighing : search.found.layout.weighings) {
    std::vector<Value> own;
    const auto take = [&](const Climate& air, std::size_t row) {
      const Cell& cell = (air.*sensor.member).value;
      // An air density of 0 stands for a vacuum, or for a difference that is already corrected.
      if (cell && (*cell != 0.0 || std::isfinite(sensor.far_from_zero))) {
        own.push_back({weighing.is_sequence(), row, *cell});
        if (*cell != 0.0) {
          not_zero.push_back(*cell);
        }
      }
    };
    for (const std::size_t row : weighing.readings) {
      take(search.job.readings[row].climate, row);
    }
    if (!weighing.is_sequence()) {
      take(search.job.comparisons[weighing.place.row].climate, weighing.place.row);
    }
    if (own.size() == 2 && std::abs(own[1].value - own[0].value) > sensor.in_minutes) {
      disagreeing.emplace_back(own[0], own[1]);
    }
    if (own.size() >= 3) {
      lists.push_back(std::move(own));
    } else {
      lists.front().insert(lists.front().end(), own.begin(), own.end());
    }
  }
  std::vector<Value> odd;
  if (not_zero.empty()) {
    for (const std::vector<Value>& list : lists) {
      for (std::size_t at = 0; sensor.member == &Climate::humidity_percent && at < list.size();
           ++at) {
        odd.push_back({list[at].is_reading, list[at].row, 0.0, sensor.typical, false, true});
      }
    }
    return odd;
  }
  const double usual = median_of(std::move(not_zero));
  for (std::vector<Value>& list : lists) {
    if (usual > sensor.far_from_zero) {
      const auto is_measured = [](const Value& one) { return one.value != 0.0; };
      const auto first = std::find_if(list.begin(), list.end(), is_measured);
      double last = first == list.end() ? usual : first->value;
      for (const Value& one : list) {
        if (is_measured(one)) {
          last = one.value;
        } else if (last > sensor.far_from_zero) {
          odd.push_back({one.is_reading, one.row, 0.0, last, true});
        }
      }
      list.erase(std::remove_if(list.begin(), list.end(), std::not_fn(is_measured)), list.end());
    }
    const bool is_of_job = &list == &lists.front();
    find_odd(list, sensor.in_minutes / (is_of_job ? 1.0 : 5.0),
             is_of_job ? sensor.in_days : sensor.in_minutes, odd);
  }
  // Of the two values of one sequence, the less typical is blamed if nothing else tells.
  if (odd.empty() && !disagreeing.empty()) {
    auto [one, other] = disagreeing.front();
    if (std::abs(one.value - sensor.typical) < std::abs(other.value - sensor.typical)) {
      std::swap(one, other);
    }
    odd.push_back({true, one.row, one.value, other.value, false});
  }
  return odd;
}

}  // namespace
}  // namespace sensors

void find_odd_air(Search& search) {
  for (const sensors::Sensor& sensor : sensors::all) {
    std::vector<sensors::Value> odd = sensors::odd_values(search, sensor);
    if (odd.empty()) {
      continue;
    }
    std::stable_partition(odd.begin(), odd.end(),
                          [](const sensors::Value& one) { return one.is_gross; });
    const sensors::Value first = odd.front();
    const auto shown = [&](double value) {
      return sensor.member == &Climate::pressure_pa ? to_text(value / 100.0) + " hPa"
                                                    : to_text(value) + " " + sensor.unit;
    };
    const std::size_t others = odd.size() - 1;
    Slip slip{{first.is_reading ? "readings" : "comparisons", first.row},
              std::string("the ") + sensor.name + " of " + shown(first.value) +
                  (first.value == 0.0 ? " looks like a dropout of the sensor"
                                      : " may be mistyped, or a dropout of the sensor")};
    if (first.is_alone) {
      slip.finding += ", and no row has another value.";
      slip.condition = "With " + shown(first.expected);
      slip.advice = "Unless the air was dry, give the humidity of the room.";
    } else {
      slip.finding += ": the rows beside it have " + shown(first.expected) + ".";
      slip.finding += others == 0 ? ""
                                  : " The same holds for " + std::to_string(others) +
                                        (others == 1 ? " more row." : " more rows.");
      slip.condition = others == 0 ? "With that value" : "With the values beside them";
      slip.advice = "Correct the cell, or write a reason in the row's column 'excluded'.";
    }
    slip.change = [odd = std::move(odd), member = sensor.member](Job& job) {
      for (const sensors::Value& one : odd) {
        Climate& air =
            one.is_reading ? job.readings[one.row].climate : job.comparisons[one.row].climate;
        (air.*member).value = one.expected;
      }
    };
    slip.must_matter = !first.is_gross;
    search.slips.push_back(std::move(slip));
  }
}

}  // namespace masscal::slips
