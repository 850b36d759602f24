#include "results/result.hpp"

#include "masscal/error.hpp"

bool masscal::FieldSearch::wants(std::string_view name) {
  if (wanted_ == "fields") {
    names.emplace_back(name);
  }
  return name == wanted_;
}

masscal_result::~masscal_result() = default;

masscal::Field masscal_result::read(std::string_view name) const {
  masscal::FieldSearch search(name);
  list(search);
  if (name == "fields") {
    return masscal::Field(std::move(search.names));
  }
  if (!search.found) {
    std::string message =
        "this result has no field " + masscal::in_quotes(name) + "; it has fields";
    for (const std::string& other : read("fields").texts) {
      message.append(", ").append(other);
    }
    masscal::reject(message);
  }
  return std::move(*search.found);
}

const masscal::Field& masscal_result::field(std::string_view name) const {
  const std::scoped_lock guard(lock_);
  const auto known = fields_.find(name);
  return known != fields_.end() ? known->second : fields_.emplace(name, read(name)).first->second;
}
