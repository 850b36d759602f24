// Numbers as the messages of checks show them, with a decimal point in any locale.
#pragma once

#include <string>
#include <vector>

namespace masscal {

std::string with_decimals(double value, int decimals);

// The power of ten of the first digit, after rounding to so many: with two, 0.0996 has −1.
int leading_power(double value, int digits);

// `value` to the last place of `u`, when that is rounded to so many digits (GUM 7.2.6).
std::string to_match(double value, double u, int digits = 2);

inline std::string significant(double value, int digits = 2) {
  return to_match(value, value, digits);
}

// "'a', 'b', 'c', 'd' and 3 more"
std::string some_names(const std::vector<std::string>& names);

}  // namespace masscal
