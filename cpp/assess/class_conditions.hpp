// What a class of OIML R 111-1 asks of the weighings: enough cycles (table C.3), and a steady
// climate (C.2.1 and table C.1). The figures come from a summary of the Recommendation, not from
// its own text, so a departure is a finding and fails nothing.
#pragma once

#include "masscal/conformity.hpp"
#include "masscal/layout.hpp"

namespace masscal {

// Fills in `cycles_met` and `climate_met` of the weights under calibration, and adds the checks of
// each class. `verdicts` has an entry for each weight.
void assess_class_conditions(const Job& job, const Layout& layout,
                             std::vector<Conformity>& verdicts, std::vector<Check>& checks);

}  // namespace masscal
