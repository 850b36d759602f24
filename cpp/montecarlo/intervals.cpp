#include <algorithm>
#include <cmath>

#include "masscal/error.hpp"
#include "masscal/summary.hpp"
#include "model/elementary.hpp"
#include "montecarlo/kernel.hpp"

namespace masscal {
namespace {

// Where a bin starts, in scales from the centre.
double start_of(std::int64_t bin) {
  using montecarlo::bin_bits;
  const auto outward = static_cast<std::uint64_t>(bin < 0 ? -bin : bin);
  const double distance =
      outward >= montecarlo::half_bins
          ? elementary::infinity
          : elementary::reinterpret<double>((outward + (1023U << bin_bits)) << (52 - bin_bits)) - 1;
  return bin < 0 ? -distance : distance;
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
  const auto edge = [&](std::size_t column) {
    const double start = start_of(histograms.first_bin + static_cast<std::int64_t>(column));
    const double y = histograms.centres[output] + histograms.scales[output] * start;
    return std::min(std::max(y, histograms.least[output]), histograms.most[output]);
  };
  const std::size_t columns = histograms.bins();
  double before = 0.0;
  for (std::size_t column = 0; column < columns; ++column) {
    if (const std::uint64_t count = histograms.counts[output * columns + column]; count != 0) {
      bins_.push_back(
          {edge(column), edge(column + 1), before, before + static_cast<double>(count)});
      before = bins_.back().through;
    }
  }
  if (bins_.empty()) {
    reject("the histogram of output " + std::to_string(output) + " is empty");
  }
}

double EmpiricalDistribution::at_rank(double rank) const {
  const Bin& bin = *std::partition_point(bins_.begin(), bins_.end() - 1,
                                         [rank](const Bin& each) { return each.through < rank; });
  return bin.low + (rank - bin.before) / (bin.through - bin.before) * (bin.high - bin.low);
}

double EmpiricalDistribution::quantile(double probability) const {
  if (!(probability >= 0.0 && probability <= 1.0)) {
    reject("a probability must be from 0 to 1, not " + to_text(probability));
  }
  return at_rank(probability * bins_.back().through);
}

// The count under a quantile is binomial. Taking two deviations each way steadies the slope.
double EmpiricalDistribution::quantile_error(double probability) const {
  const double trials = bins_.back().through;
  const double step = 2 * std::sqrt(std::max(probability * (1 - probability), 1 / trials) / trials);
  const double low = std::max(probability - step, 0.0);
  const double high = std::min(probability + step, 1.0);
  return (quantile(high) - quantile(low)) * step / (high - low) / 2;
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
  const double trials = bins_.back().through;
  const double inside = coverage * trials;
  Interval best{0.0, elementary::infinity, 0.0};
  const auto consider = [&](double low, double high, double below) {
    if (high - low < best.high - best.low) {
      best = {low, high, below / trials};
    }
  };
  for (const Bin& bin : bins_) {
    if (bin.before + inside <= trials) {
      consider(bin.low, at_rank(bin.before + inside), bin.before);
    }
  }
  for (const Bin& bin : bins_) {
    if (bin.through >= inside) {
      consider(at_rank(bin.through - inside), bin.high, bin.through - inside);
    }
  }
  return best;
}

}  // namespace masscal
