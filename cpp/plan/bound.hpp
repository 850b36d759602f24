// Proofs that no plan needs less work.
//
// Duality. For any vector h and positive definite M,  lᵀ M⁻¹ l ≥ 2 lᵀh − hᵀ M h.  Take one hᵢ and
// one λᵢ ≥ 0 for each target, whose limit is Tᵢ. A plan that meets them all must then have
//
//     Σ w g(a) ≥ V²/T − H,    g(a) = Σ λᵢ (aᵀhᵢ)²,   V = Σ λᵢ lᵢᵀhᵢ,   T = Σ λᵢ Tᵢ,   H = Σ λᵢ hᵢᵀ
//     M₀ hᵢ,
//
// where the first sum is over its weighings. So its work is at least the right side, divided by the
// largest w g(a) for a unit of work among all allowed weighings. This holds for any h and λ, so no
// iteration needs to converge. Good ones come from the best plan with fractions of weighings. Only
// the last evaluation matters for the proof, and it allows for its rounding errors.
//
// Counting. If k directions among the heaviest weights are undetermined, k weighings must hold such
// weights, and one more if each is to be checked. Each weight also needs enough weighings of its
// own, and a weighing holds only so many weights. These bounds need no list of the comparisons.
//
// A bound is for the stated targets, so it also holds for those that are rounded down.
#pragma once

#include <optional>

#include "plan/annealing.hpp"

namespace masscal::plan {

// No plan has less of this measure. The bound is weaker if the work is stopped.
double lower_bound(const Problem& problem, Measure measure, const Proceed& proceed);

// The plan with fractions of weighings, by multiplicative steps in the fractions and in λ.
class Relaxation {
 public:
  struct Column {
    Item item;
    double efficiency = 0.0;  // information for a unit of work
    double work = 1.0;        // that the fractional plan spends on it
    double gain = 0.0;        // w g(a) for a unit of work
  };

  explicit Relaxation(const Problem& problem);

  // Finds h for the present fractions and for weighings that are `fixed`, and the gain of each
  // column. Returns V²/T − H less what the fixed weighings give, or nothing if M is singular.
  std::optional<double> evaluate(const Items& fixed, std::vector<Column>& columns);
  // Improves the fractions and λ, after evaluate().
  void step(std::vector<Column>& columns);
  // Whether no variance of the last evaluation was above its limit.
  [[nodiscard]] bool meets_limits() const;
  // g(a), rounded up, for the last evaluation.
  [[nodiscard]] double gain_of(const Loads& loads) const;

 private:
  const Problem* problem_;
  std::vector<double> limits_;
  std::vector<double> multipliers_;
  std::vector<double> variances_;
  std::vector<double> directions_;  // √λᵢ hᵢ, weights × targets
};

// Branch and bound over a complete pool, for the first goal.
struct Proof {
  std::optional<Items> better;
  std::optional<double> lower_bound;  // if the search was completed
};
// `best` is the work of the best plan so far, and may be infinite.
Proof search_all_plans(const Problem& problem, double best, const Proceed& proceed);

}  // namespace masscal::plan
