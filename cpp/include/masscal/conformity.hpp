// Whether a weight conforms to its class of OIML R 111-1 (2004), or to a tolerance of its own.
//
// With c its conventional correction, T the MPE or tolerance, and w the guard band:
//
//     r111        |c| + U ≤ T and U ≤ T/3 (clause 5)
//     simple      |c| ≤ T (ILAC-G8, 4.2.1)
//     guard-band  |c| + w ≤ T (4.2.2)
//     ilac-g8     the same; then a conditional pass up to T, and a conditional fail up to T + w
//                 (4.2.3)
//
// That a weight does not conform is a finding about the weight. Only a U that the rule forbids, or
// a class that cannot be assessed, is a failed check of the calibration.
#pragma once

#include "masscal/checks.hpp"
#include "masscal/job.hpp"

namespace masscal {

// The maximum permissible error of table 1; empty if the class has no weight of that nominal mass.
std::optional<double> maximum_permissible_error_mg(double nominal_mg, AccuracyClass accuracy_class);

// The weight's own tolerance, or else the MPE of its class.
std::optional<double> tolerance_mg(const Job& job, const Weight& weight);

// Table C.3, from a summary of the Recommendation. A double substitution counts as ABBA, and the
// cycles that the table does not know count as ABA.
int least_cycles(AccuracyClass accuracy_class, Cycle cycle);

enum class Outcome : std::uint8_t { pass, conditional_pass, conditional_fail, fail };
inline Names names_of(Outcome) { return {"pass", "conditional-pass", "conditional-fail", "fail"}; }

// What was not assessed is empty. A weight that is not assessed at all has only its class.
struct Conformity {
  std::optional<AccuracyClass> accuracy_class;  // empty for a weight with its own tolerance
  std::optional<double> mpe_mg;                 // T
  std::optional<Outcome> outcome;
  // That the true correction is within ±T (JCGM 106, 7.4), by the U of the verdict and Student's t.
  std::optional<double> probability;
  std::optional<double> certified_u_mg;       // the U of the verdict
  std::optional<double> acceptance_limit_mg;  // the largest |c| that passes
  std::optional<bool> uncertainty_met;        // U ≤ T/3
  std::optional<bool> limits_met;
  std::optional<bool> density_met;  // if not, the outcome is a fail
  // These two are of the weighings, and do not change the outcome.
  std::optional<bool> cycles_met;
  std::optional<bool> climate_met;
};

// What a calibration found of one weight's conventional mass.
struct ConventionalMass {
  double correction_mg = 0.0;
  double u_mg = 0.0;  // NaN if the job does not determine the conventional mass
  double dof = 0.0;
  // Not in u, but the weight conforms only if it also does so with this.
  double u_buoyancy_left_out_mg = 0.0;
  bool lacks_air = false;  // the job states no air, and does not say that it needs none
};

// Adds the checks. The job's class is that of the weights under calibration, not of the
// laboratory's own.
Conformity assess_conformity(const Job& job, const Weight& weight, const ConventionalMass& found,
                             std::vector<Check>& checks);

}  // namespace masscal
