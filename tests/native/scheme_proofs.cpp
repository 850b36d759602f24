// Each tree of the search on its own, against the enumeration of every scheme. In a whole search
// the heuristic usually starts from the optimum, so a rule that wrongly drops schemes would not
// show.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <random>

#include "masscal/error.hpp"
#include "masscal/scheme_enumeration.hpp"
#include "schemes/explorer.hpp"
#include "schemes/parcel.hpp"

using namespace masscal::schemes;

namespace {

// Of any order, with each constraint now and then. It may be impossible.
Problem random_problem(std::mt19937& random) {
  const auto pick = [&](const auto& values) { return values[random() % values.size()]; };
  const auto one_in = [&](unsigned n) { return random() % n == 0; };
  using Ints = std::vector<int>;
  const Ints masses = pick(std::vector<Ints>{{1}, {1, 1, 2}, {1, 1, 2, 2, 3, 5}, {1, 2, 3, 4}});
  Problem problem;
  const int size = pick(Ints{4, 5, 5, 6, 6, 7});
  for (int weight = 0; weight < size; ++weight) {
    problem.nominal_g.push_back(pick(masses));
  }
  problem.references = {static_cast<int>(random() % size)};
  for (int more = pick(Ints{0, 0, 1, 2}); more > 0; --more) {
    problem.references.push_back((problem.references.back() + 1) % size);
  }
  problem.restraint = one_in(2);
  problem.weighings = size + pick(Ints{-1, -1, 0, 0, 1, 2, 3, 5, 9});
  problem.loss = pick(std::vector{Loss::absolute, Loss::relative, Loss::worst, Loss::determinant});
  if (one_in(4)) {
    problem.variance.balances = {{2, pick(std::vector{1e-4, 0.1, 0.7, 3.0}), 0}, {100, 1, 0.3}};
  }
  problem.variance.convection = one_in(5) ? pick(std::vector{1e-4, 1e-3, 1e-2}) : 0;
  Constraints& constraints = problem.constraints;
  constraints.max_on_pan = pick(Ints{0, 0, 0, 1, 2, 3});
  constraints.max_repeats = pick(Ints{0, 0, 0, 1, 2, 3});
  constraints.orthogonal = one_in(4);
  constraints.robust = one_in(4);
  if (const Rows rows = list_comparisons(problem); !rows.empty()) {
    for (int more = pick(Ints{0, 0, 0, 1, 3}); more > 0; --more) {
      constraints.required.push_back(pick(rows));
    }
    if (one_in(5)) {
      constraints.forbidden.push_back(pick(rows));
    }
  }
  return problem;
}

bool holds(const Box& box, Counts counts) {
  // A required candidate has a cell of its own, and may also be in a later one.
  for (int c = 0; c < static_cast<int>(box.cells.size()); ++c) {
    const Box::Cell& cell = box.cells[c];
    int total = 0;
    int before_cut = 0;
    for (int j = cell.begin; j < cell.end; ++j) {
      const Box::Entry& entry = box.entries[j];
      const int taken = std::min({counts[entry.candidate], entry.most, cell.total - total});
      counts[entry.candidate] -= taken;
      total += taken;
      before_cut += j < box.split.cut ? taken : 0;
    }
    if (total < cell.total ||
        (c == box.split.cell && (before_cut < box.split.least || before_cut > box.split.most))) {
      return false;
    }
  }
  return true;
}

struct Case {
  explicit Case(const Problem& problem) : space(problem), symmetry(space), order(symmetry) {
    plans.emplace_back(symmetry.merged, problem.weighings);
    const Enumeration all(problem, 300'000);
    best = all.rank(12, 0, all.parts(), 1).best;
  }

  [[nodiscard]] Counts merged_counts(const Scheme& scheme) const {
    const Weighting original(space, plans[0].weighings);
    Counts counts(symmetry.merged.size());
    for (const Row& row : scheme.rows) {
      const int own = space.find(row);
      int j = 0;
      while (oriented(symmetry.merged.candidates.at(j).coefficients) !=
                 oriented(space.candidates[own].coefficients) ||
             symmetry.merged.candidates[j].most == 0 ||
             plans[0].precisions[j] != original.precisions[own]) {
        ++j;
      }
      ++counts[j];
    }
    return counts;
  }

  // Whether an image of the scheme is in a box whose bound is true for it.
  [[nodiscard]] bool is_open(const Scheme& scheme, const std::vector<Box>& boxes) const {
    const Counts counts = merged_counts(scheme);
    const double height = std::pow(scheme.loss, 1.0 / plans[0].degree) / plans[0].variance;
    return std::any_of(symmetry.group.begin(), symmetry.group.end(), [&](const Permutation& g) {
      Counts image(counts.size());
      for (std::size_t j = 0; j < g.size(); ++j) {
        image[g[j]] = counts[j];
      }
      return std::any_of(boxes.begin(), boxes.end(), [&](const Box& box) {
        return box.bound <= height * (1 + 1e-13) && holds(box, image);
      });
    });
  }

  void check_result(const Incumbent& found) const {
    Incumbent expected(symmetry, plans);
    for (const Scheme& scheme : best) {
      if (scheme.loss == best.front().loss) {
        expected.offer(0, merged_counts(scheme));
      }
    }
    CHECK(found.best().counts == expected.best().counts);
  }

  [[nodiscard]] Box root() const {
    return whole_box(symmetry.merged, order, 0, plans[0].weighings);
  }

  Space space;
  Symmetry symmetry;
  ColumnOrder order;
  std::vector<Weighting> plans;
  std::vector<Scheme> best;  // with all ties; none if no scheme is valid
};

// In one piece, and with no scheme to start from.
void check_from_nothing(const Case& given, Branching branching) {
  Incumbent incumbent(given.symmetry, given.plans);
  Explorer explorer(given.symmetry, given.order, given.plans, incumbent);
  CHECK(explorer.explore(given.root(), branching, Clock::time_point::max()).empty());
  given.check_result(incumbent);
}

// In the smallest steps and through parcels, from a scheme that is nearly the best. After each
// round of steps, every better scheme must still be open.
void check_step_by_step(const Case& given, Branching branching, const Scheme& start) {
  Incumbent incumbent(given.symmetry, given.plans);
  incumbent.offer(0, given.merged_counts(start));
  Explorer explorer(given.symmetry, given.order, given.plans, incumbent);
  for (std::vector<Box> open{given.root()}; !open.empty();) {
    Contents next{branching, {}, 0};
    for (const Box& box : open) {
      for (const Box& part : explorer.explore(box, branching, Clock::time_point::min())) {
        next.boxes.push_back(part);
      }
    }
    open = unpack(pack(next, {}), given.symmetry.merged, given.plans, incumbent).boxes;
    for (std::size_t i = 0; i < std::min<std::size_t>(given.best.size(), 12); ++i) {
      if (given.best[i].loss < to_double(incumbent.best().loss)) {
        REQUIRE(given.is_open(given.best[i], open));
      }
    }
  }
  given.check_result(incumbent);
}

}  // namespace

TEST_CASE("neither tree of the scheme search loses a scheme that it must keep") {
  constexpr int problems = 600;
  std::mt19937 random(1);
  int possible = 0;
  for (int done = 0; done < problems;) {
    std::optional<Case> given;
    try {
      given.emplace(random_problem(random));
    } catch (const masscal::Error&) {
      continue;  // It is malformed, or too large to enumerate.
    }
    ++done;
    CAPTURE(done);
    for (const Branching branching : {Branching::rows, Branching::columns}) {
      CAPTURE(branching);
      check_from_nothing(*given, branching);
      if (!given->best.empty()) {
        check_step_by_step(*given, branching, given->best.back());
      }
    }
    possible += given->best.empty() ? 0 : 1;
  }
  CHECK(possible > problems / 2);
  CHECK(possible < problems);
}
