#include "capi/job.hpp"

#include <algorithm>
#include <memory>

namespace masscal::capi {
namespace {

// A cell that is refused changes nothing, and adds no row.
void set_named_cell(masscal_job* handle, const char* table_name, std::int64_t row,
                    const char* column_name, const Given& value) {
  masscal_job& job = required(handle, "job");
  const std::size_t position = table_position(required_text(table_name, "table"));
  const std::string_view name = required_text(column_name, "column");
  const Table& table = job_tables()[position];
  const std::size_t rows = table.size(job.job);
  const auto at = static_cast<std::size_t>(row);
  if (table.is_settings() && row != 0) {
    reject("there is only row 0", {table.name});
  }
  if (row < 0 || at > rows) {
    reject(
        "there is no row " + std::to_string(row) + "; the next new row is " + std::to_string(rows),
        {table.name});
  }
  resize_table(job, position, std::max(rows, at + 1));
  try {
    if (!is_for_documents(table, name)) {
      set_cell(job, position, at, column_position(table, name), value);
    }
  } catch (const Error& fault) {
    resize_table(job, position, rows);
    reject(fault.what(), {table.name, at});
  }
}

}  // namespace

std::size_t table_position(std::string_view name) {
  static const Names names = [] {
    Names all;
    for (const Table& table : job_tables()) {
      all.push_back(table.name);
    }
    return all;
  }();
  return position_in(names, name, "the table");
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

bool is_for_documents(const Table& table, std::string_view name) {
  if (table.is_settings()) {
    const std::string_view section = name.substr(0, name.find('.') + 1);
    return name == "title" || section == "certificate." || section == "laboratory." ||
           section == "customer.";
  }
  return name == "origin" ||
         ((name == "serial_number" || name == "manufacturer" || name == "certificate") &&
          table.name == std::string_view("weights"));
}

void resize_table(masscal_job& job, std::size_t table, std::size_t rows) {
  const Table& declared = job_tables()[table];
  job.is_set[table].resize(rows * declared.columns.size());
  if (!declared.is_settings()) {
    declared.resize(job.job, rows);
  }
}

void set_cell(masscal_job& job, std::size_t table, std::size_t row, std::size_t column,
              const Given& value) {
  const Table& declared = job_tables()[table];
  store(declared.columns[column], value, declared.row(job.job, row));
  job.is_set[table][row * declared.columns.size() + column] = true;
}

const Job& finished(const masscal_job* job) {
  const masscal_job& given = required(job, "job");
  for (std::size_t position = 0; position < job_tables().size(); ++position) {
    const Table& table = job_tables()[position];
    const std::size_t rows = table.size(given.job);
    const std::size_t width = table.columns.size();
    for (std::size_t at = 0; at < width; ++at) {
      for (std::size_t row = 0; table.columns[at].is_required && row < rows; ++row) {
        if (!given.is_set[position].at(row * width + at)) {
          reject(in_quotes(table.columns[at].name) + " has not been set", {table.name, row});
        }
      }
    }
  }
  return given.job;
}

}  // namespace masscal::capi

using namespace masscal::capi;

masscal_status masscal_job_new(masscal_job** job, masscal_error* error) {
  return create(job, error, [] { return std::make_unique<masscal_job>(); });
}

void masscal_job_free(masscal_job* job) { delete job; }

masscal_status masscal_job_set_number(masscal_job* job, const char* table, int64_t row,
                                      const char* column, double value, masscal_error* error) {
  return guarded(error, [&] { set_named_cell(job, table, row, column, value); });
}

masscal_status masscal_job_set_text(masscal_job* job, const char* table, int64_t row,
                                    const char* column, const char* text, masscal_error* error) {
  return guarded(error,
                 [&] { set_named_cell(job, table, row, column, required_text(text, "text")); });
}
