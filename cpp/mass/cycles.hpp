// From the readings of one sequence to differences between its loads, free of the balance's drift.
//
// Every cycle is a linear map of the readings, found here from their order and times alone:
//  - abba, aba, double substitution: each group of readings is fitted with a straight-line drift,
//    and the groups are averaged. With even spacing this is (B₁ + B₂ − A₁ − A₂)/2, B − (A₁ + A₂)/2.
//  - rtr: the overlapping differences of Chander's eq. 22 and their generalised least-squares mean,
//    eq. 23. Those differences span all that a straight-line drift leaves of the readings, so the
//    mean is that of one straight-line fit to the sequence, which needs no k × k matrix.
//  - series: A B₁ … Bₙ A, repeated (OIML R 111-1, C.4.2). Each series has its own zero and its own
//    drift, so each load is taken against the line through the two A of its series. The series are
//    combined by generalised least squares, and their scatter is the repeatability.
//  - circular: one fit of every load and a polynomial drift.
#pragma once

#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "masscal/layout.hpp"

namespace masscal {

// Fills in the sequence's loads, cycle and drift order, given the load of each reading. A stated
// cycle that the readings do not follow is an error.
void recognise_cycle(const Job& job, const std::vector<Members>& loads,
                     std::optional<Cycle> stated_cycle, std::optional<int> stated_order,
                     Weighing& sequence);

// The positions of the first and the last of some consecutive readings of a sequence.
using Stretch = std::pair<std::size_t, std::size_t>;

// Its cycles or series. An rtr or circular sequence has none that stand alone.
std::vector<Stretch> cycles_of(const Weighing& sequence);

// A sum over consecutive readings of a sequence.
struct Contrast {
  std::size_t first = 0;
  std::vector<double> coefficients;

  [[nodiscard]] double of(const std::vector<double>& readings) const;
  // Its variance for readings of unit variance.
  [[nodiscard]] double variance() const;
};

struct Reduction {
  std::vector<Contrast> differences;  // loads[j + 1] less loads[j]
  // The single cycles that the one difference of two loads is the mean of; none for circular.
  std::vector<Contrast> cycles;
  Contrast deflection;  // by the sensitivity weight, in a double substitution
};

Reduction reduce(const Weighing& sequence);

// A sum of squared residuals, in units of the variance of one reading.
struct Residuals {
  double squares = 0.0;
  double dof = 0.0;
};

// About the fit of the loads and a polynomial drift of the sequence's order.
Residuals scatter_about_drift(const Weighing& sequence, const std::vector<double>& readings);

// Whether the sequence has several abba or aba cycles, each of which begins with an indication of
// 0, and a zero for each cycle halves the variance of the indications. Taring turns a steady drift
// into a saw-tooth, which is not scatter.
bool is_tared_for_each_cycle(const Job& job, const Weighing& sequence);

// Of such a sequence: about the fit of the loads, one straight drift, and a zero for each cycle.
Residuals scatter_within_cycles(const Weighing& sequence, const std::vector<double>& readings);

// Of the single cycles about their mean. Overlapping rtr differences are correlated, and allowing
// for that gives the scatter about a straight line; circular weighing has only the drift.
Residuals scatter_of_cycles(const Weighing& sequence, const Reduction& reduction,
                            const std::vector<double>& readings);

}  // namespace masscal
