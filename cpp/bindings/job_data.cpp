#include "job_data.hpp"

#include <pybind11/gil_safe_call_once.h>
#include <pybind11/stl.h>

#include <array>
#include <string>

#include "masscal/layout.hpp"
#include "submodule.hpp"

namespace py = pybind11;

namespace masscal::bindings {
namespace {

using Kind = Column::Kind;

py::object attribute(py::handle owner, const py::object& name) {
  PyObject* value = PyObject_GetAttr(owner.ptr(), name.ptr());
  if (value == nullptr) {
    PyErr_Clear();
    reject(std::string(Py_TYPE(owner.ptr())->tp_name) + " does not belong here: it has no '" +
           name.cast<std::string>() + "'");
  }
  return py::reinterpret_steal<py::object>(value);
}

py::object interned(const std::string& name) {
  return py::reinterpret_steal<py::object>(PyUnicode_InternFromString(name.c_str()));
}

[[noreturn]] void reject_type(const std::string& name, const char* wanted, py::handle value) {
  reject("'" + name + "' must be " + wanted + ", not " + std::string(py::repr(value)));
}

template <class Value>
Value convert(py::handle value, const std::string& name, const char* wanted) {
  try {
    return value.cast<Value>();
  } catch (const py::cast_error&) {
    reject_type(name, wanted, value);
  }
}

void store(const Column& column, py::handle value, void* row) {
  const std::string& name = column.name;
  if (value.is_none() && (column.may_be_empty || column.kind == Kind::text)) {
    return;
  }
  switch (column.kind) {
    case Kind::number:
      return column.set_number(row, convert<double>(value, name, "a number"));
    case Kind::whole_number:
      return column.set_number(row, convert<int>(value, name, "a whole number"));
    case Kind::yes_or_no:
      return column.set_number(row, convert<bool>(value, name, "true or false") ? 1.0 : 0.0);
    case Kind::choice:
      if (column.may_be_empty && !PyUnicode_CheckExact(value.ptr()) &&
          py::hasattr(value, "is_assumed")) {
        return;
      }
      return column.set_number(
          row, static_cast<double>(position_in(column.choices, std::string(py::str(value)), name)));
    case Kind::date:
      if (!py::hasattr(value, "toordinal")) {
        reject_type(name, "a date", value);
      }
      return column.set_number(row, value.attr("toordinal")().cast<int>());
    case Kind::text:
      *column.in<std::string>(row) = convert<std::string>(value, name, "text");
      return;
    case Kind::load:
      *column.in<Load>(row) = convert<Load>(value, name, "a tuple of names");
  }
}

// The Python names of a table, and of each column's section, if it has one, and its field.
struct Keys {
  explicit Keys(const Table& declared) : table(interned(declared.name)) {
    for (const Column& column : declared.columns) {
      const std::size_t dot = column.name.find('.');
      columns.emplace_back(
          dot == std::string::npos ? py::object() : interned(column.name.substr(0, dot)),
          interned(column.name.substr(dot + 1)));
    }
  }

  py::object table;
  std::vector<std::pair<py::object, py::object>> columns;
};

void read_table(py::handle given, const Table& table, const Keys& names, Job& job) {
  const auto& keys = names.columns;
  std::vector<py::object> rows{attribute(given, names.table)};
  if (!table.is_settings()) {
    rows = convert<std::vector<py::object>>(rows[0], table.name, "a tuple of rows");
    table.resize(job, rows.size());
  }
  for (std::size_t at = 0; at < rows.size(); ++at) {
    void* row = table.row(job, at);
    try {
      for (std::size_t index = 0; index < keys.size(); ++index) {
        const auto& [section, field] = keys[index];
        store(table.columns[index],
              attribute(section ? attribute(rows[at], section) : rows[at], field), row);
      }
    } catch (const Error& fault) {
      reject(fault.what(), {table.name, table.is_settings() ? Place::whole_table : at});
    }
  }
}

// The declaration as plain data, for masscal.job.declaration.
py::list describe(const Table& table) {
  Job blank;
  if (!table.is_settings()) {
    table.resize(blank, 1);
  }
  const Names kinds{"number", "whole number", "yes or no", "choice", "date", "text", "load"};
  py::list columns;
  for (const Column& column : table.columns) {
    const bool is_words = column.kind == Kind::text || column.kind == Kind::load;
    columns.append(py::make_tuple(
        column.name, column.quantity, column.unit, kinds.at(static_cast<std::size_t>(column.kind)),
        column.choices, is_words ? std::nullopt : column.number(table.row(blank, 0)),
        column.is_required, column.is_uncertainty, column.stays_in_job, column.needs_air));
  }
  return columns;
}

// The air of every row that uses the climate log: its density, temperature, pressure, humidity and
// dew point.
std::vector<std::array<Cell, 5>> logged_air(py::handle given) {
  std::vector<std::array<Cell, 5>> rows;
  const Layout layout = lay_out(to_job(given));
  for (const Weighing& weighing : layout.weighings) {
    for (const Climate& air : weighing.logged_air) {
      rows.push_back({air.air_density_kg_m3.value, air.temperature_c.value, air.pressure_pa.value,
                      air.humidity_percent.value, air.dew_point_c.value});
    }
  }
  return rows;
}

void bind(py::module_& module) {
  module.def("logged_air", logged_air);
  module.def("tables", [] {
    py::dict tables;
    for (const Table& table : job_tables()) {
      tables[table.name] = describe(table);
    }
    return tables;
  });
}

const Submodule registration("job", bind);

}  // namespace

AirFormula to_air_formula(py::handle name) {
  return named<AirFormula>(std::string(py::str(name)), "formula");
}

Job to_job(py::handle given) {
  // Making the names takes longer than reading a small job, so they are kept.
  PYBIND11_CONSTINIT static py::gil_safe_call_once_and_store<std::vector<Keys>> kept;
  const auto make = [] { return std::vector<Keys>(job_tables().begin(), job_tables().end()); };
  auto keys = kept.call_once_and_store_result(make).get_stored().cbegin();
  Job job;
  for (const Table& table : job_tables()) {
    read_table(given, table, *keys++, job);
  }
  return job;
}

py::tuple to_python(const Place& place) {
  return py::make_tuple(place.table,
                        place.row == Place::whole_table ? std::nullopt : std::optional(place.row));
}

py::list to_python(const std::vector<Warning>& warnings) {
  py::list list;
  for (const Warning& warning : warnings) {
    list.append(py::make_tuple(warning.message) + to_python(warning.place));
  }
  return list;
}

}  // namespace masscal::bindings
