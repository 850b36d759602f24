#include "schemes/weighting.hpp"

#include <algorithm>
#include <cmath>

#include "masscal/error.hpp"

namespace masscal::schemes {
namespace {

// 1 / (1ᵀ D⁻¹ 1) of Chander's section 4.3 in closed form. It is the variance of the step between
// R and T in a least-squares fit of k alternating readings with a linear drift.
double sequence_factor(double k) {
  return static_cast<int>(k) % 2 == 1 ? 4 * k / (k * k - 1) : 4 * (k * k - 1) / (k * (k * k - 4));
}

double comparison_variance(const VarianceModel& model, int readings, double load_g) {
  const Balance balance = balance_for(model, load_g).value_or(Balance{});
  const double factor = readings == 0 ? 1 : sequence_factor(readings);
  const double convection_mg = model.convection * load_g * 1000;
  const bool averages = model.convection_per_reading && readings > 0;
  return factor * (balance.repeatability_mg * balance.repeatability_mg) +
         balance.between_sequence_mg * balance.between_sequence_mg +
         (averages ? factor : 1) * (convection_mg * convection_mg);
}

}  // namespace

void check_variance_model(const Problem& problem) {
  const VarianceModel& model = problem.variance;
  const auto check = [](double value, const std::string& name) {
    if (!(value >= 0 && value <= 1e30)) {
      reject(name + " must be finite and not negative, not " + to_text(value));
    }
  };
  check(model.convection, "the convection");
  for (std::size_t i = 0; i < model.balances.size(); ++i) {
    const Balance& balance = model.balances[i];
    const std::string name = " of balance " + std::to_string(i + 1);
    check(balance.repeatability_mg, "the repeatability" + name);
    check(balance.between_sequence_mg, "the between-sequence deviation" + name);
    if (!(balance.capacity_g > 0)) {
      reject("the capacity" + name + " must be positive, not " + to_text(balance.capacity_g));
    }
    for (std::size_t other = 0; other < i; ++other) {
      if (model.balances[other].capacity_g == balance.capacity_g) {
        reject("the capacity" + name + " equals that of balance " + std::to_string(other + 1) +
               "; give each balance a different capacity, so that it is clear which one weighs a "
               "load");
      }
    }
  }
  if (model.readings != 0 && model.readings < 3) {
    reject("an RTR sequence needs at least 3 readings, not " + std::to_string(model.readings));
  }
  // The job that is written for a scheme has a row for each reading.
  constexpr int most_readings = 1000;
  if (model.readings > most_readings) {
    reject("a sequence can have at most " + std::to_string(most_readings) + " readings, not " +
           std::to_string(model.readings));
  }
  if (const int total = problem.constraints.total_readings;
      total < 0 || total > most_readings * most_weighings) {
    reject("the total number of readings must be from 0 to " +
           std::to_string(most_readings * most_weighings) + ", not " + std::to_string(total));
  }
}

bool depends_on_load(const VarianceModel& model) {
  return model.balances.size() > 1 || model.convection > 0;
}

std::optional<Balance> balance_for(const VarianceModel& model, double load_g) {
  if (model.balances.empty()) {
    return Balance{};
  }
  std::optional<Balance> chosen;
  for (const Balance& balance : model.balances) {
    if (load_g <= balance.capacity_g && (!chosen || balance.capacity_g < chosen->capacity_g)) {
      chosen = balance;
    }
  }
  return chosen;
}

Weighting::Weighting(const Space& space, int weighing_count)
    : weighings(weighing_count),
      readings(space.problem.variance.readings),
      degree(space.problem.loss == Loss::determinant ? space.parameters() : 1) {
  if (weighings < 1 || weighings > most_weighings) {
    reject("the number of weighings must be from 1 to " + std::to_string(most_weighings) +
           ", not " + std::to_string(weighings));
  }
  if (const int total = space.problem.constraints.total_readings; total > 0) {
    readings = std::min(readings == 0 ? total : readings, total / weighings);
    if (readings < 3) {
      reject("too few readings: " + std::to_string(weighings) + " sequences take at least " +
             std::to_string(3 * weighings) + ", not " + std::to_string(total));
    }
  }
  std::vector<double> variances;
  for (const Candidate& candidate : space.candidates) {
    variances.push_back(comparison_variance(space.problem.variance, readings, candidate.load_g));
    variance = std::max(variance, candidate.most > 0 ? variances.back() : 0);
  }
  const double largest = variance;
  if (depends_on_load(space.problem.variance)) {
    // A power of two, so that a precision is rounded alike whatever the other candidates are.
    int exponent = 0;
    std::frexp(largest, &exponent);
    variance = std::ldexp(1.0, exponent);
  }
  for (int j = 0; j < space.size(); ++j) {
    const bool allowed = space.candidates[j].most > 0;
    if (allowed && !(variances[j] >= std::max(1e-12 * largest, 1e-100))) {
      reject("a comparison at " + to_text(space.candidates[j].load_g) + " g has the variance " +
             to_text(variances[j]) + " mg²; it must be positive and at least 1e-12 of the largest");
    }
    precisions.push_back(allowed ? variance / variances[j] : 1);
  }
}

}  // namespace masscal::schemes
