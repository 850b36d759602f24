#include "schemes/frontier.hpp"

#include <algorithm>
#include <iterator>

namespace masscal::schemes {
namespace {

// With more entries than this in open boxes (about 100 MB), the search turns from the least bound
// to the newest box, which stops their growth.
constexpr std::size_t most_entries = 5'000'000;

}  // namespace

void Frontier::prune(const Incumbent& incumbent) {
  open.erase(std::remove_if(open.begin(), open.end(),
                            [&](const Box& box) { return box.bound > incumbent.cutoff(box.plan); }),
             open.end());
}

std::size_t Frontier::line_up(std::size_t most, const Incumbent& incumbent) {
  const std::size_t count = std::min(most, open.size());
  std::size_t entries = 0;
  for (const Box& box : open) {
    entries += box.entries.size();
  }
  if (entries <= most_entries) {
    std::nth_element(
        open.begin(), open.end() - static_cast<std::ptrdiff_t>(count), open.end(),
        [&](const Box& a, const Box& b) { return incumbent.height(a) > incumbent.height(b); });
  }
  return count;
}

void Frontier::add(std::vector<Box> boxes) {
  open.insert(open.end(), std::make_move_iterator(boxes.begin()),
              std::make_move_iterator(boxes.end()));
}

double Frontier::least_height(const Incumbent& incumbent) const {
  double least = incumbent.best_height();
  const auto include = [&](const std::vector<Box>& boxes) {
    for (const Box& box : boxes) {
      least = std::min(least, incumbent.height(box));
    }
  };
  include(open);
  for (const auto& [ticket, boxes] : lent) {
    include(boxes);
  }
  return least;
}

}  // namespace masscal::schemes
