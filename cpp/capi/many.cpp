#include "capi/many.hpp"

#include <algorithm>
#include <atomic>
#include <limits>
#include <thread>

namespace masscal::capi {

void clear_results(std::int64_t count, masscal_result** results) {
  if (count < 0 || count > std::numeric_limits<std::int32_t>::max()) {
    reject("count cannot be " + std::to_string(count));
  }
  if (count > 0) {
    std::fill_n(&required(results, "results"), count, nullptr);
  }
}

void make_many(std::int64_t count, const char* name, int threads, const Watch& watch,
               masscal_result** results, const MakeResult& make) {
  const int workers = resolve_threads(threads);
  // With too few jobs to keep every thread busy, each job is divided instead.
  const bool one_by_one = count < std::int64_t{2} * workers;
  const Progress report = watch.progress();
  const std::thread::id caller = std::this_thread::get_id();
  std::atomic<std::uint64_t> done{0};
  std::atomic<bool> stopped{false};
  // A long job calls this too, so that it does not delay a cancellation.
  const Progress go_on = [&](std::uint64_t /*done*/, std::uint64_t /*total*/) {
    const bool is_caller = std::this_thread::get_id() == caller;
    if (is_caller && report && !stopped && !report(done, static_cast<std::uint64_t>(count))) {
      stopped = true;
    }
    return !stopped && !watch.is_cancelled();
  };

  std::vector<std::unique_ptr<Result>> made(static_cast<std::size_t>(count));
  const auto task = [&](std::size_t at, int /*worker*/) {
    try {
      made[at] = make(at, one_by_one ? workers : 1, go_on);
    } catch (const Error& fault) {
      if (fault.kind() == ErrorKind::cancelled) {
        throw;
      }
      throw Error(fault.kind(), placed(fault.what(), fault.place()), {name, at}, fault.indices());
    }
    ++done;
  };
  parallel_for(made.size(), one_by_one ? 1 : workers, task, go_on);
  for (std::size_t at = 0; at < made.size(); ++at) {
    results[at] = made[at].release();
  }
  watch.finish();
}

}  // namespace masscal::capi
