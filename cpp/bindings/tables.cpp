// The two steps of reading a long table that are too slow in Python: splitting its text into
// columns, and filling its rows. Neither gives a cell a meaning; masscal.io does that.
#include <pybind11/pybind11.h>

#include <algorithm>
#include <cstdint>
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
    std::int32_t& known = recent_[std::hash<std::string_view>()(cell) % recent_.size()];
    if (known < 0 || distinct[known] != cell) {
      known = static_cast<std::int32_t>(distinct.size());
      distinct.push_back(cell);
    }
    codes.push_back(known);
  }

 private:
  std::vector<std::int32_t> recent_ = std::vector<std::int32_t>(8192, -1);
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
    cells.push_back(cell);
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
      texts[at] = py::str(column.distinct[at].data(), column.distinct[at].size());
    }
    found.append(py::make_tuple(texts, plain::to_array(column.codes)));
  }
  return py::make_tuple(plain::to_array(lines), found);
}

// Does what the __init__ of a frozen dataclass with slots does, without a call for each field.
py::tuple rows(const py::type& row_class, const py::dict& columns, const py::dict& defaults,
               std::size_t count) {
  struct Slot {
    py::object descriptor;
    py::handle source;
    bool is_column;
  };
  std::vector<Slot> slots;
  for (const bool is_column : {true, false}) {
    for (const auto& [name, source] : is_column ? columns : defaults) {
      slots.push_back({row_class.attr(name), source, is_column});
      if (Py_TYPE(slots.back().descriptor.ptr()) != &PyMemberDescr_Type ||
          (is_column && (!py::isinstance<py::list>(source) || py::len(source) != count))) {
        throw py::type_error("each field must be a slot, and each column a list of all rows");
      }
    }
  }
  auto* type = reinterpret_cast<PyTypeObject*>(row_class.ptr());
  py::tuple made(count);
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
      if (value == nullptr ||
          PyMemberDescr_Type.tp_descr_set(slot.descriptor.ptr(), row, value) != 0) {
        throw py::error_already_set();
      }
    }
  }
  return made;
}

void bind(py::module_& module) {
  module.def("split", split);
  module.def("rows", rows);
}

const Submodule registration("tables", bind);

}  // namespace
}  // namespace masscal::bindings
