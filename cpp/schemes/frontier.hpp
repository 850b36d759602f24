// The open boxes of one search tree. With those that are lent, they hold an image of every scheme
// that may still match the best one.
#pragma once

#include <cstddef>
#include <map>
#include <vector>

#include "schemes/box.hpp"
#include "schemes/incumbent.hpp"

namespace masscal::schemes {

struct Frontier {
  // Drops the open boxes that cannot match the best scheme.
  void prune(const Incumbent& incumbent);
  // Puts the boxes that are to be explored next at the end, and returns their number.
  std::size_t line_up(std::size_t most, const Incumbent& incumbent);
  void add(std::vector<Box> boxes);

  // No scheme is lower than this; see Incumbent::height.
  [[nodiscard]] double least_height(const Incumbent& incumbent) const;
  [[nodiscard]] bool exhausted() const { return open.empty() && lent.empty(); }

  Branching branching = Branching::rows;
  double share = 1;  // of the work, relative to the other tree
  double seconds = 0;
  double loans = 0;
  std::vector<Box> open;
  std::map<std::size_t, std::vector<Box>> lent;  // by ticket
};

}  // namespace masscal::schemes
