/* The C interface of masscal. docs/embedding.md lists every column, option and result field.
 *
 * Errors. A function that can fail returns a status and, unless `error` is NULL, leaves the reason
 * there. It then has changed nothing else, except that a handle it was to make is NULL. Nothing
 * here throws, aborts or prints.
 *
 * Ownership. Every array and string belongs to the caller, and is copied if it is needed after the
 * call. Every handle belongs to the caller, who ends it with its own _free function; that accepts
 * NULL. No handle refers to another, so they may be freed in any order.
 *
 * Arrays. Matrices are stored by rows: element (i, j) is at i * columns + j. Indices count from 0.
 * An array may be NULL if it has no elements. Text is UTF-8 and ends with a zero byte.
 *
 * Threads. The library has no global state, so any functions may run at once. A handle passed as
 * const may be shared between them, and a result is always const. A job or options must not be
 * changed while another thread uses them. Each thread needs its own masscal_error.
 *
 * Bits. Results equal those of the Python package to the bit. They depend neither on the locale nor
 * on the caller's rounding mode, flush-to-zero or floating-point traps, which every call sets aside
 * and restores.
 *
 * Compatibility. Functions, names and status codes are only ever added.
 */
#ifndef MASSCAL_MASSCAL_H
#define MASSCAL_MASSCAL_H

#include <stdint.h>

#if defined(_WIN32) && defined(MASSCAL_BUILDING)
#define MASSCAL_API __declspec(dllexport)
#elif defined(__GNUC__) && !defined(_WIN32)
#define MASSCAL_API __attribute__((visibility("default")))
#else
#define MASSCAL_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef int32_t masscal_status;

#define MASSCAL_OK 0
#define MASSCAL_INVALID_INPUT 1  /* also a NULL pointer, an impossible size or an unknown name */
#define MASSCAL_RANK_DEFICIENT 2 /* the data leave some unknowns undetermined */
#define MASSCAL_NO_CONVERGENCE 3
#define MASSCAL_CANCELLED 4
#define MASSCAL_OUT_OF_MEMORY 5
#define MASSCAL_INTERNAL_ERROR 6

typedef struct masscal_error masscal_error;
typedef struct masscal_options masscal_options;
typedef struct masscal_monitor masscal_monitor;
typedef struct masscal_job masscal_job;
typedef struct masscal_result masscal_result;

/* ---- The library ---- */

/* "major.minor.patch". The string is the library's, and lasts as long as that is loaded. */
MASSCAL_API const char* masscal_version(void);

/* A result that holds the versions, the vector kernel and the number of threads. */
MASSCAL_API masscal_status masscal_info(masscal_result** result, masscal_error* error);

/* ---- Errors: what went wrong in the last call that was given this handle ---- */

/* NULL if there is no memory. */
MASSCAL_API masscal_error* masscal_error_new(void);
MASSCAL_API void masscal_error_free(masscal_error* error);

/* The message, and the job's table that it is about. They are never NULL, are empty after success,
 * and last until the handle is used in another call or freed. */
MASSCAL_API const char* masscal_error_message(const masscal_error* error);
MASSCAL_API const char* masscal_error_table(const masscal_error* error);
/* The row of that table, or -1. */
MASSCAL_API int64_t masscal_error_row(const masscal_error* error);
/* After MASSCAL_RANK_DEFICIENT: how many unknowns are undetermined. Writes the positions of as many
 * as there is room for. */
MASSCAL_API int64_t masscal_error_undetermined(const masscal_error* error, int64_t capacity,
                                               int64_t* positions);

/* ---- Options: a function's optional arguments, by name ----
 *
 * NULL stands for the defaults. A function refuses an option that it does not know. A switch is the
 * number 0 or 1. Setting a name again replaces its value. */

MASSCAL_API masscal_status masscal_options_new(masscal_options** options, masscal_error* error);
MASSCAL_API void masscal_options_free(masscal_options* options);
MASSCAL_API masscal_status masscal_options_set_number(masscal_options* options, const char* name,
                                                      double value, masscal_error* error);
MASSCAL_API masscal_status masscal_options_set_text(masscal_options* options, const char* name,
                                                    const char* text, masscal_error* error);
/* A vector has one row or one column. */
MASSCAL_API masscal_status masscal_options_set_array(masscal_options* options, const char* name,
                                                     int64_t rows, int64_t columns,
                                                     const double* values, masscal_error* error);

/* ---- Results: named fields of numbers or of text ----
 *
 * Every result has the text field "fields", which lists its others. Counts, positions and truth
 * values are doubles too. NaN stands for a figure that does not exist. */

MASSCAL_API void masscal_result_free(masscal_result* result);
/* A vector, or a list of texts, has one column. */
MASSCAL_API masscal_status masscal_result_shape(const masscal_result* result, const char* field,
                                                int64_t* rows, int64_t* columns,
                                                masscal_error* error);
/* `count` must be rows * columns, so that a caller who has mistaken the shape is told. */
MASSCAL_API masscal_status masscal_result_numbers(const masscal_result* result, const char* field,
                                                  int64_t count, double* values,
                                                  masscal_error* error);
/* Copies one text and its zero byte; too small a buffer is an error. `length`, unless NULL, gets
 * the bytes before the zero. A `capacity` of 0 asks for the length alone. */
MASSCAL_API masscal_status masscal_result_text(const masscal_result* result, const char* field,
                                               int64_t row, int64_t capacity, char* text,
                                               int64_t* length, masscal_error* error);

/* Every field as one JSON object, in ASCII, handed over as masscal_result_text does. A matrix is a
 * list of its rows. NaN becomes null, and infinity becomes the text "inf". */
MASSCAL_API masscal_status masscal_result_json(const masscal_result* result, int64_t capacity,
                                               char* text, int64_t* length, masscal_error* error);

/* ---- Monitors: the progress and cancellation of one long call at a time ---- */

/* Returns 0 to go on. It runs only on the thread that made the long call, in that thread's own
 * floating-point modes. It may call masscal, and must return normally. */
typedef int32_t (*masscal_progress)(uint64_t done, uint64_t total, void* context);

/* `progress` may be NULL, for a caller who polls from another thread. */
MASSCAL_API masscal_status masscal_monitor_new(masscal_progress progress, void* context,
                                               masscal_monitor** monitor, masscal_error* error);
MASSCAL_API void masscal_monitor_free(masscal_monitor* monitor);
/* Any thread may call these two at any time. A cancelled monitor stays cancelled. */
MASSCAL_API void masscal_monitor_cancel(masscal_monitor* monitor);
/* The part of the work that is done, from 0 to 1. */
MASSCAL_API double masscal_monitor_fraction(const masscal_monitor* monitor);

/* ---- Least squares ---- */

/* The Gauss-Markov estimate, straight into the caller's arrays. `design` is rows x unknowns,
 * `covariance` rows x rows and `estimate_covariance` unknowns x unknowns. The last three outputs
 * may be NULL. */
MASSCAL_API masscal_status masscal_least_squares(int64_t rows, int64_t unknowns,
                                                 const double* design, const double* observations,
                                                 const double* covariance, double* estimate,
                                                 double* estimate_covariance, double* chi2,
                                                 int64_t* dof, masscal_error* error);

/* Many problems of one shape, across threads and vector lanes, each with the bits of its own call.
 * Every array holds `count` problems one after another, unless an option says that they share one.
 * `monitor` may be NULL. After an error, the three outputs may be partly written. */
MASSCAL_API masscal_status masscal_least_squares_batch(
    int64_t count, int64_t rows, int64_t unknowns, const double* designs,
    const double* observations, const double* covariances, const masscal_options* options,
    masscal_monitor* monitor, double* estimates, double* estimate_covariances, double* chi2_values,
    masscal_error* error);

/* One problem as a result that can be updated. The options give the covariance, which is required,
 * and any restraints. */
MASSCAL_API masscal_status masscal_fit(int64_t rows, int64_t unknowns, const double* design,
                                       const double* observations, const masscal_options* options,
                                       masscal_result** result, masscal_error* error);

/* A new fit with one observation more, one less, or one of another variance, by Woodbury's
 * identity. `fit` stays as it is. */
MASSCAL_API masscal_status masscal_fit_add(const masscal_result* fit, int64_t unknowns,
                                           const double* design_row, double observation,
                                           double variance, const masscal_options* options,
                                           masscal_result** result, masscal_error* error);
MASSCAL_API masscal_status masscal_fit_drop(const masscal_result* fit, int64_t row,
                                            masscal_result** result, masscal_error* error);
MASSCAL_API masscal_status masscal_fit_with_variance(const masscal_result* fit, int64_t row,
                                                     double variance, masscal_result** result,
                                                     masscal_error* error);

/* ---- Air density ---- */

/* By CIPM-2007. `moisture` is the relative humidity in %, unless an option makes it the dew point.
 * `extrapolated`, unless NULL, gets 1 outside 15 to 27 degrees C or 600 to 1100 hPa, else 0. */
MASSCAL_API masscal_status masscal_air_density(double temperature_c, double pressure_pa,
                                               double moisture, const masscal_options* options,
                                               double* density_kg_m3, int32_t* extrapolated,
                                               masscal_error* error);

/* ---- Jobs and their calibration ----
 *
 * A job is read from JSON, or filled cell by cell, or both. Tables and columns have the names of
 * the Python package, which end in their unit: ("weights", 0, "nominal_mg"). Writing to the row
 * after a table's last adds a row. A load is text such as "500g + 200g", and a date is
 * "2026-12-31". The table "settings" has only row 0, with columns such as "air.formula". */

MASSCAL_API masscal_status masscal_job_new(masscal_job** job, masscal_error* error);
/* A new job from text in the format masscal-job/1, of 256 MiB at most. */
MASSCAL_API masscal_status masscal_job_from_json(const char* json, masscal_job** job,
                                                 masscal_error* error);
MASSCAL_API void masscal_job_free(masscal_job* job);
MASSCAL_API masscal_status masscal_job_set_number(masscal_job* job, const char* table, int64_t row,
                                                  const char* column, double value,
                                                  masscal_error* error);
MASSCAL_API masscal_status masscal_job_set_text(masscal_job* job, const char* table, int64_t row,
                                                const char* column, const char* text,
                                                masscal_error* error);

/* The weights' corrections and their whole covariance. Show the result's "warnings" to the user. */
MASSCAL_API masscal_status masscal_calibrate(const masscal_job* job, const masscal_options* options,
                                             masscal_result** result, masscal_error* error);

/* The same for `count` jobs, spread over threads. The jobs are not changed. `results` has room for
 * `count` handles, and gets all of them or none. If a job fails, the error's table is "jobs" and
 * its row is that job's position. `monitor` may be NULL; it counts jobs. */
MASSCAL_API masscal_status masscal_calibrate_many(int64_t count, masscal_job* const* jobs,
                                                  const masscal_options* options,
                                                  masscal_monitor* monitor,
                                                  masscal_result** results, masscal_error* error);

/* The uncertainty budget of the sum of coefficients[i] * the correction of weight i. */
MASSCAL_API masscal_status masscal_budget(const masscal_result* calibration, int64_t weights,
                                          const double* coefficients,
                                          const masscal_options* options, masscal_result** result,
                                          masscal_error* error);

/* ---- Distance regression ---- */

/* Masses and volumes from comparisons at several air densities. A weight with neither volume nor
 * density gets its volume fitted. */
MASSCAL_API masscal_status masscal_aerostatic(const masscal_job* job,
                                              const masscal_options* options,
                                              masscal_result** result, masscal_error* error);

/* A polynomial through points. The options give the uncertainties of x and y. */
MASSCAL_API masscal_status masscal_curve(int64_t points, const double* x, const double* y,
                                         int64_t degree, const masscal_options* options,
                                         masscal_result** result, masscal_error* error);

/* y from x, and x from y. The standard uncertainties may be NULL for exact values. */
MASSCAL_API masscal_status masscal_curve_evaluate(const masscal_result* curve, int64_t count,
                                                  const double* x, const double* u_x,
                                                  masscal_result** result, masscal_error* error);
MASSCAL_API masscal_status masscal_curve_invert(const masscal_result* curve, int64_t count,
                                                const double* y, const double* u_y,
                                                masscal_result** result, masscal_error* error);

/* A continuous scale. `design` is points × unknowns. `y` and `x` are points × replicates, and hold
 * the readings of the standard and of the device. The options give the rest of the model, and what
 * is known of the type A errors. An experiment that cannot be evaluated is refused. */
MASSCAL_API masscal_status masscal_scale(int64_t points, int64_t unknowns, const double* design,
                                         int64_t replicates, const double* y, const double* x,
                                         const masscal_options* options, masscal_result** result,
                                         masscal_error* error);

/* Says before any measurement whether that experiment can be evaluated, and what it lacks. */
MASSCAL_API masscal_status masscal_scale_plan(int64_t points, int64_t unknowns,
                                              const double* design, int64_t replicates,
                                              const masscal_options* options,
                                              masscal_result** result, masscal_error* error);

/* ---- Monte Carlo ---- */

/* Propagates the distributions of the inputs of a calibration, an aerostatic weighing or a curve.
 * The bits depend on `source`, `trials` and `seed` alone. `monitor` may be NULL; it counts trials,
 * and a run that it stops returns MASSCAL_CANCELLED. The run's threads end before the call does. */
MASSCAL_API masscal_status masscal_monte_carlo(const masscal_result* source, int64_t trials,
                                               uint64_t seed, const masscal_options* options,
                                               masscal_monitor* monitor, masscal_result** result,
                                               masscal_error* error);

/* The same for `count` sources, in the manner of masscal_calibrate_many. Each result has the bits
 * that masscal_monte_carlo gives. The error's table is "sources". */
MASSCAL_API masscal_status masscal_monte_carlo_many(int64_t count, masscal_result* const* sources,
                                                    int64_t trials, uint64_t seed,
                                                    const masscal_options* options,
                                                    masscal_monitor* monitor,
                                                    masscal_result** results, masscal_error* error);

/* ---- Weighing schemes ----
 *
 * A scheme has a row of -1, 0 and 1 for each weighing and a column for each weight. The first
 * weight is the reference, unless the options name others. */

/* The scheme of least loss. `monitor` may be NULL. A search that it or the time limit stops returns
 * its best scheme so far with "proved_optimal" 0; if it has none, MASSCAL_NO_CONVERGENCE. */
MASSCAL_API masscal_status masscal_scheme_design(int64_t weights, const double* nominal_g,
                                                 int64_t weighings, const masscal_options* options,
                                                 masscal_monitor* monitor, masscal_result** result,
                                                 masscal_error* error);

/* Tries every scheme, and gives the best few with all that tie with them. `monitor` may be NULL. */
MASSCAL_API masscal_status masscal_scheme_rank(int64_t weights, const double* nominal_g,
                                               int64_t weighings, const masscal_options* options,
                                               masscal_monitor* monitor, masscal_result** result,
                                               masscal_error* error);

/* Is shown one scheme of weighings x weights numbers, which last until it returns. It returns 0 to
 * go on. It runs as a masscal_progress function does. */
typedef int32_t (*masscal_visit)(const double* scheme, double loss, void* context);

/* Shows `visit` every valid scheme, in a fixed order and in constant memory. It is no error if
 * `visit` stops it. The last digits of a loss may differ from those of masscal_scheme_score. */
MASSCAL_API masscal_status masscal_scheme_stream(int64_t weights, const double* nominal_g,
                                                 int64_t weighings, const masscal_options* options,
                                                 masscal_visit visit, void* context,
                                                 masscal_monitor* monitor, masscal_error* error);

/* The loss and the variances of a given scheme. */
MASSCAL_API masscal_status masscal_scheme_score(int64_t weights, const double* nominal_g,
                                                int64_t weighings, const double* scheme,
                                                const masscal_options* options,
                                                masscal_result** result, masscal_error* error);

/* Every balanced comparison that the options allow. */
MASSCAL_API masscal_status masscal_scheme_comparisons(int64_t weights, const double* nominal_g,
                                                      const masscal_options* options,
                                                      masscal_result** result,
                                                      masscal_error* error);

/* The least work that brings every weight of a job within its target uncertainty. The job needs
 * weights and balances, and may be partly measured. `monitor` may be NULL. A search that it or the
 * time limit stops returns its best plan so far with "finished" 0. If no plan can meet a target,
 * the status is MASSCAL_INVALID_INPUT and the message gives the cause. */
MASSCAL_API masscal_status masscal_plan(const masscal_job* job, const masscal_options* options,
                                        masscal_monitor* monitor, masscal_result** result,
                                        masscal_error* error);

#ifdef __cplusplus
}
#endif

#endif /* MASSCAL_MASSCAL_H */
