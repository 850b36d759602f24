// A job and a request, in the form that the searches use.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "masscal/plan.hpp"
#include "plan/comparisons.hpp"
#include "schemes/span.hpp"

namespace masscal::plan {

constexpr int most_weighings = 1000;

// A variance that may grow with the load.
struct ByLoad {
  double constant = 0.0;
  double per_square = 0.0;

  [[nodiscard]] double at(double load_mg) const {
    return constant + per_square * load_mg * load_mg;
  }
};

// One way to make a comparison: a balance, and a number of cycles.
struct Way {
  std::size_t balance = 0;
  int cycles = 0;    // 0 for a balance that gives whole differences
  int readings = 0;  // such a difference counts as one cycle
  double milliseconds = 0.0;
  // The variance of the difference has a part that is new in each weighing, and one that all
  // weighings of the same loads share.
  ByLoad fresh;
  ByLoad lasting;

  [[nodiscard]] double information(double load_mg) const {
    return 1.0 / (fresh.at(load_mg) + lasting.at(load_mg));
  }
};

// The loads for which the same ways are the best. Those ways rise in both work and information.
struct Tier {
  double capacity_mg = 0.0;
  int first = 0;
  int last = 0;
};

// One weighing of a plan.
struct Item {
  Loads loads;
  double load_mg = 0.0;
  int way = 0;
};
using Items = std::vector<Item>;

// The measures of work. Each is a whole number, so their sums are exact.
enum Measure : std::uint8_t { by_weighings, by_readings, by_time, by_pieces };
using Work = std::array<double, 4>;

struct Target {
  std::size_t weight = 0;  // in the job
  double coverage = 0.0;
  double normal_factor = 0.0;  // the coverage factor for infinite degrees of freedom
  double stated_mg = 0.0;
  // What a plan must reach. It is below stated_mg where the verdict will round U up.
  double limit_mg = 0.0;
  double least_mg = 0.0;  // what perfect weighings would give

  // The variance that gives this U with the normal factor.
  [[nodiscard]] double variance_of(double expanded_u_mg) const {
    return expanded_u_mg * expanded_u_mg / (normal_factor * normal_factor);
  }
  // The variance that the weighings may add.
  [[nodiscard]] double room() const { return variance_of(limit_mg) - variance_of(least_mg); }
};

// See surrogate.hpp. Matrices are stored by rows.
struct Surrogate {
  std::vector<double> prior;       // M₀, weights × weights
  std::vector<double> prior_root;  // R with RᵀR = M₀, known rows × weights
  // Weights × (targets + guards). A guard stands for a measured row that nothing checks yet: its
  // "variance" is that row's leverage, which falls below 1 once the plan checks it.
  std::vector<double> outputs;
  std::size_t guards = 0;
  std::vector<double> floors;  // for each target
  // No plan meets a target if its variance in this model is above that of stated_mg times this.
  double allowance = 1.0;
};

struct Problem {
  Problem(const Job& given, const Request& asked);

  [[nodiscard]] int size() const { return set.size(); }
  [[nodiscard]] const Tier& tier_of(double load_mg) const;
  [[nodiscard]] Item best_item(const Loads& loads) const;
  [[nodiscard]] Work work_of(const Item& item) const {
    const Way& way = ways[item.way];
    return {1.0, static_cast<double>(way.readings), way.milliseconds,
            static_cast<double>(item.loads.both().count())};
  }
  [[nodiscard]] Work work_of(const Items& items) const;
  [[nodiscard]] double step_of(Measure measure) const {
    return measure == by_time ? time_step_ms : 1.0;
  }
  // Whether a search for the first goal must also try the ways with fewer cycles.
  [[nodiscard]] bool needs_all_ways() const {
    return goals.front() == by_time || request.total_readings > 0;
  }

  [[nodiscard]] schemes::Span known_span() const;
  // For the known rows and then the items: whether the others leave that row unchecked.
  [[nodiscard]] std::vector<bool> unchecked(const std::vector<Loads>& rows) const;
  // XᵀX of the measured rows and the items, without the rows and columns of the references.
  [[nodiscard]] std::vector<double> normal_matrix(const Items& items) const;
  [[nodiscard]] Loads without_references(const Loads& loads) const {
    return {loads.minus & ~references, loads.plus & ~references};
  }
  // Whether the items determine every weight and meet every constraint but the targets.
  [[nodiscard]] bool allows(const Items& items) const;

  Request request;
  Job job;  // with the settings that a prediction needs; see prediction.hpp
  std::vector<Warning> warnings;
  std::vector<std::size_t> weights;    // the job's row for each position
  Climate air;                         // as expected; it may be empty
  std::vector<double> indications_mg;  // what each weight is expected to add to a difference

  Comparisons set;
  std::vector<Loads> relations;
  std::vector<Loads> pool;  // allowed comparisons, short ones first
  bool pool_is_complete = false;
  std::vector<Loads> basis;  // of the pool
  std::vector<Loads> required;

  std::vector<Loads> known;  // the measured differences, and then the references
  std::size_t measured_rows = 0;
  int measured_weighings = 0;
  std::vector<std::size_t> to_check;  // measured rows that the plan must give a check
  Pan references;

  std::vector<Way> ways;
  std::vector<Tier> tiers;     // by rising capacity
  std::vector<Measure> goals;  // what is minimised, and then what decides between equals
  double time_step_ms = 1.0;

  std::vector<Target> targets;
  Surrogate surrogate;
};

// Fills in the ways, tiers and goals, and the capacity of the set.
void choose_ways(Problem& problem);

}  // namespace masscal::plan
