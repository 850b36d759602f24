// This is the only file that includes Boost, which is slow to compile.
#include "masscal/distributions.hpp"

#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <cmath>

namespace masscal {
namespace {

namespace math = boost::math;
namespace rules = boost::math::policies;

// long double differs between platforms, and some have it only in slow software.
using Policy = rules::policy<rules::promote_double<false>, rules::domain_error<rules::ignore_error>,
                             rules::overflow_error<rules::ignore_error>>;
using ChiSquared = math::chi_squared_distribution<double, Policy>;

}  // namespace

double chi2_p_value(double chi2, double dof) {
  return std::isinf(chi2) ? 0.0 : cdf(complement(ChiSquared(dof), chi2));
}

double chi2_limit(double level, double dof) { return quantile(complement(ChiSquared(dof), level)); }

double f_limit(double level, double dof, double dof_below) {
  // From here on, F equals its limiting form to ten digits.
  if (dof_below > 1e12) {
    return chi2_limit(level, dof) / dof;
  }
  if (!(dof > 0.0 && dof_below > 0.0)) {
    return std::nan("");
  }
  // The numerator's share of the two sums of squares has a beta distribution. The rest is found by
  // itself, because 1 − share would lose digits.
  const double share = math::ibetac_inv(dof / 2, dof_below / 2, level, Policy());
  const double rest = math::ibeta_inv(dof_below / 2, dof / 2, level, Policy());
  return (share / dof) / (rest / dof_below);
}

double f_p_value(double ratio, double dof, double dof_below) {
  if (dof_below > 1e12 || std::isinf(ratio)) {
    return chi2_p_value(ratio * dof, dof);
  }
  const double sum = dof_below + dof * ratio;
  return dof * ratio < dof_below ? math::ibetac(dof / 2, dof_below / 2, dof * ratio / sum, Policy())
                                 : math::ibeta(dof_below / 2, dof / 2, dof_below / sum, Policy());
}

double t_tail(double t, double dof) {
  const double beyond = f_p_value(t * t, 1.0, dof) / 2;
  return t > 0.0 ? beyond : 1.0 - beyond;
}

double t_limit(double level, double dof) {
  // From here on, the first term of Fisher's series in 1/dof gives twelve digits.
  if (dof > 1e7) {
    const double z = quantile(complement(math::normal_distribution<double, Policy>(), level / 2));
    return z + z * (z * z + 1) / (4 * dof);
  }
  return quantile(complement(math::students_t_distribution<double, Policy>(dof), level / 2));
}

double coverage_factor(double coverage, double dof) {
  if (coverage != 0.9545) {
    return t_limit(1.0 - coverage, dof);
  }
  return std::isinf(dof) ? 2.0 : t_limit(std::erfc(std::sqrt(2.0)), dof);
}

}  // namespace masscal
