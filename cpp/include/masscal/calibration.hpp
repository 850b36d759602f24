// The calibration of a set of weights: from a job to the corrections and their whole covariance.
//
// The model graph gives the rows y, which are the differences and the references' corrections, and
// their covariance U. A method only chooses the gain G. The corrections are G y and their
// covariance is G U Gᵀ, whatever the method. The same G goes into the graph, for Monte Carlo.
//
// The consistency test is that of the Gauss-Markov fit for every method, since it is a test of the
// data. Bad input throws an Error whose place is a row of the job.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "masscal/matrix.hpp"
#include "masscal/propagation.hpp"

namespace masscal {

enum class Method : std::uint8_t {
  // Weighs by the whole of U, and has the least variance. Where the comparisons connect several
  // references, it adjusts those too.
  gauss_markov,
  // Weighs by the balance's random errors; the references are Lagrange restraints.
  wls,
  ols,
  // As ols, on rows dropped or repeated to make XᵀX diagonal. A repeated row is still one
  // measurement, fully correlated with itself.
  orthogonal,
};
inline Names names_of(Method) { return {"gauss-markov", "wls", "ols", "orthogonal"}; }

// The rows of a fit, with A their design: the differences, then the references, then rows that no
// fit uses but results depend on.
struct Rows {
  std::vector<NodeId> nodes;
  Linearisation linearisation;
  std::vector<Index> block_sizes;  // one block for each weighing, then one for each further row
  std::vector<Place> places;       // in the job, of each difference and reference
  Index differences = 0;
  Index references = 0;
  Index joinable = 0;  // for covariance_of(): the differences, unless the job says otherwise
  Matrix design;       // (differences + references) × estimated weights
};

// One difference or reference in the light of the others.
struct Residual {
  double observed_mg = 0.0;
  double u_mg = 0.0;         // from the errors that are this row's own
  double residual_mg = 0.0;  // observed less fitted, by the chosen method
  // The Gauss-Markov residual over its standard deviation, which is also how far the row is from
  // what all the others predict. Empty where no other row checks this one.
  std::optional<double> normalised;
  double own_residual_mg = 0.0;  // the part that falls to the row's own errors
  double redundancy = 0.0;       // the row's share of the degrees of freedom, from 0 to 1
};

// A check standard: a weight or a combination, against its stated correction.
struct CheckResult {
  Place place;
  double stated_mg = 0.0;
  double deviation_mg = 0.0;  // estimated less stated
  Budget budget;              // of the deviation
};

struct Calibration {
  Layout layout;
  // Its graph is compact and ends at the rows; model_of() gives the whole one.
  WeighingModel model;
  InputUncertainties uncertainties;
  Rows rows;                           // for Route::all_differences, a row for each single cycle
  std::optional<Rows> sequence_rows;   // on that route, the rows that chi-squared is of
  std::vector<std::size_t> estimated;  // the weight of each column of the design
  Matrix gain;                         // weights × rows
  // For each weight with a stated correction: its row, counted from the first reference.
  std::vector<std::optional<Index>> stated_rows;

  // For each weight of the job.
  Vector corrections_mg;
  Matrix covariance_mg2;
  // Conventional corrections need a volume, or a job without buoyancy. A weight without one has
  // zeros here.
  std::vector<bool> has_conventional;
  Matrix conventional_gain;
  Vector conventional_corrections_mg;
  Matrix conventional_covariance_mg2;
  // The uncertainty of buoyancy that is in no covariance, because the job states neither its air
  // nor the density. It follows from the density limits of the weight's class, and a verdict must
  // allow for it.
  Vector u_buoyancy_left_out_mg;

  double chi2 = 0.0;
  Index dof = 0;
  std::vector<Residual> residuals;  // the layout's differences, then the references
  std::vector<Place> references;
  std::vector<CheckResult> checks;
  std::vector<double> orthogonal_counts;  // for each difference, with that method

  // C = A Q (Palenčár, Wimmer and Halaj, eq. 7): the comparisons do not check the references.
  bool condition_holds = false;
  // If, besides, no shared error moves the residuals, Gauss-Markov is their eq. 8 and 9.
  bool reduces_to_weighted_fit = false;
  std::vector<Warning> warnings;
};

Calibration calibrate(const Job& job, Method method = Method::gauss_markov);

// The derivatives of Σ coefficients[i] × (conventional) correction i by each input of the model.
Vector sensitivities(const Calibration& calibration, const Vector& coefficients,
                     bool conventional = false);

// The graph with the corrections as its outputs, for Monte Carlo. `row_nodes` receives the numbers
// that the nodes of Calibration::rows have in it.
Model model_of(const Calibration& calibration, std::vector<NodeId>* row_nodes = nullptr);

}  // namespace masscal
