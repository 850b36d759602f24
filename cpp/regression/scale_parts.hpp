#pragma once

#include <string>

#include "masscal/matrix.hpp"

namespace masscal::regression {

// Refuses another shape, or a value that is not finite.
void require_matrix(const Matrix& matrix, const std::string& name, Index rows, Index columns);

}  // namespace masscal::regression
