// A use of every entry point that promises its bits, with a digest of all that it returns.
#pragma once

#include <cmath>
#include <cstring>
#include <functional>
#include <sstream>

#include "handles.hpp"

// The numbers of release 0.1.0. The verdicts came later, and their last digits depend on the
// platform.
constexpr const char* calibration_fields =
    "corrections_mg u_mg covariance_mg2 conventional_corrections_mg conventional_u_mg "
    "conventional_covariance_mg2 chi2 dof condition_holds reduces_to_weighted_fit estimated "
    "design gain orthogonal_counts residuals.row residuals.observed_mg residuals.u_mg "
    "residuals.residual_mg residuals.normalised residuals.own_residual_mg residuals.redundancy "
    "weighings.first_residual weighings.balance weighings.drift_order "
    "weighings.own_deviation_mg weighings.own_dof weighings.used_deviation_mg "
    "weighings.used_dof estimated_variances checks.row checks.stated_mg checks.deviation_mg "
    "checks.variance_mg2 checks.dof checks.random_variance_mg2 checks.random_dof inputs.value "
    "inputs.u inputs.is_random";
constexpr const char* budget_fields =
    "variance_mg2 dof sources.variance_mg2 variance_between_sources_mg2 random_variance_mg2 "
    "random_dof sensitivities covariance_with_inputs";
constexpr const char* monte_carlo_fields =
    "mean u covariance covariance_error symmetric.low symmetric.high shortest.low shortest.high "
    "stream_version";
constexpr const char* curve_fields =
    "coefficients u covariance chi2 dof variance_factor residuals normalised";
constexpr const char* aerostatic_fields =
    "corrections_mg u_mg volumes_cm3 u_volumes_cm3 volume_fitted covariance chi2 dof "
    "check_deviations_mg u_check_deviations_mg points.air_density_kg_m3 "
    "points.u_air_density_kg_m3 points.air_density_residual_kg_m3 points.difference_mg "
    "points.u_difference_mg points.difference_residual_mg points.normalised";

// FNV-1a, of numbers as little-endian bytes.
class Digest {
 public:
  void add(const Numbers& values) {
    for (const double value : values) {
      std::uint64_t bits = 0;
      std::memcpy(&bits, &value, sizeof bits);
      // The sign of a NaN is the processor's choice.
      bits = bits << 1U > 0xFFE0000000000000 ? 0x7FF8000000000000 : bits;
      for (unsigned shift = 0; shift < 64; shift += 8) {
        add_byte(bits >> shift);
      }
    }
  }

  void add(const Result& result) {
    for (const std::string& field : texts(result, "fields")) {
      const int64_t count = size_of(result, field.c_str());
      Numbers values(count);
      if (masscal_result_numbers(result.get(), field.c_str(), count, values.data(), nullptr) ==
          MASSCAL_OK) {
        add(values);
      }
    }
  }

  // Takes only these fields. The others are read too, which must work in any state of the caller.
  void add(const Result& result, const char* fields) {
    Digest().add(result);
    std::istringstream names(fields);
    for (std::string name; names >> name;) {
      add(numbers(result, name.c_str()));
    }
  }

  [[nodiscard]] std::uint64_t value() const { return state_; }

 private:
  void add_byte(std::uint64_t byte) { state_ = (state_ ^ (byte & 0xFFU)) * 0x100000001B3; }

  std::uint64_t state_ = 0xCBF29CE484222325;
};

inline void least_squares_case(Digest& digest) {
  Numbers covariance(25, 0.01);
  for (int i = 0; i < 25; i += 6) {
    covariance[i] = 0.3;
  }
  // The second observations are subnormal, so flush-to-zero would lose them.
  for (const Numbers& observations : {line_y, Numbers{1e-310, 3e-310, 2e-310, 5e-310, 4e-310}}) {
    Numbers out(7);
    must(masscal_least_squares, 5, 2, line_design.data(), observations.data(), covariance.data(),
         out.data(), &out[2], &out[6], nullptr);
    digest.add(out);
  }
}

inline void updates_case(Digest& digest) {
  const Options blocks = options({{"blocks", Numbers{0.3, 0.1, 0.1, 0.7, 0.2, 0.9, 1.1}},
                                  {"block_sizes", Numbers{2, 1, 1, 1}},
                                  {"factor", Numbers{0.1, 0.2, 0.3, 0.1, 0.7}, 5},
                                  {"restraints", Numbers{1, 3}},
                                  {"restraint_values", 3.7},
                                  {"rescale", 1.0}});
  const Numbers row{1, 5};
  for (const Result& fit :
       {line_fit(), make(masscal_fit, 5, 2, line_design.data(), line_y.data(), blocks.get())}) {
    digest.add(fit);
    digest.add(make(masscal_fit_add, fit.get(), 2, row.data(), 5.3, 0.7, nullptr));
    digest.add(make(masscal_fit_drop, fit.get(), 1));
    digest.add(make(masscal_fit_with_variance, fit.get(), 3, 2.3));
  }
}

inline void air_case(Digest& digest) {
  Numbers out(2);
  must(masscal_air_density, 20.3, 100120.0, 47.0, nullptr, out.data(), nullptr);
  must(masscal_air_density, 22.1, 81000.0, 9.5,
       options({{"moisture", "dew-point"}, {"formula", "cipm-81/91"}, {"co2_ppm", 430.0}}).get(),
       &out[1], nullptr);
  digest.add(out);
}

inline void calibration_case(Digest& digest) {
  const Job job = made_up_job();
  const Numbers coefficients{0, 1, -1};
  for (const char* method : {"gauss-markov", "wls", "ols", "orthogonal"}) {
    const Result result = make(masscal_calibrate, job.get(), options({{"method", method}}).get());
    digest.add(result, calibration_fields);
    digest.add(make(masscal_budget, result.get(), 3, coefficients.data(), nullptr), budget_fields);
  }
}

inline void readings_case(Digest& digest) {
  const Job job = made_up_job();
  const Numbers indications_mg{0.0,   -0.046, -0.049, 0.003, 0.004, -0.045, -0.042, 0.006,
                               0.101, 0.021,  0.024,  0.105, 0.104, 0.027,  0.026,  0.109};
  for (int row = 0; row < 16; ++row) {
    const bool inner = row % 4 == 1 || row % 4 == 2;
    set_row(job, "readings", row,
            {{"sequence", row < 8 ? "first" : "second"},
             {"load", row < 8 ? (inner ? "A" : "B") : (inner ? "A + B" : "R")},
             {"indication_mg", indications_mg[row]},
             {"air_density_kg_m3", 1.19}});
  }
  set_row(job, "balances", 0, {{"name", "comparator"}, {"resolution_mg", 0.001}});
  set_row(job, "correlations", 0,
          {{"first", "R"}, {"second", "volume of R"}, {"coefficient", 0.3}});
  set_row(job, "settings", 0, {{"model.between_sequence", "estimated"}});
  // These were the defaults when the bits were recorded.
  set_row(job, "settings", 0,
          {{"model.rounding", "independent"},
           {"model.correlated_dof", "joint"},
           {"readings.zero", "per-sequence"},
           {"significance_of", "each-test"}});
  digest.add(make(masscal_calibrate, job.get(), nullptr), calibration_fields);
}

inline void monte_carlo_case(Digest& digest) {
  const Job job = made_up_job();
  const Options chosen = options({{"threads", 3.0}, {"coverage", 0.95}});
  for (const char* distribution : {"normal", "rectangular", "arcsine", "student-t"}) {
    set_row(job, "distributions", 0, {{"input", "volume of B"}, {"distribution", distribution}});
    if (std::string(distribution) == "student-t") {
      set_row(job, "distributions", 0, {{"dof", 7.0}});
    }
    const Result calibration = make(masscal_calibrate, job.get(), nullptr);
    digest.add(make(masscal_monte_carlo, calibration.get(), 9001, 7, chosen.get(), nullptr),
               monte_carlo_fields);
  }
}

inline void schemes_case(Digest& digest) {
  const Numbers nominal_g{1, 0.5, 0.2, 0.2, 0.1, 0.1};
  const Result design = make(masscal_scheme_design, 6, nominal_g.data(), 7,
                             options({{"loss", "relative"}, {"threads", 3.0}}).get(), nullptr);
  digest.add(design);
  const Options variance =
      options({{"balances", Numbers{0.25, 0.001, 0.0003, 1, 0.003, 0.001}, 2}, {"readings", 7.0}});
  digest.add(make(masscal_scheme_score, 6, nominal_g.data(), 7, numbers(design, "scheme").data(),
                  variance.get()));
  digest.add(make(masscal_scheme_comparisons, 6, nominal_g.data(), nullptr));
}

inline void regression_case(Digest& digest) {
  const Numbers y{1.1, 1.9, 3.2, 4.4, 5.9};
  const Result curve = make(masscal_curve, 5, line_x.data(), y.data(), 2,
                            options({{"u_x", 0.05}, {"u_y", 0.07}, {"correlation", 0.2}}).get());
  const Numbers at{1.7, 3.1};
  const Numbers u{0.01, 0.02};
  digest.add(make(masscal_curve_evaluate, curve.get(), 2, at.data(), u.data()));
  digest.add(make(masscal_curve_invert, curve.get(), 2, at.data(), nullptr));
  const Result weighing = make(masscal_aerostatic, made_up_job(false).get(), nullptr);
  const Options chosen = options({{"coverage", 0.95}});
  for (const auto& [source, fields] :
       {std::pair(curve, curve_fields), {weighing, aerostatic_fields}}) {
    digest.add(source, fields);
    digest.add(make(masscal_monte_carlo, source.get(), 40, 1, chosen.get(), nullptr),
               monte_carlo_fields);
  }
}

struct Case {
  const char* name;
  void (*run)(Digest&);
  // These guard against change. tests/embedding shows that the numbers are those of Python.
  std::uint64_t recorded;

  [[nodiscard]] std::uint64_t digest() const {
    Digest sum;
    run(sum);
    return sum.value();
  }
};

inline const std::vector<Case> cases{
    {"least squares", least_squares_case, 14182347655539824503U},
    {"updates", updates_case, 6898914861388861597U},
    {"air density", air_case, 8224847096980209237U},
    {"calibration", calibration_case, 2290082781376777354U},
    {"readings", readings_case, 13307390013134830222U},
    {"Monte Carlo", monte_carlo_case, 7617981578006812753U},
    {"schemes", schemes_case, 12327589616523138155U},
    {"regression", regression_case, 4065022377398060808U},
};
