// Bounds a box by its relaxation, and narrows it to the schemes that the bound leaves possible.
#pragma once

#include <vector>

#include "schemes/box.hpp"
#include "schemes/relaxation.hpp"
#include "schemes/weighting.hpp"

namespace masscal::schemes {

class Bounder {
 public:
  explicit Bounder(const Space& space);

  // Each cell of the box must have room for its total. Returns false if every scheme of the box has
  // a loss above the cutoff. Otherwise raises its bound, lowers its greatest counts and leaves the
  // relaxation's counts in it.
  bool narrow(Box& box, const Weighting& weighting, double cutoff, bool thorough);

  // The rest is about the box that was narrowed last.

  // What its own relaxation proves, which may be less than the box has inherited.
  [[nodiscard]] double bound() const { return bound_; }
  // The gain at which the last weighing of a cell is placed. That bound still holds when weighings
  // are moved to a cell whose marginal gain is no greater.
  [[nodiscard]] double marginal(std::size_t cell) const { return marginals_[cell]; }
  // How much one weighing of that cell disturbs the relaxation.
  [[nodiscard]] double promise(const Box::Cell& cell) const;
  // The same for one entry.
  [[nodiscard]] double promise(int entry) const;
  // In a whole scheme, no weighing has a leverage above 1.
  [[nodiscard]] double leverage(int entry) const { return relaxation_.leverages[entry]; }
  // That of all the weighings of a cell together.
  [[nodiscard]] double leverage(const Box::Cell& cell) const;
  // The most weighings that some entries of a cell can have together.
  [[nodiscard]] int room(const Box& box, std::size_t cell, int begin, int end) const;
  [[nodiscard]] int best_entry(int begin, int end) const;

 private:
  void load(const Box& box, const Weighting& weighting);
  double fill(const Box& box, const Box::Cell& cell);
  [[nodiscard]] int affordable(double cost, int most) const;

  void (*relax_)(Relaxation&);
  Relaxation relaxation_{};
  std::vector<double> coefficients_;  // candidates × parameters
  std::vector<double> output_rows_;
  std::vector<double> importances_;
  std::vector<double> memory_;
  std::vector<int> limits_;
  std::vector<int> order_;
  std::vector<double> marginals_;
  double bound_ = 0;
  double spare_ = 0;  // how far Σ count gain may fall before the bound passes the cutoff
};

}  // namespace masscal::schemes
