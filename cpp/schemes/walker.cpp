#include "schemes/walker.hpp"

#include <algorithm>
#include <cmath>
#include <type_traits>

#include "masscal/error.hpp"

namespace masscal::schemes {
namespace {

// Every processor has vectors of this width. A lane beyond the end of a batch holds leftovers.
constexpr int lanes = 2;
// Clang ignores the alignment in an alias declaration.
typedef double Pack __attribute__((vector_size(8 * lanes), aligned(8)));

Pack* packs(double* place) { return reinterpret_cast<Pack*>(place); }
const Pack* packs(const double* place) { return reinterpret_cast<const Pack*>(place); }

// Calls work(determines, packs, member) on runs of members, with the first two as constants.
template <class Work>
void in_runs(bool determines, int first, int last, const Work& work) {
  const auto all = [&](auto flag) {
    for (; last - first > 3 * lanes; first += 4 * lanes) {
      work(flag, std::integral_constant<int, 4>(), first);
    }
    if (last - first > lanes) {
      work(flag, std::integral_constant<int, 2>(), first);
      first += 2 * lanes;
    }
    if (first < last) {
      work(flag, std::integral_constant<int, 1>(), first);
    }
  };
  determines ? all(std::true_type()) : all(std::false_type());
}

}  // namespace

Walker::Walker(const Space& space, const SchemeTree& tree)
    : tree_(tree),
      loss_(space.problem.loss),
      steps_(tree.steps.size()),
      columns_(steps_ + (loss_ == Loss::determinant ? 0 : space.outputs.size())),
      parameters_(space.parameters()),
      capacity_(static_cast<int>(std::clamp<std::size_t>(100000 / (steps_ * columns_), 1, 70))),
      stride_(capacity_ + lanes),
      levels_(tree.required + tree.free + 2),
      counts_(space.size()) {
  Level& empty = level(0);
  auto entry = empty.coordinates.begin();
  for (std::size_t d = 0; d < parameters_; ++d) {
    for (const SchemeTree::Step& step : tree.steps) {
      *entry++ = space.candidates[step.candidate].coefficients[d];
    }
    for (std::size_t o = 0; o < columns_ - steps_; ++o) {
      *entry++ =
          space.outputs[o].coefficients[d] * std::sqrt(to_double(space.outputs[o].importance));
    }
  }
  int left = tree.free;
  for (int step = 0; step < tree.required; ++step) {
    left += tree.steps[step].room;
  }
  empty.size = 1;
  empty.left[0] = left;
  empty.values[0] = loss_ == Loss::determinant ? 1 : 0;
  empty.open = empty.coordinates.data();
  empty.deficiency = space.parameters();
  empty.end = static_cast<int>(steps_);
  for (int step = 0; step < tree.required; ++step) {
    left -= tree.steps[step].room;
    advance(levels_[step], aim(step, step), 0, 1, left);
  }
}

inline Walker::Level& Walker::level(int depth) {
  Level& found = levels_[depth];
  if (found.left.empty()) {
    found.parents.resize(stride_);
    found.left.resize(stride_);
    found.covariances.resize(steps_ * columns_ * stride_);
    found.values.resize((columns_ - steps_ + 1) * stride_);
    found.coordinates.resize(parameters_ * columns_);
    found.multipliers.resize(columns_);
  }
  return found;
}

// Starts an empty batch for that step on the next level.
inline Walker::Level& Walker::aim(int depth, int step) {
  const Level& from = levels_[depth];
  Level& to = level(depth + 1);
  to.size = 0;
  to.step = step;
  for (int direction = from.deficiency - 1; direction >= 0; --direction) {
    if (from.open[direction * columns_ + step] != 0) {
      eliminate(from, to, direction);
      return to;
    }
  }
  to.open = from.open;
  to.deficiency = from.deficiency;
  to.end = from.end;
  to.pivot = from.pivot;
  return to;
}

void Walker::eliminate(const Level& from, Level& to, int direction) const {
  const double* const spent = from.open + direction * columns_;
  const double pivot = spent[to.step];
  const double reciprocal = 1 / pivot;
  for (std::size_t i = to.step + 1; i < columns_; ++i) {
    to.multipliers[i] = spent[i] * reciprocal;
  }
  to.open = to.coordinates.data();
  to.deficiency = from.deficiency - 1;
  to.pivot = pivot;
  to.end = static_cast<int>(steps_);
  for (int d = 0; d < to.deficiency; ++d) {
    const double* const old = from.open + (d == direction ? to.deficiency : d) * columns_;
    double* const minors = &to.coordinates[d * columns_];
    const double own = old[to.step];
    const double divisor = from.pivot;
    for (std::size_t i = to.step + 1; i < columns_; ++i) {
      minors[i] = (old[i] * pivot - spent[i] * own) / divisor;
    }
    auto end = static_cast<int>(steps_);
    while (end > to.step + 1 && minors[end - 1] == 0) {
      --end;
    }
    to.end = std::min(to.end, end);
    // Up to 2^26 a difference of two products is exact. By Hadamard's bound, a minor of order 13
    // or less stays below that.
    if (parameters_ > 12 && std::any_of(minors + to.step + 1, minors + end,
                                        [](double minor) { return std::abs(minor) > 0x1p26; })) {
      reject(
          "this set is too large for an enumeration; search for the best scheme instead (without "
          "--best)");
    }
  }
}

// A run of members spends all but `left` weighings on the step. If that determines one more
// direction, whatever depends on the direction inherits a multiple of the observation's error.
// Otherwise this is Woodbury's identity.
template <bool Determines, int Packs>
void Walker::update(const Level& from, Level& to, int source, int target, int left) const {
  const std::size_t n = steps_;
  const std::size_t columns = columns_;
  const std::size_t s = stride_;
  const std::size_t step = to.step;
  const double* const old = from.covariances.data() + source;
  double* const fresh = to.covariances.data() + target;
  const double* const row = old + step * columns * s;
  const double* const multipliers = to.multipliers.data();

  Pack noise[Packs];
  Pack gain[Packs];  // the observation's whole variance, or for Woodbury its reciprocal
  for (int v = 0; v < Packs; ++v) {
    noise[v] = 1 / ((packs(&from.left[source])[v] - static_cast<double>(left)) *
                    tree_.steps[step].precision);
    gain[v] = noise[v] + packs(row + step * s)[v];
    gain[v] = Determines ? gain[v] : 1 / gain[v];
  }
  for (std::size_t i = step + 1; i < n; ++i) {
    if (left == 1 && to.deficiency == 1 && to.open[i] == 0) {
      continue;  // This step cannot end the scheme.
    }
    const double multiplier = multipliers[i];
    Pack factor[Packs];
    for (int v = 0; v < Packs; ++v) {
      const Pack link = packs(row + i * s)[v];
      factor[v] = Determines ? multiplier * gain[v] - link : gain[v] * link;
    }
    // With one weighing left, the covariances of two different steps are never read.
    const std::size_t second = left == 1 ? n : i + 1;
    const std::size_t start = i * columns * s;
    for (std::size_t k = i, next = second; k < columns; k = next++) {
      const Pack* const link = packs(row + k * s);
      const Pack* const entry = packs(old + start + k * s);
      const double other = multipliers[k];
      for (int v = 0; v < Packs; ++v) {
        packs(fresh + start + k * s)[v] = Determines
                                              ? entry[v] - multiplier * link[v] + factor[v] * other
                                              : entry[v] - factor[v] * link[v];
      }
    }
  }
  const double* values = from.values.data() + source;
  double* new_values = to.values.data() + target;
  for (std::size_t k = n; k < columns; ++k, values += s, new_values += s) {
    const double multiplier = multipliers[k];
    for (int v = 0; v < Packs; ++v) {
      const Pack link = packs(row + k * s)[v];
      packs(new_values)[v] = Determines
                                 ? packs(values)[v] + multiplier * (multiplier * gain[v] - 2 * link)
                                 : packs(values)[v] - gain[v] * link * link;
    }
  }
  if (columns == n) {
    const double shrink = from.pivot / to.pivot;
    for (int v = 0; v < Packs; ++v) {
      packs(new_values)[v] =
          packs(values)[v] * (Determines ? noise[v] * shrink * shrink : noise[v] * gain[v]);
    }
  }
}

// Appends what the members from `first` up to `last` become.
inline void Walker::advance(const Level& from, Level& to, int first, int last, int left) const {
  const int shift = to.size - first;
  in_runs(to.deficiency < from.deficiency, first, last,
          [&](auto determines, auto count, int member) {
            update<determines, count>(from, to, member, member + shift, left);
          });
  for (int member = first; member < last; ++member) {
    to.parents[member + shift] = member;
    to.left[member + shift] = left;
  }
  to.size = last + shift;
}

void Walker::report(int depth, int member, int step, double loss) {
  std::fill(counts_.begin(), counts_.end(), 0);
  for (double left = 0; depth >= 0; --depth) {
    const Level& passed = levels_[depth];
    counts_[tree_.steps[step].candidate] += static_cast<int>(passed.left[member] - left);
    left = passed.left[member];
    step = passed.step;
    member = passed.parents[member];
  }
  threshold_ = (*sink_)(counts_, loss);
}

// The last update of a run of schemes, of which only the loss is wanted.
template <bool Determines, int Packs>
inline void Walker::screen(int depth, int step, int member) {
  const Level& batch = levels_[depth];
  const std::size_t s = stride_;
  const double* const row = &batch.covariances[step * columns_ * s + member];
  const double* values = &batch.values[member];
  const double reciprocal = Determines ? 1 / batch.open[step] : 0;
  Pack gain[Packs];
  Pack loss[Packs] = {};
  for (int v = 0; v < Packs; ++v) {
    const Pack noise = 1 / (packs(&batch.left[member])[v] * tree_.steps[step].precision);
    gain[v] = noise + packs(row + step * s)[v];
    gain[v] = Determines ? gain[v] : 1 / gain[v];
    if (loss_ == Loss::determinant) {
      const double shrink = batch.pivot * reciprocal;
      loss[v] = packs(values)[v] * (Determines ? noise * shrink * shrink : noise * gain[v]);
    }
  }
  const auto gather = [&](auto combine) {
    for (std::size_t k = steps_; k < columns_; ++k, values += s) {
      const double multiplier = Determines ? batch.open[k] * reciprocal : 0;
      for (int v = 0; v < Packs; ++v) {
        const Pack link = packs(row + k * s)[v];
        loss[v] = combine(
            loss[v], Determines ? packs(values)[v] + multiplier * (multiplier * gain[v] - 2 * link)
                                : packs(values)[v] - gain[v] * link * link);
      }
    }
  };
  if (loss_ == Loss::worst) {
    gather([](Pack a, Pack b) { return a > b ? a : b; });
  } else {
    gather([](Pack a, Pack b) { return a + b; });
  }
  auto passes = loss[0] <= threshold_;
  for (int v = 1; v < Packs; ++v) {
    passes |= loss[v] <= threshold_;
  }
  if (passes[0] + passes[1] != 0) {
    for (int lane = 0; lane < std::min(Packs * lanes, batch.size - member); ++lane) {
      if (const double value = loss[lane / lanes][lane % lanes]; value <= threshold_) {
        report(depth, member + lane, step, value);
      }
    }
  }
}

// Each member spends all that it has left on the step.
inline void Walker::finish(int depth, int step) {
  const Level& batch = levels_[depth];
  if (batch.deficiency > 1 || (batch.deficiency == 1 && batch.open[step] == 0)) {
    return;
  }
  int first = 0;
  while (first < batch.size && batch.left[first] > tree_.steps[step].room) {
    ++first;
  }
  full_rank_ += batch.size - first;
  in_runs(batch.deficiency == 1, first, batch.size, [&](auto determines, auto count, int member) {
    screen<determines, count>(depth, step, member);
  });
}

// Every way to complete the batch with the steps from `first` on.
void Walker::visit(int depth, int first) {
  const Level& batch = levels_[depth];
  const auto most_left = static_cast<int>(batch.left[0]);
  const auto steps = static_cast<int>(steps_);
  const int fewest = std::max(1, batch.deficiency - 1);
  for (int step = first; step < batch.end; ++step) {
    finish(depth, step);
    if (most_left <= fewest || step + fewest >= steps) {
      continue;
    }
    Level& next = aim(depth, step);
    if (next.end <= step + 1 || step + next.deficiency >= steps) {
      continue;
    }
    // The members that can leave so many weighings are neighbours, as the batch is in order.
    int begin = 0;
    int end = 0;
    for (int left = most_left - 1; left >= std::max(1, next.deficiency); --left) {
      while (end < batch.size && batch.left[end] > left) {
        ++end;
      }
      while (begin < end && batch.left[begin] > left + tree_.steps[step].room) {
        ++begin;
      }
      for (int member = begin; member < end && tree_.ways(step + 1, left) > 0;) {
        const int taken = std::min(end - member, capacity_ - next.size);
        advance(batch, next, member, member + taken, left);
        member += taken;
        if (next.size == capacity_) {
          visit(depth + 1, step + 1);
          next.size = 0;
        }
      }
    }
    if (next.size > 0) {
      visit(depth + 1, step + 1);
    }
  }
}

// Above the parts, a batch is one scheme. A subtree no larger than a part belongs to the part that
// holds its first scheme, which is at `offset`.
void Walker::divide(int depth, int first, double offset) {
  const Level& single = levels_[depth];
  const auto left = static_cast<int>(single.left[0]);
  const double end = begin_ + part_size;
  for (int step = first; step < single.end && offset < end; ++step) {
    for (int count = std::min(tree_.steps[step].room, left); count > 0 && offset < end; --count) {
      const double size = tree_.ways(step + 1, left - count);
      const bool whole = size <= part_size;
      if (size > 0 && (whole ? offset >= begin_ : offset + size > begin_)) {
        if (count == left) {
          finish(depth, step);
        } else if (Level& next = aim(depth, step); next.deficiency <= left - count) {
          advance(single, next, 0, 1, left - count);
          if (whole) {
            visit(depth + 1, step + 1);
          } else {
            divide(depth + 1, step + 1, offset);
          }
        }
      }
      offset += size;
    }
  }
}

std::uint64_t Walker::walk(std::uint64_t part, double threshold, const Sink& sink) {
  sink_ = &sink;
  threshold_ = threshold;
  begin_ = static_cast<double>(part) * part_size;
  full_rank_ = 0;
  if (tree_.free > 0) {
    divide(tree_.required, tree_.required, 0);
  } else {
    finish(tree_.required - 1, tree_.required - 1);
  }
  return full_rank_;
}

}  // namespace masscal::schemes
