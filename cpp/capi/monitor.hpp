// Joins a caller's monitor to a long computation of the core.
#pragma once

#include "capi/boundary.hpp"
#include "masscal/parallel.hpp"

namespace masscal::capi {

class Watch {
 public:
  // Made before guarded() sets the caller's floating-point modes aside, which the progress function
  // is to run in. `monitor` may be null.
  explicit Watch(masscal_monitor* monitor) noexcept;

  [[nodiscard]] Progress progress() const;
  void finish() const noexcept;
  // Any thread may ask this.
  [[nodiscard]] bool is_cancelled() const noexcept;

  // Runs one of the caller's functions in the caller's own floating-point modes.
  template <class Call>
  [[nodiscard]] bool asks_to_stop(const Call& call) const {
    callers_.restore();
    const bool stop = call() != 0;
    FloatingPointModes::reset();
    return stop;
  }

 private:
  masscal_monitor* monitor_;
  FloatingPointModes callers_;
};

}  // namespace masscal::capi
