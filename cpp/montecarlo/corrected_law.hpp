// An output's distribution as that of its linearisation plus the sampled difference; see
// masscal/acceleration.hpp.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "masscal/law.hpp"
#include "masscal/summary.hpp"

namespace masscal::montecarlo {

class CorrectedLaw {
 public:
  // `law` is that of the linearised output less `estimate`. It keeps references to `law`, `all`
  // and `plain`.
  CorrectedLaw(const Law& law, double estimate, const Moments& all, const Histograms& grid,
               std::size_t output, const EmpiricalDistribution& plain);

  struct Quantile {
    double value, error;
  };

  // Each of these is none where the plain estimate is to be used.
  [[nodiscard]] std::optional<Quantile> quantile(double probability) const;
  [[nodiscard]] std::optional<Interval> shortest_interval(double coverage) const;

 private:
  // Values are measured from the estimate here. x lies from node `cell` to the next.
  [[nodiscard]] double below(std::size_t cell, double x) const;
  [[nodiscard]] std::size_t cell_of(double probability) const;
  [[nodiscard]] double inverse(double probability) const;
  [[nodiscard]] double bias(std::size_t cell, double share) const;
  [[nodiscard]] double variance(std::size_t cell, double x) const;
  [[nodiscard]] double mean(std::size_t cell, std::size_t part) const;

  const Law& law_;
  const EmpiricalDistribution& plain_;
  const double* crossings_;
  double estimate_;
  double trials_;
  std::vector<double> nodes_;   // the middles of the cells
  std::vector<double> rising_;  // the greatest value of the distribution function up to each node
};

}  // namespace masscal::montecarlo
