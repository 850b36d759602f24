#include "mass/load_checks.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "mass/assumptions.hpp"
#include "mass/cycles.hpp"
#include "mass/validate.hpp"
#include "masscal/weighing_model.hpp"

namespace masscal {
namespace {

std::string in_grams(double mass_mg) { return to_text(mass_mg / 1e3) + " g"; }

std::string in_milligrams(double mass_mg) {
  return to_text(std::round(mass_mg * 1e3) / 1e3 + 0.0) + " mg";
}

void check_capacity(const Job& job, const Balance& balance, const Weighing& weighing) {
  for (std::size_t at = 0; balance.capacity_mg && at < weighing.loads.size(); ++at) {
    Members load = weighing.loads[at];
    if (weighing.cycle == Cycle::double_substitution) {
      load.push_back(weighing.sensitivity_weight);
    }
    double mass = 0.0;
    for (const std::size_t member : load) {
      mass += job.weights[member].nominal_mg;
    }
    if (mass > *balance.capacity_mg * (1.0 + 1e-12)) {
      reject("the load " + describe(job, load) + " is " + in_grams(mass) +
                 ", but the capacity of the balance '" + balance.name + "' is " +
                 in_grams(*balance.capacity_mg) + "; check the load, the balance and its capacity",
             weighing.place);
    }
  }
}

// About what a load adds to the indication, from all that the job says of its weights.
// An unknown weight has been adjusted to its nominal value either in mass or in conventional mass.
double expected_indication(const Job& job, const Weighing& weighing, const Members& load,
                           bool adjusted_conventionally = false) {
  double sum = 0.0;
  for (const std::size_t member : load) {
    const Weight& weight = job.weights[member];
    sum += weight.nominal_mg;
    if (weight.role != Role::unknown) {
      sum += weight.conventional_correction_mg.value_or(weight.correction_mg.value.value_or(0.0));
    }
    const bool is_conventional = weight.role == Role::unknown
                                     ? adjusted_conventionally
                                     : weight.conventional_correction_mg.has_value();
    if (!weighing.in_vacuum && !is_conventional) {
      const double density = weight.density_kg_m3.value.value_or(
          density_of_material(weight.material).value.value_or(conventional_density_kg_m3));
      const double volume = weight.volume_cm3.value.value_or(weight.nominal_mg / density);
      sum -= conventional_air_kg_m3 * (volume - weight.nominal_mg / conventional_density_kg_m3);
    }
  }
  return sum;
}

std::vector<double> measured_differences(const Job& job, const Weighing& weighing) {
  if (!weighing.is_sequence()) {
    return {job.comparisons[weighing.place.row].difference_mg.value.value_or(0.0)};
  }
  std::vector<double> readings;
  readings.reserve(weighing.readings.size());
  for (const std::size_t row : weighing.readings) {
    readings.push_back(job.readings[row].indication_mg);
  }
  const Reduction reduction = reduce(weighing);
  double scale = 1.0;
  if (weighing.cycle == Cycle::double_substitution && reduction.deflection.of(readings) != 0.0) {
    scale = expected_indication(job, weighing, {weighing.sensitivity_weight}) /
            reduction.deflection.of(readings);
  }
  std::vector<double> differences;
  differences.reserve(reduction.differences.size());
  for (const Contrast& contrast : reduction.differences) {
    differences.push_back(scale * contrast.of(readings));
  }
  return differences;
}

void check_unequal_sides(const Job& job, const Weighing& weighing, std::size_t step,
                         double measured_mg, std::vector<Warning>& warnings) {
  const Members& plus = weighing.loads[step + 1];
  const Members& minus = weighing.loads[step];
  const double mismatch = std::abs(nominal_difference(job, weighing, step));
  const double load = nominal_of(job, plus);
  const auto expected_if = [&](bool conventional) {
    return expected_indication(job, weighing, plus, conventional) -
           expected_indication(job, weighing, minus, conventional);
  };
  const double expected =
      std::min(expected_if(false), expected_if(true), [&](double one, double other) {
        return std::abs(measured_mg - one) < std::abs(measured_mg - other);
      });
  const double unexplained = std::abs(measured_mg - expected);
  const std::string finding =
      "the nominal masses of the sides differ: " + describe(job, plus) + " is " + in_grams(load) +
      ", but " + describe(job, minus) + " is " + in_grams(nominal_of(job, minus)) +
      ". The measured difference should then be about " + in_milligrams(expected) + ", and it is " +
      in_milligrams(measured_mg) +
      ". Check the weights of both loads, their nominal masses, and the sign of the difference";
  // A missing weight leaves a whole number of milligrams. A smaller or odd remainder comes from the
  // nominal masses themselves, and an ordinary correction can hide it.
  const bool is_odd_and_small =
      mismatch < 1e-4 * load && std::abs(mismatch - std::round(mismatch)) > 1e-12 * load;
  const bool is_hidden = unexplained > mismatch / 2.0;
  // The first limit is above every maximum permissible error of OIML R 111.
  if (unexplained > 1e-3 * load + 20.0 || (is_hidden && !is_odd_and_small)) {
    reject(finding, weighing.place);
  }
  if (is_hidden || unexplained > 1e-4 * load + 1.0) {
    warnings.push_back({finding, weighing.place});
  }
}

}  // namespace

double nominal_of(const Job& job, const Members& load) {
  double sum = 0.0;
  for (const std::size_t member : load) {
    sum += is_accessory(job.weights[member].role) ? 0.0 : job.weights[member].nominal_mg;
  }
  return sum;
}

double nominal_difference(const Job& job, const Weighing& weighing, std::size_t step) {
  const double plus = nominal_of(job, weighing.loads[step + 1]);
  const double difference = plus - nominal_of(job, weighing.loads[step]);
  // A real mismatch of 1 mg in 5 t is 2e-10.
  return std::abs(difference) > 1e-13 * plus ? difference : 0.0;
}

void check_loads(const Job& job, Layout& layout) {
  std::set<std::size_t> warned;
  for (const Weighing& weighing : layout.weighings) {
    const Balance& balance = layout.balances[weighing.balance];
    std::vector<double> measured;
    for (std::size_t step = 0; step + 1 < weighing.loads.size(); ++step) {
      const double mismatch = nominal_difference(job, weighing, step);
      if (mismatch == 0.0) {
        continue;
      }
      if (measured.empty()) {
        measured = measured_differences(job, weighing);
      }
      check_unequal_sides(job, weighing, step, measured[step], layout.warnings);
      if (!balance.u_sensitivity && weighing.cycle != Cycle::double_substitution &&
          warned.insert(weighing.balance).second) {
        layout.warnings.push_back(
            {"the nominal masses of the sides differ by " + in_milligrams(std::abs(mismatch)) +
                 ", so the result rests on the sensitivity of the balance, which is taken as "
                 "exact. In the table 'balances', give it a 'u sensitivity'",
             weighing.place});
      }
    }
    check_capacity(job, balance, weighing);
  }
}

}  // namespace masscal
