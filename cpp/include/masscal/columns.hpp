// How the rows of job.hpp declare their columns.
//
// The C setters, the Python binding and the checks of range know no column and no table. They walk
// job_tables(), and read or write each member through its Column.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include "masscal/names.hpp"

namespace masscal {

struct Job;

using Cell = std::optional<double>;

struct Measured {
  Cell value;
  Cell u;
};

// The names of the weights that stand on the pan together.
using Load = std::vector<std::string>;

// Counted from 1 on 0001-01-01, in the proleptic Gregorian calendar.
enum class Day : std::int32_t {};

// The values that a number may take. Only degrees of freedom may be infinite.
struct Range {
  enum Rule : std::uint8_t { any, positive, not_negative, dof, within, probability };

  // A probability must lie strictly between its limits.
  Range(Rule kind = any, double from = 0.0, double to = 0.0)
      : rule(kind), lowest(from), highest(to) {}

  Rule rule;
  double lowest;
  double highest;
};

struct Column {
  enum class Kind : std::uint8_t { number, whole_number, yes_or_no, choice, date, text, load };

  std::string name;      // as in Python and C; a setting has its section in front, as "air.formula"
  std::string quantity;  // the words for it in messages, and in the names of the model's inputs
  std::string unit;
  Range range;
  Kind kind = Kind::number;
  Names choices;
  bool is_required = false;
  bool may_be_empty = false;
  bool is_uncertainty = false;  // of the column before it
  // A weight's numbers describe the weight itself, and so pass on to a chained job and a
  // certificate. One that holds only for this job, such as the drift, is marked not_carried().
  bool stays_in_job = false;
  bool needs_air = false;  // it is an input of the model only if the job has an air density

  Column& required() { return with(is_required); }
  Column& not_carried() { return with(stays_in_job); }
  Column& in_air() { return with(needs_air); }
  // For a bool that users set by name: the names of false and of true.
  Column& one_of(Names names) {
    kind = Kind::choice;
    choices = std::move(names);
    return *this;
  }

  // Every kind but text and load passes as a number: a choice as its position, a date as its Day.
  [[nodiscard]] Cell number(const void* row) const { return get_(in<char>(row)); }
  void set_number(void* row, double value) const { set_(in<char>(row), value); }

  // The member of a row. Use it for std::string and Load.
  template <class Member>
  Member* in(void* row) const {
    return reinterpret_cast<Member*>(static_cast<char*>(row) + offset_);
  }
  template <class Member>
  const Member* in(const void* row) const {
    return in<Member>(const_cast<void*>(row));
  }

 private:
  friend class Columns;

  Column& with(bool& flag) {
    flag = true;
    return *this;
  }

  std::ptrdiff_t offset_ = 0;  // of the member in its row, in bytes
  Cell (*get_)(const void* member) = nullptr;
  void (*set_)(void* member, double value) = nullptr;
};

// Collects what a row's declare() says. The kind of a column follows from the type of its member.
class Columns {
 public:
  template <class Row>
  static std::vector<Column> of() {
    Row row;
    Columns columns(&row);
    row.declare(columns);
    return columns.finished();
  }

  // A Measured makes two columns. The second is its standard uncertainty, "u_" and the name.
  Column& operator()(const char* name, Measured& member, const char* quantity, const char* unit,
                     Range range = {});

  template <class Member>
  Column& operator()(const char* name, Member& member, const char* quantity = "",
                     const char* unit = "", Range range = {}) {
    Column& column = add(name, &member, quantity, unit, range);
    if constexpr (std::is_same_v<Member, std::string>) {
      column.kind = Column::Kind::text;
    } else if constexpr (std::is_same_v<Member, Load>) {
      column.kind = Column::Kind::load;
    } else {
      pass_as_number(column, member);
    }
    return column;
  }

  // A setting is called by its name in messages, and the name says its unit.
  template <class Member>
  Column& operator()(const char* name, Member& member, Range range) {
    return (*this)(name, member, "", "", range);
  }

 private:
  explicit Columns(const void* row) : row_(static_cast<const char*>(row)) {}

  std::vector<Column> finished();
  Column& add(std::string name, const void* member, std::string quantity, const char* unit,
              Range range);

  template <class Member>
  static void pass_as_number(Column& column, const Member& example) {
    // An optional of an optional is deduced as that optional.
    using Optional = decltype(std::optional{example});
    using Value = typename Optional::value_type;
    using Number = std::conditional_t<std::is_enum_v<Value>, std::int32_t, Value>;
    column.may_be_empty = std::is_same_v<Member, Optional>;
    column.get_ = [](const void* member) {
      const Optional value = *static_cast<const Member*>(member);
      return value ? Cell(static_cast<Number>(*value)) : std::nullopt;
    };
    column.set_ = [](void* member, double value) {
      *static_cast<Member*>(member) = static_cast<Value>(static_cast<Number>(value));
    };
    if constexpr (std::is_same_v<Value, Day>) {
      column.kind = Column::Kind::date;
    } else if constexpr (std::is_enum_v<Value>) {
      column.one_of(names_of(Value{}));
    } else if constexpr (std::is_integral_v<Value>) {
      column.kind =
          std::is_same_v<Value, bool> ? Column::Kind::yes_or_no : Column::Kind::whole_number;
    }
  }

  const char* row_;
  std::vector<Column> list_;
};

// One table of a job. The settings are a table too, whose only row is the Job itself.
struct Table {
  // For the table in `job.*rows`.
  template <class Row>
  Table(const char* table_name, std::vector<Row> Job::* rows)
      : name(table_name),
        columns(Columns::of<Row>()),
        size([rows](const Job& job) { return (job.*rows).size(); }),
        resize([rows](Job& job, std::size_t count) { (job.*rows).resize(count); }),
        address([rows](Job& job, std::size_t at) -> void* { return &(job.*rows)[at]; }) {}
  // For the settings.
  Table();

  [[nodiscard]] bool is_settings() const { return !resize; }
  void* row(Job& job, std::size_t at) const { return address(job, at); }
  [[nodiscard]] const void* row(const Job& job, std::size_t at) const {
    return address(const_cast<Job&>(job), at);
  }

  const char* name;
  std::vector<Column> columns;
  std::function<std::size_t(const Job&)> size;
  std::function<void(Job&, std::size_t)> resize;
  std::function<void*(Job&, std::size_t)> address;
};

}  // namespace masscal
