#include "mass/estimators.hpp"

#include <algorithm>
#include <cmath>

#include "mass/orthogonal.hpp"

namespace masscal {
namespace {

// The blocks that hold the first `count` rows.
std::vector<Index> first_blocks(const Rows& rows, Index count) {
  std::vector<Index> sizes;
  for (Index covered = 0; covered < count; covered += sizes.back()) {
    sizes.push_back(rows.block_sizes[sizes.size()]);
  }
  return sizes;
}

Vector values_of(const Rows& rows, Index first, Index count) {
  return Eigen::Map<const Vector>(rows.linearisation.values.data() + first, count);
}

double largest(const Eigen::Ref<const Vector>& values) {
  return values.size() == 0 ? 0.0 : values.cwiseAbs().maxCoeff();
}

}  // namespace

LinearProblem restrained_problem(const Rows& rows) {
  LinearProblem problem;
  problem.design = rows.design.topRows(rows.differences);
  problem.observations = values_of(rows, 0, rows.differences);
  problem.covariance.blocks.assign(rows.differences, 1.0);
  problem.restraints = rows.design.bottomRows(rows.references);
  problem.restraint_values = values_of(rows, rows.differences, rows.references);
  return problem;
}

GaussMarkovProblem gauss_markov_problem(const Graph& graph, const Rows& rows) {
  const Index count = rows.differences + rows.references;
  Covariance covariance =
      covariance_of(graph, rows.linearisation, first_blocks(rows, count), rows.joinable);

  // With unit variances, P projects out the range of the design.
  LinearProblem whole;
  whole.design = rows.design;
  whole.observations = values_of(rows, 0, count);
  whole.covariance.blocks.assign(count, 1.0);
  SolveOptions options;
  options.precision_blocks = true;
  if (covariance.factor.cols() > 0) {
    options.precision_operand = covariance.factor;
  }
  const Solution projection = least_squares(whole, options);

  GaussMarkovProblem result;
  result.condition_holds =
      std::all_of(projection.precision_blocks.begin() + rows.differences,
                  projection.precision_blocks.end(), [](double share) { return share == 0.0; });
  std::vector<Index> kept;
  result.references_held = result.condition_holds;
  for (Index column = 0; column < covariance.factor.cols(); ++column) {
    const auto effect = covariance.factor.col(column);
    // What is left of a column in the range is rounding, of a few ε for each row.
    if (largest(projection.precision_product.col(column)) > 1e-13 * largest(effect)) {
      kept.push_back(column);
      result.references_held =
          result.references_held && largest(effect.tail(rows.references)) == 0.0;
    }
  }

  result.problem = result.references_held ? restrained_problem(rows) : std::move(whole);
  const Index fitted = result.problem.design.rows();
  covariance.factor = Matrix(covariance.factor(Eigen::seqN(0, fitted), kept));
  if (result.references_held) {
    covariance.block_sizes.resize(covariance.block_sizes.size() - rows.references);
    covariance.blocks.resize(covariance.blocks.size() - rows.references);
  }
  result.problem.covariance = std::move(covariance);
  return result;
}

Solution solve(const LinearProblem& problem, const Rows& rows, const SolveOptions& options) {
  try {
    return least_squares(problem, options);
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::invalid_input) {
      throw;
    }
    if (!error.indices().empty() && error.indices().front() < problem.design.rows()) {
      reject("this row and others with an uncertainty of 0 contradict each other",
             rows.places[error.indices().front()]);
    }
    reject(std::string("the comparisons and references cannot be fitted; look at those with an "
                       "uncertainty of 0, and at references that repeat each other (") +
           error.what() + ")");
  }
}

Matrix whole_gain(const Solution& solution) {
  const Index restraints = solution.restraint_gain.cols();
  Matrix gain(solution.gain.rows(), solution.gain.cols() + restraints);
  gain.leftCols(solution.gain.cols()) = solution.gain;
  if (restraints > 0) {
    gain.rightCols(restraints) = solution.restraint_gain;
  }
  return gain;
}

Matrix weighted_gain(const WeighingModel& model, const Rows& rows) {
  LinearProblem problem = restrained_problem(rows);
  problem.covariance = covariance_from(model.is_random, model.graph, rows.linearisation,
                                       first_blocks(rows, rows.differences));
  SolveOptions options;
  options.gain = true;
  return whole_gain(solve(problem, rows, options));
}

Matrix ordinary_gain(const Rows& rows, const std::vector<double>& counts) {
  LinearProblem problem = restrained_problem(rows);
  for (Index row = 0; row < rows.differences; ++row) {
    if (counts[row] > 0.0) {
      problem.covariance.blocks[row] = 1.0 / counts[row];
    } else {
      problem.design.row(row).setZero();
    }
  }
  SolveOptions options;
  options.gain = true;
  return whole_gain(solve(problem, rows, options));
}

std::vector<double> orthogonal_counts(const Rows& rows, const std::vector<std::string>& names) {
  std::vector<bool> is_reference(names.size(), false);
  for (Index row = rows.differences; row < rows.design.rows(); ++row) {
    Index column = 0;
    rows.design.row(row).maxCoeff(&column);
    if ((rows.design.row(row).array() != 0.0).count() > 1) {
      reject("the orthogonal method cannot be used with a restraint on a combination of weights");
    }
    is_reference[column] = true;
  }
  std::vector<Index> unknowns;
  std::vector<std::string> unknown_names;
  for (std::size_t column = 0; column < names.size(); ++column) {
    if (!is_reference[column]) {
      unknowns.push_back(static_cast<Index>(column));
      unknown_names.push_back(names[column]);
    }
  }
  return orthogonal_counts(rows.design(Eigen::seqN(0, rows.differences), unknowns), unknown_names);
}

}  // namespace masscal
