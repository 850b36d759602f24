// Where the histograms of a simulation lie. Its first trials decide that.
#pragma once

#include "masscal/monte_carlo.hpp"

namespace masscal::montecarlo {

// Centres each histogram on the median of the first trials and scales it by half their
// interquartile range. Those exist for every distribution and do not depend on the run's length.
Histograms place_histograms(const Simulation& simulation, const Progress& progress);

}  // namespace masscal::montecarlo
