// The accuracy classes of OIML R 111-1 (2004).
#pragma once

#include "masscal/checks.hpp"
#include "masscal/job.hpp"

namespace masscal {

// The maximum permissible error of table 1; empty if the class has no weight of that nominal mass.
std::optional<double> maximum_permissible_error_mg(double nominal_mg, AccuracyClass accuracy_class);

// A weight's conventional mass against its class (clause 5). A weight that is not assessed has
// only its class, if it has one.
struct Conformity {
  std::optional<AccuracyClass> accuracy_class;
  std::optional<double> mpe_mg;
  std::optional<bool> uncertainty_met;  // U ≤ MPE/3
  std::optional<bool> limits_met;       // |correction| + U ≤ MPE
};

// What a calibration found of one weight's conventional mass.
struct ConventionalMass {
  double correction_mg = 0.0;
  double expanded_u_mg = 0.0;  // NaN if the job does not determine the conventional mass
  // Not in U, but the weight conforms only if it also does so with this.
  double u_buoyancy_left_out_mg = 0.0;
  bool lacks_air = false;  // the job states no air, and does not say that it needs none
};

// Adds the checks. The job's class is that of the weights under calibration, not of the
// laboratory's own.
Conformity assess_conformity(const Job& job, const Weight& weight, const ConventionalMass& found,
                             std::vector<Check>& checks);

}  // namespace masscal
