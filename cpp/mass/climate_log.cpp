#include "mass/climate_log.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <map>

#include "mass/validate.hpp"

namespace masscal {
namespace logged {
namespace {

struct AirQuantity {
  const char* name;
  const char* unit;
  Measured Climate::* member;
  // Beyond these, a value is a logger's code for "no measurement", such as −999.
  double lowest;
  double highest;
  // An exact 0 is such a code too, if the log's usual value is above this.
  double far_from_zero;
  // The air of a room does not leave both neighbouring records by this much and come back.
  double spike;
};

constexpr AirQuantity density{"air density", "kg/m3", &Climate::air_density_kg_m3, 0, 15,
                              0.1,           0.01};
constexpr AirQuantity temperature{"temperature", "°C", &Climate::temperature_c, -39, 84, 10, 2};
constexpr AirQuantity pressure{"pressure", "Pa", &Climate::pressure_pa, 0, 1e6, 0, 500};
constexpr AirQuantity humidity{"humidity", "%", &Climate::humidity_percent, 0, 100, 5, 15};
constexpr AirQuantity dew_point{"dew point", "°C", &Climate::dew_point_c, -98, 84, 5, 5};
constexpr AirQuantity co2{"co2", "ppm", &Climate::co2_ppm, 0, 1e5, 100, 2000};

// A gap is long if it exceeds two hours, or half an hour and five of the log's usual steps.
constexpr double long_gap_s = 7200.0;
constexpr double noticeable_gap_s = 1800.0;
constexpr double steps_in_long_gap = 5.0;
// Each error that several weighings share widens the fit. Beyond so many for one quantity,
// neighbouring intervals share one error.
constexpr std::size_t most_shared_errors = 64;

struct Point {
  double time;
  double value;
  double u;
  std::size_t row;
};

double lower_median(std::vector<double> values) {
  if (values.empty()) {
    return 0.0;
  }
  const auto middle = values.begin() + static_cast<std::ptrdiff_t>((values.size() - 1) / 2);
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

std::string duration(double seconds) {
  const auto rounded = [](double value) { return to_text(std::round(10.0 * value) / 10.0); };
  if (seconds < 60.0) {
    return rounded(seconds) + " s";
  }
  if (seconds < 7200.0) {
    return rounded(seconds / 60.0) + " min";
  }
  return seconds < 172800.0 ? rounded(seconds / 3600.0) + " h"
                            : rounded(seconds / 86400.0) + " days";
}

// The position of the first point that is later than `time`.
std::size_t first_after(const std::vector<Point>& points, double time) {
  const auto is_before = [](double at, const Point& point) { return at < point.time; };
  return static_cast<std::size_t>(std::upper_bound(points.begin(), points.end(), time, is_before) -
                                  points.begin());
}

Point between(const Point& before, const Point& after, double time) {
  const double share = (time - before.time) / (after.time - before.time);
  return {time, before.value + share * (after.value - before.value),
          before.u + share * (after.u - before.u), before.row};
}

Point interpolated(const std::vector<Point>& points, double time) {
  const std::size_t next = first_after(points, time);
  if (next == 0 || next == points.size()) {
    return next == 0 ? points.front() : points.back();
  }
  return between(points[next - 1], points[next], time);
}

// One quantity of the log, in the order of time.
struct Track {
  const AirQuantity* quantity;
  std::vector<Point> points;
  std::vector<Point> dropouts;
  bool states_u = false;
  double diffusion = 0.0;  // D of the header
  double usual_step = 0.0;
  Point mean{};  // for weighings that state no time; its u includes the spread of the log
  double first_used = std::numeric_limits<double>::infinity();
  double last_used = -std::numeric_limits<double>::infinity();

  Track(const Job& job, const AirQuantity& of) : quantity(&of) {
    std::vector<double> possible;
    for (std::size_t row = 0; row < job.climate.size(); ++row) {
      if (const Measured& cell = job.climate[row].air.*of.member; cell.value) {
        states_u = states_u || cell.u;
        points.push_back({job.climate[row].time_s, *cell.value, cell.u.value_or(0.0), row});
        if (*cell.value >= of.lowest && *cell.value <= of.highest && *cell.value != 0.0) {
          possible.push_back(*cell.value);
        }
      }
    }
    std::stable_sort(points.begin(), points.end(),
                     [](const Point& one, const Point& other) { return one.time < other.time; });
    const bool zero_is_code = lower_median(possible) > of.far_from_zero;
    const auto end = std::stable_partition(points.begin(), points.end(), [&](const Point& point) {
      return point.value >= of.lowest && point.value <= of.highest &&
             !(zero_is_code && point.value == 0.0);
    });
    dropouts.assign(end, points.end());
    points.erase(end, points.end());
    if (!points.empty()) {
      measure();
    }
  }

  void measure() {
    std::vector<double> steps;
    double squares = 0.0;
    double count = 0.0;
    for (std::size_t at = 1; at < points.size(); ++at) {
      const double before = points[at].time - points[at - 1].time;
      const double after = at + 1 < points.size() ? points[at + 1].time - points[at].time : 0.0;
      if (before > 0.0) {
        steps.push_back(before);
      }
      if (before > 0.0 && after > 0.0) {
        const double miss =
            points[at].value - between(points[at - 1], points[at + 1], points[at].time).value;
        squares += miss * miss * (before + after) / (before * after);
        count += 1.0;
      }
    }
    usual_step = lower_median(steps);
    const double change = points.back().value - points.front().value;
    const double span = points.back().time - points.front().time;
    if (count > 0.0) {
      diffusion = squares / count;
    } else if (span > 0.0) {
      diffusion = change * change / (3.0 * span);
    }

    const auto size = static_cast<double>(points.size());
    for (const Point& point : points) {
      mean.value += point.value;
    }
    mean.value /= size;
    double variance = 0.0;
    for (const Point& point : points) {
      const double deviation = point.value - mean.value;
      variance += (deviation * deviation / (size > 2.0 ? 1.0 : 3.0) + point.u * point.u) / size;
    }
    mean.u = std::sqrt(variance);
  }
};

// The first row that a kind of doubt applies to, and how many do.
struct Doubt {
  Warning first;
  std::size_t weighings = 0;
  const Weighing* last = nullptr;

  template <class Message>
  void note(const Weighing& weighing, const Place& place, const Message& message) {
    if (weighings == 0) {
      first = {message(), place};
    }
    weighings += last == &weighing ? 0 : 1;
    last = &weighing;
  }

  void report(std::vector<Warning>& warnings) {
    if (weighings > 1) {
      first.message += " This concerns " + std::to_string(weighings) + " weighings.";
    }
    if (weighings > 0) {
      warnings.push_back(first);
    }
  }
};

bool is_complete(const Climate& air) {
  return air.air_density_kg_m3.value || (air.temperature_c.value && air.pressure_pa.value &&
                                         (air.humidity_percent.value || air.dew_point_c.value));
}

class Log {
 public:
  Log(const Job& job, Layout& layout) : job_(job), layout_(layout) {
    for (const AirQuantity* one :
         {&temperature, &pressure, &humidity, &dew_point, &co2, &density}) {
      tracks_.emplace_back(job, *one);
    }
  }

  void apply(Weighing& weighing) {
    std::vector<Climate> air;
    std::vector<Cell> times;
    if (weighing.is_sequence()) {
      for (const std::size_t row : weighing.readings) {
        air.push_back(climate_of(job_, weighing, air.size()));
        times.push_back(job_.readings[row].time_s);
      }
    } else {
      air.push_back(job_.comparisons[weighing.place.row].climate);
      times.push_back(job_.comparisons[weighing.place.row].time_s);
    }
    if (std::any_of(air.begin(), air.end(), is_complete)) {
      for (std::size_t at = 0; at < air.size(); ++at) {
        check_climate(air[at], job_.air, place_of(weighing, at));
      }
      return;
    }
    const auto has = [&](const AirQuantity& quantity) {
      return std::any_of(air.begin(), air.end(),
                         [&](const Climate& one) { return (one.*quantity.member).value; });
    };
    for (Track& track : tracks_) {
      const AirQuantity* quantity = track.quantity;
      const bool is_moisture = quantity == &humidity || quantity == &dew_point;
      // A logger often adds a dew point or a density that it calculated from the other columns.
      const bool is_needless =
          (is_moisture && (has(humidity) || has(dew_point))) ||
          (quantity == &density && has(pressure)) ||
          ((is_moisture || quantity == &co2) && !has(pressure) && !tracks_.back().points.empty());
      if (has(*quantity)) {
        fill_from_own(weighing, *quantity, air);
      } else if (!is_needless && !track.points.empty()) {
        fill(weighing, track, times, air);
      } else if (!is_needless && !track.dropouts.empty()) {
        const Point& first = track.dropouts.front();
        reject(std::string("no ") + quantity->name + " in this table is possible; the first is " +
                   to_text(first.value) + " " + quantity->unit + ". Check the unit",
               {"climate", first.row});
      }
    }
    for (const Climate& one : air) {
      check_climate(one, job_.air, {"climate"});
    }
    weighing.in_air = has_air(air.front());
    weighing.in_vacuum = !has_buoyancy(air.front());
    layout_.in_air = layout_.in_air || weighing.in_air;
    weighing.logged_air = std::move(air);
  }

  void finish() {
    std::vector<Warning>& warnings = layout_.warnings;
    for (Doubt* doubt : {&without_time_, &outside_, &in_gap_}) {
      doubt->report(warnings);
    }
    double first = std::numeric_limits<double>::infinity();
    double last = -first;
    for (const Track& track : tracks_) {
      if (track.first_used <= track.last_used) {
        first = std::min(first, track.first_used);
        last = std::max(last, track.last_used);
        warn_of_odd_records(track);
        limit_shared_errors(*track.quantity);
      }
    }
    if (first <= last) {
      warn_of_clock_set_back(first, last);
    } else {
      warnings.push_back(
          {"this table is not used, because it has nothing that the readings and "
           "comparisons do not state themselves.",
           {"climate"}});
    }
  }

 private:
  static Place place_of(const Weighing& weighing, std::size_t at) {
    return weighing.is_sequence() ? Place{"readings", weighing.readings[at]} : weighing.place;
  }

  // A second sensor's offset would look like a change of the air, so gaps in a quantity that the
  // readings state are filled from the readings.
  static void fill_from_own(const Weighing& weighing, const AirQuantity& quantity,
                            std::vector<Climate>& air) {
    std::vector<Point> own;
    for (std::size_t at = 0; at < weighing.times.size(); ++at) {
      if (const Measured& cell = air[at].*quantity.member; cell.value) {
        own.push_back({weighing.times[at], *cell.value, 0.0, at});
      }
    }
    for (std::size_t at = 0; at < weighing.times.size(); ++at) {
      if (Measured& cell = air[at].*quantity.member; !cell.value) {
        cell.value = interpolated(own, weighing.times[at]).value;
      }
    }
  }

  // The variance of the straight line at this time.
  double cover(const Weighing& weighing, std::size_t at, const Track& track, double time) {
    const std::vector<Point>& points = track.points;
    const std::string name = track.quantity->name;
    const bool is_early = time < points.front().time;
    if (is_early || time >= points.back().time) {
      const double distance = is_early ? points.front().time - time : time - points.back().time;
      if (distance > 0.0) {
        outside_.note(weighing, place_of(weighing, at), [&] {
          return "this row is outside the climate log: its time is " + duration(distance) +
                 (is_early ? " before the first " : " after the last ") + name +
                 " of the log, so that value is used. Check that the clocks of the balance and " +
                 "the logger agree, or extend the log.";
        });
      }
      return track.diffusion * distance;
    }
    const std::size_t next = first_after(points, time);
    const double since = time - points[next - 1].time;
    const double until = points[next].time - time;
    const double gap = since + until;
    const bool is_long =
        gap > long_gap_s || (gap > noticeable_gap_s && gap > steps_in_long_gap * track.usual_step);
    if (is_long && since > 0.0) {
      in_gap_.note(weighing, place_of(weighing, at), [&] {
        return "this row falls in a gap of " + duration(gap) + " in the climate log, so its " +
               name + " is interpolated between distant records. State its air in the row if " +
               "you know it.";
      });
    }
    return track.diffusion * since * until / gap;
  }

  void fill(Weighing& weighing, Track& track, const std::vector<Cell>& times,
            std::vector<Climate>& air) {
    const AirQuantity& quantity = *track.quantity;
    LogError error{quantity.name, quantity.member, 0.0, track.points.size() + 1};
    double variance = 0.0;
    for (std::size_t at = 0; at < air.size(); ++at) {
      Point point = track.mean;
      if (const Cell& time = times[at]) {
        point = interpolated(track.points, *time);
        variance += cover(weighing, at, track, *time);
        error.interval = at == air.size() / 2 ? first_after(track.points, *time) : error.interval;
      } else {
        without_time_.note(weighing, place_of(weighing, at), [] {
          return "this row states no time, so the mean of the whole climate log is used for it. "
                 "Add a column 'time' to use the air of that moment.";
        });
      }
      track.first_used = std::min(track.first_used, times[at].value_or(track.points.front().time));
      track.last_used = std::max(track.last_used, times[at].value_or(track.points.back().time));
      variance += point.u * point.u;
      // The records' own u is in `error`. A u of 0 here only says that one was stated.
      air[at].*quantity.member = {point.value, track.states_u ? Cell(0.0) : std::nullopt};
    }
    error.u = std::sqrt(variance / static_cast<double>(air.size()));
    if (error.u > 0.0) {
      weighing.log_errors.push_back(error);
    }
  }

  // Only the records from just before the first weighing to just after the last matter.
  void warn_of_odd_records(const Track& track) {
    const AirQuantity& quantity = *track.quantity;
    const std::vector<Point>& points = track.points;
    const std::size_t first = std::max<std::size_t>(first_after(points, track.first_used), 1) - 1;
    const std::size_t last = std::min(first_after(points, track.last_used), points.size() - 1);
    const auto warn = [&](const std::vector<Point>& odd, const char* finding) {
      if (!odd.empty()) {
        const std::string others =
            " The same holds for " + std::to_string(odd.size() - 1) + " more of its rows.";
        layout_.warnings.push_back({std::string("the ") + quantity.name + " of " +
                                        to_text(odd.front().value) + " " + quantity.unit + finding +
                                        (odd.size() > 1 ? others : ""),
                                    {"climate", odd.front().row}});
      }
    };
    std::vector<Point> odd;
    std::copy_if(track.dropouts.begin(), track.dropouts.end(), std::back_inserter(odd),
                 [&](const Point& point) {
                   return (first == 0 || point.time >= points[first].time) &&
                          (last + 1 == points.size() || point.time <= points[last].time);
                 });
    warn(odd, " is a dropout of the sensor, so the records beside it are used instead.");
    odd.clear();
    for (std::size_t at = first; at <= last && points.size() > 1; ++at) {
      // A record at either end of the log is compared with the next two.
      const std::size_t reach = std::min<std::size_t>(2, points.size() - 1);
      const Point& before = points[at > 0 ? at - 1 : reach];
      const Point& after = points[at + 1 < points.size() ? at + 1 : at - reach];
      const double rise = points[at].value - before.value;
      const double fall = points[at].value - after.value;
      const bool is_quick = std::abs(after.time - points[at].time) <= long_gap_s &&
                            std::abs(before.time - points[at].time) <= long_gap_s;
      if (is_quick && rise * fall > 0 &&
          std::min(std::abs(rise), std::abs(fall)) > quantity.spike) {
        odd.push_back(points[at]);
      }
    }
    warn(odd,
         " is far from the records beside it, but it is used. If the sensor failed, empty the "
         "cell.");
  }

  // A log may run from the newest record to the oldest. A step against its direction is doubtful.
  void warn_of_clock_set_back(double first, double last) {
    const std::vector<ClimateRecord>& log = job_.climate;
    int direction = 0;
    for (std::size_t row = 1; row < log.size(); ++row) {
      const double step = log[row].time_s - log[row - 1].time_s;
      direction += static_cast<int>(step > 0.0) - static_cast<int>(step < 0.0);
    }
    for (std::size_t row = 1; row < log.size(); ++row) {
      const auto [earlier, later] = std::minmax(log[row - 1].time_s, log[row].time_s);
      const double step = log[row].time_s - log[row - 1].time_s;
      if ((direction < 0 ? step > 0.0 : step < 0.0) && earlier <= last && later >= first) {
        layout_.warnings.push_back(
            {"the log's clock steps back by " + duration(later - earlier) +
                 " here, so it may cover the time of the weighings twice. The records are used in "
                 "the order of their times. If summer time ended, state the time zone.",
             {"climate", row}});
        return;
      }
    }
  }

  void limit_shared_errors(const AirQuantity& quantity) {
    std::map<std::size_t, std::vector<LogError*>> by_interval;
    for (Weighing& weighing : layout_.weighings) {
      for (LogError& error : weighing.log_errors) {
        if (error.member == quantity.member) {
          by_interval[error.interval].push_back(&error);
        }
      }
    }
    std::vector<const std::vector<LogError*>*> shared;
    for (const auto& entry : by_interval) {
      if (entry.second.size() > 1) {
        shared.push_back(&entry.second);
      }
    }
    const std::size_t together = (shared.size() + most_shared_errors - 1) / most_shared_errors;
    for (std::size_t at = 0; at < shared.size(); ++at) {
      for (LogError* error : *shared[at]) {
        error->interval = shared[at - at % together]->front()->interval;
      }
    }
  }

  const Job& job_;
  Layout& layout_;
  std::vector<Track> tracks_;
  Doubt without_time_;
  Doubt outside_;
  Doubt in_gap_;
};

}  // namespace
}  // namespace logged

void apply_climate_log(const Job& job, Layout& layout) {
  if (job.climate.empty()) {
    return;
  }
  logged::Log log(job, layout);
  for (Weighing& weighing : layout.weighings) {
    log.apply(weighing);
  }
  log.finish();
}

}  // namespace masscal
