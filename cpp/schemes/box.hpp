// A part of the search: the candidates are divided into cells, and each cell has a fixed number of
// weighings to share among its candidates.
#pragma once

#include <vector>

namespace masscal::schemes {

// How a tree divides its boxes; see Explorer. A box belongs to one tree, because each uses the
// symmetry in its own way.
enum class Branching { rows, columns };

struct Box {
  struct Entry {
    int candidate;
    int most;      // 0 for one that has been ruled out
    double count;  // where the relaxation starts
  };
  // The entries from `begin` up to `end`, in the order of ColumnOrder. An entry that is left
  // between two cells is not used.
  struct Cell {
    int begin;
    int end;
    int total;  // at least 1
  };
  // One more limit: the entries of that cell before `cut` get from `least` to `most` weighings.
  struct Split {
    int cell = -1;  // none
    int cut = 0;
    int least = 0;
    int most = 0;
  };

  int plan = 0;
  double bound = 0;  // proved, in the units of Incumbent
  // A candidate without an entry is not used. The required weighings of a candidate are a cell of
  // their own, so a candidate may have two entries.
  std::vector<Entry> entries;
  std::vector<Cell> cells;
  Split split;
  std::vector<double> importances;  // of the outputs; see Relaxation
};

}  // namespace masscal::schemes
