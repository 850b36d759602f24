#include "montecarlo/pilot.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace masscal::montecarlo {
namespace {

constexpr std::size_t pilot_trials = 1024;
using PilotColumn = std::array<double, pilot_trials>;

// The three quartiles. A selection among all values mispredicts a branch for every second one, so
// they are counted in buckets first, and only those in the buckets of the quartiles are sorted.
std::array<double, 3> quartiles_of(const PilotColumn& column, double least, double most) {
  constexpr std::size_t buckets = 256;
  // Halves, so that no difference overflows.
  const double span = 0.5 * most - 0.5 * least;
  const double factor = span > 0x1p-1000 ? (buckets - 1) / span : 0.0;
  std::array<std::int32_t, pilot_trials> bucket_of;
  for (std::size_t trial = 0; trial < pilot_trials; ++trial) {
    bucket_of[trial] = static_cast<std::int32_t>((0.5 * column[trial] - 0.5 * least) * factor);
  }
  std::array<std::size_t, buckets + 1> under{};
  for (const std::int32_t bucket : bucket_of) {
    ++under[bucket + 1];
  }
  std::partial_sum(under.begin(), under.end(), under.begin());

  std::array<std::uint8_t, buckets> is_wanted{};
  std::array<std::size_t, 3> ranks{};  // among the values in wanted buckets
  std::size_t wanted = 0;
  for (std::size_t k = 0; k < ranks.size(); ++k) {
    const std::size_t rank = (k + 1) * pilot_trials / 4;
    const auto bucket = std::upper_bound(under.begin(), under.end(), rank) - under.begin() - 1;
    wanted += is_wanted[bucket] != 0 ? 0 : under[bucket + 1] - under[bucket];
    is_wanted[bucket] = 1;
    ranks[k] = wanted - (under[bucket + 1] - rank);
  }
  PilotColumn kept;
  double* end = kept.data();
  for (std::size_t trial = 0; trial < pilot_trials; ++trial) {
    *end = column[trial];
    end += is_wanted[bucket_of[trial]];
  }
  std::sort(kept.data(), end);
  return {kept[ranks[0]], kept[ranks[1]], kept[ranks[2]]};
}

}  // namespace

Histograms place_histograms(const Simulation& simulation, const Progress& progress) {
  const std::size_t size = simulation.outputs();
  std::vector<double> rows(pilot_trials * size);
  simulation.sample(0, pilot_trials, rows.data(), 1, progress);
  Histograms grid;
  for (std::size_t i = 0; i < size; ++i) {
    PilotColumn column;
    // Several running extremes, so that no comparison waits for the one before.
    constexpr std::size_t ways = 4;
    std::array<double, ways> lows{HUGE_VAL, HUGE_VAL, HUGE_VAL, HUGE_VAL};
    std::array<double, ways> highs{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL, -HUGE_VAL};
    for (std::size_t start = 0; start < pilot_trials; start += ways) {
      for (std::size_t way = 0; way < ways; ++way) {
        const double drawn = rows[(start + way) * size + i];
        const double y = column[start + way] = std::isfinite(drawn) ? drawn : 0.0;
        lows[way] = std::min(lows[way], y);
        highs[way] = std::max(highs[way], y);
      }
    }
    const double least = *std::min_element(lows.begin(), lows.end());
    const double most = *std::max_element(highs.begin(), highs.end());
    const auto [lower, centre, upper] = quartiles_of(column, least, most);
    double scale = 0.5 * (upper - lower);
    if (scale == 0.0) {
      scale = (most - least) / 64.0;
    }
    grid.centres.push_back(centre);
    grid.scales.push_back(std::max({scale, std::abs(centre) * 0x1p-52, 0x1p-500}));
  }
  return grid;
}

}  // namespace masscal::montecarlo
