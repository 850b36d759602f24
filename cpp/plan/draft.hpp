// A plan under change, with the variances that the surrogate gives it.
//
// Its energy is the weighted sum of its faults: the share of its room that each target is missed
// by, each weighing that no other checks, and the elements of XᵀX that should be 0.
#pragma once

#include <optional>
#include <vector>

#include "plan/problem.hpp"

namespace masscal::plan {

// It changes the weighing at `slot`, or adds one if there is no slot. Without an item, it removes
// it.
struct Change {
  int slot = -1;
  std::optional<Item> item;

  [[nodiscard]] bool is_none() const { return slot < 0 && !item; }
};

class Draft {
 public:
  explicit Draft(const Problem& problem);

  // False if the items do not determine the weights.
  bool assign(Items items);
  [[nodiscard]] const Items& items() const { return items_; }
  [[nodiscard]] double energy() const { return energy_; }

  // A move is a change that loses information and one that gains some. Several of the second kind
  // may be tried after one of the first.
  void give(const Change& change);
  // The energy after the move, or any figure above `ceiling` if it is above that.
  double take(const Change& change, double ceiling);
  // Makes the move that was tried last.
  void accept();

  // Raises the weight of each fault that the draft has, and lowers the others.
  void shift_weights(double rise, double fall);
  // Whether the calibration confirms the draft. The limits are then corrected by the difference
  // between the calibration and the surrogate.
  bool confirm();

 private:
  // One of the two terms of a move.
  struct Term {
    Change change;
    Loads loads;
    double information = 0.0;   // the change of it
    std::vector<double> image;  // the row times [M⁻¹ L, M⁻¹]
    double form = 0.0;          // aᵀ M⁻¹ a
    double factor = 0.0;
  };

  void prepare(Term& term, const Change& change) const;
  [[nodiscard]] double information_of(const Loads& loads, const Change& first,
                                      const Change& second) const;
  [[nodiscard]] double form_of(const Loads& loads) const;
  [[nodiscard]] double shortfall(std::size_t output, double variance) const;
  [[nodiscard]] bool is_unchecked(const Item& item, double form) const;
  [[nodiscard]] double skew_after_move();
  void count_faults();

  const Problem& problem_;
  std::size_t order_;
  std::size_t outputs_;
  std::size_t width_;
  bool has_lasting_errors_ = false;

  Items items_;
  std::vector<double> inverse_;    // [M⁻¹ L, M⁻¹]
  std::vector<double> variances_;  // for each output
  std::vector<double> forms_;      // for each item
  std::vector<double> normal_;     // XᵀX, if it is to be diagonal
  int updates_ = 0;

  std::vector<double> limits_;
  std::vector<double> scales_;   // 1 over the room
  std::vector<double> weights_;  // for each output, then for the checks, then for XᵀX
  int unchecked_ = 0;
  double skew_ = 0.0;
  double energy_ = 0.0;

  Term given_;
  Term taken_;
  double cross_ = 0.0;
};

}  // namespace masscal::plan
