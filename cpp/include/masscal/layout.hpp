// A job with its names resolved and its readings gathered into sequences: which weights were
// compared with which, on what balance. Building it checks everything that can be checked without
// a fit.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "masscal/job.hpp"

namespace masscal {

// Positions in Job::weights, in rising order.
using Members = std::vector<std::size_t>;

// How far one quantity from the climate log may be wrong, at all rows of a weighing alike.
struct LogError {
  const char* quantity = "";
  Measured Climate::* member = nullptr;
  double u = 0.0;
  std::size_t interval = 0;  // weighings in the same interval of the log share the error
};

// One row of the comparisons, or one sequence of readings. With L loads it gives L − 1
// differences, loads[j + 1] less loads[j]. A comparison's loads are its minus and its plus.
struct Weighing {
  std::string name;  // unique in the job
  Place place;       // of the comparison, or of the sequence's first reading
  std::vector<Members> loads;
  double nominal_mg = 0.0;       // of the first load
  std::size_t balance = 0;       // in Layout::balances
  bool in_air = false;           // whether it states its air
  bool in_vacuum = true;         // whether it states none, or only a density of exactly 0
  bool has_assumed_air = false;  // that of the altitude; it then counts as stated
  std::size_t first_row = 0;     // of its differences, among those of the job

  // Of a sequence. Its loads leave out the sensitivity weight of a double substitution.
  std::vector<std::size_t> readings;  // positions in Job::readings
  std::vector<std::size_t> load_of_reading;
  std::vector<double> times;  // from the first reading; 0, 1, 2, … where the job gives none
  Cycle cycle = Cycle::circular;
  int drift_order = 0;
  std::size_t sensitivity_weight = 0;

  // If it uses the climate log: the whole air of the comparison, or of each reading.
  std::vector<Climate> logged_air;
  std::vector<LogError> log_errors;

  [[nodiscard]] bool is_sequence() const noexcept { return !readings.empty(); }
};

struct Sides {
  Members plus;
  Members minus;
};

// The weights whose uncorrected buoyancy is an input of the model.
enum class BuoyancyInBudget : std::uint8_t { none, stated_volumes, all_weights };

// The density of a weight that states none, from its material or else from its class.
struct AssumedDensity {
  std::size_t weight = 0;
  bool is_of_material = false;
  double density_kg_m3 = 0.0;
  double u_kg_m3 = 0.0;
};

struct Layout {
  std::vector<Weighing> weighings;  // the comparisons, then the sequences
  std::size_t rows = 0;             // differences in all
  // The job's balances, then those that rows name without describing them.
  std::vector<Balance> balances;
  std::vector<Sides> combinations;
  bool in_air = false;  // whether any weighing is
  BuoyancyInBudget buoyancy = BuoyancyInBudget::none;
  Cell assumed_air_kg_m3;  // from the altitude, in a job that measured no air
  std::vector<AssumedDensity> assumed_densities;  // only calibrate() assumes any
  std::vector<Warning> warnings;
};

Layout lay_out(const Job& job);

// The air of a sequence's reading number `at`, or of a comparison: its own, or that of the log.
const Climate& climate_of(const Job& job, const Weighing& weighing, std::size_t at = 0);

// "500g + 200g"
std::string describe(const Job& job, const Members& load);

}  // namespace masscal
