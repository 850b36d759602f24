#include <algorithm>
#include <cmath>

#include "assess/wording.hpp"
#include "masscal/assessment.hpp"
#include "masscal/distributions.hpp"

namespace masscal {
namespace {

constexpr double fewest_dof = 0.2;

// The name of a row of the weights or of the combinations.
std::string subject_at(const Job& job, const Place& place) {
  if (place.table == "weights") {
    return job.weights[place.row].name;
  }
  std::string text;
  for (const std::string& member : job.combinations[place.row].plus) {
    text += (text.empty() ? "" : " + ") + member;
  }
  for (const std::string& member : job.combinations[place.row].minus) {
    text += " - " + member;
  }
  return text;
}

Consistency consistency_of(const Job& job, const Calibration& found, const Locate& locate) {
  const std::vector<ResidualLabel> labels = residual_labels(job, found);
  FitSummary fit;
  fit.chi2 = found.chi2;
  fit.dof = static_cast<double>(found.dof);
  for (const Residual& residual : found.residuals) {
    fit.normalised.push_back(residual.normalised.value_or(Uncertainty::none));
  }
  fit.subject = [&](std::size_t row) { return labels[row].name; };
  fit.describe = [&](std::size_t row) {
    return in_quotes(labels[row].name) + " (" + locate(labels[row].place) + ")";
  };
  fit.variance_estimated = !found.model.unknown_pools.empty();
  return assess_fit(fit, job.significance);
}

double between_sequence_mg(const Job& job, const Calibration& found, std::size_t balance) {
  const BetweenSequence mode = job.model.between_sequence;
  if (mode == BetweenSequence::stated) {
    return found.layout.balances[balance].between_sequence_mg.value_or(0.0);
  }
  const WeighingModel& model = found.model;
  const VariancePool& pool =
      model.pools[model.unknown_pools[mode == BetweenSequence::estimated ? 0 : balance]];
  return pool.members.empty() ? 0.0 : std::sqrt(pool.variance);
}

std::vector<BalanceScatter> scatter_of_balances(const Job& job, const Calibration& found) {
  std::vector<BalanceScatter> balances(found.layout.balances.size());
  std::vector<double> squares(balances.size(), 0.0);
  for (const Weighing& weighing : found.layout.weighings) {
    for (std::size_t row = 0; row + 1 < weighing.loads.size(); ++row) {
      const Residual& residual = found.residuals[weighing.first_row + row];
      squares[weighing.balance] += residual.own_residual_mg * residual.own_residual_mg;
      balances[weighing.balance].dof += residual.redundancy;
    }
  }
  for (std::size_t at = 0; at < balances.size(); ++at) {
    balances[at].between_sequence_mg = between_sequence_mg(job, found, at);
    if (balances[at].dof > 0.0) {
      balances[at].observed_deviation_mg = std::sqrt(squares[at] / balances[at].dof);
    }
  }
  return balances;
}

// It is 0 mg if the balance states none.
Deviation accepted(const Balance& balance, const Cell& deviation_mg) {
  return {deviation_mg.value_or(0.0), balance.accepted_dof.value_or(HUGE_VAL)};
}

void test_balances(const Layout& layout, double level, CalibrationAssessment& result) {
  for (std::size_t at = 0; at < layout.balances.size(); ++at) {
    const Balance& balance = layout.balances[at];
    const BalanceScatter& scatter = result.balances[at];
    const Deviation stated = accepted(balance, balance.accepted_deviation_mg);
    // With less than one degree of freedom the residuals say almost nothing about this balance.
    if (stated.mg > 0.0 && scatter.dof > 0.5) {
      const Deviation observed{scatter.observed_deviation_mg.value_or(0.0), scatter.dof};
      result.checks.push_back(f_test(balance.name, observed, stated, level));
    }
  }
}

void test_sequences(const Calibration& found, double level, std::vector<Check>& checks) {
  const std::vector<Weighing>& weighings = found.layout.weighings;
  std::vector<std::pair<std::size_t, Deviation>> tested;
  for (std::size_t at = 0; at < weighings.size(); ++at) {
    const Balance& balance = found.layout.balances[weighings[at].balance];
    const Deviation stated = accepted(balance, balance.accepted_reading_deviation_mg);
    if (weighings[at].is_sequence() && found.model.scatter[at].own_dof > 0.0 && stated.mg > 0.0) {
      tested.emplace_back(at, stated);
    }
  }
  for (const auto& [at, stated] : tested) {
    const SequenceScatter& scatter = found.model.scatter[at];
    checks.push_back(f_test(weighings[at].name, {scatter.own_deviation_mg, scatter.own_dof}, stated,
                            level / static_cast<double>(tested.size())));
  }
}

// A check standard without an uncertainty has an accepted value, which is the long-run mean of the
// process itself. Only the balance's random errors can move it from there, so its t test takes only
// those.
void test_check_standard(const Job& job, const CheckResult& standard, double level,
                         std::vector<Check>& checks) {
  const std::string name = subject_at(job, standard.place);
  const std::string what = "check standard " + in_quotes(name);
  const std::size_t row = standard.place.row;
  const Measured& stated = standard.place.table == "weights" ? job.weights[row].correction_mg
                                                             : job.combinations[row].correction_mg;
  const Budget& budget = standard.budget;
  const bool is_accepted = stated.u.value_or(0.0) == 0.0 && budget.random_variance > 0.0;
  const double u = std::sqrt(is_accepted ? budget.random_variance : budget.variance);
  if (u == 0.0) {
    checks.push_back(
        {"t", name, {}, {}, false, "The " + what + " cannot be tested: it has no uncertainty."});
    return;
  }
  const double t = standard.deviation_mg / u;
  const double limit = coverage_factor(1.0 - level, is_accepted ? budget.random_dof : budget.dof);
  checks.push_back(checked_against(
      "t", name, t, limit, "t test of " + what,
      "it is " + to_match(standard.deviation_mg, u) + " mg from its stated correction; t = " +
          with_decimals(t, 2) + " (limit " + with_decimals(limit, 2) + ")."));
  const double expanded = coverage_factor(job.coverage, budget.dof) * std::sqrt(budget.variance);
  checks.push_back(en_test(name, what, standard.deviation_mg, expanded, "mg"));
}

void assess_weights(const Job& job, const Calibration& found, CalibrationAssessment& result) {
  const Index count = found.corrections_mg.size();
  for (Index at = 0; at < count; ++at) {
    const auto uncertainty = [&](bool conventional) {
      Uncertainty one = uncertainty_of(job, found, Vector::Unit(count, at), conventional);
      require_coverage_factor(one.dof, job.weights[at].name);
      return one;
    };
    result.masses.push_back(uncertainty(false));
    result.conventional_masses.push_back(found.has_conventional[at] ? uncertainty(true)
                                                                    : Uncertainty{});
    const Buoyancy buoyancy = job.air.buoyancy;
    const ConventionalMass conventional{
        found.conventional_corrections_mg(at), result.conventional_masses.back().expanded_u_mg,
        found.u_buoyancy_left_out_mg(at),
        !found.layout.in_air && buoyancy != Buoyancy::corrected && buoyancy != Buoyancy::ignored};
    result.conformity.push_back(
        assess_conformity(job, job.weights[at], conventional, result.checks));
  }
}

}  // namespace

Uncertainty uncertainty_of(const Job& job, const Calibration& calibration,
                           const Vector& coefficients, bool conventional) {
  Uncertainty result;
  result.budget =
      calibration.uncertainties.budget(sensitivities(calibration, coefficients, conventional));
  const Matrix& covariance =
      conventional ? calibration.conventional_covariance_mg2 : calibration.covariance_mg2;
  double sum_of_u = 0.0;
  int members = 0;
  for (Index at = 0; at < coefficients.size(); ++at) {
    if (coefficients(at) == 0.0) {
      continue;
    }
    if (conventional && !calibration.has_conventional[at]) {
      reject("the conventional mass of " + in_quotes(job.weights[at].name) +
             " needs its volume and the air density");
    }
    sum_of_u += std::abs(coefficients(at)) * std::sqrt(covariance(at, at));
    ++members;
  }
  // The budget's sum of squares keeps the digits that a difference of covariances would lose. Of
  // an exact restraint it leaves only rounding errors.
  const double u = members == 1 ? sum_of_u : std::sqrt(result.budget.variance);
  result.u_mg = u > 1e-13 * sum_of_u ? u : 0.0;
  result.dof = result.u_mg > 0.0 ? result.budget.dof : HUGE_VAL;
  if (result.dof >= fewest_dof) {
    result.coverage_factor = coverage_factor(job.coverage, result.dof);
    result.expanded_u_mg = result.coverage_factor * result.u_mg;
  }
  return result;
}

void require_coverage_factor(double dof, const std::string& name) {
  if (dof < fewest_dof) {
    reject("the job says too little of the variance that is to be estimated: " + in_quotes(name) +
               " would have " + significant(dof, 1) +
               " degrees of freedom; repeat some comparisons, or state the variance",
           {"settings"});
  }
}

std::vector<ResidualLabel> residual_labels(const Job& job, const Calibration& calibration) {
  std::vector<ResidualLabel> labels;
  for (const Weighing& weighing : calibration.layout.weighings) {
    for (std::size_t load = 1; load < weighing.loads.size(); ++load) {
      labels.push_back({weighing.place, weighing.name});
      if (weighing.is_sequence()) {
        labels.back().name += ": " + describe(job, weighing.loads[load]) + " vs " +
                              describe(job, weighing.loads[load - 1]);
      }
    }
  }
  for (const Place& place : calibration.references) {
    labels.push_back({place, subject_at(job, place)});
  }
  return labels;
}

CalibrationAssessment assess(const Job& job, const Calibration& calibration, const Locate& locate) {
  CalibrationAssessment result{consistency_of(job, calibration, locate), {}, {}, {}, {}};
  result.balances = scatter_of_balances(job, calibration);
  test_balances(calibration.layout, job.significance, result);
  test_sequences(calibration, job.significance, result.checks);
  for (const CheckResult& standard : calibration.checks) {
    test_check_standard(job, standard, job.significance, result.checks);
  }
  assess_weights(job, calibration, result);
  return result;
}

}  // namespace masscal
