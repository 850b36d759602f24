#pragma once

#include <pybind11/pybind11.h>

#include <vector>

#include "masscal/job.hpp"

namespace masscal::bindings {

// From a masscal.Job. A field of the wrong type is an Error that names it.
Job to_job(pybind11::handle given);

AirFormula to_air_formula(pybind11::handle name);

// (table, row or None), as masscal.job.places reads it.
pybind11::tuple to_python(const Place& place);
// Of (message, table, row or None).
pybind11::list to_python(const std::vector<Warning>& warnings);

}  // namespace masscal::bindings
