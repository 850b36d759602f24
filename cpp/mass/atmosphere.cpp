#include "mass/assumptions.hpp"
#include "mass/model_parts.hpp"

namespace masscal {

Atmosphere::Atmosphere(const AirSettings& settings, const ModelOptions& options, Inputs& inputs)
    : settings_(settings),
      compact_(options.compact),
      inputs_(inputs),
      temperature_{"thermometer", "temperature", "u_temperature_k", settings.u_temperature_k},
      pressure_{"barometer", "pressure", "u_pressure_pa", settings.u_pressure_pa},
      humidity_{"hygrometer", "humidity", "u_humidity_percent", settings.u_humidity_percent},
      dew_point_{"dew-point meter", "dew point", "u_dew_point_k", settings.u_dew_point_k},
      co2_{"co2 level", "co2", "u_co2_ppm", settings.u_co2_ppm},
      density_{"air density offset", "air density", "u_density_kg_m3", settings.u_density_kg_m3},
      formula_{"air formula", "air formula", "u_formula",
               settings.u_formula.value_or(formula_uncertainty(settings.formula))},
      common_{"shared air density error", "air density", "density_errors", 1.0} {}

Maybe Atmosphere::use(SharedError& error) {
  if (!error.node) {
    error.node = inputs_.error(error.name, error.source, error.u);
  }
  return error.node;
}

Maybe Atmosphere::log_error(const Weighing& weighing, std::string_view quantity) {
  for (const LogError& error : weighing.log_errors) {
    if (error.quantity == quantity) {
      const auto [entry, is_new] = log_inputs_.try_emplace({error.quantity, error.interval});
      if (is_new) {
        const std::string name = std::string(quantity) + " in interval " +
                                 std::to_string(error.interval) + " of the log";
        entry->second = inputs_.add({name, "climate log", 0.0, 1.0}, false);
      }
      return inputs_.graph().linear({{error.u, entry->second.node}});
    }
  }
  return std::nullopt;
}

Quantity Atmosphere::sensor(const Weighing& weighing, const char* quantity,
                            const std::string& subject, double value, Cell u, SharedError& shared) {
  const Quantity own = inputs_.measured(quantity, subject, value, u);
  const Quantity sensed = plus(own, use(shared));
  return plus(sensed, log_error(weighing, quantity));
}

Air Atmosphere::at(const Weighing& weighing, const Climate& climate, const std::string& subject,
                   const Place& place) {
  Air air;
  Maybe temperature;
  if (const Measured& cell = climate.temperature_c; cell.value) {
    temperature = sensor(weighing, "temperature", subject, *cell.value, cell.u, temperature_);
    air.warming = *temperature - 20.0;
  }

  if (weighing.has_assumed_air) {
    // Its error is in each weight's uncorrected buoyancy, together with that of the volume.
    air.density = inputs_.graph().constant(air_at_altitude(settings_.altitude_m.value_or(0.0)));
    density_.u = 0.0;
    return air;
  }

  bool is_exact = false;
  const bool by_dew_point = !climate.humidity_percent.value;
  const Measured& moisture = by_dew_point ? climate.dew_point_c : climate.humidity_percent;
  if (const Measured& cell = climate.air_density_kg_m3; cell.value) {
    const double u = cell.u.value_or(0.0);
    // A density of 0 is a vacuum, or no correction: the errors of air do not apply to it.
    if (*cell.value == 0.0 && u == 0.0) {
      return air;
    }
    const Maybe common = settings_.density_errors_shared && u > 0.0 ? use(common_) : std::nullopt;
    const Quantity own = common ? inputs_.graph().linear({{u, common->node}}, *cell.value)
                                : inputs_.measured("air density", subject, *cell.value, u);
    const Quantity sensed = plus(own, use(density_));
    air.density = plus(sensed, log_error(weighing, "air density"));
    is_exact = !cell.u && density_.u == 0.0;
  } else if (temperature && climate.pressure_pa.value && moisture.value) {
    const AirState<double> values{climate.temperature_c.value.value_or(0.0),
                                  *climate.pressure_pa.value, *moisture.value, by_dew_point,
                                  climate.co2_ppm.value.value_or(settings_.co2_ppm)};
    const AirState<Quantity> state{
        *temperature,
        sensor(weighing, "pressure", subject, values.pressure_pa, climate.pressure_pa.u, pressure_),
        sensor(weighing, by_dew_point ? "dew point" : "humidity", subject, values.moisture,
               moisture.u, by_dew_point ? dew_point_ : humidity_),
        by_dew_point, sensor(weighing, "co2", subject, values.co2_ppm, climate.co2_ppm.u, co2_)};
    Quantity density = compact_ ? air_density_node(state, settings_.formula)
                                : air_density(state, settings_.formula);
    if (const Maybe relative = use(formula_)) {
      density = density + density * *relative;
    }
    air.density = plus(density, use(density_));
    is_exact = !climate.pressure_pa.u && pressure_.u == 0.0 && density_.u == 0.0;

    std::string reason = outside_formula_range(values);
    if (!reason.empty() && rows_outside_range_++ == 0) {
      first_outside_range_ = {std::move(reason), place};
    }
  }
  if (is_exact && !first_exact_row_) {
    first_exact_row_ = place;
  }
  return air;
}

void Atmosphere::finish() {
  if (rows_outside_range_ > 0) {
    const std::size_t others = rows_outside_range_ - 1;
    inputs_.warn(first_outside_range_.message +
                     (others > 0 ? "; " + std::to_string(others) + " more rows are too" : ""),
                 first_outside_range_.place);
  }
  if (first_exact_row_) {
    inputs_.warn(
        "neither this row nor the [air] settings give an uncertainty of the air density or the "
        "pressure, so it is taken as exact",
        *first_exact_row_);
  }
  for (const SharedError* error :
       {&temperature_, &pressure_, &humidity_, &dew_point_, &co2_, &density_, &formula_}) {
    const bool is_default = error == &formula_ && !settings_.u_formula;
    if (error->u > 0.0 && !error->node && !is_default) {
      inputs_.warn(std::string("air.") + error->setting + " has no effect: no row depends on it",
                   {"settings"});
    }
  }
}

}  // namespace masscal
