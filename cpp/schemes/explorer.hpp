// One thread's depth-first branch and bound.
//
// A box is split by cutting a cell in two, and each way to share the cell's weighings between the
// two is a part of the box. A search by columns cuts where the candidates first differ in the
// ColumnOrder. A search by rows cuts off the one candidate that matters most, so that every cell
// but the last is one row.
#pragma once

#include <chrono>
#include <cstdint>
#include <deque>
#include <map>
#include <vector>

#include "schemes/bounder.hpp"
#include "schemes/column_order.hpp"
#include "schemes/incumbent.hpp"
#include "schemes/orthogonality.hpp"

namespace masscal::schemes {

using Clock = std::chrono::steady_clock;

// Every scheme of a plan.
Box whole_box(const Space& space, const ColumnOrder& order, int plan, int weighings);

class Explorer {
 public:
  Explorer(const Symmetry& symmetry, const ColumnOrder& order, const std::vector<Weighting>& plans,
           Incumbent& incumbent);

  // Explores the box until the deadline, but always for one step. Returns the parts that are still
  // open.
  std::vector<Box> explore(const Box& box, Branching branching, Clock::time_point deadline);

  std::uint64_t nodes = 0;

 private:
  // A box is refused before it is bounded, or closed or split afterwards.
  enum class Outcome { refused, closed, split };
  struct Level {
    Box box;
    int passed = 0;  // the stages, in a search by columns
    // In a search by rows: the symmetries that keep every row that has been chosen, and the span of
    // those rows.
    std::vector<const Permutation*> group;
    Span span;
  };

  // The entry that is to be cut off alone.
  struct Choice {
    void consider(int its_cell, int its_entry, double its_promise) {
      if (cell < 0 || its_promise > promise) {
        *this = {its_cell, its_entry, its_promise};
      }
    }

    int cell = -1;  // none
    int entry = 0;
    double promise = 0;
  };

  Outcome examine(Level& at);
  void enter(const Box& box);
  bool admit(Level& at);
  bool can_reach_rank(Level& at) const;
  bool find_backup(const Box& box, Choice& choice) const;
  [[nodiscard]] Choice choose_row(const Box& box) const;
  void split_row(Box& box, const Choice& choice);
  void split_column(Level& at);
  bool follow_row(const Level& whole, Level& part, int count);
  void branch(std::size_t depth);
  bool is_late(const Box& box);
  [[nodiscard]] int stage(const Box& box, const Box::Cell& cell) const;
  [[nodiscard]] Counts first_scheme(const Box& box) const;

  const Space& space_;
  const Symmetry& symmetry_;
  const ColumnOrder& order_;
  const std::vector<Weighting>& plans_;
  Incumbent& incumbent_;
  Bounder bounder_;
  Orthogonality orthogonality_;
  std::deque<Level> levels_;
  std::map<int, std::vector<const Permutation*>> stabilisers_;  // of a row, or of none (-1)
  std::vector<Box> open_;
  std::vector<bool> images_;  // one for each candidate, and false between uses
  bool by_rows_ = false;
  Clock::time_point deadline_;
  std::uint64_t steps_ = 0;  // of this call of explore
  bool late_ = false;
};

}  // namespace masscal::schemes
