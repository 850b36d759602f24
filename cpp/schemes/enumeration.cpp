#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "masscal/error.hpp"
#include "masscal/scheme_enumeration.hpp"
#include "schemes/exact_loss.hpp"
#include "schemes/walker.hpp"

namespace masscal::schemes {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr int most_ranked = 100000;

struct Screened {
  double loss;
  Counts counts;
};

// Keeps the schemes that may be among the `count` best, given the margin of their losses.
class Shortlist {
 public:
  Shortlist(std::size_t count, double margin) : count_(count), margin_(margin), full_(2 * count) {}

  void add(Screened scheme) {
    if (scheme.loss <= threshold) {
      schemes.push_back(std::move(scheme));
      if (schemes.size() >= full_) {
        trim();
      }
    }
  }

  void trim() {
    if (schemes.size() > count_) {
      const auto last = schemes.begin() + static_cast<std::ptrdiff_t>(count_) - 1;
      std::nth_element(schemes.begin(), last, schemes.end(),
                       [](const Screened& a, const Screened& b) { return a.loss < b.loss; });
      threshold = last->loss * (1 + margin_);
      schemes.erase(std::remove_if(last, schemes.end(),
                                   [&](const Screened& s) { return s.loss > threshold; }),
                    schemes.end());
    }
    if (schemes.size() > std::size_t{10} * most_ranked) {
      reject(
          "more than a million schemes tie with the same loss; add a constraint, or list them with "
          "masscal.schemes.stream");
    }
    full_ = 2 * std::max(count_, schemes.size());
  }

  std::vector<Screened> schemes;
  double threshold = infinity;

 private:
  std::size_t count_;
  double margin_;
  std::size_t full_;
};

Space checked(const Problem& problem) {
  Space space(problem);
  space.check_determined("the balanced comparisons");
  if (const std::string why = space.obstacle(space.problem.weighings); !why.empty()) {
    reject(why);
  }
  return space;
}

}  // namespace

struct Enumeration::State {
  State(const Problem& problem, double limit)
      : space(checked(problem)),
        weighting(space, problem.weighings),
        tree(space, weighting, limit),
        scale(std::pow(weighting.variance, weighting.degree)) {
    // An update subtracts, so it loses digits in proportion to the spread of the variances that it
    // meets. The margin is thousands of times the errors seen, and rank() checks it as it goes.
    const double spread =
        *std::max_element(weighting.precisions.begin(), weighting.precisions.end());
    margin = std::max(1e-7, 1e-11 * spread * weighting.weighings);
    if (margin > 0.1) {
      reject("the variances differ by a factor of " + to_text(spread) +
             ", which is too much for an enumeration; search for the best scheme instead (without "
             "--best)");
    }
    if (!std::isnormal(scale)) {
      reject(
          "the loss is too large or too small to calculate; check the units of the variance model");
    }
  }

  [[nodiscard]] bool has_conditions() const {
    return space.problem.constraints.orthogonal || space.problem.constraints.robust;
  }

  Space space;
  Weighting weighting;
  SchemeTree tree;
  double scale;
  double margin;
};

Enumeration::Enumeration(const Problem& problem, double limit) {
  if (!(limit >= 1)) {
    reject("the limit on the number of schemes must be at least 1, not " + to_text(limit));
  }
  state_ = std::make_unique<State>(problem, limit);
}

Enumeration::~Enumeration() = default;

Rows Enumeration::comparisons() const { return state_->space.allowed_rows(); }

std::uint64_t Enumeration::size() const { return static_cast<std::uint64_t>(state_->tree.size()); }

std::uint64_t Enumeration::parts() const {
  return static_cast<std::uint64_t>(std::ceil(state_->tree.size() / Walker::part_size));
}

Ranking Enumeration::rank(int count, std::uint64_t first, std::uint64_t last, int threads,
                          const Progress& progress) const {
  if (count < 1 || count > most_ranked) {
    reject("the number of schemes to rank must be from 1 to " + std::to_string(most_ranked) +
           ", not " + std::to_string(count));
  }
  if (first > last || last > parts()) {
    reject("the enumeration has only " + std::to_string(parts()) + " parts");
  }
  const State& state = *state_;
  struct Worker {
    Walker walker;
    Shortlist list;
    std::uint64_t valid = 0;
  };
  std::vector<std::unique_ptr<Worker>> workers(resolve_threads(threads));
  const bool conditions = state.has_conditions();
  const auto walk = [&](std::size_t index, int number) {
    if (!workers[number]) {
      workers[number] = std::make_unique<Worker>(
          Worker{Walker(state.space, state.tree), Shortlist(count, state.margin)});
    }
    Worker& worker = *workers[number];
    // To be counted, a scheme under conditions must be seen whatever its loss.
    const auto threshold = [&] { return conditions ? infinity : worker.list.threshold; };
    const std::uint64_t full_rank =
        worker.walker.walk(first + index, threshold(), [&](const Counts& counts, double loss) {
          if (!conditions || state.space.is_valid(counts)) {
            worker.valid += conditions ? 1 : 0;
            worker.list.add({loss, counts});
          }
          return threshold();
        });
    worker.valid += conditions ? 0 : full_rank;
  };
  parallel_for(last - first, threads, walk, progress);

  Ranking ranking;
  Shortlist all(count, state.margin);
  for (const auto& worker : workers) {
    if (worker) {
      ranking.valid += worker->valid;
      for (Screened& scheme : worker->list.schemes) {
        all.add(std::move(scheme));
      }
    }
  }
  all.trim();

  std::vector<std::pair<ExactLoss, const Counts*>> exact(all.schemes.size());
  const auto recompute = [&](std::size_t index, int /*worker*/) {
    const Screened& scheme = all.schemes[index];
    exact[index] = {exact_loss(state.space, state.weighting, scheme.counts), &scheme.counts};
    const double error = scheme.loss * state.scale / to_double(exact[index].first.loss) - 1;
    if (!(std::abs(error) <= state.margin / 16)) {
      throw Error(ErrorKind::no_convergence,
                  "rounding errors are too large to rank these schemes; search for the best scheme "
                  "by branch and bound instead (without --best)");
    }
  };
  parallel_for(exact.size(), threads, recompute, [&](std::uint64_t, std::uint64_t) {
    return !progress || progress(last - first, last - first);
  });
  std::sort(exact.begin(), exact.end(), [](const auto& a, const auto& b) {
    const int order = compare(a.first.loss, b.first.loss);
    return order != 0 ? order < 0 : *a.second > *b.second;
  });
  for (const auto& [value, counts] : exact) {
    if (static_cast<int>(ranking.best.size()) >= count &&
        compare(value.loss, exact[count - 1].first.loss) > 0) {
      break;
    }
    ranking.best.push_back(make_scheme(state.space, state.weighting, *counts, value));
  }
  return ranking;
}

SchemeBatch Enumeration::filter(std::uint64_t part, double max_loss) const {
  if (part >= parts()) {
    reject("the enumeration has only " + std::to_string(parts()) + " parts");
  }
  if (std::isnan(max_loss)) {
    reject("the greatest loss must be a number, not NaN");
  }
  const State& state = *state_;
  const double threshold = max_loss / state.scale * (1 + state.margin);
  std::vector<Screened> passed;
  Walker(state.space, state.tree).walk(part, threshold, [&](const Counts& counts, double screened) {
    if (!state.has_conditions() || state.space.is_valid(counts)) {
      double loss = screened * state.scale;
      if (loss * (1 + state.margin) > max_loss) {
        loss = to_double(exact_loss(state.space, state.weighting, counts).loss);
      }
      if (loss <= max_loss) {
        passed.push_back({loss, counts});
      }
    }
    return threshold;
  });
  std::sort(passed.begin(), passed.end(),
            [](const Screened& a, const Screened& b) { return a.counts > b.counts; });
  SchemeBatch batch;
  for (const Screened& scheme : passed) {
    batch.losses.push_back(scheme.loss);
    for (int j = 0; j < state.space.size(); ++j) {
      if (state.space.candidates[j].most > 0) {
        batch.counts.push_back(scheme.counts[j]);
      }
    }
  }
  return batch;
}

}  // namespace masscal::schemes
