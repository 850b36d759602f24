#include <cmath>

#include "mass/buoyancy.hpp"
#include "mass/model_parts.hpp"

namespace masscal {

Balances::Balances(const Job& job, const Layout& layout, Inputs& inputs, WeighingModel& model)
    : job_(job), layout_(layout), inputs_(inputs), unknown_pools_(model.unknown_pools) {
  const BetweenSequence between = job.model.between_sequence;
  // Such a balance shows a difference of conventional masses as it is. Its factor belongs with the
  // buoyancy correction, and either without the other would give a wrong result.
  const bool stays_conventional =
      job.air.buoyancy != Buoyancy::ignored && is_conventional_without_air(job, layout);
  for (std::size_t index = 0; index < layout.balances.size(); ++index) {
    const Balance& balance = layout.balances[index];
    const double factor = balance.indicates == Indication::conventional && !stays_conventional
                              ? conventional_factor
                              : 1.0;
    Maybe scale;
    if (factor != 1.0 || balance.u_sensitivity.value_or(0.0) > 0.0) {
      scale = inputs.measured("sensitivity", balance.name, factor,
                              factor * balance.u_sensitivity.value_or(0.0));
    }
    scales_.push_back(scale);
    if (between == BetweenSequence::estimated_per_balance) {
      model.unknown_pools.push_back(inputs.add_pool());
    }
    if (between != BetweenSequence::stated && balance.between_sequence_mg) {
      inputs.warn("the between-sequence deviation is estimated, so the stated one is not used",
                  {"balances", index});
    }
  }
  if (between == BetweenSequence::estimated || job.model.adjustment_term ||
      job.model.estimate_variance_factor) {
    model.unknown_pools.push_back(inputs.add_pool());
  }
}

std::vector<Maybe> Balances::errors(const Weighing& weighing) {
  std::vector<Maybe> errors(weighing.loads.size() - 1);
  // Each difference gets the variance u², or that of the pool. With more than two loads each load
  // takes half of it, so that no pair of loads is special.
  const auto add = [&](const char* kind, const char* source, double u,
                       std::optional<std::size_t> pool) {
    if (u == 0.0 && !pool) {
      return;
    }
    const bool per_load = errors.size() > 1;
    const double share = per_load ? 0.5 : 1.0;
    Maybe before;
    for (std::size_t load = per_load ? 0 : 1; load < weighing.loads.size(); ++load) {
      const std::string suffix = per_load ? ", load " + describe(job_, weighing.loads[load]) : "";
      const Quantity error = inputs_.add(
          {kind + (" of " + weighing.name) + suffix, source, 0.0, u * std::sqrt(share)}, true);
      if (pool) {
        inputs_.join_pool(*pool, error, share);
      }
      if (load > 0) {
        errors[load - 1] = errors[load - 1] + Maybe(before ? error - *before : error);
      }
      before = error;
    }
  };

  const ModelSettings& settings = job_.model;
  if (settings.between_sequence == BetweenSequence::stated) {
    add("between-sequence error", "between-sequence",
        layout_.balances[weighing.balance].between_sequence_mg.value_or(0.0), std::nullopt);
  } else {
    const bool per_balance = settings.between_sequence == BetweenSequence::estimated_per_balance;
    add("between-sequence error", "between-sequence", 0.0,
        unknown_pools_[per_balance ? weighing.balance : 0]);
  }
  if (settings.adjustment_term) {
    add("adjustment", "adjustment", 0.0, unknown_pools_.front());
  }
  // A comparison has no readings of its own for convection to be common to.
  if (settings.convection_common_to == CommonTo::sequence ||
      (settings.convection_common_to == CommonTo::reading && !weighing.is_sequence())) {
    add("convection", "convection", settings.convection * weighing.nominal_mg, std::nullopt);
  }
  return errors;
}

}  // namespace masscal
