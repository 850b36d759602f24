// What every call from C passes through: no exception leaves, and no pointer or size is trusted.
#pragma once

#include <cfenv>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "masscal/error.hpp"
#include "masscal/masscal.h"

namespace masscal::capi {

// A thread's rounding mode, flush-to-zero, traps and exception flags.
class FloatingPointModes {
 public:
  // Sets the defaults of IEEE 754 and returns what the thread had. Threads started later inherit
  // the defaults.
  static FloatingPointModes reset() noexcept;
  void restore() const noexcept;

 private:
#ifdef __x86_64__
  // Saving the whole environment takes slow instructions, which show in a small fit.
  unsigned int vector_control_;
  // The C library uses the x87 unit, with its own rounding mode, precision and traps.
  std::uint16_t x87_control_;
#else
  std::fenv_t environment_;
#endif
};

void clear(masscal_error* error) noexcept;
// Describes the exception that is being handled.
masscal_status report_exception(masscal_error* error) noexcept;

template <class Body>
masscal_status guarded(masscal_error* error, const Body& body) noexcept {
  const FloatingPointModes callers = FloatingPointModes::reset();
  masscal_status status = MASSCAL_OK;
  try {
    body();
    // Only now, since an argument may be the text of the last error.
    clear(error);
  } catch (...) {
    status = report_exception(error);
  }
  callers.restore();
  return status;
}

[[noreturn]] void reject_null(const char* name);

template <class Target>
Target& required(Target* pointer, const char* name) {
  if (pointer == nullptr) {
    reject_null(name);
  }
  return *pointer;
}

inline std::string_view required_text(const char* text, const char* name) {
  return &required(text, name);
}

// For a function that makes a handle. `make` returns a unique_ptr.
template <class Handle, class Make>
masscal_status create(Handle** handle, masscal_error* error, const Make& make) noexcept {
  if (handle != nullptr) {
    *handle = nullptr;
  }
  return guarded(error, [&] {
    Handle*& place = required(handle, "the place for the new handle");
    place = make().release();
  });
}

// The elements of a caller's array. Refuses a shape that no array can have, and NULL unless empty.
std::size_t checked_size(const double* values, std::int64_t rows, std::int64_t columns,
                         const char* name);

// Refuse any other number.
int to_whole(double value, std::string_view name);
bool to_switch(double value, std::string_view name);

}  // namespace masscal::capi
