// How Monte Carlo draws the inputs whose uncertainty is itself an estimate (JCGM 101, 6.4.9).
#pragma once

#include "masscal/job.hpp"
#include "masscal/weighing_model.hpp"

namespace masscal {

// Makes the draws and the budgets rest on the same degrees of freedom:
//  - An input that the job makes t joins a pool with those degrees of freedom, so that they reach
//    the coverage factor.
//  - The normal inputs of a pool with finite degrees of freedom are drawn as t, with one χ² for
//  all.
//    Pools that are one estimate share it too: those with equal degrees of freedom whose inputs are
//    fully correlated, or were estimated jointly.
//  - A between-sequence variance from the residuals is what is left of their whole scatter, and the
//    coverage factor has their degrees of freedom for all of it. So the repeatability of the same
//    weighings takes that χ² too, unless it has fewer degrees of freedom of its own.
// It does nothing if the job's settings ask for normal draws. Call it once the variances are known.
void settle_finite_dof(const Job& job, const Layout& layout, WeighingModel& model);

}  // namespace masscal
