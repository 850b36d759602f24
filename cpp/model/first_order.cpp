#include "masscal/first_order.hpp"

#include "masscal/dense.hpp"
#include "model/correlation.hpp"

namespace masscal {

FirstOrder first_order(const Model& model) {
  const std::vector<Input>& inputs = model.graph.inputs();
  const Linearisation rows = linearise(model.graph, model.outputs);
  const auto outputs = static_cast<Index>(model.outputs.size());
  const auto count = static_cast<Index>(inputs.size());

  // Column j is what one standard deviation of independent variable j adds to each output.
  Matrix effects = Matrix::Zero(outputs, count);
  for (Index i = 0; i < outputs; ++i) {
    for (auto entry = rows.row_starts[i]; entry < rows.row_starts[i + 1]; ++entry) {
      const double u = inputs[rows.inputs[entry]].u;
      effects(i, rows.inputs[entry]) = u == 0.0 ? 0.0 : rows.derivatives[entry] * u;
    }
  }
  const std::vector<InputId> leaders = chi_squared_leaders(model.graph);
  for (const CorrelatedGroup& group : model.graph.groups()) {
    effects(Eigen::all, group.members) =
        multiply(effects(Eigen::all, group.members), correlation_factor(group, inputs));
  }

  FirstOrder result{Eigen::Map<const Vector>(rows.values.data(), outputs), gram(effects),
                    Vector(outputs)};
  for (Index i = 0; i < outputs; ++i) {
    const double variance = result.covariance(i, i);
    std::vector<double> shares(inputs.size());
    for (Index j = 0; j < count && variance != 0.0; ++j) {
      if (leaders[j] >= 0) {
        shares[leaders[j]] += effects(i, j) * effects(i, j) / variance;
      }
    }
    double sum = 0.0;
    for (Index j = 0; j < count; ++j) {
      if (leaders[j] == j) {
        sum += shares[j] * shares[j] / inputs[j].dof;
      }
    }
    result.dof[i] = 1.0 / sum;
  }
  return result;
}

}  // namespace masscal
