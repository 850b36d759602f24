#include "plan/prediction.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "assess/wording.hpp"
#include "mass/buoyancy.hpp"
#include "mass/validate.hpp"
#include "masscal/distributions.hpp"

namespace masscal::plan {
namespace {

bool has_measurements(const Job& job) { return !job.comparisons.empty() || !job.readings.empty(); }

// A median is not moved by a logger's dropouts.
Climate median_air(const Job& job) {
  std::vector<const Climate*> records;
  records.reserve(job.comparisons.size() + job.readings.size() + job.climate.size());
  for (const Comparison& row : job.comparisons) {
    records.push_back(&row.climate);
  }
  for (const Reading& row : job.readings) {
    records.push_back(&row.climate);
  }
  for (const ClimateRecord& row : job.climate) {
    records.push_back(&row.air);
  }
  const auto median_of = [&](Measured Climate::* quantity) {
    Measured median;
    for (Cell Measured::* part : {&Measured::value, &Measured::u}) {
      std::vector<double> values;
      for (const Climate* record : records) {
        if (const Cell& cell = record->*quantity.*part; cell && std::isfinite(*cell)) {
          values.push_back(*cell);
        }
      }
      std::sort(values.begin(), values.end());
      median.*part = values.empty() ? Cell() : values[values.size() / 2];
    }
    return median;
  };
  Climate air;
  air.temperature_c = median_of(&Climate::temperature_c);
  air.pressure_pa = median_of(&Climate::pressure_pa);
  if (!air.pressure_pa.value) {
    air.air_density_kg_m3 = median_of(&Climate::air_density_kg_m3);
    return air;
  }
  air.co2_ppm = median_of(&Climate::co2_ppm);
  air.humidity_percent = median_of(&Climate::humidity_percent);
  if (!air.humidity_percent.value) {
    air.dew_point_c = median_of(&Climate::dew_point_c);
  }
  return air;
}

void expect_air(Problem& problem) {
  Job& job = problem.job;
  problem.air = median_air(job);
  const bool is_open = !has_measurements(job) && !has_air(problem.air) && !job.air.altitude_m &&
                       job.air.buoyancy == Buoyancy::automatic;
  const auto has_density = [](const Weight& weight) {
    return has_volume(weight) || !weight.material.empty();
  };
  if (is_open && std::any_of(job.weights.begin(), job.weights.end(), has_density)) {
    problem.air.temperature_c.value = problem.air.temperature_c.value.value_or(20.0);
    problem.air.pressure_pa.value = 101325.0;
    problem.air.humidity_percent.value = 50.0;
    problem.warnings.push_back(
        {"the job gives no air, so the plan expects 1013.25 hPa and a humidity of 50 %. If your "
         "air is different, give it as one row of the table 'climate'",
         {}});
  } else if (is_open) {
    problem.warnings.push_back({no_buoyancy_warning, {"weights"}});
  }
  if (!has_measurements(job)) {
    job.climate.clear();
  }
  std::vector<std::string> assumed;
  for (Weight& weight : job.weights) {
    if (has_buoyancy(problem.air) && !has_density(weight) && !class_of(job, weight) &&
        !is_accessory(weight.role)) {
      weight.density_kg_m3 = {conventional_density_kg_m3, 0.0};
      assumed.push_back(weight.name);
    }
  }
  if (!assumed.empty()) {
    problem.warnings.push_back(
        {"the plan takes exactly 8000 kg/m³ for " + some_names(assumed) +
             ", so the predicted U may be too small. Give their densities or volumes, which the "
             "calibration will need",
         {"weights"}});
  }
}

void expect_variances(Problem& problem) {
  ModelSettings& model = problem.job.model;
  if (model.estimate_variance_factor || model.adjustment_term ||
      model.between_sequence != BetweenSequence::stated) {
    model.estimate_variance_factor = model.adjustment_term = false;
    model.between_sequence = BetweenSequence::stated;
    problem.warnings.push_back(
        {"the job estimates a variance from its residuals, which no plan can predict. The "
         "predicted U use only the stated deviations, and the real ones may be larger",
         {"settings"}});
  }
  const auto takes_readings = [](const Balance& balance) {
    return balance.accepted_reading_deviation_mg.has_value();
  };
  Job& job = problem.job;
  if (std::any_of(job.balances.begin(), job.balances.end(), takes_readings) &&
      job.reading.repeatability != Repeatability::accepted) {
    job.reading.repeatability = Repeatability::accepted;
    problem.warnings.push_back(
        {"the predicted U hold if readings.repeatability is \"accepted\", and the job that the "
         "plan writes has that setting",
         {}});
  }
  if (std::any_of(job.balances.begin(), job.balances.end(), takes_readings) &&
      job.reading.drift_order.value_or(1) != 1) {
    problem.warnings.push_back(
        {"the planned sequences are for a linear drift, whatever readings.drift_order says. The "
         "job that the plan writes states that in its table 'sequences'",
         {"settings"}});
  }
  // The imagined readings scatter within a cycle, and not from one cycle to the next.
  if (job.readings.empty()) {
    job.reading.scatter = Scatter::drift;
  }
}

void leave_out_check_standards(Problem& problem) {
  Job& job = problem.job;
  std::set<std::string> used;
  const auto use = [&](const Load& load) { used.insert(load.begin(), load.end()); };
  for (const Comparison& row : job.comparisons) {
    use(row.plus);
    use(row.minus);
  }
  for (const Reading& row : job.readings) {
    use(row.load);
  }
  for (const Combination& row : job.combinations) {
    use(row.plus);
    use(row.minus);
  }
  for (std::size_t at = 0; at < job.weights.size(); ++at) {
    Weight& weight = job.weights[at];
    const auto holds = [&](const schemes::Row& row) { return row[at] != 0; };
    schemes::Rows& forbidden = problem.request.forbidden;
    if (weight.role == Role::check && used.count(weight.name) == 0 &&
        std::none_of(problem.request.required.begin(), problem.request.required.end(), holds)) {
      Weight pad;
      pad.name = weight.name;
      pad.role = Role::pad;
      pad.nominal_mg = weight.nominal_mg;
      pad.correction_mg = {0.0, 0.0};
      weight = pad;
      forbidden.erase(std::remove_if(forbidden.begin(), forbidden.end(), holds), forbidden.end());
    }
  }
}

Job job_with(const Problem& problem, const Items& items) {
  Job job = problem.job;
  const std::vector<std::string> names = new_names(job, items.size());
  for (std::size_t at = 0; at < items.size(); ++at) {
    const Way& way = problem.ways[items[at].way];
    const Balance& balance = problem.job.balances[way.balance];
    Comparison expected = expected_comparison(problem, items[at].loads);
    expected.name = names[at];
    expected.balance = balance.name;
    add_weighing(job, expected, balance, way.cycles);
  }
  return job;
}

}  // namespace

void prepare_job(Problem& problem) {
  Job& job = problem.job;
  if (job.balances.empty()) {
    reject(
        "a plan needs the table 'balances', with the 'capacity' of each balance and its 'accepted "
        "deviation' or 'accepted reading deviation'");
  }
  // The surrogate adds a balance of its own, so the only one is no longer understood.
  const auto name_balance = [&](auto& rows) {
    for (auto& row : rows) {
      if (row.balance.empty() && job.balances.size() == 1) {
        row.balance = job.balances.front().name;
      }
    }
  };
  name_balance(job.comparisons);
  name_balance(job.readings);
  if (!problem.request.check_standards) {
    leave_out_check_standards(problem);
  }
  expect_air(problem);
  expect_variances(problem);
}

Cycle planned_cycle(const Job& job) {
  const Cycle stated = job.reading.cycle.value_or(Cycle::abba);
  return stated == Cycle::aba || stated == Cycle::rtr ? stated : Cycle::abba;
}

std::string order_of_readings(const Job& job, int cycles) {
  const Cycle cycle = planned_cycle(job);
  std::string order = cycle == Cycle::rtr ? "A" : "";
  for (int at = 0; at < cycles; ++at) {
    order += cycle == Cycle::abba ? "ABBA" : (cycle == Cycle::aba ? "ABA" : "BA");
  }
  return order;
}

void add_weighing(Job& job, const Comparison& expected, const Balance& balance, int cycles) {
  if (cycles == 0) {
    job.comparisons.push_back(expected);
    return;
  }
  // The accepted deviation gives the repeatability. The scatter decides only whether the rounding
  // averages out, so it is made large enough for that wherever the deviation is. No two readings
  // are then equal, as they would be on a balance whose resolution is missing from the job.
  const double deviation = balance.accepted_reading_deviation_mg.value_or(0.0);
  const double step = balance.resolution_mg.value_or(0.0);
  const double scatter = 3.0 * deviation * deviation < step * step ? 0.0 : 2.0 * deviation + step;
  std::array<double, 2> signs{1.0, -1.0};
  Climate air = expected.climate;
  for (const char letter : order_of_readings(job, cycles)) {
    const bool is_plus = letter == 'B';
    Reading& reading = job.readings.emplace_back();
    reading.sequence = expected.name;
    reading.load = is_plus ? expected.plus : expected.minus;
    double& sign = signs.at(is_plus ? 1 : 0);
    reading.indication_mg = (is_plus ? expected.difference_mg.value.value_or(0.0) : 0.0) +
                            std::exchange(sign, -1.001 * sign) * scatter;
    reading.balance = expected.balance;
    // With a log, a reading without air would take it from there.
    reading.climate = job.climate.empty() ? std::exchange(air, {}) : air;
  }
  Sequence& sequence = job.sequences.emplace_back();
  sequence.name = expected.name;
  sequence.cycle = planned_cycle(job);
  sequence.drift_order = 1;
}

Comparison expected_comparison(const Problem& problem, const Loads& loads) {
  Comparison row;
  const auto name_of_weight = [&](int at) { return problem.job.weights[problem.weights[at]].name; };
  loads.minus.each([&](int at) { row.minus.push_back(name_of_weight(at)); });
  loads.plus.each([&](int at) { row.plus.push_back(name_of_weight(at)); });
  row.difference_mg.value =
      problem.indications_mg.empty() ? 0.0 : loads.times(problem.indications_mg.data());
  row.climate = problem.air;
  return row;
}

bool is_added(const Problem& problem, const Place& place) {
  for (const Table& table : job_tables()) {
    if (place.table == table.name && !table.is_settings()) {
      const std::size_t rows = table.size(problem.job);
      return place.row == Place::whole_table ? rows == 0 : place.row >= rows;
    }
  }
  return false;
}

Calibration calibrate_trial(const Problem& problem, const Job& trial) {
  try {
    return calibrate(trial);
  } catch (const Error& error) {
    if (is_added(problem, error.place())) {
      throw Error(error.kind(), std::string("in a planned weighing: ") + error.what());
    }
    throw;
  }
}

std::string Dominant::text() const {
  const std::string part = with_decimals(100.0 * share, 0) + " % of the variance comes from ";
  return part + (source == "balance" ? "the balance " + in_quotes(name)
                                     : in_quotes(name) + " (" + source + ")");
}

Prediction::Prediction(const Problem& problem, const Items& items)
    : Prediction(problem, job_with(problem, items)) {}

Prediction::Prediction(const Problem& problem, Job trial)
    : job_(std::move(trial)), calibration_(calibrate_trial(problem, job_)) {}

double Prediction::expanded_u_mg(std::size_t weight, double coverage) const {
  const Vector unit = Vector::Unit(calibration_.gain.rows(), static_cast<Index>(weight));
  const Uncertainty found = uncertainty_of(job_, calibration_, unit,
                                           is_judged_as_conventional(job_, calibration_, weight));
  require_coverage_factor(found.dof, job_.weights[weight].name);
  return coverage_factor(coverage, found.dof) * found.u_mg;
}

Dominant Prediction::dominant(std::size_t weight) const {
  const Calibration& found = calibration_;
  const std::vector<Input>& inputs = found.model.graph.inputs();
  const Vector slopes =
      sensitivities(found, Vector::Unit(found.gain.rows(), static_cast<Index>(weight)),
                    is_judged_as_conventional(job_, found, weight));
  const Vector covariances = found.uncertainties.covariances(slopes);
  std::vector<double> parts(inputs.size());
  double total = 0.0;
  for (Index at = 0; at < slopes.size(); ++at) {
    total += parts[at] = slopes(at) * covariances(at);
  }
  // The random errors of a weighing go to its balance.
  std::vector<double> balances(found.layout.balances.size(), 0.0);
  const Linearisation& rows = found.rows.linearisation;
  Index row = 0;
  for (std::size_t index = 0; index < found.layout.weighings.size(); ++index) {
    const Index end = row + found.rows.block_sizes[index];
    for (auto at = rows.row_starts[row]; at < rows.row_starts[end]; ++at) {
      const InputId input = rows.inputs[at];
      if (found.model.is_random[input] || inputs[input].source == "eccentricity") {
        balances[found.layout.weighings[index].balance] += std::exchange(parts[input], 0.0);
      }
    }
    row = end;
  }
  if (!(total > 0.0)) {
    return {};
  }
  const auto input = std::max_element(parts.begin(), parts.end()) - parts.begin();
  const auto balance = std::max_element(balances.begin(), balances.end()) - balances.begin();
  if (balances[balance] >= parts[input]) {
    return {"balance", found.layout.balances[balance].name, balances[balance] / total};
  }
  return {inputs[input].source, inputs[input].name, parts[input] / total};
}

bool is_judged_as_conventional(const Job& job, const Calibration& calibration, std::size_t weight) {
  const auto states_mass = [](const auto& row) {
    return row.role == Role::reference && row.correction_mg.value;
  };
  const auto is_judged = [&](const Weight& row) { return class_of(job, row) || row.tolerance_mg; };
  const Weight& own = job.weights[weight];
  return calibration.has_conventional[weight] &&
         (is_judged(own) ||
          (!own.target_u_mg && std::any_of(job.weights.begin(), job.weights.end(), is_judged)) ||
          (std::none_of(job.weights.begin(), job.weights.end(), states_mass) &&
           std::none_of(job.combinations.begin(), job.combinations.end(), states_mass)));
}

std::vector<std::string> new_names(const Job& job, std::size_t count) {
  std::size_t last = 0;
  const auto pass = [&](const std::string& name) {
    if (name.size() > 1 && name.size() < 10 && name[0] == 'W' &&
        name.find_first_not_of("0123456789", 1) == std::string::npos) {
      last = std::max<std::size_t>(last, std::stoul(name.substr(1)));
    }
  };
  for (const Comparison& row : job.comparisons) {
    pass(row.name);
  }
  for (const Reading& row : job.readings) {
    pass(row.sequence);
  }
  std::vector<std::string> names;
  while (names.size() < count) {
    names.push_back("W" + std::to_string(++last));
  }
  return names;
}

}  // namespace masscal::plan
