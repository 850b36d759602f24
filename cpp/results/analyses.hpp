// The results of a calibration, an aerostatic weighing, a curve and a Monte Carlo run.
#pragma once

#include "masscal/assessment.hpp"
#include "masscal/curve.hpp"
#include "masscal/slips.hpp"
#include "masscal/validation.hpp"
#include "results/result.hpp"

namespace masscal {

// What Monte Carlo draws, and the result that it validates.
struct Trials {
  Model model;
  TrialMap map;
  std::vector<std::string> names;  // of the results of a trial
  FirstOrder first_order;
  double coverage = 0.95;  // unless the caller names one
  // Whether the job asks for normal draws of inputs with finite degrees of freedom. It is then
  // validated as release 0.1.0 did.
  bool finite_dof_is_normal = false;
};

// A result that Monte Carlo can check.
struct UncertainResult : Result {
  [[nodiscard]] virtual Trials trials() const = 0;
};

struct CalibrationResult : UncertainResult {
  CalibrationResult(Job given, Method method)
      : job(std::move(given)), found(calibrate(job, method)) {
    const std::vector<Warning> slips = find_slips(job, method, found);
    found.warnings.insert(found.warnings.begin(), slips.begin(), slips.end());
  }

  [[nodiscard]] Trials trials() const override;
  void list(FieldSearch& field) const override;
  // The uncertainty of Σ coefficients[i] × correction i.
  [[nodiscard]] std::unique_ptr<Result> budget(const Vector& coefficients, bool conventional) const;

  Job job;
  Calibration found;
  // It is made when a field first needs it, unless the caller has set it.
  mutable std::optional<CalibrationAssessment> assessment;
};

struct AerostaticResult : UncertainResult {
  AerostaticResult(Job given, Solver solver)
      : job(std::move(given)), found(aerostatic(job, solver)), assessment(assess(job, found)) {}

  [[nodiscard]] Trials trials() const override;
  void list(FieldSearch& field) const override;

  Job job;
  Aerostatic found;
  AerostaticAssessment assessment;
};

struct CurveResult : UncertainResult {
  CurveResult(Points given, const CurveOptions& chosen)
      : points(std::move(given)), options(chosen), found(fit_curve(points, options)) {}

  [[nodiscard]] Trials trials() const override;
  void list(FieldSearch& field) const override;

  Points points;
  CurveOptions options;
  Curve found;
  mutable std::optional<Consistency> consistency;  // made when a field first needs it
};

void list_validation(FieldSearch& field, const Validation& validation);

// Runs the trials and validates their first-order result.
std::unique_ptr<Result> monte_carlo_result(Trials subject, const MonteCarloOptions& options);

}  // namespace masscal
