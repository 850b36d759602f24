#include "montecarlo/cells.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "model/elementary.hpp"

namespace masscal::montecarlo {
namespace {

// A position is a fixed-point number of cells: the exponent and the fraction of 1 + |v|.
constexpr unsigned place_bits = 46;
constexpr std::int64_t cell_size = std::uint64_t{1} << place_bits;
constexpr double per_place = 1.0 / static_cast<double>(cell_size);
constexpr std::int64_t centre_place = static_cast<std::int64_t>(control_cells / 2) * cell_size;
constexpr std::int64_t bits_of_one = std::uint64_t{1023} << 52U;
constexpr double farthest_distance = 127.5;  // inside the outermost cell
static_assert(control_cells == std::size_t{2} * 7 << (52 - place_bits));

// NaN lands in an outermost cell.
std::int64_t place_of(double scaled) {
  const double distance = std::abs(scaled) + 1.0;
  const std::int64_t outward = elementary::reinterpret<std::int64_t>(
                                   distance < farthest_distance ? distance : farthest_distance) -
                               bits_of_one;
  // This negates `outward` without a branch, which would be taken at random.
  const std::uint64_t flip = -static_cast<std::uint64_t>(scaled < 0.0);
  return centre_place +
         static_cast<std::int64_t>((static_cast<std::uint64_t>(outward) ^ flip) - flip);
}

}  // namespace

double cell_start(std::size_t cell) {
  const std::int64_t outward = static_cast<std::int64_t>(cell) * cell_size - centre_place;
  const double distance = elementary::reinterpret<double>(std::abs(outward) + bits_of_one) - 1.0;
  return outward < 0 ? -distance : distance;
}

Crossings::Crossings(double centre, double scale)
    : centre_(centre),
      inverse_scale_(1.0 / scale),
      cells_(control_cells),
      changes_(control_cells) {}

void Crossings::add(const Slot& model, const Slot& linear, std::size_t count) {
  std::array<std::int64_t, tile_trials> from;
  std::array<std::int64_t, tile_trials> to;
  for (std::size_t trial = 0; trial < tile_trials; ++trial) {
    from[trial] = place_of((model.trials[trial] - centre_) * inverse_scale_);
    to[trial] = place_of((linear.trials[trial] - centre_) * inverse_scale_);
  }
  for (std::size_t trial = 0; trial < count; ++trial) {
    const std::int64_t a = from[trial];
    const std::int64_t b = to[trial];
    if ((static_cast<std::uint64_t>(a) ^ static_cast<std::uint64_t>(b)) >> place_bits == 0) {
      const double share = static_cast<double>(b - a) * per_place;
      Cell& cell = cells_[a / cell_size];
      cell.sum += share;
      cell.squares += share * share;
    } else {
      add_path(std::min(a, b), std::max(a, b), a < b ? 1 : -1);
    }
  }
}

void Crossings::add_path(std::int64_t low, std::int64_t high, std::int32_t sign) {
  const std::int64_t first = low / cell_size;
  const std::int64_t last = high / cell_size;
  const double head = static_cast<double>(cell_size - low % cell_size) * per_place;
  const double tail = static_cast<double>(high % cell_size) * per_place;
  cells_[first].sum += sign * head;
  cells_[first].squares += head * head;
  cells_[last].sum += sign * tail;
  cells_[last].squares += tail * tail;
  if (last == first + 1) {
    cells_[first].products += head * tail;
    return;
  }
  cells_[first].products += head;
  cells_[last - 1].products += tail;
  changes_[first + 1].sum += sign;
  changes_[last].sum -= sign;
  ++changes_[first + 1].squares;
  --changes_[last].squares;
  ++changes_[first + 1].products;
  --changes_[last - 1].products;
}

void Crossings::flush(std::vector<double>& all) {
  all.resize(all.size() + 3 * control_cells);
  double* next = &all[all.size() - 3 * control_cells];
  Change whole{};
  for (std::size_t at = 0; at < control_cells; ++at) {
    *next++ = cells_[at].sum + (whole.sum += changes_[at].sum);
    *next++ = cells_[at].squares + (whole.squares += changes_[at].squares);
    *next++ = cells_[at].products + (whole.products += changes_[at].products);
  }
  std::fill(cells_.begin(), cells_.end(), Cell{});
  std::fill(changes_.begin(), changes_.end(), Change{});
}

}  // namespace masscal::montecarlo
