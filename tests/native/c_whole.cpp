// Whole jobs as JSON, and the calls that take many jobs, fits or schemes at once.
#include <doctest/doctest.h>

#include <cfenv>

#include "handles.hpp"

namespace {

// B is 0.25 mg heavier than A, whose correction is 0.5 mg. So B has 0.75 mg, with u = 0.005 mg.
const std::string small_job = R"({"format": "masscal-job/1",
  "weights": [{"name": "A", "nominal_mg": 1000, "role": "reference", "correction_mg": 0.5,
               "u_correction_mg": 0.003, "dof": "inf", "serial_number": "7"},
              {"name": "B", "nominal_mg": 1e3, "volume_cm3": null}],
  "comparisons": [{"plus": ["B"], "minus": ["A"], "difference_mg": 0.25, "u_difference_mg": 0.004}],
  "settings": {"title": "µ", "air": {"co2_ppm": 400}, "customer": {"name": "C"}},
  "warnings": ["a doubt"], "sources": [{"path": "a", "sha256": "b"}]})";

Job job_from(const std::string& text) {
  masscal_job* job = nullptr;
  must(masscal_job_from_json, text.c_str(), &job);
  return {job, masscal_job_free};
}

std::string changed(const std::string& old, const std::string& wanted) {
  return std::string(small_job).replace(small_job.find(old), old.size(), wanted);
}

}  // namespace

TEST_CASE("a job is read from JSON, and its result is written as JSON") {
  const Result result = make(masscal_calibrate, job_from(small_job).get(), nullptr);
  CHECK(numbers(result, "corrections_mg")[1] == doctest::Approx(0.75).epsilon(1e-12));
  CHECK(numbers(result, "u_mg")[1] == doctest::Approx(0.005).epsilon(1e-12));
  CHECK(texts(result, "warnings")[0] == "a doubt");
  int64_t length = 0;
  must(masscal_result_json, result.get(), 0, nullptr, &length);
  std::string json(length, ' ');
  must(masscal_result_json, result.get(), length + 1, json.data(), nullptr);
  CHECK(json.find(R"("names":["A","B"])") != std::string::npos);
  CHECK(json.find(R"("effective_dof":["inf","inf"])") != std::string::npos);
  CHECK(json.find(R"("passed":true)") != std::string::npos);
}

TEST_CASE("wrong JSON is refused with its place and cause") {
  const std::string deep(1'000'000, '[');
  for (const auto& [text, words] : std::vector<std::pair<std::string, std::string>>{
           {"", "not valid JSON"},
           {small_job + "}", "not valid JSON: parse error at line 7"},
           {deep, "a job must be an object, not a list"},
           {changed(R"(["B"])", deep), "comparisons[0]: 'plus' cannot hold a list"},
           {changed("/1", "/2"), "this version reads 'masscal-job/1'"},
           {R"({"weights": []})", "'format' is missing"},
           {changed("volume_cm3", "volume"), "weights[1]: there is no column 'volume'"},
           {changed("co2_ppm", "co2"), "there is no column 'air.co2'"},
           {changed(R"("air")", R"("aer")"), "there is no column 'aer'"},
           {changed("comparisons", "comparison"), "'comparison'"},
           {changed("1e3", R"("1e3")"), "weights[1]: 'nominal_mg' cannot hold text"},
           {changed("1e3", "null"), "'nominal_mg' cannot hold null"},
           {changed("1e3", "true"), "'nominal_mg' cannot hold true or false"},
           {changed("1e3", "1e999"), "number overflow"},
           {changed("volume_cm3", "name"), "weights[1]: the key 'name' appears twice"},
           {changed(R"("name": "B",)", ""), "weights[1]: 'name' has not been set"},
           {changed(R"("B")", R"("B\u0000C")"), "control character"},
           {changed(R"("B")", "\"\xFF\""), "ill-formed UTF-8"},
           {changed("a doubt", std::string(20'000, 'x')), "more than 10000 bytes"}}) {
    const Error error = new_error();
    masscal_job* job = nullptr;
    CHECK(masscal_job_from_json(text.c_str(), &job, error.get()) == MASSCAL_INVALID_INPUT);
    const std::string message = masscal_error_message(error.get());
    const std::string expected = words;
    INFO("expected '", expected, "' in: ", message);
    CHECK(message.find(expected) != std::string::npos);
  }
}

TEST_CASE("many jobs in one call have the bits of their own calls, or none is given") {
  const Job small = job_from(small_job);
  const Job larger = made_up_job();
  const Options threads = options({{"threads", 2.0}});
  std::array<masscal_job*, 5> jobs{small.get(), larger.get(), small.get(), larger.get(),
                                   small.get()};
  std::array<masscal_result*, 5> fits{};
  std::array<masscal_result*, 5> runs{};
  must(masscal_calibrate_many, 5, jobs.data(), threads.get(), nullptr, fits.data());

  const Monitor cancelled = new_monitor();
  masscal_monitor_cancel(cancelled.get());
  CHECK(masscal_monte_carlo_many(5, fits.data(), int64_t{1} << 50, 7, threads.get(),
                                 cancelled.get(), runs.data(), nullptr) == MASSCAL_CANCELLED);

  must(masscal_monte_carlo_many, 5, fits.data(), 5000, 7, threads.get(), nullptr, runs.data());
  for (std::size_t at = 0; at < jobs.size(); ++at) {
    const Result fit(fits[at], masscal_result_free);
    const Result run(runs[at], masscal_result_free);
    const Result alone = make(masscal_calibrate, jobs[at], nullptr);
    CHECK(numbers(fit, "covariance_mg2") == numbers(alone, "covariance_mg2"));
    CHECK(numbers(run, "symmetric.low") ==
          numbers(make(masscal_monte_carlo, alone.get(), 5000, 7, nullptr, nullptr),
                  "symmetric.low"));
  }

  const Job wrong = job_from(changed("0.004", "-1"));
  jobs[3] = wrong.get();
  const Error error = new_error();
  CHECK(masscal_calibrate_many(5, jobs.data(), threads.get(), nullptr, fits.data(), error.get()) ==
        MASSCAL_INVALID_INPUT);
  CHECK(std::string(masscal_error_message(error.get())).rfind("jobs[3]: comparisons[0]: ", 0) == 0);
  CHECK(masscal_error_row(error.get()) == 3);
  CHECK(fits == std::array<masscal_result*, 5>{});
}

TEST_CASE("a batch of fits shares its design") {
  const Numbers observations{1, 3, 2, 5, 4, 2, 6, 4, 10, 8};
  const Numbers variances(5, 1.0);
  Numbers estimates(4);
  Numbers covariances(8);
  Numbers chi2(2);
  must(masscal_least_squares_batch, 2, 5, 2, line_design.data(), observations.data(),
       variances.data(),
       options({{"same_design", 1.0}, {"same_covariance", 1.0}, {"variances_only", 1.0}}).get(),
       nullptr, estimates.data(), covariances.data(), chi2.data());
  CHECK(Numbers(estimates.begin(), estimates.begin() + 2) == numbers(line_fit(), "estimate"));
  CHECK(estimates[3] == doctest::Approx(1.6));
  CHECK(chi2[1] == doctest::Approx(4 * 3.6));
}

// Three equal weights have three comparisons. Of the six pairs, the three of two kinds are valid.
TEST_CASE("every scheme is shown to the caller's function, in the caller's modes") {
  const Numbers equal{1, 1, 1};
  const Result ranking = make(masscal_scheme_rank, 3, equal.data(), 2, nullptr, nullptr);
  CHECK(numbers(ranking, "total")[0] == 6.0);
  CHECK(numbers(ranking, "valid")[0] == 3.0);

  struct Seen {
    std::size_t most = 100;
    Numbers losses;
    int rounding = 0;
  } seen;
  const auto visit = [](const double* /*scheme*/, double loss, void* context) -> int32_t {
    Seen& so_far = *static_cast<Seen*>(context);
    so_far.losses.push_back(loss);
    so_far.rounding = std::fegetround();
    return so_far.losses.size() == so_far.most ? 1 : 0;
  };
  std::fesetround(FE_UPWARD);
  must(masscal_scheme_stream, 3, equal.data(), 2, nullptr, +visit, &seen, nullptr);
  std::fesetround(FE_TONEAREST);
  CHECK(seen.losses.size() == 3);
  CHECK(seen.rounding == FE_UPWARD);
  seen = {2, {}, 0};
  must(masscal_scheme_stream, 3, equal.data(), 2, nullptr, +visit, &seen, nullptr);
  CHECK(seen.losses.size() == 2);
}
