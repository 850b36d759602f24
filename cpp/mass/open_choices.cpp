#include "mass/open_choices.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "mass/buoyancy.hpp"
#include "mass/few_readings.hpp"
#include "mass/model_parts.hpp"
#include "mass/outputs.hpp"
#include "mass/unmeasured_air.hpp"
#include "mass/validate.hpp"

namespace masscal::choices {
namespace {

// For each output: its variance with the open references fully correlated, less that with them
// independent.
std::vector<double> gains_by_correlation(const Calibration& result,
                                         const std::vector<Output>& outputs) {
  const auto effects = effects_of(result, result.model.open_references);
  std::vector<double> gains;
  for (const Output& output : outputs) {
    double sum = 0.0;
    double squares = 0.0;
    for (const auto& entry : effects) {
      const double part = slope(result, output, entry.second);
      sum += part;
      squares += part * part;
    }
    gains.push_back(sum * sum - squares);
  }
  return gains;
}

// Full correlation ties the references' errors to each other, and comparisons between the
// references then seem to measure them.
void warn_of_cancelled_references(const Job& job, Calibration& result) {
  for (const InputId id : result.model.open_references) {
    const Input& input = result.model.graph.inputs()[id];
    for (std::size_t row = 0; row < job.weights.size(); ++row) {
      if (result.model.correction_inputs[row] != id) {
        continue;
      }
      const auto at = static_cast<Index>(row);
      const Matrix& covariance = job.weights[row].conventional_correction_mg
                                     ? result.conventional_covariance_mg2
                                     : result.covariance_mg2;
      const double least = input.u * input.u * (1.0 - fall_that_matters);
      if (covariance(at, at) < least) {
        result.warnings.push_back(
            {"the references are taken as fully correlated, and the comparisons check them against "
             "each other. The fit then lowers u of '" +
                 job.weights[row].name + "' from " + milligrams(input.u, input.u) + " to " +
                 milligrams(std::sqrt(covariance(at, at)), input.u) +
                 ", which holds only if the correlation is exactly 1. Give the real figures in the "
                 "table 'correlations', or use the method wls",
             {"weights", row}});
        return;
      }
    }
  }
}

void weigh_reference_errors(const Job& job, const std::vector<Output>& outputs,
                            Calibration& result) {
  const bool are_correlated = result.model.references_are_correlated;
  if (job.model.reference_errors) {
    if (are_correlated && !result.condition_holds) {
      warn_of_cancelled_references(job, result);
    }
    return;
  }
  const std::vector<double> gains = gains_by_correlation(result, outputs);
  Worst worst;
  for (std::size_t at = 0; at < outputs.size(); ++at) {
    const double change = are_correlated ? -gains[at] : gains[at];
    // A default that was changed because it matters is always mentioned.
    const double limit = are_correlated
                             ? variance_that_matters / 2.0
                             : (change > 0.0 ? variance_that_matters : fall_that_matters);
    worst.consider(outputs[at], std::abs(change), limit, change);
  }
  if (worst.output == nullptr) {
    return;
  }
  const auto [now, other] = both_uncertainties(*worst.output, worst.amount);
  const std::string one_set = "fully correlated, as the weights of one set nearly are";
  const std::string apart = "independent";
  result.warnings.push_back(
      {"the job does not say whether the errors of its references are correlated. They are taken "
       "as " +
           (are_correlated ? one_set : apart) + ", and U (k = 2) of " + worst.output->name +
           " is " + now + ". It would be " + other + " if they were " +
           (are_correlated ? apart : one_set) +
           ". Set model.reference_errors to \"correlated\" or \"independent\", or fill in the "
           "table "
           "'correlations'",
       {"weights"}});
}

void weigh_indication(const std::vector<Output>& outputs, Calibration& result) {
  const Layout& layout = result.layout;
  const std::vector<Input>& inputs = result.model.graph.inputs();
  const Linearisation& rows = result.rows.linearisation;
  // Each difference is linear in its indications. In a double substitution, which sets its own
  // scale, these terms add up to 0.
  Effect effect;
  Index row = 0;
  for (std::size_t index = 0; index < layout.weighings.size(); ++index) {
    const Weighing& weighing = layout.weighings[index];
    const bool is_open = !weighing.in_vacuum && !layout.balances[weighing.balance].indicates;
    for (const Index end = row + result.rows.block_sizes[index]; row < end; ++row) {
      double indicated = 0.0;
      for (auto at = rows.row_starts[row]; is_open && at < rows.row_starts[row + 1]; ++at) {
        const Input& input = inputs[rows.inputs[at]];
        if (input.source == "difference" || input.source == "repeatability") {
          indicated += rows.derivatives[at] * input.value;
        }
      }
      if (indicated != 0.0) {
        effect.emplace_back(row, (conventional_factor - 1.0) * indicated);
      }
    }
  }
  Worst worst;
  for (const Output& output : outputs) {
    const double shift = slope(result, output, effect);
    worst.consider(output, shift * shift, variance_that_matters, shift);
  }
  if (worst.output != nullptr) {
    const double size = std::abs(worst.amount);
    result.warnings.push_back(
        {"the job does not say what the balance indicates, so it is taken to indicate mass. Nearly "
         "every electronic balance indicates conventional mass. In that case " +
             worst.output->name + " would be " + milligrams(size, size) +
             (worst.amount > 0.0 ? " higher" : " lower") + ", and its u is " +
             milligrams(std::sqrt(worst.output->variance), size) +
             ". In the table 'balances', set the column 'indicates' to \"conventional\" or "
             "\"mass\"",
         {}});
  }
}

// The mean of the air in which the job was weighed, or 0.
double mean_air_density(const Calibration& result) {
  std::vector<NodeId> nodes;
  for (const auto& node : result.model.air_density) {
    if (node) {
      nodes.push_back(*node);
    }
  }
  double mean = 0.0;
  const std::vector<double> values = evaluate(result.model.graph);
  for (const NodeId node : nodes) {
    mean += values[node] / static_cast<double>(nodes.size());
  }
  return mean;
}

// The references whose correction and volume are both uncertain inputs, with nothing said of how
// they are related.
std::vector<std::size_t> references_with_open_volume(const Job& job, const WeighingModel& model) {
  std::map<InputId, const CorrelatedGroup*> groups;
  for (const CorrelatedGroup& group : model.graph.groups()) {
    for (const InputId member : group.members) {
      groups[member] = &group;
    }
  }
  std::vector<std::size_t> open;
  for (std::size_t row = 0; row < job.weights.size(); ++row) {
    const auto& correction = model.correction_inputs[row];
    const auto& volume = model.volume_inputs[row];
    if (job.weights[row].role == Role::reference && correction && volume &&
        !job.weights[row].calibration_air_density_kg_m3 &&
        (groups.count(*volume) == 0 || groups[*volume] != groups[*correction])) {
      open.push_back(row);
    }
  }
  return open;
}

void weigh_calibration_air(const Job& job, const std::vector<Output>& outputs,
                           Calibration& result) {
  const WeighingModel& model = result.model;
  const std::vector<std::size_t> open = references_with_open_volume(job, model);
  if (open.empty()) {
    return;
  }
  const double air = mean_air_density(result);
  std::vector<InputId> inputs;
  for (const std::size_t row : open) {
    inputs.push_back(model.correction_inputs[row].value_or(0));
    inputs.push_back(model.volume_inputs[row].value_or(0));
  }
  const auto effects = effects_of(result, inputs);
  Worst worst;
  std::size_t culprit = 0;
  for (const Output& output : outputs) {
    // The conventional mass is looked at where the job deals in it.
    const bool is_judged = output.weight && class_for_buoyancy(job, job.weights[*output.weight]);
    double fall = 0.0;
    std::pair<double, std::size_t> largest{0.0, 0};
    for (std::size_t at = 0; at < open.size(); ++at) {
      const Weight& weight = job.weights[open[at]];
      const double u = weight.correction_mg.u.value_or(0.0);
      if (u == 0.0 ||
          (output.is_conventional && !is_judged && !weight.conventional_correction_mg)) {
        continue;
      }
      const double per_mg = slope(result, output, effects.at(inputs[2 * at])) / u;
      const double of_volume = slope(result, output, effects.at(inputs[2 * at + 1]));
      const double u_volume = excess_volume(job, weight).u_cm3;
      const VolumeInCorrection share = volume_in_correction(weight, air, u_volume);
      // A greater density is a smaller volume.
      const double joint = of_volume + per_mg * share.mg_per_cm3 *
                                           (weight.density_kg_m3.value ? -u_volume : u_volume);
      const double own = of_volume * of_volume - joint * joint +
                         per_mg * per_mg * (u * u - share.u_rest_mg * share.u_rest_mg);
      fall += own;
      largest = std::max(largest, {own, open[at]});
    }
    worst.consider(output, fall, fall_that_matters, -fall);
    culprit = worst.output == &output ? largest.second : culprit;
  }
  if (worst.output != nullptr) {
    const auto [now, other] = both_uncertainties(*worst.output, worst.amount);
    result.warnings.push_back(
        {"the correction and the volume or density of the reference '" + job.weights[culprit].name +
             "' count as independent, and U (k = 2) of " + worst.output->name + " is " + now +
             ". If the reference was calibrated with the same volume or density in air like this "
             "job's, most of that error cancels, and U would be " +
             other + ". Give the air of that calibration in the column 'calibration air density'",
         {"weights", culprit}});
  }
}

}  // namespace

bool should_correlate_references(const Job& job, const Calibration& result) {
  if (job.model.reference_errors || !result.model.references_can_be_correlated ||
      !result.condition_holds) {
    return false;
  }
  const std::vector<Output> outputs = outputs_of(job, result);
  const std::vector<double> gains = gains_by_correlation(result, outputs);
  bool raises = false;
  for (std::size_t at = 0; at < outputs.size(); ++at) {
    const double limit = variance_that_matters * outputs[at].variance;
    if (gains[at] < -limit) {
      return false;
    }
    raises = raises || gains[at] > limit;
  }
  return raises;
}

void weigh_open_choices(const Job& job, Method method, Calibration& result) {
  result.u_buoyancy_left_out_mg = Vector::Zero(result.gain.rows());
  const std::vector<Output> outputs = outputs_of(job, result);
  weigh_unmeasured_air(job, outputs, result);
  weigh_reference_errors(job, outputs, result);
  weigh_indication(outputs, result);
  weigh_few_readings(job, method, outputs, result);
  weigh_calibration_air(job, outputs, result);
}

}  // namespace masscal::choices
