// How a simulation is run from Python. The result is a masscal.arrays.summary.Summary.
#pragma once

#include <pybind11/pybind11.h>

#include "masscal/monte_carlo.hpp"

namespace masscal::bindings {

// Runs with the GIL released. `progress` is a callable or None. A trial that is not finite raises
// masscal.montecarlo.NonFiniteError.
pybind11::object run_simulation(const Simulation& simulation, std::uint64_t first,
                                std::uint64_t last, bool histograms, int threads,
                                pybind11::handle progress);

}  // namespace masscal::bindings
