// A model linearised at its inputs' values, with the inputs drawn as Monte Carlo draws them. Its
// moments and its distribution are known without sampling. The validation uses it to tell what t
// inputs do to a result from what the model's curvature does, and an accelerated run uses it as a
// control variate.
//
// An output that has no finite value or derivative there is taken as the constant 0. So is one with
// an input of under half a degree of freedom, whose tails no table can hold.
#pragma once

#include <vector>

#include "masscal/graph.hpp"
#include "masscal/law.hpp"
#include "masscal/matrix.hpp"

namespace masscal {

struct TrialMap;

class LinearModel {
 public:
  explicit LinearModel(const Model& model);
  // The outputs are the results of `map`, whose slopes are found by central differences.
  LinearModel(const Model& model, const TrialMap& map);

  [[nodiscard]] const Vector& estimate() const noexcept { return estimate_; }
  // The first-order uncertainty, in which a t input counts with its scale.
  [[nodiscard]] double u(Index output) const;
  // Whether u is positive and finite. Only such an output has a law.
  [[nodiscard]] bool varies(Index output) const;
  // The fewest degrees of freedom among the t distributions that an output depends on. With 2 or
  // fewer it has no variance, and with 4 or fewer its variance cannot be sampled reliably.
  [[nodiscard]] double least_dof(Index output) const;

  // The covariance as the inputs are drawn, or else the first-order one. A t input that has no
  // variance counts with its scale in both.
  [[nodiscard]] Matrix covariance(bool as_drawn = true) const;

  // The distribution of an output less its estimate. Without `shapes`, every input that is not t is
  // taken as normal. Correlated inputs that draw different χ² have no product of characteristic
  // functions. Each is then given half of their covariance, and the law's error() grows to match.
  [[nodiscard]] Law law(Index output, bool shapes = true) const;

 private:
  void share_variances();

  std::vector<LawTerm> inputs_;  // without effects
  std::vector<InputId> leaders_;
  std::vector<double> dofs_;  // infinite for an input that is not drawn as t
  std::vector<CorrelatedGroup> groups_;
  Vector estimate_;
  Matrix effects_;  // outputs × inputs: the derivative times u
  Matrix shares_;   // each input's share of an output's first-order variance
  Vector variances_;
  Vector doubts_;
};

// Whether the uncertainty of any input has finite degrees of freedom.
bool has_finite_dof(const Graph& graph);

}  // namespace masscal
