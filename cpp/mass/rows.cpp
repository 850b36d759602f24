#include "mass/rows.hpp"

#include <cmath>

#include "mass/limits.hpp"
#include "mass/validate.hpp"

namespace masscal {

KnownRows known_rows(const Job& job, const Layout& layout, WeighingModel& model) {
  KnownRows known;
  known.stated_weights.resize(job.weights.size());
  known.stated_combinations.resize(job.combinations.size());
  known.excess_volumes.resize(job.weights.size());
  const auto add = [&](NodeId node) {
    known.nodes.push_back(node);
    return static_cast<Index>(known.nodes.size()) - 1;
  };
  for (const bool references : {true, false}) {
    for (std::size_t row = 0; row < job.weights.size(); ++row) {
      const auto& node = model.stated_corrections[row];
      if (node && (job.weights[row].role == Role::reference) == references) {
        known.stated_weights[row] = add(*node);
        if (references) {
          known.references.push_back({{row}, {}});
          known.reference_places.push_back({"weights", row});
        }
      }
    }
    for (std::size_t row = 0; row < job.combinations.size(); ++row) {
      const auto& node = model.stated_combinations[row];
      if (node && (job.combinations[row].role == Role::reference) == references) {
        known.stated_combinations[row] = add(*node);
        if (references) {
          known.references.push_back(layout.combinations[row]);
          known.reference_places.push_back({"combinations", row});
        }
      }
    }
  }
  if (known.references.empty()) {
    reject(
        "the job has no reference: give at least one weight the role 'reference', with its "
        "correction and its uncertainty",
        {"weights"});
  }
  for (std::size_t row = 0; row < job.weights.size(); ++row) {
    if (const auto& volume = model.volumes[row]) {
      const double conventional = job.weights[row].nominal_mg / conventional_density_kg_m3;
      known.excess_volumes[row] = add((Quantity{&model.graph, *volume} - conventional).node);
    }
  }
  return known;
}

std::vector<std::size_t> estimated_weights(const Job& job) {
  std::vector<std::size_t> estimated;
  for (std::size_t row = 0; row < job.weights.size(); ++row) {
    if (!is_accessory(job.weights[row].role)) {
      estimated.push_back(row);
    }
  }
  return estimated;
}

Rows fit_rows(const Job& job, const Layout& layout, const WeighingModel& model,
              const KnownRows& known, Route route) {
  // A sequence's single cycles make one dense block.
  constexpr std::size_t most_cycles = 500;
  Rows rows;
  std::vector<std::pair<const Members*, const Members*>> sides;
  for (std::size_t index = 0; index < layout.weighings.size(); ++index) {
    const Weighing& weighing = layout.weighings[index];
    const std::vector<NodeId>& cycles = model.cycles[index];
    const bool by_cycle = route == Route::all_differences && !cycles.empty();
    if (by_cycle && cycles.size() > most_cycles) {
      reject("the sequence '" + weighing.name + "' has " + std::to_string(cycles.size()) +
                 " cycles; the route \"all-differences\" takes at most " +
                 std::to_string(most_cycles) + ", and \"per-sequence\" any number",
             weighing.place);
    }
    const std::size_t count = by_cycle ? cycles.size() : weighing.loads.size() - 1;
    for (std::size_t at = 0; at < count; ++at) {
      const std::size_t step = by_cycle ? 0 : at;
      rows.nodes.push_back(by_cycle ? cycles[at] : model.differences[weighing.first_row + at]);
      sides.emplace_back(&weighing.loads[step + 1], &weighing.loads[step]);
      rows.places.push_back(weighing.place);
    }
    rows.block_sizes.push_back(static_cast<Index>(count));
  }
  rows.differences = static_cast<Index>(rows.nodes.size());
  rows.joinable = job.model.join_correlated ? rows.differences : 0;
  rows.references = static_cast<Index>(known.references.size());
  for (const Sides& reference : known.references) {
    sides.emplace_back(&reference.plus, &reference.minus);
  }
  rows.places.insert(rows.places.end(), known.reference_places.begin(),
                     known.reference_places.end());
  rows.nodes.insert(rows.nodes.end(), known.nodes.begin(), known.nodes.end());
  rows.block_sizes.insert(rows.block_sizes.end(), known.nodes.size(), 1);

  require_manageable(static_cast<Index>(sides.size()), static_cast<Index>(job.weights.size()),
                     "weights");
  Matrix design =
      Matrix::Zero(static_cast<Index>(sides.size()), static_cast<Index>(job.weights.size()));
  for (Index row = 0; row < design.rows(); ++row) {
    for (const std::size_t member : *sides[row].first) {
      design(row, static_cast<Index>(member)) += 1.0;
    }
    for (const std::size_t member : *sides[row].second) {
      design(row, static_cast<Index>(member)) -= 1.0;
    }
  }
  rows.design = design(Eigen::all, estimated_weights(job));
  rows.linearisation = linearise(model.graph, rows.nodes);
  return rows;
}

}  // namespace masscal
