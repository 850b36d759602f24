#include "schemes/explorer.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

namespace masscal::schemes {
namespace {

// The part of a box in which the entries before its cut have so many weighings.
void take_part(const Box& box, int count, Box& part) {
  part.plan = box.plan;
  part.importances = box.importances;
  part.split = {};
  part.entries.clear();
  part.cells.clear();
  const auto add = [&](int begin, int end, int total) {
    if (total > 0) {
      const auto first = static_cast<int>(part.entries.size());
      std::copy_if(box.entries.begin() + begin, box.entries.begin() + end,
                   std::back_inserter(part.entries),
                   [](const Box::Entry& entry) { return entry.most > 0; });
      part.cells.push_back({first, static_cast<int>(part.entries.size()), total});
    }
  };
  for (int c = 0; c < static_cast<int>(box.cells.size()); ++c) {
    const Box::Cell& cell = box.cells[c];
    if (c == box.split.cell) {
      add(cell.begin, box.split.cut, count);
      add(box.split.cut, cell.end, cell.total - count);
    } else {
      add(cell.begin, cell.end, cell.total);
    }
  }
}

// Moves the ends of each cell past the entries that can no longer be used. Returns false if a cell
// has no room for its total.
bool trim(Box& box) {
  for (Box::Cell& cell : box.cells) {
    int room = 0;
    for (int j = cell.begin; j < cell.end && room < cell.total; ++j) {
      room += box.entries[j].most;
    }
    if (room < cell.total) {
      return false;
    }
    while (box.entries[cell.begin].most == 0) {
      ++cell.begin;
    }
    while (box.entries[cell.end - 1].most == 0) {
      --cell.end;
    }
  }
  return true;
}

bool is_one_scheme(const Box& box) {
  return std::all_of(box.cells.begin(), box.cells.end(),
                     [](const Box::Cell& cell) { return cell.end - cell.begin == 1; });
}

}  // namespace

Box whole_box(const Space& space, const ColumnOrder& order, int plan, int weighings) {
  Box box;
  box.plan = plan;
  for (const int j : order.candidates()) {
    if (const int least = space.candidates[j].least; least > 0) {
      const auto place = static_cast<int>(box.entries.size());
      box.entries.push_back({j, least, 0});
      box.cells.push_back({place, place + 1, least});
      weighings -= least;
    }
  }
  if (weighings > 0) {
    const auto begin = static_cast<int>(box.entries.size());
    for (const int j : order.candidates()) {
      if (const int room = space.candidates[j].most - space.candidates[j].least; room > 0) {
        box.entries.push_back({j, room, 0});
      }
    }
    box.cells.push_back({begin, static_cast<int>(box.entries.size()), weighings});
  }
  const auto outputs = static_cast<double>(space.outputs.size());
  for (const Output& output : space.outputs) {
    box.importances.push_back(to_double(output.importance) /
                              (space.problem.loss == Loss::worst ? outputs : 1));
  }
  return box;
}

Explorer::Explorer(const Symmetry& symmetry, const ColumnOrder& order,
                   const std::vector<Weighting>& plans, Incumbent& incumbent)
    : space_(symmetry.merged),
      symmetry_(symmetry),
      order_(order),
      plans_(plans),
      incumbent_(incumbent),
      bounder_(space_),
      orthogonality_(space_),
      levels_(1),
      images_(space_.size()) {}

std::vector<Box> Explorer::explore(const Box& box, Branching branching,
                                   Clock::time_point deadline) {
  by_rows_ = branching == Branching::rows;
  deadline_ = deadline;
  steps_ = 0;
  late_ = false;
  enter(box);
  if (box.split.cell >= 0 || examine(levels_[0]) == Outcome::split) {
    branch(0);
  }
  return std::exchange(open_, {});
}

// Works out again what a level knows besides its box.
void Explorer::enter(const Box& box) {
  Level& top = levels_[0] = {box, 0, {}, Span(by_rows_ ? space_.parameters() : 0)};
  if (!by_rows_) {
    return;
  }
  std::vector<int> rows;
  for (auto cell = box.cells.begin(); cell + 1 != box.cells.end(); ++cell) {
    rows.push_back(box.entries[cell->begin].candidate);
    top.span.add(space_.candidates[rows.back()].coefficients);
  }
  // Most boxes have the same first row, and a large group takes long to go through.
  const int first = rows.empty() ? -1 : rows.front();
  const auto [known, is_new] = stabilisers_.try_emplace(first);
  for (auto g = symmetry_.group.begin(); is_new && g != symmetry_.group.end(); ++g) {
    if (first < 0 || (*g)[first] == first) {
      known->second.push_back(&*g);
    }
  }
  for (const Permutation* g : known->second) {
    if (std::all_of(rows.begin(), rows.end(), [&](int row) { return (*g)[row] == row; })) {
      top.group.push_back(g);
    }
  }
}

Explorer::Outcome Explorer::examine(Level& at) {
  Box& box = at.box;
  ++steps_;
  if (!orthogonality_.narrow(box) || !admit(at)) {
    return Outcome::refused;
  }
  ++nodes;
  const bool is_scheme = is_one_scheme(box);
  if (!bounder_.narrow(box, plans_[box.plan], incumbent_.cutoff(box.plan), steps_ == 1)) {
    return Outcome::closed;
  }
  if (is_scheme) {
    incumbent_.offer(box.plan, first_scheme(box));
    return Outcome::closed;
  }
  Choice choice;
  if (!admit(at) || (space_.problem.constraints.robust && !find_backup(box, choice))) {
    return Outcome::closed;
  }
  choice = choice.cell >= 0 ? choice : choose_row(box);
  if (choice.cell >= 0) {
    split_row(box, choice);
  } else {
    split_column(at);
  }
  return Outcome::split;
}

// Counts the stages that the box has passed, and applies the tests that a new stage makes possible.
bool Explorer::admit(Level& at) {
  Box& box = at.box;
  if (by_rows_) {
    return can_reach_rank(at) && trim(box);
  }
  if (!trim(box)) {
    return false;
  }
  int passed = order_.stages() + 1;
  for (auto cell = box.cells.begin(); cell != box.cells.end() && passed > at.passed; ++cell) {
    passed = std::min(passed, stage(box, *cell));
  }
  if (std::exchange(at.passed, passed) == passed) {
    return true;
  }
  // The decided columns must have full rank. Once there is a cutoff, the bound sees to that.
  const bool robust = space_.problem.constraints.robust;
  return order_.may_lead(box, passed) &&
         (!(robust || std::isinf(incumbent_.cutoff(box.plan))) ||
          space_.has_rank(first_scheme(box), robust, order_.undecided(passed)));
}

// Each direction that the chosen rows leave open takes a weighing, and a robust scheme takes one
// more. If no weighing is spare, none can go to a row that adds no direction.
bool Explorer::can_reach_rank(Level& at) const {
  const Box::Cell& rest = at.box.cells.back();
  const int missing = at.span.deficiency();
  if (rest.total == missing) {
    for (int j = rest.begin; j < rest.end; ++j) {
      Box::Entry& entry = at.box.entries[j];
      if (entry.most > 0) {
        entry.most = at.span.contains(space_.candidates[entry.candidate].coefficients) ? 0 : 1;
      }
    }
  }
  return rest.total >= missing + (space_.problem.constraints.robust ? 1 : 0);
}

// The relaxation knows nothing of robustness. If it depends on a cell of one weighing, then another
// cell must take a row that its present rows do not span, and the best such row is to be cut off.
// Returns false if there is none. The leverages only say where to look; the spans are exact.
bool Explorer::find_backup(const Box& box, Choice& choice) const {
  for (const Box::Cell& needed : box.cells) {
    if (needed.total > 1 || !(bounder_.leverage(needed) > 0.999)) {
      continue;
    }
    const auto for_others = [&](const auto& visit) {
      for (int c = 0; c < static_cast<int>(box.cells.size()); ++c) {
        for (int j = box.cells[c].begin; &box.cells[c] != &needed && j < box.cells[c].end; ++j) {
          if (box.entries[j].most > 0) {
            visit(c, j, space_.candidates[box.entries[j].candidate].coefficients);
          }
        }
      }
    };
    Span span(space_.parameters());
    for_others([&](int c, int j, const Row& row) {
      if (box.entries[j].count > 1e-3 || box.cells[c].end - box.cells[c].begin == 1) {
        span.add(row);
      }
    });
    if (span.deficiency() > 0) {
      for_others([&](int c, int j, const Row& row) {
        if (!span.contains(row)) {
          choice.consider(c, j, bounder_.promise(j));
        }
      });
      return choice.cell >= 0;
    }
  }
  return true;
}

// A search by columns cuts off a candidate only if the relaxation gains much from a fraction of it.
// That shows in a leverage which no whole weighing can have.
Explorer::Choice Explorer::choose_row(const Box& box) const {
  Choice choice;
  const int last = static_cast<int>(box.cells.size()) - 1;
  if (by_rows_) {
    for (const int j : orthogonality_.repairs(box)) {
      choice.consider(last, j, bounder_.promise(j));
    }
    if (choice.cell >= 0) {
      return choice;
    }
  }
  for (int c = by_rows_ ? last : 0; c <= last; ++c) {
    const auto [begin, end, total] = box.cells[c];
    for (int j = begin; j < end; ++j) {
      const Box::Entry& entry = box.entries[j];
      if (entry.most > 0 &&
          (by_rows_ || (end - begin > 1 && entry.count > 0 && bounder_.leverage(j) > 1.1))) {
        choice.consider(c, j, bounder_.promise(j));
      }
    }
  }
  return choice;
}

void Explorer::split_row(Box& box, const Choice& choice) {
  const auto [begin, end, total] = box.cells[choice.cell];
  const auto room = [&](int from, int to) { return bounder_.room(box, choice.cell, from, to); };
  const int others = room(begin, choice.entry) + room(choice.entry + 1, end);
  box.split = {choice.cell, begin + 1, std::max(total - others, 0),
               room(choice.entry, choice.entry + 1)};
  // The other entries stay in their order.
  const auto entries = box.entries.begin();
  std::rotate(entries + begin, entries + choice.entry, entries + choice.entry + 1);
}

// Of the cells that hold up the next stage, the one whose weighings matter most goes first. That
// often takes a tenth of the nodes that a choice by the fractions of the counts does.
void Explorer::split_column(Level& at) {
  Box& box = at.box;
  int chosen = -1;
  double best = 0;
  for (int c = 0; c < static_cast<int>(box.cells.size()); ++c) {
    if (stage(box, box.cells[c]) == at.passed) {
      const double promise = bounder_.promise(box.cells[c]);
      if (chosen < 0 || promise > best) {
        best = promise;
        chosen = c;
      }
    }
  }
  const Box::Cell& cell = box.cells[chosen];
  // If one candidate is left in every cell, the cut is at the end and the only part is that scheme.
  int cut = cell.begin + 1;
  while (cut < cell.end &&
         order_.shared(box.entries[cell.begin].candidate, box.entries[cut].candidate) > at.passed) {
    ++cut;
  }
  box.split = {chosen, cut, cell.total - bounder_.room(box, chosen, cut, cell.end),
               bounder_.room(box, chosen, cell.begin, cut)};
  // A part that the relaxation does not use now will start from its best candidate.
  for (const auto& [begin, end] : {std::pair(cell.begin, cut), std::pair(cut, cell.end)}) {
    if (begin < end) {
      box.entries[bounder_.best_entry(begin, end)].count += 1e-6;
    }
  }
}

// In a search by rows, gives a part its group and span. Some image of each scheme uses the chosen
// row at least as often as any image of that row, so those are limited to its count (orbital
// branching). Returns whether the part has limits that depend on that count.
bool Explorer::follow_row(const Level& whole, Level& part, int count) {
  const int row = whole.box.entries[whole.box.split.cut - 1].candidate;
  part.span = whole.span;
  // A row that takes all the weighings that were left is itself the last cell.
  if (part.box.cells.size() > whole.box.cells.size()) {
    part.span.add(space_.candidates[row].coefficients);
  }
  part.group.clear();
  bool any = false;
  for (const Permutation* g : whole.group) {
    const int image = (*g)[row];
    if (image == row || count == 0) {
      part.group.push_back(g);
    }
    if (image != row) {
      images_[image] = any = true;
    }
  }
  if (any) {
    const Box::Cell& rest = part.box.cells.back();
    for (int j = rest.begin; j < rest.end; ++j) {
      Box::Entry& entry = part.box.entries[j];
      entry.most = images_[entry.candidate] ? std::min(entry.most, count) : entry.most;
    }
    std::fill(images_.begin(), images_.end(), false);
  }
  return any || part.box.cells.back().total == part.span.deficiency();
}

// Goes through the parts from the relaxation's count outwards. The bound is convex in that count,
// so the bound of a part usually holds for all parts beyond it.
void Explorer::branch(std::size_t depth) {
  if (levels_.size() == depth + 1) {
    levels_.emplace_back();
  }
  const Box& box = levels_[depth].box;
  Level& part = levels_[depth + 1];
  const Box::Cell& cell = box.cells[box.split.cell];
  double centre = 0;
  for (int j = cell.begin; j < box.split.cut; ++j) {
    centre += box.entries[j].count;
  }
  // The parts that are still to do, on either side.
  struct Side {
    int least;
    int most;
    double bound;
  };
  const int middle =
      static_cast<int>(std::min<double>(std::max<double>(centre, box.split.least), box.split.most));
  Side below{box.split.least, middle, box.bound};
  Side above{std::max(middle + 1, box.split.least), box.split.most, box.bound};
  const auto is_open = [&](const Side& side) {
    return side.least <= side.most && side.bound <= incumbent_.cutoff(box.plan);
  };
  for (;;) {
    const bool can_fall = is_open(below);
    const bool can_rise = is_open(above);
    if (!can_fall && !can_rise) {
      return;
    }
    if (is_late(box)) {
      for (const Side& side : {below, above}) {
        if (is_open(side)) {
          Box& rest = open_.emplace_back(box);
          rest.bound = side.bound;
          rest.split = {box.split.cell, box.split.cut, side.least, side.most};
        }
      }
      return;
    }
    const bool falls = !can_rise || (can_fall && centre - below.most <= above.least - centre);
    const int count = falls ? below.most-- : above.least++;
    take_part(box, count, part.box);
    part.box.bound = falls ? below.bound : above.bound;
    part.passed = levels_[depth].passed;
    // A bound holds for other parts only if this one has no limits of its own.
    const bool is_special = (by_rows_ && follow_row(levels_[depth], part, count)) ||
                            space_.problem.constraints.orthogonal;
    const Outcome outcome = examine(part);
    if (outcome != Outcome::refused && !is_special && count > 0 && count < cell.total) {
      const double slope =
          bounder_.marginal(box.split.cell) - bounder_.marginal(box.split.cell + 1);
      below.bound = slope >= 0 ? std::max(below.bound, bounder_.bound()) : below.bound;
      above.bound = slope <= 0 ? std::max(above.bound, bounder_.bound()) : above.bound;
    }
    if (outcome == Outcome::split) {
      branch(depth + 1);
    }
  }
}

bool Explorer::is_late(const Box& box) {
  late_ = late_ ||
          (steps_ > 0 && (steps_ % 8 == 0 || box.entries.size() > 500) && Clock::now() > deadline_);
  return late_;
}

int Explorer::stage(const Box& box, const Box::Cell& cell) const {
  return order_.shared(box.entries[cell.begin].candidate, box.entries[cell.end - 1].candidate);
}

// The scheme in which each cell uses only its first candidate.
Counts Explorer::first_scheme(const Box& box) const {
  Counts counts(space_.size());
  for (const Box::Cell& cell : box.cells) {
    counts[box.entries[cell.begin].candidate] += cell.total;
  }
  return counts;
}

}  // namespace masscal::schemes
