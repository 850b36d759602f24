#include <algorithm>
#include <cmath>

#include "masscal/error.hpp"
#include "masscal/scheme_search.hpp"
#include "schemes/exchange.hpp"
#include "schemes/explorer.hpp"
#include "schemes/frontier.hpp"
#include "schemes/parcel.hpp"

namespace masscal::schemes {
namespace {

// The threads meet after so many boxes each, and no box keeps a thread for longer than a slice.
constexpr std::size_t boxes_per_thread = 8;
constexpr std::chrono::milliseconds slice(10);
constexpr std::chrono::microseconds shortest_turn(500);

// The numbers of weighings to try: one, unless a total of readings leaves the choice.
std::vector<Weighting> make_plans(const Space& space, const Space& merged) {
  const Problem& problem = space.problem;
  const int total = problem.constraints.total_readings;
  int last = problem.weighings;
  if (total > 0 && last >= 0 && last <= most_weighings) {
    last = std::min(last == 0 ? most_weighings : last, std::max(1, total / 3));
  }
  const Weighting longest(merged, last);
  std::vector<Weighting> plans;
  for (int weighings = total > 0 ? 1 : last; weighings <= last; ++weighings) {
    if (space.obstacle(weighings).empty()) {
      plans.emplace_back(merged, weighings);
    }
  }
  if (plans.empty()) {
    reject(space.obstacle(last) + (total > 0
                                       ? " (a sequence has at least 3 readings, and there are " +
                                             std::to_string(total) + " in all)"
                                       : ""));
  }
  return plans;
}

// Two trees race, and the first that is exhausted proves the optimum. Either can be a thousand
// times smaller than the other. That of the columns usually is if all comparisons are equally
// precise and there are weighings to spare.
std::vector<Frontier> make_trees(const Space& space, const ColumnOrder& order, int weighings) {
  std::vector<Frontier> trees(order.is_useful() ? 2 : 1);
  if (order.is_useful()) {
    trees[0].branching = Branching::columns;
    const bool likely =
        !depends_on_load(space.problem.variance) && 2 * weighings > 3 * space.parameters();
    trees[0].share = likely ? 3 : 1;
  }
  return trees;
}

Space determined(const Problem& problem) {
  Space space(problem);
  space.check_determined("the balanced comparisons");
  return space;
}

}  // namespace

struct Search::State {
  explicit State(const Problem& problem)
      : space(determined(problem)),
        symmetry(space),
        order(symmetry),
        plans(make_plans(space, symmetry.merged)),
        incumbent(symmetry, plans),
        trees(make_trees(space, order, plans.back().weighings)) {}

  [[nodiscard]] double least_height() const {
    double height = 0;
    for (const Frontier& tree : trees) {
      height = std::max(height, tree.least_height(incumbent));
    }
    return height;
  }

  [[nodiscard]] bool finished() const {
    return started && std::any_of(trees.begin(), trees.end(),
                                  [](const Frontier& tree) { return tree.exhausted(); });
  }

  // The tree that is furthest behind its share of that work; none if there is nothing to do.
  Frontier* next_tree(double Frontier::* work) {
    Frontier* next = nullptr;
    for (Frontier& tree : trees) {
      tree.prune(incumbent);
      if (!tree.open.empty() &&
          (next == nullptr || tree.*work / tree.share < next->*work / next->share)) {
        next = &tree;
      }
    }
    return finished() ? nullptr : next;
  }

  void start(const std::function<bool()>& go_on);
  void guess(int plan, const std::function<bool()>& go_on);
  void wander(Clock::time_point deadline, int any_plan, const Incumbent::Best& start);

  Space space;
  Symmetry symmetry;
  ColumnOrder order;
  std::vector<Weighting> plans;
  Incumbent incumbent;
  std::vector<Frontier> trees;
  std::size_t tickets = 0;
  std::uint64_t nodes = 0;
  std::uint64_t seeds = 1000;
  Clock::duration wandered{};  // in this run
  double first_height = 0;
  bool started = false;
};

// A fixed amount of work, about a tenth of a second, shared among the plans.
void Search::State::guess(int plan, const std::function<bool()>& go_on) {
  const Space& merged = symmetry.merged;
  const double work = static_cast<double>(plans.size()) * plans[plan].weighings *
                      (merged.size() + 30) * merged.parameters();
  const double tries = std::clamp(3e6 / work, 1.0, merged.size() * merged.size() / 64.0 + 2);
  for (std::uint64_t seed = 0; static_cast<double>(seed) < tries && (seed == 0 || go_on());
       ++seed) {
    const Guess found = improve_by_exchange(merged, plans[plan], seed, go_on);
    if (seed == 0 || found.loss < incumbent.cutoff(plan) * 1.03) {
      incumbent.offer(plan, found.counts);
    }
  }
}

// Walks from scheme to scheme by small changes, and accepts one that is a little worse. It does so
// for a slice, but in a large problem a single change may take up to ten.
void Search::State::wander(Clock::time_point deadline, int any_plan, const Incumbent::Best& start) {
  const auto begun = Clock::now();
  const auto go_on = [&] { return Clock::now() < std::min(deadline, begun + 10 * slice); };
  const int plan = start.plan < 0 ? any_plan : start.plan;
  Counts near = start.counts;
  double loss = std::numeric_limits<double>::infinity();
  while (Clock::now() < std::min(deadline, begun + slice)) {
    Guess found = improve_by_exchange(symmetry.merged, plans[plan], ++seeds, go_on, near);
    if (found.loss < incumbent.cutoff(plan) * 1.01) {
      incumbent.offer(plan, found.counts);
    }
    if (found.loss < loss * 1.005) {
      loss = found.loss;
      near = std::move(found.counts);
    }
  }
  wandered += Clock::now() - begun;
}

void Search::State::start(const std::function<bool()>& go_on) {
  const Space& merged = symmetry.merged;
  Bounder bounder(merged);
  std::vector<Box> open;
  for (int plan = static_cast<int>(plans.size()) - 1; plan >= 0; --plan) {
    Box& box = open.emplace_back(whole_box(merged, order, plan, plans[plan].weighings));
    if (open.size() == 1 || go_on()) {
      bounder.narrow(box, plans[plan], incumbent.cutoff(plan), true);
    }
  }
  // The most promising plan goes first, and its scheme rules out most of the others.
  std::sort(open.begin(), open.end(),
            [&](const Box& a, const Box& b) { return incumbent.height(a) < incumbent.height(b); });
  for (const Box& box : open) {
    if (&box == &open.front() || (box.bound <= incumbent.cutoff(box.plan) && go_on())) {
      guess(box.plan, go_on);
    }
  }
  for (Frontier& tree : trees) {
    tree.open = open;
  }
  first_height = least_height();
  started = true;
}

Search::Search(const Problem& problem) : state_(std::make_unique<State>(problem)) {}

Search::~Search() = default;

void Search::run(const SearchOptions& options) {
  if (!(options.time_limit_s >= 0)) {
    reject("the time limit must be zero or more seconds, not " + to_text(options.time_limit_s));
  }
  State& state = *state_;
  const auto deadline =
      Clock::now() + std::chrono::duration_cast<Clock::duration>(
                         std::chrono::duration<double>(std::min(options.time_limit_s, 1e9)));
  std::vector<std::unique_ptr<Explorer>> explorers(resolve_threads(options.threads));
  // What the callback throws waits until the boxes are back in order.
  std::exception_ptr thrown;
  std::atomic<bool> stopped{false};
  constexpr std::uint64_t whole = 1000;
  std::uint64_t done = 0;
  const auto go_on = [&] {
    try {
      stopped = stopped || Clock::now() >= deadline ||
                (options.progress && !options.progress(done, whole));
    } catch (...) {
      thrown = std::current_exception();
      stopped = true;
    }
    return !stopped;
  };
  if (!state.started) {
    state.start(go_on);
  }

  const auto begun = Clock::now();
  state.wandered = slice;
  bool from_best = false;
  while (Frontier* const tree = state.next_tree(&Frontier::seconds)) {
    done = static_cast<std::uint64_t>(closed() * whole);
    if (!go_on()) {
      break;
    }
    const auto now = Clock::now();
    const std::size_t count = tree->line_up(boxes_per_thread * explorers.size(), state.incumbent);
    const std::size_t first = tree->open.size() - count;
    // Short turns at first go through many of the least bounds, which closes the gap early.
    const auto turn = std::clamp<Clock::duration>((now - begun) / 200, shortest_turn, slice);
    std::vector<std::vector<Box>> results(count);
    // A better scheme makes the rest of the proof much shorter, so an eighth of the time goes on
    // that. The walks start in turn from the best scheme and from a random one.
    const std::size_t walks = (now - begun) * explorers.size() > 8 * state.wandered ? 1 : 0;
    from_best = from_best != (walks > 0);
    const Incumbent::Best start = from_best ? state.incumbent.best() : Incumbent::Best{};
    parallel_for(walks + count, options.threads, [&](std::size_t task, int worker) {
      if (task < walks) {
        state.wander(deadline, tree->open.back().plan, start);
        return;
      }
      const std::size_t index = task - walks;
      const Box& box = tree->open[first + index];
      if (worker == 0 ? !go_on() : stopped.load()) {
        results[index] = {box};
        return;
      }
      if (!explorers[worker]) {
        explorers[worker] =
            std::make_unique<Explorer>(state.symmetry, state.order, state.plans, state.incumbent);
      }
      results[index] =
          explorers[worker]->explore(box, tree->branching, std::min(deadline, Clock::now() + turn));
    });
    tree->open.resize(first);
    for (std::vector<Box>& boxes : results) {
      // The deepest box was put aside first, and is to be the newest.
      std::reverse(boxes.begin(), boxes.end());
      tree->add(std::move(boxes));
    }
    tree->seconds += std::chrono::duration<double>(Clock::now() - now).count();
  }
  for (const auto& explorer : explorers) {
    state.nodes += explorer ? explorer->nodes : 0;
  }
  if (thrown) {
    std::rethrow_exception(thrown);
  }
}

std::optional<std::pair<std::size_t, Parcel>> Search::lend(std::size_t shares) {
  State& state = *state_;
  constexpr std::size_t most_lent = 256;
  Frontier* const tree = state.next_tree(&Frontier::loans);
  if (tree == nullptr) {
    return std::nullopt;
  }
  ++tree->loans;
  shares = std::max<std::size_t>(shares, 1);
  std::vector<Box>& open = tree->open;
  const std::size_t count =
      tree->line_up(std::min(most_lent, (open.size() + shares - 1) / shares), state.incumbent);
  std::vector<Box>& boxes = tree->lent[++state.tickets];
  boxes.assign(open.end() - static_cast<std::ptrdiff_t>(count), open.end());
  open.resize(open.size() - count);
  return std::pair(state.tickets, pack({tree->branching, boxes, 0}, state.incumbent.best()));
}

void Search::settle(std::size_t ticket, const Parcel& parcel) {
  State& state = *state_;
  const auto tree = std::find_if(state.trees.begin(), state.trees.end(),
                                 [&](const Frontier& each) { return each.lent.count(ticket) > 0; });
  if (tree == state.trees.end()) {
    reject("ticket " + std::to_string(ticket) + " is not outstanding");
  }
  Contents contents = unpack(parcel, state.symmetry.merged, state.plans, state.incumbent);
  if (contents.branching != tree->branching) {
    reject("this parcel was not lent with ticket " + std::to_string(ticket));
  }
  state.nodes += contents.nodes;
  tree->add(std::move(contents.boxes));
  tree->lent.erase(ticket);
}

Parcel Search::work_on(const Problem& problem, const Parcel& parcel, const SearchOptions& options) {
  Search search(problem);
  State& state = *search.state_;
  Contents contents = unpack(parcel, state.symmetry.merged, state.plans, state.incumbent);
  state.trees.resize(1);
  Frontier& tree = state.trees.front();
  tree.branching = contents.branching;
  tree.open = std::move(contents.boxes);
  state.started = true;
  state.seeds *= parcel.size();  // so that tasks do not all make the same guesses
  search.run(options);
  return pack({tree.branching, std::move(tree.open), contents.nodes + state.nodes},
              state.incumbent.best());
}

bool Search::finished() const { return state_->finished(); }

double Search::closed() const {
  const double part = (state_->least_height() - state_->first_height) /
                      (state_->incumbent.best_height() - state_->first_height);
  return finished() ? 1 : (part > 0 ? std::min(part, 1.0) : 0);
}

Design Search::result() const {
  const State& state = *state_;
  const Incumbent::Best& best = state.incumbent.best();
  if (best.plan < 0) {
    if (!finished()) {
      throw Error(ErrorKind::no_convergence,
                  "the search was stopped before it found a scheme that meets the constraints; "
                  "there may be none");
    }
    const Constraints& constraints = state.space.problem.constraints;
    const std::string robust = "survives the loss of any one weighing";
    reject(std::string("no scheme of ") + (constraints.total_readings > 0 ? "up to " : "") +
           std::to_string(state.plans.back().weighings) +
           " weighings determines every weight and " +
           (constraints.orthogonal ? "is orthogonal" + (constraints.robust ? " and " + robust : "")
                                   : robust) +
           "; try another number of weighings");
  }
  const Weighting& plan = state.plans[best.plan];
  const Counts counts = state.symmetry.spread(state.space, best.counts);
  Design design;
  design.scheme =
      make_scheme(state.space, plan, counts, exact_loss(state.symmetry.merged, plan, best.counts));
  design.proved_optimal = finished();
  design.lower_bound = design.scheme.loss;
  if (!finished()) {
    design.lower_bound =
        std::min(design.lower_bound, std::pow(state.least_height() * (1 - 1e-11), plan.degree));
  }
  design.nodes = state.nodes;
  return design;
}

Design find_best_scheme(const Problem& problem, const SearchOptions& options) {
  Search search(problem);
  search.run(options);
  return search.result();
}

}  // namespace masscal::schemes
