// Reads a job in the format masscal-job/1.
//
// The parser reports each value as it meets it, and the value goes straight into its cell. So text
// of a wrong shape, however deep or long, is refused at its first wrong character.
#include <algorithm>
#include <limits>
#include <nlohmann/json.hpp>
#include <set>
#include <utility>

#include "capi/job.hpp"

namespace masscal::capi {
namespace {

constexpr std::string_view job_format = "masscal-job/1";
constexpr std::size_t longest_job = std::size_t{1} << 28U;
constexpr std::size_t longest_text = 10'000;
// An empty row takes three bytes of text, but some hundred of memory.
constexpr std::size_t most_rows = 2'000'000;

class JobReader final : public nlohmann::json_sax<nlohmann::json> {
 public:
  explicit JobReader(masscal_job& job) : job_(job) {}

  void read(std::string_view text) {
    try {
      nlohmann::json::sax_parse(text.data(), text.data() + text.size(), this);
    } catch (const Error& fault) {
      reject(fault.what(), place_);
    }
    if (!has_format_) {
      reject("the key 'format' is missing; it must be " + in_quotes(job_format));
    }
    finished(&job_);
  }

  bool null() override {
    const Column* column = at(In::row) ? this->column() : nullptr;
    if (!at(In::row) || (column != nullptr && (column->is_required || !can_be_null(*column)))) {
      refuse("null");
    }
    return true;
  }

  bool boolean(bool value) override {
    if (at(In::row) && key_ == "indicates_assumed" && table_ == table_position("balances")) {
      indication_is_assumed_ = value;
      return true;
    }
    return put(value ? 1.0 : 0.0, "true or false", {Column::Kind::yes_or_no});
  }
  bool number_integer(number_integer_t value) override {
    return number(static_cast<double>(value));
  }
  bool number_unsigned(number_unsigned_t value) override {
    return number(static_cast<double>(value));
  }
  bool number_float(number_float_t value, const string_t& /*digits*/) override {
    return number(value);
  }
  bool binary(binary_t& /*value*/) override { refuse("binary data"); }

  bool string(string_t& value) override {
    if (at(In::job) && key_ == "format") {
      has_format_ = value == job_format;
      if (!has_format_) {
        reject("the format is " + in_quotes(checked(value)) + "; this version reads " +
               in_quotes(job_format));
      }
    } else if (at(In::warnings)) {
      count_row();
      job_.warnings.push_back({checked(value), {}});
    } else if (at(In::load)) {
      count_row();
      column()->in<Load>(table().row(job_.job, row_))->push_back(checked(value));
    } else if (at(In::row) && column() != nullptr) {
      put_text(checked(value));
    } else if (!at(In::row) && !at(In::source)) {
      refuse("text");
    }
    return true;
  }

  bool key(string_t& name) override {
    key_ = (at(In::row) ? section_ : "") + checked(name);
    if (!levels_.back().keys.insert(name).second) {
      reject("the key " + in_quotes(key_) + " appears twice");
    }
    if (levels_.back().keys.size() > 1000) {
      reject("an object has more than 1000 keys");
    }
    return true;
  }

  bool start_object(std::size_t /*size*/) override {
    if (levels_.empty()) {
      return enter(In::job);
    }
    if (at(In::sources)) {
      return enter(In::source);
    }
    if (at(In::table)) {
      count_row();
      row_ = table().size(job_.job);
      place_.row = row_;
      resize_table(job_, table_, row_ + 1);
    } else if (at(In::job) && key_ == "settings") {
      choose_table();
      row_ = 0;
      resize_table(job_, table_, 1);
    } else if (at(In::row) && table().is_settings() && section_.empty() && is_section()) {
      section_ = key_ + ".";
    } else {
      refuse("an object");
    }
    return enter(In::row);
  }

  bool start_array(std::size_t /*size*/) override {
    if (at(In::job) && (key_ == "warnings" || key_ == "sources")) {
      return enter(key_ == "warnings" ? In::warnings : In::sources);
    }
    if (at(In::job) && key_ != "settings" && key_ != "format") {
      choose_table();
      return enter(In::table);
    }
    if (!at(In::row) || column() == nullptr) {
      refuse("a list");
    }
    put("", "a list", {Column::Kind::load});
    return enter(In::load);
  }

  bool end_object() override {
    if (std::exchange(indication_is_assumed_, false) &&
        job_.job.balances[row_].indicates == Indication::mass) {
      job_.job.balances[row_].indicates.reset();
    }
    section_.clear();
    return leave();
  }
  bool end_array() override { return leave(); }

  bool parse_error(std::size_t /*position*/, const std::string& /*token*/,
                   const nlohmann::json::exception& fault) override {
    // The parser's message starts with its own code, and ends with the text that it last read.
    const std::string_view all = fault.what();
    const std::string_view words = all.substr(all.find(' ') + 1, 200);
    place_ = {};
    reject("the text is not valid JSON: " +
           std::string(words.substr(0, words.find("; last read"))));
  }

 private:
  // The settings and each of their sections count as a row.
  enum class In : std::uint8_t { job, table, row, load, warnings, sources, source };
  struct Level {
    In kind;
    std::set<std::string> keys;
  };

  static bool can_be_null(const Column& column) {
    return column.may_be_empty || column.kind == Column::Kind::text;
  }

  static const std::string& checked(std::string&& text) = delete;
  static const std::string& checked(const std::string& text) {
    if (text.size() > longest_text) {
      reject("a text has more than " + std::to_string(longest_text) + " bytes");
    }
    const auto is_control = [](unsigned char byte) {
      return (byte < ' ' && byte != '\n' && byte != '\t') || byte == 0x7F;
    };
    if (std::any_of(text.begin(), text.end(), is_control)) {
      reject("a text holds a control character");
    }
    return text;
  }

  [[nodiscard]] bool at(In kind) const { return !levels_.empty() && levels_.back().kind == kind; }
  [[nodiscard]] const Table& table() const { return job_tables()[table_]; }

  // Null if the core does not use the column of the last key.
  [[nodiscard]] const Column* column() const {
    return is_for_documents(table(), key_) ? nullptr
                                           : &table().columns[column_position(table(), key_)];
  }

  [[nodiscard]] bool is_section() const {
    const std::string start = key_ + ".";
    const auto belongs = [&](const Column& column) { return column.name.rfind(start, 0) == 0; };
    return is_for_documents(table(), start) ||
           std::any_of(table().columns.begin(), table().columns.end(), belongs);
  }

  [[noreturn]] void refuse(const std::string& found) const {
    if (levels_.empty() || at(In::table)) {
      reject(std::string(levels_.empty() ? "a job" : "a row") + " must be an object, not " + found);
    }
    if (at(In::row)) {
      static_cast<void>(column());  // An unknown key is the more likely mistake.
    }
    reject(in_quotes(key_) + " cannot hold " + found);
  }

  bool enter(In kind) {
    levels_.push_back({kind, {}});
    return true;
  }

  bool leave() {
    levels_.pop_back();
    if (at(In::job)) {
      place_ = {};
    }
    return true;
  }

  void choose_table() {
    table_ = table_position(key_);
    place_ = {key_};
  }

  void count_row() {
    if (++(at(In::load) ? names_ : rows_) > (at(In::load) ? 10 : 1) * most_rows) {
      reject("the job is too large; it may have " + std::to_string(most_rows) + " rows");
    }
  }

  bool put(const Given& value, const char* found, std::initializer_list<Column::Kind> kinds) {
    const Column* chosen = at(In::row) ? column() : nullptr;
    if (chosen == nullptr || std::find(kinds.begin(), kinds.end(), chosen->kind) == kinds.end()) {
      refuse(found);
    }
    set_cell(job_, table_, row_, static_cast<std::size_t>(chosen - table().columns.data()), value);
    return true;
  }

  bool number(double value) {
    return put(value, "a number", {Column::Kind::number, Column::Kind::whole_number});
  }

  void put_text(std::string_view text) {
    using Kind = Column::Kind;
    if (text == "inf" && column()->kind == Kind::number) {
      number(std::numeric_limits<double>::infinity());
    } else if (column()->kind == Kind::text) {
      // The setter would trim the text, but a name must stay as the loads have it.
      put("", "text", {Kind::text});
      *column()->in<std::string>(table().row(job_.job, row_)) = text;
    } else {
      put(text, "text", {Kind::choice, Kind::date, Kind::load});
    }
  }

  masscal_job& job_;
  std::vector<Level> levels_;
  std::string key_;      // in a section of the settings, with the section's name in front
  std::string section_;  // such as "air."
  std::size_t table_ = 0;
  std::size_t row_ = 0;
  std::size_t rows_ = 0;
  std::size_t names_ = 0;
  Place place_;
  bool has_format_ = false;
  // The row's "mass" is only the default, which gets a warning where it matters.
  bool indication_is_assumed_ = false;
};

}  // namespace
}  // namespace masscal::capi

masscal_status masscal_job_from_json(const char* json, masscal_job** job, masscal_error* error) {
  using namespace masscal::capi;
  return create(job, error, [&] {
    const std::string_view text = required_text(json, "json");
    if (text.size() > longest_job) {
      masscal::reject("the text of a job may have 256 MiB at most");
    }
    auto made = std::make_unique<masscal_job>();
    JobReader(*made).read(text);
    return made;
  });
}
