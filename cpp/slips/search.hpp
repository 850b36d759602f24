// What the searches for slips have in common. Each has a source file, which explains its rule.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "masscal/calibration.hpp"

namespace masscal::slips {

// Its warning is "<finding> <condition>, the correction of … would be …. <advice>".
struct Slip {
  Place place;
  std::string finding;
  std::string condition{};
  std::function<void(Job&)> change{};  // makes the job that `condition` describes; may be empty
  std::string advice{};
  // For a finding that may have a harmless cause: it is reported only if it changes a result.
  bool must_matter = false;
};

struct Search {
  const Job& job;
  const Calibration& found;
  std::vector<Slip> slips;
  // For each weighing: whether a slip already explains why it looks odd.
  std::vector<bool> is_explained;
};

void find_odd_dates(Search& search);
void find_clock_jumps(Search& search);
void find_odd_readings(Search& search);
void find_steep_drifts(Search& search);
void find_wrong_units(Search& search);
void find_copies(Search& search);
void find_odd_air(Search& search);
// These two look at the residuals of the fit, which any other slip distorts.
void find_odd_difference(Search& search);
void find_too_good_fit(Search& search);

// The change that excludes these rows of the readings or of the comparisons.
std::function<void(Job&)> without_readings(std::vector<std::size_t> rows);
std::function<void(Job&)> without_comparisons(std::vector<std::size_t> rows);

// "the sequence 'S1'" or "the comparison 'B vs A'"
std::string subject_of(const Weighing& weighing);

// A sentence, with a blank in front, if `written` is `expected` with another sign or decimal point.
std::string likely_typing_error(double written, double expected, double tolerance);

double median_of(std::vector<double> values);

}  // namespace masscal::slips
