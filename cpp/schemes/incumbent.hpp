// The best scheme so far, which all threads of a search share.
#pragma once

#include <atomic>
#include <mutex>
#include <vector>

#include "schemes/box.hpp"
#include "schemes/exact_loss.hpp"
#include "schemes/symmetry.hpp"

namespace masscal::schemes {

// A search may cover several numbers of weighings; each is a plan, with its own Weighting. Bounds
// are in the units of a plan: the root of the loss of degree Weighting::degree, over its variance.
class Incumbent {
 public:
  struct Best {
    int plan = -1;  // none yet
    Counts counts;
    Ratio loss;
  };

  Incumbent(const Symmetry& symmetry, const std::vector<Weighting>& plans)
      : symmetry_(symmetry), plans_(plans) {}

  // Keeps a valid scheme that has a smaller loss, or the same and comes first in a fixed order.
  void offer(int plan, const Counts& counts);
  // Never below the best loss; infinite while there is no scheme.
  [[nodiscard]] double cutoff(int plan) const {
    return root_.load(std::memory_order_relaxed) / plans_[plan].variance * (1 + 1e-12);
  }
  // The bound of a box and the cutoff as roots of the loss, which all plans share.
  [[nodiscard]] double height(const Box& box) const {
    return box.bound * plans_[box.plan].variance;
  }
  [[nodiscard]] double best_height() const { return cutoff(0) * plans_[0].variance; }
  // Not while threads offer schemes.
  [[nodiscard]] const Best& best() const { return best_; }

 private:
  const Symmetry& symmetry_;
  const std::vector<Weighting>& plans_;
  std::mutex lock_;
  Best best_;
  std::atomic<double> root_{std::numeric_limits<double>::infinity()};
};

}  // namespace masscal::schemes
