// Calibration of a continuous scale against a standard, after Palenčár and Jankura.
//
//     W = Y₁ + C₁ Y₂ + D (X₁ + C₂ X₂),   E(W) = A β,   at n points.
//
// Y₁ and X₁ are what the standard and the device read. Their type A errors have the covariances
// σ_Y² H_Y1, σ_X² H_X1 and σ_XY H_X1,Y1, of which the three σ may be unknown. Y₂ and X₂ are the
// influences on them, whose type B covariances u_Y² H_Y2, u_X² H_X2 and u_XY H_X2,Y2 are known.
// The paper's decision tree says whether β and its uncertainty can be found from what is known of
// the σ. docs/curves.md lists its branches.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "masscal/checks.hpp"
#include "masscal/matrix.hpp"

namespace masscal {

constexpr Index most_scale_points = 2000;  // the covariances are whole n × n matrices
constexpr Index least_replicates = 10;     // to estimate the σ from

// What is known of the type A components of one replicate.
struct TypeA {
  using Known = std::optional<double>;

  Known sigma_y;
  Known sigma_x;
  Known sigma_xy;   // the covariance
  Known k;          // σ_X / σ_Y
  Known k_y;        // u_Y² / σ_Y²
  Known k_x;        // u_X² / σ_X²
  Known k_xy;       // u_XY / σ_XY
  Known xy_over_y;  // σ_XY / σ_Y²
  Known xy_over_x;  // σ_XY / σ_X²

  // Calls visit(name, member) for each.
  template <class Self, class Visit>
  static void each(Self& self, const Visit& visit) {
    visit("sigma_y", self.sigma_y);
    visit("sigma_x", self.sigma_x);
    visit("sigma_xy", self.sigma_xy);
    visit("k", self.k);
    visit("k_y", self.k_y);
    visit("k_x", self.k_x);
    visit("k_xy", self.k_xy);
    visit("xy_over_y", self.xy_over_y);
    visit("xy_over_x", self.xy_over_x);
  }
  // Refuses a value that is not finite, or that is negative and cannot be.
  void check() const;
};

// A square matrix may be given as one number or as its diagonal.
struct ScaleModel {
  using Given = std::optional<Matrix>;

  Matrix design;               // A, n × p
  Given transfer;              // D; by default −1, so that W is the standard less the device
  Given weights_y;             // H_Y1; by default 1, as is each H but the next
  Given weights_xy;            // by default L_X L_Yᵀ, from the Cholesky factors of the other two
  Given weights_x;             // H_X1
  Given influences_y;          // C₁, with n rows
  Given influences_x;          // C₂
  Given influence_weights_y;   // H_Y2
  Given influence_weights_x;   // H_X2
  Given influence_weights_xy;  // H_X2,Y2
  double u_y = 0.0;
  double u_x = 0.0;
  double u_xy = 0.0;
  // The type B part is too small to move the estimate. It still adds to the covariance.
  bool negligible_type_b = false;

  // Calls visit(name, member) for each but the design.
  template <class Visit>
  void each(const Visit& visit) {
    visit("transfer", transfer);
    visit("weights_y", weights_y);
    visit("weights_x", weights_x);
    visit("weights_xy", weights_xy);
    visit("influences_y", influences_y);
    visit("influences_x", influences_x);
    visit("influence_weights_y", influence_weights_y);
    visit("influence_weights_x", influence_weights_x);
    visit("influence_weights_xy", influence_weights_xy);
    visit("u_y", u_y);
    visit("u_x", u_x);
    visit("u_xy", u_xy);
    visit("negligible_type_b", negligible_type_b);
  }
};

// Two variances and their covariance.
struct ScaleComponents {
  double y = 0.0;
  double x = 0.0;
  double xy = 0.0;
};

// What the decision tree asks of a model.
struct ScaleSituation {
  ScaleComponents type_b;
  bool type_b_matters = false;  // it can move the estimate
  bool absorbed = false;        // there is a type B part, and C = A Q
  bool same_weights = false;    // H_Y1 is a multiple of D H_X1 Dᵀ
  Index dof = 0;
};

struct ScalePlan {
  std::string branch;
  // 1: the covariance is known. 2: it is known but for a factor. 3: C = A Q, so the type B part is
  // added after the fit. Empty if the experiment cannot be evaluated.
  std::optional<int> evaluation;
  // Then: the alternatives, any one of which would make it possible.
  std::vector<std::string> needs;
  // In full or but for a factor. Empty if the replicates must give them.
  std::optional<ScaleComponents> type_a;

  [[nodiscard]] bool has_unknown_factor() const { return branch.front() == 'B'; }
};

ScalePlan plan_scale(const TypeA& known, const ScaleSituation& model, Index replicates);

struct ScaleReadings {
  Matrix y;                           // Y₁, n × r for r replicates
  Matrix x;                           // X₁
  std::optional<Matrix> influence_y;  // Y₂, as a column; by default 0
  std::optional<Matrix> influence_x;  // X₂
};

struct ScaleFit {
  ScalePlan plan;
  Vector estimate;
  Matrix covariance;
  Vector dof;  // the effective degrees of freedom of each parameter (GUM G.4)
  std::optional<double> variance_factor;      // if one was unknown
  std::optional<ScaleComponents> components;  // if the replicates gave them
  Index components_dof = 0;
  // For each point.
  Vector observed;  // W
  Vector fitted;    // A β
  Vector u_fitted;
  Vector fitted_dof;
  Vector residuals;
  Vector normalised;  // NaN for a point that no other checks
  double chi2 = 0.0;
  Index residual_dof = 0;
};

class Scale {
 public:
  explicit Scale(const ScaleModel& model);

  // Of W, for these type A components: the paper's eq. 3.
  [[nodiscard]] Matrix covariance(const ScaleComponents& type_a) const;
  [[nodiscard]] ScalePlan plan(const TypeA& known, Index replicates) const;
  // Unbiased estimates, pooled over the points, and their degrees of freedom.
  [[nodiscard]] std::pair<ScaleComponents, Index> variance_components(const Matrix& y,
                                                                      const Matrix& x) const;
  // Refuses an experiment that cannot be evaluated, and says what it lacks.
  [[nodiscard]] ScaleFit evaluate(const ScaleReadings& readings, const TypeA& known) const;

 private:
  void set_type_b(const ScaleModel& model);
  void check_readings(const Matrix& y, const Matrix& x) const;
  [[nodiscard]] Matrix type_a_part(const ScaleComponents& type_a) const;
  [[nodiscard]] Vector observed(const ScaleReadings& readings) const;

  Matrix design_;
  Matrix transfer_;
  Matrix root_y_;  // the Cholesky factors of H_Y1 and H_X1
  Matrix root_x_;
  Matrix weights_xy_;
  std::array<Matrix, 3> type_a_;  // what σ_Y², σ_X² and σ_XY multiply in the covariance of W
  Matrix influences_y_;           // C₁
  Matrix influences_x_;           // D C₂
  Matrix factor_;                 // F, where F Fᵀ is the type B part of that covariance
  ScaleSituation situation_;
};

// At the 5 % level. A fit whose residuals gave the unknown factor has no checks.
struct ScaleAssessment : Consistency {
  std::vector<std::string> warnings;
};
// `describe` names a point for a message.
ScaleAssessment assess(const ScaleFit& fit,
                       const std::function<std::string(std::size_t)>& describe);

// The half-widths of coverage intervals, by Student's t.
Vector expanded_uncertainties(const Vector& u, const Vector& dof, double coverage);

}  // namespace masscal
