#include "masscal/schemes.hpp"

#include "capi/job.hpp"
#include "capi/monitor.hpp"
#include "capi/options.hpp"
#include "capi/result.hpp"
#include "masscal/scheme_enumeration.hpp"
#include "plan/result.hpp"

using namespace masscal;
using namespace masscal::capi;

namespace {

schemes::Rows to_rows(const Matrix& matrix, const char* name) {
  schemes::Rows rows(matrix.rows());
  for (Index i = 0; i < matrix.rows(); ++i) {
    for (Index j = 0; j < matrix.cols(); ++j) {
      rows[i].push_back(to_whole(matrix(i, j), name));
    }
  }
  return rows;
}

Field to_field(const schemes::Rows& rows, int64_t weights) {
  std::vector<double> entries;
  for (const schemes::Row& row : rows) {
    entries.insert(entries.end(), row.begin(), row.end());
  }
  return Field(std::move(entries)).in_rows_of(weights);
}

schemes::Rows read_rows(OptionReader& reader, const char* name, int64_t weights) {
  Matrix matrix;
  if (reader.read(name, matrix) && matrix.rows() > 0 && matrix.cols() != weights) {
    reject("the option " + in_quotes(name) + " needs a column for each weight");
  }
  return to_rows(matrix, name);
}

std::vector<schemes::Balance> read_balances(OptionReader& reader) {
  std::vector<schemes::Balance> rows;
  Matrix balances;
  if (reader.read("balances", balances) && balances.cols() != 3) {
    reject(
        "the option 'balances' needs 3 columns: capacity_g, repeatability_mg and "
        "between_sequence_mg");
  }
  rows.reserve(balances.rows());
  for (Index i = 0; i < balances.rows(); ++i) {
    rows.push_back({balances(i, 0), balances(i, 1), balances(i, 2)});
  }
  return rows;
}

schemes::Problem read_problem(int64_t weights, const double* nominal_g, int64_t weighings,
                              OptionReader& reader) {
  schemes::Problem problem;
  problem.nominal_g = Field(to_vector(nominal_g, weights, "nominal_g")).numbers;
  problem.weighings = to_whole(static_cast<double>(weighings), "weighings");
  problem.variance.balances = read_balances(reader);
  const auto read = [&](const char* name, auto& member) {
    using Member = std::remove_reference_t<decltype(member)>;
    if constexpr (std::is_same_v<Member, schemes::Rows>) {
      member = read_rows(reader, name, weights);
    } else if constexpr (std::is_enum_v<Member>) {
      reader.choose(name, member);
    } else {
      reader.read(name, member);
    }
  };
  problem.declare(read);
  problem.variance.declare(read);
  return problem;
}

void list_scheme(FieldSearch& field, const schemes::Scheme& scheme, int64_t weights) {
  field("scheme", [&] { return to_field(scheme.rows, weights); });
  field("loss", scheme.loss);
  field("variances_mg2", scheme.variances);
  field("readings", scheme.readings);
}

// It also refuses any option that has not been read by now.
std::unique_ptr<schemes::Enumeration> read_enumeration(const schemes::Problem& problem,
                                                       OptionReader& reader) {
  double limit = 1e10;
  reader.read("max_schemes", limit);
  reader.refuse_others();
  return std::make_unique<schemes::Enumeration>(problem, limit);
}

void list_ranking(FieldSearch& field, const schemes::Ranking& ranking, int64_t weights) {
  field("valid", ranking.valid);
  field("schemes", [&] {
    schemes::Rows all;
    for (const schemes::Scheme& scheme : ranking.best) {
      all.insert(all.end(), scheme.rows.begin(), scheme.rows.end());
    }
    return to_field(all, weights);
  });
  field.each("losses", ranking.best, &schemes::Scheme::loss);
}

}  // namespace

masscal_status masscal_scheme_design(int64_t weights, const double* nominal_g, int64_t weighings,
                                     const masscal_options* options, masscal_monitor* monitor,
                                     masscal_result** result, masscal_error* error) {
  const Watch watch(monitor);
  return create(result, error, [&] {
    OptionReader reader(options);
    const schemes::Problem problem = read_problem(weights, nominal_g, weighings, reader);
    schemes::SearchOptions search;
    reader.read("time_limit_s", search.time_limit_s);
    reader.read("threads", search.threads);
    reader.refuse_others();
    search.progress = watch.progress();
    schemes::Design found = schemes::find_best_scheme(problem, search);
    if (found.proved_optimal) {
      watch.finish();
    }
    return result_with([design = std::move(found), weights](FieldSearch& field) {
      list_scheme(field, design.scheme, weights);
      field("proved_optimal", design.proved_optimal);
      field("lower_bound", design.lower_bound);
    });
  });
}

masscal_status masscal_scheme_score(int64_t weights, const double* nominal_g, int64_t weighings,
                                    const double* scheme, const masscal_options* options,
                                    masscal_result** result, masscal_error* error) {
  return create(result, error, [&] {
    OptionReader reader(options);
    const schemes::Problem problem = read_problem(weights, nominal_g, weighings, reader);
    reader.refuse_others();
    const schemes::Rows rows = to_rows(to_matrix(scheme, weighings, weights, "scheme"), "scheme");
    return result_with([scored = schemes::score_scheme(problem, rows),
                        weights](FieldSearch& field) { list_scheme(field, scored, weights); });
  });
}

masscal_status masscal_scheme_comparisons(int64_t weights, const double* nominal_g,
                                          const masscal_options* options, masscal_result** result,
                                          masscal_error* error) {
  return create(result, error, [&] {
    OptionReader reader(options);
    const schemes::Problem problem = read_problem(weights, nominal_g, 0, reader);
    reader.refuse_others();
    return result_with([rows = to_field(schemes::list_comparisons(problem), weights)](
                           FieldSearch& field) { field("comparisons", rows); });
  });
}

masscal_status masscal_scheme_rank(int64_t weights, const double* nominal_g, int64_t weighings,
                                   const masscal_options* options, masscal_monitor* monitor,
                                   masscal_result** result, masscal_error* error) {
  const Watch watch(monitor);
  return create(result, error, [&] {
    OptionReader reader(options);
    const schemes::Problem problem = read_problem(weights, nominal_g, weighings, reader);
    int best = 1;
    int threads = 0;
    reader.read("best", best);
    reader.read("threads", threads);
    const auto all = read_enumeration(problem, reader);
    schemes::Ranking found = all->rank(best, 0, all->parts(), threads, watch.progress());
    watch.finish();
    return result_with(
        [ranking = std::move(found), total = all->size(), weights](FieldSearch& field) {
          field("total", total);
          list_ranking(field, ranking, weights);
        });
  });
}

masscal_status masscal_scheme_stream(int64_t weights, const double* nominal_g, int64_t weighings,
                                     const masscal_options* options, masscal_visit visit,
                                     void* context, masscal_monitor* monitor,
                                     masscal_error* error) {
  const Watch watch(monitor);
  return guarded(error, [&] {
    if (visit == nullptr) {
      reject_null("visit");
    }
    OptionReader reader(options);
    const schemes::Problem problem = read_problem(weights, nominal_g, weighings, reader);
    double max_loss = std::numeric_limits<double>::infinity();
    reader.read("max_loss", max_loss);
    const auto all = read_enumeration(problem, reader);
    const Field comparisons = to_field(all->comparisons(), weights);
    const Progress progress = watch.progress();
    std::vector<double> scheme;
    for (std::uint64_t part = 0; part < all->parts(); ++part) {
      if (progress && !progress(part, all->parts())) {
        throw Error(ErrorKind::cancelled, "the computation was cancelled");
      }
      const schemes::SchemeBatch batch = all->filter(part, max_loss);
      const int* count = batch.counts.data();
      for (const double loss : batch.losses) {
        scheme.clear();
        for (int64_t row = 0; row < comparisons.rows; ++row, ++count) {
          for (int repeat = 0; repeat < *count; ++repeat) {
            const double* first = comparisons.numbers.data() + row * weights;
            scheme.insert(scheme.end(), first, first + weights);
          }
        }
        if (watch.asks_to_stop([&] { return visit(scheme.data(), loss, context); })) {
          return;
        }
      }
    }
    watch.finish();
  });
}

masscal_status masscal_plan(const masscal_job* job, const masscal_options* options,
                            masscal_monitor* monitor, masscal_result** result,
                            masscal_error* error) {
  const Watch watch(monitor);
  return create(result, error, [&] {
    const Job whole = finished(job);
    OptionReader reader(options);
    plan::Request request;
    request.declare([&](const char* name, auto& member) {
      if constexpr (std::is_same_v<decltype(member), schemes::Rows&>) {
        member = read_rows(reader, name, static_cast<int64_t>(whole.weights.size()));
      } else {
        reader.read(name, member);
      }
    });
    schemes::SearchOptions search;
    reader.read("time_limit_s", search.time_limit_s);
    reader.read("threads", search.threads);
    reader.refuse_others();
    search.progress = watch.progress();
    plan::Planner planner(whole, request);
    planner.run(search);
    auto found = std::make_unique<plan::PlanResult>(planner.result());
    std::vector<Warning>& warnings = found->plan.warnings;
    warnings.insert(warnings.begin(), job->warnings.begin(), job->warnings.end());
    if (found->plan.finished) {
      watch.finish();
    }
    return found;
  });
}
