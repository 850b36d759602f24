#include "montecarlo/characteristic.hpp"

#include <array>
#include <cmath>

#include "model/elementary.hpp"

namespace masscal {

// The trapezoidal rule in w = log(χ²/dof), whose density is so smooth that the rule errs by 1e-12.
ChiSquaredRule::ChiSquaredRule(double dof) {
  const double step = 0.7 / std::sqrt(0.5 * dof + 4.0);
  double total = 0.0;
  for (int k = -static_cast<int>(60.0 / (dof * step)) - 20; k < 40; ++k) {
    const double w = step * k;
    const double rise =
        std::abs(w) < 0.25 ? elementary::small_exp_minus_one(w) : elementary::exp(w) - 1.0;
    if (const double level = 0.5 * dof * (w - rise); level > -28.0) {
      factors.push_back(elementary::exp(-w));
      weights.push_back(elementary::exp(level));
      total += weights.back();
    }
  }
  for (double& weight : weights) {
    weight /= total;
  }
}

namespace montecarlo {
namespace {

// t is a mixture of normal distributions. For each of them, exp(−a k²) follows from the value at
// k − 1 by two products.
std::vector<double> student(double scale, double dof, double step, std::size_t count) {
  const ChiSquaredRule rule(dof);
  std::vector<double> sums(count);
  for (std::size_t j = 0; j < rule.factors.size(); ++j) {
    double ratio = elementary::exp(-0.5 * (scale * step) * (scale * step) * rule.factors[j]);
    const double square = ratio * ratio;
    double term = rule.weights[j] * ratio;
    for (std::size_t k = 0; k < count && term > 1e-20; ++k) {
      sums[k] += term;
      ratio *= square;
      term *= ratio;
    }
  }
  return sums;
}

double sinc(double x) { return x == 0.0 ? 1.0 : elementary::sin(x) / x; }

// J₀: the mean of cos(x sin θ) by the midpoint rule, or Hankel's expansion.
double bessel(double x) {
  if (x <= 25.0) {
    double sum = 0.0;
    for (int k = 0; k < 16; ++k) {
      sum += elementary::cos(elementary::sin((k + 0.5) * (pi / 32)) * x);
    }
    return sum / 16.0;
  }
  const double s = 1.0 / (x * x);
  const double p = 1.0 + s * (-9.0 / 128 + s * (3675.0 / 32768));
  const double q = (-1.0 / 8 + s * (75.0 / 1024 + s * (-59535.0 / 262144))) / x;
  return ((p + q) * elementary::cos(x) + (p - q) * elementary::sin(x)) / std::sqrt(pi * x);
}

// Si: its power series, or its asymptotic series.
double sine_integral(double x) {
  if (x <= 20.0) {
    double term = x;
    double sum = x;
    for (int n = 3; n < 90; n += 2) {
      term *= -x * x / (n * (n - 1));
      sum += term / n;
    }
    return sum;
  }
  const double cosine = elementary::cos(x);
  const double sine = elementary::sin(x);
  double term = 1.0 / x;
  double sum = pi / 2;
  for (int n = 1; n < 20; n += 2) {
    sum -= term * (cosine + sine * (n / x));
    term *= -(n * (n + 1)) / (x * x);
  }
  return sum;
}

// The mean of sinc over x (1 ± shape). A narrow range takes Gauss's rule of two points.
double curvilinear(double x, double shape) {
  const double spread = shape * x;
  if (spread < 0.03) {
    const double offset = spread / std::sqrt(3.0);
    return 0.5 * (sinc(x - offset) + sinc(x + offset));
  }
  return (sine_integral(x + spread) - sine_integral(x - spread)) / (2.0 * spread);
}

class Product {
 public:
  Product(double step, std::size_t count)
      : step_(step),
        even_(count, 1.0),
        skew_{std::vector<double>(count, 1.0), std::vector<double>(count, 0.0)} {}

  void take(const LawTerm& term) {
    const double size = std::abs(term.effect);
    const double shape = term.distribution == Distribution::triangular ? 0.0 : term.shape;
    switch (term.distribution) {
      case Distribution::normal:
        series_[0] += size * size / 2;
        return;
      case Distribution::rectangular:
        return take_rectangle(std::sqrt(3.0) * size);
      case Distribution::triangular:
      case Distribution::trapezoidal: {
        const double width = size * std::sqrt(1.5 / (1.0 + shape * shape));
        take_rectangle((1.0 + shape) * width);
        return take_rectangle((1.0 - shape) * width);
      }
      case Distribution::curvilinear_trapezoid:
        return take_even(size * 3.0 / std::sqrt(3.0 + shape * shape),
                         [shape](double x) { return curvilinear(x, shape); });
      case Distribution::arcsine:
        return take_even(std::sqrt(2.0) * size, bessel);
      case Distribution::student_t: {
        const std::vector<double> values = student(size, shape, step_, even_.size());
        for (std::size_t k = 0; k < even_.size(); ++k) {
          even_[k] *= values[k];
        }
        return;
      }
      case Distribution::exponential:
        return take_exponential(term.effect);
    }
  }

  ComplexValues finish() {
    take_even(1.0, [this](double t) {
      const double s = t * t;
      return elementary::exp(-s *
                             (series_[0] + s * (series_[1] + s * (series_[2] + s * series_[3]))));
    });
    for (std::size_t k = 0; k < even_.size(); ++k) {
      skew_.real[k] *= even_[k];
      skew_.imaginary[k] *= even_[k];
    }
    return skew_;
  }

 private:
  [[nodiscard]] double frequency(std::size_t k) const { return step_ * static_cast<double>(k + 1); }

  template <class Function>
  void take_even(double width, Function function) {
    for (std::size_t k = 0; k < even_.size(); ++k) {
      even_[k] *= function(width * frequency(k));
    }
  }

  // A job has hundreds of narrow rectangles. They enter by the series of −log sinc, all at once.
  void take_rectangle(double width) {
    if (width * frequency(even_.size() - 1) > 1.0) {
      return take_even(width, sinc);
    }
    constexpr std::array<double, 4> divisors = {6.0, 180.0, 2835.0, 37800.0};
    double power = 1.0;
    for (std::size_t k = 0; k < divisors.size(); ++k) {
      power *= width * width;
      series_[k] += power / divisors[k];
    }
  }

  // exp(−i x)/(1 − i x)
  void take_exponential(double effect) {
    for (std::size_t k = 0; k < even_.size(); ++k) {
      const double x = effect * frequency(k);
      const double a = (elementary::cos(x) + x * elementary::sin(x)) / (1.0 + x * x);
      const double b = (x * elementary::cos(x) - elementary::sin(x)) / (1.0 + x * x);
      const double real = skew_.real[k];
      skew_.real[k] = real * a - skew_.imaginary[k] * b;
      skew_.imaginary[k] = real * b + skew_.imaginary[k] * a;
    }
  }

  double step_;
  std::vector<double> even_;        // the product over the symmetric terms
  ComplexValues skew_;              // and that over the others
  std::array<double, 4> series_{};  // of a further factor: its −log, in t², t⁴, t⁶ and t⁸
};

}  // namespace

ComplexValues characteristic(const std::vector<LawTerm>& terms, double step, std::size_t count) {
  Product product(step, count);
  for (const LawTerm& term : terms) {
    product.take(term);
  }
  return product.finish();
}

}  // namespace montecarlo
}  // namespace masscal
