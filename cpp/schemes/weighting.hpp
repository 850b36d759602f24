// The variance model, applied to the candidates of a space for one number of weighings.
#pragma once

#include <optional>
#include <vector>

#include "schemes/space.hpp"

namespace masscal::schemes {

void check_variance_model(const Problem& problem);

bool depends_on_load(const VarianceModel& model);

// The smallest balance that takes the load.
std::optional<Balance> balance_for(const VarianceModel& model, double load_g);

struct Weighting {
  Weighting(const Space& space, int weighing_count);

  int weighings;
  int readings;
  double variance = 0;  // at least that of any allowed comparison
  // That variance over each candidate's: exactly 1 unless the model depends on the load.
  std::vector<double> precisions;
  // The loss is `variance` to this power, times the loss that the precisions alone give.
  int degree;
};

}  // namespace masscal::schemes
