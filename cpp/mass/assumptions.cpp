#include "mass/assumptions.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <string_view>

#include "mass/buoyancy.hpp"
#include "mass/validate.hpp"
#include "masscal/conformity.hpp"
#include "masscal/weighing_model.hpp"
#include "model/elementary.hpp"

namespace masscal {
namespace {

struct Alloy {
  std::string_view spellings;  // as ascii_letters() gives them, each between blanks
  double density_kg_m3;
  double u_kg_m3;
};

constexpr std::array<Alloy, 13> alloys{
    {{" platinum ", 21400, 75},
     {" tungsten ", 18800, 100},
     {" lead ", 11300, 75},
     {" molybdenum ", 10000, 75},
     {" nickelsilver germansilver neusilber maillechort alpaca ", 8600, 85},
     {" brass messing laiton latn laton ", 8400, 85},
     {" stainlesssteel stainless edelstahl acierinoxydable aceroinoxidable inox ", 7950, 70},
     {" iron ", 7800, 100},
     {" carbonsteel ", 7700, 100},
     {" whitecastiron castironwhite ", 7700, 200},
     {" tin ", 7300, 50},
     {" greycastiron graycastiron castirongrey castirongray grauguss fontegrise fundicingris ",
      7100, 300},
     {" aluminium aluminum aluminio ", 2700, 65}}};

// The ASCII letters and digits of a text, in lower case.
std::string ascii_letters(const std::string& text) {
  std::string letters;
  for (const char sign : text) {
    if (sign >= 'A' && sign <= 'Z') {
      letters += static_cast<char>(sign - 'A' + 'a');
    } else if ((sign >= 'a' && sign <= 'z') || (sign >= '0' && sign <= '9')) {
      letters += sign;
    }
  }
  return letters;
}

std::vector<bool> weights_that_need_volumes(const Job& job, const Layout& layout) {
  std::vector<bool> needs(job.weights.size(), false);
  for (const Weighing& weighing : layout.weighings) {
    if (weighing.in_vacuum) {
      continue;
    }
    if (weighing.cycle == Cycle::double_substitution) {
      needs[weighing.sensitivity_weight] = true;
    }
    for (const Members& load : weighing.loads) {
      for (const std::size_t member : load) {
        const auto lacks = [&](const Members& other) {
          return !std::binary_search(other.begin(), other.end(), member);
        };
        needs[member] =
            needs[member] || std::any_of(weighing.loads.begin(), weighing.loads.end(), lacks);
      }
    }
  }
  for (std::size_t row = 0; layout.in_air && row < needs.size(); ++row) {
    const Weight& weight = job.weights[row];
    needs[row] = needs[row] || is_known_by_class(weight) ||
                 (weight.role != Role::unknown && weight.conventional_correction_mg);
  }
  return needs;
}

std::string words_for(const Job& job, const AssumedDensity& assumed) {
  const Weight& weight = job.weights[assumed.weight];
  const std::string start =
      " is not stated, so it is assumed to be " + to_text(assumed.density_kg_m3) + " kg/m³";
  if (assumed.is_of_material) {
    return start + " with u = " + to_text(assumed.u_kg_m3) +
           " kg/m³, as OIML R 111 gives it for the material " + in_quotes(weight.material);
  }
  return start + ", with an uncertainty that follows from the class " +
         name_of(class_of(job, weight).value_or(AccuracyClass::m3)) +
         (weight.material.empty()
              ? ". For a smaller uncertainty, give the 'density' or the 'material'"
              : ". The material " + in_quotes(weight.material) +
                    " is not known. For a smaller uncertainty, give the "
                    "'density', or a material such as stainless steel, brass "
                    "or grey cast iron");
}

}  // namespace

double air_at_altitude(double altitude_m) {
  constexpr double gravity_m_s2 = 9.81;
  constexpr double sea_level_pa = 101325.0;
  return conventional_air_kg_m3 *
         elementary::exp(-conventional_air_kg_m3 * gravity_m_s2 * altitude_m / sea_level_pa);
}

Weight with_stated_correction(Weight weight, const Place& place) {
  if (!is_known_by_class(weight)) {
    return weight;
  }
  const AccuracyClass accuracy_class = weight.accuracy_class.value_or(AccuracyClass::e1);
  const std::string needs =
      "'" + weight.name + "' has the role 'reference', so it needs a correction. ";
  if (accuracy_class < AccuracyClass::f1) {
    reject(needs + "Its class can stand in for the correction only if it is F1 or lower", place);
  }
  if (weight.correction_mg.u || weight.dof) {
    reject(needs + "If you know only its class, leave 'u correction' and 'dof' empty too", place);
  }
  const Cell mpe = maximum_permissible_error_mg(weight.nominal_mg, accuracy_class);
  if (!mpe) {
    reject(needs + "Its class cannot stand in, because OIML R 111 has no such nominal mass in it",
           place);
  }
  weight.conventional_correction_mg = 0.0;
  weight.correction_mg.u = *mpe / std::sqrt(3.0);
  return weight;
}

Measured density_of_material(const std::string& material) {
  const std::string key = " " + ascii_letters(material) + " ";
  for (const Alloy& alloy : alloys) {
    if (alloy.spellings.find(key) != std::string_view::npos) {
      return {alloy.density_kg_m3, alloy.u_kg_m3};
    }
  }
  return {};
}

std::vector<AssumedDensity> assume_densities(const Job& job, const Layout& layout) {
  std::vector<AssumedDensity> assumed;
  if (!layout.in_air || std::all_of(job.weights.begin(), job.weights.end(), has_volume)) {
    return assumed;
  }
  const std::vector<bool> needs = weights_that_need_volumes(job, layout);
  for (std::size_t row = 0; row < needs.size(); ++row) {
    const Weight& weight = job.weights[row];
    if (!needs[row] || has_volume(weight) || weight.nominal_mg == 0.0) {
      continue;
    }
    if (const Measured alloy = density_of_material(weight.material); alloy.value && alloy.u) {
      assumed.push_back({row, true, *alloy.value, *alloy.u});
    } else if (class_of(job, weight)) {
      const double density = conventional_density_kg_m3;
      assumed.push_back({row, false, density,
                         excess_volume(job, weight).u_cm3 * density * density / weight.nominal_mg});
    }
  }
  return assumed;
}

Job with_densities(Job job, const std::vector<AssumedDensity>& assumed) {
  for (const AssumedDensity& one : assumed) {
    Weight& weight = job.weights[one.weight];
    if (one.is_of_material) {
      weight.density_kg_m3 = {one.density_kg_m3, one.u_kg_m3};
    } else {
      // The limits of a class can be so wide that Monte Carlo would draw densities near 0. The
      // model is linear in a volume.
      const double volume = weight.nominal_mg / one.density_kg_m3;
      weight.volume_cm3 = {volume, volume * one.u_kg_m3 / one.density_kg_m3};
    }
  }
  return job;
}

void add_warnings(const Job& job, const std::vector<AssumedDensity>& assumed,
                  std::vector<Warning>& warnings) {
  std::map<std::string, std::vector<std::size_t>> weights_by_words;
  for (const AssumedDensity& one : assumed) {
    weights_by_words[words_for(job, one)].push_back(one.weight);
  }
  for (const auto& [words, rows] : weights_by_words) {
    std::string text = "the density of " + in_quotes(job.weights[rows.front()].name);
    if (rows.size() == 2) {
      text += " and " + in_quotes(job.weights[rows.back()].name);
    } else if (rows.size() > 2) {
      text += " and of " + std::to_string(rows.size() - 1) + " more weights";
    }
    warnings.push_back({text + words, {"weights", rows.front()}});
  }
}

}  // namespace masscal
