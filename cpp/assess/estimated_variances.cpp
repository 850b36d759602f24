#include "assess/estimated_variances.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <set>
#include <string_view>

#include "linalg/factorisation.hpp"
#include "mass/estimators.hpp"
#include "masscal/distributions.hpp"

namespace masscal {
namespace {

// Beyond this, an estimate is as good as a known variance for pooling.
constexpr double ample_dof = 1000.0;
// Below this, an estimate is often far too small.
constexpr double few_dof = 4.5;
// So many of the largest residuals get a limit of their own.
constexpr std::size_t most_tested_rows = 32;

struct VarianceEstimate {
  double variance = 0.0;
  double dof = 0.0;
};

double dof_of_pool(const VariancePool& pool) {
  const double ratio = pool.u_variance > 0.0 ? pool.variance / pool.u_variance : HUGE_VAL;
  return 2.0 * ratio * ratio;
}

VarianceEstimate weighted_mean(const std::vector<VarianceEstimate>& parts) {
  VarianceEstimate all;
  for (const VarianceEstimate& part : parts) {
    all.variance += part.dof * part.variance;
    all.dof += part.dof;
  }
  return {all.variance / all.dof, all.dof};
}

// Their weighted mean, unless they differ. The level of Bartlett's test is high, because pooling
// unlike variances would raise false alarms, while not pooling like ones only costs some power.
std::optional<VarianceEstimate> pooled_if_alike(const std::vector<VarianceEstimate>& parts) {
  constexpr double level = 0.1;
  double logarithms = 0.0;
  double reciprocals = 0.0;
  for (const VarianceEstimate& part : parts) {
    if (!(part.variance > 0.0)) {
      return {};
    }
    logarithms += part.dof * std::log(part.variance);
    reciprocals += 1.0 / part.dof;
  }
  if (parts.size() < 2) {
    return {};
  }
  const VarianceEstimate all = weighted_mean(parts);
  const auto others = static_cast<double>(parts.size() - 1);
  const double statistic = (all.dof * std::log(all.variance) - logarithms) /
                           (1.0 + (reciprocals - 1.0 / all.dof) / (3.0 * others));
  return statistic <= chi2_limit(level, others) ? std::optional(all) : std::nullopt;
}

// A deviation from very few readings that lies far below those of the balance's other loads is
// more likely chance than real. It is raised towards them, as far as its 99 % upper limit.
void raise_doubtful(const std::vector<std::size_t>& members, double usual, WeighingModel& model) {
  for (const std::size_t index : members) {
    const double variance = model.pools[index].variance;
    const double dof = dof_of_pool(model.pools[index]);
    if (dof < few_dof && variance < usual) {
      const double raised = std::min(usual, variance * dof / chi2_limit(0.99, dof));
      model.set_variance(index, raised, raised * std::sqrt(2.0 / dof));
    }
  }
}

// The Gauss-Markov fit that is tested. P is the precision matrix of its residuals.
struct TestedFit {
  const WeighingModel& model;
  const Rows& rows;
  LinearProblem problem;
  Solution solution;
  // For each row: the variance of its own errors, and its diagonal element of P.
  std::vector<double> variances{};
  std::vector<double> precisions{};
  // Kept for the columns of P. A problem with local errors has none.
  std::unique_ptr<const linalg::Factorisation> factors{};

  [[nodiscard]] Solution solved(const SolveOptions& options) const {
    return factors ? linalg::solution_of(*factors, problem, options)
                   : solve(problem, rows, options);
  }
};

// Nothing for a problem that is left to solve(), which also explains any fault.
std::unique_ptr<const linalg::Factorisation> factors_of(const LinearProblem& problem) {
  if (!problem.covariance.local.empty()) {
    return nullptr;
  }
  try {
    return std::make_unique<linalg::Factorisation>(linalg::chosen_kernel(), problem,
                                                   SolveOptions().solver);
  } catch (const Error&) {
    return nullptr;
  }
}

TestedFit fit_to_test(const WeighingModel& model, const Rows& rows) {
  TestedFit tested{model, rows, gauss_markov_problem(model.graph, rows).problem, {}};
  SolveOptions options;
  options.weighted_residuals = true;
  options.precision_blocks = true;
  tested.factors = factors_of(tested.problem);
  tested.solution = tested.solved(options);
  Index start = 0;
  for (const Index size : tested.problem.covariance.block_sizes) {
    for (Index at = 0; at < size; ++at) {
      tested.variances.push_back(tested.problem.covariance.blocks[start + at * (size + 1)]);
      tested.precisions.push_back(tested.solution.precision_blocks[start + at * (size + 1)]);
    }
    start += size * size;
  }
  return tested;
}

// What falls to one estimated variance.
struct PartOfFit {
  double chi2 = 0.0;
  double dof = 0.0;
  double largest_share = 0.0;  // of the variance of a row
};

std::vector<PartOfFit> parts_of_pools(const TestedFit& tested) {
  const std::vector<VariancePool>& pools = tested.model.pools;
  const std::vector<Input>& inputs = tested.model.graph.inputs();
  // Inputs without a pool fall to one further part.
  std::vector<std::size_t> pool_of(inputs.size(), pools.size());
  for (std::size_t pool = 0; pool < pools.size(); ++pool) {
    for (const VariancePool::Member& member : pools[pool].members) {
      pool_of[member.input] = pool;
    }
  }
  std::vector<PartOfFit> parts(pools.size() + 1);
  const Linearisation& jacobian = tested.rows.linearisation;
  std::vector<double> errors(inputs.size(), 0.0);  // the best estimate of each, over its u
  std::vector<double> effects(inputs.size(), 0.0);
  Index first = 0;
  const double* precision = tested.solution.precision_blocks.data();
  for (const Index size : tested.problem.covariance.block_sizes) {
    for (Index row = first; row < first + size; ++row, precision += size) {
      const auto each_effect = [&](Index of_row, const auto& use) {
        for (auto at = jacobian.row_starts[of_row]; at < jacobian.row_starts[of_row + 1]; ++at) {
          use(jacobian.inputs[at], jacobian.derivatives[at] * inputs[jacobian.inputs[at]].u);
        }
      };
      std::map<std::size_t, double> variances;
      each_effect(row, [&](InputId input, double effect) {
        effects[input] = effect;
        errors[input] += effect * tested.solution.weighted_residuals(row);
        variances[pool_of[input]] += effect * effect;
      });
      for (Index other = 0; other < size; ++other) {
        each_effect(first + other, [&](InputId input, double effect) {
          parts[pool_of[input]].dof += effects[input] * precision[other] * effect;
        });
      }
      each_effect(row, [&](InputId input, double) { effects[input] = 0.0; });
      for (const auto& [pool, variance] : variances) {
        const double share =
            variance < tested.variances[row] ? variance / tested.variances[row] : 1;
        parts[pool].largest_share = std::max(parts[pool].largest_share, variance > 0 ? share : 0);
      }
    }
    first += size;
  }
  for (std::size_t input = 0; input < inputs.size(); ++input) {
    parts[pool_of[input]].chi2 += errors[input] * errors[input];
  }
  return parts;
}

// Step 2. A variance that has the share s of a residual's acts like one with dof/s degrees of
// freedom, and its part of chi-squared is that of several such residuals.
double equivalent_chi2(const TestedFit& tested) {
  const std::vector<PartOfFit> parts = parts_of_pools(tested);
  const std::vector<std::size_t>& unknown = tested.model.unknown_pools;
  double chi2 = tested.solution.chi2;
  for (std::size_t pool = 0; pool < tested.model.pools.size(); ++pool) {
    const PartOfFit& part = parts[pool];
    const double dof = dof_of_pool(tested.model.pools[pool]);
    const double share = std::min(part.largest_share, part.dof);
    if (share > 1e-6 && std::isfinite(dof) &&
        std::find(unknown.begin(), unknown.end(), pool) == unknown.end()) {
      const double residuals = part.dof / share;
      const double p_value = f_p_value(part.chi2 / part.dof, residuals, dof / share);
      // Beyond the range of a double, the part is far too large in any case.
      if (p_value > 1e-300) {
        chi2 += share * chi2_limit(p_value, residuals) - part.chi2;
      }
    }
  }
  return std::max(chi2, 0.0);
}

// The rows whose scatter is estimated together: those of a balance, or all under a variance factor.
struct ScatterGroups {
  std::vector<std::size_t> of_difference;
  // For each group: its rows' variance over their variance without the estimated part. It is 0 if
  // nothing else is known of their variance.
  std::vector<double> inflation;
};

ScatterGroups scatter_groups(const Job& job, const Layout& layout, const TestedFit& tested) {
  const bool is_factor = job.model.estimate_variance_factor;
  const bool per_balance = job.model.between_sequence == BetweenSequence::estimated_per_balance;
  ScatterGroups groups;
  std::vector<double> whole(is_factor ? 1 : layout.balances.size(), 0.0);
  std::vector<double> known = whole;
  for (const Weighing& weighing : layout.weighings) {
    const std::size_t group = is_factor ? 0 : weighing.balance;
    const std::size_t pool = tested.model.unknown_pools[per_balance ? group : 0];
    for (std::size_t load = 1; load < weighing.loads.size(); ++load) {
      const double variance = tested.variances[groups.of_difference.size()];
      groups.of_difference.push_back(group);
      whole[group] += variance;
      known[group] += is_factor ? 0.0 : variance - tested.model.pools[pool].variance;
    }
  }
  for (std::size_t group = 0; group < whole.size(); ++group) {
    groups.inflation.push_back(known[group] > 1e-9 * whole[group] ? whole[group] / known[group]
                                                                  : 0);
  }
  return groups;
}

// Step 3. The variance of a row's normalised residual, from the fit without that row. `column` is
// the row's column of P. Balances whose scatter exceeds their repeatability by a like factor are
// pooled, and that factor is at least 1.
std::optional<VarianceEstimate> scatter_of_others(const TestedFit& tested,
                                                  const ScatterGroups& groups, std::size_t row,
                                                  const Vector& column) {
  const Vector& weighted = tested.solution.weighted_residuals;
  const double shift = weighted(static_cast<Index>(row)) / tested.precisions[row];
  std::vector<VarianceEstimate> scatter(groups.inflation.size());
  for (Index at = 0; at < tested.rows.differences; ++at) {
    const double residual = weighted(at) - column(at) * shift;
    const double precision =
        tested.precisions[at] - column(at) * column(at) / tested.precisions[row];
    VarianceEstimate& sums = scatter[groups.of_difference[at]];
    sums.variance += tested.variances[at] * residual * residual;
    sums.dof += tested.variances[at] * precision;
  }
  const auto factor_of = [&](std::size_t group) -> VarianceEstimate {
    const auto [squares, dof] = scatter[group];
    return {std::max(squares / dof * groups.inflation[group], 1.0), dof};
  };
  const std::size_t own = groups.of_difference[row];
  if (scatter[own].dof < 0.5) {
    return {};
  }
  if (groups.inflation[own] == 0.0) {
    // Rounded differences can agree exactly by chance, and then say nothing of the scatter.
    const double variance = scatter[own].variance / scatter[own].dof;
    return variance > 1e-20 ? std::optional(VarianceEstimate{variance, scatter[own].dof})
                            : std::nullopt;
  }
  std::vector<VarianceEstimate> factors;
  for (std::size_t group = 0; group < scatter.size(); ++group) {
    if (scatter[group].dof >= 0.5 && groups.inflation[group] > 0.0) {
      factors.push_back(factor_of(group));
    }
  }
  const VarianceEstimate factor = pooled_if_alike(factors).value_or(factor_of(own));
  return VarianceEstimate{factor.variance / groups.inflation[own], factor.dof};
}

// The rows that may fail: the largest residual, those beyond the normal limit, and the largest of
// each group.
std::vector<std::size_t> rows_to_test(const std::vector<double>& normalised, double normal_limit,
                                      const std::vector<std::size_t>& group_of) {
  std::vector<std::size_t> order;
  for (std::size_t row = 0; row < normalised.size(); ++row) {
    if (!std::isnan(normalised[row])) {
      order.push_back(row);
    }
  }
  std::stable_sort(order.begin(), order.end(), [&](std::size_t one, std::size_t other) {
    return std::abs(normalised[one]) > std::abs(normalised[other]);
  });
  std::vector<std::size_t> rows;
  std::set<std::size_t> groups;
  for (const std::size_t row : order) {
    const bool leads_group = row < group_of.size() && groups.insert(group_of[row]).second;
    const bool is_large =
        rows.size() < most_tested_rows && std::abs(normalised[row]) > normal_limit;
    if (rows.empty() || leads_group || is_large) {
      rows.push_back(row);
    }
  }
  return rows;
}

std::vector<RowLimit> limits_of_rows(const Job& job, const Layout& layout, const TestedFit& tested,
                                     const std::vector<double>& normalised, double level) {
  const ScatterGroups groups =
      tested.model.unknown_pools.empty() ? ScatterGroups{} : scatter_groups(job, layout, tested);
  const double normal_limit = t_limit(level, HUGE_VAL);
  const std::vector<std::size_t> rows =
      rows_to_test(normalised, normal_limit, groups.of_difference);
  SolveOptions options;
  options.precision_operand =
      Matrix::Zero(tested.problem.design.rows(), static_cast<Index>(rows.size()));
  for (std::size_t at = 0; at < rows.size(); ++at) {
    options.precision_operand(static_cast<Index>(rows[at]), static_cast<Index>(at)) = 1.0;
  }
  const Matrix columns = tested.solved(options).precision_product;
  const InputUncertainties uncertainties(tested.model);
  std::vector<RowLimit> limits;
  for (const std::size_t row : rows) {
    const Vector column = columns.col(static_cast<Index>(limits.size()));
    const auto others = row < groups.of_difference.size()
                            ? scatter_of_others(tested, groups, row, column)
                            : std::nullopt;
    if (others) {
      limits.push_back({row, std::sqrt(others->variance) * t_limit(level, others->dof)});
    } else {
      const Vector slopes = sensitivities(tested.model.graph, tested.rows.linearisation, column);
      limits.push_back({row, t_limit(level, std::max(uncertainties.budget(slopes).dof, 0.5))});
    }
  }
  return limits;
}

// A balance, and the decade of the load for its comparisons. Its sequences have no decade, because
// their deviations are already pooled for each load.
using PoolFamily = std::pair<std::size_t, std::optional<int>>;

int decade_of(double nominal_mg) {
  int decade = 0;
  double top = 1.001;
  while (top < nominal_mg) {
    top *= 10.0;
    ++decade;
  }
  return decade;
}

// The estimated variances that may be one and the same.
std::map<PoolFamily, std::vector<std::size_t>> families_of_pools(const Calibration& found) {
  const std::vector<VariancePool>& pools = found.model.pools;
  std::map<InputId, std::size_t> pool_starting_at;
  std::map<std::string_view, std::size_t> pool_of_lone_input;
  for (std::size_t at = 0; at < pools.size(); ++at) {
    const auto& members = pools[at].members;
    if (!members.empty() && !pools[at].residual_dof && dof_of_pool(pools[at]) < ample_dof) {
      pool_starting_at.emplace(members.front().input, at);
      if (members.size() == 1 && members.front().share == 1.0) {
        pool_of_lone_input.emplace(found.model.graph.inputs()[members.front().input].name, at);
      }
    }
  }
  std::map<PoolFamily, std::vector<std::size_t>> families;
  for (std::size_t at = 0; at < found.layout.weighings.size(); ++at) {
    const Weighing& weighing = found.layout.weighings[at];
    const auto& indications = found.model.scatter[at].indications;
    if (indications.empty()) {
      if (const auto pool = pool_of_lone_input.find("difference of " + weighing.name);
          pool != pool_of_lone_input.end()) {
        families[{weighing.balance, decade_of(weighing.nominal_mg)}].push_back(pool->second);
      }
    } else if (const auto pool = pool_starting_at.find(indications.front().input);
               pool != pool_starting_at.end()) {
      families[{weighing.balance, std::nullopt}].push_back(pool->second);
    }
  }
  return families;
}

}  // namespace

std::optional<WeighingModel> with_pooled_deviations(const Calibration& found) {
  const std::vector<VariancePool>& pools = found.model.pools;
  std::optional<WeighingModel> model;
  for (const auto& [family, members] : families_of_pools(found)) {
    std::vector<VarianceEstimate> parts;
    for (const std::size_t pool : members) {
      parts.push_back({pools[pool].variance, dof_of_pool(pools[pool])});
    }
    const double mean = weighted_mean(parts).variance;
    std::optional<VarianceEstimate> pooled = pooled_if_alike(parts);
    const Balance& balance = found.layout.balances[family.first];
    const Cell& accepted =
        family.second ? balance.accepted_deviation_mg : balance.accepted_reading_deviation_mg;
    if (accepted) {
      parts.push_back(
          {*accepted * *accepted, std::min(balance.accepted_dof.value_or(ample_dof), ample_dof)});
      if (const auto with_accepted = pooled_if_alike(parts)) {
        pooled = with_accepted;
      }
    }
    if (parts.size() == 1) {
      continue;
    }
    WeighingModel& copy = model ? *model : model.emplace(found.model);
    if (!pooled) {
      raise_doubtful(members, accepted ? *accepted * *accepted : mean, copy);
      continue;
    }
    VariancePool& joined = copy.pools[members.front()];
    for (auto other = members.begin() + 1; other != members.end(); ++other) {
      joined.members.insert(joined.members.end(), pools[*other].members.begin(),
                            pools[*other].members.end());
      copy.pools[*other].members.clear();
    }
    copy.set_variance(members.front(), pooled->variance,
                      pooled->variance * std::sqrt(2.0 / pooled->dof));
  }
  return model;
}

// The stated correction does not depend on the readings. So the budget of the deviation changes
// just as that of the standard's own result does.
std::vector<Budget> budgets_to_test(const Calibration& found,
                                    const std::optional<WeighingModel>& pooled) {
  const bool is_needed = pooled && !found.checks.empty();
  const InputUncertainties changed = is_needed ? InputUncertainties(*pooled) : InputUncertainties();
  std::vector<Budget> budgets;
  for (const CheckResult& standard : found.checks) {
    Budget& budget = budgets.emplace_back(standard.budget);
    if (!pooled) {
      continue;
    }
    const std::size_t row = standard.place.row;
    const Sides sides =
        standard.place.table == "weights" ? Sides{{row}, {}} : found.layout.combinations[row];
    Vector coefficients = Vector::Zero(found.corrections_mg.size());
    coefficients(sides.plus).array() += 1.0;
    coefficients(sides.minus).array() -= 1.0;
    const Vector slopes = sensitivities(found, coefficients);
    const Budget before = found.uncertainties.budget(slopes);
    const Budget after = changed.budget(slopes);
    const auto amend = [&](double Budget::* variance, double Budget::* dof) {
      const auto doubt = [&](const Budget& of) { return of.*variance * (of.*variance / of.*dof); };
      const double new_doubt = doubt(budget) - doubt(before) + doubt(after);
      budget.*variance += after.*variance - before.*variance;
      budget.*dof = new_doubt > 0.0 ? budget.*variance * (budget.*variance / new_doubt) : HUGE_VAL;
    };
    amend(&Budget::variance, &Budget::dof);
    amend(&Budget::random_variance, &Budget::random_dof);
  }
  return budgets;
}

void allow_for_estimated_variances(const Job& job, const Calibration& found,
                                   const std::optional<WeighingModel>& pooled,
                                   double residual_level, FitSummary& fit) {
  const auto is_estimated = [](const VariancePool& pool) { return pool.u_variance > 0.0; };
  if (std::none_of(found.model.pools.begin(), found.model.pools.end(), is_estimated)) {
    return;
  }
  const TestedFit tested = fit_to_test(pooled ? *pooled : found.model,
                                       found.sequence_rows ? *found.sequence_rows : found.rows);
  fit.equivalent_chi2 = equivalent_chi2(tested);
  std::fill(fit.normalised.begin(), fit.normalised.end(), std::nan(""));
  double count = 0.0;
  for (std::size_t row = 0; row < tested.precisions.size(); ++row) {
    if (tested.precisions[row] > 0.0) {
      fit.normalised[row] = tested.solution.weighted_residuals(static_cast<Index>(row)) /
                            std::sqrt(tested.precisions[row]);
      count += 1.0;
    }
  }
  if (count > 0.0) {
    // With one degree of freedom, all the residuals are the same test.
    const double level = residual_level / (fit.dof > 1.0 ? count : 1.0);
    fit.limits = limits_of_rows(job, found.layout, tested, fit.normalised, level);
  }
}

}  // namespace masscal
