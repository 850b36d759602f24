// The formula for the density of moist air; see masscal/air.hpp. It is written once for any kind of
// number: a Quantity adds it to a graph, and the Monte Carlo kernel runs it on vectors of trials.
//
// Everything has internal linkage, because files for different instruction sets include this.
#pragma once

namespace masscal::cipm {
namespace {

constexpr double ice_point_k = 273.15;

// The mole fraction of water in saturated air. t is in °C, p in Pa.
template <class Number>
__attribute__((always_inline)) inline Number saturated_fraction(const Number& t, const Number& p) {
  const Number kelvin = t + ice_point_k;
  const Number vapour_pressure =
      exp((1.2378847e-5 * kelvin - 1.9121316e-2) * kelvin + 33.93711047 - 6.3431645e3 / kelvin);
  const Number enhancement = 1.00062 + 3.14e-8 * p + 5.6e-7 * (t * t);
  return enhancement * vapour_pressure / p;
}

// The mole fraction of water. `moisture` is the relative humidity in %, or the dew point in °C.
template <class Number>
__attribute__((always_inline)) inline Number water_fraction(const Number& t, const Number& p,
                                                            const Number& moisture,
                                                            bool is_dew_point) {
  return is_dew_point ? saturated_fraction(moisture, p)
                      : 0.01 * moisture * saturated_fraction(t, p);
}

// In kg/m³. x is the mole fraction of water; `dry` and `water` are the molar masses in kg/mol.
template <class Number, class Constant>
__attribute__((always_inline)) inline Number density(const Number& t, const Number& p,
                                                     const Number& x, const Number& dry,
                                                     Constant water, Constant gas_constant) {
  const Number q = p / (t + ice_point_k);
  const Number second_virial = 1.58123e-6 + (1.1043e-10 * t - 2.9331e-8) * t +
                               (5.707e-6 - 2.051e-8 * t + (1.9898e-4 - 2.376e-6 * t) * x) * x;
  const Number compressibility = 1.0 - q * (second_virial - q * (1.83e-11 - 0.765e-8 * (x * x)));
  return q * (dry - x * (dry - water)) / (gas_constant * compressibility);
}

}  // namespace
}  // namespace masscal::cipm
