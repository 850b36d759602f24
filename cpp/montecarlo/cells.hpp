// The cells of ControlSums::crossings, and how a block's trials are added to them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "masscal/summary.hpp"
#include "montecarlo/kernel.hpp"

namespace masscal::montecarlo {

// Where a cell starts, in scales from the centre. Cell control_cells / 2 starts at the centre.
double cell_start(std::size_t cell);

// The crossings of one output in one block.
class Crossings {
 public:
  Crossings(double centre, double scale);

  // Adds the first `count` trials of the model and of its linearisation.
  void add(const Slot& model, const Slot& linear, std::size_t count);
  // Appends the sums to `all`, and starts again from 0.
  void flush(std::vector<double>& all);

 private:
  struct Cell {
    double sum, squares, products;
  };
  // How many more paths cover this whole cell than the one before. A path of a strongly curved
  // model covers hundreds, and costs no more than a short one.
  struct Change {
    std::int32_t sum, squares, products;
  };

  void add_path(std::int64_t low, std::int64_t high, std::int32_t sign);

  double centre_;
  double inverse_scale_;
  std::vector<Cell> cells_;
  std::vector<Change> changes_;
};

}  // namespace masscal::montecarlo
