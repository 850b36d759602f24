// The one exception type of the core. Its message is written for the person who gave the input.
#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace masscal {

enum class ErrorKind {
  invalid_input,   // a value or a shape that cannot be right
  rank_deficient,  // the data leave some unknowns undetermined; `indices` lists them
  no_convergence,  // an iteration ended without an answer
  cancelled,       // a progress callback asked to stop
};

// A row of one of a job's tables. The caller knows which file and line that row came from.
struct Place {
  static constexpr std::size_t whole_table = static_cast<std::size_t>(-1);

  std::string table;  // empty where the fault belongs to no table
  std::size_t row = whole_table;
};

class Error : public std::runtime_error {
 public:
  Error(ErrorKind kind, const std::string& message, Place place = {},
        std::vector<std::ptrdiff_t> indices = {});

  [[nodiscard]] ErrorKind kind() const noexcept { return kind_; }
  [[nodiscard]] const Place& place() const noexcept { return place_; }
  [[nodiscard]] const std::vector<std::ptrdiff_t>& indices() const noexcept { return indices_; }

 private:
  ErrorKind kind_;
  Place place_;
  std::vector<std::ptrdiff_t> indices_;
};

// Throws an Error of kind invalid_input.
[[noreturn]] void reject(const std::string& message, Place place = {});

// A number for a message: up to twelve digits, with a decimal point in any locale.
std::string to_text(double value);
std::string in_quotes(std::string_view text);
// "weights[2]", and "weights[2]: message".
std::string place_text(const Place& place);
std::string placed(const std::string& message, const Place& place);

}  // namespace masscal
