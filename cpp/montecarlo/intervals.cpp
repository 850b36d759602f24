#include <algorithm>
#include <cmath>

#include "masscal/error.hpp"
#include "masscal/summary.hpp"
#include "model/elementary.hpp"
#include "montecarlo/kernel.hpp"

namespace masscal {
namespace {

// How many scales from the centre the bin starts that is `outward` bins from it.
double distance_of(std::int64_t outward) {
  using montecarlo::bin_bits;
  const auto bits = static_cast<std::uint64_t>(outward + (1023U << bin_bits)) << (52 - bin_bits);
  return elementary::reinterpret<double>(bits) - 1;
}

// The edges of the bins from `first` on, which are as many as `edges` has room for.
void find_edges(const Histograms& histograms, std::size_t output, std::int64_t first,
                std::vector<double>& edges) {
  const double centre = histograms.centres[output];
  const double scale = histograms.scales[output];
  const double least = histograms.least[output];
  const double most = histograms.most[output];
  const auto edge = [=](double start) {
    const double y = centre + scale * start;
    const double raised = y < least ? least : y;
    return most < raised ? most : raised;
  };
  const auto count = static_cast<std::int64_t>(edges.size());
  const std::int64_t lower = std::clamp<std::int64_t>(-first, 0, count);
  for (std::int64_t k = 0; k < lower; ++k) {
    edges[k] = edge(-distance_of(-first - k));
  }
  for (std::int64_t k = lower; k < count; ++k) {
    edges[k] = edge(distance_of(first + k));
  }
  constexpr auto outermost = static_cast<std::int64_t>(montecarlo::half_bins);
  if (first <= -outermost) {
    edges.front() = edge(-elementary::infinity);
  }
  if (first + count > outermost) {
    edges.back() = edge(elementary::infinity);
  }
}

// Where the density is flat or has two equal peaks, an interval far from the best one is as short
// within the noise, and chance chooses between them. The shape near the best one cannot show that.
// This gives the farthest such rival, or else `best`.
Interval farthest_rival(const EmpiricalDistribution& law, const Interval& best, double coverage,
                        double trials) {
  constexpr int places = 8;
  constexpr double deviations = 3.5;
  // With fewer trials between two intervals, any two would pass as equally short.
  constexpr double least_between = 32;
  const double room = 1 - coverage;
  for (int k = 0; k <= places; ++k) {
    const double below = room * (2 * best.below < room ? places - k : k) / places;
    const double distance = std::abs(below - best.below);
    if (2 * distance < room || distance * trials < least_between) {
      break;
    }
    const Interval rival{law.quantile(below), law.quantile(std::min(below + coverage, 1.0)), below};
    const double low = rival.low - best.low;
    const double high = rival.high - best.high;
    // Each end has passed the same number of trials, and its move has that number's relative noise.
    const double moved = std::sqrt((low * low + high * high) / (distance * trials));
    // Where the density rises towards its limits, the noise of the two inner ends is larger.
    const double inner_low = law.quantile_error(std::max(below, best.below));
    const double inner_high = law.quantile_error(std::min(below, best.below) + coverage);
    const double inner = std::sqrt(inner_low * inner_low + inner_high * inner_high);
    if (high - low <= deviations * std::max(moved, inner)) {
      return rival;
    }
  }
  return best;
}

}  // namespace

void check_coverage(double coverage) {
  if (!(coverage > 0.0 && coverage < 1.0)) {
    reject("the coverage probability must lie between 0 and 1, not " + to_text(coverage));
  }
}

EmpiricalDistribution::EmpiricalDistribution(const Histograms& histograms, std::size_t output) {
  if (output >= histograms.centres.size()) {
    reject("there is no histogram of output " + std::to_string(output));
  }
  const std::uint64_t* row = histograms.counts.data() + output * histograms.bins();
  const std::uint64_t* end = row + histograms.bins();
  const std::uint64_t* begin =
      std::find_if(row, end, [](std::uint64_t count) { return count != 0; });
  if (begin == end) {
    reject("the histogram of output " + std::to_string(output) + " is empty");
  }
  while (end[-1] == 0) {
    --end;
  }
  edges_.resize(end - begin + 1);
  find_edges(histograms, output, histograms.first_bin + (begin - row), edges_);
  under_.resize(edges_.size());
  std::uint64_t sum = 0;
  for (std::size_t edge = 1; edge < under_.size(); ++edge) {
    sum += begin[edge - 1];
    under_[edge] = static_cast<double>(static_cast<std::int64_t>(sum));
  }
}

double EmpiricalDistribution::within(std::size_t bin, double rank) const {
  const double share = (rank - under_[bin]) / (under_[bin + 1] - under_[bin]);
  return edges_[bin] + share * (edges_[bin + 1] - edges_[bin]);
}

double EmpiricalDistribution::quantile(double probability) const {
  if (!(probability >= 0.0 && probability <= 1.0)) {
    reject("a probability must be from 0 to 1, not " + to_text(probability));
  }
  const double rank = probability * trials();
  // The first bin that reaches the rank. A bisection with branches would mispredict half of them.
  std::size_t bin = 0;
  for (std::size_t left = under_.size() - 1; left > 1; left -= left / 2) {
    bin += static_cast<std::size_t>(under_[bin + left / 2] < rank) * (left / 2);
  }
  return within(bin, rank);
}

// How far a quantile moves when its probability moves by `step`.
double EmpiricalDistribution::spread(double probability, double step) const {
  const double low = std::max(probability - step, 0.0);
  const double high = std::min(probability + step, 1.0);
  return (quantile(high) - quantile(low)) * step / (high - low);
}

// The count under a quantile is binomial. Taking two deviations each way steadies the slope.
double EmpiricalDistribution::quantile_error(double probability) const {
  const double variance = std::max(probability * (1 - probability), 1 / trials()) / trials();
  return spread(probability, 2 * std::sqrt(variance)) / 2;
}

Interval EmpiricalDistribution::symmetric_interval(double coverage) const {
  check_coverage(coverage);
  const double below = 0.5 * (1.0 - coverage);
  return {quantile(below), quantile(1.0 - below), below, quantile_error(below),
          quantile_error(1.0 - below)};
}

// The length is linear in the position between edges, so it is least with one end on an edge.
Interval EmpiricalDistribution::shortest_interval(double coverage) const {
  check_coverage(coverage);
  const double inside = coverage * trials();
  const std::size_t bins = edges_.size() - 1;
  Interval best{0.0, elementary::infinity, 0.0};
  const auto consider = [&](std::size_t bin, double low, double high, double below) {
    if (high - low < best.high - best.low && under_[bin] < under_[bin + 1]) {
      best = {low, high, below / trials()};
    }
  };
  // The ranks of the other end rise, so each search goes on from the one before.
  std::size_t other = 0;
  const auto at_rank = [&](double rank) {
    while (other + 1 < bins && under_[other + 1] < rank) {
      ++other;
    }
    return within(other, rank);
  };
  const std::size_t reaching =
      std::lower_bound(under_.begin() + 1, under_.end() - 1, inside) - under_.begin() - 1;
  // The intervals that are surely longer than a nearly symmetric one are passed over. The margin is
  // far above the rounding of any end.
  const std::size_t middle =
      std::upper_bound(under_.begin(), under_.end() - 1, (trials() - inside) / 2) - under_.begin() -
      1;
  const double margin = 0x1p-40 * (std::abs(edges_.front()) + std::abs(edges_.back()));
  other = reaching;
  const double too_long = at_rank(under_[middle] + inside) - edges_[middle] + margin;
  other = reaching;
  for (std::size_t bin = 0; bin < bins && under_[bin] + inside <= trials(); ++bin) {
    consider(bin, edges_[bin], at_rank(under_[bin] + inside), under_[bin]);
    while (bin + 1 < bins && edges_[other] - edges_[bin + 1] > too_long) {
      ++bin;
    }
  }
  other = 0;
  for (std::size_t bin = reaching; bin < bins; ++bin) {
    while (other + 1 < bins && edges_[bin + 1] - edges_[other + 1] > too_long) {
      ++other;
    }
    while (bin < bins && other > 0 && under_[bin + 1] - inside <= under_[other]) {
      ++bin;
    }
    if (bin == bins) {
      break;
    }
    const double below = under_[bin + 1] - inside;
    consider(bin, at_rank(below), edges_[bin + 1], below);
  }
  return best;
}

// The standard error of the probability under the shortest interval. The interval's length is a
// parabola in that probability plus a random walk, so its minimum is found only to the cube root of
// the number of trials (Chernoff, 1964).
double EmpiricalDistribution::position_error(
    double below, double coverage, const std::function<double(double)>& two_thirds_power) const {
  // The standard deviation of the point where two-sided Brownian motion less t² is greatest.
  constexpr double chernoff = 0.5134;
  const double room = 1 - coverage;
  const double step = std::min(below, room - below) / 2;
  if (step * trials() < 2) {
    return 0.0;
  }
  // As for a flat density, where the minimum of the walk alone follows the arcsine law.
  const double anywhere = room / std::sqrt(8.0);
  const auto length = [&](double start) {
    return quantile(std::min(start + coverage, 1.0)) - quantile(start);
  };
  const double rise = (length(below - step) + length(below + step)) / 2 - length(below);
  const double low_slope = spread(below, step) / step;
  const double high_slope = spread(below + coverage, step) / step;
  const double noise = std::sqrt((low_slope * low_slope + high_slope * high_slope) / trials());
  if (rise <= 2 * noise * std::sqrt(step)) {
    return std::min(anywhere, 4 * step);
  }
  return std::min(anywhere, chernoff * two_thirds_power(noise * step * step / rise));
}

Interval EmpiricalDistribution::shortest_interval(
    double coverage, const std::function<double(double)>& two_thirds_power) const {
  Interval best = shortest_interval(coverage);
  const double wander = position_error(best.below, coverage, two_thirds_power);
  const auto error = [&](double probability) {
    return std::hypot(quantile_error(probability),
                      wander == 0.0 ? 0.0 : spread(probability, wander));
  };
  const Interval rival = farthest_rival(*this, best, coverage, trials());
  best.low_error = std::max(error(best.below), std::abs(rival.low - best.low) / 2);
  best.high_error =
      std::max(error(std::min(best.below + coverage, 1.0)), std::abs(rival.high - best.high) / 2);
  return best;
}

CoarseHistogram EmpiricalDistribution::coarse_histogram() const {
  constexpr double most_bins = 128;
  const double outside = std::floor(0.0005 * trials());
  const auto begin = under_.begin();
  const std::size_t first = std::upper_bound(begin, under_.end(), outside) - begin - 1;
  const std::size_t last = std::lower_bound(begin, under_.end(), trials() - outside) - begin;
  const double bins = std::min(most_bins, std::floor(std::sqrt(trials())));
  const double width = (edges_[last] - edges_[first]) / bins;

  CoarseHistogram coarse;
  coarse.edges.reserve(static_cast<std::size_t>(bins) + 1);
  coarse.counts.reserve(static_cast<std::size_t>(bins));
  coarse.below = static_cast<std::int64_t>(under_[first]);
  coarse.above = static_cast<std::int64_t>(trials() - under_[last]);
  coarse.edges.push_back(edges_[first]);
  std::size_t kept = first;
  const auto keep = [&](std::size_t edge) {
    coarse.edges.push_back(edges_[edge]);
    coarse.counts.push_back(static_cast<std::int64_t>(under_[edge] - under_[kept]));
    kept = edge;
  };
  std::size_t edge = first;
  for (int k = 1; k < bins; ++k) {
    const double wanted = k * width + edges_[first];
    while (edge < last && edges_[edge] < wanted) {
      ++edge;
    }
    if (edge != kept && edges_[edge] < edges_[last]) {
      keep(edge);
    }
  }
  keep(last);
  return coarse;
}

}  // namespace masscal
