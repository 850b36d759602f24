// Writes every field of a result as one JSON object.
#include <cmath>
#include <nlohmann/json.hpp>

#include "capi/result.hpp"

namespace masscal::capi {
namespace {

using Json = nlohmann::json;

Json json_element(const Field& field, std::int64_t at) {
  if (field.is_text) {
    return field.texts[at];
  }
  const double number = field.numbers[at];
  if (std::isnan(number)) {
    return nullptr;
  }
  if (std::isinf(number)) {
    return number > 0.0 ? "inf" : "-inf";
  }
  if (field.type == Field::Type::truth) {
    return number != 0.0;
  }
  const bool is_whole = field.type == Field::Type::whole && std::abs(number) < 0x1p63;
  return is_whole ? Json(static_cast<std::int64_t>(number)) : Json(number);
}

Json json_list(const Field& field, std::int64_t first, std::int64_t count) {
  Json list = Json::array();
  for (std::int64_t at = first; at < first + count; ++at) {
    list.push_back(json_element(field, at));
  }
  return list;
}

Json json_of(const Field& field) {
  if (field.form == Field::Form::single) {
    return json_element(field, 0);
  }
  if (field.form != Field::Form::matrix) {
    return json_list(field, 0, field.rows);
  }
  Json rows = Json::array();
  for (std::int64_t row = 0; row < field.rows; ++row) {
    rows.push_back(json_list(field, row * field.columns, field.columns));
  }
  return rows;
}

}  // namespace
}  // namespace masscal::capi

masscal_status masscal_result_json(const masscal_result* result, int64_t capacity, char* text,
                                   int64_t* length, masscal_error* error) {
  using namespace masscal::capi;
  return guarded(error, [&] {
    Json fields = Json::object();
    for (const std::string& name : required(result, "result").field("fields").texts) {
      fields[name] = json_of(result->field(name));
    }
    // A name that was set cell by cell may not be UTF-8.
    copy_text(fields.dump(-1, ' ', true, Json::error_handler_t::replace), capacity, text, length);
  });
}
