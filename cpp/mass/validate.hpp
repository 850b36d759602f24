#pragma once

#include <string>
#include <vector>

#include "masscal/job.hpp"

namespace masscal {

// Checks each row and setting on its own. What rows say of each other is checked in layout.hpp.
void validate_rows(const Job& job, std::vector<Warning>& warnings);

// Refuses air that is impossible, or that lacks one of the quantities that its density needs.
void check_climate(const Climate& climate, const AirSettings& settings, const Place& place);

// Without blanks, and with ASCII letters in lower case.
std::string squeezed(const std::string& name);

inline bool is_accessory(Role role) { return role == Role::pad || role == Role::sensitivity; }

inline bool has_air(const Climate& climate) {
  return climate.air_density_kg_m3.value || climate.pressure_pa.value;
}

inline bool has_buoyancy(const Climate& climate) {
  const Measured& density = climate.air_density_kg_m3;
  return climate.pressure_pa.value || density.value.value_or(0.0) > 0.0 ||
         density.u.value_or(0.0) > 0.0;
}

inline bool has_volume(const Weight& weight) {
  return weight.volume_cm3.value || weight.density_kg_m3.value;
}

}  // namespace masscal
