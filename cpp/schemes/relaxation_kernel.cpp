// Solves a relaxation by moving weight between two candidates of a cell at a time, with the best
// step in closed form and an update of rank two.
#include "schemes/relaxation.hpp"

namespace masscal::schemes::MASSCAL_KERNEL {
namespace {

constexpr long lanes = MASSCAL_LANES;
constexpr long order = relaxation_order;
// Clang ignores the alignment in an alias declaration.
typedef double Pack __attribute__((vector_size(8 * lanes), aligned(8), may_alias));
using Kind = Relaxation::Kind;

// Pointers, since Clang takes a reference to a vector to be fully aligned.
Pack* at(double* place) { return reinterpret_cast<Pack*>(place); }
const Pack* at(const double* place) { return reinterpret_cast<const Pack*>(place); }
template <class T>
T smaller(T a, T b) {
  return a < b ? a : b;
}
template <class T>
T larger(T a, T b) {
  return a > b ? a : b;
}

// The candidate that is to get more weight, and its cell.
struct Move {
  long to = -1;
  long begin = 0;
  long end = 0;
  double gap = 0;  // how much Σ n gain would grow if each cell's weight went to its greatest gain
};

class Solver {
 public:
  explicit Solver(Relaxation& box)
      : box_(box),
        p_(box.parameters),
        outputs_(box.outputs),
        stride_(box.stride),
        gains_(box.gains),
        leverages_(box.leverages),
        crosses_(box.scratch),
        effects_(crosses_ + stride_),
        merits_(effects_ + stride_),
        links_(merits_ + stride_) {
    for (long o = 0; o < outputs_; ++o) {
      emphasis_[o] = box.importances[o];
    }
  }

  void solve() {
    refresh();
    for (int step = 1; step <= box_.steps; ++step) {
      const Move move = survey();
      if (is_decided(move.gap)) {
        break;
      }
      const bool moved = move.to >= 0 && exchange(move);
      if (box_.kind == Kind::worst && (!moved || step % 2 == 0)) {
        shift_emphasis(move.gap);
        if (!moved) {
          weigh_outputs();
          sum_gains();
          step += 2;
        }
      } else if (!moved) {
        break;
      }
    }
    certify();
  }

 private:
  // Sets factor_ to L⁻¹ and covariance_ to M⁻¹, where M = L Lᵀ has a ridge to keep it regular.
  void invert() {
    double m[order][order];
    for (long a = 0; a < p_; ++a) {
      for (long b = 0; b < p_; b += lanes) {
        *at(&m[a][b]) = *at(&factor_[a][b]) = *at(&covariance_[a][b]) = Pack{};
      }
    }
    double row[order] = {};
    for (long j = 0; j < box_.columns; ++j) {
      if (box_.counts[j] > 0) {
        column(box_.rows, p_, j, row);
        for (long a = 0; a < p_; ++a) {
          add(m[a], box_.counts[j] * row[a], row);
        }
      }
    }
    for (long a = 0; a < p_; ++a) {
      row[a] = 1e-10 + 1e-14 * m[a][a];
      factor_[a][a] = 1;
    }
    for (long k = 0; k < p_; ++k) {
      const double reciprocal = 1 / larger(m[k][k], row[k]);
      for (long a = k + 1; a < p_; ++a) {
        const double multiplier = -m[k][a] * reciprocal;
        add(m[a], multiplier, m[k]);
        add(factor_[a], multiplier, factor_[k]);
      }
      const double root = __builtin_sqrt(reciprocal);
      for (long b = 0; b < p_; b += lanes) {
        *at(&factor_[k][b]) *= root;
      }
      for (long a = 0; a <= k; ++a) {
        add(covariance_[a], factor_[k][a], factor_[k]);
      }
    }
    // The outputs are the parameters in order, and under a restraint one more comes last.
    for (long o = p_; o < outputs_; ++o) {
      for (long b = 0; b < p_; b += lanes) {
        *at(&covariance_[o][b]) = Pack{};
      }
      for (long a = 0; a < p_; ++a) {
        add(covariance_[o], box_.output_rows[o * p_ + a], covariance_[a]);
      }
    }
  }

  // Computes everything anew from the counts.
  void refresh() {
    strain_ = 1;
    invert();
    for (long o = 0; o < outputs_; ++o) {
      variances_[o] = dot(covariance_[o], box_.output_rows + o * p_);
      for (long j = 0; j < stride_; j += lanes) {
        *at(links_ + o * stride_ + j) = products(covariance_[o], p_, j);
      }
    }
    for (long j = 0; j < stride_; j += lanes) {
      Pack sum{};
      for (long a = 0; a < p_; ++a) {
        sum += *at(links_ + a * stride_ + j) * *at(box_.rows + a * stride_ + j);
      }
      *at(leverages_ + j) = *at(gains_ + j) = sum;
    }
    if (box_.kind == Kind::determinant) {
      value_ = worst_ = root_of_determinant();
    } else {
      weigh_outputs();
      sum_gains();
    }
  }

  void sum_gains() {
    for (long j = 0; j < stride_; j += lanes) {
      Pack sum{};
      for (long o = 0; o < outputs_; ++o) {
        const Pack link = *at(links_ + o * stride_ + j);
        sum += box_.importances[o] * link * link;
      }
      *at(gains_ + j) = sum;
    }
  }

  // Sets the gains and the strength, on the safe side. Nothing else here can affect the proof.
  void certify() {
    for (long j = 0; j < stride_; j += lanes) {
      *at(gains_ + j) = Pack{};
    }
    if (box_.kind == Kind::determinant) {
      invert();
      for (long k = 0; k < p_; ++k) {
        add_squares(factor_[k], k + 1, 1);
      }
      box_.strength = static_cast<double>(p_) * root_of_determinant();
      return;
    }
    double sum = 0;
    for (long o = 0; o < outputs_; ++o) {
      const double* const y = covariance_[o];
      const double error = add_squares(y, p_, box_.importances[o]);
      // A y whose product with c is not surely positive is taken as zero.
      sum += box_.importances[o] * larger(dot(y, box_.output_rows + o * p_) - error, 0.0);
    }
    box_.strength = sum * sum;
  }

  // Adds weight (|y·a| + error)² to every gain, and returns the error. Entries of a are at most 2
  // and carry one rounding from their root, and a dot product of 25 terms adds 25 more.
  double add_squares(const double* y, long length, double weight) {
    double error = 0;
    for (long a = 0; a < length; ++a) {
      error += __builtin_fabs(y[a]);
    }
    error *= 64 * 0x1p-53;
    for (long j = 0; j < stride_; j += lanes) {
      Pack sum = products(y, length, j);
      sum = larger(sum, -sum) + error * *at(box_.roots + j);
      *at(gains_ + j) += weight * sum * sum;
    }
    return error;
  }

  // Chooses the cell that is furthest from its optimum.
  [[nodiscard]] Move survey() {
    for (long j = 0; j < stride_; j += lanes) {
      *at(merits_ + j) = *at(box_.counts + j) < *at(box_.most + j) ? *at(gains_ + j) : Pack{};
    }
    Move move;
    double widest = 0;
    double top = 0;
    for (long cell = 0; cell < box_.cells; ++cell) {
      const long begin = box_.limits[2 * cell];
      const long end = box_.limits[2 * cell + 1];
      double best = 0;
      for (long j = begin; j < end; ++j) {
        best = larger(merits_[j], best);
      }
      double gap = 0;
      for (long j = begin; j < end; ++j) {
        gap += box_.counts[j] * (larger(best, gains_[j]) - gains_[j]);
      }
      move.gap += gap;
      if (gap > widest) {
        widest = gap;
        top = best;
        move.to = move.begin = begin;
        move.end = end;
      }
    }
    while (move.to >= 0 && move.to + 1 < move.end && merits_[move.to] != top) {
      ++move.to;
    }
    return move;
  }

  [[nodiscard]] bool is_decided(double gap) const {
    const double total = box_.kind == Kind::determinant ? static_cast<double>(p_) : value_;
    const double bound = value_ * total / (total + gap);
    const double enough = box_.thorough ? 0 : 0.7 * (smaller(box_.cutoff, 2 * value_) - value_);
    return bound > box_.cutoff * (1 + 1e-9) || worst_ - bound <= larger(enough, 1e-6 * value_);
  }

  // Returns false if no candidate can give up weight with any profit.
  bool exchange(const Move& move) {
    const long to = move.to;
    double up[order] = {};
    column(links_, outputs_, to, up);
    const long from = partner(move, up);
    if (from < 0) {
      return false;
    }
    double down[order] = {};
    column(links_, outputs_, from, down);

    // The determinant of M grows by the factor 1 + s c - s² d with the step s.
    const double cross = crosses_[from];
    const double c = leverages_[to] - leverages_[from];
    const double d = leverages_[to] * leverages_[from] - cross * cross;
    double step = c / (2 * d);
    if (box_.kind != Kind::determinant) {
      // The sum of the variances falls by s a + s² b over that factor.
      const double a = gains_[to] - gains_[from];
      const double b = 2 * cross * effects_[from] - leverages_[to] * gains_[from] -
                       leverages_[from] * gains_[to];
      step = a / (__builtin_sqrt(larger(b * b - a * (a * d + b * c), 0.0)) - b +
                  (box_.kind == Kind::worst ? stiffness(up, down, a) : 0));
    }
    const double room = box_.most[to] - box_.counts[to];
    const double stock = box_.counts[from];
    step = step > 0 ? smaller(step, smaller(room, stock)) : smaller(room, stock);
    box_.counts[to] = step == room ? box_.most[to] : box_.counts[to] + step;
    box_.counts[from] -= step;

    const double growth = 1 + step * (c - step * d);
    const double first = 1 + step * leverages_[to];
    strain_ *= first;
    if (!(strain_ < 1e3 && growth > 1e-2)) {
      refresh();  // An update would lose too many digits.
      return true;
    }
    // The covariance loses rise × up upᵀ, and then gets fall × down downᵀ.
    const double rise = step / first;
    for (long o = 0; o < outputs_; o += lanes) {
      *at(down + o) -= rise * cross * *at(up + o);
    }
    if (box_.kind == Kind::determinant) {
      value_ = worst_ = value_ * __builtin_pow(growth, -1.0 / static_cast<double>(p_));
    }
    update(up, rise, down, step * first / growth);
    return true;
  }

  // The candidate that gives up weight with the greatest effect, to second order.
  [[nodiscard]] long partner(const Move& move, const double* up) {
    const bool determinant = box_.kind == Kind::determinant;
    const double own = leverages_[move.to] * gains_[move.to];
    for (long j = move.begin / lanes * lanes; j < move.end; j += lanes) {
      const Pack cross = products(up, p_, j);
      Pack effect = determinant ? cross : Pack{};
      for (long o = 0; !determinant && o < outputs_; ++o) {
        effect += box_.importances[o] * up[o] * *at(links_ + o * stride_ + j);
      }
      const Pack gain = *at(gains_ + j);
      const Pack slope = larger(gains_[move.to] - gain, Pack{});
      const Pack curvature =
          larger(own + *at(leverages_ + j) * gain - 2 * cross * effect, Pack{} + 1e-12 * own);
      const Pack step = smaller(slope / (2 * curvature), *at(box_.counts + j));
      *at(merits_ + j) = step * (slope - step * curvature);
      *at(crosses_ + j) = cross;
      *at(effects_ + j) = effect;
    }
    long from = -1;
    double best = 0;
    for (long j = move.begin; j < move.end; ++j) {
      from = merits_[j] > best ? j : from;
      best = larger(merits_[j], best);
    }
    return from;
  }

  void update(const double* up, double rise, const double* down, double fall) {
    const bool determinant = box_.kind == Kind::determinant;
    if (!determinant) {
      for (long o = 0; o < outputs_; ++o) {
        const double less = rise * up[o];
        const double more = fall * down[o];
        variances_[o] += more * down[o] - less * up[o];
        for (long b = 0; b < p_; b += lanes) {
          *at(&covariance_[o][b]) += more * *at(down + b) - less * *at(up + b);
        }
      }
      weigh_outputs();
    }
    const long stride = stride_;
    const long outputs = outputs_;
    const double* const importances = box_.importances;
    for (long j = 0; j < stride; j += lanes) {
      Pack first{};
      Pack second{};
      const double* entry = box_.rows + j;
      for (long a = 0; a < p_; ++a, entry += stride) {
        first += up[a] * *at(entry);
        second += down[a] * *at(entry);
      }
      const Pack less = rise * first;
      const Pack more = fall * second;
      const Pack leverage = *at(leverages_ + j) + (more * second - less * first);
      Pack gain{};
      double* place = links_ + j;
      for (long o = 0; o < outputs; ++o, place += stride) {
        const Pack link = *at(place) + (more * down[o] - less * up[o]);
        *at(place) = link;
        gain += importances[o] * link * link;
      }
      *at(leverages_ + j) = leverage;
      *at(gains_ + j) = determinant ? leverage : gain;
    }
  }

  // Sets the value from the variances. The worst variance has corners, at which single exchanges
  // would stall. So the solver minimises a smooth mean of high powers instead, whose slopes are the
  // importances, and shifts the emphasis in that mean (an exponential method of multipliers).
  void weigh_outputs() {
    if (box_.kind == Kind::worst) {
      worst_ = 1e-100;
      for (long o = 0; o < outputs_; ++o) {
        worst_ = larger(variances_[o], worst_);
      }
      double sum = 0;
      for (long o = 0; o < outputs_; ++o) {
        double power = larger(variances_[o] / worst_, 1e-3);
        for (unsigned k = 0; k < squarings_; ++k) {
          power *= power;
        }
        sum += box_.importances[o] = emphasis_[o] * power;
      }
      for (long o = 0; o < outputs_; ++o) {
        box_.importances[o] /= sum;
      }
    }
    value_ = 0;
    for (long o = 0; o < outputs_; ++o) {
      value_ += box_.importances[o] * variances_[o];
    }
    worst_ = box_.kind == Kind::worst ? worst_ : value_;
  }

  // The curvature that the change of the importances adds along an exchange.
  [[nodiscard]] double stiffness(const double* up, const double* down, double slope) const {
    double sum = 0;
    for (long o = 0; o < outputs_; ++o) {
      const double change = up[o] * up[o] - down[o] * down[o] - slope;
      sum += box_.importances[o] * change * change;
    }
    return (1U << squarings_) * sum / value_;
  }

  // Far from the optimum, a high power would make the importances swing to and fro.
  void shift_emphasis(double gap) {
    const double distance = 1 - value_ * value_ / ((value_ + gap) * worst_);
    squarings_ = 0;
    while (squarings_ < 5 && distance * (2U << squarings_) < 2) {
      ++squarings_;
    }
    for (long o = 0; o < outputs_; ++o) {
      emphasis_[o] = larger(box_.importances[o], 1e-4);
    }
  }

  [[nodiscard]] double root_of_determinant() const {
    double product = 1;
    for (long k = 0; k < p_; ++k) {
      product *= factor_[k][k];
    }
    return __builtin_pow(product, 2.0 / static_cast<double>(p_));
  }

  // y·a for the candidates from j on.
  [[nodiscard]] Pack products(const double* y, long length, long j) const {
    Pack sum{};
    for (long a = 0; a < length; ++a) {
      sum += y[a] * *at(box_.rows + a * stride_ + j);
    }
    return sum;
  }

  void column(const double* matrix, long length, long candidate, double* result) const {
    for (long a = 0; a < length; ++a) {
      result[a] = matrix[a * stride_ + candidate];
    }
  }

  void add(double* target, double factor, const double* source) const {
    for (long b = 0; b < p_; b += lanes) {
      *at(target + b) += factor * *at(source + b);
    }
  }

  [[nodiscard]] double dot(const double* x, const double* y) const {
    double sum = 0;
    for (long a = 0; a < p_; ++a) {
      sum += x[a] * y[a];
    }
    return sum;
  }

  Relaxation& box_;
  const long p_;
  const long outputs_;
  const long stride_;
  double* const gains_;
  double* const leverages_;
  double* const crosses_;  // within the cell of a move: aᵀ P a' with its candidate a'
  double* const effects_;  // the same with P W P, where W holds the importances
  double* const merits_;
  double* const links_;     // outputs × stride: cᵀ P a
  double value_ = 0;        // Σ importance × variance, or the p-th root of the determinant
  double worst_ = 0;        // the loss at the counts, which differs only for the worst variance
  double strain_ = 1;       // at least the factor by which any variance has fallen since refresh
  unsigned squarings_ = 2;  // the importances follow the variances to the power 2^squarings
  double variances_[order];
  double emphasis_[order];
  alignas(64) double factor_[order][order];
  alignas(64) double covariance_[order][order];  // P c for each output c
};

}  // namespace

void relax(Relaxation& box) { Solver(box).solve(); }

}  // namespace masscal::schemes::MASSCAL_KERNEL
