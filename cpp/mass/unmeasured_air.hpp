// What the buoyancy that a job without air leaves out would do to its results.
#pragma once

#include "mass/outputs.hpp"

namespace masscal::choices {

// Adds at most one warning, and sets Calibration::u_buoyancy_left_out_mg where a verdict needs it.
void weigh_unmeasured_air(const Job& job, const std::vector<Output>& outputs, Calibration& result);

}  // namespace masscal::choices
