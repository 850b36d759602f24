// The convex relaxation of a box, in which counts may be fractions, and the bound that it proves.
//
// With M = Σ n a aᵀ, any vectors y give  cᵀM⁻¹c ≥ 2 y·c - yᵀMy  for each output c. Weighted by the
// importances w, and with the y scaled at best, that is
//
//     loss ≥ strength / Σ n gain,    strength = (Σ w y·c)²,    gain = Σ w (y·a)².
//
// The worst variance is at least any weighted mean of the variances. For the determinant, a
// triangular Y and the inequality of the means give (det M⁻¹)^(1/p) ≥ p (det Y)^(2/p) / Σ n |Ya|².
// The solver only proposes the y: the bound holds however badly it has done, and for a singular M.
// So the only rounding errors that matter are those of these sums. Each dot product is moved to
// the safe side by a bound on its error; what remains are sums of positive terms, which the caller
// covers with a relative slack.
//
// This header is compiled for each instruction set, so it holds plain data only.
#pragma once

namespace masscal::schemes {

constexpr int relaxation_lanes = 8;   // columns are padded to a multiple of this, with zeros
constexpr int relaxation_order = 32;  // more than the parameters and outputs of any problem

struct Relaxation {
  enum class Kind { sum, worst, determinant };

  Kind kind;
  int parameters;
  int outputs;
  const double* output_rows;  // outputs × parameters
  double* importances;        // for `worst`, they sum to 1 and the solver moves them

  int columns;          // the candidates
  int stride;           // columns, padded
  const double* rows;   // parameters × stride: each candidate times the root of its precision
  const double* roots;  // those roots
  int cells;
  const int* limits;  // the first column of each cell and its end; weight stays within a cell
  const double* most;
  double* counts;   // a point of the box, which the solver improves
  double* scratch;  // (3 + outputs) × stride

  double cutoff;  // the solver stops once it is clear on which side of this the optimum lies
  int steps;      // or after so many exchanges
  bool thorough;  // go on to a tight bound even if it is below the cutoff

  double* leverages;  // aᵀM⁻¹a, roughly
  double* gains;
  double strength;
};

namespace portable {
void relax(Relaxation& box);
}
namespace neon {
void relax(Relaxation& box);
}
namespace avx2 {
void relax(Relaxation& box);
}
namespace avx512 {
void relax(Relaxation& box);
}

}  // namespace masscal::schemes
