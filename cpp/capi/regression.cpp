#include "capi/job.hpp"
#include "capi/options.hpp"
#include "results/analyses.hpp"

using namespace masscal;
using namespace masscal::capi;

namespace {

using CurveUse = CurveValues (*)(const Chebyshev&, const Vector&, const Vector&);

std::unique_ptr<masscal_result> use_curve(CurveUse use, const masscal_result* curve,
                                          const Vector& values, const double* u) {
  const Chebyshev& series = result_of<CurveResult>(curve, "curve", "masscal_curve").found.series;
  const Vector u_values =
      u == nullptr ? Vector(Vector::Zero(values.size())) : to_vector(u, values.size(), "u");
  return result_with(
      [found = use(series, values, u_values), covariance = series.covariance](FieldSearch& field) {
        field("values", found.values);
        field("u", found.u);
        field("own_u", found.own_u);
        field("sensitivities", found.sensitivities);
        field("series_covariance", covariance);
      });
}

}  // namespace

masscal_status masscal_aerostatic(const masscal_job* job, const masscal_options* options,
                                  masscal_result** result, masscal_error* error) {
  return create(result, error, [&] {
    Solver solver = Solver::qr;
    OptionReader reader(options);
    reader.choose("solver", solver, solvers());
    reader.refuse_others();
    return std::make_unique<AerostaticResult>(finished(job), solver);
  });
}

masscal_status masscal_curve(int64_t points, const double* x, const double* y, int64_t degree,
                             const masscal_options* options, masscal_result** result,
                             masscal_error* error) {
  return create(result, error, [&] {
    Points given;
    given.x = to_vector(x, points, "x");
    given.y = to_vector(y, points, "y");
    CurveOptions chosen;
    chosen.degree = degree;
    OptionReader reader(options);
    for (const auto& [name, column] : {std::pair("u_x", &given.u_x), std::pair("u_y", &given.u_y),
                                       std::pair("correlation", &given.correlation)}) {
      // To the core an empty vector is zeros, which this caller cannot have meant.
      if (reader.read(name, *column) && column->size() == 0 && points > 0) {
        reject("the option " + in_quotes(name) + " needs one number, or one for each point");
      }
      if (column->size() == 1) {
        const double common = (*column)[0];
        column->setConstant(points, common);
      }
    }
    reader.read("covariance", given.covariance);
    reader.read("factor", given.factor);
    reader.read("rescale", chosen.rescale);
    reader.choose("solver", chosen.solver, solvers());
    reader.refuse_others();
    return std::make_unique<CurveResult>(std::move(given), chosen);
  });
}

masscal_status masscal_curve_evaluate(const masscal_result* curve, int64_t count, const double* x,
                                      const double* u_x, masscal_result** result,
                                      masscal_error* error) {
  return create(result, error,
                [&] { return use_curve(evaluate, curve, to_vector(x, count, "x"), u_x); });
}

masscal_status masscal_curve_invert(const masscal_result* curve, int64_t count, const double* y,
                                    const double* u_y, masscal_result** result,
                                    masscal_error* error) {
  return create(result, error,
                [&] { return use_curve(invert, curve, to_vector(y, count, "y"), u_y); });
}
