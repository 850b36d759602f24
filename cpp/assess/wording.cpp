#include "assess/wording.hpp"

#include <cmath>
#include <iomanip>
#include <locale>
#include <sstream>

#include "masscal/error.hpp"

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
  // Printing is slow. It is needed only where rounding may reach the next power of ten.
  if (digits >= 1 && std::isnormal(value)) {
    const double exponent = std::log10(std::abs(value));
    const double whole = std::floor(exponent);
    // The logarithm of 9.5 is 0.9777.
    if (exponent - whole > 1e-6 && exponent - whole < 0.977) {
      return static_cast<int>(whole);
    }
  }
  const std::string text = printed(value, std::scientific, digits - 1);
  return std::isfinite(value) ? std::stoi(text.substr(text.find('e') + 1)) : 0;
}

std::string to_match(double value, double u, int digits) {
  return with_decimals(value, digits - 1 - leading_power(u, digits));
}

std::string some_names(const std::vector<std::string>& names) {
  constexpr std::size_t most = 4;
  std::string text;
  for (std::size_t at = 0; at < names.size() && at < most; ++at) {
    text += (at > 0 ? ", " : "") + in_quotes(names[at]);
  }
  return names.size() > most ? text + " and " + std::to_string(names.size() - most) + " more"
                             : text;
}

}  // namespace masscal
