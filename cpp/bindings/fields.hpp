// How Python reads a result of the core: `result[name]` gives one of its fields.
#pragma once

#include <pybind11/pybind11.h>

#include "results/result.hpp"

namespace masscal::bindings {

// One value, a list of values or a read-only array. Outside an array, NaN becomes None.
pybind11::object read_field(const Result& result, const std::string& name);

template <class Kind>
pybind11::class_<Kind> bind_result(pybind11::module_& module, const char* name) {
  return pybind11::class_<Kind>(module, name)
      .def("__getitem__",
           [](const Kind& self, const std::string& field) { return read_field(self, field); });
}

}  // namespace masscal::bindings
