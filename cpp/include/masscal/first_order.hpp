// The law of propagation of uncertainty (JCGM 100, 5.2; JCGM 102, 6.2) on a model's graph.
#pragma once

#include "masscal/graph.hpp"
#include "masscal/matrix.hpp"

namespace masscal {

struct FirstOrder {
  Vector estimate;
  Matrix covariance;
  // Welch-Satterthwaite, over the inputs that are drawn as t, with one term for each χ². Infinite
  // for an output that depends on none.
  Vector dof;
};

// Where the model has no value or no derivative at the inputs' values, the figures are not finite.
FirstOrder first_order(const Model& model);

}  // namespace masscal
