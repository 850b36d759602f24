// A linear model of what any plan gives, fast enough for millions of trials.
//
// In steady air, an error that weighings share acts like a change of the weights' masses. So every
// comparison a measures aᵀθ, where θ holds the corrections together with those errors. What the job
// already knows, from its references and measurements, is the information matrix M₀ of θ. A plan
// adds w a aᵀ for each weighing of variance 1/w. A weight's result then has the variance
//
//     lᵀ M⁻¹ l + floor,      M = M₀ + Σ w a aᵀ.
//
// M₀, l and the floor come from the calibration's own model. A probe compares each weight with an
// imagined perfect twin, and the probe's derivatives are the errors E δ in θ. The known rows are
// A θ + η and a result is s θᵢ + ξ, where η and ξ are linear in the errors δ. With W = cov η and
// K = cov(η, ξ),
//
//     M₀ = Aᵀ W⁻¹ A,      l = s eᵢ − Aᵀ W⁻¹ K,      floor = var ξ − Kᵀ W⁻¹ K.
//
// This is the least variance of any linear unbiased estimate. Errors that do not fit the form, such
// as that of a balance's sensitivity, are left out. So the model is never above the calibration,
// and a lower bound for it holds for the calibration too. For most jobs the two are equal.
#pragma once

#include <string>

#include "masscal/layout.hpp"
#include "plan/problem.hpp"

namespace masscal::plan {

// The layout of the job with its probes. Making it checks the job, even one without measurements.
Layout checked_layout(const Problem& problem);
bool is_probe(const std::string& name);

// Fills in the surrogate and the expected indications.
void build_surrogate(Problem& problem);

// Fills in what perfect weighings would give, and refuses a target that even they would miss.
void require_reachable(Problem& problem);

}  // namespace masscal::plan
