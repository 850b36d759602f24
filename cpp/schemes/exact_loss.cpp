#include "schemes/exact_loss.hpp"

#include <cmath>

#include "masscal/error.hpp"

namespace masscal::schemes {
namespace {

using IntegerMatrix = std::vector<std::vector<BigInteger>>;

// The lower triangle of `scale` times Σ count precision a aᵀ. The precisions are doubles, so a
// power of two makes it whole.
IntegerMatrix information(const Space& space, const Weighting& weighting, const Counts& counts,
                          BigInteger& scale) {
  std::vector<std::pair<int, Ratio>> used;
  scale = 1;
  for (int j = 0; j < space.size(); ++j) {
    if (counts[j] > 0) {
      const Ratio& precision = used.emplace_back(j, exact_ratio(weighting.precisions[j])).second;
      if (compare(precision.denominator, scale) > 0) {
        scale = precision.denominator;
      }
    }
  }
  const int p = space.parameters();
  IntegerMatrix matrix(p, std::vector<BigInteger>(p));
  for (const auto& [j, precision] : used) {
    const BigInteger factor = precision.numerator * (scale / precision.denominator) * counts[j];
    const Row& row = space.candidates[j].coefficients;
    for (int a = 0; a < p; ++a) {
      for (int b = 0; b <= a; ++b) {
        if (const int product = row[a] * row[b]; product != 0) {
          matrix[a][b] = matrix[a][b] + factor * product;
        }
      }
    }
  }
  return matrix;
}

}  // namespace

// Bareiss's fraction-free elimination of M, bordered by each output c. It leaves det M as the last
// pivot and -cᵀ adj(M) c in each corner.
ExactLoss exact_loss(const Space& space, const Weighting& weighting, const Counts& counts) {
  const int p = space.parameters();
  BigInteger scale;
  IntegerMatrix matrix = information(space, weighting, counts, scale);
  for (const Output& output : space.outputs) {
    matrix.emplace_back(output.coefficients.begin(), output.coefficients.end());
  }
  std::vector<BigInteger> corners(space.outputs.size());
  BigInteger previous = 1;
  for (int k = 0; k < p; ++k) {
    const BigInteger& pivot = matrix[k][k];
    for (int a = k + 1; a < static_cast<int>(matrix.size()); ++a) {
      for (int b = k + 1; b <= a && b < p; ++b) {
        matrix[a][b] = (matrix[a][b] * pivot - matrix[a][k] * matrix[b][k]) / previous;
      }
      if (a >= p) {
        corners[a - p] = (corners[a - p] * pivot + matrix[a][k] * matrix[a][k]) / previous;
      }
    }
    previous = pivot;
  }

  const Ratio unit = exact_ratio(weighting.variance) * Ratio{scale, 1};
  const Ratio share = unit * Ratio{1, previous};
  ExactLoss result;
  for (std::size_t i = 0; i < corners.size(); ++i) {
    result.variances.push_back(share * Ratio{corners[i], 1});
    const Ratio term = space.outputs[i].importance * Ratio{corners[i], 1};
    if (space.problem.loss != Loss::worst) {
      result.loss = result.loss + term;
    } else if (compare(term, result.loss) > 0) {
      result.loss = term;
    }
  }
  result.loss = space.problem.loss == Loss::determinant ? share : result.loss * share;
  for (int power = 1; power < weighting.degree; ++power) {
    result.loss = result.loss * unit;
  }
  return result;
}

Scheme make_scheme(const Space& space, const Weighting& weighting, const Counts& counts,
                   const ExactLoss& exact) {
  Scheme scheme;
  scheme.rows = space.rows(counts);
  scheme.readings = weighting.readings;
  scheme.loss = to_double(exact.loss);
  if (!std::isnormal(scheme.loss)) {
    reject(
        "the loss is too large or too small to calculate; check the units of the variance model");
  }
  scheme.exact_loss =
      exact.loss.numerator.hexadecimal() + "/" + exact.loss.denominator.hexadecimal();
  scheme.variances.resize(space.weights.size());
  for (std::size_t i = 0; i < space.outputs.size(); ++i) {
    scheme.variances[space.outputs[i].weight] = to_double(exact.variances[i]);
  }
  return scheme;
}

Scheme score_scheme(const Problem& problem, const Rows& rows) {
  const Space space(problem, rows);
  const Weighting weighting(space, space.size());
  space.check_determined("the rows of the scheme");
  const Counts once(rows.size(), 1);
  return make_scheme(space, weighting, once, exact_loss(space, weighting, once));
}

}  // namespace masscal::schemes
