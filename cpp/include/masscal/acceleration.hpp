// The figures of an accelerated run, in which the linearised model L is a control variate.
//
// Each trial evaluates the model Y and L on the same draws. The law of L is known, so only the
// difference is sampled:
//
//     E f(Y) = E f(L) + mean(f(Y) − f(L))
//
// This holds however curved the model is. For the mean f(y) is y, and for the covariance it is a
// product. For the distribution function, the plain choice f(y) = [y < edge] fails: in a nearly
// linear model hardly any trial has the edge between Y and L, so its error is mostly estimated as 0
// and is sometimes huge. Here f falls linearly from 1 to 0 across a cell (see ControlSums), so
// every trial in the cell tells of the difference. That difference of the two distribution
// functions is interpolated between the cells and added to the exact one of L. So the width of the
// cells acts only on the correction, and the bias that it leaves there is part of the stated error.
//
// A figure is taken from the plain trials wherever the control variate does not clearly lower its
// error, or too few trials lie near it to tell. That choice depends on the summary alone.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "masscal/linear_model.hpp"
#include "masscal/summary.hpp"

namespace masscal {

struct Accelerated {
  Statistics statistics;
  // For each output: whether its mean and u are accelerated, and both ends of its symmetric
  // interval.
  std::vector<bool> moments;
  std::vector<bool> intervals;
  std::vector<Interval> symmetric;  // empty for moments only, as are `intervals` and `shortest`
  // None where the plain one is to be used: at the end of the range, or for a flat density.
  std::vector<std::optional<Interval>> shortest;
};

// It keeps the laws that it has calculated, so one thread may use it at a time.
class ControlVariate {
 public:
  explicit ControlVariate(LinearModel linear);

  // The summary must be that of an accelerated Simulation of the same model.
  Accelerated figures(const Summary& summary, std::optional<double> coverage);

 private:
  void correct_moments(const Moments& all, Accelerated& result) const;

  LinearModel linear_;
  Matrix covariance_;
  std::vector<std::optional<Law>> laws_;
};

// A sentence on the outputs that vary and keep plain figures, if there are any.
std::vector<std::string> fallback_warnings(const Accelerated& found,
                                           const std::vector<std::string>& names);

}  // namespace masscal
