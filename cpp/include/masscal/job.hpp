// What a laboratory knows and has measured. The tables and fields are those of docs/job-format.md.
//
// Masses are in mg, volumes in cm³ and densities in kg/m³, which is mg/cm³. `u` is a standard
// uncertainty. A correction is the mass less the nominal mass. An empty optional is an empty cell.
//
// Each row declares its columns in declare(): the name, the member, the words for it in messages,
// the unit and the range. That is all that C, Python and the checks of range need (columns.hpp).
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "masscal/air.hpp"
#include "masscal/columns.hpp"
#include "masscal/graph.hpp"

namespace masscal {

enum class Role : std::uint8_t {
  unknown,      // estimated
  reference,    // ties the set to the unit of mass
  check,        // estimated, then compared with its stated correction
  pad,          // of known mass; its nominal mass need not be balanced
  sensitivity,  // as a pad, and it sets the scale in a double substitution
};
inline Names names_of(Role) { return {"unknown", "reference", "check", "pad", "sensitivity"}; }

// The classes of OIML R 111-1.
enum class AccuracyClass : std::uint8_t { e1, e2, f1, f2, m1, m1_2, m2, m2_3, m3 };
inline Names names_of(AccuracyClass) {
  return {"E1", "E2", "F1", "F2", "M1", "M1-2", "M2", "M2-3", "M3"};
}

struct Weight {
  std::string name;
  double nominal_mg = 0.0;
  Role role = Role::unknown;
  Measured correction_mg;
  Cell conventional_correction_mg;  // in place of correction_mg.value, with the same u
  Cell dof;
  Cell calibration_air_density_kg_m3;  // of the air in which the stated correction was found
  Measured volume_cm3;                 // or the density, at 20 °C
  Measured density_kg_m3;
  Measured expansion_per_k;       // cubic
  Measured height_mm;             // of the centre of gravity
  std::optional<Day> calibrated;  // the stated correction drifts from then to the job's date
  Measured drift_mg_per_year;
  std::optional<AccuracyClass> accuracy_class;
  Cell target_u_mg;      // the expanded uncertainty that a plan is to reach
  Cell tolerance_mg;     // the user's own limit of the conventional correction, in place of the MPE
  std::string material;  // gives the density of a weight that states none
  // How far the mass may have moved since its calibration: one or the other.
  Cell u_instability_mg;
  Cell instability_limit_mg;
  Measured magnetism_mg;  // what a magnetic force adds to the indication
  Cell susceptibility;
  Cell polarisation_ut;

  void declare(Columns& column) {
    column("name", name).required();
    column("nominal_mg", nominal_mg, "nominal mass", "mg").required();
    column("role", role);
    // This u also serves the conventional correction, so it may stand without its value.
    column("correction_mg", correction_mg.value, "correction", "mg").not_carried();
    column("u_correction_mg", correction_mg.u, "uncertainty of the correction", "mg",
           Range::not_negative)
        .not_carried();
    column("conventional_correction_mg", conventional_correction_mg, "conventional correction",
           "mg")
        .not_carried();
    column("dof", dof, "degrees of freedom", "", Range::dof).not_carried();
    column("calibration_air_density_kg_m3", calibration_air_density_kg_m3,
           "calibration air density", "kg/m3", {Range::within, 0, 15})
        .not_carried();
    column("volume_cm3", volume_cm3, "volume", "cm3", Range::positive).in_air();
    column("density_kg_m3", density_kg_m3, "density", "kg/m3", Range::positive).in_air();
    column("expansion_per_k", expansion_per_k, "expansion", "1/K", {Range::within, -1e-2, 1e-2})
        .in_air();
    column("height_mm", height_mm, "height", "mm");
    column("calibrated", calibrated).not_carried();
    column("drift_mg_per_year", drift_mg_per_year, "drift", "mg/year").not_carried();
    column("target_u_mg", target_u_mg, "target U", "mg", Range::positive).not_carried();
    column("accuracy_class", accuracy_class);
    column("tolerance_mg", tolerance_mg, "tolerance", "mg", Range::positive).not_carried();
    column("material", material);
    column("u_instability_mg", u_instability_mg, "uncertainty due to instability", "mg",
           Range::not_negative)
        .not_carried();
    column("instability_limit_mg", instability_limit_mg, "instability limit", "mg",
           Range::not_negative)
        .not_carried();
    // The force depends on the balance, and its u may stand without a value.
    column("magnetism_mg", magnetism_mg.value, "magnetism", "mg").not_carried();
    column("u_magnetism_mg", magnetism_mg.u, "uncertainty of the magnetism", "mg",
           Range::not_negative)
        .not_carried();
    column("susceptibility", susceptibility, "susceptibility", "1").not_carried();
    column("polarisation_ut", polarisation_ut, "polarisation", "uT").not_carried();
  }
};

// The air at one row: its density, or what that follows from. Each u is of this row alone.
struct Climate {
  Measured air_density_kg_m3;
  Measured temperature_c;
  Measured pressure_pa;
  Measured humidity_percent;
  Measured dew_point_c;
  Measured co2_ppm;

  void declare(Columns& column) {
    column("air_density_kg_m3", air_density_kg_m3, "air density", "kg/m3", {Range::within, 0, 15});
    column("temperature_c", temperature_c, "temperature", "°C", {Range::within, -50, 100});
    column("pressure_pa", pressure_pa, "pressure", "Pa");
    column("humidity_percent", humidity_percent, "humidity", "%");
    column("dew_point_c", dew_point_c, "dew point", "°C");
    column("co2_ppm", co2_ppm, "co2", "ppm");
  }
};

// One row of a logger's table. Its time is on the clock of the readings and comparisons.
struct ClimateRecord {
  double time_s = 0.0;
  Climate air;

  // The air has no ranges here, because loggers write values such as −999 when a sensor fails.
  void declare(Columns& column) {
    column("time_s", time_s, "time", "s").required();
    column("air_density_kg_m3", air.air_density_kg_m3, "air density", "kg/m3");
    column("temperature_c", air.temperature_c, "temperature", "°C");
    column("pressure_pa", air.pressure_pa, "pressure", "Pa");
    column("humidity_percent", air.humidity_percent, "humidity", "%");
    column("dew_point_c", air.dew_point_c, "dew point", "°C");
    column("co2_ppm", air.co2_ppm, "co2", "ppm");
  }
};

// The indication of `plus` less that of `minus`, in air.
struct Comparison {
  Load plus;
  Load minus;
  Measured difference_mg;
  Cell dof;
  Climate climate;
  std::string balance;
  std::string name;
  Cell time_s;           // selects its air from the climate log
  std::string excluded;  // the reason why the row is not used; empty if it is used

  void declare(Columns& column) {
    column("plus", plus).required();
    column("minus", minus).required();
    column("difference_mg", difference_mg, "difference", "mg").required();
    column("dof", dof, "degrees of freedom", "", Range::dof);
    column("balance", balance);
    column("name", name);
    column("time_s", time_s, "time", "s");
    climate.declare(column);
    column("excluded", excluded);
  }
};

struct Reading {
  std::string sequence;
  Load load;
  double indication_mg = 0.0;
  Cell time_s;
  Climate climate;
  std::string balance;
  std::string excluded;  // the reason why the row is not used; empty if it is used

  void declare(Columns& column) {
    column("sequence", sequence).required();
    column("load", load).required();
    column("indication_mg", indication_mg, "indication", "mg").required();
    column("time_s", time_s, "time", "s");
    column("balance", balance);
    climate.declare(column);
    column("excluded", excluded);
  }
};

enum class Cycle : std::uint8_t { abba, aba, rtr, circular, double_substitution, series };
inline Names names_of(Cycle) {
  return {"abba", "aba", "rtr", "circular", "double-substitution", "series"};
}

struct Sequence {
  std::string name;
  std::optional<Cycle> cycle;
  std::optional<int> drift_order;
  std::string balance;
  std::string excluded;  // the reason why none of its readings is used; empty if they are used

  void declare(Columns& column) {
    column("name", name).required();
    column("cycle", cycle);
    column("drift_order", drift_order, "drift order", "", {Range::within, 0, 3});
    column("balance", balance);
    column("excluded", excluded);
  }
};

enum class Indication : std::uint8_t { mass, conventional };
inline Names names_of(Indication) { return {"mass", "conventional"}; }

struct Balance {
  std::string name;
  Cell resolution_mg;
  Cell accepted_reading_deviation_mg;
  Cell accepted_deviation_mg;  // of one comparison
  Cell accepted_dof;
  Cell between_sequence_mg;
  std::optional<Indication> indicates;  // mass if empty, with a warning where that matters
  Cell u_sensitivity;                   // relative
  Cell counterweight_density_kg_m3;
  Cell capacity_mg;
  Cell reading_time_s;  // with the change of the load; it serves only to plan
  // The eccentricity of one difference: its u, or the test that gives it (mass/eccentricity.cpp).
  Cell u_eccentricity_mg;
  Cell eccentricity_test_mg;
  Cell off_centre_fraction;
  Cell eccentricity_load_mg;  // if it is given, the error is in proportion to the load

  void declare(Columns& column) {
    column("name", name).required();
    column("resolution_mg", resolution_mg, "resolution", "mg", Range::not_negative);
    column("accepted_reading_deviation_mg", accepted_reading_deviation_mg,
           "accepted reading deviation", "mg", Range::positive);
    column("accepted_deviation_mg", accepted_deviation_mg, "accepted deviation", "mg",
           Range::positive);
    column("accepted_dof", accepted_dof, "accepted degrees of freedom", "", Range::dof);
    column("between_sequence_mg", between_sequence_mg, "between-sequence deviation", "mg",
           Range::not_negative);
    column("indicates", indicates);
    column("u_sensitivity", u_sensitivity, "uncertainty of the sensitivity", "1",
           Range::not_negative);
    column("counterweight_density_kg_m3", counterweight_density_kg_m3, "counterweight density",
           "kg/m3", Range::positive);
    column("capacity_mg", capacity_mg, "capacity", "mg", Range::positive);
    column("reading_time_s", reading_time_s, "reading time", "s", Range::positive);
    column("u_eccentricity_mg", u_eccentricity_mg, "uncertainty due to eccentricity", "mg",
           Range::not_negative);
    column("eccentricity_test_mg", eccentricity_test_mg, "result of the eccentricity test", "mg",
           Range::not_negative);
    column("off_centre_fraction", off_centre_fraction, "off-centre fraction", "1",
           {Range::within, 0, 2});
    column("eccentricity_load_mg", eccentricity_load_mg, "eccentricity load", "mg",
           Range::positive);
  }
};

// A sum or difference of weights: a restraint, a check standard, or a result to report.
struct Combination {
  Load plus;
  Load minus;
  Role role = Role::unknown;
  Measured correction_mg;

  void declare(Columns& column) {
    column("plus", plus).required();
    column("minus", minus);
    column("role", role).choices.resize(3);  // it cannot be a pad or a sensitivity weight
    column("correction_mg", correction_mg.value, "correction", "mg");
    column("u_correction_mg", correction_mg.u, "uncertainty of the correction", "mg",
           Range::not_negative);
  }
};

// Of two inputs of the model, by name. A weight's name stands for its stated correction.
struct Correlation {
  std::string first;
  std::string second;
  double coefficient = 0.0;

  void declare(Columns& column) {
    column("first", first, "first input").required();
    column("second", second, "second input").required();
    column("coefficient", coefficient, "correlation", "", {Range::within, -1, 1}).required();
  }
};

inline Names names_of(Distribution) {
  return {"normal",  "rectangular", "triangular", "trapezoidal", "curvilinear-trapezoid",
          "arcsine", "student-t",   "exponential"};
}

// For one input, or for all inputs of a source.
struct InputDistribution {
  std::string input;
  Distribution distribution = Distribution::normal;
  Cell shape;
  Cell dof;

  void declare(Columns& column) {
    column("input", input).required();
    column("distribution", distribution).required();
    column("shape", shape);
    column("dof", dof, "degrees of freedom", "", Range::dof);
  }
};

// The least expanded uncertainty, for k = 2, that the laboratory may certify at a nominal mass.
struct Capability {
  double nominal_mg = 0.0;
  double expanded_u_mg = 0.0;

  void declare(Columns& column) {
    column("nominal_mg", nominal_mg, "nominal mass", "mg", Range::positive).required();
    column("expanded_u_mg", expanded_u_mg, "expanded uncertainty", "mg", Range::positive)
        .required();
  }
};

enum class TermDistribution : std::uint8_t { normal, rectangular, triangular, arcsine };
inline Names names_of(TermDistribution) {
  return {"normal", "rectangular", "triangular", "arcsine"};
}

// What shares one error of a term.
enum class TermScope : std::uint8_t { weight, weighing, loads, balance, job };
inline Names names_of(TermScope) { return {"weight", "weighing", "loads", "balance", "job"}; }

// A correction or an uncertainty of the laboratory's own; see mass/own_terms.hpp.
struct OwnTerm {
  std::string name;
  Cell value_mg;
  // Its size is at most one of these four.
  Cell u_mg;
  Cell half_width_mg;
  Cell u_per_nominal;
  Cell half_width_per_nominal;
  std::optional<TermDistribution> distribution;
  Cell dof;
  Load applies_to;
  std::optional<TermScope> common_to;

  void declare(Columns& column) {
    column("name", name).required();
    column("value_mg", value_mg, "value", "mg");
    column("u_mg", u_mg, "uncertainty", "mg", Range::not_negative);
    column("half_width_mg", half_width_mg, "half-width", "mg", Range::not_negative);
    column("u_per_nominal", u_per_nominal, "u per nominal", "1", {Range::within, 0, 0.1});
    column("half_width_per_nominal", half_width_per_nominal, "half-width per nominal", "1",
           {Range::within, 0, 0.1});
    column("distribution", distribution);
    column("dof", dof, "degrees of freedom", "", Range::dof);
    column("applies_to", applies_to);
    column("common_to", common_to);
  }
};

// What becomes of the buoyancy in a job that states no air.
enum class Buoyancy : std::uint8_t {
  automatic,    // in the uncertainty for stated volumes, if a class from E1 to F2 is judged
  uncertainty,  // in the uncertainty, with a missing density taken from the weight's class
  corrected,    // the differences are already corrected
  ignored,
};
inline Names names_of(Buoyancy) { return {"automatic", "uncertainty", "corrected", "ignored"}; }

// Each u here is one error that the whole job shares.
struct AirSettings {
  AirFormula formula = AirFormula::cipm_2007;
  Cell u_formula;  // relative; the formula's published figure if empty
  double co2_ppm = 400.0;
  double u_co2_ppm = 0.0;
  double u_temperature_k = 0.0;
  double u_pressure_pa = 0.0;
  double u_humidity_percent = 0.0;
  double u_dew_point_k = 0.0;
  double u_density_kg_m3 = 0.0;
  bool density_errors_shared = false;  // the rows' u of air density is one error
  Buoyancy buoyancy = Buoyancy::automatic;
  Cell altitude_m;  // gives the air of a job that states none

  void declare(Columns& column) {
    column("air.formula", formula);
    column("air.u_formula", u_formula, Range::not_negative);
    column("air.co2_ppm", co2_ppm, {Range::within, 0, 1e5});
    column("air.u_co2_ppm", u_co2_ppm, Range::not_negative);
    column("air.u_temperature_k", u_temperature_k, Range::not_negative);
    column("air.u_pressure_pa", u_pressure_pa, Range::not_negative);
    column("air.u_humidity_percent", u_humidity_percent, Range::not_negative);
    column("air.u_dew_point_k", u_dew_point_k, Range::not_negative);
    column("air.u_density_kg_m3", u_density_kg_m3, Range::not_negative);
    column("air.density_errors", density_errors_shared).one_of({"independent", "shared"});
    column("air.buoyancy", buoyancy);
    column("air.altitude_m", altitude_m, {Range::within, -500, 6000});
  }
};

enum class BetweenSequence : std::uint8_t { stated, estimated, estimated_per_balance };
inline Names names_of(BetweenSequence) { return {"stated", "estimated", "estimated-per-balance"}; }

enum class CommonTo : std::uint8_t { reading, sequence, weight };
inline Names names_of(CommonTo) { return {"reading", "sequence", "weight"}; }

enum class ReferenceErrors : std::uint8_t { independent, correlated };
inline Names names_of(ReferenceErrors) { return {"independent", "correlated"}; }

struct ModelSettings {
  bool estimate_variance_factor = false;  // Palenčár, Wimmer and Halaj, eq. 10
  bool adjustment_term = false;           // Ramirez, Becerra and Peña, eq. 15
  BetweenSequence between_sequence = BetweenSequence::stated;
  double convection = 0.0;  // u over the nominal mass
  CommonTo convection_common_to = CommonTo::sequence;
  double gravity_gradient_per_m = 3.14e-7;  // relative
  double u_gravity_gradient_per_m = 0.0;
  std::optional<ReferenceErrors> reference_errors;  // if empty, see mass/open_choices.hpp
  bool rounding_is_independent = false;             // see mass/rounding.cpp
  bool scale_error_is_of_observed = false;          // see mass/scale.hpp
  bool correlated_dof_is_joint = false;             // see mass/budget.cpp
  bool finite_dof_is_normal = false;                // see mass/finite_dof.hpp
  // Many small groups of correlated inputs become blocks. Only the time and the last digits change.
  bool join_correlated = true;

  void declare(Columns& column) {
    column("model.variance_factor", estimate_variance_factor).one_of({"known", "estimated"});
    column("model.adjustment_term", adjustment_term);
    column("model.between_sequence", between_sequence);
    column("model.convection", convection, Range::not_negative);
    column("model.convection_common_to", convection_common_to);
    column("model.gravity_gradient_per_m", gravity_gradient_per_m, {Range::within, 0, 1e-5});
    column("model.u_gravity_gradient_per_m", u_gravity_gradient_per_m, Range::not_negative);
    column("model.reference_errors", reference_errors);
    column("model.rounding", rounding_is_independent).one_of({"persistent", "independent"});
    column("model.scale_error", scale_error_is_of_observed).one_of({"fitted", "observed"});
    column("model.correlated_dof", correlated_dof_is_joint).one_of({"separate", "joint"});
    column("model.finite_dof", finite_dof_is_normal).one_of({"student-t", "normal"});
    column("model.join_correlated", join_correlated);
  }
};

enum class Route : std::uint8_t { per_sequence, all_differences };  // Chander's methods 2 and 1
inline Names names_of(Route) { return {"per-sequence", "all-differences"}; }

enum class Repeatability : std::uint8_t { sequence, pooled, accepted };
inline Names names_of(Repeatability) { return {"sequence", "pooled", "accepted"}; }

enum class Scatter : std::uint8_t { drift, cycles };
inline Names names_of(Scatter) { return {"drift", "cycles"}; }

struct ReadingSettings {
  std::optional<Cycle> cycle;      // recognised from the order of the loads if empty
  std::optional<int> drift_order;  // 1 if empty, where the sequence is long enough
  Route route = Route::per_sequence;
  Repeatability repeatability = Repeatability::pooled;
  Scatter scatter = Scatter::drift;
  bool has_one_zero = false;  // for the whole of a sequence: the balance was not tared within it

  void declare(Columns& column) {
    column("readings.cycle", cycle);
    column("readings.drift_order", drift_order, {Range::within, 0, 3});
    column("readings.route", route);
    column("readings.repeatability", repeatability);
    column("readings.scatter", scatter);
    column("readings.zero", has_one_zero).one_of({"per-cycle", "per-sequence"});
  }
};

// See conformity.hpp.
enum class DecisionRule : std::uint8_t { r111, simple, guard_band, ilac_g8 };
inline Names names_of(DecisionRule) { return {"r111", "simple", "guard-band", "ilac-g8"}; }

struct ConformitySettings {
  DecisionRule rule = DecisionRule::r111;
  double guard_band = 1.0;         // as a multiple of U
  bool uses_calculated_u = false;  // unrounded, and at the job's coverage
  bool judges_mass_only = false;   // and not the density, the cycles or the climate
  bool fails_calibration = false;  // a weight that does not conform counts as a failed check

  void declare(Columns& column) {
    column("conformity.rule", rule);
    column("conformity.guard_band", guard_band, {Range::within, 0, 10});
    column("conformity.uncertainty", uses_calculated_u).one_of({"certified", "calculated"});
    column("conformity.requirements", judges_mass_only).one_of({"all", "mass"});
    column("conformity.out_of_tolerance", fails_calibration).one_of({"finding", "failure"});
  }
};

struct Job {
  std::vector<Weight> weights;
  std::vector<Comparison> comparisons;
  std::vector<Reading> readings;
  std::vector<Sequence> sequences;
  std::vector<Balance> balances;
  std::vector<Combination> combinations;
  std::vector<Correlation> correlations;
  std::vector<InputDistribution> distributions;
  std::vector<ClimateRecord> climate;
  std::vector<Capability> capabilities;
  std::vector<OwnTerm> terms;

  std::optional<Day> date;                      // of the weighings
  std::optional<AccuracyClass> accuracy_class;  // for weights that state no class of their own
  double significance = 0.05;                   // the probability that a sound job fails
  bool tests_are_separate = false;              // each test has the whole significance
  double coverage = 0.9545;  // the coverage probability of expanded uncertainties
  AirSettings air;
  ModelSettings model;
  ReadingSettings reading;
  ConformitySettings conformity;

  void declare(Columns& column) {
    column("date", date);
    column("accuracy_class", accuracy_class);
    column("significance", significance, {Range::probability, 0, 0.5});
    column("significance_of", tests_are_separate).one_of({"job", "each-test"});
    column("coverage", coverage, {Range::probability, 0.5, 1});
    air.declare(column);
    model.declare(column);
    reading.declare(column);
    conformity.declare(column);
  }
};

inline const std::vector<Table>& job_tables() {
  static const std::vector<Table> tables{
      {"weights", &Job::weights},
      {"comparisons", &Job::comparisons},
      {"readings", &Job::readings},
      {"sequences", &Job::sequences},
      {"balances", &Job::balances},
      {"combinations", &Job::combinations},
      {"correlations", &Job::correlations},
      {"distributions", &Job::distributions},
      {"climate", &Job::climate},
      {"capabilities", &Job::capabilities},
      {"terms", &Job::terms},
      Table(),  // the settings
  };
  return tables;
}

// Something doubtful that does not prevent a result.
struct Warning {
  std::string message;
  Place place;
};

}  // namespace masscal
