// The best weighing scheme for a set of weights (Chander 2006, section 4.4).
//
// A comparison is a row a of -1, 0 and 1, one entry for each weight, whose two sides have the same
// nominal mass. A scheme is a multiset of comparisons. With the variance s² of each, least squares
// gives the weights the covariance (Σ a aᵀ / s²)⁻¹, the references held fixed. A loss makes one
// number of that matrix. Every loss that is returned or compared is computed in exact rational
// arithmetic; variances that depend on the load enter it as their reciprocals, rounded to doubles.
//
// Every function throws masscal::Error: invalid_input for a request that is malformed or that no
// scheme can meet, rank_deficient (with the weights' positions) where weights stay undetermined.
#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "masscal/names.hpp"
#include "masscal/parallel.hpp"

namespace masscal::schemes {

// Rows that are returned start with -1, the side of the reference. A row that is given may have
// either sign.
using Row = std::vector<int>;
using Rows = std::vector<Row>;

enum class Loss {
  absolute,     // the sum of the variances
  relative,     // the same, each over (nominal mass / that of the first reference or restraint)²
  worst,        // the largest variance
  determinant,  // of the covariance matrix
};
inline Names names_of(Loss) { return {"absolute", "relative", "worst", "determinant"}; }

// A balance, or one range of loads. A comparison goes on the smallest that takes one of its sides.
struct Balance {
  double capacity_g = std::numeric_limits<double>::infinity();
  double repeatability_mg = 1;  // of one reading; of one comparison where there are no sequences
  double between_sequence_mg = 0;
};

// A comparison has the variance  f(k) repeatability² + between_sequence² + (convection load)²,
// where f(k) is what remains of a reading's variance after an RTR sequence of k readings.
struct VarianceModel {
  std::vector<Balance> balances;  // none: one default Balance
  int readings = 0;               // k, at least 3; 0: no sequences, and f = 1
  double convection = 0;          // a standard deviation, relative to the load
  // Convection is new at every reading, so that it is multiplied by f(k) too.
  bool convection_per_reading = false;

  template <class Option>
  void declare(const Option& option) {
    option("readings", readings);
    option("convection", convection);
    option("convection_per_reading", convection_per_reading);
  }
};

// 0 is no limit.
struct Constraints {
  int max_on_pan = 0;
  int max_repeats = 0;
  // n weighings then have min(readings, total_readings / n) readings each, and find_best_scheme
  // also chooses n, up to Problem::weighings.
  int total_readings = 0;
  Rows required;  // a row that is listed twice is required twice
  Rows forbidden;
  bool orthogonal = false;  // XᵀX is diagonal, for the columns X of the unknown weights
  bool robust = false;      // every weight stays determined after the loss of any one weighing
};

struct Problem {
  // At most 25. Each is read as a decimal of 15 digits, so that 0.1 + 0.2 balances 0.3.
  std::vector<double> nominal_g;
  std::vector<int> references{0};  // positions of the weights that are known exactly
  bool restraint = false;          // only the sum of the references is known
  int weighings = 0;               // at most 1000
  Loss loss = Loss::absolute;
  VarianceModel variance;
  Constraints constraints;

  // Calls option(name, member) for each option, by the name that it has in C and in Python.
  template <class Option>
  void declare(const Option& option) {
    option("references", references);
    option("restraint", restraint);
    option("loss", loss);
    option("max_on_pan", constraints.max_on_pan);
    option("max_repeats", constraints.max_repeats);
    option("total_readings", constraints.total_readings);
    option("required", constraints.required);
    option("forbidden", constraints.forbidden);
    option("orthogonal", constraints.orthogonal);
    option("robust", constraints.robust);
  }
};

struct Scheme {
  Rows rows;
  int readings = 0;
  double loss = 0;                // the double nearest to exact_loss
  std::string exact_loss;         // "numerator/denominator" in hexadecimal, not reduced
  std::vector<double> variances;  // of each weight, in mg²; 0 for one that is known
};

struct SearchOptions {
  double time_limit_s = std::numeric_limits<double>::infinity();
  int threads = 0;
  // Told the part of the first gap that has been closed. Returning false ends the search as the
  // time limit does.
  Progress progress;
};

struct Design {
  Scheme scheme;
  bool proved_optimal = false;
  double lower_bound = 0;   // no scheme has a smaller loss
  std::uint64_t nodes = 0;  // the work done; unlike a proved scheme, it depends on the threads
};

// Branch and bound. Throws no_convergence if it is stopped before it has any valid scheme.
Design find_best_scheme(const Problem& problem, const SearchOptions& options = {});

// Every balanced comparison that the pan, the balances and `forbidden` allow, in rising order.
Rows list_comparisons(const Problem& problem);

// The loss of any balanced rows. Of the constraints, only total_readings is used.
Scheme score_scheme(const Problem& problem, const Rows& rows);

}  // namespace masscal::schemes
