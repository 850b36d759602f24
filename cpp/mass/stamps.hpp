// From the time stamps of a sequence's readings to the times that its drift is fitted to.
//
// Stamps that all differ are used as they are. A clock that shows only minutes gives several
// readings the same stamp. Those readings were still taken one after another, at a steady pace, so
// each run of readings between two pauses is spread evenly over the minutes that it covers.
#pragma once

#include "masscal/layout.hpp"

namespace masscal {

// Fills in Weighing::times, unless the readings have no stamps and it is filled already. Refuses
// a stamp that is earlier than the one before it, and one that a finer clock repeats.
void settle_times(const Job& job, Weighing& sequence);

}  // namespace masscal
