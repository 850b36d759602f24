#include <cmath>

#include "masscal/assessment.hpp"

namespace masscal {
namespace {

// Adds the En test of a difference, unless that has no uncertainty, and returns En.
Cell test_en(const std::string& weight, const std::string& quantity, const char* unit,
             double difference, double u, std::vector<Check>& checks) {
  if (u == 0.0) {
    return {};
  }
  const std::string what = "the " + quantity + " of " + in_quotes(weight);
  checks.push_back(en_test(weight, what, difference, 2 * u, unit));
  return checks.back().statistic;
}

}  // namespace

std::string loads_of(const Job& job, const Aerostatic& result, const AerostaticPoint& point) {
  const std::vector<Members>& loads = result.layout.weighings[point.weighing].loads;
  return describe(job, loads[point.load + 1]) + " vs " + describe(job, loads[point.load]);
}

std::string point_name(const Job& job, const Aerostatic& result, const AerostaticPoint& point) {
  const Weighing& weighing = result.layout.weighings[point.weighing];
  return weighing.name + (weighing.loads.size() > 2 ? ", " + loads_of(job, result, point) : "");
}

AerostaticAssessment assess(const Job& job, const Aerostatic& result,
                            const std::vector<IndependentValues>& independent) {
  FitSummary fit;
  fit.chi2 = result.fit.chi2;
  fit.dof = static_cast<double>(result.fit.dof);
  for (const AerostaticPoint& point : result.points) {
    fit.normalised.push_back(point.normalised);
  }
  fit.subject = [&](std::size_t row) { return point_name(job, result, result.points[row]); };
  fit.describe = [&](std::size_t row) { return in_quotes(fit.subject(row)); };
  const double level = job.tests_are_separate ? job.significance : job.significance / 2;
  AerostaticAssessment found{assess_fit(fit, level), {}};

  const auto count = static_cast<Index>(job.weights.size());
  for (Index at = 0; at < count; ++at) {
    const std::string& name = job.weights[at].name;
    const auto against = [&](const Measured& other, Index place, const char* quantity,
                             const char* unit) -> Cell {
      if (!other.value) {
        return {};
      }
      const double u = std::hypot(std::sqrt(result.covariance(place, place)), other.u.value_or(0));
      return test_en(name, quantity, unit, result.values(place) - *other.value, u, found.checks);
    };
    const IndependentValues other = independent.empty() ? IndependentValues{} : independent.at(at);
    EnNumbers& en = found.en_numbers.emplace_back();
    en.correction = against(other.correction_mg, at, "mass", "mg");
    if (const auto& stated = result.weights[at].deviation_and_u_mg; stated && !en.correction) {
      en.correction = test_en(name, "mass", "mg", stated->first, stated->second, found.checks);
    }
    if (result.weights[at].has_volume) {
      en.volume = against(other.volume_cm3, count + at, "volume", "cm³");
    }
  }
  return found;
}

Consistency assess_curve(const Vector& x, double chi2, Index dof, const Vector& normalised,
                         bool rescaled) {
  if (x.size() != normalised.size()) {
    reject("a curve needs one normalised residual for each of its points");
  }
  const auto point = [&](std::size_t row) {
    return "the point at x = " + to_text(x(static_cast<Index>(row)));
  };
  const std::vector<double> residuals(normalised.begin(), normalised.end());
  return assess_fit({chi2, rescaled ? 0.0 : static_cast<double>(dof), residuals, point, point},
                    curve_significance);
}

}  // namespace masscal
