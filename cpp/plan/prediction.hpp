// What calibrate() will say of a plan. The plan's weighings are added to the job, with the
// indications and the air that are expected, and that job is calibrated.
//
// Three things cannot be known before the weighings are made, and are assumed:
//  - The air is the median of the job's own air, or else 20 °C, 1013.25 hPa and 50 %. A job that
//  has
//    neither air nor any density is predicted without buoyancy.
//  - The readings scatter by the balance's accepted deviation. If that is below d/√3 for the scale
//    interval d, they do not scatter at all, which is the worst case for the rounding.
//  - A variance that the residuals are to give is 0, and a variance factor is 1.
#pragma once

#include <string>

#include "masscal/assessment.hpp"
#include "plan/problem.hpp"

namespace masscal::plan {

inline constexpr const char* no_buoyancy_warning =
    "the job gives no densities and no air, so the predicted U leave out buoyancy. They will be "
    "larger once it is corrected. Give the densities or volumes, with their uncertainties";

// Sets Problem::air and makes these assumptions in Problem::job, with a warning for each that the
// user should know. A check standard that is left out becomes a pad, so that no row moves.
void prepare_job(Problem& problem);

// The cycle of the planned sequences, and the letters of a sequence's readings.
Cycle planned_cycle(const Job& job);
std::string order_of_readings(const Job& job, int cycles);

// Adds one weighing to the job. `expected` has the loads, the difference, the balance, the name and
// the air. With no cycles it is added as it is.
void add_weighing(Job& job, const Comparison& expected, const Balance& balance, int cycles);
Comparison expected_comparison(const Problem& problem, const Loads& loads);

// Whether the place is a row that was added to the problem's job.
bool is_added(const Problem& problem, const Place& place);
// calibrate(), with errors that name no such row.
Calibration calibrate_trial(const Problem& problem, const Job& trial);

// The largest part of a weight's variance.
struct Dominant {
  std::string source;  // "balance" for a balance's random errors, or else the budget's source
  std::string name;    // of the balance or the input
  double share = 0.0;

  [[nodiscard]] std::string text() const;
};

class Prediction {
 public:
  Prediction(const Problem& problem, const Items& items);
  Prediction(const Problem& problem, Job trial);

  [[nodiscard]] double expanded_u_mg(std::size_t weight, double coverage) const;
  [[nodiscard]] double expanded_u_mg(const Target& target) const {
    return expanded_u_mg(target.weight, target.coverage);
  }
  [[nodiscard]] Dominant dominant(std::size_t weight) const;
  [[nodiscard]] const Calibration& calibration() const { return calibration_; }

 private:
  Job job_;
  Calibration calibration_;
};

// Whether a weight's target is for its conventional mass: if it has a class or a tolerance, or if
// the references state conventional masses. A weight without a target follows those with a class.
bool is_judged_as_conventional(const Job& job, const Calibration& calibration, std::size_t weight);

// W1, W2 and so on, without those that the job already uses.
std::vector<std::string> new_names(const Job& job, std::size_t count);

}  // namespace masscal::plan
