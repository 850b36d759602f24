#include "plan/draft.hpp"

#include <algorithm>
#include <cmath>

#include "plan/prediction.hpp"
#include "plan/symmetric.hpp"

namespace masscal::plan {
namespace {

// A weighing counts as checked if this much of its error would show in its residual.
constexpr double least_redundancy = 1e-4;
constexpr double energy_of_unchecked = 0.1;
constexpr double energy_of_skew = 0.02;
// Rounding errors of the updates add up, so the inverse is made again after so many.
constexpr int most_updates = 300;

}  // namespace

Draft::Draft(const Problem& problem)
    : problem_(problem),
      order_(problem.weights.size()),
      outputs_(problem.targets.size() + problem.surrogate.guards),
      width_(outputs_ + order_),
      limits_(outputs_, 1.0 - least_redundancy),
      scales_(outputs_, energy_of_unchecked / least_redundancy),
      weights_(outputs_ + 2, 1.0) {
  for (std::size_t at = 0; at < problem.targets.size(); ++at) {
    const Target& target = problem.targets[at];
    limits_[at] = target.variance_of(target.limit_mg) - problem.surrogate.floors[at];
    scales_[at] = 1.0 / target.room();
  }
  for (const Way& way : problem.ways) {
    has_lasting_errors_ = has_lasting_errors_ || way.lasting.at(1.0) > 0.0;
  }
  given_.image.resize(width_);
  taken_.image.resize(width_);
}

// Of all weighings of these loads, after both changes.
double Draft::information_of(const Loads& loads, const Change& first, const Change& second) const {
  double fresh = 0.0;
  double lasting = HUGE_VAL;
  const auto add = [&](const Item& item) {
    if (item.loads == loads) {
      const Way& way = problem_.ways[item.way];
      fresh += 1.0 / way.fresh.at(item.load_mg);
      lasting = std::min(lasting, way.lasting.at(item.load_mg));
    }
  };
  for (int slot = 0; slot < static_cast<int>(items_.size()); ++slot) {
    if (slot != first.slot && slot != second.slot) {
      add(items_[slot]);
    }
  }
  for (const Change* change : {&first, &second}) {
    if (change->item) {
      add(*change->item);
    }
  }
  return fresh == 0.0 ? 0.0 : fresh / (1.0 + lasting * fresh);
}

bool Draft::assign(Items items) {
  std::swap(items_, items);
  std::vector<double> factor = problem_.surrogate.prior;
  for (auto item = items_.begin(); item != items_.end(); ++item) {
    const auto is_same = [&](const Item& other) { return other.loads == item->loads; };
    if (!has_lasting_errors_) {
      add_outer(factor, order_, item->loads, problem_.ways[item->way].information(item->load_mg));
    } else if (std::none_of(items_.begin(), item, is_same)) {
      add_outer(factor, order_, item->loads, information_of(item->loads, {}, {}));
    }
  }
  updates_ = 0;
  if (!factorise(factor, order_)) {
    energy_ = HUGE_VAL;
    return false;
  }
  inverse_.assign(order_ * width_, 0.0);
  for (std::size_t row = 0; row < order_; ++row) {
    std::copy_n(&problem_.surrogate.outputs[row * outputs_], outputs_, &inverse_[row * width_]);
    inverse_[row * width_ + outputs_ + row] = 1.0;
  }
  solve_lower(factor, order_, inverse_);
  variances_.assign(outputs_, 0.0);
  for (std::size_t row = 0; row < order_; ++row) {
    for (std::size_t at = 0; at < outputs_; ++at) {
      variances_[at] += inverse_[row * width_ + at] * inverse_[row * width_ + at];
    }
  }
  solve_upper(factor, order_, inverse_);
  forms_.clear();
  for (const Item& item : items_) {
    forms_.push_back(form_of(item.loads));
  }
  if (problem_.request.orthogonal) {
    normal_ = problem_.normal_matrix(items_);
    skew_ = 0.0;
    for (std::size_t at = 0; at < normal_.size(); ++at) {
      skew_ += at % (order_ + 1) == 0 ? 0.0 : std::abs(normal_[at]) / 2.0;
    }
  }
  count_faults();
  return true;
}

double Draft::form_of(const Loads& loads) const {
  double sum = 0.0;
  loads.plus.each([&](int at) { sum += loads.times(&inverse_[at * width_ + outputs_]); });
  loads.minus.each([&](int at) { sum -= loads.times(&inverse_[at * width_ + outputs_]); });
  return sum;
}

double Draft::shortfall(std::size_t output, double variance) const {
  return std::max(variance - limits_[output], 0.0) * scales_[output] * weights_[output];
}

// Repeats that share an error have less information than the sum of theirs, so the product for each
// is not its leverage. It is 1 only for a single weighing that nothing checks.
bool Draft::is_unchecked(const Item& item, double form) const {
  const double leverage = problem_.ways[item.way].information(item.load_mg) * form;
  return problem_.request.robust && leverage > 1.0 - least_redundancy &&
         !(has_lasting_errors_ && leverage > 1.0 + least_redundancy);
}

void Draft::count_faults() {
  unchecked_ = 0;
  for (std::size_t slot = 0; slot < items_.size(); ++slot) {
    unchecked_ += is_unchecked(items_[slot], forms_[slot]) ? 1 : 0;
  }
  energy_ = energy_of_unchecked * weights_[outputs_] * unchecked_ +
            energy_of_skew * weights_[outputs_ + 1] * skew_;
  for (std::size_t at = 0; at < outputs_; ++at) {
    energy_ += shortfall(at, variances_[at]);
  }
}

void Draft::prepare(Term& term, const Change& change) const {
  term.change = change;
  term.loads =
      change.item ? change.item->loads : (change.slot < 0 ? Loads{} : items_[change.slot].loads);
  const auto own = [&](const Item& item) {
    return problem_.ways[item.way].information(item.load_mg);
  };
  if (has_lasting_errors_) {
    const Change before = &term == &given_ ? Change{} : given_.change;
    term.information =
        information_of(term.loads, before, change) - information_of(term.loads, before, {});
  } else {
    term.information = (change.item ? own(*change.item) : 0.0) -
                       (change.slot < 0 ? 0.0 : own(items_[change.slot]));
  }
}

void Draft::give(const Change& change) {
  prepare(given_, change);
  given_.loads.times(inverse_.data(), width_, width_, given_.image.data());
  given_.form = change.slot < 0 ? 0.0 : forms_[change.slot];
}

double Draft::skew_after_move() {
  double skew = skew_;
  const auto apply = [&](const Term& term, double sign) {
    const double count =
        sign * ((term.change.item ? 1.0 : 0.0) - (term.change.slot < 0 ? 0.0 : 1.0));
    const Loads loads = problem_.without_references(term.loads);
    loads.both().each([&](int i) {
      loads.both().each([&](int j) {
        if (j < i) {
          double& entry = normal_[i * order_ + j];
          skew -= std::abs(entry);
          entry += loads.plus.has(i) == loads.plus.has(j) ? count : -count;
          skew += std::abs(entry);
        }
      });
    });
  };
  apply(given_, 1.0);
  apply(taken_, 1.0);
  const double after = skew;
  apply(given_, -1.0);
  apply(taken_, -1.0);
  return after;
}

// The gain is applied first, so that no matrix on the way is singular.
double Draft::take(const Change& change, double ceiling) {
  prepare(taken_, change);
  const Loads& loads = taken_.loads;
  double* const gained = taken_.image.data();
  const double* const lost = given_.image.data();
  loads.times(inverse_.data(), width_, width_, gained);
  taken_.form = loads.times(gained + outputs_);
  cross_ = loads.times(lost + outputs_);
  taken_.factor = taken_.information / (1.0 + taken_.information * taken_.form);
  const double shift = taken_.factor * cross_;
  const double remaining = 1.0 + given_.information * (given_.form - shift * cross_);
  if (!(remaining > 0.1 * least_redundancy)) {
    return HUGE_VAL;
  }
  given_.factor = given_.information / remaining;
  const auto after = [&](double form, double of_gained, double of_lost) {
    const double rest = of_lost - shift * of_gained;
    return form - taken_.factor * of_gained * of_gained - given_.factor * rest * rest;
  };

  double energy = 0.0;
  for (std::size_t at = 0; at < outputs_; ++at) {
    energy += shortfall(at, after(variances_[at], gained[at], lost[at]));
  }
  if (energy <= ceiling && problem_.request.orthogonal) {
    energy += energy_of_skew * weights_[outputs_ + 1] * skew_after_move();
  }
  if (energy > ceiling || !problem_.request.robust) {
    return energy;
  }
  const double penalty = energy_of_unchecked * weights_[outputs_];
  if (change.item && is_unchecked(*change.item, after(taken_.form, taken_.form, cross_))) {
    energy += penalty;
  }
  for (int slot = 0; slot < static_cast<int>(items_.size()) && energy <= ceiling; ++slot) {
    const Change& given = given_.change;
    if (slot == change.slot || (slot == given.slot && !given.item)) {
      continue;
    }
    const Item& item = slot == given.slot ? given.item.value_or(Item{}) : items_[slot];
    const double form =
        after(forms_[slot], item.loads.times(gained + outputs_), item.loads.times(lost + outputs_));
    energy += is_unchecked(item, form) ? penalty : 0.0;
  }
  return energy;
}

void Draft::accept() {
  const double* const gained = taken_.image.data();
  double* const lost = given_.image.data();
  const double shift = taken_.factor * cross_;
  for (std::size_t at = 0; at < width_; ++at) {
    lost[at] -= shift * gained[at];
  }
  if (problem_.request.orthogonal) {
    updates_ = most_updates;
  }
  for (const Term* term : {&taken_, &given_}) {
    const Change& change = term->change;
    if (change.item && change.slot < 0) {
      items_.push_back(*change.item);
      forms_.push_back(term->form);
    } else if (change.item) {
      items_[change.slot] = *change.item;
    } else if (change.slot >= 0) {
      items_[change.slot] = items_.back();
      forms_[change.slot] = forms_.back();
      items_.pop_back();
      forms_.pop_back();
    }
  }
  if (++updates_ > most_updates) {
    assign(items_);
    return;
  }
  const auto fall = [&](double of_gained, double of_lost) {
    return taken_.factor * of_gained * of_gained + given_.factor * of_lost * of_lost;
  };
  for (std::size_t at = 0; at < outputs_; ++at) {
    variances_[at] -= fall(gained[at], lost[at]);
  }
  for (std::size_t slot = 0; slot < items_.size(); ++slot) {
    const Loads& loads = items_[slot].loads;
    forms_[slot] -= fall(loads.times(gained + outputs_), loads.times(lost + outputs_));
  }
  for (std::size_t row = 0; row < order_; ++row) {
    double* __restrict const entries = &inverse_[row * width_];
    const double first = taken_.factor * gained[outputs_ + row];
    const double second = given_.factor * lost[outputs_ + row];
    for (std::size_t at = 0; at < width_; ++at) {
      entries[at] -= first * gained[at] + second * lost[at];
    }
  }
  count_faults();
}

void Draft::shift_weights(double rise, double fall) {
  for (std::size_t at = 0; at < weights_.size(); ++at) {
    const bool is_faulty = at < outputs_ ? variances_[at] > limits_[at]
                                         : (at == outputs_ ? unchecked_ > 0 : skew_ > 0.0);
    weights_[at] = std::clamp(weights_[at] * (is_faulty ? rise : fall), 1.0, 1e3);
  }
  count_faults();
}

bool Draft::confirm() {
  if (!assign(items_)) {
    return false;
  }
  const Prediction prediction(problem_, items_);
  bool is_met = true;
  for (std::size_t at = 0; at < problem_.targets.size(); ++at) {
    const Target& target = problem_.targets[at];
    const double found = prediction.expanded_u_mg(target);
    const double spare = target.variance_of(target.limit_mg) - target.variance_of(found);
    // A little more is asked of a target that was missed, so that the next draft is likely to pass.
    limits_[at] = variances_[at] + spare - (found > target.limit_mg ? 1e-4 * target.room() : 0.0);
    is_met = is_met && found <= target.limit_mg;
  }
  count_faults();
  return is_met && problem_.allows(items_);
}

}  // namespace masscal::plan
