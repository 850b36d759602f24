#include "mass/scale.hpp"

#include <cmath>
#include <map>

#include "mass/validate.hpp"

namespace masscal {
namespace {

double relative_u_of_scale(const Job& job, const Layout& layout, const Weighing& weighing) {
  if (weighing.cycle != Cycle::double_substitution) {
    return layout.balances[weighing.balance].u_sensitivity.value_or(0.0);
  }
  const Weight& weight = job.weights[weighing.sensitivity_weight];
  const Cell& correction =
      weight.correction_mg.value ? weight.correction_mg.value : weight.conventional_correction_mg;
  return weight.correction_mg.u.value_or(0.0) / (weight.nominal_mg + correction.value_or(0.0));
}

}  // namespace

void refer_scales_to_fit(const ModelParts& parts, const std::vector<double>& fitted_mg) {
  if (fitted_mg.empty()) {
    return;
  }
  Graph& graph = parts.model.graph;
  const std::vector<double> values = evaluate(graph);
  std::map<NodeId, NodeId> relative_errors;
  for (std::size_t index = 0; index < parts.layout.weighings.size(); ++index) {
    const Weighing& weighing = parts.layout.weighings[index];
    if (relative_u_of_scale(parts.job, parts.layout, weighing) == 0.0) {
      continue;
    }
    NodeId scale = 0;
    double nominal = 0.0;
    if (weighing.cycle == Cycle::double_substitution) {
      scale = parts.model.stated_corrections[weighing.sensitivity_weight].value_or(0);
      nominal = parts.job.weights[weighing.sensitivity_weight].nominal_mg;
    } else if (const Maybe& sensitivity = parts.balances.scale(weighing)) {
      scale = sensitivity->node;
    }
    const auto [error, is_new] = relative_errors.emplace(scale, 0);
    if (is_new) {
      error->second = ((Quantity{&graph, scale} - values[scale]) / (nominal + values[scale])).node;
    }
    const auto refer = [&, relative = error->second](NodeId& difference, std::size_t row) {
      const double residual = values[difference] - fitted_mg[row];
      difference = graph.linear({{1.0, difference}, {-residual, relative}}).node;
    };
    for (std::size_t step = 0; step + 1 < weighing.loads.size(); ++step) {
      refer(parts.model.differences[weighing.first_row + step], weighing.first_row + step);
    }
    for (NodeId& cycle : parts.model.cycles[index]) {
      refer(cycle, weighing.first_row);
    }
  }
}

bool update_fitted_differences(const Job& job, const Calibration& result,
                               std::vector<double>& fitted_mg) {
  if (job.model.scale_error_is_of_observed) {
    return false;
  }
  const auto total = [&](const Members& load) {
    double sum = 0.0;
    for (const std::size_t member : load) {
      if (!is_accessory(job.weights[member].role)) {
        sum += result.corrections_mg(static_cast<Index>(member));
      }
    }
    return sum;
  };
  // The fit moves the scale by about this many of its standard uncertainties.
  double pull = 0.0;
  std::vector<double> now;
  for (const Weighing& weighing : result.layout.weighings) {
    const double relative_u = relative_u_of_scale(job, result.layout, weighing);
    for (std::size_t load = 1; load < weighing.loads.size(); ++load) {
      const Residual& row = result.residuals[now.size()];
      const double before = fitted_mg.empty() ? row.observed_mg : fitted_mg[now.size()];
      now.push_back(total(weighing.loads[load]) - total(weighing.loads[load - 1]));
      if (row.u_mg > 0.0) {
        const double residual = (row.observed_mg - now.back()) / row.u_mg;
        // Single cycles have residuals of their own, which the sequence's does not show.
        const auto cycles = static_cast<double>(
            fitted_mg.empty()
                ? result.model.cycles[&weighing - result.layout.weighings.data()].size()
                : 0);
        pull += relative_u * (std::abs(residual * (now.back() - before) / row.u_mg) + cycles);
      }
    }
  }
  if (!(pull > 1e-3)) {
    return false;
  }
  fitted_mg = std::move(now);
  return true;
}

}  // namespace masscal
