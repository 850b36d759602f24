#include "mass/magnetism.hpp"

#include <array>
#include <cmath>

#include "mass/buoyancy.hpp"

namespace masscal {
namespace {

// In the order of AccuracyClass, from a second-hand copy. 0 stands for no limit.
using ClassLimits = std::array<double, 9>;
constexpr ClassLimits most_polarisation_ut{2.5, 8, 25, 80, 250, 500, 800, 1600, 2500};
constexpr ClassLimits most_susceptibility_to_1_g{0.25, 0.9, 10};
constexpr ClassLimits most_susceptibility_to_10_g{0.06, 0.18, 0.7, 4};
constexpr ClassLimits most_susceptibility{0.02, 0.07, 0.2, 0.8};

}  // namespace

void warn_of_magnetism(const Job& job, std::vector<Warning>& warnings) {
  for (std::size_t row = 0; row < job.weights.size(); ++row) {
    const Weight& weight = job.weights[row];
    if (weight.magnetism_mg.u) {
      continue;
    }
    const auto warn = [&](const std::string& cause) {
      warnings.push_back({cause + ". The magnetic force may matter, and its uncertainty is not in "
                                  "the budget; give the weight a 'u magnetism'",
                          {"weights", row}});
    };
    const auto accuracy_class = class_of(job, weight);
    const auto check = [&](const char* quantity, const Cell& value, const ClassLimits& limits,
                           const char* unit) {
      if (!value) {
        return;
      }
      const std::string subject = std::string("the ") + quantity + " of '" + weight.name + "'";
      if (!accuracy_class) {
        warn(subject + " has no limit to be compared with, because the weight has no class");
      } else if (const double limit = limits.at(static_cast<std::size_t>(*accuracy_class));
                 limit > 0.0 && std::abs(*value) > limit) {
        warn(subject + " is " + to_text(*value) + unit + ", and the limit of class " +
             name_of(*accuracy_class) + " is " + to_text(limit) + unit);
      }
    };
    const ClassLimits& of_small_weight =
        weight.nominal_mg <= 1e3 ? most_susceptibility_to_1_g : most_susceptibility_to_10_g;
    check("susceptibility", weight.susceptibility,
          weight.nominal_mg <= 1e4 ? of_small_weight : most_susceptibility, "");
    check("polarisation", weight.polarisation_ut, most_polarisation_ut, " µT");
  }
}

}  // namespace masscal
