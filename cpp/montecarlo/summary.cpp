#include "masscal/summary.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "masscal/error.hpp"
#include "montecarlo/kernel.hpp"

namespace masscal {
namespace {

// Call it before the plain moments are merged.
void absorb_control(Moments& left, const Moments& right, double share, double weight) {
  ControlSums& to = left.control;
  const ControlSums& from = right.control;
  if (from.mean.size() != to.mean.size() || from.crossings.size() != to.crossings.size()) {
    reject("of two summaries only one is accelerated");
  }
  const auto before = static_cast<double>(left.trials);
  const auto added = static_cast<double>(right.trials);
  std::size_t k = 0;
  for (std::size_t i = 0; i < to.mean.size(); ++i) {
    for (std::size_t j = 0; j <= i; ++j, ++k) {
      const double gap = (right.products[k] - from.products[k]) / added -
                         (left.products[k] - to.products[k]) / before;
      to.scatter[k] = to.scatter[k] + from.scatter[k] + gap * gap * weight;
      to.products[k] = to.products[k] + from.products[k] +
                       (from.mean[i] - to.mean[i]) * (from.mean[j] - to.mean[j]) * weight;
    }
  }
  for (std::size_t i = 0; i < to.mean.size(); ++i) {
    const double step = (right.mean[i] - from.mean[i]) - (left.mean[i] - to.mean[i]);
    to.squares[i] = to.squares[i] + from.squares[i] + step * step * weight;
    to.mean[i] += (from.mean[i] - to.mean[i]) * share;
  }
  for (std::size_t at = 0; at < to.crossings.size(); ++at) {
    to.crossings[at] += from.crossings[at];
  }
}

// The pairwise update of Chan, Golub and LeVeque (1983).
void absorb(Moments& left, const Moments& right) {
  const std::size_t size = left.mean.size();
  if (right.mean.size() != size) {
    reject("two summaries have different numbers of outputs");
  }
  const auto before = static_cast<double>(left.trials);
  const auto added = static_cast<double>(right.trials);
  const double share = added / (before + added);
  const double weight = before * share;
  absorb_control(left, right, share, weight);
  std::size_t k = 0;
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t j = 0; j <= i; ++j, ++k) {
      const double gap = right.products[k] / added - left.products[k] / before;
      left.scatter[k] = left.scatter[k] + right.scatter[k] + gap * gap * weight;
      left.products[k] = left.products[k] + right.products[k] +
                         (right.mean[i] - left.mean[i]) * (right.mean[j] - left.mean[j]) * weight;
    }
  }
  for (std::size_t i = 0; i < size; ++i) {
    left.mean[i] += (right.mean[i] - left.mean[i]) * share;
  }
  left.trials += right.trials;
}

}  // namespace

void Histograms::add(const Histograms& other) {
  if (centres.empty() && counts.empty()) {
    *this = other;
    return;
  }
  if (centres != other.centres || scales != other.scales) {
    reject("two summaries have different histogram bins");
  }
  const auto end_of = [](const Histograms& part) {
    return part.first_bin + static_cast<std::int64_t>(part.bins());
  };
  const std::int64_t first = std::min(first_bin, other.first_bin);
  const auto columns = static_cast<std::size_t>(std::max(end_of(*this), end_of(other)) - first);
  std::vector<std::uint64_t> sums(centres.size() * columns);
  for (std::size_t i = 0; i < centres.size(); ++i) {
    for (const Histograms* part : {&std::as_const(*this), &other}) {
      const std::size_t own = part->bins();
      for (std::size_t bin = 0; bin < own; ++bin) {
        sums[i * columns + (part->first_bin - first) + bin] += part->counts[i * own + bin];
      }
    }
    least[i] = std::min(least[i], other.least[i]);
    most[i] = std::max(most[i], other.most[i]);
  }
  counts = std::move(sums);
  first_bin = first;
}

void Summary::insert(std::uint64_t block, Moments moments) {
  while (moments.trials >= block_trials) {
    const auto sibling = subtrees.find(block ^ (moments.trials / block_trials));
    if (sibling == subtrees.end() || sibling->second.trials != moments.trials) {
      break;
    }
    if (sibling->first < block) {
      block = sibling->first;
      std::swap(moments, sibling->second);
    }
    absorb(moments, sibling->second);
    subtrees.erase(sibling);
  }
  subtrees[block] = std::move(moments);
}

void Summary::append(const Summary& later) {
  if (later.first != last) {
    reject("a summary that ends at trial " + std::to_string(last) +
           " cannot go on with one that starts at " + std::to_string(later.first));
  }
  if (histograms.centres.empty() != later.histograms.centres.empty()) {
    reject("of two summaries only one has histograms");
  }
  histograms.add(later.histograms);
  subtrees.erase(last / block_trials);  // a block that was not full; `later` has more of it
  for (const auto& [block, moments] : later.subtrees) {
    insert(block, moments);
  }
  last = later.last;
}

Moments merged(const Summary& summary) {
  Moments all;
  for (const auto& [block, moments] : summary.subtrees) {
    if (block == 0) {
      all = moments;
    } else {
      absorb(all, moments);
    }
  }
  if (summary.first != 0 || summary.last < 2 || all.trials != summary.last) {
    reject("statistics need two trials or more, from the first on");
  }
  return all;
}

double covariance_error(double scatter, std::uint64_t trials) {
  constexpr std::uint64_t lanes = montecarlo::stream_lanes;
  const std::uint64_t batches =
      trials / block_trials * lanes + std::min(trials % block_trials, lanes);
  return std::sqrt(scatter / static_cast<double>(batches - 1) / static_cast<double>(trials));
}

Statistics statistics(const Summary& summary) { return statistics(merged(summary)); }

Statistics statistics(const Moments& all) {
  const auto trials = static_cast<double>(all.trials);
  const auto size = static_cast<Index>(all.mean.size());
  Statistics result{Eigen::Map<const Vector>(all.mean.data(), size), Matrix(size, size),
                    Matrix(size, size), Vector(size)};
  std::size_t k = 0;
  for (Index i = 0; i < size; ++i) {
    for (Index j = 0; j <= i; ++j, ++k) {
      result.covariance(i, j) = result.covariance(j, i) = all.products[k] / (trials - 1.0);
      result.covariance_error(i, j) = result.covariance_error(j, i) =
          covariance_error(all.scatter[k], all.trials);
    }
    result.mean_error(i) = std::sqrt(result.covariance(i, i) / trials);
  }
  if (!result.covariance_error.allFinite()) {
    reject("the trials spread too widely for their moments to be held in double precision");
  }
  return result;
}

}  // namespace masscal
