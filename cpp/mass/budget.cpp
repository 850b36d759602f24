#include <algorithm>
#include <limits>
#include <numeric>

#include "masscal/propagation.hpp"

namespace masscal {

InputUncertainties::InputUncertainties(const WeighingModel& model)
    : is_random_(model.is_random), groups_(model.graph.groups()), pools_(model.pools) {
  entries_.reserve(model.graph.inputs().size());
  for (const Input& input : model.graph.inputs()) {
    const auto source = std::find(sources_.begin(), sources_.end(), input.source);
    entries_.push_back({input.u, static_cast<std::int32_t>(source - sources_.begin())});
    if (source == sources_.end()) {
      sources_.push_back(input.source);
    }
  }
  for (std::size_t group = 0; group < groups_.size(); ++group) {
    for (const InputId member : groups_[group].members) {
      entries_[member].group = static_cast<std::int32_t>(group);
    }
  }
}

Vector InputUncertainties::covariances(const Vector& sensitivities) const {
  Vector result(sensitivities.size());
  for (Index input = 0; input < result.size(); ++input) {
    result(input) = sensitivities(input) * entries_[input].u * entries_[input].u;
  }
  for (const CorrelatedGroup& group : groups_) {
    const double* correlation = group.correlation.data();
    for (const InputId member : group.members) {
      double sum = 0.0;
      for (const InputId other : group.members) {
        sum += *correlation++ * sensitivities(other) * entries_[other].u;
      }
      result(member) = sum * entries_[member].u;
    }
  }
  return result;
}

Budget InputUncertainties::budget(const Vector& sensitivities) const {
  Budget result;
  std::vector<double> by_source(sources_.size(), 0.0);
  const auto add = [&](InputId first, InputId second, double correlation) {
    const double term = correlation * (sensitivities(first) * entries_[first].u) *
                        (sensitivities(second) * entries_[second].u);
    const bool same_source = entries_[first].source == entries_[second].source;
    (same_source ? by_source[entries_[first].source] : result.variance_between_sources) += term;
    result.variance += term;
    if (is_random_[first] && is_random_[second]) {
      result.random_variance += term;
    }
  };
  // This is add(input, input, 1) for each input, with sums that can stay in registers.
  double variance = 0.0;
  double random_variance = 0.0;
  const double* slope = sensitivities.data();
  auto is_random = is_random_.begin();
  for (const auto& entry : entries_) {
    const double contribution = *slope++ * entry.u;
    const double term = contribution * contribution;
    by_source[entry.source] += term;
    variance += term;
    random_variance += *is_random++ ? term : 0.0;
  }
  result.variance = variance;
  result.random_variance = random_variance;
  for (const CorrelatedGroup& group : groups_) {
    const double* correlation = group.correlation.data();
    for (const InputId member : group.members) {
      for (const InputId other : group.members) {
        const double coefficient = *correlation++;
        if (member != other) {
          add(member, other, coefficient);
        }
      }
    }
  }
  result.variance = std::max(result.variance, 0.0);
  result.random_variance = std::max(result.random_variance, 0.0);
  for (std::size_t source = 0; source < sources_.size(); ++source) {
    result.variance_by_source.emplace_back(sources_[source], by_source[source]);
  }
  add_degrees_of_freedom(sensitivities, result);
  return result;
}

// dof = 2 v² / var(v), where v depends on each pool's variance with the slope found here.
//
// The estimated variances of two normal quantities with the correlation r have the correlation r².
// So the result goes smoothly from that of independent inputs to that of one input. If the job says
// that correlated inputs were estimated jointly, as the results of one fit are, they are one pool.
void InputUncertainties::add_degrees_of_freedom(const Vector& sensitivities, Budget& budget) const {
  const Vector with_inputs = groups_.empty() ? Vector() : covariances(sensitivities);
  // For each correlated input: what the uncertainty of its pool's variance does to v, and the pool.
  Vector shifts = Vector::Zero(with_inputs.size());
  std::vector<const VariancePool*> pool_of(with_inputs.size(), nullptr);
  std::vector<double> of_groups(groups_.size(), 0.0);
  double spread = 0.0;
  double random_spread = 0.0;
  for (const VariancePool& pool : pools_) {
    double slope = 0.0;
    double of_correlated = 0.0;
    for (const auto& [input, share] : pool.members) {
      if (entries_[input].group < 0) {
        slope += sensitivities(input) * sensitivities(input) * share;
      } else if (pool.variance > 0.0) {
        shifts(input) = sensitivities(input) * with_inputs(input) * pool.u_variance / pool.variance;
        pool_of[input] = pool.is_joint ? nullptr : &pool;
        (pool.is_joint ? of_groups[entries_[input].group] : of_correlated) += shifts(input);
      }
    }
    const double shift = slope * pool.u_variance + of_correlated;
    spread += shift * shift;
    if (!pool.members.empty() && is_random_[pool.members.front().input]) {
      random_spread += shift * shift;
    }
  }
  spread = std::inner_product(of_groups.begin(), of_groups.end(), of_groups.begin(), spread);
  for (const CorrelatedGroup& group : groups_) {
    const double* correlation = group.correlation.data();
    for (const InputId member : group.members) {
      for (const InputId other : group.members) {
        const double r = *correlation++;
        if (pool_of[member] != pool_of[other] && pool_of[member] != nullptr &&
            pool_of[other] != nullptr) {
          const double term = r * r * shifts(member) * shifts(other);
          spread += term;
          random_spread += is_random_[member] && is_random_[other] ? term : 0.0;
        }
      }
    }
  }
  const auto dof = [](double variance, double of_variance) {
    return of_variance > 0.0 && variance > 0.0 ? 2.0 * variance * variance / of_variance
                                               : std::numeric_limits<double>::infinity();
  };
  budget.dof = dof(budget.variance, spread);
  budget.random_dof = dof(budget.random_variance, random_spread);
}

}  // namespace masscal
