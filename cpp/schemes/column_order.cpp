#include "schemes/column_order.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

#include "schemes/weighting.hpp"

namespace masscal::schemes {
namespace {

// The entry of a row, or for the references that are known exactly, the side that has more of them.
int entry_of(const Space& space, const Row& row, int weight) {
  if (space.problem.restraint || !space.is_reference(weight)) {
    return row[weight];
  }
  std::int64_t net = 0;
  for (const int reference : space.problem.references) {
    net += row[reference] * space.weights.units(reference);
  }
  return static_cast<int>(net > 0) - static_cast<int>(net < 0);
}

}  // namespace

ColumnOrder::ColumnOrder(const Symmetry& symmetry)
    : space_(symmetry.merged), sorted_(space_.size()) {
  choose_stages();
  for (const Candidate& candidate : space_.candidates) {
    answer(candidate);
  }
  std::iota(sorted_.begin(), sorted_.end(), 0);
  std::sort(sorted_.begin(), sorted_.end(), [&](int a, int b) {
    const std::size_t stage = shared(a, b);
    return stage < stages_.size()
               ? answers_[a * stages_.size() + stage] < answers_[b * stages_.size() + stage]
               : a < b;
  });
  exchanges_.resize(stages() + 1);
  useful_ = std::any_of(space_.candidates.begin(), space_.candidates.end(), [](const auto& c) {
    return std::count_if(c.row.begin(), c.row.end(), [](int entry) { return entry != 0; }) > 2;
  });
  if (useful_) {
    list_exchanges(symmetry);
  }
}

// Weights of like mass balance each other, so their columns together allow few different rows.
// The columns therefore go in the order of mass, from the end that matters more to the loss.
void ColumnOrder::choose_stages() {
  const int first = space_.problem.references.front();
  std::vector<int> weights = space_.parameter_weights;
  weights.push_back(first);
  const bool lightest_first =
      space_.problem.loss == Loss::relative && !depends_on_load(space_.problem.variance);
  const auto place = [&](int weight) {
    const std::int64_t units = space_.weights.units(weight);
    return std::tuple(lightest_first ? units : -units, !space_.is_reference(weight), weight);
  };
  std::sort(weights.begin(), weights.end(), [&](int a, int b) { return place(a) < place(b); });
  // Among equal weights no column matters more than another, and rows with many entries are best.
  // Few patterns of zeros are then good enough, so these are decided first.
  const bool equal = space_.weights.units(weights.front()) == space_.weights.units(weights.back());
  for (const bool signs : {false, true}) {
    for (const int weight : weights) {
      if (signs || equal) {
        stages_.push_back({weight, signs});
      }
    }
  }
}

// Any marks would be correct if they depend only on the answers so far. These put the columns with
// the most zeros first, and are otherwise scrambled so that unlike schemes seldom have equal sums.
void ColumnOrder::answer(const Candidate& candidate) {
  int sign = 0;
  std::uint64_t hash = 1;
  for (const Stage& stage : stages_) {
    const int entry = entry_of(space_, candidate.row, stage.weight);
    sign = stage.signs && sign == 0 ? entry : sign;
    answers_.push_back(entry == 0 ? 0 : (sign * entry < 0 ? 2 : 1));
    hash = (hash + answers_.back()) * 0x9e3779b97f4a7c15;
    hash = (hash ^ (hash >> 29U)) * 0xbf58476d1ce4e5b9;
    marks_.push_back(static_cast<std::int64_t>((hash >> 32U) + (entry == 0 ? 1ULL << 48U : 0)));
  }
}

void ColumnOrder::list_exchanges(const Symmetry& symmetry) {
  const auto shared_stages = [&](std::size_t g, std::size_t h) {
    const auto differs = [&](const Stage& stage) {
      return symmetry.sources[g][stage.weight] != symmetry.sources[h][stage.weight];
    };
    return static_cast<int>(std::find_if(stages_.begin(), stages_.end(), differs) -
                            stages_.begin());
  };
  std::vector<std::size_t> order(symmetry.group.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](std::size_t g, std::size_t h) {
    const int stage = shared_stages(g, h);
    return stage < stages() &&
           symmetry.sources[g][stages_[stage].weight] < symmetry.sources[h][stages_[stage].weight];
  });
  std::vector<int> known(space_.weights.size());  // 1 for its zeros, 2 for its signs too
  for (int passed = 1; passed <= stages(); ++passed) {
    known[stages_[passed - 1].weight] = stages_[passed - 1].signs ? 2 : 1;
    std::vector<Exchange>& list = exchanges_[passed];
    std::size_t last = 0;
    for (const std::size_t g : order) {
      const std::vector<int>& sources = symmetry.sources[g];
      if (!std::equal(known.begin(), known.end(), sources.begin(),
                      [&](int state, int source) { return state == known[source]; })) {
        continue;
      }
      if (const int same = list.empty() ? 0 : shared_stages(last, g); same < passed) {
        list.push_back({&symmetry.group[g], same});
        last = g;
      }
    }
  }
}

int ColumnOrder::shared(int first, int second) const {
  if (first == second) {
    return stages() + 1;
  }
  const std::uint8_t* const own = &answers_[first * stages_.size()];
  return static_cast<int>(
      std::mismatch(own, own + stages(), &answers_[second * stages_.size()]).first - own);
}

Span ColumnOrder::undecided(int passed) const {
  const auto decided = [&](int weight) {
    return std::any_of(stages_.begin(), stages_.begin() + std::min(passed, stages()),
                       [&](const Stage& stage) { return stage.signs && stage.weight == weight; });
  };
  Span span(space_.parameters());
  for (int a = 0; a < space_.parameters(); ++a) {
    // Under a restraint, the coefficient of a reference also holds the entry of the first one.
    const int weight = space_.parameter_weights[a];
    if (!decided(weight) ||
        (space_.is_reference(weight) && !decided(space_.problem.references.front()))) {
      span.add(space_.outputs[a].coefficients);
    }
  }
  return span;
}

bool ColumnOrder::may_lead(const Box& box, int passed) const {
  passed = std::min(passed, stages());
  // The stages in which the last exchange that was tried left the sums as they are.
  int tied = 0;
  for (const Exchange& exchange : exchanges_[passed]) {
    if (exchange.shared > tied) {
      continue;  // It lowers the rank at the same stage as that one did.
    }
    for (tied = exchange.shared; tied < passed; ++tied) {
      std::int64_t lead = 0;
      for (const Box::Cell& cell : box.cells) {
        const int j = box.entries[cell.begin].candidate;
        lead += cell.total * (marks_[j * stages_.size() + tied] -
                              marks_[(*exchange.images)[j] * stages_.size() + tied]);
      }
      if (lead < 0) {
        return false;
      }
      if (lead > 0) {
        break;
      }
    }
  }
  return true;
}

}  // namespace masscal::schemes
