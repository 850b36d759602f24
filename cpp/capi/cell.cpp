#include "capi/cell.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace masscal::capi {
namespace {

std::string_view trimmed(std::string_view text) {
  const std::size_t first = text.find_first_not_of(' ');
  return first == std::string_view::npos
             ? std::string_view()
             : text.substr(first, text.find_last_not_of(' ') - first + 1);
}

// −1 unless all are digits.
int digits_value(std::string_view digits) {
  int value = 0;
  for (const char digit : digits) {
    if (digit < '0' || digit > '9') {
      return -1;
    }
    value = 10 * value + (digit - '0');
  }
  return value;
}

std::optional<int> day_number(std::string_view date) {
  if (date.size() != 10 || date[4] != '-' || date[7] != '-') {
    return std::nullopt;
  }
  const int year = digits_value(date.substr(0, 4));
  const int month = digits_value(date.substr(5, 2));
  int day = digits_value(date.substr(8));
  const bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
  const std::array<int, 12> lengths{31, leap ? 29 : 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
  if (year < 1 || month < 1 || month > 12 || day < 1 || day > lengths[month - 1]) {
    return std::nullopt;
  }
  for (int earlier = 0; earlier < month - 1; ++earlier) {
    day += lengths[earlier];
  }
  const int past = year - 1;
  return 365 * past + past / 4 - past / 100 + past / 400 + day;
}

double number_in(const Given& value, const std::string& name) {
  const double* number = std::get_if<double>(&value);
  if (number == nullptr) {
    reject(in_quotes(name) + " is a number; set it with masscal_job_set_number");
  }
  if (std::isnan(*number)) {
    reject(in_quotes(name) + " cannot be NaN; leave an empty cell unset");
  }
  return *number;
}

std::string_view text_in(const Given& value, const std::string& name) {
  if (std::holds_alternative<double>(value)) {
    reject(in_quotes(name) + " is text; set it with masscal_job_set_text");
  }
  // Fortran pads its strings with blanks.
  return trimmed(std::get<std::string_view>(value));
}

Load to_load(std::string_view text, const std::string& name) {
  Load load;
  for (std::size_t start = 0; !text.empty() && start <= text.size();) {
    const std::size_t end = std::min(text.find('+', start), text.size());
    if (load.emplace_back(trimmed(text.substr(start, end - start))).empty()) {
      reject(in_quotes(name) + " lacks a name beside a + in " + in_quotes(text));
    }
    start = end + 1;
  }
  return load;
}

int to_day(std::string_view text, const std::string& name) {
  const std::optional<int> day = day_number(text);
  if (!day) {
    reject(in_quotes(name) + " must be a date such as 2026-12-31, not " + in_quotes(text));
  }
  return *day;
}

}  // namespace

void store(const Column& column, const Given& value, void* row) {
  const std::string& name = column.name;
  switch (column.kind) {
    case Column::Kind::number:
      return column.set_number(row, number_in(value, name));
    case Column::Kind::whole_number:
      return column.set_number(row, to_whole(number_in(value, name), name));
    case Column::Kind::yes_or_no:
      return column.set_number(row, to_switch(number_in(value, name), name) ? 1.0 : 0.0);
    case Column::Kind::choice:
      return column.set_number(row, static_cast<double>(masscal::position_in(
                                        column.choices, text_in(value, name), name)));
    case Column::Kind::date:
      return column.set_number(row, to_day(text_in(value, name), name));
    case Column::Kind::text:
      *column.in<std::string>(row) = text_in(value, name);
      return;
    case Column::Kind::load:
      *column.in<Load>(row) = to_load(text_in(value, name), name);
  }
}

}  // namespace masscal::capi
