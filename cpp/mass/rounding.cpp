// How much of a balance's rounding averages out.
//
// Each reading has a rounding error of d/√12. Those errors are independent only if noise moves the
// readings over several steps. If a load always reads the same, its n readings all have the same
// error. If it reads one step higher in a share p of them, their mean can still be (1/2 − p) d from
// the truth, and their variance is s² = p (1 − p) d². A rectangular error of that half-width has
// the variance (d²/12) (1 − 4 s²/d²). So the share f = 1 − 4 s²/d² of the rounding variance
// persists: all of it without scatter, which gives the d/√6 of OIML R 111-1, C.6.4.3, and none from
// s = d/2.
//
// The mean of n readings then has the variance (d²/12) (f + (1 − f)/n). Independent errors give the
// same if each has its variance multiplied by 1 + f (n − 1). That is done here, so the graph gets
// no further inputs, and no weighing becomes correlated with another. Weighings that repeat the
// same loads on the same balance are treated in the same way, by the scatter between them. So are
// those that only change the reference, because references that read alike are rounded alike.
#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "mass/model_parts.hpp"

namespace masscal {
namespace {

struct Moments {
  double count = 0.0;
  double mean = 0.0;
  double squares = 0.0;

  void add(double value) {
    const double step = value - mean;
    count += 1.0;
    mean += step / count;
    squares += step * (value - mean);
  }
  [[nodiscard]] double variance() const { return squares / count; }
};

// The indications of each load. A comparison counts as one reading of each.
std::vector<Moments> indications_by_load(const Job& job, const Weighing& weighing) {
  std::vector<Moments> loads(weighing.loads.size());
  if (!weighing.is_sequence()) {
    loads[0].add(0.0);
    loads[1].add(job.comparisons[weighing.place.row].difference_mg.value.value_or(0.0));
  }
  for (std::size_t at = 0; at < weighing.readings.size(); ++at) {
    loads[weighing.load_of_reading[at]].add(job.readings[weighing.readings[at]].indication_mg);
  }
  return loads;
}

// With `any_reference`, a single load of references stands as an empty one.
std::vector<Members> loads_to_match(const Job& job, const Weighing& weighing, bool any_reference) {
  const auto is_reference = [&](const Members& load) {
    return std::all_of(load.begin(), load.end(),
                       [&](std::size_t row) { return job.weights[row].role == Role::reference; });
  };
  std::vector<Members> loads = weighing.loads;
  if (any_reference && std::count_if(loads.begin(), loads.end(), is_reference) == 1) {
    std::find_if(loads.begin(), loads.end(), is_reference)->clear();
  }
  return loads;
}

// For weighings of the same loads: the largest variance, between them, of a load's difference from
// the first load.
double variance_between(const ModelParts& parts, const std::vector<std::size_t>& repeats,
                        bool any_reference) {
  std::map<Members, Moments> differences;
  const Members first =
      loads_to_match(parts.job, parts.layout.weighings[repeats.front()], any_reference).front();
  for (const std::size_t index : repeats) {
    const Weighing& weighing = parts.layout.weighings[index];
    const std::vector<Moments> loads = indications_by_load(parts.job, weighing);
    const std::vector<Members> members = loads_to_match(parts.job, weighing, any_reference);
    const auto base = std::find(members.begin(), members.end(), first);
    const double zero = loads[static_cast<std::size_t>(base - members.begin())].mean;
    for (std::size_t load = 0; load < loads.size(); ++load) {
      differences[members[load]].add(loads[load].mean - zero);
    }
  }
  double largest = 0.0;
  for (const auto& entry : differences) {
    largest = std::max(largest, entry.second.variance());
  }
  return largest;
}

// For each weighing, the number of weighings that its persisting error is, in effect, common to.
std::vector<double> effective_repeats(const ModelParts& parts, bool any_reference) {
  std::map<std::pair<std::size_t, std::vector<Members>>, std::vector<std::size_t>> alike;
  for (std::size_t index = 0; index < parts.roundings.size(); ++index) {
    if (!parts.roundings[index].inputs.empty()) {
      const Weighing& weighing = parts.layout.weighings[index];
      std::vector<Members> loads = loads_to_match(parts.job, weighing, any_reference);
      std::sort(loads.begin(), loads.end());
      alike[{weighing.balance, std::move(loads)}].push_back(index);
    }
  }
  std::vector<double> counts(parts.roundings.size(), 1.0);
  for (const auto& [key, repeats] : alike) {
    const double step = parts.layout.balances[key.first].resolution_mg.value_or(0.0);
    const auto others = static_cast<double>(repeats.size() - 1);
    const double share =
        others > 0.0 ? persisting_share(variance_between(parts, repeats, any_reference), step)
                     : 0.0;
    for (const std::size_t index : repeats) {
      counts[index] = 1.0 + share * others;
    }
  }
  return counts;
}

void widen(const ModelParts& parts, std::size_t index, double step, double repeats) {
  const Weighing& weighing = parts.layout.weighings[index];
  const Rounding& rounding = parts.roundings[index];
  // A few readings can be alike by chance. Readings that only alternate between two steps have a
  // variance of at most d²/4. A variance of d²/3 means a noise of d/2, which leaves no lasting
  // error.
  const double quiet = std::clamp(4.0 - 12.0 * rounding.pooled_variance / (step * step), 0.0, 1.0);
  if (quiet == 0.0) {
    return;
  }
  const std::vector<Moments> loads = indications_by_load(parts.job, weighing);
  for (std::size_t at = 0; at < rounding.inputs.size(); ++at) {
    const Moments& load = loads[weighing.is_sequence() ? weighing.load_of_reading[at] : 0];
    // A drift of whole steps moves the readings, but leaves their rounding as it is.
    const double variance = std::min(load.variance(), rounding.own_variance);
    const double share = quiet * persisting_share(variance, step);
    const double u = parts.model.graph.inputs()[rounding.inputs[at]].u;
    parts.model.graph.set_uncertainty(rounding.inputs[at],
                                      u * std::sqrt(1.0 + share * (load.count * repeats - 1.0)));
  }
}

// Whether each load always reads the same or, in a longer sequence, takes at most two values.
bool is_limited_by_rounding(const Job& job, const Weighing& sequence) {
  std::vector<std::set<double>> values(sequence.loads.size());
  for (std::size_t at = 0; at < sequence.readings.size(); ++at) {
    std::set<double>& seen = values[sequence.load_of_reading[at]];
    seen.insert(job.readings[sequence.readings[at]].indication_mg);
    if (seen.size() > 2) {
      return false;
    }
  }
  const bool is_long = sequence.readings.size() >= 6 * values.size();
  return sequence.readings.size() > values.size() &&
         (is_long || std::all_of(values.begin(), values.end(),
                                 [](const auto& seen) { return seen.size() == 1; }));
}

void warn_of_missing_resolution(const ModelParts& parts) {
  std::set<std::size_t> warned;
  for (const Weighing& weighing : parts.layout.weighings) {
    if (!parts.layout.balances[weighing.balance].resolution_mg &&
        is_limited_by_rounding(parts.job, weighing) && warned.insert(weighing.balance).second) {
      parts.inputs.warn(
          "the readings of the sequence '" + weighing.name +
              "' hardly scatter, so the balance's rounding does not average out. The uncertainty "
              "leaves the rounding out and may be too small; give the balance its 'resolution'",
          weighing.place);
    }
  }
}

}  // namespace

double persisting_share(double variance, double step) {
  return std::max(1.0 - 4.0 * variance / (step * step), 0.0);
}

void keep_persisting_rounding(const ModelParts& parts) {
  if (parts.job.model.rounding_is_independent) {
    return;
  }
  warn_of_missing_resolution(parts);
  const std::vector<double> of_loads = effective_repeats(parts, false);
  const std::vector<double> of_any_reference = effective_repeats(parts, true);
  for (std::size_t index = 0; index < parts.roundings.size(); ++index) {
    if (!parts.roundings[index].inputs.empty()) {
      const Balance& balance = parts.layout.balances[parts.layout.weighings[index].balance];
      widen(parts, index, balance.resolution_mg.value_or(0.0),
            std::max(of_loads[index], of_any_reference[index]));
    }
  }
}

}  // namespace masscal
