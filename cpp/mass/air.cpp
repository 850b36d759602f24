#include "masscal/air.hpp"

#include <array>

#include "mass/requirements.hpp"
#include "model/air_formula.hpp"

namespace masscal {
namespace {

Quantity water_fraction(const AirState<Quantity>& air) {
  return cipm::water_fraction(air.temperature_c, air.pressure_pa, air.moisture,
                              air.moisture_is_dew_point);
}

AirState<Quantity> constants(Graph& graph, const AirState<double>& air) {
  return {graph.constant(air.temperature_c), graph.constant(air.pressure_pa),
          graph.constant(air.moisture), air.moisture_is_dew_point, graph.constant(air.co2_ppm)};
}

}  // namespace

Quantity air_density(const AirState<Quantity>& air, AirFormula formula) {
  const bool current = formula == AirFormula::cipm_2007;
  const double gas_constant = current ? 8.314472 : 8.314510;
  const double dry_molar_mass = current ? 28.96546e-3 : 28.9635e-3;
  const double water_molar_mass = current ? 18.01528e-3 : 18.0152e-3;

  const Quantity x = water_fraction(air);
  const Quantity dry = dry_molar_mass + 12.011e-9 * (air.co2_ppm - 400.0);
  return cipm::density(air.temperature_c, air.pressure_pa, x, dry, water_molar_mass, gas_constant);
}

Quantity air_density_node(const AirState<Quantity>& air, AirFormula formula) {
  const auto make = [](AirFormula version, bool by_dew_point) {
    const auto graph = std::make_shared<Graph>();
    const auto input = [&](const char* name) { return graph->input({name, name}); };
    air_density({input("t"), input("p"), input("moisture"), by_dew_point, input("co2")}, version);
    return std::shared_ptr<const Graph>(graph);
  };
  static const std::array formulas{
      make(AirFormula::cipm_2007, false), make(AirFormula::cipm_2007, true),
      make(AirFormula::cipm_81_91, false), make(AirFormula::cipm_81_91, true)};
  const std::size_t number =
      (formula == AirFormula::cipm_2007 ? 0U : 2U) + (air.moisture_is_dew_point ? 1U : 0U);
  return air.temperature_c.graph->call(
      formulas.at(number),
      {air.temperature_c.node, air.pressure_pa.node, air.moisture.node, air.co2_ppm.node});
}

double air_density(const AirState<double>& air, AirFormula formula) {
  check_air(air);
  Graph graph;
  const NodeId density = air_density(constants(graph, air), formula).node;
  return evaluate(graph)[density];
}

double formula_uncertainty(AirFormula formula) noexcept {
  return formula == AirFormula::cipm_2007 ? 22e-6 : 1e-4;
}

void check_air(const AirState<double>& air, const Place& place) {
  require_within(air.temperature_c, -50.0, 100.0, "the temperature", "°C", place);
  require_within(air.pressure_pa, 0.0, 1e6, "the pressure", "Pa", place);
  require_positive(air.pressure_pa, "the pressure", place);
  require_within(air.co2_ppm, 0.0, 1e5, "the fraction of CO2", "ppm", place);
  if (air.moisture_is_dew_point) {
    require_within(air.moisture, -100.0, air.temperature_c, "the dew point", "°C", place);
  } else {
    require_within(air.moisture, 0.0, 100.0, "the humidity", "%", place);
  }
  // Only at low pressures can the vapour exceed the whole; water boils above 100 °C otherwise.
  if (air.pressure_pa < 102e3 && (air.pressure_pa < 10e3 || air.temperature_c > 45.0)) {
    Graph graph;
    const NodeId fraction = water_fraction(constants(graph, air)).node;
    if (evaluate(graph)[fraction] > 1.0) {
      reject("at this humidity the water vapour alone would exceed the pressure of " +
                 to_text(air.pressure_pa) + " Pa; check the pressure's unit",
             place);
    }
  }
}

std::string outside_formula_range(const AirState<double>& air) {
  if (air.temperature_c < 15.0 || air.temperature_c > 27.0) {
    return to_text(air.temperature_c) + " °C is outside the air density formula's range of " +
           "15 °C to 27 °C";
  }
  if (air.pressure_pa < 60e3 || air.pressure_pa > 110e3) {
    return to_text(air.pressure_pa / 100.0) + " hPa is outside the air density formula's range " +
           "of 600 hPa to 1100 hPa";
  }
  return {};
}

}  // namespace masscal
