// A plan as named fields, for C and Python.
#pragma once

#include "masscal/plan.hpp"
#include "results/result.hpp"

namespace masscal::plan {

struct PlanResult : Result {
  explicit PlanResult(Plan given) : plan(std::move(given)) {}
  void list(FieldSearch& field) const override;

  Plan plan;
};

}  // namespace masscal::plan
