// The density of moist air.
//
// CIPM-2007: Picard, Davis, Gläser and Fujii, Metrologia 45 (2008) 149. CIPM-81/91: Davis,
// Metrologia 29 (1992) 67, with the constants of Chander's appendix A. They differ only in the gas
// constant and the molar masses; the older one is lower by about 7e-5.
#pragma once

#include <cstdint>
#include <string>

#include "masscal/error.hpp"
#include "masscal/graph.hpp"
#include "masscal/names.hpp"

namespace masscal {

enum class AirFormula : std::uint8_t { cipm_2007, cipm_81_91 };
inline Names names_of(AirFormula) { return {"cipm-2007", "cipm-81/91"}; }

// `moisture` is the relative humidity in %, or the dew point in °C.
template <class Number>
struct AirState {
  Number temperature_c;
  Number pressure_pa;
  Number moisture;
  bool moisture_is_dew_point;
  Number co2_ppm;
};

// In kg/m³. This adds the formula to a graph.
Quantity air_density(const AirState<Quantity>& air, AirFormula formula);
// The same as one node; see Graph::call().
Quantity air_density_node(const AirState<Quantity>& air, AirFormula formula);
// This checks the state and evaluates the formula.
double air_density(const AirState<double>& air, AirFormula formula);

// The relative standard uncertainty of the formula itself.
double formula_uncertainty(AirFormula formula) noexcept;

// Refuses a state that no air can have.
void check_air(const AirState<double>& air, const Place& place = {});

// Why the formula is an extrapolation here; empty within 15 °C to 27 °C and 600 hPa to 1100 hPa.
std::string outside_formula_range(const AirState<double>& air);

}  // namespace masscal
