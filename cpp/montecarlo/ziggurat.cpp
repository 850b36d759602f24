#include "montecarlo/ziggurat.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "model/elementary.hpp"
#include "montecarlo/words.hpp"

namespace masscal::montecarlo {
namespace {

class SplitMix {
 public:
  explicit SplitMix(std::uint64_t seed) : state_(seed) {}

  std::uint64_t word() {
    const std::uint64_t result = mix(state_);
    state_ += golden_gamma;
    return result;
  }
  double uniform() { return unit_interval<double>(word()); }

 private:
  std::uint64_t state_;
};

double density(double x) { return elementary::exp(-0.5 * x * x); }

// The area between the curve and its value at `left + width`, by the Taylor series about `left`.
double sliver_area(double left, double width) {
  double previous = 1.0;
  double term = -left * width;
  double sum = 0.0;
  for (int n = 1; n <= 24; ++n) {
    sum -= term * n / (n + 1);
    const double next = -(left * width * term + width * width * previous) / (n + 1);
    previous = term;
    term = next;
  }
  return density(left) * width * sum;
}

// The area beyond x, by Laplace's continued fraction.
double tail_area(double x) {
  double fraction = x;
  for (int n = 100; n > 0; --n) {
    fraction = x + n / fraction;
  }
  return density(x) / fraction;
}

// The box around a sliver. In the box's own coordinates, the curve is within `bow` of the diagonal.
struct Sliver {
  double left, width, bottom, height, bow;
};

struct Ziggurat {
  Ziggurat() {
    constexpr double share = 1.2533141373155003 / shares;  // √(π/2) is the whole area
    widths.fill(elementary::not_a_number);
    double x = 4.0;
    double floor = 0.0;
    for (std::size_t layer = 0; layer < layers; ++layer) {
      // Newton's method for x (density(x) − floor) = share, from the width of the layer below.
      for (int step = 0; step < 12; ++step) {
        const double y = density(x);
        const double change = (x * (y - floor) - share) / (y - floor - x * x * y);
        x -= change;
        if (std::abs(change) < 1e-9 * x) {
          break;
        }
      }
      widths[layer] = x;
      floor = density(x);
    }

    // Piece 0 is the tail, piece i is the sliver on top of layer i − 1, and the last is the cap.
    double total = tail_area(widths[0]);
    ends[0] = total;
    for (std::size_t piece = 1; piece <= layers; ++piece) {
      const double left = piece < layers ? widths[piece] : 0.0;
      const double right = widths[piece - 1];
      const double width = right - left;
      const double top = density(left);
      const double height = top - density(right);
      const double curvature =
          top * std::max(std::abs(left * left - 1.0), std::abs(right * right - 1.0));
      slivers[piece] = {left, width, density(right), height,
                        width * width * curvature / (8.0 * height)};
      total += sliver_area(left, width);
      ends[piece] = total;
    }
    std::size_t cell = 0;
    for (std::size_t piece = 0; piece <= layers; ++piece) {
      ends[piece] /= total;
      for (; cell < guide.size() && static_cast<double>(cell) / (1U << guide_bits) < ends[piece];
           ++cell) {
        guide[cell] = static_cast<std::uint16_t>(piece);
      }
    }
  }

  static constexpr unsigned guide_bits = share_bits + 2;

  alignas(64) std::array<double, shares> widths{};
  std::array<Sliver, layers + 1> slivers{};
  // The pieces' cumulative shares of their area, and where to start looking in them.
  std::array<double, layers + 1> ends{};
  std::array<std::uint16_t, std::size_t{1} << guide_bits> guide{};
};

// Built when the library loads: a lock around a first use could be copied, held, by a fork.
// NOLINTNEXTLINE(bugprone-throwing-static-initialization): it only does arithmetic.
const Ziggurat ziggurat;

// Marsaglia's method (1964).
double in_tail(SplitMix& random) {
  const double start = ziggurat.widths[0];
  for (;;) {
    const double x = -elementary::log(random.uniform()) / start;
    const double y = -elementary::log(random.uniform());
    if (y + y > x * x) {
      return start + x;
    }
  }
}

// A point of the triangle that covers the sliver; few lie so near the curve that it is computed.
double in_sliver(const Sliver& sliver, SplitMix& random) {
  for (;;) {
    const double a = random.uniform();
    const double b = random.uniform();
    const double across = std::min(a, b) * (1.0 + sliver.bow);
    const double up = (1.0 - std::max(a, b)) * (1.0 + sliver.bow);
    const double x = sliver.left + across * sliver.width;
    const double y = sliver.bottom + up * sliver.height;
    // Four terms of its series lie under the curve. They follow it closely near the top, where
    // the diagonal does not. Both tests are made before any branch, which would be hard to predict.
    const double h = 0.5 * x * x;
    const double under = (1.0 - 1e-14 - h) + h * h * (0.5 - h * (1.0 / 6));
    const double room = std::max(1.0 - sliver.bow - (across + up), under - y);
    if (room > 0.0 || y < density(x)) {
      return x;
    }
  }
}

double normal(std::uint64_t word) {
  const double width = ziggurat.widths[word >> (64 - share_bits)];
  return std::isnan(width) ? normal_outside_layers(word) : signed_interval<double>(word) * width;
}

}  // namespace

const double* layer_widths() { return ziggurat.widths.data(); }

double normal_outside_layers(std::uint64_t word) {
  const auto position = unit_interval<double>(word);
  std::size_t piece = ziggurat.guide[(word & fraction_bits) >> (52 - Ziggurat::guide_bits)];
  piece += ziggurat.ends[piece] <= position ? 1 : 0;  // spares the loop a mispredicted branch
  while (ziggurat.ends[piece] <= position) {
    ++piece;
  }
  SplitMix random(word);
  const double size = piece == 0 ? in_tail(random) : in_sliver(ziggurat.slivers[piece], random);
  return elementary::reinterpret<double>(elementary::bits(size) | (word >> 52U << 63U));
}

double t_factor(std::uint64_t word, double dof) {
  SplitMix random(word);
  const double shape = 0.5 * dof;
  // The method needs a shape of 1 or more; a power of a uniform variate lowers it again.
  const double lowering =
      shape < 1.0 ? elementary::exp(elementary::log(random.uniform()) / shape) : 1.0;
  const double d = (shape < 1.0 ? shape + 1.0 : shape) - 1.0 / 3.0;
  const double c = 1.0 / std::sqrt(9.0 * d);
  for (;;) {
    const double z = normal(random.word());
    const double u = random.uniform();
    const double root = 1.0 + c * z;
    const double v = root * root * root;
    const double square = z * z;
    if (v > 0.0 && (u < 1.0 - 0.0331 * square * square ||
                    elementary::log(u) < 0.5 * square + d * (1.0 - v + elementary::log(v)))) {
      return std::sqrt(shape / (d * v * lowering));
    }
  }
}

}  // namespace masscal::montecarlo
