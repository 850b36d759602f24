// First-order propagation (JCGM 102, 6.2) from the inputs of a graph to some of its nodes.
//
// The covariance of n rows is never formed. An input that only one block of rows depends on goes
// into that block; one that several share, or that is correlated, becomes a column of a factor.
// That is the form U = B + F Fᵀ that least_squares() takes, and its cost is linear in n.
#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "masscal/least_squares.hpp"
#include "masscal/weighing_model.hpp"

namespace masscal {

// Of the first rows of `rows`, which `block_sizes` divides into blocks. Columns of F follow the
// order of the inputs, and then that of the correlated groups.
//
// Each column of F costs as much as an unknown. So if more than 500 of them act only on small sets
// of the first `joinable` rows, those become local errors. Refuses an F that is still too large.
Covariance covariance_of(const Graph& graph, const Linearisation& rows,
                         const std::vector<Index>& block_sizes, Index joinable = 0);

// As covariance_of(), from the chosen inputs only and without their correlations. Each must belong
// to one block.
Covariance covariance_from(const std::vector<bool>& chosen, const Graph& graph,
                           const Linearisation& rows, const std::vector<Index>& block_sizes);

// G U Gᵀ, symmetric to the bit.
Matrix propagate(const Matrix& gain, const Covariance& covariance);

// The derivative of Σ coefficients[i] × row i by each input.
Vector sensitivities(const Graph& graph, const Linearisation& rows, const Vector& coefficients);

struct Budget {
  double variance = 0.0;
  // In the order of each source's first input; correlations within a source are included.
  std::vector<std::pair<std::string, double>> variance_by_source;
  double variance_between_sources = 0.0;  // from their correlations; it may be negative
  double random_variance = 0.0;           // from the balance's random errors
  // By Welch and Satterthwaite (GUM G.4), with one term for each pool of variance.
  double dof = 0.0;
  double random_dof = 0.0;
};

// A model's uncertainties as they stand, packed for the budgets of many results.
class InputUncertainties {
 public:
  InputUncertainties() = default;
  explicit InputUncertainties(const WeighingModel& model);

  // Of a result with these sensitivities: its budget, and its covariance with each input.
  [[nodiscard]] Budget budget(const Vector& sensitivities) const;
  [[nodiscard]] Vector covariances(const Vector& sensitivities) const;

 private:
  struct Entry {
    double u = 0.0;
    std::int32_t source = 0;
    std::int32_t group = -1;
  };

  void add_degrees_of_freedom(const Vector& sensitivities, Budget& budget) const;

  std::vector<Entry> entries_;
  std::vector<std::string> sources_;
  std::vector<bool> is_random_;
  std::vector<CorrelatedGroup> groups_;
  std::vector<VariancePool> pools_;
};

}  // namespace masscal
