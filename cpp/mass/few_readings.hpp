// Uncertainties from so few readings that the coverage factor does not make up for their scatter.
#pragma once

#include "mass/outputs.hpp"

namespace masscal::choices {

// Adds at most one warning.
void weigh_few_readings(const Job& job, Method method, const std::vector<Output>& outputs,
                        Calibration& result);

}  // namespace masscal::choices
