#include "schemes/parcel.hpp"

#include <numeric>

#include "masscal/error.hpp"

namespace masscal::schemes {
namespace {

constexpr double any = std::numeric_limits<double>::max();

class Reader {
 public:
  explicit Reader(const Parcel& parcel) : parcel_(parcel) {}

  [[nodiscard]] bool done() const { return next_ == parcel_.size(); }
  double number(double least, double most) {
    if (done() || !(parcel_[next_] >= least && parcel_[next_] <= most)) {
      reject("this parcel is not from a search of this problem");
    }
    return parcel_[next_++];
  }
  int whole(int least, int most) { return static_cast<int>(number(least, most)); }

 private:
  const Parcel& parcel_;
  std::size_t next_ = 0;
};

void read_cells(Reader& reader, const Space& space, int weighings, Box& box) {
  const int entries = reader.whole(1, 2 * space.size());
  box.entries.resize(entries);
  for (Box::Entry& entry : box.entries) {
    entry.candidate = reader.whole(0, space.size() - 1);
    entry.most = reader.whole(0, space.candidates[entry.candidate].most);
    entry.count = reader.number(0, any);
  }
  const int cells = reader.whole(1, weighings);
  box.cells.resize(cells);
  int end = 0;
  for (Box::Cell& cell : box.cells) {
    cell.begin = reader.whole(end, entries - 1);
    cell.end = end = reader.whole(cell.begin + 1, entries);
    // The last cell takes all the weighings that are left.
    cell.total = reader.whole(&cell == &box.cells.back() ? std::max(weighings, 1) : 1, weighings);
    weighings -= cell.total;
  }
  box.split.cell = reader.whole(-1, cells - 1);
  if (box.split.cell >= 0) {
    const Box::Cell& cell = box.cells[box.split.cell];
    box.split.cut = reader.whole(cell.begin + 1, cell.end);
    box.split.least = reader.whole(0, cell.total);
    box.split.most = reader.whole(box.split.least, cell.total);
  }
}

}  // namespace

Parcel pack(const Contents& contents, const Incumbent::Best& best) {
  Parcel parcel{static_cast<double>(contents.nodes),
                contents.branching == Branching::columns ? 1.0 : 0.0,
                static_cast<double>(best.plan)};
  parcel.insert(parcel.end(), best.counts.begin(), best.counts.end());
  const auto put = [&](auto... values) { (parcel.push_back(static_cast<double>(values)), ...); };
  for (const Box& box : contents.boxes) {
    put(box.plan, box.bound, box.entries.size());
    for (const Box::Entry& entry : box.entries) {
      put(entry.candidate, entry.most, entry.count);
    }
    put(box.cells.size());
    for (const Box::Cell& cell : box.cells) {
      put(cell.begin, cell.end, cell.total);
    }
    put(box.split.cell);
    if (box.split.cell >= 0) {
      put(box.split.cut, box.split.least, box.split.most);
    }
    parcel.insert(parcel.end(), box.importances.begin(), box.importances.end());
  }
  return parcel;
}

Contents unpack(const Parcel& parcel, const Space& space, const std::vector<Weighting>& plans,
                Incumbent& incumbent) {
  Reader reader(parcel);
  const int last_plan = static_cast<int>(plans.size()) - 1;
  Contents contents;
  contents.nodes = static_cast<std::uint64_t>(reader.number(0, 1e18));
  contents.branching = reader.whole(0, 1) == 1 ? Branching::columns : Branching::rows;
  if (const int plan = reader.whole(-1, last_plan); plan >= 0) {
    Counts counts;
    for (const Candidate& candidate : space.candidates) {
      counts.push_back(reader.whole(candidate.least, candidate.most));
    }
    if (std::accumulate(counts.begin(), counts.end(), 0) != plans[plan].weighings) {
      reject("this parcel's scheme has the wrong number of weighings");
    }
    incumbent.offer(plan, counts);
  }
  while (!reader.done()) {
    Box& box = contents.boxes.emplace_back();
    box.plan = reader.whole(0, last_plan);
    box.bound = reader.number(0, std::numeric_limits<double>::infinity());
    read_cells(reader, space, plans[box.plan].weighings, box);
    for (std::size_t o = 0; o < space.outputs.size(); ++o) {
      box.importances.push_back(reader.number(0, any));
    }
  }
  return contents;
}

}  // namespace masscal::schemes
