// Small positive definite matrices, stored in full. A search inverts very many of them, and some
// turn out to be singular, so nothing here throws. Every sum has a fixed order.
#pragma once

#include <vector>

#include "plan/comparisons.hpp"

namespace masscal::plan {

// Replaces the lower triangle by the Cholesky factor. False if the matrix is not positive definite.
bool factorise(std::vector<double>& matrix, std::size_t order);

// With that factor L: L⁻¹ X and L⁻ᵀ X, in place. X has `order` rows, one after another.
void solve_lower(const std::vector<double>& factor, std::size_t order, std::vector<double>& rows);
void solve_upper(const std::vector<double>& factor, std::size_t order, std::vector<double>& rows);

// Adds weight × a aᵀ, for the comparison's row a.
void add_outer(std::vector<double>& matrix, std::size_t order, const Loads& loads, double weight);

}  // namespace masscal::plan
