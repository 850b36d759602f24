// Finds the formula for the density of air in a graph, so that the kernel can run its eighty
// operations as one instruction. In a job with climate readings they are most of the arithmetic.
#pragma once

#include <array>
#include <optional>

#include "masscal/graph.hpp"

namespace masscal::montecarlo {

struct AirNodes {
  // The temperature, the pressure, the moisture and the molar mass of dry air.
  std::array<NodeId, 4> operands;
  bool is_dew_point;
  double water_molar_mass;
  double gas_constant;
};

// What the formula is applied to, if `id` is its result. Every operation and every constant must be
// those of model/air_formula.hpp, so the instruction gives the same bits as the nodes.
std::optional<AirNodes> match_air_density(const NodeList& nodes, NodeId id);

}  // namespace masscal::montecarlo
