#include "mass/buoyancy.hpp"

#include <algorithm>
#include <cmath>

#include "mass/assumptions.hpp"
#include "mass/validate.hpp"
#include "masscal/density_limits.hpp"
#include "masscal/weighing_model.hpp"

namespace masscal {
namespace {

// Of the alloys in R 111, table B7, in kg/m³.
constexpr double aluminium = 2700.0;
constexpr double grey_cast_iron = 7100.0;
constexpr double platinum = 21400.0;

// The excess volume of 1 mg, in cm³.
double excess_at(double density_kg_m3) {
  return 1.0 / density_kg_m3 - 1.0 / conventional_density_kg_m3;
}

bool states_volumes(const Job& job) {
  return std::any_of(job.weights.begin(), job.weights.end(), has_volume);
}

bool has_conventional_references(const Job& job) {
  const auto states_mass = [](const auto& row) {
    return row.role == Role::reference && row.correction_mg.value;
  };
  return std::none_of(job.weights.begin(), job.weights.end(), states_mass) &&
         std::none_of(job.combinations.begin(), job.combinations.end(), states_mass);
}

bool judges_a_fine_class(const Job& job) {
  return std::any_of(job.weights.begin(), job.weights.end(), [&](const Weight& weight) {
    const auto accuracy_class = class_for_buoyancy(job, weight);
    return (weight.role == Role::unknown || weight.role == Role::check) && accuracy_class &&
           feels_buoyancy(*accuracy_class);
  });
}

// Returns whether the job takes its air from the altitude.
bool assume_air(const Job& job, Layout& layout) {
  if (!job.air.altitude_m) {
    return false;
  }
  if (layout.in_air) {
    layout.warnings.push_back(
        {"air.altitude_m has no effect, because the job states its air", {"settings"}});
    return false;
  }
  if (job.air.buoyancy == Buoyancy::corrected || job.air.buoyancy == Buoyancy::ignored) {
    reject(std::string("air.altitude_m asks for a buoyancy correction, but air.buoyancy is \"") +
               name_of(job.air.buoyancy) + "\"; remove one of the two",
           {"settings"});
  }
  const double density = air_at_altitude(*job.air.altitude_m);
  layout.assumed_air_kg_m3 = density;
  layout.in_air = true;
  layout.buoyancy = BuoyancyInBudget::all_weights;
  for (Weighing& weighing : layout.weighings) {
    weighing.in_air = weighing.has_assumed_air = true;
    weighing.in_vacuum = false;
  }
  const auto shown = [](double value) { return to_text(std::round(value * 1e4) / 1e4) + " kg/m³"; };
  layout.warnings.push_back({"the air was not measured, so its density is assumed to be " +
                                 shown(density) + ", from the altitude of " +
                                 to_text(*job.air.altitude_m) +
                                 " m, with u = " + shown(u_of_unmeasured_air(job, layout)),
                             {"settings"}});
  return true;
}

}  // namespace

double u_of_unmeasured_air(const Job& job, const Layout& layout) {
  return layout.assumed_air_kg_m3 && job.air.u_density_kg_m3 > 0.0 ? job.air.u_density_kg_m3
                                                                   : u_unmeasured_air_kg_m3;
}

std::optional<AccuracyClass> class_of(const Job& job, const Weight& weight) {
  return weight.accuracy_class || weight.role != Role::unknown ? weight.accuracy_class
                                                               : job.accuracy_class;
}

std::optional<AccuracyClass> class_for_buoyancy(const Job& job, const Weight& weight) {
  constexpr double relative_mpe_of_m1 = 5e-5;
  const auto stated = class_of(job, weight);
  if (!weight.tolerance_mg || (stated && feels_buoyancy(*stated))) {
    return stated;
  }
  const bool is_fine = *weight.tolerance_mg / weight.nominal_mg < relative_mpe_of_m1;
  return is_fine ? AccuracyClass::f1 : AccuracyClass::m1;
}

ExcessVolume excess_volume(const Job& job, const Weight& weight) {
  const double nominal = weight.nominal_mg;
  if (const Measured& volume = weight.volume_cm3; volume.value) {
    return {*volume.value - nominal / conventional_density_kg_m3, volume.u.value_or(0.0)};
  }
  const Measured density =
      weight.density_kg_m3.value ? weight.density_kg_m3 : density_of_material(weight.material);
  if (density.value) {
    return {nominal * excess_at(*density.value),
            nominal * density.u.value_or(0.0) / (*density.value * *density.value)};
  }
  // A fine tolerance does not make a weight of a coarse class any denser.
  const auto accuracy_class =
      class_of(job, weight) ? class_of(job, weight) : class_for_buoyancy(job, weight);
  if (!accuracy_class) {
    return {};
  }
  if (!feels_buoyancy(*accuracy_class)) {
    // The limits of these classes are far wider than the alloys that the weights are made of.
    return {0.0, nominal * excess_at(grey_cast_iron)};
  }
  // The root mean square of a volume that is spread evenly between the limits.
  const DensityLimits limits = density_limits(*accuracy_class, nominal);
  const double most = excess_at(limits.lowest_kg_m3.value_or(aluminium));
  const double least = excess_at(limits.highest_kg_m3.value_or(platinum));
  return {0.0, nominal * std::sqrt((most * most + most * least + least * least) / 3.0)};
}

bool is_conventional_without_air(const Job& job, const Layout& layout) {
  return !layout.in_air && (has_conventional_references(job) || !states_volumes(job));
}

void settle_buoyancy(const Job& job, Layout& layout) {
  if (assume_air(job, layout)) {
    return;
  }
  const Buoyancy chosen = job.air.buoyancy;
  if (chosen == Buoyancy::corrected) {
    for (const Weighing& weighing : layout.weighings) {
      if (!weighing.in_vacuum) {
        reject(
            "air.buoyancy says that the differences are already corrected, but this row states its "
            "air, so buoyancy would be corrected twice; remove the setting or the air",
            weighing.place);
      }
    }
    // Corrected differences between masses are those of a vacuum, and the volumes then serve for
    // the conventional masses.
    layout.in_air = states_volumes(job) && !has_conventional_references(job);
    return;
  }
  if (layout.in_air) {
    if (chosen == Buoyancy::uncertainty) {
      layout.warnings.push_back(
          {"air.buoyancy has no effect, because the job states its air and corrects the buoyancy",
           {"settings"}});
    }
    return;
  }
  const bool is_conventional = is_conventional_without_air(job, layout);
  if (chosen == Buoyancy::uncertainty) {
    if (!is_conventional) {
      reject(
          "air.buoyancy = \"uncertainty\" holds only for conventional masses; give each reference "
          "its 'conventional correction', or give the air of the weighings",
          {"settings"});
    }
    layout.buoyancy = BuoyancyInBudget::all_weights;
  } else if (chosen == Buoyancy::automatic && is_conventional && states_volumes(job) &&
             judges_a_fine_class(job)) {
    layout.buoyancy = BuoyancyInBudget::stated_volumes;
  } else if (states_volumes(job)) {
    layout.warnings.push_back({unused_volumes_warning, {}});
  }
}

}  // namespace masscal
