// Looks up Python names without making a new string each time. A short Monte Carlo run reads about
// a hundred attributes, and Python's caches help only with a string that they have seen before.
#pragma once

#include <pybind11/pybind11.h>

#include <string_view>
#include <unordered_map>

namespace masscal::bindings {

// `name` must be a literal, because it is kept. The GIL guards the table.
inline pybind11::handle kept_name(const char* name) {
  static std::unordered_map<std::string_view, PyObject*> kept;
  if (const auto found = kept.find(name); found != kept.end()) {
    return found->second;
  }
  PyObject* made = PyUnicode_InternFromString(name);
  if (made == nullptr) {
    throw pybind11::error_already_set();
  }
  kept.emplace(name, made);
  return made;
}

inline pybind11::object member(pybind11::handle owner, const char* name) {
  return pybind11::getattr(owner, kept_name(name));
}

// Like an import, it waits for a module that another thread is still importing.
inline pybind11::object module_named(const char* name) {
  if (PyObject* loaded = PyImport_GetModule(kept_name(name).ptr())) {
    return pybind11::reinterpret_steal<pybind11::object>(loaded);
  }
  PyErr_Clear();
  return pybind11::module_::import(name);
}

}  // namespace masscal::bindings
