#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <string_view>
#include <unordered_map>

#include "mass/exclusions.hpp"
#include "mass/limits.hpp"
#include "mass/model_parts.hpp"
#include "model/rounded_correlations.hpp"

namespace masscal {

void WeighingModel::set_variance(std::size_t pool, double variance, double u_variance) {
  pools[pool].variance = variance;
  pools[pool].u_variance = u_variance;
  for (const VariancePool::Member& member : pools[pool].members) {
    graph.set_uncertainty(member.input, std::sqrt(member.share * variance));
  }
}

Quantity Inputs::add(Input input, bool is_random) {
  model_.is_random.push_back(is_random);
  return graph().input(std::move(input));
}

Quantity Inputs::measured(const char* quantity, const std::string& subject, double value, Cell u,
                          const char* source) {
  if (!u || *u == 0.0) {
    return graph().constant(value);
  }
  return add({quantity + (" of " + subject), source == nullptr ? quantity : source, value, *u},
             false);
}

Maybe Inputs::error(std::string name, const char* source, double u, bool is_random,
                    Distribution distribution) {
  if (u == 0.0) {
    return std::nullopt;
  }
  return add({std::move(name), source, 0.0, u, distribution}, is_random);
}

std::size_t Inputs::add_pool() {
  model_.pools.emplace_back();
  return model_.pools.size() - 1;
}

void Inputs::join_pool(std::size_t pool, Quantity input, double share) {
  model_.pools[pool].members.push_back({id(input), share});
}

void Inputs::settle_pool(std::size_t pool, double variance, double dof) {
  model_.set_variance(pool, variance, variance * std::sqrt(2.0 / dof));
  for (const VariancePool::Member& member : model_.pools[pool].members) {
    graph().set_distribution(member.input, Distribution::normal, 0.0, dof);
  }
}

void Inputs::warn(std::string message, Place place) {
  model_.warnings.push_back({std::move(message), std::move(place)});
}

namespace {

using Pairs = std::map<std::pair<InputId, InputId>, std::size_t>;  // to the row that states it

Pairs resolve_pairs(const Job& job, const Graph& graph) {
  std::unordered_map<std::string_view, InputId> ids;
  for (const Input& input : graph.inputs()) {
    ids.emplace(input.name, static_cast<InputId>(ids.size()));
  }
  Pairs pairs;
  const LostInputs lost(job);
  for (std::size_t row = 0; row < job.correlations.size(); ++row) {
    const Place place{"correlations", row};
    const auto find = [&](const std::string& name) -> std::optional<InputId> {
      for (const std::string& candidate : {"correction of " + name, name}) {
        if (const auto entry = ids.find(candidate); entry != ids.end()) {
          return entry->second;
        }
      }
      if (lost.may_hold(name)) {
        return std::nullopt;
      }
      reject("'" + name + "' is neither a weight with a stated correction nor an uncertain input " +
                 "of the job, such as 'volume of " + job.weights.front().name + "'",
             place);
    };
    const std::optional<InputId> first = find(job.correlations[row].first);
    const std::optional<InputId> second = find(job.correlations[row].second);
    if (!first || !second) {
      continue;
    }
    if (first == second) {
      reject("an input cannot be given a correlation with itself", place);
    }
    const auto [entry, is_new] = pairs.emplace(std::minmax(*first, *second), row);
    const double before = job.correlations[entry->second].coefficient;
    if (!is_new && before != job.correlations[row].coefficient) {
      reject("this pair already has the correlation " + to_text(before), place);
    }
  }
  return pairs;
}

// The sets of inputs that correlations connect, each in rising order.
std::vector<std::vector<InputId>> connected_sets(const Job& job, const Pairs& pairs) {
  std::map<InputId, std::vector<InputId>> neighbours;
  for (const auto& [pair, row] : pairs) {
    if (job.correlations[row].coefficient != 0.0) {
      neighbours[pair.first].push_back(pair.second);
      neighbours[pair.second].push_back(pair.first);
    }
  }
  std::vector<std::vector<InputId>> sets;
  std::set<InputId> seen;
  for (const auto& start : neighbours) {
    if (!seen.insert(start.first).second) {
      continue;
    }
    std::vector<InputId> members{start.first};
    for (std::size_t at = 0; at < members.size(); ++at) {
      for (const InputId next : neighbours.at(members[at])) {
        if (seen.insert(next).second) {
          members.push_back(next);
        }
      }
    }
    std::sort(members.begin(), members.end());
    sets.push_back(std::move(members));
  }
  return sets;
}

}  // namespace

void apply_correlations(const Job& job, WeighingModel& model) {
  Graph& graph = model.graph;
  if (job.correlations.empty()) {
    return;
  }
  const Pairs pairs = resolve_pairs(job, graph);
  const std::vector<std::vector<InputId>> sets = connected_sets(job, pairs);
  require_within_limits(graph, sets);
  for (const std::vector<InputId>& members : sets) {
    const std::size_t size = members.size();
    CorrelatedGroup group{members, std::vector<double>(size * size, 0.0)};
    std::size_t last_row = 0;
    std::string names;
    std::vector<std::string> all_names;
    for (std::size_t i = 0; i < size; ++i) {
      group.correlation[i * size + i] = 1.0;
      all_names.push_back(graph.inputs()[members[i]].name);
      if (i < 8) {
        names += (i == 0 ? "" : ", ") + in_quotes(all_names.back());
      }
      for (std::size_t j = 0; j < i; ++j) {
        if (const auto entry = pairs.find({members[j], members[i]}); entry != pairs.end()) {
          group.correlation[i * size + j] = job.correlations[entry->second].coefficient;
          group.correlation[j * size + i] = group.correlation[i * size + j];
          last_row = std::max(last_row, entry->second);
        }
      }
    }
    if (auto repair = repair_rounded_correlations(group.correlation, all_names)) {
      model.warnings.push_back({std::move(*repair), {"correlations", last_row}});
    }
    try {
      graph.correlate(std::move(group));
    } catch (const Error&) {
      reject("the correlations of " + names + (size > 8 ? " and others" : "") +
                 " are impossible together: their matrix is not positive semi-definite (a pair " +
                 "that is not listed counts as 0)",
             {"correlations", last_row});
    }
  }
}

void apply_reference_errors(const Job& job, const ModelOptions& options, WeighingModel& model) {
  const std::vector<Input>& inputs = model.graph.inputs();
  const auto is_reference = [&](InputId id) { return inputs[id].source == "reference"; };
  std::set<InputId> related;
  std::set<InputId> correlated;
  if (!job.correlations.empty()) {
    const Pairs pairs = resolve_pairs(job, model.graph);
    for (const auto& [pair, row] : pairs) {
      if (is_reference(pair.first) && is_reference(pair.second)) {
        related.insert({pair.first, pair.second});
      }
      if (job.correlations[row].coefficient != 0.0) {
        correlated.insert({pair.first, pair.second});
      }
    }
    for (std::size_t row = 0; row < job.weights.size(); ++row) {
      const auto& volume = model.volume_inputs[row];
      const auto& correction = model.correction_inputs[row];
      if (job.weights[row].calibration_air_density_kg_m3 && volume && correction &&
          pairs.count(std::minmax(*volume, *correction)) > 0) {
        reject("both 'calibration air density' and a correlation say how the correction of '" +
                   job.weights[row].name + "' depends on its volume; leave the column empty",
               {"weights", row});
      }
    }
  }

  std::vector<InputId> open;
  for (InputId id = 0; id < static_cast<InputId>(inputs.size()); ++id) {
    if (is_reference(id) && inputs[id].u > 0.0 && related.count(id) == 0) {
      open.push_back(id);
    }
  }
  if (open.size() < 2) {
    return;
  }
  const auto taken =
      std::find_if(open.begin(), open.end(), [&](InputId id) { return correlated.count(id) > 0; });
  const bool is_stated = job.model.reference_errors == ReferenceErrors::correlated;
  if (is_stated && taken != open.end()) {
    reject("model.reference_errors cannot make '" + inputs[*taken].name +
               "' fully correlated with the other references, because it has another correlation; "
               "give all of its correlations in the table 'correlations'",
           {"settings"});
  }
  // Monte Carlo can draw correlated inputs only if they are normal.
  model.references_can_be_correlated =
      taken == open.end() && std::all_of(open.begin(), open.end(), [&](InputId id) {
        return inputs[id].distribution == Distribution::normal;
      });
  model.references_are_correlated = is_stated || options.correlate_references;
  if (model.references_are_correlated) {
    model.graph.correlate({open, std::vector<double>(open.size() * open.size(), 1.0)});
  }
  model.open_references = std::move(open);
}

void apply_distributions(const Job& job, Graph& graph) {
  if (job.distributions.empty()) {
    return;
  }
  const LostInputs lost(job);
  std::set<std::string> sources;
  std::unordered_map<std::string, std::vector<InputId>> called;  // by their name or their source
  for (InputId id = 0; id < static_cast<InputId>(graph.inputs().size()); ++id) {
    const Input& input = graph.inputs()[id];
    sources.insert(input.source);
    called[input.name].push_back(id);
    called[input.source].push_back(id);
  }
  for (std::size_t row = 0; row < job.distributions.size(); ++row) {
    const InputDistribution& wanted = job.distributions[row];
    const Place place{"distributions", row};
    const bool has_shape = wanted.distribution == Distribution::trapezoidal ||
                           wanted.distribution == Distribution::curvilinear_trapezoid;
    if (has_shape != wanted.shape.has_value()) {
      reject(has_shape ? "a trapezoid needs a 'shape'" : "only a trapezoid has a 'shape'", place);
    }
    if (wanted.dof && wanted.distribution != Distribution::student_t) {
      reject("only student-t has 'dof'", place);
    }
    const std::vector<InputId>& found = called[wanted.input];
    for (const InputId id : found) {
      const Input& input = graph.inputs()[id];
      try {
        graph.set_distribution(id, wanted.distribution, wanted.shape.value_or(0.0),
                               wanted.dof.value_or(input.dof));
      } catch (const Error& error) {
        reject(error.what(), place);
      }
    }
    if (found.empty() && !lost.may_hold(wanted.input)) {
      std::string list;
      for (const std::string& source : sources) {
        list += (list.empty() ? "" : ", ") + source;
      }
      reject("'" + wanted.input + "' is neither an uncertain input of the job nor one of its " +
                 "sources (" + list + ")",
             place);
    }
  }
}

}  // namespace masscal
