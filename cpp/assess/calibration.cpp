#include <algorithm>
#include <cmath>

#include "assess/class_conditions.hpp"
#include "assess/estimated_variances.hpp"
#include "assess/wording.hpp"
#include "masscal/assessment.hpp"
#include "masscal/capabilities.hpp"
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

// An F test that is to be made.
struct ScatterTest {
  std::string subject;
  Deviation observed;
  Deviation accepted;
};

// The level of each single test, but of all the residuals together.
struct TestLevels {
  double chi2 = 0.0;
  double residuals = 0.0;
  double balance = 0.0;
  double sequence = 0.0;
  double check_standard = 0.0;
};

TestLevels levels_of(const Job& job, const Calibration& found, std::size_t balances,
                     std::size_t sequences) {
  const auto each = [](double level, std::size_t tests) {
    return level / static_cast<double>(std::max<std::size_t>(tests, 1));
  };
  const double whole = job.significance;
  if (job.tests_are_separate) {
    return {whole, whole, whole, each(whole, sequences), whole};
  }
  const double part = each(whole, (found.dof > 0 ? 3 : 0) + (balances + sequences > 0 ? 1 : 0) +
                                      (found.checks.empty() ? 0 : 1));
  const double of_f = each(part, balances + sequences);
  // With one degree of freedom, chi-squared and the residuals are the same test.
  const bool is_one_test = found.dof == 1;
  return {(is_one_test ? 3 : 1) * part, (is_one_test ? 3 : 2) * part, of_f, of_f,
          each(part, found.checks.size())};
}

void test_fit(const Job& job, const Calibration& found, const Locate& locate,
              const std::optional<WeighingModel>& pooled, const TestLevels& levels,
              CalibrationAssessment& result) {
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
  if (found.dof > 0 && !job.tests_are_separate) {
    allow_for_estimated_variances(job, found, pooled, levels.residuals, fit);
  }
  static_cast<Consistency&>(result) = assess_fit(fit, levels.chi2, levels.residuals);
  result.normalised = std::move(fit.normalised);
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

std::vector<ScatterTest> tests_of_balances(const Layout& layout,
                                           const std::vector<BalanceScatter>& scatters) {
  std::vector<ScatterTest> tests;
  for (std::size_t at = 0; at < layout.balances.size(); ++at) {
    const Balance& balance = layout.balances[at];
    const BalanceScatter& scatter = scatters[at];
    const Deviation stated = accepted(balance, balance.accepted_deviation_mg);
    // With less than one degree of freedom the residuals say almost nothing about this balance.
    if (stated.mg > 0.0 && scatter.dof > 0.5) {
      const Deviation observed{scatter.observed_deviation_mg.value_or(0.0), scatter.dof};
      tests.push_back({balance.name, observed, stated});
    }
  }
  return tests;
}

std::vector<ScatterTest> tests_of_sequences(const Job& job, const Calibration& found) {
  const std::vector<Weighing>& weighings = found.layout.weighings;
  std::vector<ScatterTest> tests;
  for (std::size_t at = 0; at < weighings.size(); ++at) {
    const Balance& balance = found.layout.balances[weighings[at].balance];
    const SequenceScatter& scatter = found.model.scatter[at];
    Deviation stated = accepted(balance, balance.accepted_reading_deviation_mg);
    if (!weighings[at].is_sequence() || scatter.own_dof <= 0.0 || stated.mg <= 0.0) {
      continue;
    }
    // A load between two steps of a quiet balance makes its readings scatter by half a step.
    if (!job.tests_are_separate) {
      stated.mg = std::max(stated.mg, balance.resolution_mg.value_or(0.0) / 2);
    }
    tests.push_back({weighings[at].name, {scatter.own_deviation_mg, scatter.own_dof}, stated});
  }
  return tests;
}

// A check standard without an uncertainty has an accepted value, which is the long-run mean of the
// process itself. Only the balance's random errors can move it from there, so its t test takes only
// those.
void test_check_standard(const Job& job, const CheckResult& standard, const Budget& budget,
                         double level, std::vector<Check>& checks) {
  const std::string name = subject_at(job, standard.place);
  const std::string what = "check standard " + in_quotes(name);
  const std::size_t row = standard.place.row;
  const Measured& stated = standard.place.table == "weights" ? job.weights[row].correction_mg
                                                             : job.combinations[row].correction_mg;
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
  const double expanded =
      coverage_factor(job.coverage, standard.budget.dof) * std::sqrt(standard.budget.variance);
  Check en = en_test(name, what, standard.deviation_mg, expanded, "mg");
  // Its limit is fixed, so it cannot take a share of the significance.
  en.is_finding = !job.tests_are_separate;
  if (en.is_finding && !en.passed) {
    en.message = "The " + what + " has En = " + with_decimals(standard.deviation_mg / expanded, 2) +
                 " with U = " + significant(expanded) + " mg (limit 1).";
    en.message += checks.back().passed ? " Its t test passed, so this may be chance." : "";
  }
  checks.push_back(std::move(en));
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
        found.conventional_corrections_mg(at), result.conventional_masses.back().u_mg,
        result.conventional_masses.back().dof, found.u_buoyancy_left_out_mg(at),
        (!found.layout.in_air || found.layout.assumed_air_kg_m3) &&
            buoyancy != Buoyancy::corrected && buoyancy != Buoyancy::ignored};
    result.conformity.push_back(
        assess_conformity(job, job.weights[at], conventional, result.checks));
  }
  if (!job.conformity.judges_mass_only) {
    assess_class_conditions(job, found.layout, result.conformity, result.checks);
  }
  check_capabilities(job, result.checks);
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
  double nominal_mg = 0.0;
  bool is_calibrated = false;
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
    nominal_mg += coefficients(at) * job.weights[at].nominal_mg;
    is_calibrated = is_calibrated || job.weights[at].role == Role::unknown;
  }
  // The budget's sum of squares keeps the digits that a difference of covariances would lose. Of
  // an exact restraint it leaves only rounding errors.
  const double u = members == 1 ? sum_of_u : std::sqrt(result.budget.variance);
  result.u_mg = u > 1e-13 * sum_of_u ? u : 0.0;
  result.dof = result.u_mg > 0.0 ? result.budget.dof : HUGE_VAL;
  if (result.dof >= fewest_dof) {
    result.coverage_factor = coverage_factor(job.coverage, result.dof);
    result.expanded_u_mg = result.coverage_factor * result.u_mg;
    // A difference of equal weights has no nominal mass, and so no capability.
    double least = is_calibrated && nominal_mg != 0.0 ? least_u_mg(job, std::abs(nominal_mg)) : 0.0;
    least *= least > 0.0 ? std::max(coverage_factor(job.coverage, HUGE_VAL) / 2, 1.0) : 1.0;
    result.certified_u_mg = rounded_up(std::max(result.expanded_u_mg, least));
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
  CalibrationAssessment result;
  result.balances = scatter_of_balances(job, calibration);
  const auto of_balances = tests_of_balances(calibration.layout, result.balances);
  const auto of_sequences = tests_of_sequences(job, calibration);
  const TestLevels levels = levels_of(job, calibration, of_balances.size(), of_sequences.size());
  const bool pools =
      !job.tests_are_separate && (calibration.dof > 0 || !calibration.checks.empty());
  const auto pooled = pools ? with_pooled_deviations(calibration) : std::nullopt;
  test_fit(job, calibration, locate, pooled, levels, result);
  for (const ScatterTest& test : of_balances) {
    result.checks.push_back(f_test(test.subject, test.observed, test.accepted, levels.balance));
  }
  for (const ScatterTest& test : of_sequences) {
    result.checks.push_back(f_test(test.subject, test.observed, test.accepted, levels.sequence));
  }
  const std::vector<Budget> budgets = budgets_to_test(calibration, pooled);
  for (std::size_t at = 0; at < budgets.size(); ++at) {
    test_check_standard(job, calibration.checks[at], budgets[at], levels.check_standard,
                        result.checks);
  }
  assess_weights(job, calibration, result);
  return result;
}

}  // namespace masscal
