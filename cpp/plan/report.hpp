#pragma once

#include <string>

#include "plan/problem.hpp"

namespace masscal::plan {

// The weighings in working order, with the figures that the calibration will give. The bounds are
// left for the caller.
Plan plan_of(const Problem& problem, Items items);

// For a message: the weights whose targets these items miss, each with the cause.
std::string missed_targets(const Problem& problem, const Items& items);

}  // namespace masscal::plan
