/* The MEX function behind masscal.m. Build it against the folders of libmasscal:
 *
 *     mex masscal_mex.c -Iinclude -Llib -lmasscal                  in MATLAB
 *     mkoctfile --mex masscal_mex.c -Iinclude -Llib -lmasscal      for Octave
 *
 * It only converts values. The library knows every name, and checks every value. */
#include <masscal/masscal.h>
#include <stdio.h>
#include <string.h>

#include "mex.h"

/* Octave keeps its text as UTF-8. */
#ifdef HAVE_OCTAVE
#define to_utf8 mxArrayToString
#else
#define to_utf8 mxArrayToUTF8String
#endif

/* An error leaves a MEX function at once, so the handles of a call are kept here to be freed. */
static struct {
  masscal_error* error;
  masscal_job* job;
  masscal_options* options;
  masscal_result *source, *result;
} held;

static void release(void) {
  masscal_error_free(held.error);
  masscal_job_free(held.job);
  masscal_options_free(held.options);
  masscal_result_free(held.source);
  masscal_result_free(held.result);
  memset(&held, 0, sizeof held);
}

/* The caller's interpreter frees this memory when the call ends. */
static char* joined(const char* first, const char* between, const char* second) {
  const size_t size = strlen(first) + strlen(between) + strlen(second) + 1;
  char* text = mxMalloc(size);
  snprintf(text, size, "%s%s%s", first, between, second);
  return text;
}

static void fail(const char* kind, const char* subject, const char* words) {
  const char* message = joined(subject, "", words);
  release();
  mexErrMsgIdAndTxt(kind, "%s", message);
}

static void require(int holds, const char* subject, const char* words) {
  if (!holds) {
    fail("masscal:invalidInput", subject, words);
  }
}

static void check(masscal_status status) {
  const char* kind = status == MASSCAL_INVALID_INPUT    ? "masscal:invalidInput"
                     : status == MASSCAL_RANK_DEFICIENT ? "masscal:rankDeficient"
                     : status == MASSCAL_NO_CONVERGENCE ? "masscal:noConvergence"
                                                        : "masscal:failed";
  if (status != MASSCAL_OK) {
    fail(kind, masscal_error_message(held.error), "");
  }
}

static int is_empty(const mxArray* value) { return value == NULL || mxIsEmpty(value); }

static const char* text_of(const mxArray* value, const char* name) {
  require(value != NULL && mxIsChar(value) && mxGetM(value) <= 1, name,
          " must be one row of characters, in single quotes");
  return to_utf8(value);
}

/* A single would be widened in silence, and would bring its rounding error into the result. */
static double number_of(const mxArray* value, const char* name) {
  require((mxIsNumeric(value) || mxIsLogical(value)) && !mxIsSingle(value) && !mxIsComplex(value) &&
              mxGetNumberOfElements(value) == 1,
          name, " must be one real number, and not of type single");
  return mxGetScalar(value);
}

static int64_t whole_of(const mxArray* value, const char* name) {
  const double number = number_of(value, name);
  require(number >= 0 && number < 9007199254740992.0 && number == (double)(int64_t)number, name,
          " must be a whole number from 0 to below 2^53");
  return (int64_t)number;
}

/* The numbers of a matrix, by rows. */
static const double* numbers_of(const mxArray* value, const char* name) {
  const size_t rows = mxGetM(value), columns = mxGetN(value);
  double* by_rows = mxMalloc(sizeof(double) * (rows * columns + 1));
  require(mxIsDouble(value) && !mxIsComplex(value) && !mxIsSparse(value) &&
              mxGetNumberOfDimensions(value) == 2,
          name, " must be a full matrix of real doubles");
  for (size_t at = 0; at < rows * columns; ++at) {
    by_rows[at] = mxGetPr(value)[at % columns * rows + at / columns];
  }
  return by_rows;
}

static const char* load_of(const mxArray* names, const char* column) {
  const char* load = "";
  for (size_t at = 0; at < mxGetNumberOfElements(names); ++at) {
    load = joined(load, at == 0 ? "" : " + ", text_of(mxGetCell(names, at), column));
  }
  return load;
}

/* Sets one row from element `at` of a struct array. A section of the settings has a prefix. */
static void set_row(const char* table, int64_t row, const mxArray* rows, size_t at,
                    const char* prefix) {
  for (int field = 0; field < mxGetNumberOfFields(rows); ++field) {
    const char* column = joined(prefix, "", mxGetFieldNameByNumber(rows, field));
    const mxArray* value = mxGetFieldByNumber(rows, at, field);
    if (is_empty(value)) {
      continue;
    }
    if (mxIsStruct(value) && mxGetNumberOfElements(value) == 1 && *prefix == '\0') {
      set_row(table, row, value, 0, joined(column, ".", ""));
    } else if (mxIsChar(value) || mxIsCell(value)) {
      const char* text = mxIsCell(value) ? load_of(value, column) : text_of(value, column);
      check(masscal_job_set_text(held.job, table, row, column, text, held.error));
    } else {
      const double number = number_of(value, column);
      check(masscal_job_set_number(held.job, table, row, column, number, held.error));
    }
  }
}

static void read_job(const mxArray* job) {
  if (!mxIsStruct(job)) {
    check(masscal_job_from_json(text_of(job, "a job that is no struct"), &held.job, held.error));
    return;
  }
  require(mxGetNumberOfElements(job) == 1, "a job", " must be one struct");
  check(masscal_job_new(&held.job, held.error));
  for (int field = 0; field < mxGetNumberOfFields(job); ++field) {
    const char* table = mxGetFieldNameByNumber(job, field);
    const mxArray* rows = mxGetFieldByNumber(job, 0, field);
    for (size_t row = 0; rows != NULL && row < mxGetNumberOfElements(rows); ++row) {
      const mxArray* cell = mxIsCell(rows) ? mxGetCell(rows, row) : NULL;
      const int is_row = cell != NULL && mxIsStruct(cell) && mxGetNumberOfElements(cell) == 1;
      require(is_row || mxIsStruct(rows), table, " must hold one struct for each row");
      set_row(table, (int64_t)row, is_row ? cell : rows, is_row ? 0 : row, "");
    }
  }
}

/* The options in argument `at`, if the call has so many. */
static const masscal_options* options_at(int at, int count, const mxArray* arguments[]) {
  masscal_options_free(held.options);
  check(masscal_options_new(&held.options, held.error));
  if (at >= count || is_empty(arguments[at])) {
    return held.options;
  }
  require(mxIsStruct(arguments[at]) && mxGetNumberOfElements(arguments[at]) == 1, "the options",
          " must be one struct");
  for (int field = 0; field < mxGetNumberOfFields(arguments[at]); ++field) {
    const char* name = mxGetFieldNameByNumber(arguments[at], field);
    const mxArray* value = mxGetFieldByNumber(arguments[at], 0, field);
    if (is_empty(value)) {
      continue;
    }
    if (mxIsChar(value)) {
      check(masscal_options_set_text(held.options, name, text_of(value, name), held.error));
    } else if (mxGetNumberOfElements(value) == 1) {
      check(masscal_options_set_number(held.options, name, number_of(value, name), held.error));
    } else {
      check(masscal_options_set_array(held.options, name, (int64_t)mxGetM(value),
                                      (int64_t)mxGetN(value), numbers_of(value, name), held.error));
    }
  }
  return held.options;
}

static char* result_text(const char* field, int64_t row) {
  int64_t length = 0;
  check(masscal_result_text(held.result, field, row, 0, NULL, &length, held.error));
  char* text = mxMalloc((size_t)length + 1);
  check(masscal_result_text(held.result, field, row, length + 1, text, NULL, held.error));
  return text;
}

static mxArray* result_field(const char* field) {
  int64_t rows = 0, columns = 0;
  check(masscal_result_shape(held.result, field, &rows, &columns, held.error));
  double* by_rows = mxMalloc(sizeof(double) * (size_t)(rows * columns + 1));
  /* A field that exists and has no numbers holds text. */
  const int is_text = masscal_result_numbers(held.result, field, rows * columns, by_rows, NULL);
  mxArray* value = is_text ? mxCreateCellMatrix((mwSize)rows, 1)
                           : mxCreateDoubleMatrix((mwSize)rows, (mwSize)columns, mxREAL);
  for (int64_t at = 0; at < rows * columns; ++at) {
    if (is_text) {
      mxSetCell(value, (mwIndex)at, mxCreateString(result_text(field, at)));
    } else {
      mxGetPr(value)[at % columns * rows + at / columns] = by_rows[at];
    }
  }
  mxFree(by_rows);
  return value;
}

static mxArray* result_struct(void) {
  int64_t count = 0, columns = 0;
  check(masscal_result_shape(held.result, "fields", &count, &columns, held.error));
  mxArray* all = mxCreateStructMatrix(1, 1, 0, NULL);
  for (int64_t at = 0; at < count; ++at) {
    char* name = result_text("fields", at);
    mxArray* value = result_field(name);
    for (char* dot = strchr(name, '.'); dot != NULL; dot = strchr(dot, '.')) {
      *dot = '_';
    }
    require(mxGetFieldNumber(all, name) < 0, name, " would be the name of two fields");
    mxSetFieldByNumber(all, 0, mxAddField(all, name), value);
  }
  return all;
}

void mexFunction(int wanted, mxArray* outputs[], int count, const mxArray* arguments[]) {
  (void)wanted;
  mexAtExit(release);
  release();
  held.error = masscal_error_new();
  const char* command = text_of(count > 0 ? arguments[0] : NULL, "the command");
  const int takes_job = count == 2 || count == 3;
  if (strcmp(command, "calibrate") == 0 && takes_job) {
    read_job(arguments[1]);
    check(masscal_calibrate(held.job, options_at(2, count, arguments), &held.result, held.error));
  } else if (strcmp(command, "aerostatic") == 0 && takes_job) {
    read_job(arguments[1]);
    check(masscal_aerostatic(held.job, options_at(2, count, arguments), &held.result, held.error));
  } else if (strcmp(command, "plan") == 0 && takes_job) {
    read_job(arguments[1]);
    check(masscal_plan(held.job, options_at(2, count, arguments), NULL, &held.result, held.error));
  } else if (strcmp(command, "monte_carlo") == 0 && count >= 4 && count <= 6) {
    const int64_t trials = whole_of(arguments[2], "the count of trials");
    const uint64_t seed = (uint64_t)whole_of(arguments[3], "the seed");
    read_job(arguments[1]);
    check(masscal_calibrate(held.job, options_at(5, count, arguments), &held.source, held.error));
    check(masscal_monte_carlo(held.source, trials, seed, options_at(4, count, arguments), NULL,
                              &held.result, held.error));
  } else if (strcmp(command, "scheme_design") == 0 && (count == 3 || count == 4)) {
    check(masscal_scheme_design((int64_t)mxGetNumberOfElements(arguments[1]),
                                numbers_of(arguments[1], "nominal_g"),
                                whole_of(arguments[2], "weighings"),
                                options_at(3, count, arguments), NULL, &held.result, held.error));
  } else {
    require(strcmp(command, "info") == 0 && count == 1, command,
            " is no command with so many arguments; see: help masscal");
    check(masscal_info(&held.result, held.error));
  }
  outputs[0] = result_struct();
  release();
}
