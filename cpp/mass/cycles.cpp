#include "mass/cycles.hpp"

#include <algorithm>
#include <numeric>

#include "masscal/least_squares.hpp"

namespace masscal {
namespace {

// The first and the last reading of each series. A series begins and ends with the sequence's first
// load, so two readings of that load in a row divide one from the next. There are none if the
// sequence is not made of such series.
std::vector<Stretch> series_of(const Weighing& sequence) {
  constexpr std::size_t longest = 500;  // a series makes one dense block
  const std::vector<std::size_t>& load = sequence.load_of_reading;
  std::vector<Stretch> series;
  std::size_t first = 0;
  for (std::size_t at = 0; at < load.size(); ++at) {
    if (at + 1 == load.size() || (load[at] == 0 && load[at + 1] == 0)) {
      if (load[at] != 0 || at < first + 2 || at - first > longest) {
        return {};
      }
      series.emplace_back(first, at);
      first = at + 1;
    }
  }
  return series;
}

bool follows(const Weighing& sequence, Cycle cycle) {
  if (cycle == Cycle::circular) {
    return true;
  }
  if (cycle == Cycle::series) {
    return !series_of(sequence).empty();
  }
  const std::vector<std::size_t>& load = sequence.load_of_reading;
  const std::size_t count = load.size();
  const std::size_t group = cycle == Cycle::rtr ? 1 : (cycle == Cycle::aba ? 3 : 4);
  if (sequence.loads.size() != 2 || count < 3 || count % group != 0) {
    return false;
  }
  for (std::size_t at = 0; at + 1 < count; at += group) {
    const bool ends_fit =
        group == 1 || (load[at + group - 1] == load[at] && load[at + group - 2] == load[at + 1]);
    if (load[at + 1] == load[at] || !ends_fit) {
      return false;
    }
  }
  return true;
}

// In a double substitution the sensitivity weight joins the last two readings of each four.
bool carries_sensitivity_weight(std::size_t reading) { return reading % 4 >= 2; }

// A sensitivity weight that is on the pan for some of the readings only.
std::optional<std::size_t> find_sensitivity_weight(const Job& job,
                                                   const std::vector<Members>& loads) {
  for (const Members& load : loads) {
    for (const std::size_t member : load) {
      const auto holds = [&](const Members& other) {
        return std::binary_search(other.begin(), other.end(), member);
      };
      if (job.weights[member].role == Role::sensitivity &&
          !std::all_of(loads.begin(), loads.end(), holds)) {
        return member;
      }
    }
  }
  return std::nullopt;
}

// Loads, then the sensitivity weight if there is one, then the powers of time.
Solution fit(const Weighing& sequence, std::size_t first, std::size_t count, int order,
             const double* readings) {
  const auto loads = static_cast<Index>(sequence.loads.size());
  const Index levels = loads + (sequence.cycle == Cycle::double_substitution ? 1 : 0);
  const double start = sequence.times[first];
  const double span = sequence.times[first + count - 1] - start;
  LinearProblem problem;
  problem.design = Matrix::Zero(static_cast<Index>(count), levels + order);
  problem.observations = Vector::Zero(static_cast<Index>(count));
  problem.covariance.blocks.assign(count, 1.0);
  for (std::size_t at = 0; at < count; ++at) {
    const auto row = static_cast<Index>(at);
    problem.design(row, static_cast<Index>(sequence.load_of_reading[first + at])) = 1.0;
    if (levels > loads && carries_sensitivity_weight(first + at)) {
      problem.design(row, loads) = 1.0;
    }
    const double time = 2.0 * (sequence.times[first + at] - start) / span - 1.0;
    double power = 1.0;
    for (Index degree = 0; degree < order; ++degree) {
      power *= time;
      problem.design(row, levels + degree) = power;
    }
    problem.observations(row) = readings == nullptr ? 0.0 : readings[at];
  }
  SolveOptions options;
  options.gain = readings == nullptr;
  try {
    return least_squares(problem, options);
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::rank_deficient) {
      throw;
    }
    reject("the " + std::to_string(count) + " readings of the sequence '" + sequence.name +
               "' cannot tell a drift of order " + std::to_string(order) +
               " from the loads; lower the drift order",
           sequence.place);
  }
}

// Whether the four readings from `first` on have the loads and the pace of the four before them.
// fit() then has the same design for both.
bool repeats_last_four(const Weighing& sequence, std::size_t first) {
  const std::vector<double>& time = sequence.times;
  for (std::size_t at = first; at < first + 4; ++at) {
    if (sequence.load_of_reading[at] != sequence.load_of_reading[at - 4] ||
        time[at] - time[first] != time[at - 4] - time[first - 4]) {
      return false;
    }
  }
  return true;
}

Contrast contrast(std::size_t first, const Vector& coefficients) {
  return {first, {coefficients.begin(), coefficients.end()}};
}

Contrast step_between_loads(std::size_t first, const Solution& solution, Index load) {
  return contrast(first, (solution.gain.row(load + 1) - solution.gain.row(load)).transpose());
}

// The weighted mean of contrasts that follow one another.
Contrast mean(const std::vector<Contrast>& parts) {
  double total = 0.0;
  for (const Contrast& part : parts) {
    total += 1.0 / part.variance();
  }
  Contrast joined;
  for (const Contrast& part : parts) {
    const double share = 1.0 / part.variance() / total;
    for (const double coefficient : part.coefficients) {
      joined.coefficients.push_back(share * coefficient);
    }
  }
  return joined;
}

// The middle reading against the line through its neighbours.
Contrast triple(const Weighing& sequence, std::size_t first) {
  const double* time = &sequence.times[first];
  const double later = (time[1] - time[0]) / (time[2] - time[0]);
  const double sign = sequence.load_of_reading[first] == 0 ? 1.0 : -1.0;
  return {first, {sign * (later - 1.0), sign, -sign * later}};
}

// A reading inside a series. `later` is how far it lies from the first reading to the last.
struct Inner {
  std::size_t first = 0;
  std::size_t at = 0;
  std::size_t last = 0;
  double later = 0.0;
};

struct SeriesFit {
  std::vector<Inner> rows;
  Solution solution;  // for each load but the first, its difference from the first
};

SeriesFit fit_series(const Weighing& sequence, const double* readings) {
  SeriesFit fitted;
  std::vector<Inner>& rows = fitted.rows;
  LinearProblem problem;
  for (const auto& [first, last] : series_of(sequence)) {
    const std::vector<double>& time = sequence.times;
    const std::size_t start = rows.size();
    for (std::size_t at = first + 1; at < last; ++at) {
      rows.push_back({first, at, last, (time[at] - time[first]) / (time[last] - time[first])});
    }
    problem.covariance.block_sizes.push_back(static_cast<Index>(rows.size() - start));
    for (std::size_t i = start; i < rows.size(); ++i) {
      for (std::size_t j = start; j < rows.size(); ++j) {
        problem.covariance.blocks.push_back((1.0 - rows[i].later) * (1.0 - rows[j].later) +
                                            rows[i].later * rows[j].later + (i == j ? 1.0 : 0.0));
      }
    }
  }
  const auto count = static_cast<Index>(rows.size());
  problem.design = Matrix::Zero(count, static_cast<Index>(sequence.loads.size()) - 1);
  problem.observations = Vector::Zero(count);
  for (Index row = 0; row < count; ++row) {
    const auto& [first, at, last, later] = rows[row];
    if (const std::size_t load = sequence.load_of_reading[at]; load > 0) {
      problem.design(row, static_cast<Index>(load) - 1) = 1.0;
    }
    if (readings != nullptr) {
      problem.observations(row) =
          (readings[at] - readings[first]) - later * (readings[last] - readings[first]);
    }
  }
  SolveOptions options;
  options.gain = readings == nullptr;
  fitted.solution = least_squares(problem, options);
  return fitted;
}

std::vector<Contrast> differences_of_series(const Weighing& sequence) {
  const SeriesFit fitted = fit_series(sequence, nullptr);
  const Matrix& gain = fitted.solution.gain;
  std::vector<Contrast> differences;
  for (Index load = 0; load < gain.rows(); ++load) {
    std::vector<double> coefficients(sequence.readings.size(), 0.0);
    for (Index row = 0; row < gain.cols(); ++row) {
      const auto& [first, at, last, later] = fitted.rows[row];
      const double share = gain(load, row) - (load > 0 ? gain(load - 1, row) : 0.0);
      coefficients[at] += share;
      coefficients[first] -= share * (1.0 - later);
      coefficients[last] -= share * later;
    }
    differences.push_back({0, std::move(coefficients)});
  }
  return differences;
}

std::size_t length_of_cycle(const Weighing& sequence) {
  return sequence.cycle == Cycle::aba ? 3 : 4;
}

}  // namespace

void recognise_cycle(const Job& job, const std::vector<Members>& loads,
                     std::optional<Cycle> stated_cycle, std::optional<int> stated_order,
                     Weighing& sequence) {
  const std::string subject = "the sequence '" + sequence.name + "'";
  const auto sensitivity_weight = find_sensitivity_weight(job, loads);
  const bool substitution =
      stated_cycle ? stated_cycle == Cycle::double_substitution : sensitivity_weight.has_value();
  if (substitution && !sensitivity_weight) {
    reject(subject + " is a double substitution, but no weight of role 'sensitivity' joins it",
           sequence.place);
  }
  sequence.sensitivity_weight = sensitivity_weight.value_or(0);

  for (std::size_t at = 0; at < loads.size(); ++at) {
    Members load = loads[at];
    if (substitution) {
      load.erase(std::remove(load.begin(), load.end(), sequence.sensitivity_weight), load.end());
      if ((load.size() < loads[at].size()) != carries_sensitivity_weight(at)) {
        reject("a double substitution goes A, B, B + s, A + s with the sensitivity weight s; " +
                   subject + " departs from that here",
               {"readings", sequence.readings[at]});
      }
    }
    const auto known = std::find(sequence.loads.begin(), sequence.loads.end(), load);
    sequence.load_of_reading.push_back(static_cast<std::size_t>(known - sequence.loads.begin()));
    if (known == sequence.loads.end()) {
      sequence.loads.push_back(std::move(load));
    }
  }
  if (sequence.loads.size() < 2) {
    reject(subject + " has only one load, so it compares nothing", sequence.place);
  }

  if (substitution || stated_cycle) {
    sequence.cycle = stated_cycle.value_or(Cycle::double_substitution);
    if (!follows(sequence, sequence.cycle)) {
      reject(subject + " has " + std::to_string(loads.size()) + " readings of " +
                 std::to_string(sequence.loads.size()) + " loads, which do not make whole '" +
                 name_of(sequence.cycle) + "' cycles",
             sequence.place);
    }
  } else if (loads.size() > 3 && follows(sequence, Cycle::rtr)) {
    sequence.cycle = Cycle::rtr;
  } else if (follows(sequence, Cycle::abba)) {
    sequence.cycle = Cycle::abba;
  } else if (follows(sequence, Cycle::aba)) {
    sequence.cycle = Cycle::aba;
  } else if (!job.reading.has_one_zero && series_of(sequence).size() > 1) {
    // A single series is the same as a circular weighing.
    sequence.cycle = Cycle::series;
  }
  sequence.drift_order = stated_order.value_or(loads.size() > sequence.loads.size() ? 1 : 0);
}

std::vector<Stretch> cycles_of(const Weighing& sequence) {
  if (sequence.cycle == Cycle::series) {
    return series_of(sequence);
  }
  std::vector<Stretch> cycles;
  if (sequence.cycle != Cycle::rtr && sequence.cycle != Cycle::circular) {
    const std::size_t length = length_of_cycle(sequence);
    for (std::size_t first = 0; first < sequence.readings.size(); first += length) {
      cycles.emplace_back(first, first + length - 1);
    }
  }
  return cycles;
}

double Contrast::of(const std::vector<double>& readings) const {
  return std::inner_product(coefficients.begin(), coefficients.end(), &readings[first], 0.0);
}

double Contrast::variance() const {
  return std::inner_product(coefficients.begin(), coefficients.end(), coefficients.begin(), 0.0);
}

Reduction reduce(const Weighing& sequence) {
  const std::size_t count = sequence.readings.size();
  Reduction reduction;
  switch (sequence.cycle) {
    case Cycle::circular: {
      const Solution whole = fit(sequence, 0, count, sequence.drift_order, nullptr);
      for (Index load = 0; load + 1 < static_cast<Index>(sequence.loads.size()); ++load) {
        reduction.differences.push_back(step_between_loads(0, whole, load));
      }
      return reduction;
    }
    case Cycle::series:
      reduction.differences = differences_of_series(sequence);
      return reduction;
    case Cycle::rtr:
      for (std::size_t first = 0; first + 2 < count; ++first) {
        reduction.cycles.push_back(triple(sequence, first));
      }
      reduction.differences.push_back(
          step_between_loads(0, fit(sequence, 0, count, 1, nullptr), 0));
      return reduction;
    case Cycle::aba:
      for (std::size_t first = 0; first < count; first += 3) {
        reduction.cycles.push_back(triple(sequence, first));
      }
      break;
    case Cycle::abba:
    case Cycle::double_substitution: {
      std::vector<Contrast> deflections;
      Solution group;
      for (std::size_t first = 0; first < count; first += 4) {
        if (first == 0 || !repeats_last_four(sequence, first)) {
          group = fit(sequence, first, 4, 1, nullptr);
        }
        reduction.cycles.push_back(step_between_loads(first, group, 0));
        if (sequence.cycle == Cycle::double_substitution) {
          deflections.push_back(contrast(first, group.gain.row(2).transpose()));
        }
      }
      reduction.deflection = mean(deflections);
      break;
    }
  }
  reduction.differences.push_back(mean(reduction.cycles));
  return reduction;
}

Residuals scatter_about_drift(const Weighing& sequence, const std::vector<double>& readings) {
  const Solution whole =
      sequence.cycle == Cycle::series
          ? fit_series(sequence, readings.data()).solution
          : fit(sequence, 0, readings.size(), sequence.drift_order, readings.data());
  return {whole.chi2, static_cast<double>(whole.dof)};
}

bool is_tared_for_each_cycle(const Job& job, const Weighing& sequence) {
  const std::size_t length = length_of_cycle(sequence);
  if (job.reading.has_one_zero || (sequence.cycle != Cycle::abba && sequence.cycle != Cycle::aba) ||
      sequence.readings.size() == length) {
    return false;
  }
  for (std::size_t first = 0; first < sequence.readings.size(); first += length) {
    if (job.readings[sequence.readings[first]].indication_mg != 0.0) {
      return false;
    }
  }
  std::vector<double> indications;
  indications.reserve(sequence.readings.size());
  for (const std::size_t row : sequence.readings) {
    indications.push_back(job.readings[row].indication_mg);
  }
  const Residuals within = scatter_within_cycles(sequence, indications);
  const Residuals whole = scatter_about_drift(sequence, indications);
  return 2.0 * within.squares * whole.dof < whole.squares * within.dof;
}

// Taking each cycle's mean out of the readings and of the design removes the zeros from the fit.
Residuals scatter_within_cycles(const Weighing& sequence, const std::vector<double>& readings) {
  const auto count = static_cast<Index>(readings.size());
  const auto length = static_cast<Index>(length_of_cycle(sequence));
  LinearProblem problem;
  problem.design = Matrix(count, 2);
  problem.observations = Vector(count);
  problem.covariance.blocks.assign(count, 1.0);
  for (Index row = 0; row < count; ++row) {
    const auto less_mean = [&](const auto& values) {
      double sum = 0.0;
      for (Index at = row - row % length; at < row - row % length + length; ++at) {
        sum += static_cast<double>(values[row]) - static_cast<double>(values[at]);
      }
      return sum / static_cast<double>(length);
    };
    problem.design(row, 0) = less_mean(sequence.load_of_reading);
    problem.design(row, 1) = less_mean(sequence.times);
    problem.observations(row) = less_mean(readings);
  }
  const Solution solution = least_squares(problem);
  const Index zeros = count / length;
  return {solution.chi2, static_cast<double>(solution.dof - zeros)};
}

Residuals scatter_of_cycles(const Weighing& sequence, const Reduction& reduction,
                            const std::vector<double>& readings) {
  if (sequence.cycle == Cycle::circular || sequence.cycle == Cycle::series) {
    return scatter_about_drift(sequence, readings);
  }
  if (sequence.cycle == Cycle::rtr) {
    const Solution line = fit(sequence, 0, readings.size(), 1, readings.data());
    return {line.chi2, static_cast<double>(line.dof)};
  }
  const double centre = reduction.differences.front().of(readings);
  Residuals residuals{0.0, static_cast<double>(reduction.cycles.size() - 1)};
  for (const Contrast& cycle : reduction.cycles) {
    const double residual = cycle.of(readings) - centre;
    residuals.squares += residual * residual / cycle.variance();
  }
  return residuals;
}

}  // namespace masscal
