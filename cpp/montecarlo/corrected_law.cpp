#include "montecarlo/corrected_law.hpp"

#include <algorithm>
#include <cmath>

#include "montecarlo/cells.hpp"

namespace masscal::montecarlo {
namespace {

// An error is estimated from this many cells to each side, which must hold `fewest_near` trials.
constexpr std::size_t pooled = 3;
constexpr double fewest_near = 20.0;
// The control variate must leave less than this share of the plain variance.
constexpr double worthwhile = 0.5;
constexpr int scan_steps = 16;

}  // namespace

CorrectedLaw::CorrectedLaw(const Law& law, double estimate, const Moments& all,
                           const Histograms& grid, std::size_t output,
                           const EmpiricalDistribution& plain)
    : law_(law),
      plain_(plain),
      crossings_(&all.control.crossings[3 * control_cells * output]),
      estimate_(estimate),
      trials_(static_cast<double>(all.trials)),
      nodes_(control_cells),
      rising_(control_cells) {
  double greatest = 0.0;
  for (std::size_t cell = 0; cell < control_cells; ++cell) {
    nodes_[cell] = (grid.centres[output] - estimate) +
                   grid.scales[output] * (0.5 * (cell_start(cell) + cell_start(cell + 1)));
    rising_[cell] = greatest = std::max(greatest, law.below(nodes_[cell]) + mean(cell, 0));
  }
}

double CorrectedLaw::mean(std::size_t cell, std::size_t part) const {
  return crossings_[3 * cell + part] / trials_;
}

double CorrectedLaw::below(std::size_t cell, double x) const {
  const double share = (x - nodes_[cell]) / (nodes_[cell + 1] - nodes_[cell]);
  return law_.below(x) + (mean(cell, 0) + share * (mean(cell + 1, 0) - mean(cell, 0)));
}

std::size_t CorrectedLaw::cell_of(double probability) const {
  return std::lower_bound(rising_.begin() + 1, rising_.end() - 1, probability) - rising_.begin() -
         1;
}

// Bisection, and then a straight line.
double CorrectedLaw::inverse(double probability) const {
  const std::size_t cell = cell_of(probability);
  double low = nodes_[cell];
  double high = nodes_[cell + 1];
  for (int halving = 0; halving < 10; ++halving) {
    const double middle = 0.5 * (low + high);
    (below(cell, middle) < probability ? low : high) = middle;
  }
  const double start = below(cell, low);
  const double end = below(cell, high);
  return start < probability && probability <= end
             ? low + (probability - start) / (end - start) * (high - low)
             : low;
}

// What the mean over a cell and the straight line between cells make of the correction's curvature.
double CorrectedLaw::bias(std::size_t cell, double share) const {
  const auto slope = [&](std::size_t from) {
    return (mean(from + 1, 0) - mean(from, 0)) / (nodes_[from + 1] - nodes_[from]);
  };
  const double bend = (slope(cell + 1) - slope(cell - 1)) * (nodes_[cell + 1] - nodes_[cell]) / 2;
  return bend * (1.0 / 24 + 0.5 * share * (1.0 - share));
}

// The mean square error of below(cell, x).
double CorrectedLaw::variance(std::size_t cell, double x) const {
  double own = 0.0;
  double shared = 0.0;
  for (std::size_t at = cell + 1 - pooled; at <= cell + pooled; ++at) {
    own += mean(at, 1) - mean(at, 0) * mean(at, 0);
    shared += mean(at, 2) - mean(at, 0) * mean(at + 1, 0);
  }
  const double share = (x - nodes_[cell]) / (nodes_[cell + 1] - nodes_[cell]);
  const double mixed = 2.0 * share * (1.0 - share);
  const double sampling = ((1.0 - mixed) * own + mixed * shared) / (2.0 * pooled * trials_);
  const double of_cells = bias(cell, share);
  const double of_law = law_.error(x);
  return std::max(sampling, 0.0) + of_cells * of_cells + of_law * of_law;
}

std::optional<CorrectedLaw::Quantile> CorrectedLaw::quantile(double probability) const {
  const std::size_t cell = cell_of(probability);
  if (cell <= pooled || cell + pooled + 2 >= control_cells ||
      !((rising_[cell + pooled + 1] - rising_[cell - pooled]) * trials_ >= fewest_near)) {
    return std::nullopt;
  }
  const double x = inverse(probability);
  const double own = variance(cell, x);
  const double of_plain = probability * (1.0 - probability) / trials_;
  if (!(own < worthwhile * of_plain)) {
    return std::nullopt;
  }
  const double step =
      std::min(2.0 * std::sqrt(of_plain), 0.5 * std::min(probability, 1.0 - probability));
  const double slope = (inverse(probability + step) - inverse(probability - step)) / (2.0 * step);
  const double error = slope * std::sqrt(own) + 0x1p-52 * std::abs(estimate_);
  if (!(error > 0.0 && error < plain_.quantile_error(probability))) {
    return std::nullopt;
  }
  return Quantile{estimate_ + x, error};
}

// The length is a parabola in the probability under the interval, plus the noise of its two ends.
// A little noise tilts the parabola over the width of a cell. More of it makes a minimum of its own
// wherever the parabola has risen by less than the noise.
std::optional<Interval> CorrectedLaw::shortest_interval(double coverage) const {
  const double room = 1.0 - coverage;
  const auto length = [&](double under) { return inverse(under + coverage) - inverse(under); };
  double best = 0.5 * room;
  double least = length(best);
  double step = room / scan_steps;
  const auto consider = [&](double under) {
    if (const double found = length(under); found < least) {
      best = under;
      least = found;
    }
  };
  for (int k = 1; k < scan_steps; ++k) {
    consider(k * step);
  }
  for (int halving = 0; halving < 18; ++halving) {
    step /= 2;
    const double around = best;
    consider(around - step);
    consider(around + step);
  }
  const double reach = 0.5 * std::min(best, room - best);
  const std::optional<Quantile> low = quantile(best);
  const std::optional<Quantile> high = quantile(best + coverage);
  if (reach < room / (4 * scan_steps) || !low || !high) {
    return std::nullopt;
  }
  const double noise = std::sqrt(low->error * low->error + high->error * high->error);
  const double rise = 0.5 * (length(best - reach) + length(best + reach)) - least;
  if (!(rise > 8.0 * noise)) {
    return std::nullopt;
  }
  const double travel = 0.5 * (inverse(best + reach) - inverse(best - reach));
  const double curvature = rise / (travel * travel);
  const std::size_t cell = cell_of(best);
  const double tilted = noise / (curvature * (nodes_[cell + 1] - nodes_[cell]));
  const double wander =
      std::min(tilted, 0.8 * std::sqrt(noise / curvature)) + travel * step / reach;
  return Interval{low->value, high->value, best,
                  std::sqrt(low->error * low->error + wander * wander),
                  std::sqrt(high->error * high->error + wander * wander)};
}

}  // namespace masscal::montecarlo
