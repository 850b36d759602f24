// Restricted maximum likelihood for U = U₀ + Σ θₐ Zₐ Zₐᵀ, by Fisher scoring with θ ≥ 0.
//
// With P the precision matrix of the residuals, twice the score is |Zₐᵀ P y|² − tr(Zₐᵀ P Zₐ), and
// twice the information is |Zₐᵀ P Z_b|².
// The score needs only the diagonal blocks of P. The information needs P Z, so beyond a few
// hundred columns it is estimated from evenly spaced ones; that affects the steps and the degrees
// of freedom, but not the estimate.
#include <algorithm>
#include <cmath>

#include "mass/estimators.hpp"
#include "mass/limits.hpp"

namespace masscal {
namespace {

constexpr std::size_t most_probes = 200;  // for each pool

// A column of Z. It lies within one block.
struct Column {
  Index first_row = 0;
  std::size_t block_start = 0;  // in Covariance::blocks
  std::vector<double> entries;

  [[nodiscard]] double dot(const double* whole) const {
    double sum = 0.0;
    for (std::size_t at = 0; at < entries.size(); ++at) {
      sum += entries[at] * whole[first_row + static_cast<Index>(at)];
    }
    return sum;
  }

  // zᵀ B z, for a block-diagonal B.
  [[nodiscard]] double form(const std::vector<double>& blocks) const {
    const double* element = &blocks[block_start];
    double sum = 0.0;
    for (const double left : entries) {
      for (const double right : entries) {
        sum += left * *element++ * right;
      }
    }
    return sum;
  }
};

// The members of a pool that act on a block of one row are merged into one column.
std::vector<Column> columns_of(const VariancePool& pool, const Graph& graph, const Rows& rows) {
  std::vector<double> scale(graph.inputs().size(), 0.0);
  for (const VariancePool::Member& member : pool.members) {
    scale[member.input] = std::sqrt(member.share);
  }
  const Linearisation& jacobian = rows.linearisation;
  std::vector<Column> columns;
  std::vector<std::size_t> column_of(graph.inputs().size(), 0);  // from 1
  std::size_t block_start = 0;
  auto size = rows.block_sizes.begin();
  for (Index first = 0; first < rows.differences; first += *size++) {
    double merged = 0.0;
    for (Index row = first; row < first + *size; ++row) {
      for (auto at = jacobian.row_starts[row]; at < jacobian.row_starts[row + 1]; ++at) {
        const InputId input = jacobian.inputs[at];
        const double entry = jacobian.derivatives[at] * scale[input];
        if (*size == 1) {
          merged += entry * entry;
        } else if (entry != 0.0) {
          if (column_of[input] == 0) {
            columns.push_back({first, block_start, std::vector<double>(*size, 0.0)});
            column_of[input] = columns.size();
          }
          columns[column_of[input] - 1].entries[row - first] = entry;
        }
      }
    }
    if (merged > 0.0) {
      columns.push_back({first, block_start, {std::sqrt(merged)}});
    }
    block_start += static_cast<std::size_t>(*size * *size);
  }
  return columns;
}

struct Component {
  std::size_t pool = 0;
  std::string subject;  // for messages
  std::vector<Column> columns;
  std::size_t probes = 0;
};

struct Slope {
  Vector score;
  Vector trace;  // tr(Zₐᵀ P Zₐ)
  Matrix information;
};

Slope slope_at(const WeighingModel& model, const Rows& rows,
               const std::vector<Component>& components) {
  const LinearProblem problem = gauss_markov_problem(model.graph, rows).problem;
  Index probes = 0;
  for (const Component& component : components) {
    probes += static_cast<Index>(component.probes);
  }
  require_manageable(problem.design.rows(), probes, "errors whose variance is to be estimated");
  SolveOptions options;
  options.weighted_residuals = true;
  options.precision_blocks = true;
  options.precision_operand = Matrix::Zero(problem.design.rows(), probes);
  Index probe = 0;
  for (const Component& component : components) {
    for (std::size_t at = 0; at < component.probes; ++at, ++probe) {
      const Column& column = component.columns[at * component.columns.size() / component.probes];
      std::copy(column.entries.begin(), column.entries.end(),
                &options.precision_operand(column.first_row, probe));
    }
  }
  const Solution solution = solve(problem, rows, options);

  const auto count = static_cast<Index>(components.size());
  Slope slope{Vector::Zero(count), Vector::Zero(count), Matrix::Zero(count, count)};
  for (Index a = 0; a < count; ++a) {
    for (const Column& column : components[a].columns) {
      const double seen = column.dot(solution.weighted_residuals.data());
      const double expected = column.form(solution.precision_blocks);
      slope.score(a) += 0.5 * (seen * seen - expected);
      slope.trace(a) += expected;
    }
    probe = 0;
    for (Index b = 0; b < count; ++b) {
      double sum = 0.0;
      for (std::size_t at = 0; at < components[b].probes; ++at, ++probe) {
        for (const Column& column : components[a].columns) {
          const double element = column.dot(&solution.precision_product(0, probe));
          sum += element * element;
        }
      }
      const double half = 0.25 * sum * static_cast<double>(components[b].columns.size()) /
                          static_cast<double>(components[b].probes);
      slope.information(a, b) += half;
      slope.information(b, a) += half;
    }
  }
  return slope;
}

// information⁻¹ score and information⁻¹, over the chosen components.
Solution scoring_step(const Slope& slope, const std::vector<Index>& chosen) {
  const auto count = static_cast<Index>(chosen.size());
  Vector scale(count);
  for (Index at = 0; at < count; ++at) {
    scale(at) = 1.0 / std::sqrt(slope.information(chosen[at], chosen[at]));
  }
  Matrix unit = slope.information(chosen, chosen);
  for (Index at = 0; at < count; ++at) {
    unit.col(at) = unit.col(at).cwiseProduct(scale * scale(at));
  }
  LinearProblem problem;
  problem.design = std::move(unit);
  problem.observations = Vector(slope.score(chosen)).cwiseProduct(scale);
  problem.covariance.blocks.assign(count, 1.0);
  SolveOptions options;
  options.gain = true;
  const char* const confounded =
      "the residuals cannot tell the between-sequence deviations of the balances apart; repeat "
      "comparisons on each balance, or estimate one deviation for all";
  Solution step;
  try {
    step = least_squares(problem, options);
  } catch (const Error&) {
    reject(confounded, {"settings"});
  }
  for (Index at = 0; at < count; ++at) {
    if (!(step.gain(at, at) > 0.0 && step.gain(at, at) < 1e8)) {
      reject(confounded, {"settings"});
    }
    step.estimate(at) *= scale(at);
    step.gain(at, at) *= scale(at) * scale(at);
  }
  return step;
}

// The mean square of the OLS residuals, and its degrees of freedom.
std::pair<double, double> ordinary_scatter(const Rows& rows, const std::string& subject) {
  const Solution ordinary = solve(restrained_problem(rows), rows, {});
  if (ordinary.dof == 0) {
    reject(subject + " cannot be estimated: the job has no more comparisons than it needs",
           {"settings"});
  }
  const auto dof = static_cast<double>(ordinary.dof);
  // An exact fit leaves the rounding of the observations.
  const double noise = 1e-14 * ordinary.estimate.cwiseAbs().maxCoeff();
  return {ordinary.chi2 / dof > noise * noise ? ordinary.chi2 / dof : 0.0, dof};
}

void maximise_likelihood(const std::vector<Component>& components, bool must_be_positive,
                         const Rows& rows, WeighingModel& model) {
  const auto count = static_cast<Index>(components.size());
  std::vector<Index> all;
  Vector last_step = Vector::Zero(count);
  double damping = 1.0;
  for (int iteration = 0; iteration < 500; ++iteration) {
    const Slope slope = slope_at(model, rows, components);
    std::vector<Index> free;
    all.clear();
    for (Index a = 0; a < count; ++a) {
      if (!(slope.information(a, a) > 0.0)) {
        reject(components[a].subject + " cannot be estimated: nothing checks the comparisons " +
                   "that it acts on; repeat some of them",
               {"settings"});
      }
      all.push_back(a);
      if (model.pools[components[a].pool].variance > 0.0 || slope.score(a) > 0.0) {
        free.push_back(a);
      }
    }
    const Matrix inverse = scoring_step(slope, all).gain;
    Vector step = Vector::Zero(count);
    if (!free.empty()) {
      step(free) = scoring_step(slope, free).estimate;
    }
    double turn = 0.0;
    for (Index a = 0; a < count; ++a) {
      turn += step(a) * last_step(a) * slope.information(a, a);
    }
    damping = turn < 0.0 ? 0.5 * damping : std::min(1.0, 1.25 * damping);
    bool settled = true;
    for (Index a = 0; a < count; ++a) {
      const double now = model.pools[components[a].pool].variance;
      const double u_variance = std::sqrt(inverse(a, a));
      const double lowest = must_be_positive ? 1e-6 * now : 0.0;
      // Rounding in the score alone moves a variance by about 1e-12 of its uncertainty.
      settled = settled && std::abs(std::max(now + step(a), lowest) - now) <= 1e-9 * u_variance;
      model.set_variance(components[a].pool, std::max(now + damping * step(a), lowest), u_variance);
      // Satterthwaite's count, which is that of the residuals if the comparisons are all alike.
      model.pools[components[a].pool].residual_dof =
          std::max(0.5 * slope.trace(a) * slope.trace(a) / slope.information(a, a), 1.0);
    }
    if (settled) {
      return;
    }
    last_step = step;
  }
  throw Error(ErrorKind::no_convergence, "the estimate of " + components.front().subject +
                                             " did not settle; state it instead");
}

}  // namespace

void estimate_variances(const Job& job, const Layout& layout, const Rows& rows,
                        WeighingModel& model) {
  if (model.unknown_pools.empty()) {
    return;
  }
  if (job.model.adjustment_term) {
    const auto [variance, dof] = ordinary_scatter(rows, "the adjustment term");
    model.set_variance(model.unknown_pools.front(), variance, variance * std::sqrt(2.0 / dof));
    model.pools[model.unknown_pools.front()].residual_dof = dof;
    return;
  }
  const bool is_factor = job.model.estimate_variance_factor;
  const std::string subject = is_factor ? "the variance factor" : "the between-sequence deviation";
  const double scatter = ordinary_scatter(rows, subject).first;
  if (is_factor && scatter == 0.0) {
    reject(subject + " cannot be estimated: the comparisons fit exactly", {"settings"});
  }

  std::vector<Component> components;
  for (std::size_t at = 0; at < model.unknown_pools.size(); ++at) {
    Component component;
    component.pool = model.unknown_pools[at];
    component.subject = subject;
    if (job.model.between_sequence == BetweenSequence::estimated_per_balance) {
      component.subject += " of the balance '" + layout.balances[at].name + "'";
    }
    for (const CorrelatedGroup& group : model.graph.groups()) {
      for (const VariancePool::Member& member : model.pools[component.pool].members) {
        if (std::binary_search(group.members.begin(), group.members.end(), member.input)) {
          reject(subject + " cannot be estimated while '" +
                     model.graph.inputs()[member.input].name + "' has a stated correlation",
                 {"settings"});
        }
      }
    }
    component.columns = columns_of(model.pools[component.pool], model.graph, rows);
    component.probes = std::min(component.columns.size(), most_probes);
    if (!component.columns.empty()) {
      if (!is_factor) {
        model.set_variance(component.pool, scatter, 0.0);
      }
      components.push_back(std::move(component));
    }
  }
  if (components.empty()) {
    reject(subject + " cannot be estimated: every 'u difference' is 0", {"settings"});
  }
  maximise_likelihood(components, is_factor, rows, model);
}

}  // namespace masscal
