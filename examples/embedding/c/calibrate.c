/* Calibrates the kilogram of examples/kilogram (Ramirez, Becerra and Peña, CENAM). */
#include <masscal/masscal.h>
#include <stdio.h>
#include <stdlib.h>

enum { WEIGHTS = 6, COMPARISONS = 10 };

static const struct {
  const char* name;
  double nominal_mg, volume_cm3, u_volume_cm3;
} weights[WEIGHTS] = {
    {"1kg", 1000000, 124.894, 0.025}, {"500g", 500000, 62.421, 0.025},
    {"200g", 200000, 24.983, 0.025},  {"200g*", 200000, 24.983, 0.025},
    {"100g", 100000, 12.48, 0.00125}, {"100g*", 100000, 12.406, 0.025},
};

static const struct {
  const char *plus, *minus;
  double difference_mg, u_difference_mg, air_density_kg_m3;
} comparisons[COMPARISONS] = {
    {"500g + 200g + 200g* + 100g", "1kg", -0.1417, 0.02041, 0.96174},
    {"500g + 200g + 200g* + 100g*", "1kg", -0.1767, 0.02041, 0.96148},
    {"200g + 200g* + 100g", "500g", 0.0167, 0.01291, 0.96157},
    {"200g + 200g* + 100g*", "500g", 0.0433, 0.01472, 0.96113},
    {"200g* + 100g*", "200g + 100g", -0.0833, 0.0119, 0.96073},
    {"200g* + 100g", "200g + 100g*", 0.0383, 0.0108, 0.96071},
    {"200g*", "200g", 0, 0.00289, 0.96032},
    {"100g + 100g*", "200g", -0.1117, 0.01915, 0.96012},
    {"100g + 100g*", "200g*", -0.0967, 0.0178, 0.9602},
    {"100g*", "100g", 0, 0.00289, 0.95994},
};

static masscal_error* error;
static masscal_job* job;

static void check(masscal_status status) {
  if (status != MASSCAL_OK) {
    fprintf(stderr, "Error: %s\n", masscal_error_message(error));
    exit(EXIT_FAILURE);
  }
}

static void set_number(const char* table, int row, const char* column, double value) {
  check(masscal_job_set_number(job, table, row, column, value, error));
}

static void set_text(const char* table, int row, const char* column, const char* text) {
  check(masscal_job_set_text(job, table, row, column, text, error));
}

static void fill_job(void) {
  for (int i = 0; i < WEIGHTS; ++i) {
    set_text("weights", i, "name", weights[i].name);
    set_number("weights", i, "nominal_mg", weights[i].nominal_mg);
    set_number("weights", i, "volume_cm3", weights[i].volume_cm3);
    set_number("weights", i, "u_volume_cm3", weights[i].u_volume_cm3);
  }
  set_text("weights", 0, "role", "reference");
  set_number("weights", 0, "correction_mg", 0.005);
  set_number("weights", 0, "u_correction_mg", 0.015);
  for (int i = 0; i < COMPARISONS; ++i) {
    set_text("comparisons", i, "plus", comparisons[i].plus);
    set_text("comparisons", i, "minus", comparisons[i].minus);
    set_number("comparisons", i, "difference_mg", comparisons[i].difference_mg);
    set_number("comparisons", i, "u_difference_mg", comparisons[i].u_difference_mg);
    set_number("comparisons", i, "air_density_kg_m3", comparisons[i].air_density_kg_m3);
    set_number("comparisons", i, "u_air_density_kg_m3", 0.0001);
  }
}

static int64_t rows_of(const masscal_result* result, const char* field) {
  int64_t rows, columns;
  check(masscal_result_shape(result, field, &rows, &columns, error));
  return rows;
}

static void print_text(const masscal_result* result, const char* field, int64_t row) {
  char text[2000];
  check(masscal_result_text(result, field, row, sizeof text, text, NULL, error));
  printf("%s\n", text);
}

static void print_failed_tests(const masscal_result* result) {
  const int64_t tests = rows_of(result, "tests.passed");
  double* passed = malloc((size_t)tests * sizeof *passed);
  check(masscal_result_numbers(result, "tests.passed", tests, passed, error));
  for (int64_t i = 0; i < tests; ++i) {
    if (!passed[i]) {
      print_text(result, "tests.message", i);
    }
  }
  free(passed);
}

int main(void) {
  masscal_result* result;
  double corrections_mg[WEIGHTS], expanded_u_mg[WEIGHTS], k[WEIGHTS], passed;

  error = masscal_error_new();
  check(masscal_job_new(&job, error));
  fill_job();
  check(masscal_calibrate(job, NULL, &result, error));

  check(masscal_result_numbers(result, "corrections_mg", WEIGHTS, corrections_mg, error));
  check(masscal_result_numbers(result, "expanded_u_mg", WEIGHTS, expanded_u_mg, error));
  check(masscal_result_numbers(result, "coverage_factor", WEIGHTS, k, error));
  for (int i = 0; i < WEIGHTS; ++i) {
    printf("%-6s % .17g mg  U = %#.2g mg (k = %.2f)\n", weights[i].name, corrections_mg[i],
           expanded_u_mg[i], k[i]);
  }

  check(masscal_result_numbers(result, "passed", 1, &passed, error));
  printf("\n%s\n", passed ? "No check failed." : "These checks failed:");
  print_failed_tests(result);
  for (int64_t i = 0; i < rows_of(result, "warnings"); ++i) {
    print_text(result, "warnings", i);
  }

  masscal_result_free(result);
  masscal_job_free(job);
  masscal_error_free(error);
  return EXIT_SUCCESS;
}
