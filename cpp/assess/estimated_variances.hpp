// The tests of a calibration's fit when its variances are estimates.
//
// A deviation from few readings is often too small by chance, and a variance from the residuals
// grows to hide a blunder. Three steps make the tests keep their level and their power. None of
// them changes a correction or an uncertainty.
//
//  1. The deviations of a balance at its several loads, and its accepted deviation, are pooled
//     unless Bartlett's test tells them apart. The fit is repeated with the pooled deviation.
//  2. The part of chi-squared that falls to each estimated variance has an F distribution. It is
//     replaced by the chi-squared of the same probability. A residual is held against Student's t
//     for the effective degrees of freedom of its own variance (Welch and Satterthwaite).
//  3. If a variance comes from the residuals, a row is held against the scatter of all the others.
#pragma once

#include "masscal/calibration.hpp"
#include "masscal/checks.hpp"

namespace masscal {

// Amends the summary of a fit that has degrees of freedom. Its residuals share `residual_level`.
void allow_for_estimated_variances(const Job& job, const Calibration& found, double residual_level,
                                   FitSummary& fit);

}  // namespace masscal
