// Boxes as plain numbers, to travel between processes.
#pragma once

#include <vector>

#include "masscal/scheme_search.hpp"
#include "schemes/box.hpp"
#include "schemes/incumbent.hpp"

namespace masscal::schemes {

struct Contents {
  Branching branching = Branching::rows;
  std::vector<Box> boxes;
  std::uint64_t nodes = 0;  // the work that has been done on them
};

Parcel pack(const Contents& contents, const Incumbent::Best& best);

// Also offers the parcel's scheme to the incumbent.
Contents unpack(const Parcel& parcel, const Space& space, const std::vector<Weighting>& plans,
                Incumbent& incumbent);

}  // namespace masscal::schemes
