#include "capi/boundary.hpp"

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

#include <algorithm>
#include <cmath>
#include <limits>
#include <new>
#include <vector>

struct masscal_error {
  std::string message;
  std::string table;
  std::int64_t row = -1;
  std::vector<std::ptrdiff_t> undetermined;
  bool out_of_memory = false;  // its message must need none
};

namespace masscal::capi {
namespace {

masscal_status status_of(ErrorKind kind) {
  switch (kind) {
    case ErrorKind::invalid_input:
      return MASSCAL_INVALID_INPUT;
    case ErrorKind::rank_deficient:
      return MASSCAL_RANK_DEFICIENT;
    case ErrorKind::no_convergence:
      return MASSCAL_NO_CONVERGENCE;
    case ErrorKind::cancelled:
      return MASSCAL_CANCELLED;
  }
  return MASSCAL_INTERNAL_ERROR;
}

masscal_status describe_exception(masscal_error& error) {
  try {
    throw;
  } catch (const Error& fault) {
    error.message = placed(fault.what(), fault.place());
    error.table = fault.place().table;
    error.row = static_cast<std::int64_t>(fault.place().row);
    error.undetermined = fault.indices();
    return status_of(fault.kind());
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::length_error&) {
    throw;
  } catch (const std::exception& fault) {
    error.message = std::string("a fault in masscal itself: ") + fault.what();
  } catch (...) {
    error.message = "an exception of unknown type, perhaps from the progress function";
  }
  return MASSCAL_INTERNAL_ERROR;
}

}  // namespace

#ifdef __x86_64__

namespace {

std::uint16_t x87_control() {
  std::uint16_t control = 0;
  __asm__ volatile("fnstcw %0" : "=m"(control));
  return control;
}

void set_x87_control(std::uint16_t control) {
  if (x87_control() != control) {
    // A flag that is left raised would fire a trap that this enables.
    __asm__ volatile("fnclex\n\tfldcw %0" : : "m"(control));
  }
}

}  // namespace

FloatingPointModes FloatingPointModes::reset() noexcept {
  constexpr unsigned int nearest_without_traps = 0x1F80;
#ifdef _MSC_VER
  constexpr std::uint16_t x87_default = 0x027F;
#else
  constexpr std::uint16_t x87_default = 0x037F;
#endif
  FloatingPointModes before{};
  before.vector_control_ = _mm_getcsr();
  before.x87_control_ = x87_control();
  set_x87_control(x87_default);
  // Writing the register is slow, and flags that are already raised do no harm.
  if ((before.vector_control_ & ~0x3FU) != nearest_without_traps) {
    _mm_setcsr(nearest_without_traps);
  }
  return before;
}

void FloatingPointModes::restore() const noexcept {
  set_x87_control(x87_control_);
  if (_mm_getcsr() != vector_control_) {
    _mm_setcsr(vector_control_);
  }
}

#else

FloatingPointModes FloatingPointModes::reset() noexcept {
  FloatingPointModes before{};
  std::fegetenv(&before.environment_);
  std::fesetenv(FE_DFL_ENV);
  return before;
}

void FloatingPointModes::restore() const noexcept { std::fesetenv(&environment_); }

#endif

void clear(masscal_error* error) noexcept {
  if (error != nullptr && (error->out_of_memory || !error->message.empty())) {
    *error = {};
  }
}

masscal_status report_exception(masscal_error* error) noexcept {
  masscal_error found;
  masscal_status status = MASSCAL_OUT_OF_MEMORY;
  try {
    status = describe_exception(found);
  } catch (...) {
    found = {};
    found.out_of_memory = true;
  }
  if (error != nullptr) {
    *error = std::move(found);
  }
  return status;
}

void reject_null(const char* name) { reject(std::string(name) + " is NULL"); }

std::size_t checked_size(const double* values, std::int64_t rows, std::int64_t columns,
                         const char* name) {
  constexpr std::int64_t longest = std::numeric_limits<std::int32_t>::max();
  constexpr std::int64_t most = std::numeric_limits<std::ptrdiff_t>::max() / sizeof(double);
  if (rows < 0 || columns < 0 || rows > longest || columns > longest || rows * columns > most) {
    reject(std::string(name) + " cannot be " + std::to_string(rows) + " × " +
           std::to_string(columns));
  }
  if (rows * columns > 0) {
    required(values, name);
  }
  return static_cast<std::size_t>(rows * columns);
}

int to_whole(double value, std::string_view name) {
  if (!(std::abs(value) <= std::numeric_limits<int>::max()) || value != std::trunc(value)) {
    reject(in_quotes(name) + " must be a whole number below 2³¹, not " + to_text(value));
  }
  return static_cast<int>(value);
}

bool to_switch(double value, std::string_view name) {
  if (value != 0.0 && value != 1.0) {
    reject(in_quotes(name) + " must be 0 or 1, not " + to_text(value));
  }
  return value == 1.0;
}

}  // namespace masscal::capi

masscal_error* masscal_error_new(void) { return new (std::nothrow) masscal_error; }

void masscal_error_free(masscal_error* error) { delete error; }

const char* masscal_error_message(const masscal_error* error) {
  if (error == nullptr) {
    return "";
  }
  return error->out_of_memory ? "there is not enough memory" : error->message.c_str();
}

const char* masscal_error_table(const masscal_error* error) {
  return error == nullptr ? "" : error->table.c_str();
}

int64_t masscal_error_row(const masscal_error* error) { return error == nullptr ? -1 : error->row; }

int64_t masscal_error_undetermined(const masscal_error* error, int64_t capacity,
                                   int64_t* positions) {
  if (error == nullptr) {
    return 0;
  }
  const auto count = static_cast<int64_t>(error->undetermined.size());
  if (positions != nullptr && capacity > 0) {
    std::copy_n(error->undetermined.begin(), std::min(count, capacity), positions);
  }
  return count;
}
