// What stands in for a figure that a job does not state, as OIML R 111-1 allows it.
//
// Each assumption adds a warning, so that no result rests on one in silence. The figures of the
// Recommendation come from a second-hand summary; docs/direct-comparison.md lists them.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "masscal/layout.hpp"

namespace masscal {

// The mean air density at an altitude (E.3): that of an atmosphere of one temperature.
double air_at_altitude(double altitude_m);

// A reference with a class and no correction has only been verified (C.6.2).
inline bool is_known_by_class(const Weight& weight) {
  return weight.role == Role::reference && weight.accuracy_class && !weight.correction_mg.value &&
         !weight.conventional_correction_mg;
}

// The weight with the correction that it states, or with the one that its class stands for.
// Refuses a class that is too fine for that.
Weight with_stated_correction(Weight weight, const Place& place);

// The density and its standard uncertainty, from table B7. Both are empty for any other text.
Measured density_of_material(const std::string& material);

// For each weight whose buoyancy the job needs and cannot compute. A weight that has neither a
// known material nor a class is left out, and the model then refuses it.
std::vector<AssumedDensity> assume_densities(const Job& job, const Layout& layout);

// The job as if it stated these densities.
Job with_densities(Job job, const std::vector<AssumedDensity>& assumed);

// One warning for all weights of a material, or of a class.
void add_warnings(const Job& job, const std::vector<AssumedDensity>& assumed,
                  std::vector<Warning>& warnings);

}  // namespace masscal
