// What a weight's class says of its density: OIML R 111-1 (2004), table 5.
//
// The limits are chosen so that air 10 % from 1.2 kg/m³ changes a weight's apparent mass by at most
// a quarter of its maximum permissible error. The figures come from a summary of the
// Recommendation, not from its own text; a test holds them against that rule.
#pragma once

#include "masscal/job.hpp"

namespace masscal {

// A limit is empty where the class sets none, as it does for small weights.
struct DensityLimits {
  Cell lowest_kg_m3;
  Cell highest_kg_m3;
};

// A nominal mass between two rows of the table takes the limits of the smaller one.
DensityLimits density_limits(AccuracyClass accuracy_class, double nominal_mg);

}  // namespace masscal
