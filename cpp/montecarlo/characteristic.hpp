// The characteristic function of a sum of independent variates.
#pragma once

#include <cstddef>
#include <vector>

#include "masscal/law.hpp"

namespace masscal::montecarlo {

constexpr double pi = 0x1.921fb54442d18p1;

// The parts are kept apart, because std::complex does not fix the order of its arithmetic.
struct ComplexValues {
  std::vector<double> real;
  std::vector<double> imaginary;
};

// Its values at step, 2 step, …, count × step.
ComplexValues characteristic(const std::vector<LawTerm>& terms, double step, std::size_t count);

}  // namespace masscal::montecarlo
