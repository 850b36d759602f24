// The results of a continuous scale.
#pragma once

#include "masscal/scale.hpp"
#include "results/result.hpp"

namespace masscal {

struct ScalePlanResult : Result {
  explicit ScalePlanResult(ScalePlan given) : plan(std::move(given)) {}
  void list(FieldSearch& field) const override;

  ScalePlan plan;
};

struct ScaleResult : Result {
  // Messages call the points by their `names`, or else by their positions from 0.
  ScaleResult(ScaleFit given, double probability, const std::vector<std::string>& names = {});
  void list(FieldSearch& field) const override;

  ScaleFit fit;
  double coverage;
  Vector expanded_u;
  ScaleAssessment assessment;
};

}  // namespace masscal
