// Choices that a job leaves open, and what they do to its results.
//
// A job need not say how its references are correlated, what its balance indicates, in what air its
// references were calibrated, or what its own air was. Each has a default. Where the default
// matters to a result, a warning gives the size of the effect and names the setting or column that
// settles it. Where it does not matter, nothing is said.
//
// An error matters when it exceeds a third of the result's standard uncertainty. That is the rule
// of OIML R 111-1, C.6.3.1; below it, a 95 % interval still covers more than 93.5 %. An uncertainty
// that is too large does less harm, and is mentioned only if it would fall by more than a fifth.
#pragma once

#include "masscal/calibration.hpp"

namespace masscal::choices {

// Of a result with independent references: whether those that the job leaves open should be taken
// as fully correlated. They should if that raises an uncertainty and lowers none. They must not if
// the comparisons check the references against each other, because the fit would then use the
// assumed correlation to cancel their errors.
bool should_correlate_references(const Job& job, const Calibration& result);

// Adds the warnings, and fills in Calibration::u_buoyancy_left_out_mg.
void weigh_open_choices(const Job& job, Method method, Calibration& result);

}  // namespace masscal::choices
