// OIML R 111-1, C.6.4.5 neglects the magnetic force on a weight that is within tables 3 and 4.
#pragma once

#include <vector>

#include "masscal/job.hpp"

namespace masscal {

// Warns of each weight that is beyond the limits of its class and has no `u magnetism`.
void warn_of_magnetism(const Job& job, std::vector<Warning>& warnings);

}  // namespace masscal
