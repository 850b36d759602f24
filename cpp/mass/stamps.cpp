#include "mass/stamps.hpp"

#include <algorithm>
#include <cmath>

#include "masscal/error.hpp"

namespace masscal {
namespace stamps {
namespace {

[[noreturn]] void reject_order(const Weighing& sequence, std::size_t at) {
  const double back = sequence.times[at - 1] - sequence.times[at];
  std::string advice = "check both times, and list the readings in the order of their taking";
  if (at > 2 && sequence.times[at] == sequence.times[0]) {
    advice =
        "its time is that of the first reading. If rows were pasted twice, remove the copy. If a "
        "new sequence begins here, give it its own name";
  } else if (back > 3000.0 && back <= 3600.0) {
    advice =
        "the clock goes back by about an hour. If summer time ended here, give the times with "
        "their dates and set files.time_zone";
  } else if ((back > 40000.0 && back <= 43200.0) || (back > 80000.0 && back <= 86400.0)) {
    advice = "if the sequence runs past noon or midnight, give its times with dates and 24 hours";
  }
  reject("this reading is not later than the one before it in the sequence " +
             in_quotes(sequence.name) + "; " + advice,
         {"readings", sequence.readings[at]});
}

// `steps` are those between different stamps.
void spread_evenly(std::vector<double>& times, std::vector<double> steps) {
  std::sort(steps.begin(), steps.end());
  const double tick = steps.empty() ? 1.0 : steps.front();
  const double pause = steps.empty() ? tick : 1.5 * steps[(steps.size() - 1) / 2];
  for (std::size_t first = 0, end = 1; first < times.size(); first = end++) {
    while (end < times.size() && times[end] - times[end - 1] <= pause) {
      ++end;
    }
    const double pace = (times[end - 1] - times[first] + tick) / static_cast<double>(end - first);
    for (std::size_t at = first + 1; at < end; ++at) {
      times[at] = times[first] + pace * static_cast<double>(at - first);
    }
  }
}

}  // namespace
}  // namespace stamps

void settle_times(const Job& job, Weighing& sequence) {
  const std::size_t count = sequence.readings.size();
  const Cell& start = job.readings[sequence.readings.front()].time_s;
  std::vector<double>& times = sequence.times;
  const bool is_filled = !start && !times.empty();
  times.resize(count);
  for (std::size_t at = 0; at < count; ++at) {
    const Cell& time = job.readings[sequence.readings[at]].time_s;
    if (time.has_value() != start.has_value()) {
      reject("give a time for every reading of the sequence " + in_quotes(sequence.name) +
                 ", or for none",
             {"readings", sequence.readings[at]});
    }
    if (!is_filled) {
      times[at] = time ? *time - start.value_or(0.0) : static_cast<double>(at);
    }
  }
  std::vector<double> steps;
  std::size_t repeated = 0;
  for (std::size_t at = 1; at < count; ++at) {
    if (times[at] < times[at - 1]) {
      stamps::reject_order(sequence, at);
    }
    if (times[at] > times[at - 1]) {
      steps.push_back(times[at] - times[at - 1]);
    } else if (repeated == 0) {
      repeated = at;
    }
  }
  if (repeated == 0) {
    return;
  }
  // A rare repeat is likely only where the readings follow each other as fast as the clock ticks.
  if (steps.size() > 3 * (count - 1 - steps.size())) {
    const double tick = *std::min_element(steps.begin(), steps.end());
    if (std::abs(tick - 60.0) > 0.01 && tick > 1.01) {
      stamps::reject_order(sequence, repeated);
    }
  }
  stamps::spread_evenly(times, std::move(steps));
}

}  // namespace masscal
