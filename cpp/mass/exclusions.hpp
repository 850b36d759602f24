// Rows that the user has excluded, each with a reason. masscal never excludes a row by itself.
//
// An excluded reading takes with it the readings that give no drift-free difference without it:
//  - abba, aba, double substitution: its cycle. If the sequence is a single ABBA cycle, the other
//    three readings are kept and fitted with a straight drift.
//  - series: its series if it is one of the two A, and nothing else if it lies between them.
//  - rtr, circular: nothing, unless too few readings remain to tell the drift from the loads.
// If the readings follow a cycle only without the excluded ones, as when a reading was repeated,
// they are evaluated as if those had never been written.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <unordered_set>
#include <vector>

#include "masscal/layout.hpp"

namespace masscal {

// For each row of the table: whether it is excluded, itself or with its sequence. The list is
// empty for a table that has no such column. The cells of an excluded row are not checked.
std::vector<bool> excluded_rows(const Job& job, std::string_view table);

// The tables `correlations`, `distributions` and `terms` refer to rows by these names and numbers.
// Excluded rows count too, so that excluding one row does not give its name to the next.
std::vector<std::string> comparison_names(const Job& job);
// For each row of `readings`: its number within its sequence, from 1.
std::vector<std::size_t> reading_numbers(const Job& job);
// "S1, reading 7"
std::string reading_name(const std::string& sequence, std::size_t number);

// Tells whether an input that the model lacks may have been lost with an excluded row. What the job
// says of such an input is left out with it.
class LostInputs {
 public:
  explicit LostInputs(const Job& job);
  [[nodiscard]] bool may_hold(const std::string& input) const;

 private:
  std::unordered_set<std::string> subjects_;
};

// Refuses a word such as "no", which is not a reason and may mean that the row is to be used.
void check_reasons(const Job& job);

// "<subject> is excluded, for this reason: <reason>."
std::string exclusion_note(const std::string& subject, const std::string& reason);

// Takes the excluded readings out of `sequence`, which so far has only its name and its readings,
// and adds a warning for each. `as_written` is the sequence with its cycle recognised from all its
// readings, if that was possible. `cycle` becomes the cycle of those that remain, if it is known.
void leave_out_readings(const Job& job, const std::optional<Weighing>& as_written,
                        Weighing& sequence, std::optional<Cycle>& cycle,
                        std::vector<Warning>& warnings);

}  // namespace masscal
