// A clock that jumps forward within a sequence, and a reference whose date cannot be right.
//
// One step of the time that is far longer than all others is a jump or a pause. The drift tells
// them apart, since it goes on during a pause. A step of whole hours and one usual step is reported
// unless the drift shows a pause. Any other is reported if it matters, and either the drift shows a
// jump or the step lies within a cycle, where no pause belongs. A clock that goes back is refused
// in mass/stamps.cpp.
#include <algorithm>
#include <cmath>

#include "assess/wording.hpp"
#include "masscal/distributions.hpp"
#include "slips/indications.hpp"
#include "slips/search.hpp"

namespace masscal::slips {
namespace {

void find_clock_jump(Search& search, std::size_t index) {
  const Weighing& sequence = search.found.layout.weighings[index];
  std::vector<double> steps;
  for (std::size_t at = 1; at < sequence.times.size(); ++at) {
    steps.push_back(sequence.times[at] - sequence.times[at - 1]);
  }
  const auto longest = std::max_element(steps.begin(), steps.end());
  const double step = *longest;
  const auto after = static_cast<std::size_t>(longest - steps.begin()) + 1;
  steps.erase(longest);
  const double next_longest = *std::max_element(steps.begin(), steps.end());
  const double usual = median_of(steps);
  if (step < 5.0 * usual || step < 3.0 * next_longest) {
    return;
  }
  const double hours = 3600.0 * std::floor(step / 3600.0);
  const bool is_hours = hours > 0.0 && hours <= 86400.0 && step > hours &&
                        step - hours <= std::max(2.0 * next_longest, 60.0);
  const double jump = is_hours ? hours : step - usual;

  const Indications data(search.job, sequence);
  std::vector<double> steady = sequence.times;
  for (std::size_t at = after; at < steady.size(); ++at) {
    steady[at] -= jump;
  }
  const Residuals as_stamped = data.fit(data.around(after), sequence.times).left();
  const Residuals as_steady = data.fit(data.around(after), steady).left();
  const double resolution =
      resolution_of(search.found.layout.balances[sequence.balance], data.values_mg);
  const auto beats = [&](const Residuals& one, const Residuals& other, double level) {
    const double gain = other.squares - one.squares;
    return one.dof > 0.0 && gain > 0.0 &&
           std::sqrt(gain / std::max(one.squares / one.dof, resolution * resolution / 12.0)) >
               t_limit(level, one.dof);
  };
  const bool is_shown = beats(as_steady, as_stamped, 0.002);
  const bool is_in_cycle = data.cycles.empty() || data.cycle_at(after)->first < after;
  if (!is_shown &&
      (beats(as_stamped, as_steady, is_hours ? 0.002 : 0.05) || !(is_hours || is_in_cycle))) {
    return;
  }
  const std::vector<std::size_t> later(sequence.readings.begin() + static_cast<Index>(after),
                                       sequence.readings.end());
  const auto minutes = [](double seconds) {
    return to_text(std::round(seconds / 6.0) / 10.0) + " min";
  };
  search.is_explained[index] = is_hours || is_shown;
  search.slips.push_back(
      {{"readings", later.front()},
       "the clock seems to jump here: this reading of " + subject_of(sequence) + " comes " +
           minutes(step) + " after the one before it, and the others are about " +
           significant(usual) + " s apart." +
           (is_shown ? " The balance's drift shows no such pause." : ""),
       "Without the jump",
       [later, jump](Job& job) {
         for (const std::size_t row : later) {
           job.readings[row].time_s = job.readings[row].time_s.value_or(0.0) - jump;
         }
       },
       jump == 3600.0
           ? "If summer time began here, give the times with their dates and set files.time_zone."
           : "Correct the times or, after a real pause, begin a new sequence.",
       !is_hours && !is_shown});
}

}  // namespace

void find_clock_jumps(Search& search) {
  const std::vector<Weighing>& weighings = search.found.layout.weighings;
  for (std::size_t index = 0; index < weighings.size(); ++index) {
    const std::vector<std::size_t>& rows = weighings[index].readings;
    if (rows.size() > 2 && search.job.readings[rows.front()].time_s) {
      find_clock_jump(search, index);
    }
  }
}

void find_odd_dates(Search& search) {
  const Job& job = search.job;
  for (std::size_t row = 0; row < job.weights.size(); ++row) {
    const Weight& weight = job.weights[row];
    if (!job.date || !weight.calibrated || weight.role == Role::unknown) {
      continue;
    }
    const int days = static_cast<int>(*weight.calibrated) - static_cast<int>(*job.date);
    // A wrong century or decade in either date multiplies the drift.
    const bool is_old = days < -20 * 366 && weight.drift_mg_per_year.value;
    if (days <= 0 && !is_old) {
      continue;
    }
    const std::string span = std::abs(days) > 730
                                 ? with_decimals(std::abs(days) / 365.25, 0) + " years"
                                 : std::to_string(days) + (days == 1 ? " day" : " days");
    Slip slip{{"weights", row},
              "the date on which " + in_quotes(weight.name) + " was calibrated lies " + span +
                  (is_old ? " before" : " after") + " the job's date"};
    slip.must_matter = is_old;
    if (weight.drift_mg_per_year.value) {
      slip.finding += ", so its drift is applied ";
      slip.finding += is_old ? "for all that time" : "backwards";
      slip.condition = "Without that drift";
      slip.change = [row](Job& changed) { changed.weights[row].calibrated = changed.date; };
    }
    slip.finding += '.';
    slip.advice = "Check both dates.";
    search.slips.push_back(std::move(slip));
  }
}

}  // namespace masscal::slips
