#include "capi/job.hpp"

#include <algorithm>
#include <memory>

#include "capi/cell.hpp"

using namespace masscal;
using namespace masscal::capi;

struct masscal_job {
  Job job;
  // For each table, whether each cell has been set, row by row.
  std::vector<std::vector<bool>> is_set{job_tables().size()};
};

namespace {

std::size_t table_position(std::string_view name) {
  static const Names names = [] {
    Names all;
    for (const Table& table : job_tables()) {
      all.push_back(table.name);
    }
    return all;
  }();
  return masscal::position_in(names, name, "the table");
}

std::size_t column_position(const Table& table, std::string_view name) {
  for (std::size_t position = 0; position < table.columns.size(); ++position) {
    if (table.columns[position].name == name) {
      return position;
    }
  }
  std::string names;
  for (const Column& column : table.columns) {
    names.append(names.empty() ? "" : ", ").append(column.name);
  }
  reject("there is no column " + in_quotes(name) + "; choose from " + names);
}

// A cell that is refused changes nothing, and adds no row.
void set_cell(masscal_job* handle, const char* table_name, std::int64_t row,
              const char* column_name, const Given& value) {
  Job& job = required(handle, "job").job;
  const std::size_t position = table_position(required_text(table_name, "table"));
  const std::string_view name = required_text(column_name, "column");
  const Table& table = job_tables()[position];
  const std::size_t rows = table.size(job);
  const auto at = static_cast<std::size_t>(row);
  if (table.is_settings() && row != 0) {
    reject("there is only row 0", {table.name});
  }
  if (row < 0 || at > rows) {
    reject(
        "there is no row " + std::to_string(row) + "; the next new row is " + std::to_string(rows),
        {table.name});
  }
  std::vector<bool>& is_set = handle->is_set[position];
  is_set.resize(std::max(rows, at + 1) * table.columns.size());
  if (at == rows) {
    table.resize(job, rows + 1);
  }
  try {
    const std::size_t column = column_position(table, name);
    store(table.columns[column], value, table.row(job, at));
    is_set[at * table.columns.size() + column] = true;
  } catch (const Error& fault) {
    if (at == rows) {
      table.resize(job, rows);
    }
    reject(fault.what(), {table.name, at});
  }
}

}  // namespace

Job masscal::capi::finished(const masscal_job* job) {
  const masscal_job& given = required(job, "job");
  for (std::size_t position = 0; position < job_tables().size(); ++position) {
    const Table& table = job_tables()[position];
    const std::size_t width = table.columns.size();
    for (std::size_t cell = 0; cell < table.size(given.job) * width; ++cell) {
      const Column& column = table.columns[cell % width];
      if (column.is_required && !given.is_set[position].at(cell)) {
        reject(in_quotes(column.name) + " has not been set", {table.name, cell / width});
      }
    }
  }
  return given.job;
}

masscal_status masscal_job_new(masscal_job** job, masscal_error* error) {
  return create(job, error, [] { return std::make_unique<masscal_job>(); });
}

void masscal_job_free(masscal_job* job) { delete job; }

masscal_status masscal_job_set_number(masscal_job* job, const char* table, int64_t row,
                                      const char* column, double value, masscal_error* error) {
  return guarded(error, [&] { set_cell(job, table, row, column, value); });
}

masscal_status masscal_job_set_text(masscal_job* job, const char* table, int64_t row,
                                    const char* column, const char* text, masscal_error* error) {
  return guarded(error, [&] { set_cell(job, table, row, column, required_text(text, "text")); });
}
