// A result as named fields. Its one list of fields serves both C and Python, and a field is
// converted or computed only when it is read. docs/embedding.md names every field.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string_view>
#include <utility>

#include "results/field.hpp"

namespace masscal {

// Is shown all the fields of a result, and keeps the one that is wanted. Wherever it takes a
// value or a list of records, it also takes a function that gives them.
class FieldSearch {
  template <class Source>
  static decltype(auto) value_of(const Source& source) {
    if constexpr (std::is_invocable_v<Source>) {
      return source();
    } else {
      return source;
    }
  }

 public:
  explicit FieldSearch(std::string_view wanted) : wanted_(wanted) {}

  template <class Source>
  void operator()(std::string_view name, const Source& source) {
    if (wants(name)) {
      found = Field(value_of(source));
    }
  }

  // One number or text for each record: a member of it, or a function of it.
  template <class Source, class Part>
  void each(std::string_view name, const Source& source, const Part& part) {
    if (!wants(name)) {
      return;
    }
    const auto& records = value_of(source);
    using Value = std::decay_t<decltype(std::invoke(part, records[0]))>;
    if constexpr (std::is_convertible_v<Value, std::string>) {
      std::vector<std::string> texts;
      texts.reserve(records.size());
      for (const auto& record : records) {
        texts.emplace_back(std::invoke(part, record));
      }
      found = Field(std::move(texts));
    } else {
      std::vector<double> numbers;
      numbers.reserve(records.size());
      for (const auto& record : records) {
        numbers.push_back(std::optional<double>(std::invoke(part, record)).value_or(missing));
      }
      found = Field(std::move(numbers), Field::type_of<Value>());
    }
  }

  // Whether names with this start need to be shown. It spares the work of putting them together.
  [[nodiscard]] bool may_want(std::string_view start) const {
    return wanted_ == "fields" || wanted_.substr(0, start.size()) == start;
  }

  std::optional<Field> found;
  std::vector<std::string> names;  // filled only in the search for "fields"

 private:
  bool wants(std::string_view name);

  std::string_view wanted_;
};

}  // namespace masscal

// This is also the handle of the C interface, which is why it has a C name. A subclass keeps what
// the core returned and lists its fields. Some fields are computed on first use, so only one thread
// at a time may call read().
struct masscal_result {
  masscal_result() = default;
  masscal_result(const masscal_result&) = delete;
  masscal_result& operator=(const masscal_result&) = delete;
  virtual ~masscal_result();

  // Refuses an unknown name. The field "fields" lists the others.
  [[nodiscard]] masscal::Field read(std::string_view name) const;
  // The same for any number of threads. The field is kept as long as the result.
  const masscal::Field& field(std::string_view name) const;

 private:
  virtual void list(masscal::FieldSearch& field) const = 0;

  mutable std::mutex lock_;
  mutable std::map<std::string, masscal::Field, std::less<>> fields_;
};

namespace masscal {

using Result = masscal_result;

// A result that is only read. `fields` is called with a FieldSearch, and owns what it shows.
template <class Fields>
std::unique_ptr<Result> result_with(Fields fields) {
  struct Listed : Result {
    explicit Listed(Fields given) : show(std::move(given)) {}
    void list(FieldSearch& field) const override { show(field); }
    Fields show;
  };
  return std::make_unique<Listed>(std::move(fields));
}

}  // namespace masscal
