// One call for many jobs, which are spread over the threads.
#pragma once

#include <functional>
#include <memory>

#include "capi/monitor.hpp"
#include "results/result.hpp"

namespace masscal::capi {

// Is told the position of its job, how many threads it may use, and a function to call as it goes.
using MakeResult =
    std::function<std::unique_ptr<Result>(std::size_t at, int threads, const Progress& progress)>;

// Sets each of the caller's `results` to NULL. Call it before anything that can fail.
void clear_results(std::int64_t count, masscal_result** results);

// Fills all of `results`, or none. The error is that of the first job that fails. Its place is the
// table `name`, and the row that is the job's position.
void make_many(std::int64_t count, const char* name, int threads, const Watch& watch,
               masscal_result** results, const MakeResult& make);

}  // namespace masscal::capi
