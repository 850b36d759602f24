#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "mass/cycles.hpp"
#include "mass/exclusions.hpp"
#include "mass/model_parts.hpp"
#include "mass/validate.hpp"

namespace masscal {
namespace {

// What is kept of a sequence until the graph has values and its scatter can be measured.
struct Pending {
  std::size_t weighing = 0;
  Reduction reduction;
  std::vector<Quantity> indications;
  std::vector<NodeId> corrected;
  Maybe scale;
  Maybe deflection;
  Residuals residuals;
};

Quantity apply(Graph& graph, const Contrast& contrast, const std::vector<NodeId>& readings) {
  std::vector<Term> terms;
  terms.reserve(contrast.coefficients.size());
  for (std::size_t at = 0; at < contrast.coefficients.size(); ++at) {
    terms.push_back({contrast.coefficients[at], readings[contrast.first + at]});
  }
  return graph.linear(terms);
}

// Fills the gaps of one quantity: in a straight line between its neighbours in time, and level
// before the first and after the last.
void interpolate(Graph& graph, const std::vector<double>& times, const std::vector<bool>& is_known,
                 std::vector<Air>& air, Maybe Air::* quantity) {
  std::optional<std::size_t> before;
  std::size_t after = 0;
  for (std::size_t at = 0; at < air.size(); ++at) {
    if (is_known[at]) {
      before = at;
      continue;
    }
    for (after = std::max(after, at); after < air.size() && !is_known[after];) {
      ++after;
    }
    const Maybe earlier = before ? air[*before].*quantity : std::nullopt;
    const Maybe later = after < air.size() ? air[after].*quantity : std::nullopt;
    if (before && earlier && later) {
      const double share = (times[at] - times[*before]) / (times[after] - times[*before]);
      air[at].*quantity = graph.linear({{1.0 - share, earlier->node}, {share, later->node}});
    } else {
      air[at].*quantity = earlier ? earlier : later;
    }
  }
}

// The subject of each reading's inputs.
using Labels = std::vector<std::string>;

std::vector<Air> air_of_readings(const ModelParts& parts, const Weighing& sequence,
                                 const Labels& labels) {
  std::vector<Air> air;
  std::vector<bool> has_density;
  std::vector<bool> has_temperature;
  for (const std::size_t row : sequence.readings) {
    const Climate& climate = climate_of(parts.job, sequence, air.size());
    air.push_back(parts.atmosphere.at(sequence, climate, labels[air.size()], {"readings", row}));
    has_density.push_back(has_air(climate) || sequence.has_assumed_air);
    has_temperature.push_back(climate.temperature_c.value.has_value());
  }
  interpolate(parts.model.graph, sequence.times, has_density, air, &Air::density);
  interpolate(parts.model.graph, sequence.times, has_temperature, air, &Air::warming);
  const auto in_air = [](const Air& one) { return one.density.has_value(); };
  if (std::any_of(air.begin(), air.end(), in_air) && !std::all_of(air.begin(), air.end(), in_air)) {
    reject("the air density is 0 for some readings of the sequence '" + sequence.name +
               "' and not for others; leave the cell empty where it was not measured",
           sequence.place);
  }
  return air;
}

// The indications as displayed, counted from the first so that a large load costs no digits.
std::vector<NodeId> add_indications(const ModelParts& parts, const Weighing& sequence,
                                    const Labels& labels, Pending& pending) {
  const double zero = parts.job.readings[sequence.readings.front()].indication_mg;
  const double resolution = parts.layout.balances[sequence.balance].resolution_mg.value_or(0.0);
  std::vector<NodeId> displayed;
  for (const std::size_t row : sequence.readings) {
    const std::string& subject = labels[displayed.size()];
    const Quantity indication = parts.inputs.add(
        {"indication of " + subject, "repeatability", parts.job.readings[row].indication_mg - zero},
        true);
    const Maybe rounding =
        parts.inputs.error("resolution of " + subject, "resolution", resolution / std::sqrt(12.0),
                           true, Distribution::rectangular);
    if (rounding) {
      parts.roundings[pending.weighing].inputs.push_back(parts.inputs.id(*rounding));
    }
    pending.indications.push_back(indication);
    displayed.push_back(plus(indication, rounding).node);
  }
  return displayed;
}

Pending add_sequence(const ModelParts& parts, std::size_t index,
                     const std::vector<std::size_t>& numbers) {
  const Weighing& sequence = parts.layout.weighings[index];
  const Balance& balance = parts.layout.balances[sequence.balance];
  Graph& graph = parts.model.graph;
  Pending pending;
  pending.weighing = index;
  pending.reduction = reduce(sequence);
  Labels labels;
  labels.reserve(sequence.readings.size());
  for (const std::size_t row : sequence.readings) {
    labels.push_back(reading_name(sequence.name, numbers[row]));
  }
  const std::vector<Air> air = air_of_readings(parts, sequence, labels);
  const std::vector<NodeId> displayed = add_indications(parts, sequence, labels, pending);

  pending.scale = parts.balances.scale(sequence);
  if (sequence.cycle == Cycle::double_substitution) {
    // A known weight's correction is what it adds to the indication, with the sign reversed.
    const Maybe removal =
        parts.weights.sums({sequence.sensitivity_weight}, {}, sequence).correction(air[2]);
    pending.deflection = apply(graph, pending.reduction.deflection, displayed);
    pending.scale = -removal.value_or(graph.constant(0.0)) / *pending.deflection;
  }

  parts.weights.check_heights(sequence);
  std::vector<LoadSums> loads;
  for (const Members& load : sequence.loads) {
    LoadSums sums = parts.weights.sums(load, {}, sequence);
    if (sums.volume && balance.counterweight_density_kg_m3) {
      sums.volume = *sums.volume - sequence.nominal_mg / *balance.counterweight_density_kg_m3;
    }
    loads.push_back(sums);
  }
  const bool convects = parts.job.model.convection_common_to == CommonTo::reading;
  const double u_convection = convects ? parts.job.model.convection * sequence.nominal_mg : 0.0;
  for (std::size_t at = 0; at < displayed.size(); ++at) {
    Quantity reading{&graph, displayed[at]};
    if (pending.scale) {
      reading = reading * *pending.scale;
    }
    reading = plus(reading, loads[sequence.load_of_reading[at]].correction(air[at]));
    reading = plus(reading, parts.inputs.error("convection of " + labels[at], "convection",
                                               u_convection, true));
    pending.corrected.push_back(reading.node);
  }

  const std::vector<Maybe> errors = parts.balances.errors(sequence);
  for (std::size_t step = 0; step < errors.size(); ++step) {
    const Quantity difference =
        apply(graph, pending.reduction.differences[step], pending.corrected);
    parts.model.differences.push_back(plus(difference, errors[step]).node);
  }
  if (parts.job.reading.route == Route::all_differences) {
    for (const Contrast& cycle : pending.reduction.cycles) {
      const Quantity difference = apply(graph, cycle, pending.corrected);
      parts.model.cycles[index].push_back(plus(difference, errors.front()).node);
    }
  }
  if (const Maybe& density = air.front().density) {
    parts.model.air_density[index] = density->node;
  }
  return pending;
}

Residuals measure_scatter(const ModelParts& parts, const Pending& pending,
                          const std::vector<double>& values) {
  const Weighing& sequence = parts.layout.weighings[pending.weighing];
  double largest = 0.0;
  for (const std::size_t row : sequence.readings) {
    largest = std::max(largest, std::abs(parts.job.readings[row].indication_mg));
  }
  if (pending.deflection && !(std::abs(values[pending.deflection->node]) > 1e-12 * largest)) {
    reject("the sensitivity weight does not move the indication in the sequence '" + sequence.name +
               "'",
           sequence.place);
  }
  std::vector<double> readings;
  for (const NodeId node : pending.corrected) {
    largest = std::max(largest, std::abs(values[node]));
    readings.push_back(values[node] - values[pending.corrected.front()]);
  }
  Residuals residuals;
  if (parts.job.reading.scatter == Scatter::cycles) {
    residuals = scatter_of_cycles(sequence, pending.reduction, readings);
  } else if (is_tared_for_each_cycle(parts.job, sequence)) {
    residuals = scatter_within_cycles(sequence, readings);
  } else {
    residuals = scatter_about_drift(sequence, readings);
  }
  // Readings that follow the drift exactly leave only the rounding of their doubles.
  const double noise = 8.0 * std::numeric_limits<double>::epsilon() * largest;
  if (residuals.squares <= noise * noise * static_cast<double>(readings.size())) {
    residuals.squares = 0.0;
  }
  return residuals;
}

// The accepted deviation stands in for readings that show no scatter. It gives way gradually as the
// scatter rises above the rounding, so that one reading that differs by a step makes no jump.
void blend_with_accepted(const Balance& balance, double& variance, double& dof) {
  const double step = balance.resolution_mg.value_or(0.0);
  const double deviation = balance.accepted_reading_deviation_mg.value_or(0.0);
  const double share = step > 0.0 ? persisting_share(variance, step) : 0.0;
  if (share == 0.0 || deviation * deviation <= variance) {
    return;
  }
  const double own = (1.0 - share) * variance;
  const double accepted = share * deviation * deviation;
  const double accepted_dof =
      balance.accepted_dof.value_or(std::numeric_limits<double>::infinity());
  variance = own + accepted;
  dof = variance * variance / (own * own / dof + accepted * accepted / accepted_dof);
}

// Sequences that share one standard deviation of a reading.
void settle_repeatability(const ModelParts& parts, const std::vector<const Pending*>& group,
                          const std::vector<double>& values) {
  const Weighing& first = parts.layout.weighings[group.front()->weighing];
  const Balance& balance = parts.layout.balances[first.balance];
  Residuals total;
  for (const Pending* pending : group) {
    total.squares += pending->residuals.squares;
    total.dof += pending->residuals.dof;
  }
  double variance = total.dof > 0.0 ? total.squares / total.dof : 0.0;
  const double observed = variance;
  const bool is_chosen = parts.job.reading.repeatability == Repeatability::accepted;
  const bool shows_none = variance == 0.0;
  const std::string subject = "the sequence '" + first.name + "'";
  if ((is_chosen || shows_none) && balance.accepted_reading_deviation_mg) {
    variance = *balance.accepted_reading_deviation_mg * *balance.accepted_reading_deviation_mg;
    total.dof = balance.accepted_dof.value_or(std::numeric_limits<double>::infinity());
  } else if (is_chosen) {
    reject("the repeatability is to be the accepted one, but the balance of " + subject +
               " has no 'accepted reading deviation'",
           first.place);
  } else if (total.dof == 0.0) {
    reject(subject + " is too short to show its repeatability; add readings, lower the drift " +
               "order, or give its balance an 'accepted reading deviation'",
           first.place);
  } else if (shows_none && balance.resolution_mg.value_or(0.0) == 0.0) {
    reject(subject + " shows no scatter at all; give its balance a 'resolution' or an " +
               "'accepted reading deviation'",
           first.place);
  } else if (!parts.job.model.rounding_is_independent) {
    blend_with_accepted(balance, variance, total.dof);
  }

  const std::size_t pool = parts.inputs.add_pool();
  for (const Pending* pending : group) {
    const double scale = pending->scale ? values[pending->scale->node] : 1.0;
    std::vector<VariancePool::Member> indications;
    for (const Quantity indication : pending->indications) {
      parts.inputs.join_pool(pool, indication, 1.0 / (scale * scale));
      indications.push_back(parts.model.pools[pool].members.back());
    }
    const Residuals& own = pending->residuals;
    Rounding& rounding = parts.roundings[pending->weighing];
    rounding.own_variance = own.dof > 0.0 ? own.squares / own.dof / (scale * scale) : 0.0;
    rounding.pooled_variance = observed / (scale * scale);
    parts.model.scatter[pending->weighing] = {
        own.dof > 0.0 ? std::sqrt(own.squares / own.dof) : 0.0, own.dof, std::sqrt(variance),
        total.dof, std::move(indications)};
  }
  parts.inputs.settle_pool(pool, variance, total.dof);
}

}  // namespace

void add_sequences(const ModelParts& parts) {
  std::vector<Pending> sequences;
  const std::vector<std::size_t> numbers = reading_numbers(parts.job);
  for (std::size_t index = 0; index < parts.layout.weighings.size(); ++index) {
    if (parts.layout.weighings[index].is_sequence()) {
      sequences.push_back(add_sequence(parts, index, numbers));
    }
  }
  if (sequences.empty()) {
    return;
  }
  const std::vector<double> values = evaluate(parts.model.graph);
  std::map<std::pair<std::size_t, float>, std::vector<const Pending*>> groups;
  for (Pending& pending : sequences) {
    pending.residuals = measure_scatter(parts, pending, values);
    const Weighing& sequence = parts.layout.weighings[pending.weighing];
    // As a float, a nominal load is the same however its sum was rounded.
    const auto load = static_cast<float>(sequence.nominal_mg);
    switch (parts.job.reading.repeatability) {
      case Repeatability::sequence:
        groups[{pending.weighing, 0.0F}].push_back(&pending);
        break;
      case Repeatability::pooled:
        groups[{sequence.balance, load}].push_back(&pending);
        break;
      case Repeatability::accepted:
        groups[{sequence.balance, 0.0F}].push_back(&pending);
        break;
    }
  }
  for (const auto& entry : groups) {
    settle_repeatability(parts, entry.second, values);
  }
}

}  // namespace masscal
