// A single cycle A B A, or a single series A B₁ … Bₙ A, has no spare reading. A slip in one of its
// two A shows only as a drift that is far steeper than a working balance has.
#include <algorithm>
#include <cmath>

#include "slips/indications.hpp"
#include "slips/search.hpp"

namespace masscal::slips {

void find_steep_drifts(Search& search) {
  constexpr double steepest = 15.0;  // in deviations or scale intervals, from reading to reading
  const Layout& layout = search.found.layout;
  for (std::size_t index = 0; index < layout.weighings.size(); ++index) {
    const Weighing& sequence = layout.weighings[index];
    if (sequence.readings.size() != sequence.loads.size() + 1 ||
        sequence.load_of_reading.back() != 0 || search.is_explained[index]) {
      continue;
    }
    const std::vector<double> values = indications_of(search.job, sequence);
    const double unit = std::max(search.found.model.scatter[index].used_deviation_mg,
                                 resolution_of(layout.balances[sequence.balance], values));
    if (std::abs(values.back() - values.front()) <=
        steepest * unit * static_cast<double>(sequence.loads.size())) {
      continue;
    }
    search.is_explained[index] = true;
    // A first reading of exactly 0 comes from taring.
    for (const bool is_last : {true, false}) {
      if (!is_last && values.front() == 0.0) {
        continue;
      }
      const std::size_t row = is_last ? sequence.readings.back() : sequence.readings.front();
      const double other = is_last ? values.front() : values.back();
      search.slips.push_back(
          {{"readings", row},
           "the two readings of " + describe(search.job, sequence.loads.front()) + " in " +
               subject_of(sequence) + " are " + to_text(values.front()) + " mg and " +
               to_text(values.back()) + " mg, which is a very steep drift. One may be mistyped.",
           "If this one were " + to_text(other) + " mg",
           [row, other](Job& job) { job.readings[row].indication_mg = other; },
           "Correct the row, or repeat the sequence."});
    }
  }
}

}  // namespace masscal::slips
