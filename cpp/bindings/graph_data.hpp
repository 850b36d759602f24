// Conversions between masscal::Model and its plain numpy form, masscal.arrays.graph.GraphData.
#pragma once

#include <pybind11/pybind11.h>

#include "masscal/graph.hpp"

namespace masscal::bindings {

pybind11::object to_graph_data(const Model& model);

// Checks everything, so damaged data is an Error.
Model from_graph_data(pybind11::handle data);

}  // namespace masscal::bindings
