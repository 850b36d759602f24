// The results that a job is made to find, and what a change of its inputs would do to them.
//
// The warnings of open_choices.hpp are built from these parts.
#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "masscal/calibration.hpp"

namespace masscal::choices {

constexpr double variance_that_matters = 1.0 / 9.0;  // of the result's variance
constexpr double fall_that_matters = 1.0 - 0.8 * 0.8;

// What a change does to some rows of the fit.
using Effect = std::vector<std::pair<Index, double>>;

// The mass or the conventional mass of a weight or combination that the job is made to find.
struct Output {
  std::string name;
  std::optional<std::size_t> weight;
  std::vector<std::pair<Index, double>> members;
  bool is_conventional = false;
  double variance = 0.0;
};

// The change of an output.
double slope(const Calibration& result, const Output& output, const Effect& effect);

std::vector<Output> outputs_of(const Job& job, const Calibration& result);

// Of a change of each of these inputs: by its standard uncertainty, or else by 1.
std::map<InputId, Effect> effects_of(const Calibration& result, const std::vector<InputId>& inputs,
                                     bool by_its_u = true);

// The output that a choice affects most, among those to which it matters.
struct Worst {
  const Output* output = nullptr;
  double amount = 0.0;
  double ratio = 0.0;

  // `change` is a variance, or a squared shift; it matters above `limit` times the output's
  // variance.
  void consider(const Output& candidate, double change, double limit, double its_amount) {
    const double its_ratio = change / candidate.variance / limit;
    if (its_ratio > std::max(ratio, 1.0)) {
      output = &candidate;
      amount = its_amount;
      ratio = its_ratio;
    }
  }
};

// With as many decimals as give `scale` three digits.
std::string milligrams(double value, double scale);

// U at k = 2 as it is, and as it would be after a change of the variance.
std::pair<std::string, std::string> both_uncertainties(const Output& output, double change);

}  // namespace masscal::choices
