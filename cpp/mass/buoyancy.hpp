// Buoyancy in a job that did not measure the air.
//
// Conventional masses need no correction in air of 1.2 kg/m³. In other air a weight's error is
//
//     (ρ − 1.2 kg/m³) (V − m / 8000 kg/m³).
//
// OIML R 111-1, C.6.3.4 takes unmeasured air to be within 10 % of 1.2 kg/m³. The first factor then
// has the expectation 0, so the volume's uncertainty adds nothing at first order. Its product with
// that of the air is all that is left between weights of one alloy, so it gets an input of its own.
#pragma once

#include <optional>

#include "masscal/layout.hpp"

namespace masscal {

// 0.12 / √3
constexpr double u_unmeasured_air_kg_m3 = 0.06928203230275509;

// The same, unless the job knows the air of its altitude better.
double u_of_unmeasured_air(const Job& job, const Layout& layout);

// The job's class is that of the weights under calibration, not of the laboratory's own.
std::optional<AccuracyClass> class_of(const Job& job, const Weight& weight);

// The class that says whether buoyancy matters to a weight. Its own tolerance counts as M1, or as
// F1 if it is a smaller share of the mass than M1 allows.
std::optional<AccuracyClass> class_for_buoyancy(const Job& job, const Weight& weight);

// R 111 takes buoyancy as negligible in the classes M1 to M3.
inline bool feels_buoyancy(AccuracyClass accuracy_class) {
  return accuracy_class < AccuracyClass::m1;
}

// A weight's volume less that of its nominal mass at 8000 kg/m³.
struct ExcessVolume {
  double value_cm3 = 0.0;
  double u_cm3 = 0.0;
};

// From the stated volume, density or material. Without one, the value is 0, and u covers the
// densities that the weight's class allows. A weight with no class and no tolerance is then taken
// to have exactly 8000 kg/m³.
ExcessVolume excess_volume(const Job& job, const Weight& weight);

// Without air, the results are of the same kind as the references' corrections. Those are
// conventional if they say so, or if nothing suggests a density other than 8000 kg/m³.
bool is_conventional_without_air(const Job& job, const Layout& layout);

// The size of the effect is added to it after the fit.
constexpr const char* unused_volumes_warning =
    "the job has no air density, so there is no buoyancy correction and the volumes and densities "
    "are not used";

// Decides Layout::buoyancy and the air of the altitude, and warns of volumes that nothing uses.
void settle_buoyancy(const Job& job, Layout& layout);

}  // namespace masscal
