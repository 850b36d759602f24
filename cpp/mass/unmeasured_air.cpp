#include "mass/unmeasured_air.hpp"

#include <cmath>

#include "mass/buoyancy.hpp"
#include "mass/validate.hpp"

namespace masscal::choices {
namespace {

// What an error of one weight's buoyancy does to the differences.
std::vector<Effect> effects_of_weights(const Calibration& result) {
  std::vector<Effect> effects(result.estimated.size());
  for (Index column = 0; column < result.rows.design.cols(); ++column) {
    for (Index row = 0; row < result.rows.differences; ++row) {
      if (const double sign = result.rows.design(row, column); sign != 0.0) {
        effects[column].emplace_back(row, sign);
      }
    }
  }
  return effects;
}

// The excess volume that acts on an output and whose buoyancy is not in its uncertainty.
struct LeftOutVolume {
  double value_cm3 = 0.0;
  double square_cm6 = 0.0;  // the variance that it would add, over that of the air
};

std::vector<LeftOutVolume> left_out_volumes(const Job& job, const std::vector<Output>& outputs,
                                            const Calibration& result) {
  const std::vector<Effect> effects = effects_of_weights(result);
  std::vector<LeftOutVolume> found(outputs.size());
  std::vector<double> kept(outputs.size(), 0.0);
  for (std::size_t column = 0; column < effects.size(); ++column) {
    const Weight& weight = job.weights[result.estimated[column]];
    const ExcessVolume excess = excess_volume(job, weight);
    const bool is_kept = result.layout.buoyancy != BuoyancyInBudget::none && has_volume(weight);
    for (std::size_t at = 0; at < outputs.size(); ++at) {
      const double gain = slope(result, outputs[at], effects[column]);
      (is_kept ? kept[at] : found[at].value_cm3) += gain * excess.value_cm3;
      found[at].square_cm6 += is_kept ? 0.0 : gain * excess.u_cm3 * gain * excess.u_cm3;
    }
  }
  // The known volumes all meet the same air, so their effects add up with their signs.
  for (std::size_t at = 0; at < outputs.size(); ++at) {
    const double value = found[at].value_cm3;
    found[at].square_cm6 = std::max(found[at].square_cm6 + value * (value + 2.0 * kept[at]), 0.0);
  }
  return found;
}

// Without air, a conventional correction is used as it stands. In air it becomes a mass, and this
// is what that change does to the rows of the fit.
Effect effect_of_conversions(const Job& job, const Calibration& result) {
  std::map<InputId, double> changes_mg;
  std::vector<InputId> inputs;
  for (std::size_t row = 0; row < job.weights.size(); ++row) {
    const Weight& weight = job.weights[row];
    const auto& input = result.model.correction_inputs[row];
    if (input && !weight.correction_mg.value) {
      inputs.push_back(*input);
      changes_mg[*input] = conventional_air_kg_m3 * excess_volume(job, weight).value_cm3;
    }
  }
  Effect effect;
  for (const auto& [input, rows] : effects_of(result, inputs, false)) {
    for (const auto& [row, derivative] : rows) {
      effect.emplace_back(row, derivative * changes_mg[input]);
    }
  }
  return effect;
}

// A mass, unlike a conventional mass, lacks the whole buoyancy correction. Empty if it is small.
std::string size_of_missing_correction(const Job& job, const std::vector<Output>& outputs,
                                       const std::vector<LeftOutVolume>& volumes,
                                       const Calibration& result) {
  const Effect conversions = effect_of_conversions(job, result);
  Worst worst;
  for (std::size_t at = 0; at < outputs.size(); ++at) {
    const double shift =
        conventional_air_kg_m3 * volumes[at].value_cm3 + slope(result, outputs[at], conversions);
    worst.consider(outputs[at], shift * shift, variance_that_matters, shift);
  }
  if (worst.output == nullptr) {
    return "";
  }
  const double size = std::abs(worst.amount);
  return ". In air of 1.2 kg/m³, " + worst.output->name + " would be " + milligrams(size, size) +
         (worst.amount > 0.0 ? " higher" : " lower") +
         ". Give the air of the weighings, or set air.buoyancy to \"corrected\" if the "
         "differences are already corrected";
}

// Also notes what each verdict must allow for. Empty if it is small.
std::string size_of_missing_uncertainty(const Job& job, const std::vector<Output>& outputs,
                                        const std::vector<LeftOutVolume>& volumes,
                                        bool of_every_output, Calibration& result) {
  Worst worst;
  for (std::size_t at = 0; at < outputs.size(); ++at) {
    const Output& output = outputs[at];
    const Weight* weight = output.weight ? &job.weights[*output.weight] : nullptr;
    const auto accuracy_class = weight != nullptr ? class_for_buoyancy(job, *weight) : std::nullopt;
    if (!accuracy_class && !of_every_output) {
      continue;
    }
    const double variance =
        volumes[at].square_cm6 * u_unmeasured_air_kg_m3 * u_unmeasured_air_kg_m3;
    // At 1800 m the error is 3.3 times this u. In the classes M it cannot change the verdict, but
    // it still matters to a U far below what the class needs.
    const bool is_fine = accuracy_class && feels_buoyancy(*accuracy_class);
    worst.consider(output, variance, variance_that_matters / (is_fine ? 3.3 * 3.3 : 1.0), variance);
    if (is_fine || (weight != nullptr && weight->tolerance_mg)) {
      result.u_buoyancy_left_out_mg(output.members.front().first) = std::sqrt(variance);
    }
  }
  if (worst.output == nullptr) {
    return "";
  }
  const auto [now, other] = both_uncertainties(*worst.output, worst.amount);
  return ". U (k = 2) of " + worst.output->name + " is " + now + ". It would be " + other +
         " with the buoyancy in air within 10 % of 1.2 kg/m³, and more in a laboratory above "
         "about 800 m";
}

}  // namespace

void weigh_unmeasured_air(const Job& job, const std::vector<Output>& outputs, Calibration& result) {
  const auto has_class = [&](const Weight& weight) {
    return class_for_buoyancy(job, weight).has_value();
  };
  const auto unused =
      std::find_if(result.warnings.begin(), result.warnings.end(),
                   [](const Warning& one) { return one.message == unused_volumes_warning; });
  const bool has_unused = unused != result.warnings.end();
  if (result.layout.in_air || job.air.buoyancy != Buoyancy::automatic ||
      (!has_unused && std::none_of(job.weights.begin(), job.weights.end(), has_class))) {
    return;
  }
  const std::vector<LeftOutVolume> volumes = left_out_volumes(job, outputs, result);
  if (has_unused && !is_conventional_without_air(job, result.layout)) {
    unused->message += size_of_missing_correction(job, outputs, volumes, result);
    return;
  }
  const std::string size = size_of_missing_uncertainty(job, outputs, volumes, has_unused, result);
  const std::string remedy =
      ". Give the air of the weighings and the weights' densities, or set air.buoyancy to "
      "\"uncertainty\", or to \"corrected\" if the differences are already corrected";
  if (has_unused) {
    unused->message += size.empty() ? "" : size + remedy;
  } else if (!size.empty()) {
    result.warnings.push_back(
        {"the job gives no air density, and no density for some weights, so their buoyancy is "
         "neither corrected nor in the uncertainty" +
             size + remedy,
         {}});
  } else if (result.layout.buoyancy != BuoyancyInBudget::none) {
    result.warnings.push_back(
        {"the job has no air density, so buoyancy is not corrected. The uncertainties allow for "
         "air within 10 % of 1.2 kg/m³, and are too small for a laboratory above about 800 m" +
             remedy,
         {}});
  }
}

}  // namespace masscal::choices
