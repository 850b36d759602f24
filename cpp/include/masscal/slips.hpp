// Slips in a job's data: a mistyped reading, exchanged loads, rows that were pasted twice, a wrong
// unit, a sensor's dropout, a clock that jumps, a date that cannot be right.
//
// The search changes nothing. Each finding is a warning that names the row, and says what the
// result would be without the slip; for that, a changed copy of the job is calibrated. The number
// of those fits is limited, so the time stays linear in the number of rows.
//
// The statistical searches have fixed levels, far below the job's `significance`, and each level
// holds for the whole job. docs/slips.md gives the rules and their measured rates.
#pragma once

#include <vector>

#include "masscal/calibration.hpp"

namespace masscal {

// `found` is the result of calibrate(job, method).
std::vector<Warning> find_slips(const Job& job, Method method, const Calibration& found);

}  // namespace masscal
