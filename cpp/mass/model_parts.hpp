// The pieces from which build_weighing_model() assembles the graph.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "masscal/weighing_model.hpp"

namespace masscal {

// A term that a job may not have. Leaving it out keeps the graph, and each trial, small.
using Maybe = std::optional<Quantity>;

inline Maybe operator+(const Maybe& left, const Maybe& right) {
  if (left && right) {
    return *left + *right;
  }
  return left ? left : right;
}

inline Quantity plus(Quantity left, const Maybe& right) { return right ? left + *right : left; }

// Adds inputs to a model, and keeps its tables of them.
class Inputs {
 public:
  explicit Inputs(WeighingModel& model) : model_(model) {}

  [[nodiscard]] Graph& graph() const noexcept { return model_.graph; }
  [[nodiscard]] InputId id(Quantity input) const { return graph().nodes()[input.node].first; }

  // Always an input, even with u = 0.
  Quantity add(Input input, bool is_random);
  // The input "QUANTITY of SUBJECT", or a constant where it has no uncertainty.
  Quantity measured(const char* quantity, const std::string& subject, double value, Cell u,
                    const char* source = nullptr);
  // An error of expectation 0; nothing for u = 0.
  Maybe error(std::string name, const char* source, double u, bool is_random = false,
              Distribution distribution = Distribution::normal);

  std::size_t add_pool();
  void join_pool(std::size_t pool, Quantity input, double share);
  // For a variance that was estimated outside the fit. Infinite dof make it exact.
  void settle_pool(std::size_t pool, double variance, double dof);

  void warn(std::string message, Place place = {});

 private:
  WeighingModel& model_;
};

struct Air {
  Maybe density;
  Maybe warming;  // t − 20 °C
};

// The air of each row, with the sensors' and the formula's errors that all rows share.
class Atmosphere {
 public:
  Atmosphere(const AirSettings& settings, const ModelOptions& options, Inputs& inputs);

  // `climate` is that of one row of the weighing.
  Air at(const Weighing& weighing, const Climate& climate, const std::string& subject,
         const Place& place);
  // Warns of settings that no row made use of, and of air that has no uncertainty at all.
  void finish();

 private:
  struct SharedError {
    const char* name;
    const char* source;
    const char* setting;
    double u;
    Maybe node = std::nullopt;
  };

  Maybe use(SharedError& error);
  Quantity sensor(const Weighing& weighing, const char* quantity, const std::string& subject,
                  double value, Cell u, SharedError& shared);
  Maybe log_error(const Weighing& weighing, std::string_view quantity);

  const AirSettings& settings_;
  bool compact_;
  Inputs& inputs_;
  std::map<std::pair<std::string_view, std::size_t>, Quantity> log_inputs_;
  SharedError temperature_, pressure_, humidity_, dew_point_, co2_, density_, formula_, common_;
  std::size_t rows_outside_range_ = 0;
  Warning first_outside_range_;
  std::optional<Place> first_exact_row_;
};

// The sums over a load, or over one load less another, that do not depend on the air.
struct LoadSums {
  Maybe volume;     // Σ V
  Maybe expansion;  // Σ γ V
  Maybe steady;     // Σ G m h, less the pads, and convection where it is common to a weight

  // What must be added to an indication in this air.
  [[nodiscard]] Maybe correction(const Air& air) const;
};

// A correction that was found in air moves with the volume that was used then (OIML R 111-1,
// C.6.3).
struct VolumeInCorrection {
  double mg_per_cm3 = 0.0;
  // The stated u less the volume's part. A stated u that is smaller than that part cannot include
  // it, and is kept whole.
  double u_rest_mg = 0.0;
};

VolumeInCorrection volume_in_correction(const Weight& weight, double calibration_air_kg_m3,
                                        double u_volume_cm3);

// The weights' own inputs.
class Weights {
 public:
  Weights(const Job& job, const Layout& layout, const ModelOptions& options, Inputs& inputs,
          WeighingModel& model);

  LoadSums sums(const Members& plus, const Members& minus, const Weighing& weighing);
  // Refuses a weighing in which some weights have a height and others none.
  void check_heights(const Weighing& weighing) const;

 private:
  Maybe volume_of(std::size_t index, double mass_mg, const ModelOptions& options,
                  WeighingModel& model);
  Maybe stated_correction_of(std::size_t index, double mass_mg, const Maybe& volume,
                             WeighingModel& model);
  Maybe uncorrected_buoyancy_of(const Weight& weight);

  const Job& job_;
  const Layout& layout_;
  Inputs& inputs_;
  std::vector<LoadSums> own_;
  Maybe unmeasured_air_;
};

// The balances' inputs, and the errors that belong to one weighing as a whole.
class Balances {
 public:
  Balances(const Job& job, const Layout& layout, Inputs& inputs, WeighingModel& model);

  // What an indication is multiplied by, unless that is exactly 1.
  [[nodiscard]] const Maybe& scale(const Weighing& weighing) const {
    return scales_[weighing.balance];
  }
  // Between-sequence error, adjustment term and convection, for each difference of the weighing.
  std::vector<Maybe> errors(const Weighing& weighing);

 private:
  const Job& job_;
  const Layout& layout_;
  Inputs& inputs_;
  const std::vector<std::size_t>& unknown_pools_;
  std::vector<Maybe> scales_;
};

// The rounding errors of one weighing, and the scatter that tells how far they average out.
struct Rounding {
  std::vector<InputId> inputs;  // one for each reading or comparison; none without a resolution
  // Of an indication, in mg²: about the sequence's own drift, and in all that it is pooled with.
  double own_variance = 0.0;
  double pooled_variance = 0.0;
};

struct ModelParts {
  const Job& job;
  const Layout& layout;
  WeighingModel& model;
  Inputs& inputs;
  Atmosphere& atmosphere;
  Weights& weights;
  Balances& balances;
  std::vector<Rounding>& roundings;  // for each weighing
};

// Adds every sequence of the layout, and gives its readings their repeatability.
void add_sequences(const ModelParts& parts);

// The share of the rounding variance that is common to indications which have this variance and are
// rounded to `step`. It falls from 1 without scatter to 0 at a deviation of half a step.
double persisting_share(double variance, double step);
// Raises the rounding errors of the finished weighings by what does not average out.
void keep_persisting_rounding(const ModelParts& parts);

// Applies the job's tables of correlations and distributions to the finished inputs.
void apply_correlations(const Job& job, WeighingModel& model);
void apply_distributions(const Job& job, Graph& graph);
// After both: finds the open references, and correlates them if the job or the options say so.
void apply_reference_errors(const Job& job, const ModelOptions& options, WeighingModel& model);

}  // namespace masscal
