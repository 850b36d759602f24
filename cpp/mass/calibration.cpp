#include "masscal/calibration.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "mass/assumptions.hpp"
#include "mass/buoyancy.hpp"
#include "mass/estimators.hpp"
#include "mass/finite_dof.hpp"
#include "mass/open_choices.hpp"
#include "mass/rows.hpp"
#include "mass/scale.hpp"
#include "mass/validate.hpp"
#include "masscal/dense.hpp"

namespace masscal {
namespace {

std::vector<std::string> names_of(const Job& job, const std::vector<std::size_t>& weights) {
  std::vector<std::string> names;
  names.reserve(weights.size());
  for (const std::size_t weight : weights) {
    names.push_back(job.weights[weight].name);
  }
  return names;
}

void require_determined(const Job& job, const Calibration& result) {
  LinearProblem problem;
  problem.design = result.rows.design;
  problem.observations = Vector::Zero(problem.design.rows());
  problem.covariance.blocks.assign(problem.design.rows(), 1.0);
  try {
    least_squares(problem);
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::rank_deficient) {
      throw;
    }
    std::vector<std::ptrdiff_t> weights;
    std::string names;
    for (const std::ptrdiff_t column : error.indices()) {
      weights.push_back(static_cast<std::ptrdiff_t>(result.estimated[column]));
      names += (names.empty() ? "'" : ", '") + job.weights[weights.back()].name + "'";
    }
    throw Error(ErrorKind::rank_deficient,
                "the comparisons leave these weights undetermined: " + names +
                    "; add comparisons that tie each to a reference",
                {}, std::move(weights));
  }
}

Matrix values_of(const Rows& rows) {
  const std::vector<double>& values = rows.linearisation.values;
  return Eigen::Map<const Matrix>(values.data(), static_cast<Index>(values.size()), 1);
}

// Everything of the residuals but `residual_mg`, which depends on the method.
void test_consistency(const GaussMarkovProblem& posed, const Solution& solution,
                      Calibration& result) {
  const Rows& rows = result.rows;
  result.chi2 = solution.dof > 0 ? solution.chi2 : 0.0;
  result.dof = solution.dof;
  result.condition_holds = posed.condition_holds;
  result.reduces_to_weighted_fit = posed.references_held &&
                                   posed.problem.covariance.factor.cols() == 0 &&
                                   posed.problem.covariance.local.empty();
  result.residuals.assign(rows.design.rows(), {});
  for (std::size_t row = 0; row < result.residuals.size(); ++row) {
    result.residuals[row].observed_mg = rows.linearisation.values[row];
  }
  std::size_t start = 0;
  Index first = 0;
  for (const Index size : posed.problem.covariance.block_sizes) {
    const Matrix own =
        Eigen::Map<const Matrix>(&posed.problem.covariance.blocks[start], size, size);
    const Matrix precision =
        Eigen::Map<const Matrix>(&solution.precision_blocks[start], size, size);
    const Matrix weighted = solution.weighted_residuals.segment(first, size);
    const Matrix own_residuals = multiply(own, weighted);
    const Matrix their_covariance = multiply(multiply(own, precision), own);
    for (Index at = 0; at < size; ++at) {
      Residual& residual = result.residuals[first + at];
      residual.u_mg = std::sqrt(own(at, at));
      if (precision(at, at) > 0.0) {
        residual.normalised = weighted(at) / std::sqrt(precision(at, at));
        residual.own_residual_mg = own_residuals(at);
        residual.redundancy = own(at, at) > 0.0 ? their_covariance(at, at) / own(at, at) : 0.0;
      }
    }
    start += static_cast<std::size_t>(size * size);
    first += size;
  }
}

struct Estimator {
  Matrix gain;  // estimated weights × (differences + references)
  bool references_held = true;
};

// Tests the data on the rows of whole sequences, then changes to the route's rows.
Estimator choose_estimator(const Job& job, Method method, const KnownRows& known,
                           Calibration& result) {
  const bool by_cycle = job.reading.route == Route::all_differences && !job.readings.empty();
  if (by_cycle && method != Method::gauss_markov && method != Method::wls) {
    reject(
        "the route \"all-differences\" weighs each cycle, so it needs the method gauss-markov "
        "or wls",
        {"settings"});
  }
  GaussMarkovProblem posed = gauss_markov_problem(result.model.graph, result.rows);
  SolveOptions options;
  options.gain = method == Method::gauss_markov && !by_cycle;
  options.weighted_residuals = true;
  options.precision_blocks = true;
  Solution solution = solve(posed.problem, result.rows, options);
  test_consistency(posed, solution, result);

  Rows& rows = result.rows;
  if (by_cycle) {
    result.sequence_rows = std::exchange(
        rows, fit_rows(job, result.layout, result.model, known, Route::all_differences));
  }
  switch (method) {
    case Method::wls:
      return {weighted_gain(result.model, rows)};
    case Method::ols:
      return {ordinary_gain(rows, std::vector<double>(rows.differences, 1.0))};
    case Method::orthogonal:
      result.orthogonal_counts = orthogonal_counts(rows, names_of(job, result.estimated));
      return {ordinary_gain(rows, result.orthogonal_counts)};
    case Method::gauss_markov:
      break;
  }
  if (by_cycle) {
    posed = gauss_markov_problem(result.model.graph, rows);
    options = {};
    options.gain = true;
    solution = solve(posed.problem, result.rows, options);
  }
  return {whole_gain(solution), posed.references_held};
}

// A weight that the fit cannot change gets its own row, free of the solver's rounding.
Matrix gain_of_weights(const Job& job, const Estimator& estimator, const KnownRows& known,
                       const Calibration& result) {
  const Rows& rows = result.rows;
  const auto count = static_cast<Index>(job.weights.size());
  Matrix gain = Matrix::Zero(count, static_cast<Index>(rows.nodes.size()));
  gain(result.estimated, Eigen::seqN(0, estimator.gain.cols())) = estimator.gain;
  for (Index index = 0; index < count; ++index) {
    const Weight& weight = job.weights[index];
    const auto& stated = known.stated_weights[index];
    if (!stated || weight.role == Role::check) {
      continue;
    }
    const Linearisation& jacobian = rows.linearisation;
    const Index row = rows.differences + *stated;
    const bool is_exact =
        std::all_of(jacobian.inputs.begin() + jacobian.row_starts[row],
                    jacobian.inputs.begin() + jacobian.row_starts[row + 1],
                    [&](InputId input) { return result.model.graph.inputs()[input].u == 0.0; });
    if (is_accessory(weight.role) || estimator.references_held || is_exact) {
      gain.row(index).setZero();
      gain(index, row) = 1.0;
    }
  }
  return gain;
}

void add_conventional(const Job& job, const KnownRows& known, Calibration& result) {
  const bool as_corrections = is_conventional_without_air(job, result.layout);
  result.conventional_gain = Matrix::Zero(result.gain.rows(), result.gain.cols());
  for (Index weight = 0; weight < result.gain.rows(); ++weight) {
    const auto& excess = known.excess_volumes[weight];
    result.has_conventional.push_back(excess || as_corrections);
    if (excess) {
      result.conventional_gain.row(weight) = result.gain.row(weight) / conventional_factor;
      result.conventional_gain(weight, result.rows.differences + *excess) =
          -conventional_air_kg_m3 / conventional_factor;
    } else if (as_corrections) {
      result.conventional_gain.row(weight) = result.gain.row(weight);
    }
  }
}

Vector coefficients_of(const Sides& sides, Index weights) {
  Vector coefficients = Vector::Zero(weights);
  for (const std::size_t member : sides.plus) {
    coefficients(static_cast<Index>(member)) += 1.0;
  }
  for (const std::size_t member : sides.minus) {
    coefficients(static_cast<Index>(member)) -= 1.0;
  }
  return coefficients;
}

void add_checks(const Job& job, const KnownRows& known, Calibration& result) {
  const Rows& rows = result.rows;
  const auto add = [&](Place place, const Sides& sides, const std::optional<Index>& stated) {
    const Index row = rows.differences + stated.value_or(0);
    Matrix gain = multiply(coefficients_of(sides, result.gain.rows()).transpose(), result.gain);
    gain(0, row) -= 1.0;
    result.checks.push_back({std::move(place), rows.linearisation.values[row],
                             multiply(gain, values_of(rows))(0, 0),
                             result.uncertainties.budget(sensitivities(
                                 result.model.graph, rows.linearisation, gain.transpose()))});
  };
  for (std::size_t row = 0; row < job.weights.size(); ++row) {
    if (job.weights[row].role == Role::check) {
      add({"weights", row}, {{row}, {}}, known.stated_weights[row]);
    }
  }
  for (std::size_t row = 0; row < job.combinations.size(); ++row) {
    if (job.combinations[row].role == Role::check) {
      add({"combinations", row}, result.layout.combinations[row], known.stated_combinations[row]);
    }
  }
}

void add_fitted_residuals(const KnownRows& known, Calibration& result) {
  const Vector& corrections = result.corrections_mg;
  std::vector<bool> is_estimated(corrections.size(), false);
  for (const std::size_t weight : result.estimated) {
    is_estimated[weight] = true;
  }
  const auto total = [&](const Members& load) {
    double sum = 0.0;
    for (const std::size_t member : load) {
      sum += is_estimated[member] ? corrections(static_cast<Index>(member)) : 0.0;
    }
    return sum;
  };
  auto residual = result.residuals.begin();
  const auto add = [&](const Members& plus, const Members& minus) {
    residual->residual_mg = residual->observed_mg - (total(plus) - total(minus));
    ++residual;
  };
  for (const Weighing& weighing : result.layout.weighings) {
    for (std::size_t load = 1; load < weighing.loads.size(); ++load) {
      add(weighing.loads[load], weighing.loads[load - 1]);
    }
  }
  for (const Sides& reference : known.references) {
    const Index row = residual - result.residuals.begin();
    const Index own = row - static_cast<Index>(result.layout.rows) + result.rows.differences;
    const Vector slopes =
        sensitivities(result.model.graph, result.rows.linearisation, Vector::Unit(own + 1, own));
    residual->u_mg = std::sqrt(result.uncertainties.budget(slopes).variance);
    add(reference.plus, reference.minus);
  }
}

// Whether the masses that the model assumed would, if replaced by the results, move no result by
// more than a billionth of its uncertainty or the rounding of its mass.
bool masses_agree(const Job& job, const ModelOptions& assumed, const Calibration& result) {
  for (std::size_t index = 0; index < job.weights.size(); ++index) {
    const Weight& weight = job.weights[index];
    const Cell& density = weight.density_kg_m3.value;
    const double coupling =
        (density && result.layout.in_air ? conventional_air_kg_m3 / *density : 0.0) +
        job.model.gravity_gradient_per_m * std::abs(weight.height_mm.value.value_or(0.0)) / 1e3;
    const auto at = static_cast<Index>(index);
    const double change = result.corrections_mg(at) - assumed.approximate_corrections_mg[index];
    if (!(coupling * std::abs(change) <=
          1e-9 * std::sqrt(result.covariance_mg2(at, at)) + 1e-18 * weight.nominal_mg)) {
      return false;
    }
  }
  return true;
}

Calibration fit_job(const Job& job, Layout layout, Method method, bool correlate_references) {
  Calibration result;
  result.layout = std::move(layout);
  result.estimated = estimated_weights(job);
  ModelOptions assumed;
  assumed.correlate_references = correlate_references;
  assumed.compact = true;
  assumed.approximate_corrections_mg.assign(job.weights.size(), 0.0);
  KnownRows known;
  Covariance covariance;
  for (int pass = 0;; ++pass) {
    result.model = {};  // frees the last pass's graph before the next is built
    result.model = build_weighing_model(job, result.layout, assumed);
    known = known_rows(job, result.layout, result.model);
    result.rows = fit_rows(job, result.layout, result.model, known, Route::per_sequence);
    if (pass == 0) {
      require_determined(job, result);
    }
    estimate_variances(job, result.layout, result.rows, result.model);
    result.gain = gain_of_weights(job, choose_estimator(job, method, known, result), known, result);
    covariance = covariance_of(result.model.graph, result.rows.linearisation,
                               result.rows.block_sizes, result.rows.joinable);
    result.corrections_mg = multiply(result.gain, values_of(result.rows));
    result.covariance_mg2 = propagate(result.gain, covariance);
    if (!result.corrections_mg.allFinite() || !result.covariance_mg2.allFinite()) {
      reject("the job's numbers are too large to compute with; check their units");
    }
    // Comparisons that contradict each other grossly may never settle; the tests will report them.
    const bool scales_moved =
        pass < 10 && update_fitted_differences(job, result, assumed.fitted_differences_mg);
    if (!scales_moved && masses_agree(job, assumed, result)) {
      break;
    }
    if (pass == 20) {
      throw Error(ErrorKind::no_convergence,
                  "the volumes that follow from the densities do not settle; check that each "
                  "density is far above that of air");
    }
    assumed.approximate_corrections_mg.assign(result.corrections_mg.begin(),
                                              result.corrections_mg.end());
  }

  settle_finite_dof(job, result.layout, result.model);
  result.uncertainties = InputUncertainties(result.model);
  add_conventional(job, known, result);
  result.conventional_corrections_mg = multiply(result.conventional_gain, values_of(result.rows));
  result.conventional_covariance_mg2 = propagate(result.conventional_gain, covariance);
  add_fitted_residuals(known, result);
  add_checks(job, known, result);
  result.references = known.reference_places;
  result.stated_rows = known.stated_weights;
  result.warnings = result.layout.warnings;
  result.warnings.insert(result.warnings.end(), result.model.warnings.begin(),
                         result.model.warnings.end());
  return result;
}

Calibration calibrate_as_stated(const Job& job, Layout layout, Method method) {
  Calibration result = fit_job(job, std::move(layout), method, false);
  if (choices::should_correlate_references(job, result)) {
    result = fit_job(job, std::move(result.layout), method, true);
  }
  choices::weigh_open_choices(job, method, result);
  return result;
}

}  // namespace

Calibration calibrate(const Job& job, Method method) {
  Layout layout = lay_out(job);
  std::vector<AssumedDensity> assumed = assume_densities(job, layout);
  if (assumed.empty()) {
    return calibrate_as_stated(job, std::move(layout), method);
  }
  const Job completed = with_densities(job, assumed);
  layout = lay_out(completed);
  add_warnings(job, assumed, layout.warnings);
  layout.assumed_densities = std::move(assumed);
  return calibrate_as_stated(completed, std::move(layout), method);
}

Vector sensitivities(const Calibration& calibration, const Vector& coefficients,
                     bool conventional) {
  const Matrix& gain = conventional ? calibration.conventional_gain : calibration.gain;
  if (coefficients.size() != gain.rows() || !coefficients.allFinite()) {
    reject("a combination needs one finite coefficient for each of the " +
           std::to_string(gain.rows()) + " weights");
  }
  Vector of_rows = Vector::Zero(gain.cols());
  for (Index weight = 0; weight < gain.rows(); ++weight) {
    if (coefficients(weight) != 0.0) {
      of_rows += coefficients(weight) * gain.row(weight).transpose();
    }
  }
  return sensitivities(calibration.model.graph, calibration.rows.linearisation, of_rows);
}

Model model_of(const Calibration& calibration, std::vector<NodeId>* row_nodes) {
  std::vector<NodeId> nodes = calibration.rows.nodes;
  Model model{calibration.model.graph.written_out(nodes), {}};
  const Matrix& gain = calibration.gain;
  std::vector<Term> terms;
  for (Index weight = 0; weight < gain.rows(); ++weight) {
    terms.clear();
    for (Index row = 0; row < gain.cols(); ++row) {
      if (gain(weight, row) != 0.0) {
        terms.push_back({gain(weight, row), nodes[row]});
      }
    }
    model.outputs.push_back(model.graph.linear(terms).node);
  }
  if (row_nodes != nullptr) {
    *row_nodes = std::move(nodes);
  }
  return model;
}

}  // namespace masscal
