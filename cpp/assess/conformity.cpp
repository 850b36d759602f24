#include "masscal/conformity.hpp"

#include <algorithm>
#include <cmath>

#include "assess/wording.hpp"
#include "mass/assumptions.hpp"
#include "mass/buoyancy.hpp"
#include "masscal/capabilities.hpp"
#include "masscal/density_limits.hpp"
#include "masscal/distributions.hpp"

namespace masscal {
namespace {

// A column of table 1: the smallest nominal mass of a class, and the errors of that and of each
// following nominal mass in the series 1, 2, 5, 10, …
struct ClassErrors {
  double smallest_mg;
  double errors_mg[31];  // zeros follow the last
};

// In the order of AccuracyClass.
// clang-format off
constexpr ClassErrors table_1[] = {
  /* E1   */ {1, {0.003, 0.003, 0.003, 0.003, 0.003, 0.004, 0.005, 0.006, 0.008, 0.01, 0.012,
                  0.016, 0.02, 0.025, 0.03, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 25}},
  /* E2   */ {1, {0.006, 0.006, 0.006, 0.008, 0.01, 0.012, 0.016, 0.02, 0.025, 0.03, 0.04, 0.05,
                  0.06, 0.08, 0.1, 0.16, 0.3, 0.8, 1.6, 3, 8, 16, 30, 80, 160, 300, 800, 1600}},
  /* F1   */ {1, {0.02, 0.02, 0.02, 0.025, 0.03, 0.04, 0.05, 0.06, 0.08, 0.1, 0.12, 0.16, 0.2,
                  0.25, 0.3, 0.5, 1, 2.5, 5, 10, 25, 50, 100, 250, 500, 1000, 2500, 5000, 10000,
                  25000}},
  /* F2   */ {1, {0.06, 0.06, 0.06, 0.08, 0.1, 0.12, 0.16, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.8,
                  1, 1.6, 3, 8, 16, 30, 80, 160, 300, 800, 1600, 3000, 8000, 16000, 30000,
                  80000}},
  /* M1   */ {1, {0.2, 0.2, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.8, 1, 1.2, 1.6, 2, 2.5, 3, 5, 10,
                  25, 50, 100, 250, 500, 1000, 2500, 5000, 10000, 25000, 50000, 100000,
                  250000}},
  /* M1-2 */ {50e6, {5000, 10000, 20000, 50000, 100000, 200000, 500000}},
  /* M2   */ {100, {1.6, 2, 2.5, 3, 4, 5, 6, 8, 10, 16, 30, 80, 160, 300, 800, 1600, 3000, 8000,
                  16000, 30000, 80000, 160000, 300000, 800000}},
  /* M2-3 */ {50e6, {16000, 30000, 60000, 160000, 300000, 600000, 1600000}},
  /* M3   */ {1000, {10, 12, 16, 20, 25, 30, 50, 100, 250, 500, 1000, 2500, 5000, 10000, 25000,
                  50000, 100000, 250000, 500000, 1000000, 2500000}},
};
// clang-format on

// One weight's conventional mass against ±T, by the job's rule.
struct Decision {
  const ConformitySettings& settings;
  double size = 0.0;  // of the correction
  double tolerance = 0.0;
  double expanded_u = 0.0;

  // Rounded figures can meet a limit exactly, as U = 0.1 meets 0.3/3, although their doubles do
  // not.
  [[nodiscard]] static bool is_within(double value, double limit) {
    return value <= limit * (1.0 + 1e-12);
  }
  [[nodiscard]] double guard_band() const {
    if (settings.rule == DecisionRule::simple) {
      return 0.0;
    }
    return settings.rule == DecisionRule::r111 ? expanded_u : settings.guard_band * expanded_u;
  }
  [[nodiscard]] bool uncertainty_met() const { return is_within(expanded_u, tolerance / 3); }
  [[nodiscard]] bool limits_met() const { return is_within(size + guard_band(), tolerance); }
  [[nodiscard]] Outcome outcome() const {
    if (limits_met()) {
      return settings.rule != DecisionRule::r111 || uncertainty_met() ? Outcome::pass
                                                                      : Outcome::fail;
    }
    if (settings.rule != DecisionRule::ilac_g8 || !is_within(size, tolerance + guard_band())) {
      return Outcome::fail;
    }
    return is_within(size, tolerance) ? Outcome::conditional_pass : Outcome::conditional_fail;
  }
};

// The words of a weight's checks.
struct VerdictWords {
  std::string test;   // "Class E2 of 'B'"
  std::string limit;  // "MPE"
  std::string unit;   // after each figure that holds U
};

Check uncertainty_check(const Weight& weight, const Decision& decision, const VerdictWords& words) {
  const bool is_met = decision.uncertainty_met();
  const bool is_required = decision.settings.rule == DecisionRule::r111;
  const char* state = is_required ? " FAILED: " : " is larger than OIML R 111 allows: ";
  return {"class-uncertainty",
          weight.name,
          decision.expanded_u,
          decision.tolerance / 3,
          is_met,
          words.test + ", uncertainty," + (is_met ? " passed: " : state) +
              "U = " + significant(decision.expanded_u, 3) + words.unit + " (limit " + words.limit +
              "/3 = " + significant(decision.tolerance / 3, 3) + " mg).",
          !is_required};
}

Check limits_check(const Weight& weight, const Decision& decision, const VerdictWords& words) {
  const DecisionRule rule = decision.settings.rule;
  const char* band = rule == DecisionRule::r111 ? " + U" : " + guard band";
  const char* state = "does not conform";
  if (decision.limits_met()) {
    state = "passed";
  } else if (decision.outcome() != Outcome::fail) {
    state = decision.outcome() == Outcome::conditional_pass ? "is only a conditional pass"
                                                            : "is a conditional fail";
  }
  const double reach = decision.size + decision.guard_band();
  return {"class-limits",
          weight.name,
          reach,
          decision.tolerance,
          decision.limits_met(),
          words.test + ": the conventional mass " + state + "; |correction|" +
              (rule == DecisionRule::simple ? "" : band) + " = " + significant(reach, 3) +
              words.unit + " (limit " + words.limit + " = " + to_text(decision.tolerance) + " mg).",
          !decision.settings.fails_calibration};
}

// The uncertainty of a density is not allowed for. The usual density of a material can show that a
// weight does not conform, but not that it does.
std::optional<bool> assess_density(const Job& job, const Weight& weight,
                                   AccuracyClass accuracy_class, const std::string& test,
                                   std::vector<Check>& checks) {
  const DensityLimits limits = density_limits(accuracy_class, weight.nominal_mg);
  const Cell& volume = weight.volume_cm3.value;
  const Cell stated = volume ? Cell(weight.nominal_mg / *volume) : weight.density_kg_m3.value;
  const Cell density = stated ? stated : density_of_material(weight.material).value;
  if (!density || !limits.lowest_kg_m3) {
    return {};
  }
  const double lowest = *limits.lowest_kg_m3;
  const double highest = limits.highest_kg_m3.value_or(HUGE_VAL);
  const bool is_met =
      Decision::is_within(lowest, *density) && Decision::is_within(*density, highest);
  if (is_met && !stated) {
    return {};
  }
  const std::string whose = stated ? "it" : "that of the material " + in_quotes(weight.material);
  const std::string range = limits.highest_kg_m3
                                ? "limits " + to_text(lowest) + " and " + to_text(highest)
                                : "lower limit " + to_text(lowest);
  checks.push_back({"class-density", weight.name, density,
                    highest - *density < *density - lowest ? highest : lowest, is_met,
                    test + ": the density " + (is_met ? "passed" : "does not conform") + "; " +
                        whose + " is " + with_decimals(*density, 0) + " kg/m³ (" + range +
                        " kg/m³).",
                    !job.conformity.fails_calibration});
  return is_met;
}

// Why a weight cannot be judged, or null.
const char* obstacle_to_verdict(const Weight& weight, const Conformity& verdict,
                                const ConventionalMass& found) {
  if (std::isnan(found.u_mg)) {
    return "its conventional mass needs its volume and the air density.";
  }
  if (found.lacks_air && verdict.accuracy_class == AccuracyClass::e1 &&
      weight.role == Role::unknown) {
    return "this class needs measured air. Give the air of the weighings, or set air.buoyancy to "
           "\"corrected\" if the differences are already corrected.";
  }
  return nullptr;
}

}  // namespace

std::optional<double> maximum_permissible_error_mg(double nominal_mg,
                                                   AccuracyClass accuracy_class) {
  const ClassErrors& column = table_1[static_cast<std::size_t>(accuracy_class)];
  const double* error = column.errors_mg;
  for (long long decade = 1; *error > 0.0; decade *= 10) {
    for (const int step : {1, 2, 5}) {
      const auto nominal = static_cast<double>(step * decade);
      if (nominal < column.smallest_mg || *error == 0.0) {
        continue;
      }
      if (std::abs(nominal - nominal_mg) <= 1e-12 * nominal) {
        return *error;
      }
      ++error;
    }
  }
  return {};
}

std::optional<double> tolerance_mg(const Job& job, const Weight& weight) {
  const auto accuracy_class = class_of(job, weight);
  return weight.tolerance_mg || !accuracy_class
             ? weight.tolerance_mg
             : maximum_permissible_error_mg(weight.nominal_mg, *accuracy_class);
}

Conformity assess_conformity(const Job& job, const Weight& weight, const ConventionalMass& found,
                             std::vector<Check>& checks) {
  Conformity result;
  if (is_known_by_class(weight)) {
    return result;  // its class is an input, not a finding
  }
  VerdictWords words{"Tolerance", "tolerance", " mg"};
  if (!weight.tolerance_mg) {
    result.accuracy_class = class_of(job, weight);
    if (!result.accuracy_class) {
      return result;
    }
    words = {"Class " + std::string(name_of(*result.accuracy_class)), "MPE", " mg"};
  }
  words.test += " of " + in_quotes(weight.name);
  const auto tolerance = tolerance_mg(job, weight);
  const char* obstacle = obstacle_to_verdict(weight, result, found);
  if (obstacle != nullptr || !tolerance) {
    const std::string cause = obstacle != nullptr
                                  ? obstacle
                                  : "OIML R 111 has no such nominal mass in that class. Give the "
                                    "weight a 'tolerance'.";
    checks.push_back(
        {"class", weight.name, {}, {}, false, words.test + " cannot be assessed: " + cause});
    return result;
  }

  const ConformitySettings& settings = job.conformity;
  const double k = coverage_factor(settings.uses_calculated_u ? job.coverage : 0.9545, found.dof);
  const double least = weight.role == Role::unknown ? least_u_mg(job, weight.nominal_mg) : 0.0;
  const auto decided_with = [&](double expanded_u) {
    return Decision{
        settings, std::abs(found.correction_mg), *tolerance,
        settings.uses_calculated_u ? expanded_u : rounded_up(std::max(expanded_u, least))};
  };
  const Decision plain = decided_with(k * found.u_mg);
  const Decision wider = decided_with(std::hypot(k * found.u_mg, 2 * found.u_buoyancy_left_out_mg));
  const bool buoyancy_decides = plain.outcome() != wider.outcome();
  const Decision& decision = buoyancy_decides ? wider : plain;
  words.unit += buoyancy_decides ? " with the uncorrected buoyancy" : "";
  checks.push_back(uncertainty_check(weight, decision, words));
  checks.push_back(limits_check(weight, decision, words));

  result.mpe_mg = tolerance;
  result.certified_u_mg = decision.expanded_u;
  result.acceptance_limit_mg = *tolerance - decision.guard_band();
  result.uncertainty_met = decision.uncertainty_met();
  result.limits_met = decision.limits_met();
  const double u = decision.expanded_u / k;
  result.probability = u > 0.0 ? t_tail((decision.size - *tolerance) / u, found.dof) -
                                     t_tail((decision.size + *tolerance) / u, found.dof)
                               : static_cast<double>(decision.size <= *tolerance);
  if (result.accuracy_class && !settings.judges_mass_only) {
    result.density_met = assess_density(job, weight, *result.accuracy_class, words.test, checks);
  }
  result.outcome = result.density_met.value_or(true) ? decision.outcome() : Outcome::fail;
  return result;
}

}  // namespace masscal
