#include "masscal/error.hpp"

#include <locale>
#include <sstream>
#include <utility>

namespace masscal {

Error::Error(ErrorKind kind, const std::string& message, Place place,
             std::vector<std::ptrdiff_t> indices)
    : std::runtime_error(message),
      kind_(kind),
      place_(std::move(place)),
      indices_(std::move(indices)) {}

void reject(const std::string& message, Place place) {
  throw Error(ErrorKind::invalid_input, message, std::move(place));
}

std::string to_text(double value) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text.precision(12);
  text << value;
  return text.str();
}

std::string in_quotes(std::string_view text) { return "'" + std::string(text) + "'"; }

std::string place_text(const Place& place) {
  const bool whole = place.row == Place::whole_table;
  return place.table + (whole ? "" : "[" + std::to_string(place.row) + "]");
}

std::string placed(const std::string& message, const Place& place) {
  return place.table.empty() ? message : place_text(place) + ": " + message;
}

}  // namespace masscal
