#include "mass/few_readings.hpp"

#include <array>
#include <cmath>
#include <string_view>

#include "mass/validate.hpp"

namespace masscal::choices {
namespace {

// For 1 to 4 degrees of freedom: the true variance over the observed one, exceeded in 5 % of cases.
constexpr std::array<double, 4> upper_limits{254.3, 19.5, 8.53, 5.63};

std::string from_few_readings(double dof) {
  const double whole = std::max(std::round(dof), 1.0);
  return "comes from few readings (" + to_text(whole) + (whole == 1.0 ? " degree" : " degrees") +
         " of freedom)";
}

// A deviation from very few readings is often far too small by chance. The other terms of the
// budget then seem to dominate, the effective degrees of freedom come out high, and the coverage
// factor does not make up for it: with one degree of freedom, a 95 % interval covers about 90 %.
bool weigh_short_sequences(const std::vector<Output>& outputs, Calibration& result) {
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
    return false;
  }
  const Weighing& sequence = result.layout.weighings[culprit];
  const double dof = result.model.scatter[culprit].used_dof;
  const std::string size = milligrams(std::sqrt(worst.output->variance + worst.amount),
                                      std::sqrt(worst.output->variance));
  result.warnings.push_back(
      {"the repeatability of the sequence '" + sequence.name + "' " + from_few_readings(dof) +
           ", so it may be too small by chance. The u of " + worst.output->name + " is " +
           milligrams(std::sqrt(worst.output->variance), std::sqrt(worst.output->variance)) +
           (result.layout.balances[sequence.balance].accepted_reading_deviation_mg
                ? ", and would be " + size +
                      " with the balance's accepted deviation. Take more readings, or"
                : ", and could be as much as " + size +
                      ". Take more readings, or give the balance its 'accepted reading deviation' "
                      "and") +
           " set readings.repeatability to \"accepted\"",
       sequence.place});
  return true;
}

// A weighing whose uncertainty is an estimate of its own.
struct OwnEstimate {
  const Weighing* weighing = nullptr;
  double dof = 0.0;
  std::vector<InputId> inputs;
};

std::vector<OwnEstimate> own_estimates(const Job& job, const Calibration& result) {
  // With more, no variance can lack the share that gets a warning.
  constexpr double most_dof = 16.0;
  std::map<std::string_view, InputId> differences;
  for (const VariancePool& pool : result.model.pools) {
    if (pool.members.size() == 1) {
      const InputId input = pool.members.front().input;
      differences.emplace(result.model.graph.inputs()[input].name, input);
    }
  }
  std::vector<OwnEstimate> estimates;
  for (std::size_t at = 0; at < result.layout.weighings.size(); ++at) {
    const Weighing& weighing = result.layout.weighings[at];
    OwnEstimate estimate{&weighing, HUGE_VAL, {}};
    if (!weighing.is_sequence()) {
      if (const auto own = differences.find("difference of " + weighing.name);
          own != differences.end()) {
        estimate.dof = job.comparisons[weighing.place.row].dof.value_or(HUGE_VAL);
        estimate.inputs.push_back(own->second);
      }
    } else if (job.reading.repeatability == Repeatability::sequence) {
      estimate.dof = result.model.scatter[at].used_dof;
      for (const VariancePool::Member& indication : result.model.scatter[at].indications) {
        estimate.inputs.push_back(indication.input);
      }
    }
    if (estimate.dof < most_dof) {
      estimates.push_back(std::move(estimate));
    }
  }
  return estimates;
}

// A weighted fit leans on the rows whose u is too small by chance. To first order in 1/ν, a row
// with ν degrees of freedom and the redundancy r then adds 1 + 4 r/ν times the variance that the
// budget shows, as Meier (1953) found for a weighted mean.
void weigh_own_estimates(const Job& job, bool is_weighted, const std::vector<Output>& outputs,
                         Calibration& result) {
  const std::vector<OwnEstimate> estimates = own_estimates(job, result);
  std::vector<InputId> inputs;
  for (const OwnEstimate& estimate : estimates) {
    inputs.insert(inputs.end(), estimate.inputs.begin(), estimate.inputs.end());
  }
  const auto effects = effects_of(result, inputs);
  Worst worst;
  const OwnEstimate* culprit = nullptr;
  for (const Output& output : outputs) {
    double lack = 0.0;
    double largest = 0.0;
    const OwnEstimate* of_largest = nullptr;
    for (const OwnEstimate& estimate : estimates) {
      const double redundancy = result.residuals[estimate.weighing->first_row].redundancy;
      const double share = estimate.dof < 2.0 ? upper_limits.front() - 1.0
                                              : (is_weighted ? 4 * redundancy / estimate.dof : 0.0);
      double own = 0.0;
      for (const InputId input : estimate.inputs) {
        const double part = slope(result, output, effects.at(input));
        own += share * part * part;
      }
      lack += own;
      of_largest = own > largest ? &estimate : of_largest;
      largest = std::max(largest, own);
    }
    // With this much more variance, an interval that should cover 95 % covers 92 %.
    worst.consider(output, lack, 0.25, lack);
    culprit = worst.output == &output ? of_largest : culprit;
  }
  if (worst.output == nullptr || culprit == nullptr) {
    return;
  }
  const Weighing& weighing = *culprit->weighing;
  const double u = std::sqrt(worst.output->variance);
  result.warnings.push_back(
      {"the uncertainty of " + in_quotes(weighing.name) + " " + from_few_readings(culprit->dof) +
           ", so it may be too small by chance" +
           (culprit->dof < 2.0 ? "" : ", and the fit then relies on it too much") + ". The u of " +
           worst.output->name + " is " + milligrams(u, u) + ", and could be " +
           milligrams(std::sqrt(worst.output->variance + worst.amount), u) +
           ". Take more readings, or " +
           (weighing.is_sequence()
                ? "set readings.repeatability to \"pooled\""
                : "leave 'u difference' and 'dof' empty and give the balance its 'accepted "
                  "deviation'"),
       weighing.place});
}

}  // namespace

void weigh_few_readings(const Job& job, Method method, const std::vector<Output>& outputs,
                        Calibration& result) {
  if (job.model.estimate_variance_factor || (job.reading.repeatability != Repeatability::accepted &&
                                             weigh_short_sequences(outputs, result))) {
    return;
  }
  weigh_own_estimates(job, method == Method::gauss_markov || method == Method::wls, outputs,
                      result);
}

}  // namespace masscal::choices
