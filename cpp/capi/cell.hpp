// Puts one number or text from the caller into the member of a job's row that a column names.
#pragma once

#include <string_view>
#include <variant>

#include "capi/boundary.hpp"
#include "masscal/columns.hpp"

namespace masscal::capi {

using Given = std::variant<double, std::string_view>;

// A value that does not suit the column is refused before anything changes.
void store(const Column& column, const Given& value, void* row);

}  // namespace masscal::capi
