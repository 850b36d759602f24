// The limits of statistical tests, and coverage factors.
//
// A `level` is the probability that sound data exceed the limit. Degrees of freedom need not be
// whole numbers. An argument outside its range gives NaN. These figures pass through the
// platform's exp and log, so they agree between machines to nine digits or more, not to the bit.
#pragma once

namespace masscal {

// The probability of a chi-squared at least this large.
double chi2_p_value(double chi2, double dof);
double chi2_limit(double level, double dof);

// The limit of a ratio of two variances. `dof_below` is of the denominator, and may be infinite.
double f_limit(double level, double dof, double dof_below);
double f_p_value(double ratio, double dof, double dof_below);

// The probability that Student's t is above this value.
double t_tail(double t, double dof);

// The limit of |t|. With infinite degrees of freedom it is that of the normal distribution.
double t_limit(double level, double dof);

// Student's t (GUM G.3). The customary 95.45 % stands for the coverage of k = 2.
double coverage_factor(double coverage, double dof);

}  // namespace masscal
