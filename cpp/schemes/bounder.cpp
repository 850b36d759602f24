#include "schemes/bounder.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "masscal/instruction_set.hpp"

namespace masscal::schemes {
namespace {

// Covers the roundings that Relaxation leaves: a sum of at most 1000 positive gains, each a sum of
// 25 positive terms, the importances and one power. Together they are below 3e-13.
constexpr double slack = 1e-11;

auto chosen_kernel() {
  switch (choose_instruction_set()) {
#ifdef MASSCAL_HAS_AVX512
    case InstructionSet::avx512:
      return avx512::relax;
#endif
#ifdef MASSCAL_HAS_AVX2
    case InstructionSet::avx2:
      return avx2::relax;
#endif
#ifdef MASSCAL_HAS_NEON
    case InstructionSet::neon:
      return neon::relax;
#endif
    default:
      return portable::relax;
  }
}

}  // namespace

Bounder::Bounder(const Space& space) : relax_(chosen_kernel()) {
  for (const Candidate& candidate : space.candidates) {
    coefficients_.insert(coefficients_.end(), candidate.coefficients.begin(),
                         candidate.coefficients.end());
  }
  for (const Output& output : space.outputs) {
    output_rows_.insert(output_rows_.end(), output.coefficients.begin(), output.coefficients.end());
  }
  const Loss loss = space.problem.loss;
  relaxation_.kind = loss == Loss::determinant ? Relaxation::Kind::determinant
                     : loss == Loss::worst     ? Relaxation::Kind::worst
                                               : Relaxation::Kind::sum;
  relaxation_.parameters = space.parameters();
  relaxation_.outputs = static_cast<int>(space.outputs.size());
}

void Bounder::load(const Box& box, const Weighting& weighting) {
  const std::size_t p = relaxation_.parameters;
  const std::size_t columns = box.entries.size();
  const std::size_t stride = (columns + relaxation_lanes - 1) / relaxation_lanes * relaxation_lanes;
  memory_.resize(std::max(memory_.size(), (2 * p + 9) * stride));
  double* const roots = memory_.data();
  double* const most = roots + stride;
  double* const counts = most + stride;
  double* const rows = counts + stride;
  std::fill(roots, rows + p * stride, 0.0);
  for (std::size_t j = 0; j < columns; ++j) {
    const Box::Entry& entry = box.entries[j];
    roots[j] = std::sqrt(weighting.precisions[entry.candidate]);
    most[j] = entry.most;
    counts[j] = std::clamp(entry.count, 0.0, most[j]);
    for (std::size_t a = 0; a < p; ++a) {
      rows[a * stride + j] = roots[j] * coefficients_[entry.candidate * p + a];
    }
  }
  // The parent's counts are scaled to the total of each cell; what does not fit goes anywhere.
  limits_.clear();
  for (const Box::Cell& cell : box.cells) {
    limits_.insert(limits_.end(), {cell.begin, cell.end});
    double placed = 0;
    for (int j = cell.begin; j < cell.end; ++j) {
      placed += counts[j];
    }
    const double scale = placed > 1e-9 ? cell.total / placed : 0;
    double missing = cell.total;
    for (int j = cell.begin; j < cell.end; ++j) {
      counts[j] = std::min(most[j], counts[j] * scale);
      missing -= counts[j];
    }
    for (int j = cell.begin; j < cell.end && missing > 1e-9; ++j) {
      const double added = std::min(missing, most[j] - counts[j]);
      counts[j] += added;
      missing -= added;
    }
  }
  relaxation_.cells = static_cast<int>(box.cells.size());
  relaxation_.limits = limits_.data();
  relaxation_.output_rows = output_rows_.data();
  relaxation_.columns = static_cast<int>(columns);
  relaxation_.stride = static_cast<int>(stride);
  relaxation_.rows = rows;
  relaxation_.roots = roots;
  relaxation_.most = most;
  relaxation_.counts = counts;
  relaxation_.gains = rows + p * stride;
  relaxation_.leverages = relaxation_.gains + stride;
  relaxation_.scratch = relaxation_.leverages + stride;
}

// The greatest Σ count gain of a cell: its weighings go to the greatest gains.
double Bounder::fill(const Box& box, const Box::Cell& cell) {
  const double* const gains = relaxation_.gains;
  const int best = best_entry(cell.begin, cell.end);
  double& marginal = marginals_.emplace_back(gains[best]);
  if (box.entries[best].most >= cell.total) {
    return cell.total * marginal;
  }
  order_.resize(cell.end - cell.begin);
  std::iota(order_.begin(), order_.end(), cell.begin);
  double sum = 0;
  auto next = order_.begin();
  for (int left = cell.total; left > 0; ++next) {
    std::iter_swap(next, std::max_element(next, order_.end(),
                                          [&](int a, int b) { return gains[a] < gains[b]; }));
    const int taken = std::min(left, box.entries[*next].most);
    marginal = gains[*next];
    sum += taken * marginal;
    left -= taken;
  }
  return sum;
}

bool Bounder::narrow(Box& box, const Weighting& weighting, double cutoff, bool thorough) {
  load(box, weighting);
  importances_ = box.importances;
  relaxation_.importances = importances_.data();
  relaxation_.cutoff = cutoff;
  relaxation_.thorough = thorough;
  relaxation_.steps = thorough ? std::clamp(2'000'000 / relaxation_.stride, 60, 600) : 100;
  relax_(relaxation_);

  double* const gains = relaxation_.gains;
  marginals_.clear();
  bound_ = 0;
  spare_ = std::numeric_limits<double>::infinity();
  // A relaxation that has overflowed proves nothing, and nothing of it is kept.
  if (!std::isfinite(std::accumulate(gains, gains + relaxation_.columns, relaxation_.strength))) {
    std::fill_n(gains, relaxation_.columns, 0.0);
    marginals_.resize(box.cells.size());
    return true;
  }
  double total = 0;
  for (const Box::Cell& cell : box.cells) {
    total += fill(box, cell);
  }
  total *= 1 + slack;
  bound_ = total > 0 ? relaxation_.strength / total : 0;
  box.bound = std::max(box.bound, bound_);
  if (box.bound > cutoff) {
    return false;
  }
  box.importances.swap(importances_);
  // Each weighing that goes to a lesser gain takes the difference from the total.
  spare_ = total * (1 + slack) - relaxation_.strength / cutoff;
  for (std::size_t c = 0; c < box.cells.size(); ++c) {
    for (int j = box.cells[c].begin; j < box.cells[c].end; ++j) {
      Box::Entry& entry = box.entries[j];
      entry.most = affordable(marginals_[c] - gains[j], entry.most);
      entry.count =
          entry.most > 0 && std::isfinite(relaxation_.counts[j]) ? relaxation_.counts[j] : 0;
    }
  }
  return true;
}

int Bounder::affordable(double cost, int most) const {
  return cost > 0 && cost * most > spare_ ? static_cast<int>(spare_ / cost) : most;
}

// The loss has the curvature leverage × gain along a candidate.
double Bounder::promise(const Box::Cell& cell) const {
  double sum = 0;
  for (int j = cell.begin; j < cell.end; ++j) {
    sum += relaxation_.counts[j] * relaxation_.leverages[j] * relaxation_.gains[j];
  }
  return sum / cell.total;
}

// Splitting where the curvature is high takes a sixth of the nodes that splitting on the largest
// count does, so the count has only a faint say.
double Bounder::promise(int entry) const {
  double use = std::max(relaxation_.counts[entry], 1e-3);
  for (int halving = 0; halving < 4; ++halving) {
    use = std::sqrt(use);
  }
  return relaxation_.leverages[entry] * relaxation_.gains[entry] * use;
}

double Bounder::leverage(const Box::Cell& cell) const {
  return std::inner_product(relaxation_.counts + cell.begin, relaxation_.counts + cell.end,
                            relaxation_.leverages + cell.begin, 0.0);
}

int Bounder::room(const Box& box, std::size_t cell, int begin, int end) const {
  int sum = 0;
  double best = 0;
  for (int j = begin; j < end; ++j) {
    sum += box.entries[j].most;
    best = std::max(best, box.entries[j].most > 0 ? relaxation_.gains[j] : 0);
  }
  return affordable(marginals_[cell] - best, std::min(sum, box.cells[cell].total));
}

int Bounder::best_entry(int begin, int end) const {
  const double* const gains = relaxation_.gains;
  return static_cast<int>(std::max_element(gains + begin, gains + end) - gains);
}

}  // namespace masscal::schemes
