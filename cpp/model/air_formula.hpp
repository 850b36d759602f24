// The formula for the density of moist air; see masscal/air.hpp. Its parts are written once for any
// kind of number: a Quantity adds them to a graph, and the Monte Carlo kernel runs them on vectors.
// t is in °C and p in Pa; x is the mole fraction of water, and q = p/T.
//
// Everything has internal linkage, because files for different instruction sets include this.
#pragma once

namespace masscal::cipm {
namespace {

constexpr double ice_point_k = 273.15;

// The logarithm of the saturation vapour pressure in Pa.
template <class Number>
Number log_vapour_pressure(const Number& kelvin) {
  return (1.2378847e-5 * kelvin - 1.9121316e-2) * kelvin + 33.93711047 - 6.3431645e3 / kelvin;
}

// The x of saturated air.
template <class Number>
Number saturated_fraction(const Number& t, const Number& p, const Number& vapour_pressure) {
  const Number enhancement = 1.00062 + 3.14e-8 * p + 5.6e-7 * (t * t);
  return enhancement * vapour_pressure / p;
}

// The coefficient of x to this power in the second virial coefficient.
template <int power, class Number>
Number virial_term(const Number& t) {
  if constexpr (power == 0) {
    return 1.58123e-6 + (1.1043e-10 * t - 2.9331e-8) * t;
  } else if constexpr (power == 1) {
    return 5.707e-6 - 2.051e-8 * t;
  } else {
    return 1.9898e-4 - 2.376e-6 * t;
  }
}

// In kg/m³. `dry` and `water` are the molar masses in kg/mol.
template <class Number, class Constant>
Number density_by_virial(const Number& q, const Number& x, const Number& second_virial,
                         const Number& dry, Constant water, Constant gas_constant) {
  const Number compressibility = 1.0 - q * (second_virial - q * (1.83e-11 - 0.765e-8 * (x * x)));
  return q * (dry - x * (dry - water)) / (gas_constant * compressibility);
}

// The next two put the parts together for a graph. montecarlo/kernel_air.hpp does the same in the
// order that suits the processor.

// `moisture` is the relative humidity in %, or the dew point in °C.
template <class Number>
Number water_fraction(const Number& t, const Number& p, const Number& moisture, bool is_dew_point) {
  const auto saturated = [&](const Number& at) {
    return saturated_fraction(at, p, exp(log_vapour_pressure(at + ice_point_k)));
  };
  return is_dew_point ? saturated(moisture) : 0.01 * moisture * saturated(t);
}

template <class Number, class Constant>
Number density(const Number& t, const Number& p, const Number& x, const Number& dry, Constant water,
               Constant gas_constant) {
  const Number q = p / (t + ice_point_k);
  const Number second_virial = virial_term<0>(t) + (virial_term<1>(t) + virial_term<2>(t) * x) * x;
  return density_by_virial(q, x, second_virial, dry, water, gas_constant);
}

}  // namespace
}  // namespace masscal::cipm
