#include "plan/comparisons.hpp"

#include <algorithm>
#include <cmath>

#include "schemes/span.hpp"

namespace masscal::plan {
namespace {

// That of the layout, which allows for rounding in the sums.
constexpr double balance_tolerance = 1e-13;

// Puts weights on the pans from the heaviest down, for as long as the rest can still balance them.
class Walk {
 public:
  using Visit = std::function<bool(const Loads&, double)>;

  Walk(const Comparisons& set, std::int64_t steps, const Visit& visit)
      : set_(set), visit_(visit), steps_(steps), before_(set.nominal_mg.size() + 1, 0.0) {
    for (int at = set.size(); at-- > 0;) {
      before_[at] = before_[at + 1] + set.nominal_mg[at];
    }
  }

  // With a number of `pieces`, only comparisons of so many weights are visited, and only those that
  // do not begin with a shorter one.
  bool from(int heaviest, int pieces = 0) {
    pieces_ = pieces;
    return place({Pan::of(heaviest), {}}, heaviest + 1, {set_.nominal_mg[heaviest], 0.0}, {1, 0});
  }

 private:
  bool place(const Loads& loads, int next, std::array<double, 2> mass, std::array<int, 2> count) {
    const int lighter = mass[0] < mass[1] ? 0 : 1;
    const double lack = mass[1 - lighter] - mass[lighter];
    const double tolerance = balance_tolerance * mass[1 - lighter];
    const int placed = count[0] + count[1];
    if (lack <= tolerance) {
      if ((pieces_ == 0 || placed == pieces_) && !visit_(loads, mass[0])) {
        return false;
      }
      if (pieces_ != 0) {
        return true;
      }
    }
    const int left = pieces_ == 0 ? most_weights : pieces_ - placed;
    const int room = std::min(set_.max_on_pan - count[lighter], left);
    for (int at = next; room > 0 && at < set_.size(); ++at) {
      if (before_[at] - before_[std::min(at + room, set_.size())] < lack - 2 * tolerance) {
        break;
      }
      if (--steps_ < 0) {
        return false;
      }
      for (const int side : {lighter, 1 - lighter}) {
        std::array<double, 2> heavier = mass;
        std::array<int, 2> more = count;
        heavier[side] += set_.nominal_mg[at];
        if (++more[side] > set_.max_on_pan || !fits(heavier[side], set_.capacity_mg)) {
          continue;
        }
        Loads longer = loads;
        Pan& pan = side == 0 ? longer.minus : longer.plus;
        pan = pan | Pan::of(at);
        if (!place(longer, at + 1, heavier, more)) {
          return false;
        }
      }
    }
    return true;
  }

  const Comparisons& set_;
  const Visit& visit_;
  std::int64_t steps_;
  std::vector<double> before_;  // the mass of a weight and all that follow it
  int pieces_ = 0;
};

}  // namespace

void Loads::times(const double* matrix, std::size_t stride, std::size_t count,
                  double* __restrict sums) const {
  std::fill_n(sums, count, 0.0);
  const auto add = [&](const Pan& pan, double sign) {
    pan.each([&](int at) {
      const double* __restrict entries = matrix + static_cast<std::size_t>(at) * stride;
      for (std::size_t column = 0; column < count; ++column) {
        sums[column] += sign * entries[column];
      }
    });
  };
  add(plus, 1.0);
  add(minus, -1.0);
}

std::vector<int> Loads::row(int weights) const {
  std::vector<int> entries(weights, 0);
  plus.each([&](int at) { entries[at] = 1; });
  minus.each([&](int at) { entries[at] = -1; });
  return entries;
}

double Comparisons::mass_of(const Pan& pan) const {
  double sum = 0.0;
  pan.each([&](int at) { sum += nominal_mg[at]; });
  return sum;
}

bool Comparisons::balances(const Loads& loads) const {
  const double load = mass_of(loads.minus);
  return load > 0.0 && std::abs(load - mass_of(loads.plus)) <= balance_tolerance * load;
}

double Comparisons::allowed_load(const Loads& loads) const {
  const Pan high = loads.both() & with_height;
  if (loads.minus.count() > max_on_pan || loads.plus.count() > max_on_pan ||
      (high.any() && !(high == loads.both())) || !balances(loads) ||
      std::binary_search(forbidden.begin(), forbidden.end(), loads)) {
    return 0.0;
  }
  const double load = mass_of(loads.minus);
  return fits(load, capacity_mg) ? load : 0.0;
}

bool Comparisons::each(std::int64_t steps,
                       const std::function<bool(const Loads&, double)>& visit) const {
  const Walk::Visit if_allowed = [&](const Loads& loads, double load) {
    return allowed_load(loads) == 0.0 || visit(loads, load);
  };
  Walk walk(*this, steps, if_allowed);
  for (int heaviest = 0; heaviest < size(); ++heaviest) {
    if (!walk.from(heaviest)) {
      return false;
    }
  }
  return true;
}

std::vector<Loads> Comparisons::relations() const {
  constexpr int enough = 24;        // for each weight, beyond its equals
  constexpr int most_visits = 400;  // for each weight and number of pieces
  constexpr std::int64_t steps = 20000;
  std::vector<Loads> found;
  std::vector<int> kept(size(), 0);
  schemes::Span span(size());
  for (int pieces = 2; pieces <= std::min(size(), 2 * max_on_pan); ++pieces) {
    for (int heaviest = size(); heaviest-- > 0;) {
      const bool wants_more = kept[heaviest] < enough && pieces <= 8;
      // The nominal masses themselves are one direction that no comparison determines.
      if (!wants_more && span.deficiency() <= 1) {
        continue;
      }
      int visits = 0;
      const Walk::Visit keep = [&](const Loads& loads, double) {
        const bool is_new =
            span.deficiency() > 1 && allowed_load(loads) > 0.0 && span.add(loads.row(size()));
        if (is_new || pieces == 2 || (wants_more && kept[heaviest] < 2 * enough)) {
          found.push_back(loads);
          kept[heaviest] += pieces > 2 ? 1 : 0;
        }
        return ++visits < most_visits;
      };
      Walk(*this, steps, keep).from(heaviest, pieces);
    }
  }
  return found;
}

}  // namespace masscal::plan
