// The expanded uncertainty that a laboratory may write on a certificate (ILAC-P14).
#pragma once

#include "masscal/checks.hpp"
#include "masscal/job.hpp"

namespace masscal {

// The job's capability at a nominal mass, for k = 2, or 0 if the job states none. It is linear
// between the rows, level below the smallest, and proportional to the mass above the largest.
double least_u_mg(const Job& job, double nominal_mg);

// To two significant digits. A value that has only two, but for rounding errors, stays as it is.
double rounded_up(double value);

// Refuses two rows for one nominal mass, and adds a finding if a weight under calibration lies
// outside the range of the rows.
void check_capabilities(const Job& job, std::vector<Check>& checks);

}  // namespace masscal
