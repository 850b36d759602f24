#include "plan/symmetric.hpp"

#include <cmath>

namespace masscal::plan {
namespace {

void subtract_multiple(double* __restrict row, const double* __restrict other, double factor,
                       std::size_t count) {
  for (std::size_t at = 0; factor != 0.0 && at < count; ++at) {
    row[at] -= factor * other[at];
  }
}

void divide(double* row, double divisor, std::size_t count) {
  for (std::size_t at = 0; at < count; ++at) {
    row[at] /= divisor;
  }
}

}  // namespace

bool factorise(std::vector<double>& matrix, std::size_t order) {
  for (std::size_t i = 0; i < order; ++i) {
    double* const row = &matrix[i * order];
    for (std::size_t j = 0; j <= i; ++j) {
      const double* const other = &matrix[j * order];
      double rest = row[j];
      for (std::size_t k = 0; k < j; ++k) {
        rest -= row[k] * other[k];
      }
      if (j == i && !(rest > 1e-15 * row[i])) {
        return false;
      }
      row[j] = j == i ? std::sqrt(rest) : rest / other[j];
    }
  }
  return true;
}

void solve_lower(const std::vector<double>& factor, std::size_t order, std::vector<double>& rows) {
  const std::size_t width = rows.size() / order;
  for (std::size_t i = 0; width > 0 && i < order; ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      subtract_multiple(&rows[i * width], &rows[j * width], factor[i * order + j], width);
    }
    divide(&rows[i * width], factor[i * order + i], width);
  }
}

void solve_upper(const std::vector<double>& factor, std::size_t order, std::vector<double>& rows) {
  const std::size_t width = rows.size() / order;
  for (std::size_t i = order; width > 0 && i-- > 0;) {
    for (std::size_t j = i + 1; j < order; ++j) {
      subtract_multiple(&rows[i * width], &rows[j * width], factor[j * order + i], width);
    }
    divide(&rows[i * width], factor[i * order + i], width);
  }
}

void add_outer(std::vector<double>& matrix, std::size_t order, const Loads& loads, double weight) {
  const auto add_row = [&](int i, double signed_weight) {
    double* const row = &matrix[static_cast<std::size_t>(i) * order];
    loads.plus.each([&](int j) { row[j] += signed_weight; });
    loads.minus.each([&](int j) { row[j] -= signed_weight; });
  };
  loads.plus.each([&](int i) { add_row(i, weight); });
  loads.minus.each([&](int i) { add_row(i, -weight); });
}

}  // namespace masscal::plan
