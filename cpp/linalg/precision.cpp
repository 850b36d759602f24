// P, the precision matrix of the residuals.
#include <algorithm>

#include "linalg/factorisation.hpp"

namespace masscal::linalg {
namespace {

// A diagonal element of P is first found as a difference. If less than this share of it is left,
// its column is found again without one.
constexpr double delicate_share = 1e-4;

// The share that rounding alone can leave to an observation that no other checks.
double noise_share(double inflation) { return std::min(1e-26 * inflation, 1e-9); }

}  // namespace

Matrix Factorisation::precision_product(const Matrix& operand) const {
  Rows body(rotated_.size(), operand.cols());
  body.map().topRows(observations()) = operand;
  reduce(body);
  reflect(Rows(free_count(), operand.cols()), body, Direction::forward);
  return expand_residuals(std::move(body)).body.map().topRows(observations());
}

std::vector<double> Factorisation::precision_blocks() const {
  // P = Tᵀ T − W Wᵀ, where W is the orthonormal basis of the design, expanded.
  const Index free = free_count();
  Rows basis(rotated_.size(), free);
  reflect(Rows::identity(free, free), basis, Direction::backward_from_identity);
  basis = expand(std::move(basis), Rows(elimination_.count(), free)).body;

  std::vector<double> blocks;
  std::vector<Index> delicate;
  std::vector<Index> offsets;  // where the block of each delicate observation starts
  const std::vector<Index>& used = elimination_.rows;
  for (Index start = 0; start < observations();) {
    const BlockFactor* const block = whitening.block_of(start);
    const Index size = block == nullptr ? 1 : block->size();
    const auto offset = static_cast<Index>(blocks.size());
    const auto next_used = std::lower_bound(used.begin(), used.end(), start);
    const bool restrains = next_used != used.end() && *next_used < start + size;
    const auto mark = [&](Index i, double total, double left) {
      if (restrains || left < delicate_share * total) {
        delicate.push_back(start + i);
        offsets.push_back(offset);
      }
    };
    if (block == nullptr) {
      const bool exact = std::binary_search(whitening.exact.begin(), whitening.exact.end(), start);
      const double weight = exact ? 0.0 : 1.0 / whitening.divisors[start];
      double explained = 0.0;
      for (Index j = 0; j < free; ++j) {
        explained += basis[start][j] * basis[start][j];
      }
      blocks.push_back(weight * weight - explained);
      mark(0, weight * weight, blocks.back());
    } else {
      const Rows transform = Rows::identity(size, size);
      block->apply(kernel_, transform.view());
      transform.map().bottomRows(size - block->rank).setZero();
      const Matrix total = cross_product(kernel_, transform);
      const Rows terms = Rows::copy_of(basis.map().middleRows(start, size).transpose());
      const Matrix left = total - cross_product(kernel_, terms);
      blocks.insert(blocks.end(), left.data(), left.data() + left.size());
      for (Index i = 0; i < size; ++i) {
        mark(i, total(i, i), left(i, i));
      }
    }
    start += size;
  }
  refine_precision(delicate, offsets, blocks);
  return blocks;
}

void Factorisation::refine_precision(const std::vector<Index>& delicate,
                                     const std::vector<Index>& offsets,
                                     std::vector<double>& blocks) const {
  // Sets the row and the column of delicate[which] in its block.
  const auto set = [&](Index which, const auto& element) {
    const Index index = delicate[which];
    const BlockFactor* const block = whitening.block_of(index);
    const Index start = block == nullptr ? index : block->start;
    const Index size = block == nullptr ? 1 : block->size();
    Eigen::Map<Matrix> target(blocks.data() + offsets[which], size, size);
    for (Index i = 0; i < size; ++i) {
      target(i, index - start) = target(index - start, i) = element(start + i);
    }
  };
  constexpr Index batch = 48;
  const auto total = static_cast<Index>(delicate.size());
  std::vector<Index> unchecked;
  for (Index first = 0; first < total; first += batch) {
    const Index count = std::min(batch, total - first);
    Rows body(rotated_.size(), count);
    for (Index k = 0; k < count; ++k) {
      body[delicate[first + k]][k] = 1.0;
    }
    reduce(body);
    const Vector whole = body.column_squares();
    reflect(Rows(free_count(), count), body, Direction::forward);
    const Vector left = body.column_squares();
    body = expand_residuals(std::move(body)).body;
    for (Index k = 0; k < count; ++k) {
      set(first + k,
          [&](Index row) { return row == delicate[first + k] ? left(k) : body[row][k]; });
      if (left(k) <= noise_share(inflation_) * whole(k)) {
        unchecked.push_back(first + k);
      }
    }
  }
  for (const Index which : unchecked) {
    set(which, [](Index) { return 0.0; });
  }
}

}  // namespace masscal::linalg
