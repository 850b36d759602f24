#include "results/shared_fields.hpp"

namespace masscal {

void list_checks(FieldSearch& field, const Getter<std::vector<Check>>& get) {
  field("passed", [&] { return all_passed(get()); });
  field.each("tests.kind", get, &Check::kind);
  field.each("tests.subject", get, &Check::subject);
  field.each("tests.statistic", get, &Check::statistic);
  field.each("tests.limit", get, &Check::limit);
  field.each("tests.passed", get, &Check::passed);
  field.each("tests.is_finding", get, &Check::is_finding);
  field.each("tests.message", get, &Check::message);
}

void list_consistency(FieldSearch& field, const Getter<Consistency>& get) {
  field("p_value", [&] { return get().p_value; });
  field("birge_ratio", [&] { return get().birge_ratio; });
  field("suspects", [&] { return get().suspects; });
  list_checks(field, [&]() -> auto& { return get().checks; });
}

void list_warnings(FieldSearch& field, const std::vector<Warning>& warnings) {
  field.each("warnings", warnings,
             [](const Warning& warning) { return placed(warning.message, warning.place); });
}

void list_budgets(FieldSearch& field, const std::string& prefix, const char* unit,
                  const std::function<std::vector<Budget>()>& get) {
  // A quantity that does not exist has an empty budget, and the others all have every source.
  const auto sources = [&] {
    for (const Budget& budget : get()) {
      if (!budget.variance_by_source.empty()) {
        return budget.variance_by_source;
      }
    }
    return Budget().variance_by_source;
  };
  field.each(prefix + "sources.name", sources, &std::pair<std::string, double>::first);
  field(prefix + "sources.variance_" + unit, [&] {
    const std::vector<Budget> budgets = get();
    Matrix variances = Matrix::Constant(static_cast<Index>(sources().size()),
                                        static_cast<Index>(budgets.size()), missing);
    for (Index column = 0; column < variances.cols(); ++column) {
      Index row = 0;
      for (const auto& line : budgets[column].variance_by_source) {
        variances(row++, column) = line.second;
      }
    }
    return variances;
  });
  field.each(prefix + "variance_between_sources_" + unit, get, &Budget::variance_between_sources);
}

}  // namespace masscal
