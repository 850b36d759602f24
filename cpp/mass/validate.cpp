#include "mass/validate.hpp"

#include <string>

#include "mass/assumptions.hpp"
#include "mass/exclusions.hpp"
#include "mass/requirements.hpp"

namespace masscal {
namespace {

void check_range(double value, const Column& column, const char* what, const Place& place) {
  const Range& range = column.range;
  switch (range.rule) {
    case Range::any:
      return require_finite(value, what, place);
    case Range::positive:
      return require_positive(value, what, place);
    case Range::not_negative:
      return require_not_negative(value, what, place);
    case Range::dof:
      return require_dof(value, what, place);
    case Range::within:
      return require_within(value, range.lowest, range.highest, what, column.unit.c_str(), place);
    case Range::probability:
      if (!(value > range.lowest && value < range.highest)) {
        reject(std::string(what) + " must be a probability between " + to_text(range.lowest) +
                   " and " + to_text(range.highest) + ", not " + to_text(value),
               place);
      }
  }
}

// Checks each cell of a table against the declaration of its column.
void check_cells(const Job& job, const Table& table) {
  std::vector<std::string> subjects;
  subjects.reserve(table.columns.size());
  for (const Column& column : table.columns) {
    subjects.push_back((table.is_settings() ? "" : "the ") + column.quantity);
  }
  Place place{table.name};
  const std::vector<bool> is_excluded = excluded_rows(job, table.name);
  for (std::size_t at = 0; at < table.size(job); ++at) {
    if (!is_excluded.empty() && is_excluded[at]) {
      continue;
    }
    place.row = table.is_settings() ? Place::whole_table : at;
    const void* row = table.row(job, at);
    for (std::size_t index = 0; index < table.columns.size(); ++index) {
      const Column& column = table.columns[index];
      if (column.kind == Column::Kind::load) {
        continue;
      }
      const bool is_text = column.kind == Column::Kind::text;
      const Cell value = is_text ? std::nullopt : column.number(row);
      if (column.is_required && (is_text ? column.in<std::string>(row)->empty() : !value)) {
        reject("this row has no " + column.quantity, place);
      }
      if (!value) {
        continue;
      }
      check_range(*value, column, subjects[index].c_str(), place);
      if (column.is_uncertainty && !table.columns[index - 1].number(row)) {
        reject("'u " + table.columns[index - 1].quantity + "' is given, but " +
                   subjects[index - 1] + " is not; give both or neither",
               place);
      }
    }
  }
}

// `subject` is a weight or a combination, and `stated` its correction.
void check_stated(const std::string& subject, Role role, const Measured& stated, const Place& place,
                  std::vector<Warning>& warnings) {
  if (role == Role::unknown) {
    if (stated.value || stated.u) {
      warnings.push_back(
          {subject + " has a stated correction, which is not used because its role is 'unknown'; "
                     "give it the role 'reference' or 'check', or leave the correction empty",
           place});
    }
    return;
  }
  if (!stated.value) {
    reject(subject + " has the role '" + name_of(role) + "', so it needs a correction", place);
  }
  if (!stated.u && role != Role::check) {
    reject(subject + " needs 'u correction'; write 0 if the correction is exact", place);
  }
}

void check_weight(const Job& job, const Weight& weight, const Place& place,
                  std::vector<Warning>& warnings) {
  const std::string subject = "'" + weight.name + "'";
  if (is_accessory(weight.role)) {
    require_not_negative(weight.nominal_mg, "the nominal mass", place);
  } else {
    require_positive(weight.nominal_mg, "the nominal mass", place);
  }
  Measured stated = weight.correction_mg;
  if (weight.conventional_correction_mg) {
    if (stated.value) {
      reject(
          subject + " has both a correction and a conventional correction; give only one of them",
          place);
    }
    stated.value = weight.conventional_correction_mg;
  }
  if (is_known_by_class(weight)) {
    const double u = with_stated_correction(weight, place).correction_mg.u.value_or(0.0);
    warnings.push_back(
        {"the reference " + subject +
             " has no correction, so it is known only by its class. Its conventional mass is "
             "assumed to be the nominal one, within the maximum permissible error of " +
             to_text(u * std::sqrt(3.0)) + " mg",
         place});
  } else {
    check_stated(subject, weight.role, stated, place, warnings);
  }
  if (weight.u_instability_mg && weight.instability_limit_mg) {
    reject(subject + " has both 'u instability' and 'instability limit'; give only one of them",
           place);
  }
  if (weight.role == Role::unknown && (weight.u_instability_mg || weight.instability_limit_mg)) {
    warnings.push_back({"the instability of " + subject +
                            " is not used, because its role is 'unknown'; to add an uncertainty to "
                            "its result, use the table 'terms'",
                        place});
  }
  if (stated.value && weight.nominal_mg + *stated.value <= 0.0) {
    reject(subject + " has a correction of " + to_text(*stated.value) +
               " mg, which would make its mass zero or negative; check the correction and its unit",
           place);
  }
  if (weight.volume_cm3.value && weight.density_kg_m3.value) {
    reject(subject + " has both a volume and a density; give only one of them", place);
  }
  if (weight.drift_mg_per_year.value && !(weight.calibrated && job.date)) {
    reject(subject + " has a drift, which needs its 'calibrated' date and the job's 'date'", place);
  }
}

void check_settings(const Job& job) {
  const int estimated = static_cast<int>(job.model.estimate_variance_factor) +
                        static_cast<int>(job.model.adjustment_term) +
                        static_cast<int>(job.model.between_sequence != BetweenSequence::stated);
  if (estimated > 1) {
    reject(
        "an estimated variance factor, the adjustment term and an estimated between-sequence "
        "deviation are all found from the same residuals, so together they would count the scatter "
        "more than once; choose one of them",
        {"settings"});
  }
}

}  // namespace

std::string squeezed(const std::string& name) {
  std::string text;
  for (const char letter : name) {
    if (letter != ' ') {
      text += letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
    }
  }
  return text;
}

void check_climate(const Climate& climate, const AirSettings& settings, const Place& place) {
  const Cell& pressure = climate.pressure_pa.value;
  const Cell& humidity = climate.humidity_percent.value;
  const Cell& dew_point = climate.dew_point_c.value;
  if (!pressure && !humidity && !dew_point && !climate.co2_ppm.value) {
    return;
  }
  if (climate.air_density_kg_m3.value) {
    reject("give either the air density or the pressure and humidity, not both", place);
  }
  if (humidity && dew_point) {
    reject("give either the humidity or the dew point, not both", place);
  }
  const Cell& moisture = humidity ? humidity : dew_point;
  if (!climate.temperature_c.value || !pressure || !moisture) {
    reject(std::string("the air density needs temperature, pressure and humidity or dew point; ") +
               (!pressure ? "the pressure" : (moisture ? "the temperature" : "the humidity")) +
               " is missing",
           place);
  }
  check_air({*climate.temperature_c.value, *pressure, *moisture, !humidity,
             climate.co2_ppm.value.value_or(settings.co2_ppm)},
            place);
}

void validate_rows(const Job& job, std::vector<Warning>& warnings) {
  for (const Table& table : job_tables()) {
    check_cells(job, table);
  }
  check_settings(job);
  check_reasons(job);
  if (job.weights.empty()) {
    reject("the job has no weights");
  }
  if (job.comparisons.empty() && job.readings.empty()) {
    reject("the job has neither comparisons nor readings");
  }
  for (std::size_t row = 0; row < job.weights.size(); ++row) {
    check_weight(job, job.weights[row], {"weights", row}, warnings);
  }
  bool has_exact_comparison = false;
  for (std::size_t row = 0; row < job.comparisons.size(); ++row) {
    const Comparison& comparison = job.comparisons[row];
    const Place place{"comparisons", row};
    if (!comparison.excluded.empty()) {
      continue;
    }
    if (comparison.difference_mg.u == 0.0 && !has_exact_comparison) {
      has_exact_comparison = true;
      warnings.push_back(
          {"'u difference' is 0, so the balance's scatter is not counted for this comparison, or "
           "for any other whose 'u difference' is 0",
           place});
    }
    if (job.climate.empty()) {
      check_climate(comparison.climate, job.air, place);
    }
  }
  // With a log, a row may state a part of its air, and apply_climate_log() checks the whole.
  const std::vector<bool> is_excluded = excluded_rows(job, "readings");
  for (std::size_t row = 0; job.climate.empty() && row < job.readings.size(); ++row) {
    if (!is_excluded[row]) {
      check_climate(job.readings[row].climate, job.air, {"readings", row});
    }
  }
  for (std::size_t row = 0; row < job.combinations.size(); ++row) {
    const Combination& combination = job.combinations[row];
    const Place place{"combinations", row};
    if (is_accessory(combination.role)) {
      reject("the role of a combination must be 'unknown', 'reference' or 'check'", place);
    }
    check_stated("the combination", combination.role, combination.correction_mg, place, warnings);
  }
}

}  // namespace masscal
