// A job that a C caller is filling in.
#pragma once

#include <memory>

#include "capi/cell.hpp"
#include "masscal/job.hpp"
#include "masscal/masscal.h"

struct masscal_job {
  masscal::Job job;
  // For each table, whether each cell has been set, row by row.
  std::vector<std::vector<bool>> is_set{masscal::job_tables().size()};
  // The doubts of the program that read the job from its files. Results repeat them.
  std::vector<masscal::Warning> warnings;
};

namespace masscal::capi {

// Both refuse an unknown name, and list the known ones.
std::size_t table_position(std::string_view name);
std::size_t column_position(const Table& table, std::string_view name);

// Whether only reports and certificates use this column or setting, so that the core ignores it.
bool is_for_documents(const Table& table, std::string_view name);

// Gives a table so many rows. New rows are empty.
void resize_table(masscal_job& job, std::size_t table, std::size_t rows);
// The row must exist.
void set_cell(masscal_job& job, std::size_t table, std::size_t row, std::size_t column,
              const Given& value);

// The job as it stands. Refuses a row whose required cells have not all been set.
const Job& finished(const masscal_job* job);

// An analysis of the job, such as a CalibrationResult, with the job's own warnings in front.
template <class Analysis, class Choice>
std::unique_ptr<Analysis> analysed(const masscal_job* job, Choice choice) {
  auto result = std::make_unique<Analysis>(finished(job), choice);
  std::vector<Warning>& warnings = result->found.warnings;
  warnings.insert(warnings.begin(), job->warnings.begin(), job->warnings.end());
  return result;
}

}  // namespace masscal::capi
