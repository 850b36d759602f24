#include "masscal/law.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/elementary.hpp"
#include "montecarlo/characteristic.hpp"

namespace masscal {
namespace {

using montecarlo::ComplexValues;
using montecarlo::pi;

constexpr std::size_t most_frequencies = 4096;

// A distance that about one value in ten million exceeds. The heaviest tails are cut off sooner,
// because a longer period would leave too few coefficients for the middle.
double reach_of(const std::vector<LawTerm>& terms) {
  double total = 0.0;
  for (const auto& [distribution, effect, dof] : terms) {
    if (distribution == Distribution::student_t) {
      const double tail = std::max(dof * (elementary::exp(32.0 / dof) - 1.0), 42.0);
      total += std::min(tail * effect * effect, 512.0 * 512.0 * std::abs(effect));
    } else {
      total += (distribution == Distribution::exponential ? 441.0 : 42.0) * effect * effect;
    }
  }
  return std::sqrt(total);
}

// The Fourier coefficients of the distribution function, φ(k π/reach)/(k π) from k = 1 on. Their
// number is doubled until the upper half is negligible.
ComplexValues coefficients_of(const std::vector<LawTerm>& terms, double reach) {
  for (std::size_t count = 32;; count *= 2) {
    ComplexValues values = montecarlo::characteristic(terms, pi / reach, count);
    bool settled = true;
    for (std::size_t k = 0; k < count; ++k) {
      values.real[k] /= pi * static_cast<double>(k + 1);
      values.imaginary[k] /= pi * static_cast<double>(k + 1);
      const double size = std::abs(values.real[k]) + std::abs(values.imaginary[k]);
      settled = settled && (k < count / 2 || size <= 1e-10);
    }
    if (settled || count == most_frequencies) {
      return values;
    }
  }
}

// The discrete Fourier transform, by decimation in time. The length is a power of two. Seen as a
// matrix of 2 × half columns, column j holds the transform of elements j, j + 2 half and so on.
ComplexValues fourier_transform(ComplexValues from) {
  const std::size_t size = from.real.size();
  ComplexValues turns;
  for (std::size_t k = 0; k < size / 2; ++k) {
    const double angle = static_cast<double>(k) * (-2.0 * pi / static_cast<double>(size));
    turns.real.push_back(elementary::cos(angle));
    turns.imaginary.push_back(elementary::sin(angle));
  }
  ComplexValues to = from;
  for (std::size_t half = size / 2; half > 0; half /= 2) {
    for (std::size_t row = 0; row < size / 2; row += half) {
      const double c = turns.real[row];
      const double s = turns.imaginary[row];
      for (std::size_t j = row; j < row + half; ++j) {
        const std::size_t even = row + j;
        const double a = from.real[even + half] * c - from.imaginary[even + half] * s;
        const double b = from.real[even + half] * s + from.imaginary[even + half] * c;
        to.real[j] = from.real[even] + a;
        to.real[j + size / 2] = from.real[even] - a;
        to.imaginary[j] = from.imaginary[even] + b;
        to.imaginary[j + size / 2] = from.imaginary[even] - b;
      }
    }
    std::swap(from, to);
  }
  return from;
}

}  // namespace

Law::Law(std::vector<LawTerm> terms, double doubt) : terms_(std::move(terms)), doubt_(doubt) {
  for (const LawTerm& term : terms_) {
    scale_ += term.effect * term.effect;
  }
  scale_ = std::sqrt(scale_);
  for (LawTerm& term : terms_) {
    term.effect /= scale_;
  }
  reach_ = reach_of(terms_);
  ComplexValues values = coefficients_of(terms_, reach_);
  const auto half = static_cast<std::ptrdiff_t>(values.real.size() / 2);
  last_real_.assign(values.real.begin() + half, values.real.end());
  last_imaginary_.assign(values.imaginary.begin() + half, values.imaginary.end());
  const std::size_t size = std::max<std::size_t>(2048, 16 * values.real.size());
  for (std::vector<double>* part : {&values.real, &values.imaginary}) {
    part->insert(part->begin(), 0.0);
    part->resize(size);
  }
  const std::vector<double> waves = fourier_transform(std::move(values)).imaginary;
  table_.reserve(size + 1);
  for (std::size_t place = 0; place <= size; ++place) {
    table_.push_back(static_cast<double>(place) / static_cast<double>(size) -
                     waves[(place + size / 2) & (size - 1)]);
  }
}

// A cubic through the four nearest entries.
double Law::below(double x) const {
  const auto size = static_cast<double>(table_.size() - 1);
  const double place = (x / scale_ / reach_ + 1.0) * (0.5 * size);
  if (!(place >= 1.0 && place < size - 1)) {
    return place < 1.0 ? 0.0 : 1.0;
  }
  const auto at = static_cast<std::size_t>(place);
  const double s = place - static_cast<double>(at);
  const double* y = &table_[at - 1];
  const double bend =
      (2.0 - s) * (y[0] - 2.0 * y[1] + y[2]) + (1.0 + s) * (y[1] - 2.0 * y[2] + y[3]);
  return y[1] + s * (y[2] - y[1]) - s * (1.0 - s) / 6.0 * bend;
}

double Law::error(double x) const {
  const double y = x / scale_;
  if (!(std::abs(y) < reach_)) {
    return 1e-7 + doubt_ + folded(reach_);
  }
  double a = 0.0;
  double b = 0.0;
  for (std::size_t k = 0; k < last_real_.size(); ++k) {
    const double angle = static_cast<double>(k) * (-pi / reach_ * y);
    const double c = elementary::cos(angle);
    const double s = elementary::sin(angle);
    a += last_real_[k] * c - last_imaginary_[k] * s;
    b += last_real_[k] * s + last_imaginary_[k] * c;
  }
  return 1e-9 + std::sqrt(a * a + b * b) + doubt_ + folded(std::abs(y));
}

// The probability that the tails of the t terms bring round the period to within this distance.
double Law::folded(double distance) const {
  double total = 0.0;
  for (const auto& [distribution, effect, dof] : terms_) {
    if (distribution == Distribution::student_t) {
      const double z = (2.0 * reach_ - distance) / effect;
      total += elementary::exp(-0.5 * (dof + 1.0) * elementary::log(1.0 + z * z / dof)) /
               std::abs(effect);
    }
  }
  return 1.2 * distance * total;
}

double Law::quantile(double probability) const {
  double low = -reach_ * scale_;
  double high = reach_ * scale_;
  for (int halving = 0; halving < 50; ++halving) {
    const double middle = 0.5 * (low + high);
    (below(middle) < probability ? low : high) = middle;
  }
  return 0.5 * (low + high);
}

}  // namespace masscal
