// What is kept of Monte Carlo trials: moments and histograms, in memory that does not grow with
// their number.
//
// Trials come in blocks of 4096. The moments of blocks are merged up one binary tree over the block
// numbers, and histograms hold integers, so a summary does not depend on how its trials were split
// between threads, machines or sittings.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <vector>

#include "masscal/matrix.hpp"

namespace masscal {

constexpr std::uint64_t block_trials = 4096;

constexpr std::size_t control_cells = 896;

// What an accelerated run also keeps of the linearised model L; see acceleration.hpp.
struct ControlSums {
  std::vector<double> mean;      // of L
  std::vector<double> products;  // of L
  std::vector<double> scatter;   // as in Moments, of the covariance of y less that of L
  std::vector<double> squares;   // for each output, Σ (d − d̄)² with d = y − L
  // Empty for moments only. Each output has `control_cells` cells on the scale of its histogram, 64
  // to each doubling of 1 + |v|. The path from y to L in a trial covers a share s of a cell, which
  // is negative if L is the lower. Each cell has Σ s, Σ s² and Σ s × (the s of the next cell).
  std::vector<double> crossings;
};

// The moments of a run of trials. Matrices hold their lower triangle, row by row.
struct Moments {
  std::uint64_t trials = 0;
  std::vector<double> mean;
  // Σ (yᵢ − ȳᵢ)(yⱼ − ȳⱼ).
  std::vector<double> products;
  // Each block has eight batches. This is Σ (batch's size) × (its covariance − that of all)², from
  // which the standard error of the covariance follows.
  std::vector<double> scatter;
  ControlSums control;  // empty for a plain run
};

// One histogram for each output y. With v = (y − centre)/scale, there are 256 bins to each doubling
// of 1 + |v|, so they are about 0.01 standard deviations wide where a coverage interval ends and
// still reach the tails of a Cauchy distribution. The outermost bins are open.
struct Histograms {
  std::vector<double> centres;
  std::vector<double> scales;
  std::vector<double> least;
  std::vector<double> most;
  // A row for each output, which starts at bin `first_bin`. Bin 0 starts at the centre.
  std::vector<std::uint64_t> counts;
  std::int64_t first_bin = 0;

  [[nodiscard]] std::size_t bins() const noexcept {
    return centres.empty() ? 0 : counts.size() / centres.size();
  }
  // Adds the counts of histograms that have the same centres and scales, or becomes them if empty.
  void add(const Histograms& other);
};

// Trials `first` to `last` − 1 of a simulation.
struct Summary {
  std::uint64_t first = 0;
  std::uint64_t last = 0;
  // The largest complete subtrees, by their first block, and a block that is not full. A summary
  // that starts inside a block has the moments of that block from its beginning.
  std::map<std::uint64_t, Moments> subtrees;
  Histograms histograms;  // empty for moments only

  // Adds a subtree and merges it upward as far as its siblings are there.
  void insert(std::uint64_t block, Moments moments);
  // Adds the trials that follow this summary's.
  void append(const Summary& later);
};

struct Statistics {
  Vector mean;
  Matrix covariance;
  Matrix covariance_error;  // the standard error of each element
  Vector mean_error;
};

// The summary must start at trial 0 and hold two trials or more.
Moments merged(const Summary& summary);
Statistics statistics(const Moments& all);
Statistics statistics(const Summary& summary);
// The standard error of an element of the covariance, from its scatter between batches.
double covariance_error(double scatter, std::uint64_t trials);

struct Interval {
  double low = 0.0;
  double high = 0.0;
  double below = 0.0;  // the share of the trials that lie under `low`
  // The standard errors of the ends. A shortest interval of plain trials has none here.
  double low_error = 0.0;
  double high_error = 0.0;
};

// About a hundred bins of nearly equal width, which hold the central 99.9 % of the trials or more.
struct CoarseHistogram {
  std::vector<double> edges;
  std::vector<std::int64_t> counts;
  std::int64_t below = 0;
  std::int64_t above = 0;
};

// The distribution of one output, taken as uniform within each bin of its histogram.
class EmpiricalDistribution {
 public:
  EmpiricalDistribution(const Histograms& histograms, std::size_t output);

  [[nodiscard]] double quantile(double probability) const;
  // The standard error that the finite number of trials leaves in that quantile.
  [[nodiscard]] double quantile_error(double probability) const;
  // The coverage intervals of JCGM 101, clause 7.7.
  [[nodiscard]] Interval symmetric_interval(double coverage) const;
  [[nodiscard]] Interval shortest_interval(double coverage) const;
  // The same with its standard errors. `two_thirds_power` is the caller's, because its last bit
  // differs from library to library.
  [[nodiscard]] Interval shortest_interval(
      double coverage, const std::function<double(double)>& two_thirds_power) const;
  // For display. The fine bins are merged whole, so the counts stay exact.
  [[nodiscard]] CoarseHistogram coarse_histogram() const;

 private:
  [[nodiscard]] double trials() const { return under_.back(); }
  [[nodiscard]] double within(std::size_t bin, double rank) const;
  [[nodiscard]] double spread(double probability, double step) const;
  [[nodiscard]] double position_error(double below, double coverage,
                                      const std::function<double(double)>& two_thirds_power) const;

  // The edges from the first bin that is not empty to the last, and the trials under each.
  std::vector<double> edges_;
  std::vector<double> under_;
};

// Refuses a probability that is not strictly between 0 and 1.
void check_coverage(double coverage);

}  // namespace masscal
