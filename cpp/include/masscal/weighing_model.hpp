// The model graph of a job: from indications, climate and certificates to differences of mass.
//
// A reading I of a load, in air of density ρ at t °C, says
//
//     Σ m = K I + Σ ρ V (1 + γ (t − 20)) + Σ G m h − pads + errors + the balance's zero and drift,
//
// summed over the load's weights of mass m, volume V, cubic expansion γ and height h. K is the
// balance's scale and G the relative gravity gradient. A difference of two loads, less that of
// their nominal masses, is a difference of corrections. docs/model.md lists each input and what it
// is common to.
//
// Where m itself enters a correction (G m h, and V = m / density), it is a constant from
// `approximate_corrections_mg`. calibrate() repeats the fit until those agree with the result.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "masscal/graph.hpp"
#include "masscal/layout.hpp"

namespace masscal {

// Conventional mass (OIML D 28): the mass of a weight of this density that balances the weight in
// air of this density.
constexpr double conventional_density_kg_m3 = 8000.0;
constexpr double conventional_air_kg_m3 = 1.2;
constexpr double conventional_factor = 1.0 - conventional_air_kg_m3 / conventional_density_kg_m3;

// Inputs whose uncertainties all rest on one estimated variance: u² = share × variance. Its own
// uncertainty, which is variance × √(2/dof), gives the results their degrees of freedom.
struct VariancePool {
  struct Member {
    InputId input = 0;
    double share = 1.0;
  };

  std::vector<Member> members;
  double variance = 0.0;
  double u_variance = 0.0;
  // Whether it was estimated from the same data as the pools of the inputs that its members are
  // correlated with.
  bool is_joint = false;
  // If the residuals of the fit gave the variance: their degrees of freedom, as far as they show
  // it.
  std::optional<double> residual_dof;
};

// What a sequence shows of its balance. Deviations are those of one reading, in mg.
struct SequenceScatter {
  double own_deviation_mg = 0.0;
  double own_dof = 0.0;  // 0 if the sequence is too short to show any
  double used_deviation_mg = 0.0;
  double used_dof = 0.0;
  std::vector<VariancePool::Member> indications;
};

struct WeighingModel {
  Graph graph;

  // Of each weighing in turn: the differences of its loads' corrections, in mg.
  std::vector<NodeId> differences;
  // For each weighing, the same for each of its single cycles. Filled for Route::all_differences.
  std::vector<std::vector<NodeId>> cycles;
  // For each weighing; of its first reading, if it is a sequence.
  std::vector<std::optional<NodeId>> air_density;
  std::vector<SequenceScatter> scatter;

  // For each weight: its stated correction as a mass on the job's date, and its volume at 20 °C.
  std::vector<std::optional<NodeId>> stated_corrections;
  std::vector<std::optional<NodeId>> volumes;
  std::vector<std::optional<NodeId>> stated_combinations;
  // For each weight: the inputs of its stated correction, and of its volume or density.
  std::vector<std::optional<InputId>> correction_inputs;
  std::vector<std::optional<InputId>> volume_inputs;

  // The corrections of two or more references that the table of correlations does not relate to any
  // other reference. They are independent, unless they have been made one fully correlated group.
  std::vector<InputId> open_references;
  bool references_can_be_correlated = false;
  bool references_are_correlated = false;

  // For each input: whether it is a random error of the balance in a single weighing.
  std::vector<bool> is_random;
  std::vector<VariancePool> pools;
  // The pools whose variance the residuals of the fit are to give; each starts at a guess. There is
  // one for the job, or one for each balance of the layout.
  std::vector<std::size_t> unknown_pools;
  std::vector<Warning> warnings;

  // Sets a pool's variance and the uncertainties of its members.
  void set_variance(std::size_t pool, double variance, double u_variance);
};

struct ModelOptions {
  // One for each weight, or none for zeros.
  std::vector<double> approximate_corrections_mg;
  // One for each weight, or none. A weight with neither volume nor density takes its entry as the
  // exactly known input "volume of NAME", so that the Jacobian holds the derivative by it.
  std::vector<double> provisional_volumes_cm3;
  // One for each difference, or none to take the observed ones: what an error of scale multiplies.
  std::vector<double> fitted_differences_mg;
  // Whether the open references are fully correlated, where the job's settings do not say.
  bool correlate_references = false;
  // Whether the formula of the air is one node; see Graph::call().
  bool compact = false;
};

WeighingModel build_weighing_model(const Job& job, const Layout& layout,
                                   const ModelOptions& options = {});

}  // namespace masscal
