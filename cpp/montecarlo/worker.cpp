#include "montecarlo/worker.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

namespace masscal::montecarlo {
namespace {

constexpr std::size_t block_tiles = block_trials / tile_trials;

double total(const LaneSums& sums) {
  double sum = sums.lanes[0];
  for (std::size_t lane = 1; lane < stream_lanes; ++lane) {
    sum += sums.lanes[lane];
  }
  return sum;
}

// Where the sums of output i start; see Kernel::accumulate.
std::size_t row_start(std::size_t i) { return i * (i + 3) / 2; }

// Counts trials [from, to) of a block. `counts` starts with bin `first`.
void count_trials(const TileBins* tiles, std::size_t from, std::size_t to, std::uint64_t* counts,
                  std::size_t first) {
  constexpr std::size_t half = tile_trials / 2;
  for (std::size_t trial = from; trial < to;) {
    const TileBins& tile = tiles[trial / tile_trials];
    if (trial % tile_trials == 0 && to - trial >= tile_trials) {
#pragma GCC unroll 8
      for (const std::uint64_t pair : tile.pairs) {
        ++counts[static_cast<std::uint32_t>(pair) - first];
        ++counts[(pair >> 32U) - first];
      }
      trial += tile_trials;
    } else {
      const std::uint64_t pair = tile.pairs[trial % half];
      ++counts[static_cast<std::uint32_t>(pair >> (trial / half % 2 * 32)) - first];
      ++trial;
    }
  }
}

using Lanes = std::array<double, stream_lanes>;

// The moments of a block from the sums of its lanes, each of which is a batch.
class BlockMoments {
 public:
  BlockMoments(const std::vector<LaneSums>& sums, std::size_t outputs, std::size_t trials)
      : sums_(sums), count_(static_cast<double>(trials)), lanes_(std::min(stream_lanes, trials)) {
    for (std::size_t lane = 0; lane < lanes_; ++lane) {
      const std::size_t members = (trials - lane + stream_lanes - 1) / stream_lanes;
      members_[lane] = static_cast<double>(members);
    }
    for (std::size_t i = 0; i < outputs; ++i) {
      totals_.push_back(total(sums[row_start(i) + i + 1]));
      shifts_.push_back(totals_[i] / count_);
    }
  }

  // The mean less the origin.
  [[nodiscard]] double shift(std::size_t i) const { return shifts_[i]; }

  // Also gives each batch's covariance less that of the block.
  double products(std::size_t i, std::size_t j, Lanes& gaps) const {
    const LaneSums& sum_i = sums_[row_start(i) + i + 1];
    const LaneSums& sum_j = sums_[row_start(j) + j + 1];
    const LaneSums& sum_ij = sums_[row_start(i) + j];
    const double result = total(sum_ij) - totals_[i] * shifts_[j];
    const double offset = shifts_[i] * shifts_[j] - result / count_;
    for (std::size_t lane = 0; lane < lanes_; ++lane) {
      gaps[lane] =
          (sum_ij.lanes[lane] - shifts_[i] * sum_j.lanes[lane] - shifts_[j] * sum_i.lanes[lane]) /
              members_[lane] +
          offset;
    }
    return result;
  }

  [[nodiscard]] double scatter(const Lanes& gaps) const {
    double sum = 0.0;
    for (std::size_t lane = 0; lane < lanes_; ++lane) {
      sum += gaps[lane] * gaps[lane] * members_[lane];
    }
    return sum;
  }

 private:
  const std::vector<LaneSums>& sums_;
  double count_;
  std::size_t lanes_;
  Lanes members_{};
  std::vector<double> totals_;
  std::vector<double> shifts_;
};

bool is_finite(double x) { return std::isfinite(x); }

}  // namespace

Worker::Worker(const Simulation::Plan& plan, const Histograms& grid, Poll poll)
    : plan_(plan),
      grid_(grid),
      poll_(std::move(poll)),
      map_(plan.map.make ? plan.map.make() : nullptr),
      streams_(plan.program.stream_keys.size()),
      slots_(plan.program.slot_count + plan.outputs * (map_ ? 2 : 1)),
      origins_(plan.outputs),
      extremes_(2 * grid.centres.size()),
      found_(block_tiles * grid.centres.size()),
      linear_origins_(plan.linear_slots.size()) {
  for (const std::int32_t slot : plan.linear_slots) {
    linear_.push_back(&slots_[slot]);
  }
  for (std::size_t i = 0; i < std::min(linear_.size(), grid.centres.size()); ++i) {
    crossings_.emplace_back(grid.centres[i], grid.scales[i]);
  }
  std::fill_n(slots_[slot_of_one].trials, tile_trials, 1.0);
  for (std::size_t i = 0; i < plan.outputs; ++i) {
    outputs_.push_back(
        &slots_[map_ ? slots_.size() - plan.outputs + i : plan.program.output_slots[i]]);
  }
  constexpr double infinity = std::numeric_limits<double>::infinity();
  for (std::size_t k = 0; k < extremes_.size(); ++k) {
    std::fill_n(extremes_[k].lanes, stream_lanes, k % 2 == 0 ? infinity : -infinity);
  }
}

// Calls visit(start, count) with each tile's trials in `outputs_`.
template <class Visit>
void Worker::for_tiles(std::uint64_t block, std::size_t to, Visit visit) {
  const Program& program = plan_.program;
  const ProgramView view = program.view();
  // A block of a smaller model takes a few milliseconds at most.
  const bool is_slow = map_ || view.length + program.numbers.size() + sums_.size() > 2000;
  plan_.kernel->seed(streams_.data(), program.stream_keys.data(), streams_.size(), plan_.seed,
                     block);
  for (std::size_t start = 0; start < to; start += tile_trials) {
    if (is_slow) {
      poll_();
    }
    const std::size_t count = std::min(tile_trials, to - start);
    plan_.kernel->run(view, streams_.data(), slots_.data(), start / tile_trials);
    if (map_) {
      map_trials(block * block_trials + start, count);
    }
    visit(start, count);
  }
}

void Worker::map_trials(std::uint64_t first, std::size_t count) {
  const std::vector<std::int32_t>& sources = plan_.program.output_slots;
  std::vector<double> drawn(sources.size());
  std::vector<double> results(plan_.outputs);
  for (std::size_t trial = 0; trial < count; ++trial) {
    for (std::size_t i = 0; i < sources.size(); ++i) {
      drawn[i] = slots_[sources[i]].trials[trial];
    }
    map_(first + trial, drawn.data(), results.data());
    for (std::size_t i = 0; i < results.size(); ++i) {
      outputs_[i]->trials[trial] = results[i];
    }
  }
}

void Worker::sample(std::uint64_t block, std::size_t from, std::size_t to, double* rows) {
  for_tiles(block, to, [&](std::size_t start, std::size_t count) {
    const std::size_t size = outputs_.size();
    const std::size_t skipped = std::clamp(from, start, start + count) - start;
    for (std::size_t i = 0; i < size; ++i) {
      const double* trials = outputs_[i]->trials;
      for (std::size_t trial = skipped; trial < count; ++trial) {
        rows[(trial - skipped) * size + i] = trials[trial];
      }
    }
    rows += (count - skipped) * size;
  });
}

Moments Worker::summarise(std::uint64_t block, std::size_t from, std::size_t to) {
  const std::size_t size = plan_.outputs;
  sums_.assign(row_start(size), LaneSums{});
  linear_sums_.assign(row_start(linear_.size()), LaneSums{});
  difference_sums_.assign(2 * linear_.size(), LaneSums{});
  for_tiles(block, to, [&](std::size_t start, std::size_t count) {
    // Sums about the block's first trial lose no digits to a large mean.
    for (std::size_t i = 0; i < size && start == 0; ++i) {
      origins_[i] = outputs_[i]->trials[0];
    }
    // Copies of that trial add nothing to the sums or the extremes.
    for (std::size_t i = 0; i < size && count < tile_trials; ++i) {
      std::fill(outputs_[i]->trials + count, outputs_[i]->trials + tile_trials, origins_[i]);
    }
    plan_.kernel->accumulate(outputs_.data(), size, origins_.data(),
                             &slots_[plan_.program.slot_count], sums_.data());
    for (std::size_t i = 0; i < grid_.centres.size(); ++i) {
      plan_.kernel->find_bins(*outputs_[i], grid_.centres[i], 1.0 / grid_.scales[i],
                              found_[i * block_tiles + start / tile_trials], &extremes_[2 * i]);
    }
    if (!linear_.empty()) {
      add_control(start == 0, count);
    }
  });
  Moments result = moments(to);
  if (!std::all_of(result.mean.begin(), result.mean.end(), is_finite)) {
    std::vector<double> rows(to * size);
    sample(block, 0, to, rows.data());
    const auto fault = static_cast<std::size_t>(
        std::find_if_not(rows.begin(), rows.end(), is_finite) - rows.begin());
    // If every trial is finite their sum overflowed, which statistics() reports.
    if (fault < rows.size()) {
      throw NonFiniteTrial(block * block_trials + fault / size, fault % size);
    }
  }
  widen_bins();
  // One output at a time, after the block, so that the bins and the slots do not compete for L1.
  for (std::size_t i = 0; i < grid_.centres.size(); ++i) {
    count_trials(&found_[i * block_tiles], from, to, &bins_[i * bin_count_], first_bin_);
  }
  return result;
}

// Every trial so far is finite, so its bin lies between the centre and that of an extreme.
void Worker::widen_bins() {
  std::size_t first = first_bin_;
  std::size_t end = std::max(first_bin_ + bin_count_, half_bins + 1);
  for (std::size_t i = 0; i < grid_.centres.size(); ++i) {
    const auto [least, most] = extremes_of(i);
    Slot ends;
    std::fill_n(std::fill_n(ends.trials, tile_trials / 2, least), tile_trials / 2, most);
    TileBins bins;
    LaneSums unused[2] = {};
    plan_.kernel->find_bins(ends, grid_.centres[i], 1.0 / grid_.scales[i], bins, unused);
    for (const std::size_t bin : {bins.pairs[0] & 0xffffffffU, bins.pairs[0] >> 32U}) {
      // With some room, since the next block may reach a little further.
      constexpr std::size_t room = 64;
      first = bin < first ? std::max(bin, room) - room : first;
      end = bin >= end ? bin + 1 + room : end;
    }
  }
  if (end - first == bin_count_ || grid_.centres.empty()) {
    return;
  }
  std::vector<std::uint64_t> wider(grid_.centres.size() * (end - first));
  for (std::size_t i = 0; i < grid_.centres.size(); ++i) {
    std::copy_n(bins_.data() + i * bin_count_, bin_count_,
                wider.data() + i * (end - first) + (first_bin_ - first));
  }
  bins_ = std::move(wider);
  first_bin_ = first;
  bin_count_ = end - first;
}

std::pair<double, double> Worker::extremes_of(std::size_t output) const {
  const double* least = extremes_[2 * output].lanes;
  const double* most = extremes_[2 * output + 1].lanes;
  return {*std::min_element(least, least + stream_lanes),
          *std::max_element(most, most + stream_lanes)};
}

void Worker::add_control(bool is_first, std::size_t count) {
  Slot* const deviations = &slots_[plan_.program.slot_count];
  Slot difference;
  Slot* const differences = &difference;
  for (std::size_t i = 0; i < linear_.size(); ++i) {
    const double* model = outputs_[i]->trials;
    double* linear = linear_[i]->trials;
    if (is_first) {
      linear_origins_[i] = linear[0];
    }
    std::fill(linear + count, linear + tile_trials, linear_origins_[i]);
    for (std::size_t trial = 0; trial < tile_trials; ++trial) {
      difference.trials[trial] = model[trial] - linear[trial];
    }
    const double origin = origins_[i] - linear_origins_[i];
    plan_.kernel->accumulate(&differences, 1, &origin, deviations, &difference_sums_[2 * i]);
    if (!crossings_.empty()) {
      crossings_[i].add(*outputs_[i], *linear_[i], count);
    }
  }
  plan_.kernel->accumulate(linear_.data(), linear_.size(), linear_origins_.data(), deviations,
                           linear_sums_.data());
}

Moments Worker::moments(std::size_t trials) {
  Moments result;
  result.trials = trials;
  result.mean.reserve(plan_.outputs);
  result.products.reserve(sums_.size());
  result.scatter.reserve(sums_.size());
  ControlSums& control = result.control;
  const BlockMoments model(sums_, plan_.outputs, trials);
  const BlockMoments linear(linear_sums_, linear_.size(), trials);
  Lanes gaps{};
  Lanes linear_gaps{};
  for (std::size_t i = 0; i < plan_.outputs; ++i) {
    result.mean.push_back(origins_[i] + model.shift(i));
    for (std::size_t j = 0; j <= i; ++j) {
      result.products.push_back(model.products(i, j, gaps));
      result.scatter.push_back(model.scatter(gaps));
      if (!linear_.empty()) {
        control.products.push_back(linear.products(i, j, linear_gaps));
        std::transform(gaps.begin(), gaps.end(), linear_gaps.begin(), gaps.begin(), std::minus());
        control.scatter.push_back(model.scatter(gaps));
      }
    }
  }
  for (std::size_t i = 0; i < linear_.size(); ++i) {
    control.mean.push_back(linear_origins_[i] + linear.shift(i));
    const double sum = total(difference_sums_[2 * i + 1]);
    control.squares.push_back(total(difference_sums_[2 * i]) -
                              sum * (sum / static_cast<double>(trials)));
  }
  control.crossings.reserve(3 * control_cells * crossings_.size());
  for (Crossings& output : crossings_) {
    output.flush(control.crossings);
  }
  return result;
}

Histograms Worker::histograms() const {
  Histograms result = grid_;
  std::size_t first = half_bins - first_bin_;
  std::size_t last = first;
  for (std::size_t i = 0; i < grid_.centres.size(); ++i) {
    const auto [least, most] = extremes_of(i);
    result.least.push_back(least);
    result.most.push_back(most);
    const std::uint64_t* row = bins_.data() + i * bin_count_;
    std::size_t low = 0;
    std::size_t high = bin_count_;
    for (; low < first && row[low] == 0; ++low) {
    }
    for (; high > last && row[high - 1] == 0; --high) {
    }
    first = low;
    last = high;
  }
  result.counts.reserve(grid_.centres.size() * (last - first));
  for (std::size_t i = 0; i < grid_.centres.size(); ++i) {
    const std::uint64_t* row = bins_.data() + i * bin_count_;
    result.counts.insert(result.counts.end(), row + first, row + last);
  }
  result.first_bin =
      static_cast<std::int64_t>(first_bin_ + first) - static_cast<std::int64_t>(half_bins);
  return result;
}

}  // namespace masscal::montecarlo
