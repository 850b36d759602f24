#include "mass/shifts.hpp"

#include <algorithm>
#include <cmath>

#include "mass/load_checks.hpp"

namespace masscal {
namespace {

void shift_difference(const ModelParts& parts, std::size_t index, std::size_t step, Quantity term) {
  const auto shift = [&](NodeId& node) { node = (Quantity{&parts.model.graph, node} + term).node; };
  shift(parts.model.differences[parts.layout.weighings[index].first_row + step]);
  // Only a weighing with one difference has single cycles.
  for (NodeId& cycle : parts.model.cycles[index]) {
    shift(cycle);
  }
}

void check_eccentricity(const Balance& balance, const Place& place) {
  if (balance.u_eccentricity_mg && balance.eccentricity_test_mg) {
    reject("give either 'u eccentricity' or the 'eccentricity test', not both", place);
  }
  if (balance.eccentricity_test_mg.has_value() != balance.off_centre_fraction.has_value()) {
    reject(
        "'eccentricity test' and 'off-centre fraction' need each other. The first is the largest "
        "minus the smallest reading of the test. The second is the distance between the centres of "
        "the loads, divided by that from the centre of the pan to a corner",
        place);
  }
  if (balance.eccentricity_load_mg && !balance.u_eccentricity_mg && !balance.eccentricity_test_mg) {
    reject("'eccentricity load' needs 'u eccentricity' or the 'eccentricity test'", place);
  }
}

}  // namespace

void shift_loads(const ModelParts& parts, std::size_t index, const std::vector<Maybe>& terms) {
  for (std::size_t step = 0; step + 1 < terms.size(); ++step) {
    const Maybe& minus = terms[step];
    if (const Maybe term = terms[step + 1] + (minus ? Maybe(-*minus) : std::nullopt)) {
      shift_difference(parts, index, step, *term);
    }
  }
}

ErrorsOfPairs::Found ErrorsOfPairs::find(const ModelParts& parts, const Weighing& weighing,
                                         std::size_t load) {
  const Members& plus = weighing.loads[load];
  const Members& minus = weighing.loads.front();
  std::string subject = describe(parts.job, plus) + " vs " + describe(parts.job, minus);
  if (parts.layout.balances.size() > 1) {
    subject += " on " + parts.layout.balances[weighing.balance].name;
  }
  const double nominal = std::max(nominal_of(parts.job, plus), nominal_of(parts.job, minus));
  if (const auto found = inputs_.find({weighing.balance, minus, plus}); found != inputs_.end()) {
    return {found->second, -1.0, nominal, subject};
  }
  return {inputs_[{weighing.balance, plus, minus}], 1.0, nominal, subject};
}

void remove_nominal_differences(const ModelParts& parts) {
  for (std::size_t index = 0; index < parts.layout.weighings.size(); ++index) {
    const Weighing& weighing = parts.layout.weighings[index];
    for (std::size_t step = 0; step + 1 < weighing.loads.size(); ++step) {
      if (const double nominal = nominal_difference(parts.job, weighing, step); nominal != 0.0) {
        shift_difference(parts, index, step, parts.model.graph.constant(-nominal));
      }
    }
  }
}

void add_eccentricity(const ModelParts& parts) {
  for (std::size_t row = 0; row < parts.job.balances.size(); ++row) {
    check_eccentricity(parts.job.balances[row], {"balances", row});
  }
  ErrorsOfPairs errors;
  for (std::size_t index = 0; index < parts.layout.weighings.size(); ++index) {
    const Weighing& weighing = parts.layout.weighings[index];
    const Balance& balance = parts.layout.balances[weighing.balance];
    const double u = balance.u_eccentricity_mg.value_or(balance.off_centre_fraction.value_or(0.0) *
                                                        balance.eccentricity_test_mg.value_or(0.0) /
                                                        std::sqrt(12.0));
    if (u == 0.0) {
      continue;
    }
    std::vector<Maybe> terms(weighing.loads.size());
    for (std::size_t load = 1; load < terms.size(); ++load) {
      const ErrorsOfPairs::Found pair = errors.find(parts, weighing, load);
      if (!pair.input) {
        const double share =
            pair.nominal_mg / balance.eccentricity_load_mg.value_or(pair.nominal_mg);
        pair.input = parts.inputs.error(
            "eccentricity of " + pair.subject, "eccentricity", u * share, false,
            balance.u_eccentricity_mg ? Distribution::normal : Distribution::rectangular);
      }
      if (pair.input) {
        terms[load] = *pair.input * pair.sign;
      }
    }
    shift_loads(parts, index, terms);
  }
}

}  // namespace masscal
