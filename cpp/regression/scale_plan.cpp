// The decision tree of Palenčár and Jankura.
#include <algorithm>
#include <cmath>

#include "masscal/error.hpp"
#include "masscal/scale.hpp"

namespace masscal {
namespace {

using Known = TypeA::Known;

// σ_Y², σ_X² and σ_XY, as far as they are known.
struct Partial {
  Known y;
  Known x;
  Known xy;

  [[nodiscard]] std::optional<ScaleComponents> whole() const {
    return y && x && xy ? std::optional(ScaleComponents{*y, *x, *xy}) : std::nullopt;
  }
};

Known squared(Known value) { return value ? Known(*value * *value) : std::nullopt; }

Known times(Known value, double ratio) {
  if (ratio == 0.0) {
    return 0.0;
  }
  return value ? Known(*value * ratio) : std::nullopt;
}

void settle(Known& value, Known implied, const std::string& source) {
  if (value && implied &&
      std::abs(*value - *implied) > 1e-6 * std::max(std::abs(*value), std::abs(*implied))) {
    reject(source + " contradicts what else is known of the type A components");
  }
  value = value ? value : implied;
}

// Fills in what the known ratios give, and refuses those that contradict the rest.
void complete(const TypeA& known, Partial& found) {
  auto& [y, x, xy] = found;
  if (const Known ratio = squared(known.k)) {
    settle(x, times(y, *ratio), "k");
    if (!y && x && *ratio != 0.0) {
      y = *x / *ratio;
    }
  }
  if (known.xy_over_y) {
    settle(xy, times(y, *known.xy_over_y), "xy_over_y");
  }
  if (known.xy_over_x) {
    settle(xy, times(x, *known.xy_over_x), "xy_over_x");
  }
  if (x == 0.0 || y == 0.0) {
    settle(xy, 0.0, "a deviation of 0");
  }
  if (const auto all = found.whole(); all && all->xy * all->xy > all->x * all->y * (1 + 1e-12)) {
    reject("the type A covariance is larger than the two deviations allow");
  }
}

std::string lacking(const TypeA& known, const Partial& found, bool with_type_b) {
  std::string text;
  const auto add = [&](const char* part) {
    text += (text.empty() ? "" : " and ") + std::string(part);
  };
  if (with_type_b && !found.y && !found.x) {
    add("the ratio k_y (or k_x)");
  }
  if (!(found.y && found.x) && !known.k) {
    add("the ratio k = σ_X/σ_Y");
  }
  if (!found.xy && !known.xy_over_y && !known.xy_over_x) {
    add("the type A covariance (0, or its ratio to σ_Y² or σ_X²)");
  }
  return text.empty() ? "the ratio k_y" : text;
}

// Chooses among the branches B, and puts the components on a scale whose factor stays unknown.
const char* branch_without_replicates(const TypeA& known, const ScaleSituation& model,
                                      Partial& found) {
  if (model.type_b_matters) {
    const auto from_ratio = [](Known& value, double type_b, Known ratio) {
      if (!value && ratio && *ratio != 0.0 && type_b != 0.0) {
        value = type_b / *ratio;
      }
    };
    from_ratio(found.y, model.type_b.y, known.k_y);
    from_ratio(found.x, model.type_b.x, known.k_x);
    from_ratio(found.xy, model.type_b.xy, known.k_xy);
    return "B.2a";
  }
  if (found.y == 0.0) {
    found.x = 1.0;
    return "B.1a";
  }
  if (found.x == 0.0 || (known.k && !found.y)) {
    const auto if_zero = [](Known value) { return value == 0.0 ? Known(0.0) : std::nullopt; };
    found = {1.0, if_zero(found.x), if_zero(found.xy)};
  } else if (found.xy == 0.0 && model.same_weights) {
    // Only the sum of the two parts can be seen, and only the sum is needed.
    found = {1.0, 0.0, found.xy};
    return "B.1c";
  }
  return "B.1b";
}

}  // namespace

void TypeA::check() const {
  each(*this, [](const std::string& name, const Known& value) {
    const bool is_signed = name.find("xy") != std::string::npos;
    if (value && !(std::isfinite(*value) && (is_signed || *value >= 0.0))) {
      reject(name + " must be finite" + (is_signed ? "" : " and not negative") + ", not " +
             to_text(*value));
    }
  });
}

ScalePlan plan_scale(const TypeA& known, const ScaleSituation& model, Index replicates) {
  known.check();
  if (replicates < 1) {
    reject("replicates must be a whole number from 1, not " + std::to_string(replicates));
  }
  Partial found{squared(known.sigma_y), squared(known.sigma_x), known.sigma_xy};
  complete(known, found);
  if (found.whole() || replicates >= least_replicates) {
    return {found.whole() ? "known" : "replicated", model.absorbed ? 3 : 1, {}, found.whole()};
  }

  const char* const branch = branch_without_replicates(known, model, found);
  complete(known, found);
  const std::string replicating = std::to_string(least_replicates) + " replicates at each point";
  if (!found.whole()) {
    return {model.type_b_matters ? "B.2b" : "B.1d",
            {},
            {lacking(known, found, model.type_b_matters), replicating},
            {}};
  }
  if (model.dof < 1) {
    return {branch, {}, {"more points than unknowns", replicating}, {}};
  }
  return {branch, model.absorbed ? 3 : 2, {}, found.whole()};
}

}  // namespace masscal
