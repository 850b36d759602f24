#include "assess/wording.hpp"

#include <cmath>
#include <iomanip>
#include <locale>
#include <sstream>

namespace masscal {
namespace {

std::string printed(double value, std::ios_base& (*notation)(std::ios_base&), int decimals) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text << notation << std::setprecision(decimals) << value;
  return text.str();
}

}  // namespace

std::string with_decimals(double value, int decimals) {
  const double unit = std::pow(10.0, -decimals);
  if (decimals < 0) {
    return with_decimals(std::nearbyint(value / unit) * unit, 0);
  }
  // A small negative number must not be shown as "-0.00".
  return printed(std::abs(value) < unit / 2 || value == 0.0 ? 0.0 : value, std::fixed, decimals);
}

int leading_power(double value, int digits) {
  const std::string text = printed(value, std::scientific, digits - 1);
  return std::isfinite(value) ? std::stoi(text.substr(text.find('e') + 1)) : 0;
}

std::string to_match(double value, double u, int digits) {
  return with_decimals(value, digits - 1 - leading_power(u, digits));
}

}  // namespace masscal
