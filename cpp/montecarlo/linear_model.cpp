#include "masscal/linear_model.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "masscal/dense.hpp"
#include "masscal/monte_carlo.hpp"
#include "montecarlo/tangent.hpp"

namespace masscal {
namespace {

constexpr double unlimited = std::numeric_limits<double>::infinity();
// A share of the variance below this comes from rounding, such as that of a gain which should be 0.
constexpr double negligible = 1e-20;

bool has_larger_variance(double dof) { return dof > 2.0 && dof < unlimited; }

// The means of dof/χ² and of its square root.
double mean_square(double dof) { return has_larger_variance(dof) ? dof / (dof - 2.0) : 1.0; }

double mean_factor(double dof) {
  if (!has_larger_variance(dof)) {
    return 1.0;
  }
  const ChiSquaredRule rule(dof);
  double sum = 0.0;
  for (std::size_t k = 0; k < rule.factors.size(); ++k) {
    sum += rule.weights[k] * std::sqrt(rule.factors[k]);
  }
  return sum;
}

// The matrix of entry(a, b, correlation) for the members at the positions a and b.
template <class Entry>
Matrix over_pairs(const CorrelatedGroup& group, Entry entry) {
  const auto size = static_cast<Index>(group.members.size());
  Matrix result(size, size);
  for (Index a = 0; a < size; ++a) {
    for (Index b = 0; b < size; ++b) {
      result(a, b) = entry(a, b, group.correlation[a * size + b]);
    }
  }
  return result;
}

}  // namespace

bool has_finite_dof(const Graph& graph) {
  return std::any_of(graph.inputs().begin(), graph.inputs().end(),
                     [](const Input& input) { return input.dof < unlimited; });
}

LinearModel::LinearModel(const Model& model) : LinearModel(model, {}) {}

LinearModel::LinearModel(const Model& model, const TrialMap& map)
    : leaders_(chi_squared_leaders(model.graph)), groups_(model.graph.groups()) {
  const std::vector<Input>& inputs = model.graph.inputs();
  for (std::size_t j = 0; j < inputs.size(); ++j) {
    inputs_.push_back({inputs[j].distribution, 0.0, inputs[j].shape});
    dofs_.push_back(leaders_[j] < 0 ? unlimited : inputs[j].dof);
  }
  const montecarlo::Tangent tangent(model, map);
  const auto outputs = static_cast<Index>(tangent.estimate.size());
  estimate_ = Eigen::Map<const Vector>(tangent.estimate.data(), outputs);
  effects_ = Matrix::Zero(outputs, static_cast<Index>(inputs.size()));
  for (Index i = 0; i < outputs; ++i) {
    for (const auto& [coefficient, row] : tangent.gain[i]) {
      for (const auto& [derivative, input] : tangent.rows[row]) {
        effects_(i, input) += coefficient * derivative * inputs[input].u;
      }
    }
  }
  share_variances();
}

void LinearModel::share_variances() {
  shares_ = effects_.cwiseProduct(effects_);
  doubts_ = variances_ = Vector::Zero(effects_.rows());
  for (const CorrelatedGroup& group : groups_) {
    const std::vector<InputId>& members = group.members;
    const Matrix effects = effects_(Eigen::all, members);
    const Matrix correlation = over_pairs(group, [](Index, Index, double r) { return r; });
    shares_(Eigen::all, members) = effects.cwiseProduct(multiply(effects, correlation));
    // Two factors √(dof/χ²) differ by a mean square of about 1/(2 dof) each.
    const Matrix weights = over_pairs(group, [&](Index a, Index b, double r) {
      return leaders_[members[a]] != leaders_[members[b]] ? std::abs(r) / dofs_[members[b]] : 0.0;
    });
    const Matrix doubts = effects.cwiseAbs().cwiseProduct(multiply(effects.cwiseAbs(), weights));
    for (Index j = 0; j < doubts.cols(); ++j) {
      doubts_ += doubts.col(j);
    }
  }
  for (Index j = 0; j < shares_.cols(); ++j) {
    variances_ += shares_.col(j);
  }
}

double LinearModel::u(Index output) const { return std::sqrt(std::max(variances_(output), 0.0)); }

bool LinearModel::varies(Index output) const {
  return variances_(output) > 0.0 && variances_(output) < unlimited;
}

double LinearModel::least_dof(Index output) const {
  double least = unlimited;
  for (Index j = 0; j < effects_.cols(); ++j) {
    if (effects_(output, j) * effects_(output, j) > negligible * variances_(output)) {
      least = std::min(least, dofs_[j]);
    }
  }
  return least;
}

Matrix LinearModel::covariance(bool as_drawn) const {
  const auto dof = [&](Index input) { return as_drawn ? dofs_[input] : unlimited; };
  Matrix weighted = effects_;
  for (Index j = 0; j < weighted.cols(); ++j) {
    weighted.col(j) *= mean_square(dof(j));
  }
  for (const CorrelatedGroup& group : groups_) {
    const std::vector<InputId>& members = group.members;
    std::vector<double> means;
    means.reserve(members.size());
    for (const InputId member : members) {
      means.push_back(mean_factor(dof(member)));
    }
    const Matrix products = over_pairs(group, [&](Index a, Index b, double r) {
      const bool together = leaders_[members[a]] == leaders_[members[b]];
      return r * (together ? mean_square(dof(members[b])) : means[a] * means[b]);
    });
    weighted(Eigen::all, members) = multiply(effects_(Eigen::all, members), products);
  }
  return multiply(weighted, effects_.transpose()).selfadjointView<Eigen::Lower>();
}

Law LinearModel::law(Index output, bool shapes) const {
  std::vector<LawTerm> terms;
  std::map<InputId, double> pooled;  // the variance under each χ², and at −1 the normal one
  for (Index j = 0; j < effects_.cols(); ++j) {
    if (effects_(output, j) == 0.0) {
      continue;
    }
    const auto& [distribution, none, shape] = inputs_[j];
    if (shapes && distribution != Distribution::normal && distribution != Distribution::student_t) {
      terms.push_back({distribution, effects_(output, j), shape});
    } else {
      pooled[leaders_[j]] += shares_(output, j);
    }
  }
  for (const auto& [leader, variance] : pooled) {
    if (variance > negligible * variances_(output)) {
      terms.push_back(leader < 0
                          ? LawTerm{Distribution::normal, std::sqrt(variance)}
                          : LawTerm{Distribution::student_t, std::sqrt(variance), dofs_[leader]});
    }
  }
  return Law(std::move(terms), 0.25 * (doubts_(output) / variances_(output)));
}

}  // namespace masscal
