#include "schemes/exchange.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "masscal/matrix.hpp"

namespace masscal::schemes {
namespace {

class PartialScheme {
 public:
  PartialScheme(const Space& space, const Weighting& weighting)
      : counts(space.size()),
        space_(space),
        weighting_(weighting),
        p_(space.parameters()),
        information_(Matrix::Zero(p_, p_)),
        products_(Matrix::Zero(p_, p_)) {
    for (const Output& output : space.outputs) {
      importances_.push_back(to_double(output.importance));
    }
  }

  void add(int candidate, int count) {
    counts[candidate] += count;
    const Row& row = space_.candidates[candidate].coefficients;
    for (int a = 0; a < p_; ++a) {
      for (int b = 0; b < p_; ++b) {
        information_(a, b) += count * row[a] * row[b] * weighting_.precisions[candidate];
        products_(a, b) += a == b ? 0 : count * row[a] * row[b];
      }
    }
  }

  // The candidate whose addition gives the least cost, and that cost: the loss, raised by
  // `penalty` for the squares of what an orthogonal scheme must have as zero, and for each weighing
  // that a robust scheme could not lose.
  std::pair<int, double> best_addition(double penalty) {
    invert();
    const Constraints& constraints = space_.problem.constraints;
    const double disorder = products_.squaredNorm();
    if (constraints.robust) {
      list_essential();
    }
    std::pair<int, double> best{-1, 0};
    for (int j = 0; j < space_.size(); ++j) {
      if (counts[j] < space_.candidates[j].most) {
        double cost = loss_with(j);
        if (constraints.robust) {
          cost *= 1 + 5 * penalty * essential_with(j);
        }
        if (constraints.orthogonal) {
          cost *= 1 + penalty * (disorder + disorder_added(space_.candidates[j].coefficients));
        }
        if (best.first < 0 || cost < best.second) {
          best = {j, cost};
        }
      }
    }
    return best;
  }

  Counts counts;

 private:
  // Gauss-Jordan in place. The ridge lets a scheme that lacks rank be compared with others.
  void invert() {
    covariance_ = information_;
    covariance_.diagonal().array() += 1e-6 + 1e-13 * information_.diagonal().array();
    root_ = 1;
    for (int k = 0; k < p_; ++k) {
      const double reciprocal = 1 / std::max(covariance_(k, k), 1e-6);
      root_ *= std::pow(reciprocal, 1.0 / p_);
      u_ = covariance_.col(k);
      for (int b = 0; b < p_; ++b) {
        covariance_.col(b) -= u_(b) * reciprocal * u_;
      }
      covariance_.col(k) = u_ * reciprocal;
      covariance_.row(k) = u_.transpose() * reciprocal;
      covariance_(k, k) = -reciprocal;
    }
    covariance_ = -covariance_;
    variances_.clear();
    for (const Output& output : space_.outputs) {
      variances_.push_back(apply(output.coefficients));
    }
  }

  // Sets u_ to P row and returns row·u_.
  double apply(const Row& row) {
    u_.setZero();
    for (int a = 0; a < p_; ++a) {
      if (row[a] != 0) {
        u_ += row[a] * covariance_.col(a);
      }
    }
    return dot(row);
  }

  [[nodiscard]] double dot(const Row& row) const {
    double sum = 0;
    for (int a = 0; a < p_; ++a) {
      sum += row[a] * u_(a);
    }
    return sum;
  }

  double loss_with(int candidate) {
    const double noise = 1 / weighting_.precisions[candidate];
    const double gain = 1 / (noise + apply(space_.candidates[candidate].coefficients));
    if (space_.problem.loss == Loss::determinant) {
      return root_ * std::pow(noise * gain, 1.0 / p_);
    }
    double sum = 0;
    double worst = 0;
    for (int o = 0; o < static_cast<int>(variances_.size()); ++o) {
      const double effect = o < p_ ? u_(o) : dot(space_.outputs[o].coefficients);
      const double term = importances_[o] * (variances_[o] - gain * effect * effect);
      sum += term;
      worst = std::max(worst, term);
    }
    // The worst variance alone is flat under most exchanges.
    return space_.problem.loss == Loss::worst ? worst + 1e-3 * sum : sum;
  }

  // A weighing that no other can replace has a leverage of 1.
  static bool is_essential(double leverage) { return leverage > 1 - 1e-4; }

  void list_essential() {
    essential_.clear();
    for (int j = 0; j < space_.size(); ++j) {
      const double variance = counts[j] == 1 ? apply(space_.candidates[j].coefficients) : 0;
      if (is_essential(weighting_.precisions[j] * variance)) {
        essential_.emplace_back(j, variance);
      }
    }
  }

  // Their number once the candidate is added. It must follow loss_with, which sets u_.
  [[nodiscard]] int essential_with(int candidate) const {
    const double own = dot(space_.candidates[candidate].coefficients);
    const double gain = 1 / (1 / weighting_.precisions[candidate] + own);
    int count = is_essential(own * gain) ? 1 : 0;
    for (const auto& [j, variance] : essential_) {
      const double cross = dot(space_.candidates[j].coefficients);
      count += is_essential(weighting_.precisions[j] * (variance - gain * cross * cross)) ? 1 : 0;
    }
    return count;
  }

  [[nodiscard]] double disorder_added(const Row& row) const {
    double sum = 0;
    for (int a = 0; a < p_; ++a) {
      for (int b = 0; row[a] != 0 && b < a; ++b) {
        const int product = row[a] * row[b];
        sum += 2 * product * (2 * products_(a, b) + product);
      }
    }
    return sum;
  }

  const Space& space_;
  const Weighting& weighting_;
  int p_;
  Matrix information_;
  Matrix products_;  // XᵀX without its diagonal
  Matrix covariance_;
  Vector u_;
  double root_ = 1;  // of the determinant of the covariance
  std::vector<double> importances_;
  std::vector<double> variances_;
  std::vector<std::pair<int, double>> essential_;  // candidates, with the variance of their fit
};

}  // namespace

Guess improve_by_exchange(const Space& space, const Weighting& weighting, std::uint64_t seed,
                          const std::function<bool()>& go_on, const Counts& near) {
  PartialScheme scheme(space, weighting);
  int left = weighting.weighings;
  for (int j = 0; j < space.size(); ++j) {
    if (space.candidates[j].least > 0) {
      scheme.add(j, space.candidates[j].least);
      left -= space.candidates[j].least;
    }
  }
  std::mt19937_64 random(seed);
  std::vector<int> chosen;
  for (int j = 0; j < static_cast<int>(near.size()); ++j) {
    chosen.insert(chosen.end(), near[j] - space.candidates[j].least, j);
  }
  std::shuffle(chosen.begin(), chosen.end(), random);
  chosen.resize(chosen.size() - std::min<std::size_t>(chosen.size(), 2 + seed % 3));
  for (const int j : chosen) {
    scheme.add(j, 1);
  }
  while (static_cast<int>(chosen.size()) < left) {
    const bool greedy =
        seed == 0 && (static_cast<int>(chosen.size()) < 3 * space.parameters() || go_on());
    const int j = greedy ? scheme.best_addition(0).first
                         : static_cast<int>(random() % space.candidates.size());
    if (scheme.counts[j] < space.candidates[j].most) {
      scheme.add(j, 1);
      chosen.push_back(j);
    }
  }
  const double penalty = 0.01 * (1U << seed % 6);
  double cost = std::numeric_limits<double>::max();
  for (int step = 0, idle = 0; idle < left && go_on(); ++step) {
    int& held = chosen[step % left];
    scheme.add(held, -1);
    const auto [best, new_cost] = scheme.best_addition(penalty);
    scheme.add(held = best, 1);
    idle = new_cost < cost * (1 - 1e-9) ? 0 : idle + 1;
    cost = std::min(cost, new_cost);
  }
  return {scheme.counts, cost};
}

}  // namespace masscal::schemes
