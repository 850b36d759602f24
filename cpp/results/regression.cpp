#include <algorithm>
#include <cmath>

#include "results/analyses.hpp"
#include "results/shared_fields.hpp"

namespace masscal {
namespace {

FirstOrder with_infinite_dof(const Vector& estimate, const Matrix& covariance) {
  return {estimate, covariance, Vector::Constant(estimate.size(), HUGE_VAL)};
}

void list_masses_and_volumes(FieldSearch& field, const Aerostatic& found) {
  const std::vector<AerostaticWeight>& weights = found.weights;
  const auto count = static_cast<Index>(weights.size());
  std::vector<bool> known(count, true);
  for (const AerostaticWeight& weight : weights) {
    known.push_back(weight.has_volume);
  }
  const auto covariance = [&] { return where_known(found.covariance, known); };
  field("corrections_mg", [&] { return Vector(found.values.head(count)); });
  field("u_mg", [&] { return uncertainties_in(covariance().topLeftCorner(count, count)); });
  field("volumes_cm3", [&] { return Vector(where_known(found.values, known).tail(count)); });
  field("u_volumes_cm3",
        [&] { return uncertainties_in(covariance().bottomRightCorner(count, count)); });
  field.each("volume_fitted", weights, &AerostaticWeight::volume_fitted);
  field("covariance", covariance);

  using One = const AerostaticWeight&;
  field.each("span_kg_m3", weights,
             [](One one) { return one.volume_fitted ? one.span_kg_m3 : missing; });
  field.each("floor_u_volume_cm3", weights, [](One one) {
    return one.volume_fitted ? std::sqrt(std::max(one.floor_variance_cm6, 0.0)) : missing;
  });
  const std::pair unchecked(missing, missing);
  field.each("check_deviations_mg", weights,
             [&](One one) { return one.deviation_and_u_mg.value_or(unchecked).first; });
  field.each("u_check_deviations_mg", weights,
             [&](One one) { return one.deviation_and_u_mg.value_or(unchecked).second; });
}

void list_budgets_of(FieldSearch& field, const std::vector<AerostaticWeight>& weights,
                     Budget AerostaticWeight::* part, const std::string& prefix, const char* unit) {
  const auto budgets = [&] {
    std::vector<Budget> found(weights.size());
    std::transform(weights.begin(), weights.end(), found.begin(), std::mem_fn(part));
    return found;
  };
  field.each(prefix + "effective_dof", budgets, &Budget::dof);
  list_budgets(field, prefix, unit, budgets);
}

void list_points(FieldSearch& field, const Job& job, const Aerostatic& found) {
  using Point = AerostaticPoint;
  const std::vector<Point>& points = found.points;
  field.each("points.name", points, [&](const Point& one) { return point_name(job, found, one); });
  field.each("points.loads", points, [&](const Point& one) { return loads_of(job, found, one); });
  field.each("points.weighing", points,
             [&](const Point& one) { return found.layout.weighings[one.weighing].name; });
  field.each("points.air_density_kg_m3", points, &Point::air_density_kg_m3);
  field.each("points.u_air_density_kg_m3", points, &Point::u_air_density_kg_m3);
  field.each("points.air_density_residual_kg_m3", points, &Point::air_density_residual_kg_m3);
  field.each("points.difference_mg", points, &Point::difference_mg);
  field.each("points.u_difference_mg", points, &Point::u_difference_mg);
  field.each("points.difference_residual_mg", points, &Point::difference_residual_mg);
  field.each("points.normalised", points, &Point::normalised);
}

}  // namespace

void AerostaticResult::list(FieldSearch& field) const {
  field.each("names", job.weights, &Weight::name);
  list_masses_and_volumes(field, found);
  list_budgets_of(field, found.weights, &AerostaticWeight::correction_budget, "", "mg2");
  list_budgets_of(field, found.weights, &AerostaticWeight::volume_budget, "volume_", "cm6");
  field.each("en_correction", assessment.en_numbers, &EnNumbers::correction);
  field.each("en_volume", assessment.en_numbers, &EnNumbers::volume);
  field("chi2", found.fit.chi2);
  field("dof", found.fit.dof);
  list_consistency(field, [&]() -> const Consistency& { return assessment; });
  list_warnings(field, found.warnings);
  list_points(field, job, found);
}

Trials AerostaticResult::trials() const {
  Trials subject{found.model, aerostatic_trials(found), {}, {}, job.coverage};
  std::vector<std::size_t> places = found.estimated;
  for (const std::size_t weight : found.estimated) {
    subject.names.push_back(job.weights[weight].name);
  }
  for (const std::size_t weight : found.fitted) {
    subject.names.push_back("volume of " + job.weights[weight].name);
    places.push_back(job.weights.size() + weight);
  }
  subject.first_order = with_infinite_dof(found.values(places), found.covariance(places, places));
  subject.finite_dof_is_normal = job.model.finite_dof_is_normal;
  const std::size_t count = job.weights.size();
  for (std::size_t at = 0; at < places.size() && !subject.finite_dof_is_normal; ++at) {
    const AerostaticWeight& weight = found.weights[places[at] % count];
    subject.first_order.dof(static_cast<Index>(at)) =
        (places[at] < count ? weight.correction_budget : weight.volume_budget).dof;
  }
  return subject;
}

void CurveResult::list(FieldSearch& field) const {
  const RegressionFit& fit = found.fit;
  field("coefficients", found.coefficients);
  field("u", [&] { return uncertainties_in(found.covariance); });
  field("covariance", found.covariance);
  field("chi2", fit.chi2);
  field("dof", fit.dof);
  field("variance_factor", found.variance_factor);
  field("residuals", [&] { return Field(fit.errors).in_rows_of(2); });
  field("normalised", fit.normalised);
  field("second_minimum.coefficients", found.second_coefficients);
  field("second_minimum.chi2", fit.second_minimum ? fit.second_minimum->chi2 : missing);
  field("warnings", found.warnings);
  list_consistency(field, [&]() -> auto& {
    if (!consistency) {
      consistency = assess_curve(points.x, fit.chi2, fit.dof, fit.normalised, options.rescale);
    }
    return *consistency;
  });
}

Trials CurveResult::trials() const {
  auto [model, map] = curve_trials(points, options);
  Trials subject{std::move(model), std::move(map), {}, {}};
  for (Index power = 0; power <= options.degree; ++power) {
    subject.names.push_back("x^" + std::to_string(power));
  }
  subject.first_order = with_infinite_dof(found.coefficients, found.covariance);
  return subject;
}

}  // namespace masscal
