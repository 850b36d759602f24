// The fields that several results have. Each `get` is a function that gives the figures, so that
// they are computed only if one of these fields is read.
#pragma once

#include "masscal/assessment.hpp"
#include "results/result.hpp"

namespace masscal {

template <class Figures>
using Getter = std::function<const Figures&()>;

// "passed" and "tests.…"
void list_checks(FieldSearch& field, const Getter<std::vector<Check>>& get);
// Those, and "p_value", "birge_ratio" and "suspects".
void list_consistency(FieldSearch& field, const Getter<Consistency>& get);
void list_warnings(FieldSearch& field, const std::vector<Warning>& warnings);

// The budgets of several quantities of one model. The variances have a row for each source and a
// column for each quantity. `unit` ends their names.
void list_budgets(FieldSearch& field, const std::string& prefix, const char* unit,
                  const std::function<std::vector<Budget>()>& get);

}  // namespace masscal
