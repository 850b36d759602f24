#include <algorithm>

#include "results/analyses.hpp"
#include "results/shared_fields.hpp"

namespace masscal {
namespace {

using Assessed = Getter<CalibrationAssessment>;

void list_uncertainties(FieldSearch& field, const std::string& prefix,
                        const Getter<std::vector<Uncertainty>>& get) {
  field.each(prefix + "effective_dof", get, &Uncertainty::dof);
  field.each(prefix + "coverage_factor", get, &Uncertainty::coverage_factor);
  field.each(prefix + "expanded_u_mg", get, &Uncertainty::expanded_u_mg);
  field.each(prefix + "certified_u_mg", get, &Uncertainty::certified_u_mg);
  list_budgets(field, prefix, "mg2", [&] {
    std::vector<Budget> budgets(get().size());
    std::transform(get().begin(), get().end(), budgets.begin(), std::mem_fn(&Uncertainty::budget));
    return budgets;
  });
}

void list_weights(FieldSearch& field, const Calibration& found, const Assessed& assessed) {
  field("corrections_mg", found.corrections_mg);
  field("u_mg", [&] { return uncertainties_in(found.covariance_mg2); });
  field("covariance_mg2", found.covariance_mg2);
  list_uncertainties(field, "", [&]() -> auto& { return assessed().masses; });

  const auto covariance = [&] {
    return where_known(found.conventional_covariance_mg2, found.has_conventional);
  };
  field("conventional_corrections_mg",
        [&] { return where_known(found.conventional_corrections_mg, found.has_conventional); });
  field("conventional_u_mg", [&] { return uncertainties_in(covariance()); });
  field("conventional_covariance_mg2", covariance);
  list_uncertainties(field, "conventional_",
                     [&]() -> auto& { return assessed().conventional_masses; });

  const auto conformity = [&]() -> auto& { return assessed().conformity; };
  field.each("conformity.accuracy_class", conformity, [](const Conformity& one) {
    return one.accuracy_class ? name_of(*one.accuracy_class) : "";
  });
  field.each("conformity.mpe_mg", conformity, &Conformity::mpe_mg);
  field.each("conformity.uncertainty_met", conformity, &Conformity::uncertainty_met);
  field.each("conformity.limits_met", conformity, &Conformity::limits_met);
  field.each("conformity.outcome", conformity,
             [](const Conformity& one) { return one.outcome ? name_of(*one.outcome) : ""; });
  field.each("conformity.probability", conformity, &Conformity::probability);
  field.each("conformity.certified_u_mg", conformity, &Conformity::certified_u_mg);
  field.each("conformity.acceptance_limit_mg", conformity, &Conformity::acceptance_limit_mg);
  field.each("conformity.density_met", conformity, &Conformity::density_met);
  field.each("conformity.cycles_met", conformity, &Conformity::cycles_met);
  field.each("conformity.climate_met", conformity, &Conformity::climate_met);
}

void list_assumptions(FieldSearch& field, const Calibration& found) {
  using One = const std::optional<AssumedDensity>&;
  const auto densities = [&] {
    std::vector<std::optional<AssumedDensity>> of_weights(found.has_conventional.size());
    for (const AssumedDensity& one : found.layout.assumed_densities) {
      of_weights[one.weight] = one;
    }
    return of_weights;
  };
  field.each("assumed_density.basis", densities,
             [](One one) { return !one ? "" : (one->is_of_material ? "material" : "class"); });
  field.each("assumed_density.density_kg_m3", densities,
             [](One one) { return one ? one->density_kg_m3 : missing; });
  field.each("assumed_density.u_density_kg_m3", densities,
             [](One one) { return one ? one->u_kg_m3 : missing; });
}

template <class Source>
void list_places(FieldSearch& field, const std::string& prefix, const Source& records) {
  field.each(prefix + "table", records, [](const auto& one) { return one.place.table; });
  field.each(prefix + "row", records, [](const auto& one) { return one.place.row; });
}

void list_residuals(FieldSearch& field, const Job& job, const Calibration& found,
                    const Assessed& assessed) {
  const auto labels = [&] { return residual_labels(job, found); };
  field.each("residuals.name", labels, &ResidualLabel::name);
  list_places(field, "residuals.", labels);
  field.each("residuals.observed_mg", found.residuals, &Residual::observed_mg);
  field.each("residuals.u_mg", found.residuals, &Residual::u_mg);
  field.each("residuals.residual_mg", found.residuals, &Residual::residual_mg);
  field("residuals.normalised", [&] { return assessed().normalised; });
  field.each("residuals.own_residual_mg", found.residuals, &Residual::own_residual_mg);
  field.each("residuals.redundancy", found.residuals, &Residual::redundancy);
}

void list_weighings(FieldSearch& field, const Calibration& found) {
  using One = const Weighing&;
  const std::vector<Weighing>& weighings = found.layout.weighings;
  field.each("weighings.name", weighings, &Weighing::name);
  field.each("weighings.first_residual", weighings, &Weighing::first_row);
  field.each("weighings.balance", weighings, &Weighing::balance);
  field.each("weighings.nominal_mg", weighings, &Weighing::nominal_mg);
  field.each("weighings.readings", weighings, [](One one) { return one.readings.size(); });
  field.each("weighings.cycle", weighings,
             [](One one) { return one.is_sequence() ? name_of(one.cycle) : ""; });
  field.each("weighings.drift_order", weighings, &Weighing::drift_order);
  const std::vector<SequenceScatter>& scatter = found.model.scatter;
  field.each("weighings.own_deviation_mg", scatter, &SequenceScatter::own_deviation_mg);
  field.each("weighings.own_dof", scatter, &SequenceScatter::own_dof);
  field.each("weighings.used_deviation_mg", scatter, &SequenceScatter::used_deviation_mg);
  field.each("weighings.used_dof", scatter, &SequenceScatter::used_dof);
}

void list_balances(FieldSearch& field, const Calibration& found, const Assessed& assessed) {
  const auto scatter = [&]() -> auto& { return assessed().balances; };
  field.each("balances", found.layout.balances, &Balance::name);
  field.each("balances.between_sequence_mg", scatter, &BalanceScatter::between_sequence_mg);
  field.each("balances.observed_deviation_mg", scatter, &BalanceScatter::observed_deviation_mg);
  field.each("balances.dof", scatter, &BalanceScatter::dof);
  field.each("estimated_variances", found.model.unknown_pools, [&](std::size_t index) {
    const VariancePool& pool = found.model.pools[index];
    return pool.members.empty() ? missing : pool.variance;
  });
}

void list_check_standards(FieldSearch& field, const std::vector<CheckResult>& standards) {
  using One = const CheckResult&;
  list_places(field, "checks.", standards);
  field.each("checks.stated_mg", standards, &CheckResult::stated_mg);
  field.each("checks.deviation_mg", standards, &CheckResult::deviation_mg);
  field.each("checks.variance_mg2", standards, [](One one) { return one.budget.variance; });
  field.each("checks.dof", standards, [](One one) { return one.budget.dof; });
  field.each("checks.random_variance_mg2", standards,
             [](One one) { return one.budget.random_variance; });
  field.each("checks.random_dof", standards, [](One one) { return one.budget.random_dof; });
}

}  // namespace

void CalibrationResult::list(FieldSearch& field) const {
  const Assessed assessed = [&]() -> auto& {
    return assessment ? *assessment : assessment.emplace(assess(job, found));
  };
  field.each("names", job.weights, &Weight::name);
  list_weights(field, found, assessed);
  list_assumptions(field, found);
  field("chi2", found.chi2);
  field("dof", found.dof);
  list_consistency(field, [&]() -> const Consistency& { return assessed(); });
  list_warnings(field, found.warnings);
  field("condition_holds", found.condition_holds);
  field("reduces_to_weighted_fit", found.reduces_to_weighted_fit);
  field("estimated", found.estimated);
  field("design", found.rows.design);
  field("gain", found.gain);
  field("orthogonal_counts", found.orthogonal_counts);
  list_residuals(field, job, found, assessed);
  list_weighings(field, found);
  list_balances(field, found, assessed);
  list_check_standards(field, found.checks);
  const std::vector<Input>& inputs = found.model.graph.inputs();
  field.each("inputs.name", inputs, &Input::name);
  field.each("inputs.source", inputs, &Input::source);
  field.each("inputs.value", inputs, &Input::value);
  field.each("inputs.u", inputs, &Input::u);
  field("inputs.is_random", found.model.is_random);
}

std::unique_ptr<Result> CalibrationResult::budget(const Vector& coefficients,
                                                  bool conventional) const {
  const std::vector<Uncertainty> sum{uncertainty_of(job, found, coefficients, conventional)};
  const Vector slopes = sensitivities(found, coefficients, conventional);
  const Vector covariances = found.uncertainties.covariances(slopes);
  return result_with([=](FieldSearch& field) {
    const Budget& lines = sum[0].budget;
    field("u_mg", sum[0].u_mg);
    list_uncertainties(field, "", [&]() -> auto& { return sum; });
    field("variance_mg2", lines.variance);
    field("dof", lines.dof);
    field("random_variance_mg2", lines.random_variance);
    field("random_dof", lines.random_dof);
    field("sensitivities", slopes);
    field("covariance_with_inputs", covariances);
  });
}

Trials CalibrationResult::trials() const {
  Trials subject{model_of(found), {}, field("names").texts, {}, job.coverage};
  subject.finite_dof_is_normal = job.model.finite_dof_is_normal;
  const std::vector<double> dof = field("effective_dof").numbers;
  subject.first_order = {found.corrections_mg, found.covariance_mg2,
                         subject.finite_dof_is_normal
                             ? first_order(subject.model).dof
                             : Eigen::Map<const Vector>(dof.data(), found.corrections_mg.size())};
  return subject;
}

}  // namespace masscal
