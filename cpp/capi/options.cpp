#include "capi/options.hpp"

#include <algorithm>
#include <memory>

namespace masscal::capi {
namespace {

[[noreturn]] void reject_shape(const char* name, const char* wanted, const Field& given) {
  reject("the option " + in_quotes(name) + " must be " + wanted + ", not " +
         std::to_string(given.rows) + " × " + std::to_string(given.columns));
}

void store(masscal_options* options, const char* name, Field value) {
  required(options, "options")
      .values.insert_or_assign(std::string(required_text(name, "name")), std::move(value));
}

}  // namespace

const Field* OptionReader::find(const char* name, bool text) {
  if (options_ == nullptr) {
    return nullptr;
  }
  known_.emplace_back(name);
  const auto found = options_->values.find(known_.back());
  if (found == options_->values.end()) {
    return nullptr;
  }
  if (found->second.is_text != text) {
    reject("the option " + in_quotes(name) + (text ? " must be text" : " cannot be text"));
  }
  return &found->second;
}

bool OptionReader::read(const char* name, double& target) {
  const Field* given = find(name, false);
  if (given == nullptr) {
    return false;
  }
  if (given->numbers.size() != 1) {
    reject_shape(name, "one number", *given);
  }
  target = given->numbers[0];
  return true;
}

bool OptionReader::read(const char* name, int& target) {
  double number = target;
  const bool given = read(name, number);
  target = to_whole(number, name);
  return given;
}

bool OptionReader::read(const char* name, bool& target) {
  double number = target ? 1.0 : 0.0;
  const bool given = read(name, number);
  target = to_switch(number, name);
  return given;
}

bool OptionReader::read(const char* name, Matrix& target) {
  const Field* given = find(name, false);
  if (given != nullptr) {
    target = to_matrix(given->numbers.data(), given->rows, given->columns, name);
  }
  return given != nullptr;
}

bool OptionReader::read(const char* name, std::vector<double>& target) {
  const Field* given = find(name, false);
  if (given == nullptr) {
    return false;
  }
  if (given->rows > 1 && given->columns > 1) {
    reject_shape(name, "a vector", *given);
  }
  target = given->numbers;
  return true;
}

bool OptionReader::read(const char* name, Vector& target) {
  std::vector<double> numbers;
  const bool given = read(name, numbers);
  if (given) {
    target = to_vector(numbers.data(), static_cast<std::int64_t>(numbers.size()), name);
  }
  return given;
}

bool OptionReader::read(const char* name, std::vector<int>& target) {
  std::vector<double> numbers(target.begin(), target.end());
  const bool given = read(name, numbers);
  target.clear();
  for (const double number : numbers) {
    target.push_back(to_whole(number, name));
  }
  return given;
}

void OptionReader::refuse_others() const {
  if (options_ == nullptr) {
    return;
  }
  for (const auto& [name, value] : options_->values) {
    if (std::find(known_.begin(), known_.end(), name) == known_.end()) {
      std::string message = "this function has no option " + in_quotes(name) + "; it has ";
      for (const std::string_view known : known_) {
        message.append(known == known_[0] ? "" : ", ").append(known);
      }
      reject(message);
    }
  }
}

}  // namespace masscal::capi

using namespace masscal;
using namespace masscal::capi;

masscal_status masscal_options_new(masscal_options** options, masscal_error* error) {
  return create(options, error, [] { return std::make_unique<masscal_options>(); });
}

void masscal_options_free(masscal_options* options) { delete options; }

masscal_status masscal_options_set_number(masscal_options* options, const char* name, double value,
                                          masscal_error* error) {
  return guarded(error, [&] { store(options, name, Field(value)); });
}

masscal_status masscal_options_set_text(masscal_options* options, const char* name,
                                        const char* text, masscal_error* error) {
  return guarded(error,
                 [&] { store(options, name, Field(std::string(required_text(text, "text")))); });
}

masscal_status masscal_options_set_array(masscal_options* options, const char* name, int64_t rows,
                                         int64_t columns, const double* values,
                                         masscal_error* error) {
  return guarded(error,
                 [&] { store(options, name, Field(to_matrix(values, rows, columns, "values"))); });
}
