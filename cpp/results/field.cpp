#include "results/field.hpp"

#include <utility>

namespace masscal {

Field::Field(std::optional<double> number)
    : form(Form::single), rows(1), numbers{number.value_or(missing)} {}

Field::Field(std::string text)
    : form(Form::single), is_text(true), rows(1), texts{std::move(text)} {}

Field::Field(const Matrix& matrix)
    : form(Form::matrix), rows(matrix.rows()), columns(matrix.cols()), numbers(matrix.size()) {
  for (Index i = 0; columns > 0 && i < rows; ++i) {
    for (Index j = 0; j < columns; ++j) {
      numbers[i * columns + j] = matrix(i, j);
    }
  }
}

Field::Field(const Vector& vector)
    : form(Form::vector), rows(vector.size()), numbers(vector.data(), vector.data() + rows) {}

Field::Field(std::vector<std::string> list)
    : is_text(true), rows(static_cast<std::int64_t>(list.size())), texts(std::move(list)) {}

Field::Field(std::vector<double> list, Type of_list)
    : type(of_list), rows(static_cast<std::int64_t>(list.size())), numbers(std::move(list)) {}

Field Field::in_rows_of(std::int64_t length) && {
  form = Form::matrix;
  rows = length > 0 ? static_cast<std::int64_t>(numbers.size()) / length : 0;
  columns = length;
  return std::move(*this);
}

Field uncertainties_in(const Matrix& covariance) {
  return Field(Vector(covariance.diagonal().cwiseSqrt()));
}

Vector where_known(Vector values, const std::vector<bool>& known) {
  for (Index at = 0; at < values.size(); ++at) {
    values(at) = known[at] ? values(at) : missing;
  }
  return values;
}

Matrix where_known(Matrix covariance, const std::vector<bool>& known) {
  for (Index at = 0; at < covariance.rows(); ++at) {
    if (!known[at]) {
      covariance.row(at).setConstant(missing);
      covariance.col(at).setConstant(missing);
    }
  }
  return covariance;
}

}  // namespace masscal
