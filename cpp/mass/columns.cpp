#include "masscal/job.hpp"

namespace masscal {

std::size_t position_in(const Names& names, std::string_view given, std::string_view what) {
  for (std::size_t position = 0; position < names.size(); ++position) {
    if (given == names[position]) {
      return position;
    }
  }
  std::string message = std::string(what) + " cannot be '" + std::string(given) + "'; choose from ";
  for (const char* name : names) {
    message.append(name == names[0] ? "" : ", ").append(name);
  }
  reject(message);
}

std::vector<Column> Columns::finished() {
  // What was said of a Measured holds for its uncertainty too.
  for (std::size_t index = 1; index < list_.size(); ++index) {
    if (list_[index].is_uncertainty) {
      list_[index].stays_in_job = list_[index - 1].stays_in_job;
      list_[index].needs_air = list_[index - 1].needs_air;
    }
  }
  return std::move(list_);
}

Column& Columns::add(std::string name, const void* member, std::string quantity, const char* unit,
                     Range range) {
  Column& column = list_.emplace_back();
  column.quantity = quantity.empty() ? name : std::move(quantity);
  column.name = std::move(name);
  column.unit = unit;
  column.range = range;
  column.offset_ = static_cast<const char*>(member) - row_;
  return column;
}

Column& Columns::operator()(const char* name, Measured& member, const char* quantity,
                            const char* unit, Range range) {
  (*this)(name, member.value, quantity, unit, range);
  std::string u_name = std::string("u_") + name;
  if (std::string_view(unit) == "°C") {
    u_name.back() = 'k';
    unit = "K";
  }
  const std::string u_quantity = std::string("uncertainty of the ") + quantity;
  (*this)(u_name.c_str(), member.u, u_quantity.c_str(), unit, Range::not_negative).is_uncertainty =
      true;
  return list_[list_.size() - 2];
}

Table::Table()
    : name("settings"),
      columns(Columns::of<Job>()),
      size([](const Job&) -> std::size_t { return 1; }),
      address([](Job& job, std::size_t) -> void* { return &job; }) {}

}  // namespace masscal
