#include "mass/open_choices.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <iomanip>
#include <locale>
#include <map>
#include <sstream>

#include "mass/buoyancy.hpp"
#include "mass/validate.hpp"

namespace masscal {
namespace {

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

double slope(const Calibration& result, const Output& output, const Effect& effect) {
  const Matrix& gain = output.is_conventional ? result.conventional_gain : result.gain;
  double sum = 0.0;
  for (const auto& [member, sign] : output.members) {
    for (const auto& [row, change] : effect) {
      sum += sign * gain(member, row) * change;
    }
  }
  return sum;
}

std::vector<Output> outputs_of(const Job& job, const Calibration& result) {
  std::vector<Output> outputs;
  const auto add = [&](Output output) {
    const Matrix& covariance =
        output.is_conventional ? result.conventional_covariance_mg2 : result.covariance_mg2;
    for (const auto& [first, first_sign] : output.members) {
      for (const auto& [second, second_sign] : output.members) {
        output.variance += first_sign * second_sign * covariance(first, second);
      }
    }
    if (output.variance > 0.0) {
      outputs.push_back(std::move(output));
    }
  };
  for (std::size_t row = 0; row < job.weights.size(); ++row) {
    const Weight& weight = job.weights[row];
    if (weight.role == Role::unknown || weight.role == Role::check) {
      const std::string name = "'" + weight.name + "'";
      add({name, row, {{row, 1.0}}});
      if (result.layout.in_air && result.has_conventional[row]) {
        add({"the conventional mass of " + name, row, {{row, 1.0}}, true});
      }
    }
  }
  for (std::size_t row = 0; row < job.combinations.size(); ++row) {
    if (job.combinations[row].role == Role::unknown) {
      const Sides& sides = result.layout.combinations[row];
      Output output;
      output.name = "'" + describe(job, sides.plus) +
                    (sides.minus.empty() ? "" : " vs " + describe(job, sides.minus)) + "'";
      for (const auto& [side, sign] : {std::pair(&sides.plus, 1.0), {&sides.minus, -1.0}}) {
        for (const std::size_t member : *side) {
          output.members.emplace_back(member, sign);
        }
      }
      add(std::move(output));
    }
  }
  return outputs;
}

// Of a change of each of these inputs: by its standard uncertainty, or else by 1.
std::map<InputId, Effect> effects_of(const Calibration& result, const std::vector<InputId>& inputs,
                                     bool by_its_u = true) {
  std::map<InputId, Effect> effects;
  for (const InputId input : inputs) {
    effects[input];
  }
  const Linearisation& rows = result.rows.linearisation;
  for (Index row = 0; !inputs.empty() && row < result.gain.cols(); ++row) {
    for (auto at = rows.row_starts[row]; at < rows.row_starts[row + 1]; ++at) {
      if (const auto found = effects.find(rows.inputs[at]); found != effects.end()) {
        const double u = by_its_u ? result.model.graph.inputs()[found->first].u : 1.0;
        found->second.emplace_back(row, rows.derivatives[at] * u);
      }
    }
  }
  return effects;
}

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
std::string milligrams(double value, double scale) {
  int decimals = 0;
  for (double size = std::abs(scale); size < 99.95 && decimals < 15; size *= 10.0) {
    ++decimals;
  }
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text << std::fixed << std::setprecision(decimals) << value << " mg";
  return text.str();
}

// U at k = 2 as it is, and as it would be after a change of the variance.
std::pair<std::string, std::string> both_uncertainties(const Output& output, double change) {
  const double now = 2.0 * std::sqrt(output.variance);
  const double other = 2.0 * std::sqrt(std::max(output.variance + change, 0.0));
  const double scale = std::min(std::max(now, other), 10.0 * std::min(now, other));
  return {milligrams(now, scale), milligrams(other, scale)};
}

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
  for (const double density : linearise(result.model.graph, nodes).values) {
    mean += density / static_cast<double>(nodes.size());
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

// A deviation from very few readings is often far too small by chance. The other terms of the
// budget then seem to dominate, the effective degrees of freedom come out high, and the coverage
// factor does not make up for it: with one degree of freedom, a 95 % interval covers about 90 %.
void weigh_few_readings(const std::vector<Output>& outputs, Calibration& result) {
  // For 1 to 4 degrees of freedom: the true variance over the observed one, exceeded in 5 % of
  // cases.
  constexpr std::array<double, 4> upper_limits{254.3, 19.5, 8.53, 5.63};
  // For each indication of such a sequence: the sequence, and the variance that may be lacking.
  std::vector<InputId> inputs;
  std::vector<std::pair<std::size_t, double>> lacks;
  for (std::size_t index = 0; index < result.layout.weighings.size(); ++index) {
    const SequenceScatter& scatter = result.model.scatter[index];
    const Balance& balance = result.layout.balances[result.layout.weighings[index].balance];
    if (scatter.indications.empty() || scatter.used_dof >= 5.0) {
      continue;
    }
    const double used = scatter.used_deviation_mg * scatter.used_deviation_mg;
    const double step = balance.resolution_mg.value_or(0.0);
    const double accepted = balance.accepted_reading_deviation_mg.value_or(0.0);
    const double limit =
        upper_limits.at(static_cast<std::size_t>(std::max(scatter.used_dof - 1.0, 0.0)));
    const double likely =
        accepted > 0.0 ? accepted * accepted : limit * std::max(used, step * step / 12.0);
    for (std::size_t at = 0; likely > used && at < scatter.indications.size(); ++at) {
      inputs.push_back(scatter.indications[at].input);
      lacks.emplace_back(index, (likely - used) * scatter.indications[at].share);
    }
  }
  const auto effects = effects_of(result, inputs, false);
  Worst worst;
  std::size_t culprit = 0;
  for (const Output& output : outputs) {
    double lack = 0.0;
    std::pair<double, std::size_t> largest{0.0, 0};
    for (std::size_t at = 0; at < inputs.size(); ++at) {
      const double part = slope(result, output, effects.at(inputs[at]));
      lack += part * part * lacks[at].second;
      largest = std::max(largest, {part * part * lacks[at].second, lacks[at].first});
    }
    // With this much more variance, an interval that should cover 95 % covers 90 %.
    worst.consider(output, lack, 0.42, lack);
    culprit = worst.output == &output ? largest.second : culprit;
  }
  if (worst.output == nullptr) {
    return;
  }
  const Weighing& sequence = result.layout.weighings[culprit];
  const double dof = std::round(result.model.scatter[culprit].used_dof);
  const std::string size = milligrams(std::sqrt(worst.output->variance + worst.amount),
                                      std::sqrt(worst.output->variance));
  result.warnings.push_back(
      {"the repeatability of the sequence '" + sequence.name + "' comes from few readings (" +
           to_text(dof) + (dof == 1.0 ? " degree" : " degrees") +
           " of freedom), so it may be too small by chance. The u of " + worst.output->name +
           " is " +
           milligrams(std::sqrt(worst.output->variance), std::sqrt(worst.output->variance)) +
           (result.layout.balances[sequence.balance].accepted_reading_deviation_mg
                ? ", and would be " + size +
                      " with the balance's accepted deviation. Take more readings, or"
                : ", and could be as much as " + size +
                      ". Take more readings, or give the balance its 'accepted reading deviation' "
                      "and") +
           " set readings.repeatability to \"accepted\"",
       sequence.place});
}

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

// A mass, unlike a conventional mass, lacks the whole buoyancy correction. Empty if it is small.
std::string size_of_missing_correction(const std::vector<Output>& outputs,
                                       const std::vector<LeftOutVolume>& volumes) {
  Worst worst;
  for (std::size_t at = 0; at < outputs.size(); ++at) {
    const double shift = conventional_air_kg_m3 * volumes[at].value_cm3;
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
    unused->message += size_of_missing_correction(outputs, volumes);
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

void weigh_open_choices(const Job& job, Calibration& result) {
  result.u_buoyancy_left_out_mg = Vector::Zero(result.gain.rows());
  const std::vector<Output> outputs = outputs_of(job, result);
  weigh_unmeasured_air(job, outputs, result);
  weigh_reference_errors(job, outputs, result);
  weigh_indication(outputs, result);
  if (job.reading.repeatability != Repeatability::accepted && !job.model.estimate_variance_factor) {
    weigh_few_readings(outputs, result);
  }
  weigh_calibration_air(job, outputs, result);
}

}  // namespace masscal
