#include "schemes/symmetry.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

#include "schemes/weighting.hpp"

namespace masscal::schemes {
namespace {

// The entries of all permutations together.
constexpr std::size_t most_entries = 4'000'000;

// What the exchange of two weights does to the merged candidates.
Permutation transposition(const Space& original, const Space& merged,
                          const std::vector<int>& class_of, int a, int b) {
  Permutation image;
  for (const Candidate& candidate : merged.candidates) {
    Row row = candidate.row;
    std::swap(row[a], row[b]);
    image.push_back(class_of[original.find(oriented(row))]);
  }
  return image;
}

bool keeps_limits(const Space& space, const Permutation& image) {
  for (int j = 0; j < space.size(); ++j) {
    const Candidate& from = space.candidates[j];
    const Candidate& to = space.candidates[image[j]];
    if (from.least != to.least || from.most != to.most) {
      return false;
    }
  }
  return true;
}

}  // namespace

Symmetry::Symmetry(const Space& original) : merged(original) {
  merged.candidates.clear();
  const VarianceModel& model = original.problem.variance;
  std::map<std::pair<Row, double>, int> classes;
  std::vector<int> class_of;
  for (const Candidate& candidate : original.candidates) {
    const double variance_key =
        model.convection > 0 ? candidate.load_g
                             : balance_for(model, candidate.load_g).value_or(Balance{}).capacity_g;
    const auto [entry, is_new] =
        classes.try_emplace({oriented(candidate.coefficients), variance_key}, merged.size());
    if (is_new) {
      merged.candidates.push_back(candidate);
      members_.emplace_back();
    } else {
      Candidate& sum = merged.candidates[entry->second];
      sum.least += candidate.least;
      sum.most = std::min(sum.most + candidate.most, most_weighings);
    }
    members_[entry->second].push_back(static_cast<int>(class_of.size()));
    class_of.push_back(entry->second);
  }

  // The orders of k + 1 equal weights are those of the first k, each as it is and followed by the
  // exchange of the last weight with one of the others.
  group.emplace_back(merged.size());
  std::iota(group[0].begin(), group[0].end(), 0);
  const WeightSet& weights = original.weights;
  sources.emplace_back(weights.size());
  std::iota(sources[0].begin(), sources[0].end(), 0);
  std::map<std::pair<std::int64_t, bool>, std::vector<int>> alike;
  for (int weight = 0; weight < weights.size(); ++weight) {
    const bool reference = original.is_reference(weight);
    std::vector<int>& earlier = alike[{weights.units(weight), reference}];
    const std::size_t known = group.size();
    if ((reference && !original.problem.restraint) ||
        known * (earlier.size() + 1) * merged.size() > most_entries) {
      continue;
    }
    for (const int other : earlier) {
      const Permutation exchange = transposition(original, merged, class_of, other, weight);
      for (std::size_t g = 0; g < known; ++g) {
        Permutation product = group[g];
        for (int& image : product) {
          image = exchange[image];
        }
        group.push_back(std::move(product));
        sources.push_back(sources[g]);
        std::swap(sources.back()[other], sources.back()[weight]);
      }
    }
    earlier.push_back(weight);
  }
  std::size_t kept = 0;
  for (std::size_t g = 0; g < group.size(); ++g) {
    if (keeps_limits(merged, group[g])) {
      group[kept].swap(group[g]);
      sources[kept++].swap(sources[g]);
    }
  }
  group.resize(kept);
  sources.resize(kept);
}

Counts Symmetry::spread(const Space& original, const Counts& counts) const {
  Counts result = original.counts(&Candidate::least);
  std::vector<int> uses(original.weights.size());
  for (int j = 0; j < merged.size(); ++j) {
    // Among members that are used equally often, that with the least used weights goes first.
    const auto rank = [&](int member) {
      const Candidate& candidate = original.candidates[member];
      int wear = 0;
      for (std::size_t weight = 0; weight < uses.size(); ++weight) {
        wear += candidate.row[weight] != 0 ? uses[weight] + 1 : 0;
      }
      return std::pair(result[member] < candidate.most ? result[member] : most_weighings, wear);
    };
    for (int left = counts[j] - merged.candidates[j].least; left > 0; --left) {
      const int member = *std::min_element(members_[j].begin(), members_[j].end(),
                                           [&](int a, int b) { return rank(a) < rank(b); });
      ++result[member];
      for (std::size_t weight = 0; weight < uses.size(); ++weight) {
        uses[weight] += original.candidates[member].row[weight] != 0 ? 1 : 0;
      }
    }
  }
  return result;
}

Counts Symmetry::canonical(const Counts& counts) const {
  Counts best = counts;
  // A group holds the inverse of each element, so preimages serve as well as images.
  for (const Permutation& g : group) {
    std::size_t j = 0;
    while (j < g.size() && counts[g[j]] == best[j]) {
      ++j;
    }
    if (j < g.size() && counts[g[j]] > best[j]) {
      for (; j < g.size(); ++j) {
        best[j] = counts[g[j]];
      }
    }
  }
  return best;
}

}  // namespace masscal::schemes
