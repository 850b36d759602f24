#include "masscal/capabilities.hpp"

#include <cmath>
#include <set>

#include "assess/wording.hpp"
#include "masscal/error.hpp"

namespace masscal {

double least_u_mg(const Job& job, double nominal_mg) {
  const Capability* below = nullptr;
  const Capability* above = nullptr;
  for (const Capability& row : job.capabilities) {
    if (row.nominal_mg <= nominal_mg) {
      below = below == nullptr || row.nominal_mg > below->nominal_mg ? &row : below;
    } else {
      above = above == nullptr || row.nominal_mg < above->nominal_mg ? &row : above;
    }
  }
  if (below == nullptr) {
    return above == nullptr ? 0.0 : above->expanded_u_mg;
  }
  if (above == nullptr) {
    return below->expanded_u_mg * (nominal_mg / below->nominal_mg);
  }
  const double share = (nominal_mg - below->nominal_mg) / (above->nominal_mg - below->nominal_mg);
  return below->expanded_u_mg + share * (above->expanded_u_mg - below->expanded_u_mg);
}

double rounded_up(double value) {
  if (!(value > 1e-300 && value < 1e300)) {
    return value;
  }
  // Powers of ten up to 1e22 are exact, so the result is the double nearest to its two digits.
  const bool is_small = value < 10.0;
  double power = 1.0;
  while (is_small ? value * power < 10.0 : value / power >= 100.0) {
    power *= 10.0;
  }
  const double digits = std::ceil((is_small ? value * power : value / power) * (1.0 - 1e-10));
  return is_small ? digits / power : digits * power;
}

void check_capabilities(const Job& job, std::vector<Check>& checks) {
  std::set<double> nominals;
  for (std::size_t row = 0; row < job.capabilities.size(); ++row) {
    if (!nominals.insert(job.capabilities[row].nominal_mg).second) {
      reject("an earlier row has the same nominal mass; give each nominal mass only one U",
             {"capabilities", row});
    }
  }
  if (nominals.empty()) {
    return;
  }
  std::vector<std::string> outside;
  for (const Weight& weight : job.weights) {
    if (weight.role == Role::unknown &&
        (weight.nominal_mg < *nominals.begin() || weight.nominal_mg > *nominals.rbegin())) {
      outside.push_back(weight.name);
    }
  }
  if (!outside.empty()) {
    checks.push_back({"capability", "capabilities", static_cast<double>(outside.size()), 0.0, false,
                      "The table of capabilities does not reach the nominal mass of " +
                          some_names(outside) +
                          ". Its nearest row was used, and scaled up for a larger mass. Check that "
                          "the laboratory may certify such weights.",
                      true});
  }
}

}  // namespace masscal
