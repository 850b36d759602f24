#include "plan/surrogate.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "assess/wording.hpp"
#include "mass/validate.hpp"
#include "plan/prediction.hpp"
#include "plan/symmetric.hpp"

namespace masscal::plan {
namespace {

constexpr const char* probe_mark = " (imagined)";

bool is_of_weights(const Job& job, const OwnTerm& term) {
  const auto names_weights = [&](const std::string& name) {
    return name == "unknowns" || name == "references" ||
           std::any_of(job.weights.begin(), job.weights.end(),
                       [&](const Weight& weight) { return weight.name == name; });
  };
  return std::all_of(term.applies_to.begin(), term.applies_to.end(), names_weights);
}

// The job with a perfect balance, and without the laboratory's own terms of the differences.
Job with_perfect_balance(const Problem& problem) {
  Job job = problem.job;
  job.balances.emplace_back().name = std::string("balance") + probe_mark;
  job.distributions.clear();
  job.reading.route = Route::per_sequence;
  job.terms.clear();
  for (const OwnTerm& term : problem.job.terms) {
    if (is_of_weights(job, term)) {
      job.terms.push_back(term);
      continue;
    }
    const auto is_of_term = [&, start = "term: " + term.name](const Correlation& row) {
      return row.first.rfind(start, 0) == 0 || row.second.rfind(start, 0) == 0;
    };
    std::vector<Correlation>& rows = job.correlations;
    rows.erase(std::remove_if(rows.begin(), rows.end(), is_of_term), rows.end());
  }
  return job;
}

void add_perfect(Job& job, Comparison row, double u_mg) {
  row.name = "weighing " + std::to_string(job.comparisons.size() + 1) + probe_mark;
  row.balance = job.balances.back().name;
  row.difference_mg.u = u_mg;
  job.comparisons.push_back(std::move(row));
}

// The probes are the last comparisons, in the order of the job's weights.
Job with_probes(const Problem& problem, bool with_basis) {
  Job job = with_perfect_balance(problem);
  for (std::size_t at = 0; with_basis && at < problem.basis.size(); ++at) {
    const Item item = problem.best_item(problem.basis[at]);
    add_perfect(job, expected_comparison(problem, item.loads),
                std::sqrt(1.0 / problem.ways[item.way].information(item.load_mg)));
  }
  const bool has_volumes = has_air(problem.air) || job.air.altitude_m ||
                           std::any_of(job.weights.begin(), job.weights.end(), has_volume);
  for (const Weight& weight : problem.job.weights) {
    if (is_accessory(weight.role)) {
      continue;
    }
    // As a check standard, a twin is estimated, and gets neither the job's class nor its terms.
    Weight& twin = job.weights.emplace_back();
    twin.name = weight.name + probe_mark;
    twin.nominal_mg = weight.nominal_mg;
    twin.role = Role::check;
    twin.correction_mg.value = 0.0;
    if (has_volumes) {
      twin.volume_cm3 = {weight.nominal_mg / conventional_density_kg_m3, 0.0};
    }
    if (weight.height_mm.value) {
      twin.height_mm.value = 0.0;
    }
    Comparison row;
    row.plus = {weight.name};
    row.minus = {twin.name};
    row.difference_mg.value = 0.0;
    row.climate = problem.air;
    add_perfect(job, std::move(row), 1e-7 * weight.nominal_mg + 1e-3);
  }
  return job;
}

// A sum of the inputs' errors.
using Errors = std::map<InputId, double>;

class Probed {
 public:
  explicit Probed(const Problem& problem) : problem_(problem), job_(with_probes(problem, true)) {
    job_.model.reference_errors =
        job_.model.reference_errors.value_or(ReferenceErrors::independent);
    found_ = calibrate_trial(problem, job_);
    const std::vector<Input>& inputs = found_.model.graph.inputs();
    probe_rows_.resize(problem.weights.size());
    for (const Weighing& weighing : found_.layout.weighings) {
      const auto first = static_cast<Index>(weighing.first_row);
      if (!is_probe(weighing.name)) {
        for (Index row = 0; row + 1 < static_cast<Index>(weighing.loads.size()); ++row) {
          known_rows_.push_back(first + row);
        }
      } else if (weighing.loads[0].front() >= problem.job.weights.size()) {
        probe_rows_[position_of(weighing.loads[1].front())] = first;
      }
    }
    is_kept_.assign(inputs.size(), false);
    const Linearisation& rows = found_.rows.linearisation;
    const auto keep_inputs_of = [&](Index row) {
      for (auto at = rows.row_starts[row]; at < rows.row_starts[row + 1]; ++at) {
        is_kept_[rows.inputs[at]] = true;
      }
    };
    std::for_each(probe_rows_.begin(), probe_rows_.end(), keep_inputs_of);
    for (Index row = found_.rows.differences; row < found_.gain.cols(); ++row) {
      keep_inputs_of(row);
      if (row < found_.rows.design.rows()) {
        known_rows_.push_back(row);
      }
    }
    for (std::size_t at = 0; at < inputs.size(); ++at) {
      is_kept_[at] = (is_kept_[at] || found_.model.is_random[at]) && !is_probe(inputs[at].name);
    }
  }

  [[nodiscard]] std::size_t position_of(std::size_t weight) const {
    const std::vector<std::size_t>& weights = problem_.weights;
    return std::find(weights.begin(), weights.end(), weight) - weights.begin();
  }

  // Row i of A, and η.
  [[nodiscard]] std::pair<std::vector<double>, Errors> known(std::size_t index) const {
    std::vector<double> design(probe_rows_.size(), 0.0);
    Errors errors;
    add(errors, known_rows_[index], 1.0);
    for (std::size_t column = 0; column < found_.estimated.size(); ++column) {
      const double entry = found_.rows.design(known_rows_[index], static_cast<Index>(column));
      if (entry != 0.0) {
        const std::size_t position = position_of(found_.estimated[column]);
        design[position] = entry;
        add(errors, probe_rows_[position], -entry);
      }
    }
    return {design, errors};
  }

  // s and ξ. A conventional mass also takes the row of the weight's volume, which no fit uses.
  [[nodiscard]] std::pair<double, Errors> result(std::size_t weight) const {
    const bool is_conventional = is_judged_as_conventional(job_, found_, weight);
    const Matrix& gain = is_conventional ? found_.conventional_gain : found_.gain;
    const double scale = is_conventional && found_.layout.in_air ? 1.0 / conventional_factor : 1.0;
    Errors errors;
    add(errors, probe_rows_[position_of(weight)], -scale);
    for (Index row = found_.rows.design.rows(); row < gain.cols(); ++row) {
      add(errors, row, -gain(static_cast<Index>(weight), row));
    }
    return {scale, errors};
  }

  // The covariance of each of `all` with `one`.
  [[nodiscard]] std::vector<double> covariances(const std::vector<Errors>& all,
                                                const Errors& one) const {
    Vector slopes = Vector::Zero(static_cast<Index>(is_kept_.size()));
    for (const auto& [input, slope] : one) {
      slopes(input) = slope;
    }
    const Vector with_inputs = found_.uncertainties.covariances(slopes);
    std::vector<double> sums;
    for (const Errors& other : all) {
      double& sum = sums.emplace_back(0.0);
      for (const auto& [input, slope] : other) {
        sum += slope * with_inputs(input);
      }
    }
    return sums;
  }

  // A weight without a stated correction is expected to have a conventional correction of 0.
  [[nodiscard]] double indication_mg(std::size_t position) const {
    const std::size_t weight = problem_.weights[position];
    const std::vector<double>& values = found_.rows.linearisation.values;
    double correction = 0.0;
    if (const std::optional<Index>& stated = found_.stated_rows[weight]) {
      correction = values[found_.rows.differences + *stated];
    } else {
      for (Index row = found_.rows.design.rows(); row < found_.gain.cols(); ++row) {
        correction -= conventional_factor * values[row] *
                      found_.conventional_gain(static_cast<Index>(weight), row);
      }
    }
    return correction - values[probe_rows_[position]];
  }

  [[nodiscard]] bool may_correlate_references() const {
    return !problem_.job.model.reference_errors && found_.model.references_can_be_correlated;
  }

 private:
  void add(Errors& errors, Index row, double factor) const {
    const Linearisation& rows = found_.rows.linearisation;
    for (auto at = rows.row_starts[row]; factor != 0.0 && at < rows.row_starts[row + 1]; ++at) {
      if (is_kept_[rows.inputs[at]]) {
        errors[rows.inputs[at]] += factor * rows.derivatives[at];
      }
    }
  }

  const Problem& problem_;
  Job job_;
  Calibration found_;
  std::vector<Index> probe_rows_;  // by position
  std::vector<Index> known_rows_;
  std::vector<bool> is_kept_;  // for each input
};

// The least variance that a target allows a load of this mass, if uncertainties went with the mass.
double tightest_variance(const Problem& problem, double load_mg) {
  double least = HUGE_VAL;
  for (const Target& target : problem.targets) {
    const double ratio = load_mg / problem.job.weights[target.weight].nominal_mg;
    least = std::min(least, target.variance_of(target.limit_mg * ratio));
  }
  return least;
}

}  // namespace

bool is_probe(const std::string& name) { return name.find(probe_mark) != std::string::npos; }

Layout checked_layout(const Problem& problem) {
  try {
    return lay_out(with_probes(problem, false));
  } catch (const Error& error) {
    if (is_added(problem, error.place())) {
      throw Error(error.kind(), std::string("in a planned weighing: ") + error.what());
    }
    throw;
  }
}

void build_surrogate(Problem& problem) {
  const Probed probed(problem);
  const std::size_t order = problem.weights.size();
  const std::size_t count = problem.known.size();
  Surrogate& model = problem.surrogate;
  std::vector<double>& root = model.prior_root;
  std::vector<Errors> errors;
  for (std::size_t row = 0; row < count; ++row) {
    auto [design, own] = probed.known(row);
    root.insert(root.end(), design.begin(), design.end());
    errors.push_back(std::move(own));
  }
  // An exact reference gets a variance far below the allowance, so that W can be inverted.
  std::vector<double> factor;
  for (std::size_t row = 0; row < count; ++row) {
    std::vector<double> column = probed.covariances(errors, errors[row]);
    double heaviest = 0.0;
    for (std::size_t at = 0; at < order; ++at) {
      heaviest = std::max(heaviest, std::abs(root[row * order + at]) * problem.set.nominal_mg[at]);
    }
    column[row] += std::max(1e-9 * tightest_variance(problem, heaviest), 1e-11 * column[row]);
    factor.insert(factor.end(), column.begin(), column.end());
  }
  if (!factorise(factor, count)) {
    reject("the references and measurements cannot be combined; check the table 'correlations'");
  }
  solve_lower(factor, count, root);
  model.prior.assign(order * order, 0.0);
  for (std::size_t row = 0; row < count; ++row) {
    for (std::size_t at = 0; at < order * order; ++at) {
      model.prior[at] += root[row * order + at / order] * root[row * order + at % order];
    }
  }

  model.guards = problem.to_check.size();
  const std::size_t width = problem.targets.size() + model.guards;
  model.outputs.assign(order * width, 0.0);
  // Adds Aᵀ W⁻¹ x to a column of the outputs, and returns xᵀ W⁻¹ x.
  const auto add_weighted = [&](std::vector<double> x, std::size_t column, double sign) {
    solve_lower(factor, count, x);
    double square = 0.0;
    for (std::size_t row = 0; row < count; ++row) {
      square += x[row] * x[row];
      for (std::size_t at = 0; at < order; ++at) {
        model.outputs[at * width + column] += sign * root[row * order + at] * x[row];
      }
    }
    return square;
  };
  for (std::size_t column = 0; column < problem.targets.size(); ++column) {
    const std::size_t weight = problem.targets[column].weight;
    const auto [scale, own] = probed.result(weight);
    model.outputs[probed.position_of(weight) * width + column] = scale;
    const double explained = add_weighted(probed.covariances(errors, own), column, -1.0);
    model.floors.push_back(std::max(probed.covariances({own}, own).front() - explained, 0.0));
  }
  for (std::size_t column = problem.targets.size(); column < width; ++column) {
    std::vector<double> unit(count, 0.0);
    unit[problem.to_check[column - problem.targets.size()]] = 1.0;
    const double length = std::sqrt(add_weighted(unit, column, 1.0));
    for (std::size_t at = 0; at < order; ++at) {
      model.outputs[at * width + column] /= length;
    }
  }
  // The references are independent here. calibrate() may take them as correlated instead, but only
  // if that lowers no variance by more than a ninth.
  model.allowance = (probed.may_correlate_references() ? 9.0 / 8.0 : 1.0) * (1.0 + 1e-6);
  for (std::size_t position = 0; position < order; ++position) {
    problem.indications_mg.push_back(probed.indication_mg(position));
  }
}

void require_reachable(Problem& problem) {
  Job job = with_perfect_balance(problem);
  if (job.model.convection_common_to != CommonTo::weight) {
    job.model.convection = 0.0;
  }
  double tightest = HUGE_VAL;
  for (const Target& target : problem.targets) {
    tightest = std::min(tightest, target.variance_of(target.limit_mg));
  }
  for (const Loads& loads : problem.basis) {
    Comparison row = expected_comparison(problem, loads);
    Climate& air = row.climate;
    for (Measured* own : {&air.temperature_c, &air.pressure_pa, &air.humidity_percent,
                          &air.dew_point_c, &air.co2_ppm}) {
      own->u.reset();
    }
    if (!job.air.density_errors_shared) {
      air.air_density_kg_m3.u.reset();
    }
    const double load = problem.set.mass_of(loads.minus);
    add_perfect(job, std::move(row),
                1e-4 * std::sqrt(std::min(tightest, tightest_variance(problem, load))));
  }
  const Prediction perfect(problem, std::move(job));
  constexpr int most_named = 5;
  std::string causes;
  int missed = 0;
  Place place;
  for (Target& target : problem.targets) {
    target.least_mg = perfect.expanded_u_mg(target);
    if (target.least_mg >= target.limit_mg && ++missed <= most_named) {
      place = missed == 1 ? Place{"weights", target.weight} : place;
      causes += "\n- " + in_quotes(problem.job.weights[target.weight].name) +
                " would have U = " + significant(target.least_mg, 3) + " mg, and its target is " +
                significant(target.limit_mg, 3) + " mg. " + perfect.dominant(target.weight).text() +
                ".";
    }
  }
  if (missed > most_named) {
    causes += "\n- The same holds for " + std::to_string(missed - most_named) + " more.";
  }
  if (missed > 0) {
    reject("no plan can meet every target, even with perfect weighings:" + causes +
               "\nReduce that uncertainty, or give these weights a larger 'target U'.",
           place);
  }
}

}  // namespace masscal::plan
