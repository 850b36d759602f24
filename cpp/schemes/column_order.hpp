// The order in which the search decides a scheme X: one column after another, for all rows at once.
//
// A stage asks one question of every row: what is its entry in a column, or only whether that entry
// is zero. The first sign of a row is taken as plus. A box has passed a stage when the candidates
// of each of its cells agree up to there. The products of the decided columns in XᵀX are then whole
// numbers, and the relaxation can no longer hide their cost by mixing rows. A search row by row
// pays that cost only near its leaves.
#pragma once

#include <cstdint>
#include <vector>

#include "schemes/box.hpp"
#include "schemes/span.hpp"
#include "schemes/symmetry.hpp"

namespace masscal::schemes {

class ColumnOrder {
 public:
  // The order depends on nothing but the problem, so every process of a search has the same one.
  explicit ColumnOrder(const Symmetry& symmetry);

  // After the last stage, candidates can differ only in their variance.
  [[nodiscard]] int stages() const { return static_cast<int>(stages_.size()); }
  // With one weight on each pan, a column says little about a row, and only a search by rows is
  // made. may_lead then refuses nothing.
  [[nodiscard]] bool is_useful() const { return useful_; }
  // The candidates, sorted by their answers.
  [[nodiscard]] const std::vector<int>& candidates() const { return sorted_; }
  // The number of stages in which two candidates agree; one more than all if they are the same.
  [[nodiscard]] int shared(int first, int second) const;
  // The directions of the parameters whose columns are not decided after so many stages.
  [[nodiscard]] Span undecided(int passed) const;

  // Schemes are ranked by one sum for each stage in turn. This is false if an exchange of equal
  // weights raises the rank of every scheme in a box that has passed so many stages. Of the images
  // of a scheme, one with the highest rank is never refused (orderly generation).
  [[nodiscard]] bool may_lead(const Box& box, int passed) const;

 private:
  struct Stage {
    int weight;  // the first reference also stands for all others that are known exactly
    bool signs;
  };
  struct Exchange {
    const Permutation* images;
    int shared;  // the stages in which it acts as the one before it in the list does
  };

  void choose_stages();
  void answer(const Candidate& candidate);
  void list_exchanges(const Symmetry& symmetry);

  const Space& space_;
  std::vector<Stage> stages_;
  std::vector<std::uint8_t> answers_;  // candidates × stages
  std::vector<std::int64_t> marks_;    // the same: what one weighing adds to the stage's sum
  std::vector<int> sorted_;
  bool useful_ = false;
  // For each number of stages, the exchanges that keep the decided columns among themselves.
  std::vector<std::vector<Exchange>> exchanges_;
};

}  // namespace masscal::schemes
