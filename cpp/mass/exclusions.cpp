#include "mass/exclusions.hpp"

#include <algorithm>
#include <array>
#include <set>
#include <unordered_map>
#include <unordered_set>

#include "mass/cycles.hpp"
#include "mass/validate.hpp"
#include "masscal/matrix.hpp"

namespace masscal {
namespace exclusions {
namespace {

template <class Row>
std::vector<bool> marked(const std::vector<Row>& rows) {
  std::vector<bool> marks;
  marks.reserve(rows.size());
  for (const Row& row : rows) {
    marks.push_back(!row.excluded.empty());
  }
  return marks;
}

template <class Row>
void check_words(const std::vector<Row>& rows, const char* table) {
  constexpr std::array<std::string_view, 20> answers{
      "",    "0",  "1",    "x",    "y",      "n",   "yes", "no",   "true", "false",
      "0.0", "ja", "nein", "wahr", "falsch", "oui", "non", "none", "ok",   "1.0"};
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const std::string& reason = rows[row].excluded;
    if (!reason.empty() &&
        std::find(answers.begin(), answers.end(), squeezed(reason)) != answers.end()) {
      reject("the column 'excluded' holds " + in_quotes(reason) +
                 ", which is not a reason. Write why the row is not to be used, or leave the cell "
                 "empty to use it",
             {table, row});
    }
  }
}

// Marks the readings that are lost with the excluded ones, and returns the cycle of the others.
std::optional<Cycle> widen_to_cycles(const Weighing& whole, std::vector<bool>& is_out) {
  const std::size_t count = is_out.size();
  const auto from = [&](std::size_t at) { return is_out.begin() + static_cast<Index>(at); };
  if (whole.cycle == Cycle::abba && count == 4 && std::count(from(0), from(4), true) == 1) {
    return Cycle::circular;
  }
  const std::vector<Stretch> cycles = cycles_of(whole);
  for (const auto& [first, last] : cycles) {
    const auto inner = static_cast<std::size_t>(std::count(from(first + 1), from(last), true));
    const bool is_broken = whole.cycle == Cycle::series ? inner == last - first - 1 : inner > 0;
    if (is_broken || is_out[first] || is_out[last]) {
      std::fill(from(first), from(last + 1), true);
    }
  }
  if (!cycles.empty()) {
    return whole.cycle;
  }
  std::set<std::size_t> loads;
  std::size_t kept = 0;
  for (std::size_t at = 0; at < count; ++at) {
    if (!is_out[at]) {
      loads.insert(whole.load_of_reading[at]);
      ++kept;
    }
  }
  if (loads.size() < 2 || (kept == loads.size() && whole.drift_order > 0)) {
    is_out.assign(count, true);
  }
  return whole.cycle == Cycle::rtr ? std::optional(Cycle::circular) : std::nullopt;
}

// "reading 7" or "readings 5 to 8"
std::string readings_from(std::size_t first, std::size_t last) {
  const std::string start = std::to_string(first + 1);
  return first == last ? "reading " + start
                       : "readings " + start + " to " + std::to_string(last + 1);
}

// Neighbouring readings with the same reason share one warning.
void note_readings(const Job& job, const Weighing& sequence, const std::vector<bool>& is_out,
                   std::vector<Warning>& warnings) {
  const auto reason = [&](std::size_t at) -> const std::string& {
    return job.readings[sequence.readings[at]].excluded;
  };
  const std::size_t count = is_out.size();
  for (std::size_t start = 0, end = 0; start < count; start = end + 1) {
    for (end = start; end < count && is_out[end];) {
      ++end;
    }
    bool takes_others = false;
    for (std::size_t first = start, next = start; first < end; first = next) {
      while (next < end && reason(next) == reason(first)) {
        ++next;
      }
      if (reason(first).empty()) {
        takes_others = true;
        continue;
      }
      warnings.push_back({exclusion_note(readings_from(first, next - 1) + " of the sequence " +
                                             in_quotes(sequence.name),
                                         reason(first)),
                          {"readings", sequence.readings[first]}});
    }
    if (takes_others) {
      warnings.back().message +=
          " The rest of that cycle cannot be freed from the drift alone, so " +
          readings_from(start, end - 1) + " are not used.";
    }
  }
}

// A sequence may state its air in one row only, and must not lose it with that row.
void keep_air(const Job& job, const std::vector<std::size_t>& written, Weighing& sequence) {
  const auto first_with = [&](const std::vector<std::size_t>& rows, auto states) {
    return std::find_if(rows.begin(), rows.end(),
                        [&](std::size_t row) { return states(job.readings[row].climate); });
  };
  const auto has_temperature = [](const Climate& air) { return air.temperature_c.value; };
  auto source = first_with(written, has_air);
  if (source == written.end() &&
      first_with(sequence.readings, has_temperature) == sequence.readings.end()) {
    source = first_with(written, has_temperature);
  }
  if (source == written.end() ||
      first_with(sequence.readings, has_air) != sequence.readings.end()) {
    return;
  }
  for (const std::size_t row : sequence.readings) {
    sequence.logged_air.push_back(job.readings[row].climate);
  }
  sequence.logged_air.front() = job.readings[*source].climate;
  if (job.climate.empty()) {
    check_climate(sequence.logged_air.front(), job.air, {"readings", *source});
  }
}

}  // namespace
}  // namespace exclusions

std::vector<bool> excluded_rows(const Job& job, std::string_view table) {
  if (table == "comparisons") {
    return exclusions::marked(job.comparisons);
  }
  if (table != "readings") {
    return {};
  }
  std::unordered_set<std::string> sequences;
  for (const Sequence& sequence : job.sequences) {
    if (!sequence.excluded.empty()) {
      sequences.insert(sequence.name);
    }
  }
  std::vector<bool> marks = exclusions::marked(job.readings);
  for (std::size_t row = 0; !sequences.empty() && row < marks.size(); ++row) {
    marks[row] = marks[row] || sequences.count(job.readings[row].sequence) > 0;
  }
  return marks;
}

std::vector<std::string> comparison_names(const Job& job) {
  std::unordered_map<std::string_view, std::size_t> positions;
  for (const Weight& weight : job.weights) {
    positions.emplace(weight.name, positions.size());
  }
  // The weights of a load are in the order of their table. An excluded row may name others too.
  const auto position = [&](const std::string& name) {
    const auto entry = positions.find(name);
    return entry == positions.end() ? positions.size() : entry->second;
  };
  const auto described = [&](Load load) {
    std::stable_sort(load.begin(), load.end(), [&](const auto& one, const auto& other) {
      return position(one) < position(other);
    });
    std::string text;
    for (const std::string& name : load) {
      text += (text.empty() ? "" : " + ") + name;
    }
    return text;
  };
  std::unordered_map<std::string, int> repeats;
  std::vector<std::string> names;
  names.reserve(job.comparisons.size());
  for (const Comparison& row : job.comparisons) {
    std::string name = row.name;
    if (name.empty()) {
      name = described(row.plus) + " vs " + described(row.minus);
      if (const int count = ++repeats[name]; count > 1) {
        name += " #" + std::to_string(count);
      }
    }
    names.push_back(std::move(name));
  }
  return names;
}

std::vector<std::size_t> reading_numbers(const Job& job) {
  std::unordered_map<std::string_view, std::size_t> counts;
  std::vector<std::size_t> numbers;
  numbers.reserve(job.readings.size());
  for (const Reading& reading : job.readings) {
    numbers.push_back(++counts[reading.sequence]);
  }
  return numbers;
}

std::string reading_name(const std::string& sequence, std::size_t number) {
  return sequence + ", reading " + std::to_string(number);
}

LostInputs::LostInputs(const Job& job) {
  // An excluded reading can take any other of its sequence with it.
  const std::vector<bool> is_out = excluded_rows(job, "readings");
  for (std::size_t row = 0; row < is_out.size(); ++row) {
    if (is_out[row]) {
      subjects_.insert(job.readings[row].sequence);
    }
  }
  if (!subjects_.empty()) {
    const std::unordered_set<std::string> sequences = subjects_;
    const std::vector<std::size_t> numbers = reading_numbers(job);
    for (std::size_t row = 0; row < numbers.size(); ++row) {
      if (const std::string& sequence = job.readings[row].sequence; sequences.count(sequence) > 0) {
        subjects_.insert(reading_name(sequence, numbers[row]));
      }
    }
  }
  std::vector<std::string> names;
  for (std::size_t row = 0; row < job.comparisons.size(); ++row) {
    if (!job.comparisons[row].excluded.empty()) {
      if (names.empty()) {
        names = comparison_names(job);
      }
      subjects_.insert(names[row]);
    }
  }
}

bool LostInputs::may_hold(const std::string& input) const {
  constexpr std::string_view of = " of ";
  for (auto at = input.find(of); at != std::string::npos; at = input.find(of, at + 1)) {
    if (subjects_.count(input.substr(at + of.size())) > 0) {
      return true;
    }
  }
  return false;
}

void check_reasons(const Job& job) {
  exclusions::check_words(job.comparisons, "comparisons");
  exclusions::check_words(job.readings, "readings");
  exclusions::check_words(job.sequences, "sequences");
}

std::string exclusion_note(const std::string& subject, const std::string& reason) {
  const bool are_several = subject.rfind("readings ", 0) == 0;
  return subject + (are_several ? " are" : " is") + " excluded, for this reason: " + reason +
         (reason.back() == '.' ? "" : ".");
}

void leave_out_readings(const Job& job, const std::optional<Weighing>& as_written,
                        Weighing& sequence, std::optional<Cycle>& cycle,
                        std::vector<Warning>& warnings) {
  std::vector<bool> is_out;
  is_out.reserve(sequence.readings.size());
  for (const std::size_t row : sequence.readings) {
    is_out.push_back(!job.readings[row].excluded.empty());
  }
  if (as_written) {
    const std::optional<Cycle> remaining = exclusions::widen_to_cycles(*as_written, is_out);
    cycle = remaining ? remaining : cycle;
  }
  exclusions::note_readings(job, sequence, is_out, warnings);
  std::vector<std::size_t> written;
  written.swap(sequence.readings);
  for (std::size_t at = 0; at < written.size(); ++at) {
    if (!is_out[at]) {
      sequence.readings.push_back(written[at]);
      // Without a clock, an excluded reading still takes its share of the time.
      sequence.times.push_back(static_cast<double>(at));
    }
  }
  if (!sequence.readings.empty()) {
    exclusions::keep_air(job, written, sequence);
  }
}

}  // namespace masscal
