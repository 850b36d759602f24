#include "plan/result.hpp"

#include "results/shared_fields.hpp"

namespace masscal::plan {

void PlanResult::list(FieldSearch& field) const {
  field("scheme", [&] {
    std::vector<double> entries;
    for (const PlannedWeighing& weighing : plan.weighings) {
      entries.insert(entries.end(), weighing.row.begin(), weighing.row.end());
    }
    return Field(std::move(entries)).in_rows_of(static_cast<std::int64_t>(plan.weights.size()));
  });
  field("lower_bound", plan.lower_bound);
  field("proved_optimal", plan.proved_optimal);
  field("finished", plan.finished);
  field("measured", plan.measured);
  field("time_s", plan.time_s);
  field("lower_bound_s", plan.lower_bound_s);
  field.each("steps.name", plan.weighings, &PlannedWeighing::name);
  field.each("steps.balance", plan.weighings, &PlannedWeighing::balance);
  field.each("steps.load_mg", plan.weighings, &PlannedWeighing::load_mg);
  field.each("steps.cycles", plan.weighings, &PlannedWeighing::cycles);
  field.each("steps.order", plan.weighings, &PlannedWeighing::order);
  field.each("steps.time_s", plan.weighings, &PlannedWeighing::time_s);
  field.each("steps.redundancy", plan.weighings, &PlannedWeighing::redundancy);
  field.each("weights.is_used", plan.weights, &PlannedWeight::is_used);
  field.each("weights.is_conventional", plan.weights, &PlannedWeight::is_conventional);
  field.each("weights.expanded_u_mg", plan.weights, &PlannedWeight::expanded_u_mg);
  field.each("weights.target_mg", plan.weights, &PlannedWeight::target_mg);
  field.each("weights.dominant_source", plan.weights, &PlannedWeight::dominant_source);
  field.each("weights.dominant", plan.weights, &PlannedWeight::dominant);
  field.each("weights.dominant_share", plan.weights, &PlannedWeight::dominant_share);
  list_warnings(field, plan.warnings);
}

}  // namespace masscal::plan
