// Bad arguments get a status and a message.
#include <doctest/doctest.h>

#include <cmath>
#include <limits>
#include <tuple>

#include "handles.hpp"

namespace {

template <class Function, class... Arguments>
void check_refused(const char* words, Function function, Arguments... arguments) {
  const Error error = new_error();
  CHECK(function(arguments..., error.get()) == MASSCAL_INVALID_INPUT);
  const std::string message = masscal_error_message(error.get());
  INFO("expected '", std::string(words), "' in: ", message);
  CHECK_FALSE(message.empty());
  CHECK(message.find(words) != std::string::npos);
  CHECK(function(arguments..., nullptr) == MASSCAL_INVALID_INPUT);
}

// The values of each type that no function accepts.
template <class Type>
std::vector<Type> bad_values() {
  using Limits = std::numeric_limits<Type>;
  if constexpr (std::is_pointer_v<Type>) {
    return {nullptr};
  } else if constexpr (std::is_same_v<Type, int64_t>) {
    return {-1, Limits::min(), Limits::max(), int64_t{1} << 61};
  } else if constexpr (std::is_same_v<Type, double>) {
    return {Limits::quiet_NaN(), Limits::infinity()};
  } else {
    return {};
  }
}

// Makes a good call, and then spoils each argument in turn. An argument that is nullptr in the
// good call is optional, and one that is unsigned may have any size. An array is given as Numbers,
// and also gets a NaN and an infinity.
template <class... Parameters>
class Spoiler {
 public:
  Spoiler(const char* name, masscal_status (*function)(Parameters...))
      : name_(name), function_(function) {}

  template <class... Given>
  void operator()(const Given&... given) const {
    const Error error = new_error();
    const std::tuple<Parameters...> good(pass(given)..., error.get());
    INFO(name_);
    REQUIRE(std::apply(function_, good) == MASSCAL_OK);
    (release(given), ...);
    spoil_each(good, std::index_sequence_for<Given...>(), given...);
  }

 private:
  static void release(masscal_result** made) { masscal_result_free(*made); }
  template <class Other>
  static void release(const Other&) {}

  static const double* pass(const Numbers& array) { return array.data(); }
  template <class Handle>
  static Handle* pass(const std::shared_ptr<Handle>& handle) {
    return handle.get();
  }
  template <class Value>
  static const Value& pass(const Value& value) {
    return value;
  }

  template <std::size_t... at, class... Given>
  void spoil_each(const std::tuple<Parameters...>& good, std::index_sequence<at...>,
                  const Given&... given) const {
    (spoil<at>(good, given), ...);
  }

  template <std::size_t at, class Given>
  void spoil(std::tuple<Parameters...> arguments, [[maybe_unused]] const Given& given) const {
    using Type = std::tuple_element_t<at, std::tuple<Parameters...>>;
    [[maybe_unused]] const auto refuse = [&](Type bad) {
      std::get<at>(arguments) = bad;
      expect_refusal(std::apply(function_, arguments), at,
                     std::get<sizeof...(Parameters) - 1>(arguments));
    };
    if constexpr (!std::is_null_pointer_v<Given> && !std::is_unsigned_v<Given>) {
      for (const Type bad : bad_values<Type>()) {
        refuse(bad);
      }
    }
    if constexpr (std::is_same_v<Given, Numbers>) {
      Numbers array = given;
      for (const double bad : bad_values<double>()) {
        array.back() = bad;
        refuse(array.data());
      }
    }
  }

  static void expect_refusal(masscal_status status, std::size_t argument, masscal_error* error) {
    CAPTURE(argument);
    CHECK(status == MASSCAL_INVALID_INPUT);
    CHECK(*masscal_error_message(error) != '\0');
  }

  std::string name_;
  masscal_status (*function_)(Parameters...);
};

}  // namespace

#define SPOIL(function) Spoiler(#function, function)

TEST_CASE("null pointers, impossible sizes and NaN are refused in every argument") {
  masscal_result* made = nullptr;
  const Result fit = line_fit();
  const Result curve = line_curve();
  const Result calibration = made_up_calibration();
  const Numbers pair{1, 2};
  const Numbers scheme{-1, 1, 1, 0, -1, 1};
  const Numbers halves{2, 1, 1};
  Numbers out(2);
  std::array<char, 8> text{};
  int64_t count = 0;

  SPOIL(masscal_info)(&made);
  SPOIL(masscal_least_squares)(2, 2, Numbers{1, 0, 0, 1}, pair, Numbers{1, 0, 0, 1}, out.data(),
                               nullptr, nullptr, nullptr);
  SPOIL(masscal_fit)(5, 2, line_design, line_y, options({{"variances", Numbers(5, 1.0)}}), &made);
  SPOIL(masscal_fit_add)(fit, 2, pair, 1.0, 1.0, nullptr, &made);
  SPOIL(masscal_fit_drop)(fit, 1, &made);
  SPOIL(masscal_fit_with_variance)(fit, 1, 2.0, &made);
  SPOIL(masscal_air_density)(20.0, 1e5, 50.0, nullptr, out.data(), nullptr);
  SPOIL(masscal_job_set_text)(new_job(), "weights", 0, "name", "1kg");
  SPOIL(masscal_calibrate)(made_up_job(), nullptr, &made);
  SPOIL(masscal_budget)(calibration, 3, halves, nullptr, &made);
  SPOIL(masscal_aerostatic)(made_up_job(false), nullptr, &made);
  SPOIL(masscal_curve)(5, line_x, line_y, 1, options({{"u_y", 1.0}}), &made);
  SPOIL(masscal_curve_evaluate)(curve, 2, pair, nullptr, &made);
  SPOIL(masscal_curve_invert)(curve, 2, pair, nullptr, &made);
  SPOIL(masscal_monte_carlo)(calibration, 100, 0, nullptr, nullptr, &made);
  SPOIL(masscal_scheme_design)(3, halves, 3, nullptr, nullptr, &made);
  SPOIL(masscal_scheme_score)(3, halves, 2, scheme, nullptr, &made);
  SPOIL(masscal_scheme_comparisons)(3, halves, nullptr, &made);
  SPOIL(masscal_scheme_rank)(3, halves, 3, nullptr, nullptr, &made);
  const auto go_on = [](const double*, double, void*) -> int32_t { return 0; };
  SPOIL(masscal_scheme_stream)(3, halves, 3, nullptr, +go_on, nullptr, nullptr);
  Numbers more(4);
  SPOIL(masscal_least_squares_batch)(1, 2, 2, Numbers{1, 0, 0, 1}, pair, Numbers{1, 0, 0, 1},
                                     nullptr, nullptr, out.data(), more.data(), more.data());
  const Job job = made_up_job();
  masscal_job* const one_job = job.get();
  masscal_result* const one_source = calibration.get();
  SPOIL(masscal_calibrate_many)(1, &one_job, nullptr, nullptr, &made);
  SPOIL(masscal_monte_carlo_many)(1, &one_source, 100, 0, nullptr, nullptr, &made);
  const Job to_plan = made_up_job();
  set_row(to_plan, "weights", 1, {{"target_u_mg", 0.1}});
  set_row(to_plan, "balances", 0, {{"name", "comparator"}, {"accepted_deviation_mg", 0.002}});
  SPOIL(masscal_plan)(to_plan, nullptr, nullptr, &made);
  SPOIL(masscal_result_json)(fit, uint64_t{0}, nullptr, &count);
  SPOIL(masscal_options_set_text)(options({}), "method", "ols");
  SPOIL(masscal_options_set_array)(options({}), "u_x", 1, 2, out.data());
  SPOIL(masscal_result_shape)(fit, "estimate", &count, &count);
  SPOIL(masscal_result_numbers)(fit, "estimate", 2, out.data());
  SPOIL(masscal_result_text)(calibration, "names", 0, uint64_t{text.size()}, text.data(), nullptr);
}

TEST_CASE("functions without a status accept NULL") {
  masscal_error_free(nullptr);
  masscal_options_free(nullptr);
  masscal_job_free(nullptr);
  masscal_result_free(nullptr);
  masscal_monitor_free(nullptr);
  masscal_monitor_cancel(nullptr);
  CHECK(masscal_monitor_fraction(nullptr) == 0.0);
  CHECK(std::string(masscal_error_message(nullptr)).empty());
  CHECK(std::string(masscal_error_table(nullptr)).empty());
  CHECK(masscal_error_row(nullptr) == -1);
  CHECK(masscal_error_undetermined(nullptr, 5, nullptr) == 0);
  check_refused("NULL", masscal_options_new, nullptr);
  check_refused("NULL", masscal_job_new, nullptr);
  check_refused("NULL", masscal_monitor_new, nullptr, nullptr, nullptr);
  check_refused("NULL", masscal_options_set_number, nullptr, "threads", 1.0);
  check_refused("NULL", masscal_job_set_number, nullptr, "weights", 0, "dof", 1.0);
}

TEST_CASE("empty problems are refused") {
  masscal_result* made = nullptr;
  const Options none = options({{"variances", Numbers()}});
  double out = 0.0;
  check_refused("at least one", masscal_least_squares, 0, 0, nullptr, nullptr, nullptr, nullptr,
                nullptr, nullptr, nullptr);
  check_refused("at least one", masscal_least_squares, 1, 0, nullptr, &out, &out, nullptr, nullptr,
                nullptr, nullptr);
  check_refused("at least one", masscal_fit, 0, 3, nullptr, nullptr, none.get(), &made);
  check_refused("", masscal_fit_add, line_fit().get(), 0, nullptr, 1.0, 1.0, nullptr, &made);
  check_refused("", masscal_calibrate, new_job().get(), nullptr, &made);
  check_refused("", masscal_aerostatic, new_job().get(), nullptr, &made);
  check_refused("", masscal_budget, made_up_calibration().get(), 0, nullptr, nullptr, &made);
  check_refused("", masscal_curve, 0, nullptr, nullptr, 1, nullptr, &made);
  check_refused("two trials", masscal_monte_carlo, made_up_calibration().get(), 0, 0, nullptr,
                nullptr, &made);
  check_refused("", masscal_scheme_design, 0, nullptr, 5, nullptr, nullptr, &made);
  check_refused("", masscal_scheme_design, 6, decade_g.data(), 0, nullptr, nullptr, &made);
  check_refused("", masscal_scheme_comparisons, 0, nullptr, nullptr, &made);
}

TEST_CASE("a size that overflows, or that no memory holds, is never read") {
  const Options unit = options({{"variances", 1.0}});
  const Result fit = line_fit();
  masscal_result* made = fit.get();
  const double one = 1.0;
  const int64_t longest = std::numeric_limits<int32_t>::max();
  check_refused("cannot be", masscal_fit, longest, longest, &one, &one, unit.get(), &made);
  CHECK(made == nullptr);
  const Error error = new_error();
  CHECK(masscal_fit(1 << 29, 1 << 29, &one, &one, unit.get(), &made, error.get()) ==
        MASSCAL_OUT_OF_MEMORY);
  CHECK(std::string(masscal_error_message(error.get())) == "there is not enough memory");
}

TEST_CASE("a wrong option is refused by name") {
  masscal_result* made = nullptr;
  const Result calibration = made_up_calibration();
  const auto refused = [&](const char* words, const Entry& entry) {
    check_refused(words, masscal_monte_carlo, calibration.get(), 100, 0, options({entry}).get(),
                  nullptr, &made);
  };
  refused("no option 'thread'; it has threads, coverage", {"thread", 1.0});
  refused("whole number", {"threads", 1.5});
  refused("whole number", {"threads", NAN});
  refused("whole number", {"threads", 1e300});
  refused("threads", {"threads", -1.0});
  refused("cannot be text", {"threads", "2"});
  refused("one number", {"threads", Numbers{1, 2}});
  refused("coverage", {"coverage", NAN});
  check_refused("choose from gauss-markov", masscal_calibrate, made_up_job().get(),
                options({{"method", "gauss"}}).get(), &made);
  check_refused("one of the options", masscal_fit, 5, 2, line_design.data(), line_y.data(),
                options({{"blocks", Numbers(5, 1.0)}}).get(), &made);
  for (const Entry& entry : std::vector<Entry>{{"time_limit_s", NAN},
                                               {"references", 6.0},
                                               {"references", -1.0},
                                               {"references", Numbers()},
                                               {"max_on_pan", -1.0},
                                               {"max_repeats", -1.0},
                                               {"total_readings", -1.0},
                                               {"readings", 2.0},
                                               {"convection", NAN},
                                               {"robust", 2.0},
                                               {"balances", Numbers{1e3, NAN, 0}},
                                               {"balances", Numbers{NAN, 1, 0}},
                                               {"balances", Numbers{1e3, 1}},
                                               {"required", Numbers{1, -1}},
                                               {"forbidden", Numbers{1, -2, 0, 0, 0, 0}}}) {
    INFO(std::string(entry.name));
    check_refused("", masscal_scheme_design, 6, decade_g.data(), 7, options({entry}).get(), nullptr,
                  &made);
  }
}

TEST_CASE("a wrong cell is refused, and adds no row") {
  const Job owner = made_up_job();
  masscal_job* job = owner.get();
  check_refused("choose from weights", masscal_job_set_number, job, "weight", 0, "dof", 1.0);
  check_refused("weights[3]: there is no column 'nominal'", masscal_job_set_number, job, "weights",
                3, "nominal", 1.0);
  check_refused("next new row is 3", masscal_job_set_number, job, "weights", 4, "dof", 1.0);
  check_refused("NaN", masscal_job_set_number, job, "weights", 0, "height_mm", NAN);
  check_refused("is text", masscal_job_set_number, job, "weights", 0, "name", 1.0);
  check_refused("is a number", masscal_job_set_text, job, "weights", 0, "dof", "1");
  check_refused("choose from unknown", masscal_job_set_text, job, "weights", 0, "role", "");
  check_refused("lacks a name", masscal_job_set_text, job, "comparisons", 0, "plus", "A +");
  check_refused("only row 0", masscal_job_set_text, job, "settings", 1, "date", "2026-01-01");
  for (const char* date : {"2026-02-29", "2026-13-01", "31.12.2026", "2026-1-1", ""}) {
    check_refused("a date", masscal_job_set_text, job, "settings", 0, "date", date);
  }
  CHECK(numbers(make(masscal_calibrate, job, nullptr), "corrections_mg") ==
        numbers(made_up_calibration(), "corrections_mg"));

  masscal_result* made = nullptr;
  set_row(owner, "readings", 0, {{"sequence", "s"}, {"load", "A"}});
  check_refused("readings[0]: 'indication_mg' has not been set", masscal_calibrate, job, nullptr,
                &made);
}

TEST_CASE("a wrong field, or a result of the wrong kind, is refused") {
  const Result fit = line_fit();
  masscal_result* made = nullptr;
  Numbers out(3, -1.0);
  std::array<char, 8> text{};
  check_refused("it has fields, estimate", masscal_result_numbers, fit.get(), "x", 2, out.data());
  check_refused("2 × 1", masscal_result_numbers, fit.get(), "estimate", 3, out.data());
  check_refused("is text", masscal_result_numbers, fit.get(), "fields", 3, out.data());
  CHECK(out == Numbers(3, -1.0));
  check_refused("is numbers", masscal_result_text, fit.get(), "chi2", 0, 8, text.data(), nullptr);
  check_refused("capacity of 9", masscal_result_text, fit.get(), "fields", 0, 8, text.data(),
                nullptr);
  check_refused("masscal_calibrate", masscal_monte_carlo, fit.get(), 100, 0, nullptr, nullptr,
                &made);
  check_refused("masscal_fit", masscal_fit_drop, line_curve().get(), 0, &made);
  check_refused("masscal_curve", masscal_curve_evaluate, fit.get(), 1, out.data(), nullptr, &made);
}
