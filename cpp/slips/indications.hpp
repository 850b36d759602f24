// The indications of one sequence as they were written, and their fit to its loads and its drift.
//
// Slips are looked for in the indications and not in the corrected readings, so that a fault of
// the air's sensors is not blamed on the balance. A long sequence is fitted in stretches of about
// 40 readings. That keeps the time linear, and lets the drift wander as a real balance's does.
#pragma once

#include <vector>

#include "mass/cycles.hpp"

namespace masscal::slips {

// A least-squares fit that grows by one column at a time (Gram-Schmidt).
class GrowingFit {
 public:
  explicit GrowingFit(std::vector<double> values) : residuals_(std::move(values)) {}

  // A column that the others already span is ignored.
  void add(std::vector<double> column);
  [[nodiscard]] Residuals left() const;

  // What a further column would do: its coefficient, and the fall of the sum of squares. The
  // column is 0 except for `entries`, which begin at the row `first`.
  struct Gain {
    double size = 0.0;
    double fall = 0.0;
  };
  [[nodiscard]] Gain gain_of(std::size_t first, const std::vector<double>& entries) const;

 private:
  std::vector<double> residuals_;
  std::vector<std::vector<double>> basis_;
};

struct Indications {
  Indications(const Job& job, const Weighing& of);

  [[nodiscard]] std::vector<Stretch> stretches() const;
  // Whole cycles on both sides of this reading.
  [[nodiscard]] Stretch around(std::size_t at) const;
  // The cycle that holds this reading, or `cycles.end()`.
  [[nodiscard]] std::vector<Stretch>::const_iterator cycle_at(std::size_t at) const;
  // With no `times`, the fit has no drift.
  [[nodiscard]] GrowingFit fit(Stretch stretch, const std::vector<double>& times) const;

  const Weighing* sequence;
  std::vector<double> values_mg;
  std::vector<Stretch> cycles;
  // Whether the balance was set to zero for each cycle. One mistyped zero does not hide that.
  bool is_tared = false;
};

std::vector<double> indications_of(const Job& job, const Weighing& sequence);

// The largest of 1, 2 or 5 times a power of ten that all values differ by whole multiples of.
// It is 0 if they are all equal, or were not rounded.
double step_of(const std::vector<double>& values);

// The balance's stated resolution, or else the step of these indications.
double resolution_of(const Balance& balance, const std::vector<double>& values);

}  // namespace masscal::slips
