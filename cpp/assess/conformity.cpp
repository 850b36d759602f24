#include "masscal/conformity.hpp"

#include <cmath>

#include "assess/wording.hpp"
#include "mass/buoyancy.hpp"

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

Conformity assess_conformity(const Job& job, const Weight& weight, const ConventionalMass& found,
                             std::vector<Check>& checks) {
  Conformity result;
  result.accuracy_class = class_of(job, weight);
  if (!result.accuracy_class) {
    return result;
  }
  const std::string test =
      "Class " + std::string(name_of(*result.accuracy_class)) + " of " + in_quotes(weight.name);
  const auto mpe = maximum_permissible_error_mg(weight.nominal_mg, *result.accuracy_class);
  const char* obstacle = nullptr;
  if (std::isnan(found.expanded_u_mg)) {
    obstacle = "its conventional mass needs its volume and the air density.";
  } else if (found.lacks_air && result.accuracy_class == AccuracyClass::e1 &&
             weight.role == Role::unknown) {
    obstacle =
        "this class needs measured air. Give the air of the weighings, or set air.buoyancy to "
        "\"corrected\" if the differences are already corrected.";
  }
  if (obstacle != nullptr || !mpe) {
    const char* cause =
        obstacle != nullptr ? obstacle : "OIML R 111 has no such nominal mass in that class.";
    checks.push_back({"class", weight.name, {}, {}, false, test + " cannot be assessed: " + cause});
    return result;
  }
  result.mpe_mg = mpe;
  const double size = std::abs(found.correction_mg);
  const auto conforms = [&](double expanded) {
    return expanded <= *mpe / 3 && size + expanded <= *mpe;
  };
  const double buoyancy = 2.0 * found.u_buoyancy_left_out_mg;
  const double with_buoyancy =
      std::sqrt(found.expanded_u_mg * found.expanded_u_mg + buoyancy * buoyancy);
  const bool buoyancy_decides = conforms(found.expanded_u_mg) && !conforms(with_buoyancy);
  const double expanded_u_mg = buoyancy_decides ? with_buoyancy : found.expanded_u_mg;
  const std::string unit = buoyancy_decides ? " mg with the uncorrected buoyancy" : " mg";
  checks.push_back(checked_against("class-uncertainty", weight.name, expanded_u_mg, *mpe / 3,
                                   test + ", uncertainty,",
                                   "U = " + significant(expanded_u_mg, 3) + unit +
                                       " (limit MPE/3 = " + significant(*mpe / 3, 3) + " mg)."));
  result.uncertainty_met = checks.back().passed;
  const double reach = size + expanded_u_mg;
  checks.push_back(checked_against("class-limits", weight.name, reach, *mpe,
                                   test + ", conventional mass,",
                                   "|correction| + U = " + significant(reach, 3) + unit +
                                       " (limit MPE = " + to_text(*mpe) + " mg)."));
  result.limits_met = checks.back().passed;
  return result;
}

}  // namespace masscal
