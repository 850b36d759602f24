// The same work through the C interface and in the C++ core. Each function returns one figure of
// its result, so that the two ways can be compared.
#include "capi/job.hpp"
#include "masscal/least_squares.hpp"
#include "masscal/schemes.hpp"
#include "results/analyses.hpp"

namespace {

using namespace masscal;

constexpr int64_t rows = 11;
constexpr int64_t unknowns = 6;
const std::vector<double> decade{1000, 500, 200, 200, 100, 100};

double last_of(masscal_result* result, const char* field) {
  int64_t count = 0;
  int64_t columns = 0;
  masscal_result_shape(result, field, &count, &columns, nullptr);
  std::vector<double> values(count);
  masscal_result_numbers(result, field, count, values.data(), nullptr);
  masscal_result_free(result);
  return values.at(count - 1);
}

double calibration(bool through_c, const masscal_job* job) {
  if (!through_c) {
    const CalibrationResult core(job->job, Method::gauss_markov);
    return assess(core.job, core.found).masses.back().expanded_u_mg;
  }
  masscal_result* result = nullptr;
  masscal_calibrate(job, nullptr, &result, nullptr);
  return last_of(result, "expanded_u_mg");
}

double trials(bool through_c, const masscal_job* job) {
  MonteCarloOptions chosen;
  chosen.trials = 10'000;
  chosen.threads = 1;
  if (!through_c) {
    Trials subject = CalibrationResult(job->job, Method::gauss_markov).trials();
    chosen.coverage = subject.coverage;
    return monte_carlo_result(std::move(subject), chosen)->read("u").numbers.back();
  }
  masscal_options* options = nullptr;
  masscal_result* source = nullptr;
  masscal_result* result = nullptr;
  masscal_options_new(&options, nullptr);
  masscal_options_set_number(options, "threads", chosen.threads, nullptr);
  masscal_calibrate(job, nullptr, &source, nullptr);
  masscal_monte_carlo(source, static_cast<int64_t>(chosen.trials), 0, options, nullptr, &result,
                      nullptr);
  masscal_options_free(options);
  masscal_result_free(source);
  return last_of(result, "u");
}

double small_fit(bool through_c, const masscal_job* /*job*/) {
  using ByRows = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  static const ByRows design = ByRows::Random(rows, unknowns);
  static const Vector observations = Vector::Random(rows);
  static const Matrix covariance = Matrix::Identity(rows, rows) + Matrix::Ones(rows, rows);
  static const Matrix by_columns = design;
  if (!through_c) {
    LinearProblem problem;
    problem.design = by_columns;
    problem.observations = observations;
    problem.covariance = Covariance::from_dense(covariance);
    return least_squares(problem).estimate(0);
  }
  static Vector estimate(unknowns);
  static Matrix estimate_covariance(unknowns, unknowns);
  masscal_least_squares(rows, unknowns, design.data(), observations.data(), covariance.data(),
                        estimate.data(), estimate_covariance.data(), nullptr, nullptr, nullptr);
  return estimate(0);
}

double design(bool through_c, const masscal_job* /*job*/) {
  if (!through_c) {
    schemes::Problem problem;
    problem.nominal_g = decade;
    problem.weighings = 10;
    return schemes::find_best_scheme(problem, {}).scheme.loss;
  }
  masscal_result* result = nullptr;
  masscal_scheme_design(6, decade.data(), 10, nullptr, nullptr, &result, nullptr);
  return last_of(result, "loss");
}

}  // namespace

extern "C" double repeat(int task, int through_c, int repeats, const char* job_json) {
  static masscal_job* job = nullptr;
  if (job == nullptr) {
    masscal_job_from_json(job_json, &job, nullptr);
  }
  const std::array tasks{calibration, trials, small_fit, design};
  double figure = 0.0;
  for (int done = 0; done < repeats; ++done) {
    figure = tasks.at(task)(through_c != 0, job);
  }
  return figure;
}
