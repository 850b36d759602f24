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

// Each row holds a correction, its u, a volume and its u. NaN stands for an empty cell.
std::vector<IndependentValues> independent_values(const Matrix& table, const Job& job) {
  if (table.rows() != static_cast<Index>(job.weights.size()) || table.cols() != 4) {
    reject("the option 'hydrostatic' needs a row of 4 numbers for each weight");
  }
  std::vector<IndependentValues> rows;
  for (Index row = 0; row < table.rows(); ++row) {
    const auto measured = [&](Index column) -> Measured {
      const double value = table(row, column);
      const double u = table(row, column + 1);
      if (std::isnan(value) && std::isnan(u)) {
        return {};
      }
      if (!std::isfinite(value) || !std::isfinite(u) || u < 0.0) {
        reject("a value and its u must both be NaN, or be finite with a u of 0 or more",
               {"hydrostatic", static_cast<std::size_t>(row)});
      }
      return {value, u};
    };
    rows.push_back({measured(0), measured(2)});
  }
  return rows;
}

}  // namespace

masscal_status masscal_aerostatic(const masscal_job* job, const masscal_options* options,
                                  masscal_result** result, masscal_error* error) {
  return create(result, error, [&] {
    Solver solver = Solver::qr;
    OptionReader reader(options);
    reader.choose("solver", solver, solvers());
    Matrix hydrostatic;
    const bool compared = reader.read("hydrostatic", hydrostatic);
    reader.refuse_others();
    auto made = analysed<AerostaticResult>(job, solver);
    if (compared) {
      made->assessment = assess(made->job, made->found, independent_values(hydrostatic, made->job));
    }
    return made;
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
