// How the C functions take a caller's arrays and results.
#pragma once

#include "capi/boundary.hpp"
#include "results/result.hpp"

namespace masscal::capi {

// Copies of a caller's arrays, after checked_size().
Matrix to_matrix(const double* by_rows, std::int64_t rows, std::int64_t columns, const char* name);
Vector to_vector(const double* values, std::int64_t count, const char* name);

// Hands a text to the caller, as masscal_result_text describes.
void copy_text(const std::string& wanted, std::int64_t capacity, char* text, std::int64_t* length);

// The argument `name`, which must have come from the function `origin`.
template <class Kind>
const Kind& result_of(const masscal_result* result, const char* name, const char* origin) {
  const auto* found = dynamic_cast<const Kind*>(&required(result, name));
  if (found == nullptr) {
    reject(std::string(name) + " must be a result of " + origin);
  }
  return *found;
}

}  // namespace masscal::capi
