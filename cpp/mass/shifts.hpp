// Terms that are added to the differences once the readings have been reduced to them.
#pragma once

#include <map>
#include <string>
#include <tuple>
#include <vector>

#include "mass/model_parts.hpp"

namespace masscal {

// Adds to the differences of weighing number `index`, and to its single cycles, what follows from
// adding a term to each of its loads.
void shift_loads(const ModelParts& parts, std::size_t index, const std::vector<Maybe>& terms);

// Errors that stay the same whenever two loads are compared on one balance, so that repeating the
// comparison does not average them out. Exchanging the loads changes the sign.
class ErrorsOfPairs {
 public:
  struct Found {
    Maybe& input;  // empty until the caller has made it
    double sign;
    double nominal_mg;    // of the larger load
    std::string subject;  // "B vs A", with the balance if the job has several
  };

  // For loads[load] less the first load of the weighing.
  Found find(const ModelParts& parts, const Weighing& weighing, std::size_t load);

 private:
  std::map<std::tuple<std::size_t, Members, Members>, Maybe> inputs_;
};

// Takes the difference of the nominal masses out of each measured difference, which leaves that of
// the corrections. The balance's scale has by then multiplied all that it measured.
void remove_nominal_differences(const ModelParts& parts);

// OIML R 111-1, C.6.4.4. In the test, the readings at the corners of the pan span D, so a load at a
// corner reads up to D/2 from one at the centre. The error is in proportion to the distance. Loads
// whose centres are the fraction f of that distance apart therefore differ by up to f D/2.
void add_eccentricity(const ModelParts& parts);

}  // namespace masscal
