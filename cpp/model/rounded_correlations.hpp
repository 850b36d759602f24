// Correlations that are impossible together only because they were rounded for print.
//
// 0.71, 0.71 and 0 are not positive semi-definite, but the 0.7071, 0.7071 and 0 that they stand for
// are. A repair keeps every coefficient within half a unit of the last printed decimal, so the
// repaired matrix prints as the given one. A coefficient of 0 stays 0, because it may only mean
// that the pair was not listed.
//
// A number does not remember its trailing zeros. So the matrix counts as printed with as many
// decimals as its longest coefficient, and with at least two. A coefficient with more than nine
// decimals was calculated, not printed; it does not count, and it stays as it is.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace masscal {

// `correlation` is names × names. If it is indefinite and can be repaired, it is changed, and the
// result is a warning that gives the change. Any other matrix is left for Graph::correlate() to
// accept or refuse, and so is one of more than 100 inputs.
std::optional<std::string> repair_rounded_correlations(std::vector<double>& correlation,
                                                       const std::vector<std::string>& names);

}  // namespace masscal
