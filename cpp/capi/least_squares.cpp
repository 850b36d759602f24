#include <algorithm>

#include "capi/monitor.hpp"
#include "capi/options.hpp"
#include "capi/result.hpp"
#include "masscal/batch.hpp"
#include "masscal/fit.hpp"

using namespace masscal;
using namespace masscal::capi;

namespace {

struct FitResult : masscal_result {
  explicit FitResult(Fit given) : fit(std::move(given)) {}

  [[nodiscard]] Solution details(bool gain) const {
    return least_squares(fit.problem(), {gain, false, false, {}, fit.options().solver});
  }

  void list(FieldSearch& field) const override {
    field("estimate", [&] { return Vector(fit.estimate()); });
    field("u", [&] { return uncertainties_in(fit.covariance()); });
    field("covariance", fit.covariance());
    field("chi2", fit.state().chi2);
    field("dof", fit.state().dof);
    field("variance_factor", fit.variance_factor());
    field("residuals", [&] { return fit.residuals(); });
    field("multipliers", [&] { return details(false).multipliers; });
    field("gain", [&] { return details(true).gain; });
    field("restraint_gain", [&] { return details(true).restraint_gain; });
    field("leave_one_out.residuals", [&] { return leave_one_out(fit.problem()).residuals; });
    field("leave_one_out.u", [&] { return leave_one_out(fit.problem()).u; });
    field("leave_one_out.normalised", [&] { return leave_one_out(fit.problem()).normalised; });
  }

  Fit fit;
};

const Fit& fit_in(const masscal_result* result) {
  return result_of<FitResult>(result, "fit", "masscal_fit").fit;
}

LinearProblem problem_of(int64_t rows, int64_t unknowns, const double* design,
                         const double* observations) {
  LinearProblem problem;
  problem.design = to_matrix(design, rows, unknowns, "design");
  problem.observations = to_vector(observations, rows, "observations");
  return problem;
}

Covariance read_covariance(OptionReader& reader) {
  Covariance covariance;
  Matrix whole;
  std::vector<int> block_sizes;
  const bool has_whole = reader.read("covariance", whole);
  const bool has_variances = reader.read("variances", covariance.blocks);
  const bool has_blocks = reader.read("blocks", covariance.blocks);
  if (int{has_whole} + int{has_variances} + int{has_blocks} != 1 ||
      reader.read("block_sizes", block_sizes) != has_blocks) {
    reject("give one of the options covariance, variances, and blocks with block_sizes");
  }
  covariance.block_sizes.assign(block_sizes.begin(), block_sizes.end());
  if (has_whole) {
    covariance = Covariance::from_dense(whole);
  }
  reader.read("factor", covariance.factor);
  return covariance;
}

}  // namespace

masscal_status masscal_least_squares(int64_t rows, int64_t unknowns, const double* design,
                                     const double* observations, const double* covariance,
                                     double* estimate, double* estimate_covariance, double* chi2,
                                     int64_t* dof, masscal_error* error) {
  return guarded(error, [&] {
    checked_size(covariance, rows, rows, "covariance");
    checked_size(estimate, unknowns, 1, "estimate");
    LinearProblem problem = problem_of(rows, unknowns, design, observations);
    problem.covariance = Covariance::from_dense(to_matrix(covariance, rows, rows, "covariance"));
    const Solution solution = least_squares(problem);
    std::copy_n(solution.estimate.data(), unknowns, estimate);
    if (estimate_covariance != nullptr) {
      // It is symmetric to the bit, so its columns are its rows.
      std::copy_n(solution.covariance.data(), unknowns * unknowns, estimate_covariance);
    }
    if (chi2 != nullptr) {
      *chi2 = solution.chi2;
    }
    if (dof != nullptr) {
      *dof = solution.dof;
    }
  });
}

masscal_status masscal_least_squares_batch(int64_t count, int64_t rows, int64_t unknowns,
                                           const double* designs, const double* observations,
                                           const double* covariances,
                                           const masscal_options* options, masscal_monitor* monitor,
                                           double* estimates, double* estimate_covariances,
                                           double* chi2_values, masscal_error* error) {
  const Watch watch(monitor);
  return guarded(error, [&] {
    bool same_design = false;
    bool same_covariance = false;
    bool variances = false;
    int threads = 0;
    OptionReader reader(options);
    reader.read("same_design", same_design);
    reader.read("same_covariance", same_covariance);
    reader.read("variances_only", variances);
    reader.read("threads", threads);
    reader.refuse_others();
    const auto stack = [&](const double* data, int64_t height, int64_t width, bool shared,
                           const char* name) {
      const auto size = static_cast<int64_t>(checked_size(data, height, width, name));
      checked_size(data, count, size, name);
      return Stack{data, shared ? 0 : static_cast<std::ptrdiff_t>(size)};
    };
    const Batch batch{
        count,
        rows,
        unknowns,
        stack(designs, rows, unknowns, same_design, "designs"),
        stack(observations, rows, 1, false, "observations"),
        stack(covariances, rows, variances ? 1 : rows, same_covariance, "covariances"),
        variances};
    stack(estimates, unknowns, 1, false, "estimates");
    stack(estimate_covariances, unknowns, unknowns, false, "estimate_covariances");
    std::vector<std::int64_t> dof(checked_size(chi2_values, count, 1, "chi2_values"));
    least_squares(batch, {estimates, estimate_covariances, chi2_values, dof.data()}, threads,
                  watch.progress());
    watch.finish();
  });
}

masscal_status masscal_fit(int64_t rows, int64_t unknowns, const double* design,
                           const double* observations, const masscal_options* options,
                           masscal_result** result, masscal_error* error) {
  return create(result, error, [&] {
    LinearProblem problem = problem_of(rows, unknowns, design, observations);
    FitOptions chosen;
    OptionReader reader(options);
    problem.covariance = read_covariance(reader);
    reader.read("restraints", problem.restraints);
    reader.read("restraint_values", problem.restraint_values);
    reader.read("rescale", chosen.rescale);
    reader.choose("solver", chosen.solver, solvers());
    reader.refuse_others();
    return std::make_unique<FitResult>(Fit(std::move(problem), chosen));
  });
}

masscal_status masscal_fit_add(const masscal_result* fit, int64_t unknowns,
                               const double* design_row, double observation, double variance,
                               const masscal_options* options, masscal_result** result,
                               masscal_error* error) {
  return create(result, error, [&] {
    Vector effects;
    OptionReader reader(options);
    reader.read("factor", effects);
    reader.refuse_others();
    return std::make_unique<FitResult>(fit_in(fit).add(
        to_vector(design_row, unknowns, "design_row"), observation, variance, effects));
  });
}

masscal_status masscal_fit_drop(const masscal_result* fit, int64_t row, masscal_result** result,
                                masscal_error* error) {
  return create(result, error, [&] { return std::make_unique<FitResult>(fit_in(fit).drop(row)); });
}

masscal_status masscal_fit_with_variance(const masscal_result* fit, int64_t row, double variance,
                                         masscal_result** result, masscal_error* error) {
  return create(result, error, [&] {
    return std::make_unique<FitResult>(fit_in(fit).with_variance(row, variance));
  });
}
