// An error of scale that many differences share: a balance's sensitivity, or a sensitivity weight.
//
// The error multiplies the true difference, not the noise on it. If its effect is taken from each
// observed difference, the fit can explain the noise away by shrinking the scale, and every result
// comes out too small (Peelle's puzzle). So its effect is taken from the fitted differences, and
// the fit is repeated until those are settled.
#pragma once

#include <vector>

#include "mass/model_parts.hpp"
#include "masscal/calibration.hpp"

namespace masscal {

// Takes the residual of each difference out of what the error of its scale multiplies.
void refer_scales_to_fit(const ModelParts& parts, const std::vector<double>& fitted_mg);

// Replaces the fitted differences that the model assumed by those of the result, if that could move
// a result by a thousandth of its uncertainty. Returns whether it did.
bool update_fitted_differences(const Job& job, const Calibration& result,
                               std::vector<double>& fitted_mg);

}  // namespace masscal
