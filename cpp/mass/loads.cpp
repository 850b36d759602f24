#include <algorithm>
#include <cmath>

#include "mass/assumptions.hpp"
#include "mass/buoyancy.hpp"
#include "mass/model_parts.hpp"
#include "mass/validate.hpp"

namespace masscal {
namespace {

const char* source_of(Role role) {
  switch (role) {
    case Role::check:
      return "check";
    case Role::pad:
      return "pad";
    case Role::sensitivity:
      return "sensitivity";
    default:
      return "reference";
  }
}

std::optional<NodeId> node_of(const Maybe& quantity) {
  return quantity ? std::optional(quantity->node) : std::nullopt;
}

Maybe magnetism_of(const Weight& weight, Inputs& inputs) {
  const Measured& cell = weight.magnetism_mg;
  if (!cell.value && !cell.u) {
    return std::nullopt;
  }
  return -inputs.measured("magnetism", weight.name, cell.value.value_or(0.0), cell.u);
}

Maybe instability_of(const Weight& weight, Inputs& inputs) {
  const Cell& limit = weight.instability_limit_mg;
  const double u = limit ? *limit / std::sqrt(3.0) : weight.u_instability_mg.value_or(0.0);
  return u == 0.0 ? std::nullopt
                  : inputs.error("instability of " + weight.name, "instability", u, false,
                                 limit ? Distribution::rectangular : Distribution::normal);
}

// A reference that is known only by its class lies anywhere within its limits. Several references
// must be able to count as correlated, and Monte Carlo can then draw only normal errors.
Distribution distribution_of_correction(const Job& job, const Weight& weight) {
  const auto is_reference = [](const auto& row) { return row.role == Role::reference; };
  const bool is_alone =
      is_known_by_class(weight) &&
      std::count_if(job.weights.begin(), job.weights.end(), is_reference) == 1 &&
      std::none_of(job.combinations.begin(), job.combinations.end(), is_reference);
  return is_alone ? Distribution::rectangular : Distribution::normal;
}

}  // namespace

VolumeInCorrection volume_in_correction(const Weight& weight, double calibration_air_kg_m3,
                                        double u_volume_cm3) {
  const double per_cm3 =
      weight.conventional_correction_mg
          ? (calibration_air_kg_m3 - conventional_air_kg_m3) / conventional_factor
          : calibration_air_kg_m3;
  const double u = weight.correction_mg.u.value_or(0.0);
  const double part = std::abs(per_cm3) * u_volume_cm3;
  return {per_cm3, u > part ? std::sqrt((u - part) * (u + part)) : u};
}

Maybe LoadSums::correction(const Air& air) const {
  if (!air.density || !volume) {
    return steady;
  }
  const Quantity displaced =
      expansion && air.warming ? *volume + *expansion * *air.warming : *volume;
  return plus(*air.density * displaced, steady);
}

Weights::Weights(const Job& job, const Layout& layout, const ModelOptions& options, Inputs& inputs,
                 WeighingModel& model)
    : job_(job), layout_(layout), inputs_(inputs) {
  Maybe gradient;
  model.correction_inputs.resize(job.weights.size());
  model.volume_inputs.resize(job.weights.size());
  for (std::size_t index = 0; index < job.weights.size(); ++index) {
    const Weight& weight = job.weights[index];
    const double mass = weight.nominal_mg + (options.approximate_corrections_mg.empty()
                                                 ? 0.0
                                                 : options.approximate_corrections_mg[index]);
    LoadSums own;
    own.volume = volume_of(index, mass, options, model);
    if (const Measured& cell = weight.expansion_per_k; cell.value && own.volume) {
      own.expansion = inputs.measured("expansion", weight.name, *cell.value, cell.u) * *own.volume;
    }
    if (const Measured& cell = weight.height_mm; cell.value) {
      if (!gradient) {
        gradient = inputs.measured("gradient", "gravity", job.model.gravity_gradient_per_m,
                                   job.model.u_gravity_gradient_per_m, "height");
      }
      const Quantity height = inputs.measured("height", weight.name, *cell.value, cell.u);
      own.steady = height * *gradient * (mass / 1e3);
    }
    own.steady = own.steady + uncorrected_buoyancy_of(weight);
    own.steady = own.steady + magnetism_of(weight, inputs);
    const Maybe correction = stated_correction_of(index, mass, own.volume, model);
    if (is_accessory(weight.role) && correction) {
      own.steady = plus(-weight.nominal_mg - *correction, own.steady);
    } else if (job.model.convection_common_to == CommonTo::weight) {
      own.steady = own.steady + inputs.error("convection of " + weight.name, "convection",
                                             job.model.convection * weight.nominal_mg);
    }
    model.volumes.push_back(node_of(own.volume));
    model.stated_corrections.push_back(node_of(correction));
    own_.push_back(own);
  }
}

Maybe Weights::volume_of(std::size_t index, double mass_mg, const ModelOptions& options,
                         WeighingModel& model) {
  const Weight& weight = job_.weights[index];
  if (!layout_.in_air) {
    return std::nullopt;
  }
  if (!has_volume(weight)) {
    if (options.provisional_volumes_cm3.empty()) {
      return std::nullopt;
    }
    return inputs_.add(
        {"volume of " + weight.name, "volume", options.provisional_volumes_cm3[index], 0.0}, false);
  }
  const bool by_density = weight.density_kg_m3.value.has_value();
  const Measured& cell = by_density ? weight.density_kg_m3 : weight.volume_cm3;
  const char* quantity = by_density ? "density" : "volume";
  const Quantity given =
      inputs_.measured(quantity, weight.name, cell.value.value_or(0.0), cell.u, "volume");
  if (cell.u.value_or(0.0) > 0.0) {
    model.volume_inputs[index] = inputs_.id(given);
  }
  return by_density ? mass_mg / given : given;
}

Maybe Weights::uncorrected_buoyancy_of(const Weight& weight) {
  if (layout_.buoyancy == BuoyancyInBudget::none ||
      (layout_.buoyancy == BuoyancyInBudget::stated_volumes && !has_volume(weight))) {
    return std::nullopt;
  }
  const ExcessVolume excess = excess_volume(job_, weight);
  const double u_air = u_of_unmeasured_air(job_, layout_);
  if (excess.value_cm3 != 0.0 && !unmeasured_air_) {
    unmeasured_air_ = inputs_.error("unmeasured air", "buoyancy", u_air);
  }
  const Maybe of_air = unmeasured_air_ ? Maybe(*unmeasured_air_ * excess.value_cm3) : std::nullopt;
  return of_air + inputs_.error("buoyancy of " + weight.name, "buoyancy", u_air * excess.u_cm3);
}

Maybe Weights::stated_correction_of(std::size_t index, double mass_mg, const Maybe& volume,
                                    WeighingModel& model) {
  if (job_.weights[index].role == Role::unknown) {
    return std::nullopt;
  }
  const Weight weight = with_stated_correction(job_.weights[index], {"weights", index});
  const Cell& conventional = weight.conventional_correction_mg;
  VolumeInCorrection share{0.0, weight.correction_mg.u.value_or(0.0)};
  if (weight.calibration_air_density_kg_m3 && model.volume_inputs[index]) {
    share = volume_in_correction(weight, *weight.calibration_air_density_kg_m3,
                                 excess_volume(job_, weight).u_cm3);
  }
  const double u = share.u_rest_mg;
  Quantity correction =
      inputs_.add({"correction of " + weight.name, source_of(weight.role),
                   weight.correction_mg.value.value_or(conventional.value_or(0.0)), u,
                   distribution_of_correction(job_, job_.weights[index])},
                  false);
  model.correction_inputs[index] = inputs_.id(correction);
  if (weight.dof) {
    const std::size_t pool = inputs_.add_pool();
    inputs_.join_pool(pool, correction, 1.0);
    inputs_.settle_pool(pool, u * u, *weight.dof);
  }
  if (share.mg_per_cm3 != 0.0 && volume) {
    const Cell& density = weight.density_kg_m3.value;
    const double used = density ? mass_mg / *density : weight.volume_cm3.value.value_or(0.0);
    correction = correction + (*volume - used) * share.mg_per_cm3;
  }
  if (conventional && layout_.in_air) {
    if (!volume) {
      reject("'" + weight.name + "' needs a volume or density, to turn its conventional " +
                 "correction into a mass; or give its 'material' or its 'class'",
             {"weights", index});
    }
    const Quantity excess = *volume - weight.nominal_mg / conventional_density_kg_m3;
    correction = model.graph.linear(
        {{conventional_factor, correction.node}, {conventional_air_kg_m3, excess.node}});
  }
  if (const Measured& cell = weight.drift_mg_per_year;
      cell.value && weight.calibrated && job_.date) {
    const double years =
        (static_cast<int>(*job_.date) - static_cast<int>(*weight.calibrated)) / 365.25;
    correction = correction + inputs_.measured("drift", weight.name, *cell.value, cell.u) * years;
  }
  return plus(correction, instability_of(weight, inputs_));
}

LoadSums Weights::sums(const Members& plus, const Members& minus, const Weighing& weighing) {
  std::vector<Term> volume;
  std::vector<Term> expansion;
  std::vector<Term> steady;
  const auto gather = [&](const Members& side, const Members& other, double sign) {
    for (const std::size_t member : side) {
      if (std::binary_search(other.begin(), other.end(), member)) {
        continue;  // a pad under both loads
      }
      const LoadSums& own = own_[member];
      const Weight& weight = job_.weights[member];
      const auto holds = [&](const Members& load) {
        return std::binary_search(load.begin(), load.end(), member);
      };
      if (!weighing.in_vacuum && !own.volume &&
          !std::all_of(weighing.loads.begin(), weighing.loads.end(), holds)) {
        reject("'" + weight.name + "' needs a volume or density for its buoyancy in '" +
                   weighing.name +
                   "'. A 'class' or a known 'material', such as stainless steel or brass, lets "
                   "masscal assume one, and masscal aerostatic fits a missing volume",
               {"weights", member});
      }
      for (const auto& [terms, term] :
           {std::pair(&volume, own.volume), {&expansion, own.expansion}, {&steady, own.steady}}) {
        if (term) {
          terms->push_back({sign, term->node});
        }
      }
    }
  };
  gather(plus, minus, 1.0);
  gather(minus, plus, -1.0);
  const auto total = [&](const std::vector<Term>& terms) -> Maybe {
    return terms.empty() ? std::nullopt : Maybe(inputs_.graph().linear(terms));
  };
  return {total(volume), total(expansion), total(steady)};
}

void Weights::check_heights(const Weighing& weighing) const {
  std::optional<std::size_t> with;
  std::optional<std::size_t> without;
  for (const Members& load : weighing.loads) {
    for (const std::size_t member : load) {
      if (!is_accessory(job_.weights[member].role)) {
        (job_.weights[member].height_mm.value ? with : without) = member;
      }
    }
  }
  if (with && without) {
    reject("'" + job_.weights[*without].name + "' has no height, but '" + job_.weights[*with].name +
               "', which it meets in '" + weighing.name + "', has; give both one or neither",
           {"weights", *without});
  }
}

}  // namespace masscal
