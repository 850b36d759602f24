// What a field of a result holds. An option of the C interface is held in the same way.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include "masscal/matrix.hpp"

namespace masscal {

// It stands for a figure that does not exist.
constexpr double missing = std::numeric_limits<double>::quiet_NaN();

// A matrix of numbers, stored by rows, or a column of texts. C sees only that. `form` and `type`
// tell Python what to make of it: one value, a list of values, or a numpy array.
struct Field {
  enum class Form : std::uint8_t { single, list, vector, matrix };
  enum class Type : std::uint8_t { real, whole, truth };

  template <class Number>
  static constexpr Type type_of() {
    if (std::is_same_v<Number, bool> || std::is_same_v<Number, std::optional<bool>>) {
      return Type::truth;
    }
    return std::is_integral_v<Number> ? Type::whole : Type::real;
  }

  Field() = default;
  explicit Field(std::optional<double> number);
  explicit Field(std::string text);
  explicit Field(const Matrix& matrix);
  explicit Field(const Vector& vector);
  explicit Field(std::vector<std::string> list);
  explicit Field(std::vector<double> list, Type of_list = Type::real);

  template <class Number, std::enable_if_t<std::is_arithmetic_v<Number>, int> = 0>
  explicit Field(Number number) : Field(std::optional(static_cast<double>(number))) {
    type = type_of<Number>();
  }
  template <class Whole, std::enable_if_t<std::is_integral_v<Whole>, int> = 0>
  explicit Field(const std::vector<Whole>& list)
      : Field(std::vector<double>(list.begin(), list.end()), type_of<Whole>()) {}

  // The same numbers in rows of this length.
  [[nodiscard]] Field in_rows_of(std::int64_t length) &&;

  Form form = Form::list;
  Type type = Type::real;
  bool is_text = false;
  std::int64_t rows = 0;
  std::int64_t columns = 1;
  std::vector<double> numbers;
  std::vector<std::string> texts;
};

// The standard uncertainties on the diagonal of a covariance matrix.
Field uncertainties_in(const Matrix& covariance);

// A copy with NaN for each quantity that is not known.
Vector where_known(Vector values, const std::vector<bool>& known);
Matrix where_known(Matrix covariance, const std::vector<bool>& known);

}  // namespace masscal
