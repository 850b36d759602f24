// The distribution of a sum of independent variates, without sampling.
//
// The characteristic function of the sum is the product of those of its terms. Its values at equal
// steps are the Fourier coefficients of the density, if the density is wrapped round a period that
// holds nearly all of it. One fast Fourier transform turns them into a table of the distribution
// function. Only + − × ÷ √ and the project's own elementary functions are used, so the table has
// the same bits everywhere.
//
// The table is good to 1e-9 for a smooth density with light tails. It is worse near a jump or a
// pole of the density, where 4096 coefficients are too few, and for t with 2 degrees of freedom or
// fewer, whose tails reach round the period. error() estimates both.
#pragma once

#include <vector>

#include "masscal/graph.hpp"

namespace masscal {

// `effect` times a variate with mean 0 and standard deviation (for t, scale) 1.
struct LawTerm {
  Distribution distribution = Distribution::normal;
  double effect = 0.0;
  double shape = 0.0;  // that of a trapezoid, or the degrees of freedom of t
};

// A quadrature rule for the mean of a function of dof/χ². The weights add up to 1.
struct ChiSquaredRule {
  explicit ChiSquaredRule(double dof);

  std::vector<double> factors;
  std::vector<double> weights;
};

class Law {
 public:
  // At least one effect must differ from 0. `doubt` is added to every error().
  explicit Law(std::vector<LawTerm> terms, double doubt = 0.0);

  // The probability of a value under x, and how far that may be off.
  [[nodiscard]] double below(double x) const;
  [[nodiscard]] double error(double x) const;
  [[nodiscard]] double quantile(double probability) const;

 private:
  [[nodiscard]] double folded(double distance) const;

  std::vector<LawTerm> terms_;  // in units of `scale_`
  double doubt_;
  double scale_ = 0.0;
  double reach_ = 0.0;  // half the period, in units of `scale_`
  // The upper half of the Fourier coefficients. Their sum shows what the truncation leaves out.
  std::vector<double> last_real_;
  std::vector<double> last_imaginary_;
  std::vector<double> table_;
};

}  // namespace masscal
