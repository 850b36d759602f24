// The tests of a calibration's fit when its variances are estimates.
//
// A deviation from few readings is often too small by chance, and a variance from the residuals
// grows to hide a blunder. Three steps make the tests keep their level and their power. None of
// them changes a correction or an uncertainty.
//
//  1. The deviations of a balance at its several loads, and its accepted deviation, are pooled
//     unless Bartlett's test tells them apart. So are the uncertainties of its comparisons that
//     state their degrees of freedom, within each decade of loads. The fit and the check standards
//     are tested with the pooled deviation.
//  2. The part of chi-squared that falls to each estimated variance has an F distribution. It is
//     replaced by the chi-squared of the same probability. A residual is held against Student's t
//     for the effective degrees of freedom of its own variance (Welch and Satterthwaite).
//  3. If a variance comes from the residuals, a row is held against the scatter of all the others.
#pragma once

#include "masscal/calibration.hpp"
#include "masscal/checks.hpp"

namespace masscal {

// Step 1. It is empty if the model needs no change.
std::optional<WeighingModel> with_pooled_deviations(const Calibration& found);

// For the deviation of each check standard. Only the variances and degrees of freedom are amended.
std::vector<Budget> budgets_to_test(const Calibration& found,
                                    const std::optional<WeighingModel>& pooled);

// Amends the summary of a fit that has degrees of freedom. Its residuals share `residual_level`.
void allow_for_estimated_variances(const Job& job, const Calibration& found,
                                   const std::optional<WeighingModel>& pooled,
                                   double residual_level, FitSummary& fit);

}  // namespace masscal
