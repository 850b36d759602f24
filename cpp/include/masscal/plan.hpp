// The least work that brings every weight of a job within its target uncertainty.
//
// A plan is a list of weighings, each a balanced comparison on one balance with a number of cycles.
// Its work is the time if every balance states one, and otherwise the number of weighings. What the
// job has already measured counts towards the targets, and not towards the work.
//
// A local search finds the plan (plan/annealing.hpp), guided by a linear model
// (plan/surrogate.hpp). A plan is accepted only after calibrate() has confirmed it, and every
// figure comes from there. The lower bound comes from duality (plan/bound.hpp), and for a small set
// from a complete search.
//
// The search is a numbered series of attempts. Each depends only on its number and on the best plan
// before it. So the result depends neither on threads nor on machines, unless the search is
// stopped.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "masscal/job.hpp"
#include "masscal/schemes.hpp"

namespace masscal::plan {

struct Request {
  // For these three, 0 is no limit.
  int max_on_pan = 0;
  int max_repeats = 0;
  int total_readings = 0;
  int max_cycles = 10;  // of one sequence
  // Rows of −1, 0 and 1, with an entry for each weight of the job.
  schemes::Rows required;
  schemes::Rows forbidden;
  bool orthogonal = false;      // XᵀX is diagonal, for the weights that are not references
  bool robust = true;           // every weighing is checked by the others
  bool check_standards = true;  // or else those that nothing needs are left out
  double reserve = 0.0;         // every target is lowered by this fraction
  int effort = 1;               // multiplies the number of attempts that may fail in a row

  // Calls option(name, member) for each option, by the name that it has in C and in Python.
  template <class Option>
  void declare(const Option& option) {
    option("max_on_pan", max_on_pan);
    option("max_repeats", max_repeats);
    option("total_readings", total_readings);
    option("max_cycles", max_cycles);
    option("required", required);
    option("forbidden", forbidden);
    option("orthogonal", orthogonal);
    option("robust", robust);
    option("check_standards", check_standards);
    option("reserve", reserve);
    option("effort", effort);
  }
};

struct PlannedWeighing {
  std::string name;
  std::string balance;
  schemes::Row row;  // the heaviest weight is on the side −1
  double load_mg = 0.0;
  // For a sequence: its cycles, and a letter for each reading. A is the side −1, and B the side 1.
  int cycles = 0;
  std::string order;
  Cell time_s;
  double redundancy = 0.0;  // the share of an error that would show in its residual
};

struct PlannedWeight {
  bool is_used = true;           // false for a check standard that is left out
  bool is_conventional = false;  // whether the figures are those of the conventional mass
  // U is empty for a pad, for example, and the target for any weight that has none.
  Cell expanded_u_mg;
  Cell target_mg;
  // The largest part of the variance: its source, the balance or input, and its share.
  std::string dominant_source;
  std::string dominant;
  Cell dominant_share;
};

struct Plan {
  std::vector<PlannedWeighing> weighings;  // by balance, and by falling load
  std::vector<PlannedWeight> weights;      // as in the job
  int measured = 0;                        // the weighings that the job already has
  Cell time_s;
  // No plan has fewer weighings, or takes less time.
  int lower_bound = 0;
  Cell lower_bound_s;
  bool proved_optimal = false;
  bool finished = false;  // the search was not stopped
  std::vector<Warning> warnings;
};

// One attempt, or its outcome. It is for one job and request, and is not meant to be stored.
using Parcel = std::vector<int>;

// Throws invalid_input, with the cause, if no plan can meet a target, and rank_deficient if no
// comparisons can determine some weights.
class Planner {
 public:
  Planner(const Job& job, const Request& request);
  Planner(const Planner&) = delete;
  Planner& operator=(const Planner&) = delete;
  ~Planner();

  // Works until the search ends or the options stop it. It first finds some plan, however short its
  // time. `progress` counts thousandths. If it throws, nothing of the search is lost.
  void run(const schemes::SearchOptions& options);

  // The same in steps, for other machines. lend() does the work that cannot be shared, and hands
  // out the next attempts; none if the search has ended. settle() takes their outcomes in order.
  std::vector<Parcel> lend(int count, const schemes::SearchOptions& options);
  [[nodiscard]] Parcel work_on(const Parcel& attempt, double time_limit_s) const;
  void settle(const std::vector<Parcel>& outcomes);
  [[nodiscard]] int thousandths_done() const;

  // Throws invalid_input if there is no plan, or no_convergence if the search was stopped first.
  [[nodiscard]] Plan result() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace masscal::plan
