#include "regression/aerostatic_pass.hpp"

#include <algorithm>
#include <cmath>

#include "mass/estimators.hpp"
#include "mass/finite_dof.hpp"
#include "mass/validate.hpp"
#include "masscal/fit.hpp"
#include "regression/derivative.hpp"

namespace masscal::regression {
namespace {

// y = A β + Σ x β[column of x]. A quantity without a column is only carried along, to be adjusted.
class Bilinear : public RegressionModel {
 public:
  Bilinear(Matrix design, std::vector<Index> columns, std::vector<Index> row_starts)
      : design_(std::move(design)), columns_(std::move(columns)), starts_(std::move(row_starts)) {}

  [[nodiscard]] Index unknowns() const override { return design_.cols(); }

  void linearise(const Vector& parameters, const Vector& quantities, Matrix& design,
                 Vector& coefficients) const override {
    design = design_;
    for (Index i = 0; i < design.rows(); ++i) {
      for (Index a = starts_[i]; a + 1 < starts_[i + 1]; ++a) {
        coefficients(a) = columns_[a] < 0 ? 0.0 : -parameters(columns_[a]);
        if (columns_[a] >= 0) {
          design(i, columns_[a]) = quantities(a);
        }
      }
    }
  }

 private:
  Matrix design_;
  std::vector<Index> columns_;
  std::vector<Index> starts_;
};

}  // namespace

Pass::Pass(const Job& job, const ModelOptions& assumed, Aerostatic& result)
    : job_(job),
      result_(result),
      model_(build_weighing_model(job, result.layout, assumed)),
      known_(known_rows(job, result.layout, model_)),
      rows_(fit_rows(job, result.layout, model_, known_, Route::per_sequence)) {}

void Pass::fit(double convection, Solver solver) {
  find_slopes();
  require_determined();
  estimate_variances(job_, result_.layout, rows_, model_);
  settle_finite_dof(job_, result_.layout, model_);
  pose(convection);
  try {
    settle(solver);
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::no_convergence) {
      throw;
    }
    throw Error(error.kind(), error.what() + blunder());
  }
}

// Names a difference that is far off in a plain fit, with the air densities taken as exact.
std::string Pass::blunder() const {
  const Index count = rows_.design.rows();
  std::vector<Index> sizes = rows_.block_sizes;
  sizes.resize(result_.layout.weighings.size() + rows_.references);
  const Vector normalised =
      leave_one_out({rows_.design,
                     Eigen::Map<const Vector>(rows_.linearisation.values.data(), count),
                     covariance_of(model_.graph, rows_.linearisation, sizes),
                     {},
                     {}})
          .normalised;
  double largest = 10.0;
  std::string text;
  for (const Weighing& weighing : result_.layout.weighings) {
    for (std::size_t load = 0; load + 1 < weighing.loads.size(); ++load) {
      const double size = std::abs(normalised(static_cast<Index>(weighing.first_row + load)));
      if (size > largest) {
        largest = size;
        text = ". Check '" + weighing.name + "', which is " + to_text(std::round(size)) +
               " standard deviations from what the others predict";
      }
    }
  }
  return text;
}

void Pass::settle(Solver solver) {
  solve(solver);
  const InputUncertainties uncertainties(model_);
  constexpr int most_rounds = 50;
  for (int round = 0; round < most_rounds; ++round) {
    const Vector before = result_.fit.estimate;
    linearise_at_adjusted_inputs(uncertainties);
    solve(solver);
    const RegressionFit& fit = result_.fit;
    if (((fit.estimate - before).array().abs() <=
         1e-5 * fit.covariance.diagonal().array().sqrt() + 1e-12 * before.array().abs())
            .all()) {
      return;
    }
  }
  throw Error(
      ErrorKind::no_convergence,
      "the adjusted inputs do not settle; the comparisons contradict each other too grossly");
}

void Pass::solve(Solver solver) {
  try {
    result_.fit = regress(result_.regression, solver, true);
  } catch (const Error& error) {
    if (error.kind() == ErrorKind::invalid_input && !error.indices().empty()) {
      reject("rows without uncertainty contradict each other; give the differences their u");
    }
    if (error.kind() == ErrorKind::no_convergence) {
      throw Error(error.kind(), error.what() + std::string("; here x is the air density"));
    }
    throw;
  }
}

// The regression knows the products of air densities and fitted volumes. Other products of two
// uncertain inputs, such as with a known volume, are only right at the adjusted inputs.
void Pass::linearise_at_adjusted_inputs(const InputUncertainties& uncertainties) {
  const Graph& graph = model_.graph;
  const Vector errors =
      uncertainties.covariances(sensitivities(graph, quantities_, result_.fit.multipliers));
  std::vector<Input> inputs = graph.inputs();
  for (Index k = 0; k < errors.size(); ++k) {
    // Only the value and u matter here, and another distribution may not allow the new value.
    inputs[k] = {inputs[k].name, inputs[k].source, inputs[k].value - errors(k), inputs[k].u};
  }
  quantities_ = linearise(Graph(graph.nodes().unpacked(), graph.terms(), std::move(inputs), {}),
                          result_.model.outputs);
  Regression& regression = result_.regression;
  for (Index row = 0; row < regression.values.size(); ++row) {
    double& value = regression.values(row) = quantities_.values[row];
    for (auto at = quantities_.row_starts[row]; at < quantities_.row_starts[row + 1]; ++at) {
      value += quantities_.derivatives[at] * errors(quantities_.inputs[at]);
    }
  }
  regression.covariance = covariance_of(graph, quantities_, regression.covariance.block_sizes);
}

// Also extends the design by the volumes' columns.
void Pass::find_slopes() {
  const auto count = static_cast<NodeId>(model_.graph.nodes().size());
  result_.fitted.clear();
  for (std::size_t index = 0; index < job_.weights.size(); ++index) {
    const std::optional<NodeId> volume = model_.volumes[index];
    if (has_volume(job_.weights[index]) || !volume) {
      continue;
    }
    const auto all = regression::differentiate(model_.graph, *volume, count);
    std::vector<std::optional<NodeId>> slopes(rows_.design.rows());
    std::transform(rows_.nodes.begin(), rows_.nodes.begin() + rows_.design.rows(), slopes.begin(),
                   [&](NodeId node) { return all[node]; });
    // A pad that stands under both loads needs no volume.
    if (!is_accessory(job_.weights[index].role) ||
        std::any_of(slopes.begin(), slopes.end(), [](const auto& slope) { return slope; })) {
      result_.fitted.push_back(index);
      slopes_.push_back(std::move(slopes));
    }
  }
  if (result_.fitted.empty()) {
    reject(result_.layout.in_air
               ? "every weight has a volume or density; leave empty those that are to be fitted"
               : "aerostatic weighing needs the air density of each comparison");
  }
  const Index masses = rows_.design.cols();
  result_.design = Matrix::Zero(rows_.design.rows(), masses + static_cast<Index>(slopes_.size()));
  result_.design.leftCols(masses) = rows_.design;
  rows_.design = result_.design;
  const std::vector<double> values = evaluate(model_.graph);
  for (Index row = 0; row < rows_.design.rows(); ++row) {
    for (std::size_t k = 0; k < slopes_.size(); ++k) {
      if (const auto& slope = slopes_[k][row]) {
        rows_.design(row, masses + static_cast<Index>(k)) = -values[*slope];
      }
    }
  }
}

void Pass::require_determined() const {
  const Index count = rows_.design.rows();
  try {
    least_squares(
        {rows_.design, Vector::Zero(count), {{}, std::vector<double>(count, 1.0), {}}, {}, {}});
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::rank_deficient) {
      throw;
    }
    std::string names;
    std::vector<std::ptrdiff_t> weights;
    for (const std::size_t column : error.indices()) {
      const bool is_mass = column < result_.estimated.size();
      const std::size_t weight =
          is_mass ? result_.estimated[column] : result_.fitted[column - result_.estimated.size()];
      names += (names.empty() ? "the " : ", the ") + std::string(is_mass ? "mass" : "volume") +
               " of '" + job_.weights[weight].name + "'";
      weights.push_back(static_cast<std::ptrdiff_t>(weight));
    }
    std::sort(weights.begin(), weights.end());
    weights.erase(std::unique(weights.begin(), weights.end()), weights.end());
    throw Error(ErrorKind::rank_deficient,
                "the comparisons do not determine " + names +
                    "; tie each weight to a reference of known volume at two air densities or more",
                {}, std::move(weights));
  }
}

// The air density and the apparent difference of one row.
std::pair<NodeId, NodeId> Pass::point_nodes(std::size_t weighing, std::size_t load, NodeId row) {
  Graph& graph = model_.graph;
  const std::optional<NodeId> density = model_.air_density[weighing];
  if (!density) {
    return {graph.constant(0.0).node, row};
  }
  std::vector<Term> volumes;
  for (const std::size_t side : {load, load + 1}) {
    for (const std::size_t member : result_.layout.weighings[weighing].loads[side]) {
      if (const auto& volume = model_.volumes[member]) {
        volumes.push_back({side == load ? -1.0 : 1.0, *volume});
      }
    }
  }
  const Quantity buoyancy = Quantity{&graph, *density} * graph.linear(volumes);
  return {*density, (Quantity{&graph, row} - buoyancy).node};
}

// An error within the range of the design adds to the covariance of the result and changes
// nothing else (Palenčár, Wimmer and Halaj, lemma 1): it is as if added after the fit.
std::vector<NodeId> Pass::with_convection(double convection) {
  std::vector<NodeId> nodes(rows_.nodes.begin(), rows_.nodes.begin() + rows_.design.rows());
  for (std::size_t column = 0; convection > 0.0 && column < result_.estimated.size(); ++column) {
    const Weight& weight = job_.weights[result_.estimated[column]];
    if (weight.role == Role::reference) {
      continue;
    }
    const Quantity error =
        model_.graph.input({"convection of " + weight.name, "convection", 0.0,
                            convection * weight.nominal_mg, Distribution::rectangular});
    model_.is_random.push_back(false);
    for (Index row = 0; row < rows_.design.rows(); ++row) {
      if (const double sign = rows_.design(row, static_cast<Index>(column)); sign != 0.0) {
        nodes[row] = model_.graph.linear({{1.0, nodes[row]}, {sign, error.node}}).node;
      }
    }
  }
  return nodes;
}

void Pass::pose(double convection) {
  std::vector<NodeId>& nodes = result_.model.outputs;
  std::vector<Index> starts{0};
  std::vector<Index> block_sizes;
  nodes.clear();
  result_.columns.clear();
  const std::vector<NodeId> responses = with_convection(convection);
  const auto add = [&](NodeId node, Index column) {
    nodes.push_back(node);
    result_.columns.push_back(column);
  };
  Index row = 0;
  for (std::size_t block = 0; row < rows_.design.rows(); ++block) {
    const Index first = starts.back();
    for (Index load = 0; load < rows_.block_sizes[block]; ++load, ++row) {
      if (row < rows_.differences) {
        const auto [density, apparent] = point_nodes(block, load, rows_.nodes[row]);
        add(density, -1);
        add(apparent, -1);
      }
      for (std::size_t k = 0; k < slopes_.size(); ++k) {
        if (const auto& slope = slopes_[k][row]) {
          add((-Quantity{&model_.graph, *slope}).node,
              static_cast<Index>(result_.estimated.size() + k));
        }
      }
      add(responses[row], -1);
      starts.push_back(static_cast<Index>(nodes.size()));
    }
    block_sizes.push_back(starts.back() - first);
  }
  quantities_ = linearise(model_.graph, nodes);
  observed_ = quantities_.values;
  result_.regression = {std::make_shared<Bilinear>(result_.design, result_.columns, starts),
                        Eigen::Map<const Vector>(quantities_.values.data(), starts.back()), starts,
                        covariance_of(model_.graph, quantities_, block_sizes)};
}

}  // namespace masscal::regression
