#include "slips/indications.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace masscal::slips {
namespace {

double dot(const std::vector<double>& one, const double* other) {
  return std::inner_product(one.begin(), one.end(), other, 0.0);
}

void remove_part(const std::vector<double>& unit, std::vector<double>& from) {
  const double part = dot(unit, from.data());
  for (std::size_t at = 0; at < from.size(); ++at) {
    from[at] -= part * unit[at];
  }
}

std::size_t stretch_length(const Weighing& sequence) {
  return std::max<std::size_t>(40, 5 * sequence.loads.size());
}

}  // namespace

void GrowingFit::add(std::vector<double> column) {
  const double before = dot(column, column.data());
  for (const std::vector<double>& unit : basis_) {
    remove_part(unit, column);
  }
  const double after = dot(column, column.data());
  if (!(after > 1e-12 * before)) {
    return;
  }
  const double length = std::sqrt(after);
  for (double& entry : column) {
    entry /= length;
  }
  remove_part(column, residuals_);
  basis_.push_back(std::move(column));
}

Residuals GrowingFit::left() const {
  return {dot(residuals_, residuals_.data()),
          static_cast<double>(residuals_.size() - basis_.size())};
}

GrowingFit::Gain GrowingFit::gain_of(std::size_t first, const std::vector<double>& entries) const {
  const double whole = dot(entries, entries.data());
  double unexplained = whole;
  for (const std::vector<double>& unit : basis_) {
    const double part = dot(entries, &unit[first]);
    unexplained -= part * part;
  }
  if (!(unexplained > 1e-6 * whole)) {
    return {};
  }
  const double product = dot(entries, &residuals_[first]);
  return {product / unexplained, product * product / unexplained};
}

Indications::Indications(const Job& job, const Weighing& of)
    : sequence(&of), values_mg(indications_of(job, of)), cycles(cycles_of(of)) {
  const auto zeros = static_cast<std::size_t>(std::count_if(
      cycles.begin(), cycles.end(), [&](Stretch cycle) { return values_mg[cycle.first] == 0.0; }));
  is_tared = zeros >= 2 && zeros + 1 + cycles.size() / 10 >= cycles.size();
}

std::vector<Stretch>::const_iterator Indications::cycle_at(std::size_t at) const {
  return std::partition_point(cycles.begin(), cycles.end(),
                              [&](Stretch cycle) { return cycle.second < at; });
}

std::vector<Stretch> Indications::stretches() const {
  const std::size_t length = stretch_length(*sequence);
  const std::size_t count = values_mg.size();
  std::vector<Stretch> all;
  for (std::size_t first = 0; first < count; first = all.back().second + 1) {
    const std::size_t last = count - first < 3 * length / 2 ? count - 1 : first + length - 1;
    all.emplace_back(first, cycles.empty() ? last : cycle_at(last)->second);
  }
  return all;
}

Stretch Indications::around(std::size_t at) const {
  const std::size_t reach = stretch_length(*sequence) / 2;
  const std::size_t first = at - std::min(at, reach);
  const std::size_t last = std::min(at + reach, values_mg.size() - 1);
  return cycles.empty() ? Stretch(first, last)
                        : Stretch(cycle_at(first)->first, cycle_at(last)->second);
}

GrowingFit Indications::fit(Stretch stretch, const std::vector<double>& times) const {
  const std::size_t first = stretch.first;
  const std::size_t count = stretch.second - first + 1;
  const auto column = [&](Stretch part, auto entry) {
    std::vector<double> entries(count, 0.0);
    for (std::size_t at = part.first; at <= part.second; ++at) {
      entries[at - first] = static_cast<double>(entry(at));
    }
    return entries;
  };
  GrowingFit result(
      column(stretch, [&](std::size_t at) { return values_mg[at] - values_mg[first]; }));
  for (std::size_t load = 0; load < sequence->loads.size(); ++load) {
    result.add(
        column(stretch, [&](std::size_t at) { return sequence->load_of_reading[at] == load; }));
  }
  if (sequence->cycle == Cycle::double_substitution) {
    result.add(column(stretch, [](std::size_t at) { return at % 4 >= 2; }));
  }
  const auto add_drift = [&](Stretch part, int order) {
    for (int degree = 1; !times.empty() && degree <= order; ++degree) {
      const double middle = (times[part.first] + times[part.second]) / 2.0;
      result.add(column(part, [&](std::size_t at) {
        double power = 1.0;
        for (int factor = 0; factor < degree; ++factor) {
          power *= times[at] - middle;
        }
        return power;
      }));
    }
  };
  const bool is_series = sequence->cycle == Cycle::series;
  for (auto cycle = cycle_at(first);
       (is_series || is_tared) && cycle != cycles.end() && cycle->first < first + count; ++cycle) {
    result.add(column(*cycle, [](std::size_t) { return 1.0; }));
    add_drift(*cycle, is_series ? 1 : 0);
  }
  add_drift(stretch, is_series ? 0 : sequence->drift_order);
  return result;
}

std::vector<double> indications_of(const Job& job, const Weighing& sequence) {
  std::vector<double> values;
  values.reserve(sequence.readings.size());
  for (const std::size_t row : sequence.readings) {
    values.push_back(job.readings[row].indication_mg);
  }
  return values;
}

double step_of(const std::vector<double>& values) {
  const auto [lowest, highest] = std::minmax_element(values.begin(), values.end());
  const double range = *highest - *lowest;
  const double noise = 8.0 * std::numeric_limits<double>::epsilon() *
                       std::max(std::abs(*lowest), std::abs(*highest));
  if (!(range > noise) || range > 1e15) {
    return 0.0;
  }
  double power = 1e-9;
  while (10.0 * power <= range + noise) {
    power *= 10.0;
  }
  while (power > std::max(100.0 * noise, 2e-10)) {
    for (const double step : {5.0 * power, 2.0 * power, power}) {
      const auto is_multiple = [&](double value) {
        const double difference = value - values.front();
        return std::abs(difference - step * std::round(difference / step)) <= 4.0 * noise;
      };
      if (std::all_of(values.begin(), values.end(), is_multiple)) {
        return step;
      }
    }
    power /= 10.0;
  }
  return 0.0;
}

double resolution_of(const Balance& balance, const std::vector<double>& values) {
  const double stated = balance.resolution_mg.value_or(0.0);
  return stated > 0.0 ? stated : step_of(values);
}

}  // namespace masscal::slips
