// The names by which users choose a value of an enumeration, in a file, in Python and in C.
//
// Beside each such enumeration stands a function names_of(), which lists them in the order of the
// values. Nothing else in the core spells them.
#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

namespace masscal {

using Names = std::vector<const char*>;

// Refuses a text that is not among the names. `what` says in the message what was being chosen.
std::size_t position_in(const Names& names, std::string_view given, std::string_view what);

template <class Choice>
const char* name_of(Choice value) {
  return names_of(value).at(static_cast<std::size_t>(value));
}

template <class Choice>
Choice named(std::string_view given, std::string_view what) {
  return static_cast<Choice>(position_in(names_of(Choice{}), given, what));
}

}  // namespace masscal
