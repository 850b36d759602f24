#include "masscal/dense.hpp"
#include "regression/minimiser.hpp"

namespace masscal {

TrialMap refit_each_trial(Regression problem, Vector estimate, Matrix transform, Vector offset) {
  struct Shared {
    Regression problem;
    Vector estimate;
    Matrix transform;
    Vector offset;
  };
  const auto shared = std::make_shared<const Shared>(
      Shared{std::move(problem), std::move(estimate), std::move(transform), std::move(offset)});
  const auto make = [shared]() -> TrialMap::Function {
    return [shared, minimiser = regression::Minimiser(shared->problem, Solver::qr)](
               std::uint64_t trial, const double* outputs, double* results) mutable {
      Eigen::Map<Vector> found(results, shared->offset.size());
      found = shared->offset;
      try {
        const Vector& parameters = minimiser.refit(
            Eigen::Map<const Vector>(outputs, shared->problem.values.size()), shared->estimate);
        for (Index j = 0; j < parameters.size(); ++j) {
          found += parameters(j) * shared->transform.col(j);
        }
      } catch (const Error& error) {
        throw Error(ErrorKind::no_convergence,
                    "Monte Carlo trial " + std::to_string(trial) + ": " + error.what());
      }
    };
  };
  return {static_cast<std::size_t>(shared->offset.size()), make};
}

Model normal_model(const Vector& values, const Covariance& covariance) {
  Model model;
  const auto normal = [&](const char* source, Index number) {
    return model.graph.input({source + (" " + std::to_string(number)), source, 0.0, 1.0}).node;
  };
  std::vector<NodeId> shared(covariance.factor.cols());
  for (std::size_t j = 0; j < shared.size(); ++j) {
    shared[j] = normal("shared error", static_cast<Index>(j));
  }
  const double* block = covariance.blocks.data();
  Index start = 0;
  for (const Index size : covariance.block_sizes) {
    Matrix effects(size, static_cast<Index>(shared.size()) + size);
    if (!shared.empty()) {
      effects.leftCols(covariance.factor.cols()) = covariance.factor.middleRows(start, size);
    }
    effects.rightCols(size) = cholesky(Eigen::Map<const Matrix>(block, size, size));
    std::vector<NodeId> errors = shared;
    for (Index a = 0; a < size; ++a) {
      errors.push_back(normal("error", start + a));
    }
    for (Index a = 0; a < size; ++a) {
      std::vector<Term> terms;
      for (Index j = 0; j < effects.cols(); ++j) {
        if (effects(a, j) != 0.0) {
          terms.push_back({effects(a, j), errors[j]});
        }
      }
      model.outputs.push_back(model.graph.linear(terms, values(start + a)).node);
    }
    start += size;
    block += size * size;
  }
  return model;
}

}  // namespace masscal
