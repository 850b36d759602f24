#include "masscal/weighing_model.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "mass/model_parts.hpp"
#include "mass/own_terms.hpp"
#include "mass/scale.hpp"
#include "mass/shifts.hpp"

namespace masscal {
namespace {

void add_comparisons(const ModelParts& parts) {
  const Job& job = parts.job;
  const std::vector<Weighing>& weighings = parts.layout.weighings;
  const bool all_alike =
      job.model.estimate_variance_factor &&
      std::none_of(weighings.begin(), weighings.end(), [&](const Weighing& one) {
        return one.is_sequence() || job.comparisons[one.place.row].difference_mg.u;
      });
  std::map<std::size_t, std::size_t> accepted_pools;  // by balance
  for (std::size_t row = 0; row < weighings.size() && !weighings[row].is_sequence(); ++row) {
    const Weighing& weighing = weighings[row];
    const Comparison& comparison = job.comparisons[weighing.place.row];
    const Balance& balance = parts.layout.balances[weighing.balance];
    const Cell& stated_u = comparison.difference_mg.u;
    if (!stated_u && !balance.accepted_deviation_mg && !all_alike) {
      reject(
          "'u difference' is missing; give it, or the balance's 'accepted deviation', or leave it "
          "out everywhere and set model.variance_factor = \"estimated\"",
          weighing.place);
    }
    const double u = stated_u.value_or(balance.accepted_deviation_mg.value_or(1.0));
    Quantity difference = parts.inputs.add({"difference of " + weighing.name, "difference",
                                            comparison.difference_mg.value.value_or(0.0), u},
                                           true);
    if (comparison.dof) {
      const std::size_t pool = parts.inputs.add_pool();
      parts.inputs.join_pool(pool, difference, 1.0);
      parts.inputs.settle_pool(pool, u * u, *comparison.dof);
    } else if (!stated_u && balance.accepted_dof) {
      if (accepted_pools.count(weighing.balance) == 0) {
        accepted_pools[weighing.balance] = parts.inputs.add_pool();
      }
      parts.inputs.join_pool(accepted_pools[weighing.balance], difference, 1.0);
    }

    // Two rounded readings leave a triangular error in their difference.
    if (const Maybe rounding = parts.inputs.error(
            "resolution of " + weighing.name, "resolution",
            balance.resolution_mg.value_or(0.0) / std::sqrt(6.0), true, Distribution::triangular)) {
      difference = difference + *rounding;
      parts.roundings[row] = {{parts.inputs.id(*rounding)}, 0.0, all_alike ? 0.0 : u * u};
    }
    if (const Maybe& scale = parts.balances.scale(weighing)) {
      difference = difference * *scale;
    }
    parts.weights.check_heights(weighing);
    const Air air =
        parts.atmosphere.at(weighing, climate_of(job, weighing), weighing.name, weighing.place);
    const LoadSums sums = parts.weights.sums(weighing.loads[1], weighing.loads[0], weighing);
    difference = plus(difference, sums.correction(air));
    difference = plus(difference, parts.balances.errors(weighing).front());
    parts.model.differences.push_back(difference.node);
    if (air.density) {
      parts.model.air_density[row] = air.density->node;
    }
  }
  for (const auto& [index, pool] : accepted_pools) {
    const Balance& balance = parts.layout.balances[index];
    const double u = balance.accepted_deviation_mg.value_or(1.0);
    parts.inputs.settle_pool(pool, u * u, balance.accepted_dof.value_or(0.0));
  }
}

void add_combinations(const ModelParts& parts) {
  for (std::size_t row = 0; row < parts.job.combinations.size(); ++row) {
    const Combination& combination = parts.job.combinations[row];
    std::optional<NodeId>& node = parts.model.stated_combinations.emplace_back();
    if (combination.role == Role::unknown) {
      continue;
    }
    const Sides& sides = parts.layout.combinations[row];
    std::string name = "correction of " + describe(parts.job, sides.plus);
    if (!sides.minus.empty()) {
      name += " vs " + describe(parts.job, sides.minus);
    }
    const char* source = combination.role == Role::check ? "check" : "reference";
    const Measured& stated = combination.correction_mg;
    try {
      node = parts.inputs
                 .add({name, source, stated.value.value_or(0.0), stated.u.value_or(0.0)}, false)
                 .node;
    } catch (const Error&) {
      reject("the " + name + " is already stated elsewhere", {"combinations", row});
    }
  }
}

// Room for a usual job, so that a large graph is not copied as it grows.
void reserve_graph(const Job& job, Graph& graph) {
  const std::size_t rows = job.weights.size() + job.comparisons.size() + job.readings.size();
  graph.reserve(32 * rows, 10 * rows, 5 * rows / 2);
}

// The stated variances of differences and readings become shares of one unknown factor.
void pool_under_variance_factor(WeighingModel& model) {
  const std::size_t factor = model.unknown_pools.front();
  const std::vector<Input>& inputs = model.graph.inputs();
  const auto is_scaled = [&](InputId id) {
    return inputs[id].source == "difference" || inputs[id].source == "repeatability";
  };
  for (VariancePool& pool : model.pools) {
    if (!pool.members.empty() && is_scaled(pool.members.front().input)) {
      pool.members.clear();
    }
  }
  for (InputId id = 0; id < static_cast<InputId>(inputs.size()); ++id) {
    if (is_scaled(id)) {
      model.pools[factor].members.push_back({id, inputs[id].u * inputs[id].u});
    }
  }
  model.set_variance(factor, 1.0, 0.0);
}

}  // namespace

WeighingModel build_weighing_model(const Job& job, const Layout& layout,
                                   const ModelOptions& options) {
  for (const auto* given :
       {&options.approximate_corrections_mg, &options.provisional_volumes_cm3}) {
    if (!given->empty() && given->size() != job.weights.size()) {
      reject("the model's options need one entry for each weight");
    }
  }
  WeighingModel model;
  reserve_graph(job, model.graph);
  model.cycles.resize(layout.weighings.size());
  model.air_density.resize(layout.weighings.size());
  model.scatter.resize(layout.weighings.size());

  Inputs inputs(model);
  Atmosphere atmosphere(job.air, options, inputs);
  Weights weights(job, layout, options, inputs, model);
  Balances balances(job, layout, inputs, model);
  std::vector<Rounding> roundings(layout.weighings.size());
  const ModelParts parts{job, layout, model, inputs, atmosphere, weights, balances, roundings};
  add_combinations(parts);
  add_comparisons(parts);
  add_sequences(parts);
  keep_persisting_rounding(parts);
  remove_nominal_differences(parts);
  add_eccentricity(parts);
  add_own_terms(parts);
  refer_scales_to_fit(parts, options.fitted_differences_mg);
  atmosphere.finish();
  if (job.model.estimate_variance_factor) {
    pool_under_variance_factor(model);
  }
  apply_correlations(job, model);
  apply_distributions(job, model.graph);
  apply_reference_errors(job, options, model);
  for (VariancePool& pool : model.pools) {
    pool.is_joint = job.model.correlated_dof_is_joint;
  }
  return model;
}

}  // namespace masscal
