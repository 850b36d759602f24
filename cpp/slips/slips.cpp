#include "masscal/slips.hpp"

#include <algorithm>
#include <cmath>

#include "assess/wording.hpp"
#include "slips/search.hpp"

namespace masscal {
namespace slips {
namespace {

constexpr std::size_t most_warnings = 12;
const char* const on_trial = "it may be a slip";

struct Effect {
  std::string text;
  bool matters = true;
};

// The weight that the change moves most. As for the choices that a job leaves open, it matters if
// the weight moves by a third of its u, or if its u changes by a fifth.
Effect effect_of(const Slip& slip, const Job& job, Method method, const Calibration& found) {
  Job changed = job;
  slip.change(changed);
  Calibration other;
  try {
    other = calibrate(changed, method);
  } catch (const Error&) {
    return {slip.condition + ", the job could not be evaluated, so repeat that weighing."};
  }
  const auto size = [](double shift, double variance, double other_variance) {
    const double u = std::sqrt(std::min(variance, other_variance));
    const double larger_u = std::sqrt(std::max(variance, other_variance));
    return u > 0.0 ? std::max(3.0 * std::abs(shift), 4.0 * (larger_u - u)) / u : 0.0;
  };
  Index worst = 0;
  double largest = 0.0;
  double highest_rank = 0.0;
  bool is_conventional = false;
  for (Index at = 0; at < found.corrections_mg.size(); ++at) {
    const double of_mass = size(other.corrections_mg(at) - found.corrections_mg(at),
                                found.covariance_mg2(at, at), other.covariance_mg2(at, at));
    const double of_conventional =
        size(other.conventional_corrections_mg(at) - found.conventional_corrections_mg(at),
             found.conventional_covariance_mg2(at, at), other.conventional_covariance_mg2(at, at));
    const double own = std::max(of_mass, of_conventional);
    largest = std::max(largest, own);
    // The customer's weights are shown rather than the laboratory's own.
    const double rank = job.weights[at].role == Role::unknown ? own : 0.1 * own;
    if (rank > highest_rank * (1.0 + 1e-9)) {
      worst = at;
      highest_rank = rank;
      // An uncertain density can hide in the mass a change that decides the weight's verdict.
      is_conventional = of_conventional > 1.5 * of_mass;
    }
  }
  if (largest < 0.01) {
    return {slip.condition + ", the results would be the same.", false};
  }
  const auto u_in = [&](const Calibration& result) {
    const Matrix& covariance =
        is_conventional ? result.conventional_covariance_mg2 : result.covariance_mg2;
    return std::sqrt(covariance(worst, worst));
  };
  const double finest = std::min(u_in(found), u_in(other));
  const auto stated = [&](const Calibration& result) {
    const Vector& corrections =
        is_conventional ? result.conventional_corrections_mg : result.corrections_mg;
    return to_match(corrections(worst), finest) + " mg (u = " + significant(u_in(result)) + " mg)";
  };
  return {slip.condition + (is_conventional ? ", the conventional" : ", the") + " correction of " +
              in_quotes(job.weights[worst].name) + " would be " + stated(other) + " instead of " +
              stated(found) + ".",
          largest > 1.0};
}

std::vector<Warning> as_warnings(const Search& search, Method method) {
  const Job& job = search.job;
  const bool is_large =
      job.readings.size() + job.comparisons.size() > 5000 || job.weights.size() > 100;
  int fits_left = is_large ? 2 : 12;
  std::vector<Warning> warnings;
  std::size_t not_shown = 0;
  for (const bool doubtful : {false, true}) {
    for (const Slip& slip : search.slips) {
      if (slip.must_matter != doubtful) {
        continue;
      }
      if (warnings.size() == most_warnings) {
        not_shown += doubtful ? 0 : 1;
        continue;
      }
      Effect effect{"", false};
      if (slip.change && fits_left > 0) {
        --fits_left;
        effect = effect_of(slip, job, method, search.found);
      }
      if (effect.matters || !doubtful) {
        std::string message = slip.finding;
        for (const std::string& sentence : {effect.text, slip.advice}) {
          message += sentence.empty() ? "" : " " + sentence;
        }
        warnings.push_back({std::move(message), slip.place});
      }
    }
  }
  if (not_shown > 0) {
    warnings.push_back({"the data may hold " + std::to_string(not_shown) +
                            " more slips. They will be named when those above are settled.",
                        {}});
  }
  return warnings;
}

}  // namespace

std::function<void(Job&)> without_readings(std::vector<std::size_t> rows) {
  return [rows = std::move(rows)](Job& job) {
    for (const std::size_t row : rows) {
      job.readings[row].excluded = on_trial;
    }
  };
}

std::function<void(Job&)> without_comparisons(std::vector<std::size_t> rows) {
  return [rows = std::move(rows)](Job& job) {
    for (const std::size_t row : rows) {
      job.comparisons[row].excluded = on_trial;
    }
  };
}

std::string subject_of(const Weighing& weighing) {
  return (weighing.is_sequence() ? "the sequence " : "the comparison ") + in_quotes(weighing.name);
}

std::string likely_typing_error(double written, double expected, double tolerance) {
  if (std::abs(expected) < 2.0 * tolerance) {
    return "";
  }
  if (std::abs(written + expected) <= tolerance) {
    return " Its sign may be wrong.";
  }
  double factor = 1.0;
  for (int places = 1; places <= 7; ++places) {
    factor *= 10.0;
    if (std::abs(written / factor - expected) <= tolerance ||
        std::abs(written * factor - expected) <= tolerance) {
      return " Its decimal point or its unit may be wrong.";
    }
  }
  return "";
}

double median_of(std::vector<double> values) {
  const auto middle = values.begin() + static_cast<Index>((values.size() - 1) / 2);
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

}  // namespace slips

std::vector<Warning> find_slips(const Job& job, Method method, const Calibration& found) {
  slips::Search search{job, found, {}, std::vector<bool>(found.layout.weighings.size(), false)};
  slips::find_clock_jumps(search);
  slips::find_odd_readings(search);
  slips::find_steep_drifts(search);
  slips::find_wrong_units(search);
  slips::find_copies(search);
  slips::find_odd_air(search);
  if (std::all_of(search.slips.begin(), search.slips.end(),
                  [](const slips::Slip& slip) { return slip.must_matter; })) {
    slips::find_odd_difference(search);
    slips::find_too_good_fit(search);
  }
  slips::find_odd_dates(search);
  return slips::as_warnings(search, method);
}

}  // namespace masscal
