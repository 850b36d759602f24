#include "fields.hpp"

#include <pybind11/numpy.h>

#include <cmath>

#include "names.hpp"

namespace py = pybind11;

namespace masscal::bindings {
namespace {

py::object element(const Field& field, std::size_t row) {
  if (field.is_text) {
    return py::str(field.texts[row]);
  }
  const double number = field.numbers[row];
  if (std::isnan(number)) {
    return py::none();
  }
  switch (field.type) {
    case Field::Type::whole:
      return py::int_(static_cast<long long>(number));
    case Field::Type::truth:
      return py::bool_(number != 0.0);
    case Field::Type::real:
      break;
  }
  return py::float_(number);
}

// The array takes over the field's numbers, so that a large matrix is not copied again.
py::object array_of(Field field) {
  std::vector<py::ssize_t> shape{field.rows, field.columns};
  shape.resize(field.form == Field::Form::matrix ? 2 : 1);
  auto kept = std::make_unique<Field>(std::move(field));
  const double* numbers = kept->numbers.data();
  const py::capsule owner(kept.release(), [](void* held) { delete static_cast<Field*>(held); });
  py::array_t<double> array(std::move(shape), numbers, owner);
  member(array, "setflags")(false);
  return std::move(array);
}

}  // namespace

py::object read_field(const Result& result, const std::string& name) {
  Field field = result.read(name);
  if (field.form == Field::Form::single) {
    return element(field, 0);
  }
  if (field.form != Field::Form::list) {
    return array_of(std::move(field));
  }
  py::list values;
  for (std::size_t row = 0; row < static_cast<std::size_t>(field.rows); ++row) {
    values.append(element(field, row));
  }
  return std::move(values);
}

}  // namespace masscal::bindings
