#include "capi/result.hpp"

#include <algorithm>

#include "masscal/instruction_set.hpp"
#include "masscal/monte_carlo.hpp"
#include "masscal/version.hpp"

using namespace masscal;
using namespace masscal::capi;

Matrix masscal::capi::to_matrix(const double* by_rows, std::int64_t rows, std::int64_t columns,
                                const char* name) {
  checked_size(by_rows, rows, columns, name);
  Matrix matrix(rows, columns);
  for (Index j = 0; rows > 0 && j < columns; ++j) {
    double* column = matrix.data() + j * rows;
    for (Index i = 0; i < rows; ++i) {
      column[i] = by_rows[i * columns + j];
    }
  }
  return matrix;
}

Vector masscal::capi::to_vector(const double* values, std::int64_t count, const char* name) {
  const std::size_t size = checked_size(values, count, 1, name);
  Vector vector(count);
  std::copy_n(values, size, vector.data());
  return vector;
}

void masscal::capi::copy_text(const std::string& wanted, std::int64_t capacity, char* text,
                              std::int64_t* length) {
  const auto size = static_cast<int64_t>(wanted.size());
  if (capacity == 0) {
    required(length, "length");
  } else if (capacity <= size) {
    reject("this text needs a capacity of " + std::to_string(size + 1) + ", not " +
           std::to_string(capacity));
  } else {
    std::copy_n(wanted.c_str(), size + 1, &required(text, "text"));
  }
  if (length != nullptr) {
    *length = size;
  }
}

void masscal_result_free(masscal_result* result) { delete result; }

masscal_status masscal_result_shape(const masscal_result* result, const char* field, int64_t* rows,
                                    int64_t* columns, masscal_error* error) {
  return guarded(error, [&] {
    const Field& found = required(result, "result").field(required_text(field, "field"));
    required(columns, "columns");
    required(rows, "rows") = found.rows;
    *columns = found.columns;
  });
}

masscal_status masscal_result_numbers(const masscal_result* result, const char* field,
                                      int64_t count, double* values, masscal_error* error) {
  return guarded(error, [&] {
    const Field& found = required(result, "result").field(required_text(field, "field"));
    if (found.is_text) {
      reject("the field " + in_quotes(field) + " is text; read it with masscal_result_text");
    }
    if (count != found.rows * found.columns) {
      reject("the field " + in_quotes(field) + " has " + std::to_string(found.rows) + " × " +
             std::to_string(found.columns) + " numbers, but count is " + std::to_string(count));
    }
    std::copy_n(found.numbers.begin(), checked_size(values, found.rows, found.columns, "values"),
                values);
  });
}

masscal_status masscal_result_text(const masscal_result* result, const char* field, int64_t row,
                                   int64_t capacity, char* text, int64_t* length,
                                   masscal_error* error) {
  return guarded(error, [&] {
    const Field& found = required(result, "result").field(required_text(field, "field"));
    if (!found.is_text) {
      reject("the field " + in_quotes(field) + " is numbers; read it with masscal_result_numbers");
    }
    if (row < 0 || row >= found.rows) {
      reject("the field " + in_quotes(field) + " has " + std::to_string(found.rows) +
             " rows, so there is no row " + std::to_string(row));
    }
    copy_text(found.texts[row], capacity, text, length);
  });
}

const char* masscal_version(void) { return version(); }

masscal_status masscal_info(masscal_result** result, masscal_error* error) {
  return create(result, error, [] {
    return result_with([kernel = choose_instruction_set()](FieldSearch& field) {
      field("version", std::string(version()));
      field("compiler", std::string(compiler()));
      field("stream_version", stream_version);
      field("kernel", std::string(name(kernel)));
      field.each("available_kernels", available_instruction_sets(),
                 [](InstructionSet one) { return name(one); });
      field("threads", available_threads());
    });
  });
}
