#include "capi/monitor.hpp"

#include <atomic>
#include <memory>

struct masscal_monitor {
  masscal_progress function = nullptr;
  void* context = nullptr;
  std::atomic<double> fraction{0.0};
  std::atomic<bool> cancelled{false};
};

namespace masscal::capi {

Watch::Watch(masscal_monitor* monitor) noexcept
    : monitor_(monitor), callers_(FloatingPointModes::reset()) {
  callers_.restore();
}

Progress Watch::progress() const {
  if (monitor_ == nullptr) {
    return {};
  }
  monitor_->fraction = 0.0;
  return [this](std::uint64_t done, std::uint64_t total) {
    monitor_->fraction = total > 0 ? static_cast<double>(done) / static_cast<double>(total) : 0.0;
    const auto call = [&] { return monitor_->function(done, total, monitor_->context); };
    const bool stop = monitor_->function != nullptr && asks_to_stop(call);
    return !stop && !monitor_->cancelled;
  };
}

bool Watch::is_cancelled() const noexcept { return monitor_ != nullptr && monitor_->cancelled; }

void Watch::finish() const noexcept {
  if (monitor_ != nullptr) {
    monitor_->fraction = 1.0;
  }
}

}  // namespace masscal::capi

masscal_status masscal_monitor_new(masscal_progress progress, void* context,
                                   masscal_monitor** monitor, masscal_error* error) {
  return masscal::capi::create(monitor, error, [&] {
    auto made = std::make_unique<masscal_monitor>();
    made->function = progress;
    made->context = context;
    return made;
  });
}

void masscal_monitor_free(masscal_monitor* monitor) { delete monitor; }

void masscal_monitor_cancel(masscal_monitor* monitor) {
  if (monitor != nullptr) {
    monitor->cancelled = true;
  }
}

double masscal_monitor_fraction(const masscal_monitor* monitor) {
  return monitor == nullptr ? 0.0 : monitor->fraction.load();
}
