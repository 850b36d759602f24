#include "capi/job.hpp"
#include "capi/many.hpp"
#include "capi/options.hpp"
#include "results/analyses.hpp"

using namespace masscal;
using namespace masscal::capi;

masscal_status masscal_air_density(double temperature_c, double pressure_pa, double moisture,
                                   const masscal_options* options, double* density_kg_m3,
                                   int32_t* extrapolated, masscal_error* error) {
  return guarded(error, [&] {
    const AirSettings defaults;
    AirState<double> air{temperature_c, pressure_pa, moisture, false, defaults.co2_ppm};
    AirFormula formula = defaults.formula;
    OptionReader reader(options);
    reader.choose("moisture", air.moisture_is_dew_point, {"humidity", "dew-point"});
    reader.read("co2_ppm", air.co2_ppm);
    reader.choose("formula", formula);
    reader.refuse_others();
    const double density = air_density(air, formula);
    const bool outside = !outside_formula_range(air).empty();
    required(density_kg_m3, "density_kg_m3") = density;
    if (extrapolated != nullptr) {
      *extrapolated = outside ? 1 : 0;
    }
  });
}

masscal_status masscal_calibrate(const masscal_job* job, const masscal_options* options,
                                 masscal_result** result, masscal_error* error) {
  return create(result, error, [&] {
    Method method = Method::gauss_markov;
    OptionReader reader(options);
    reader.choose("method", method);
    reader.refuse_others();
    return analysed<CalibrationResult>(job, method);
  });
}

masscal_status masscal_calibrate_many(int64_t count, masscal_job* const* jobs,
                                      const masscal_options* options, masscal_monitor* monitor,
                                      masscal_result** results, masscal_error* error) {
  const Watch watch(monitor);
  return guarded(error, [&] {
    clear_results(count, results);
    Method method = Method::gauss_markov;
    int threads = 0;
    OptionReader reader(options);
    reader.choose("method", method);
    reader.read("threads", threads);
    reader.refuse_others();
    make_many(count, "jobs", threads, watch, results, [&](std::size_t at, int, const Progress&) {
      return analysed<CalibrationResult>((&required(jobs, "jobs"))[at], method);
    });
  });
}

masscal_status masscal_budget(const masscal_result* calibration, int64_t weights,
                              const double* coefficients, const masscal_options* options,
                              masscal_result** result, masscal_error* error) {
  return create(result, error, [&] {
    const auto& source =
        result_of<CalibrationResult>(calibration, "calibration", "masscal_calibrate");
    bool conventional = false;
    OptionReader reader(options);
    reader.read("conventional", conventional);
    reader.refuse_others();
    return source.budget(to_vector(coefficients, weights, "coefficients"), conventional);
  });
}
