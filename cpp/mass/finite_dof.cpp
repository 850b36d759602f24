#include "mass/finite_dof.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <string_view>
#include <tuple>
#include <unordered_map>

namespace masscal {
namespace {

constexpr std::int32_t no_set = -1;

// For each input, the last of these sets that it is a member of.
template <class Set, class Id>
std::vector<std::int32_t> memberships(const Graph& graph, const std::vector<Set>& sets, Id id_of) {
  std::vector<std::int32_t> result(graph.inputs().size(), no_set);
  for (std::size_t set = 0; set < sets.size(); ++set) {
    for (const auto& member : sets[set].members) {
      result[id_of(member)] = static_cast<std::int32_t>(set);
    }
  }
  return result;
}

std::vector<std::int32_t> pools_of_inputs(const WeighingModel& model) {
  return memberships(model.graph, model.pools, [](const auto& member) { return member.input; });
}

// Stated t inputs that came from one pool, or are one multivariate t, stay together.
void pool_stated_t(WeighingModel& model, const std::vector<std::int32_t>& group_of) {
  const std::vector<Input>& inputs = model.graph.inputs();
  const std::vector<std::int32_t> pool_of = pools_of_inputs(model);
  const auto is_t = [&](InputId id) { return inputs[id].distribution == Distribution::student_t; };
  // A pool whose variance the fit estimates keeps its members, because the result reports it.
  for (VariancePool& pool : model.pools) {
    if (!pool.residual_dof) {
      const auto leaves = [&](const VariancePool::Member& member) { return is_t(member.input); };
      pool.members.erase(std::remove_if(pool.members.begin(), pool.members.end(), leaves),
                         pool.members.end());
    }
  }
  std::map<std::tuple<std::int32_t, std::int32_t, InputId, double>, std::size_t> made;
  for (InputId id = 0; id < static_cast<InputId>(inputs.size()); ++id) {
    if (!is_t(id)) {
      continue;
    }
    const std::int32_t earlier = group_of[id] == no_set ? pool_of[id] : no_set;
    const InputId alone = group_of[id] == no_set && earlier == no_set ? id : no_set;
    const auto [entry, is_new] =
        made.emplace(std::tuple(group_of[id], earlier, alone, inputs[id].dof), model.pools.size());
    if (is_new) {
      VariancePool& pool = model.pools.emplace_back();
      pool.variance = 1.0;
      pool.u_variance = std::sqrt(2.0 / inputs[id].dof);
    }
    model.pools[entry->second].members.push_back({id, inputs[id].u * inputs[id].u});
  }
}

void join_repeatability(const Job& job, const Layout& layout, const WeighingModel& model,
                        std::vector<std::int32_t>& pool_of) {
  const std::vector<Input>& inputs = model.graph.inputs();
  std::unordered_map<std::string_view, InputId> differences;
  for (InputId id = 0; id < static_cast<InputId>(inputs.size()); ++id) {
    if (inputs[id].source == "difference") {
      differences.emplace(inputs[id].name, id);
    }
  }
  const bool per_balance = job.model.between_sequence == BetweenSequence::estimated_per_balance;
  for (std::size_t at = 0; at < layout.weighings.size(); ++at) {
    const Weighing& weighing = layout.weighings[at];
    const std::size_t pool = model.unknown_pools[per_balance ? weighing.balance : 0];
    const auto join = [&](InputId id) {
      if (inputs[id].distribution == Distribution::normal &&
          inputs[id].dof > model.pools[pool].residual_dof.value_or(HUGE_VAL)) {
        pool_of[id] = static_cast<std::int32_t>(pool);
      }
    };
    for (const VariancePool::Member& indication : model.scatter[at].indications) {
      join(indication.input);
    }
    if (const auto own = differences.find("difference of " + weighing.name);
        own != differences.end()) {
      join(own->second);
    }
  }
}

}  // namespace

void settle_finite_dof(const Job& job, const Layout& layout, WeighingModel& model) {
  if (job.model.finite_dof_is_normal) {
    return;
  }
  Graph& graph = model.graph;
  const std::vector<Input>& inputs = graph.inputs();
  const std::vector<std::int32_t> group_of =
      memberships(graph, graph.groups(), [](InputId member) { return member; });
  pool_stated_t(model, group_of);

  std::vector<std::int32_t> pool_of = pools_of_inputs(model);
  if (job.model.between_sequence != BetweenSequence::stated) {
    join_repeatability(job, layout, model, pool_of);
  }
  std::vector<std::size_t> sizes(model.pools.size());
  for (const std::int32_t pool : pool_of) {
    if (pool != no_set) {
      ++sizes[pool];
    }
  }
  const auto dof_of = [&](InputId id) {
    return model.pools[pool_of[id]].residual_dof.value_or(inputs[id].dof);
  };
  const auto is_drawn_with_pool = [&](InputId id) {
    const bool is_lone_t =
        inputs[id].distribution == Distribution::student_t && group_of[id] == no_set;
    return pool_of[id] != no_set && inputs[id].u > 0.0 && std::isfinite(dof_of(id)) &&
           (inputs[id].distribution == Distribution::normal || is_lone_t);
  };
  std::vector<std::int32_t> draw_of(model.pools.size());  // for each pool, the χ² that it takes
  std::iota(draw_of.begin(), draw_of.end(), 0);
  for (const CorrelatedGroup& group : graph.groups()) {
    const double* correlation = group.correlation.data();
    for (const InputId a : group.members) {
      for (const InputId b : group.members) {
        const bool is_one = std::abs(*correlation++) >= 1.0 || job.model.correlated_dof_is_joint;
        if (is_one && is_drawn_with_pool(a) && is_drawn_with_pool(b) && dof_of(a) == dof_of(b)) {
          const std::int32_t kept = draw_of[pool_of[a]];
          if (const std::int32_t other = draw_of[pool_of[b]]; other != kept) {
            std::replace(draw_of.begin(), draw_of.end(), other, kept);
          }
        }
      }
    }
  }
  for (InputId id = 0; id < static_cast<InputId>(inputs.size()); ++id) {
    if (!is_drawn_with_pool(id)) {
      continue;
    }
    // An input that shares nothing is drawn as t directly, which is several times faster.
    if (sizes[pool_of[id]] == 1 && group_of[id] == no_set) {
      graph.set_distribution(id, Distribution::student_t, 0.0, dof_of(id));
    } else {
      graph.set_distribution(id, Distribution::normal, 0.0, dof_of(id), draw_of[pool_of[id]]);
    }
  }
}

}  // namespace masscal
