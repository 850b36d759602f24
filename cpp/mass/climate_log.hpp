// The air of each weighing from a logger's table.
//
// Each quantity is interpolated in a straight line between the two nearest records that have it,
// and is held level before the first and after the last. A weighing that states its whole air does
// not use the log. One that states a part of it, such as the temperature, takes only the rest.
//
// What the air did between two records is unknown. It is taken to wander at random, with a variance
// that grows by D in each second. At a seconds after one record and b seconds before the next, the
// straight line is then wrong with the variance D a b / (a + b). The log itself gives D, from how
// far each record lies from the line through its neighbours, so a steady trend adds nothing. A log
// of two records that differ by Δ has no such evidence, and gets u = Δ / √12 at its middle.
//
// That error is the same for all readings of a weighing: the part that varies between them is
// already in their scatter. It is also common to all weighings between the same two records.
#pragma once

#include "masscal/layout.hpp"

namespace masscal {

// Fills in `logged_air` and `log_errors` of the layout's weighings, and warns of weighings that the
// log does not cover well.
void apply_climate_log(const Job& job, Layout& layout);

}  // namespace masscal
