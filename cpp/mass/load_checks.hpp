// Whether the loads of each weighing can be those that stood on the pan.
#pragma once

#include "masscal/layout.hpp"

namespace masscal {

// Without pads and sensitivity weights.
double nominal_of(const Job& job, const Members& load);

// The nominal mass of loads[step + 1] less that of loads[step]. It is exactly 0 if they differ only
// by the rounding of their sums.
double nominal_difference(const Job& job, const Weighing& weighing, std::size_t step);

// Refuses a load above the capacity of its balance, and sides whose nominal masses differ by
// something other than the measured difference. That is how a weight that is missing from a load
// shows. The air of the layout must be settled.
void check_loads(const Job& job, Layout& layout);

}  // namespace masscal
