// A checked problem in the form that the searches use: candidates with limits on their counts.
//
// The parameters are the unknown weights. Under a restraint they are all weights but the first
// reference, whose error is minus the sum of the other references' errors.
#pragma once

#include <string>
#include <vector>

#include "masscal/schemes.hpp"
#include "schemes/big_integer.hpp"
#include "schemes/comparisons.hpp"
#include "schemes/span.hpp"

namespace masscal::schemes {

constexpr int most_weighings = 1000;

// How often a scheme holds each candidate.
using Counts = std::vector<int>;

struct Candidate {
  Row row;           // over the weights
  Row coefficients;  // over the parameters
  double load_g = 0;
  int least = 0;
  int most = most_weighings;
};

// A weight whose variance enters the loss.
struct Output {
  int weight = 0;
  Row coefficients;
  Ratio importance;  // the factor of its variance
};

struct Space {
  // With every comparison that fits the pan and a balance; a forbidden one has `most` 0.
  explicit Space(const Problem& request);
  // With these rows alone, each exactly once.
  Space(const Problem& request, const Rows& rows);

  [[nodiscard]] int parameters() const { return static_cast<int>(parameter_weights.size()); }
  [[nodiscard]] int size() const { return static_cast<int>(candidates.size()); }
  [[nodiscard]] bool is_reference(int weight) const;
  // The position of an oriented row among all comparisons, or -1.
  [[nodiscard]] int find(const Row& row) const;
  [[nodiscard]] Counts counts(int Candidate::* limit) const;
  [[nodiscard]] Rows allowed_rows() const;
  [[nodiscard]] Rows rows(const Counts& counts) const;

  // Throws rank_deficient if the allowed candidates, called `subject`, leave weights undetermined.
  void check_determined(const std::string& subject) const;
  // Why no scheme can have so many weighings, as far as counting shows it; else empty.
  [[nodiscard]] std::string obstacle(int weighings) const;
  // Whether a scheme has full rank and is orthogonal and robust where it must be.
  [[nodiscard]] bool is_valid(const Counts& counts) const;
  // Whether it determines every direction that is not `given`.
  [[nodiscard]] bool has_rank(const Counts& counts, bool after_any_loss, Span given) const;

  Problem problem;
  WeightSet weights;
  std::vector<int> parameter_weights;
  std::vector<Output> outputs;  // the parameters in order, then any weight that follows from them
  std::vector<Candidate> candidates;

 private:
  void choose_parameters();
  void add_candidate(const Row& row);
  void apply_constraints();
  [[nodiscard]] bool is_orthogonal(const Counts& counts) const;
};

}  // namespace masscal::schemes
