// The steps of reading a long table that are too slow in Python: splitting its text into columns,
// filling its rows, and looking through their values. None gives a cell a meaning; masscal.io does.
#include <pybind11/pybind11.h>
#include <structmember.h>

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "plain_arrays.hpp"
#include "submodule.hpp"

namespace py = pybind11;

namespace masscal::bindings {
namespace {

// A column as its distinct texts, in the order of their first rows, and each row's position there.
class TextColumn {
 public:
  std::vector<std::string_view> distinct;
  std::vector<std::int32_t> codes;

  void add(std::string_view cell) {
    if (!codes.empty() && distinct[codes.back()] == cell) {
      codes.push_back(codes.back());
      return;
    }
    // A text that is listed twice does no harm, so one probe of a small table is enough.
    std::int32_t& known = recent_[std::hash<std::string_view>()(cell) % places];
    if (known < 0 || distinct[known] != cell) {
      known = static_cast<std::int32_t>(distinct.size());
      distinct.push_back(cell);
    }
    codes.push_back(known);
  }

 private:
  static constexpr std::size_t places = 8192;
  std::vector<std::int32_t> recent_ = std::vector<std::int32_t>(places, -1);
};

std::string_view trimmed(std::string_view cell) {
  while (!cell.empty() && cell.front() == ' ') {
    cell.remove_prefix(1);
  }
  while (!cell.empty() && cell.back() == ' ') {
    cell.remove_suffix(1);
  }
  return cell;
}

// False for a line with a quotation mark anywhere but around a whole cell.
bool split_line(std::string_view line, char separator, std::vector<std::string_view>& cells) {
  constexpr std::size_t none = std::string_view::npos;
  const bool has_quotes = line.find('"') != none;
  cells.clear();
  for (std::size_t start = 0; start <= line.size();) {
    std::size_t end = std::min(line.find(separator, start), line.size());
    std::string_view cell = trimmed(line.substr(start, end - start));
    if (has_quotes && cell.find('"') != none) {
      const std::size_t open = line.find('"', start);
      const std::size_t close = line.find('"', open + 1);
      if (cell.front() != '"' || close == none) {
        return false;
      }
      end = std::min(line.find(separator, close), line.size());
      if (!trimmed(line.substr(close + 1, end - close - 1)).empty()) {
        return false;
      }
      cell = trimmed(line.substr(open + 1, close - open - 1));
    }
    cells.emplace_back(cell.data(), cell.size());
    start = end + 1;
  }
  return true;
}

py::object split(std::string_view text, char separator, std::size_t width, std::size_t longest) {
  std::vector<TextColumn> columns(width);
  std::vector<std::int32_t> lines;
  std::vector<std::string_view> cells;
  std::int32_t line = 0;
  for (std::size_t start = 0; start < text.size(); ++line) {
    const std::size_t end = std::min(text.find('\n', start), text.size());
    if (end - start > longest || !split_line(text.substr(start, end - start), separator, cells)) {
      return py::none();
    }
    start = end + 1;
    if (std::all_of(cells.begin(), cells.end(), [](auto cell) { return cell.empty(); })) {
      continue;
    }
    if (cells.size() != width) {
      return py::none();
    }
    lines.push_back(line);
    for (std::size_t at = 0; at < width; ++at) {
      columns[at].add(cells[at]);
    }
  }
  py::list found;
  for (const TextColumn& column : columns) {
    py::list texts(column.distinct.size());
    for (std::size_t at = 0; at < column.distinct.size(); ++at) {
      py::str cell(column.distinct[at].data(), column.distinct[at].size());
      PyList_SET_ITEM(texts.ptr(), static_cast<Py_ssize_t>(at), cell.release().ptr());
    }
    found.append(py::make_tuple(texts, plain::to_array(column.codes)));
  }
  return py::make_tuple(plain::to_array(lines), found);
}

// `start` followed by each of the numbers.
py::list numbered(const py::str& start, const py::list& numbers) {
  py::list texts(numbers.size());
  Py_ssize_t at = 0;
  for (const py::handle number : numbers) {
    const py::str digits(std::to_string(number.cast<std::int64_t>()));
    PyObject* text = PyUnicode_Concat(start.ptr(), digits.ptr());
    if (text == nullptr) {
      throw py::error_already_set();
    }
    PyList_SET_ITEM(texts.ptr(), at++, text);
  }
  return texts;
}

bool is_printable_text(PyObject* text) {
  if (!PyUnicode_Check(text) || !PyUnicode_IS_COMPACT_ASCII(text)) {
    return false;
  }
  const auto* letters = static_cast<const unsigned char*>(PyUnicode_DATA(text));
  const Py_ssize_t size = PyUnicode_GET_LENGTH(text);
  unsigned char highest = 0;
  for (Py_ssize_t at = 0; at < size; ++at) {
    highest = std::max(highest, static_cast<unsigned char>(letters[at] - ' '));
  }
  return highest <= '~' - ' ';
}

bool is_printable_cell(PyObject* cell) {
  if (!PyTuple_Check(cell)) {
    return cell == Py_None || is_printable_text(cell);
  }
  for (Py_ssize_t at = 0; at < PyTuple_GET_SIZE(cell); ++at) {
    if (!is_printable_text(PyTuple_GET_ITEM(cell, at))) {
      return false;
    }
  }
  return true;
}

// The fields in which a row has anything but None, or printable ASCII alone or in a tuple.
py::set unusual_texts(const py::tuple& rows, const py::tuple& fields) {
  py::set unusual;
  for (const py::handle row : rows) {
    for (const py::handle field : fields) {
      const auto cell = py::reinterpret_steal<py::object>(PyObject_GetAttr(row.ptr(), field.ptr()));
      if (!cell) {
        PyErr_Clear();
      }
      if (!cell || !is_printable_cell(cell.ptr())) {
        unusual.add(field);
      }
    }
  }
  return unusual;
}

// Whether each value is None, or a float that is 0 or from `low` to `high`.
bool all_within(const py::list& values, double low, double high) {
  return std::all_of(values.begin(), values.end(), [=](py::handle cell) {
    if (!PyFloat_CheckExact(cell.ptr())) {
      return cell.is_none();
    }
    const double value = PyFloat_AS_DOUBLE(cell.ptr());
    return value == 0.0 || (low <= value && value <= high);
  });
}

// Where the instances of a class keep a field.
Py_ssize_t offset_of(const py::type& row_class, py::handle name) {
  const py::object descriptor = row_class.attr(name);
  if (Py_TYPE(descriptor.ptr()) == &PyMemberDescr_Type &&
      PyType_IsSubtype(reinterpret_cast<PyTypeObject*>(row_class.ptr()),
                       PyDescr_TYPE(descriptor.ptr())) != 0) {
    const PyMemberDef& member = *reinterpret_cast<PyMemberDescrObject*>(descriptor.ptr())->d_member;
    if (member.type == T_OBJECT_EX) {
      return member.offset;
    }
  }
  throw py::type_error("each field must be a slot, and each column a list of all rows");
}

// Each new row counts towards a run of the garbage collector, which would find nothing to free.
class CollectorPause {
 public:
  CollectorPause() = default;
  CollectorPause(const CollectorPause&) = delete;
  CollectorPause& operator=(const CollectorPause&) = delete;
  ~CollectorPause() {
    if (was_enabled_) {
      PyGC_Enable();
    }
  }

 private:
  bool was_enabled_ = PyGC_Disable() != 0;
};

// Does what the __init__ of a frozen dataclass with slots does, without a call for each field.
py::tuple rows(const py::type& row_class, const py::dict& columns, const py::dict& defaults,
               std::size_t count) {
  struct Slot {
    Py_ssize_t offset;
    py::handle source;
    bool is_column;
  };
  std::vector<Slot> slots;
  for (const bool is_column : {true, false}) {
    for (const auto& [name, source] : is_column ? columns : defaults) {
      slots.push_back({offset_of(row_class, name), source, is_column});
      if (is_column && (!py::isinstance<py::list>(source) || py::len(source) != count)) {
        throw py::type_error("each field must be a slot, and each column a list of all rows");
      }
    }
  }
  auto* type = reinterpret_cast<PyTypeObject*>(row_class.ptr());
  py::tuple made(count);
  const CollectorPause pause;
  for (Py_ssize_t at = 0; at < static_cast<Py_ssize_t>(count); ++at) {
    PyObject* row = type->tp_alloc(type, 0);
    if (row == nullptr) {
      throw py::error_already_set();
    }
    PyTuple_SET_ITEM(made.ptr(), at, row);
    // A frozen row of numbers and texts is in no cycle, so the collector need not visit it.
    if (PyType_IS_GC(type)) {
      PyObject_GC_UnTrack(row);
    }
    for (const Slot& slot : slots) {
      PyObject* value = slot.is_column ? PyList_GetItem(slot.source.ptr(), at) : slot.source.ptr();
      if (value == nullptr) {
        throw py::error_already_set();
      }
      PyObject*& field = *reinterpret_cast<PyObject**>(reinterpret_cast<char*>(row) + slot.offset);
      Py_XDECREF(field);
      field = Py_NewRef(value);
    }
  }
  return made;
}

void bind(py::module_& module) {
  module.def("split", split);
  module.def("rows", rows);
  module.def("all_within", all_within);
  module.def("numbered", numbered);
  module.def("unusual_texts", unusual_texts);
}

const Submodule registration("tables", bind);

}  // namespace
}  // namespace masscal::bindings
