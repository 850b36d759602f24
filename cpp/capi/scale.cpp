#include "results/scale.hpp"

#include "capi/options.hpp"

using namespace masscal;
using namespace masscal::capi;

namespace {

template <class Value>
void read(OptionReader& reader, const char* name, Value& target) {
  reader.read(name, target);
}

template <class Value>
void read(OptionReader& reader, const char* name, std::optional<Value>& target) {
  if (Value value{}; reader.read(name, value)) {
    target = std::move(value);
  }
}

std::pair<ScaleModel, TypeA> read_scale(int64_t points, int64_t unknowns, const double* design,
                                        OptionReader& reader) {
  std::pair<ScaleModel, TypeA> given;
  given.first.design = to_matrix(design, points, unknowns, "design");
  const auto read_option = [&](const char* name, auto& target) { read(reader, name, target); };
  given.first.each(read_option);
  TypeA::each(given.second, read_option);
  return given;
}

}  // namespace

masscal_status masscal_scale_plan(int64_t points, int64_t unknowns, const double* design,
                                  int64_t replicates, const masscal_options* options,
                                  masscal_result** result, masscal_error* error) {
  return create(result, error, [&] {
    OptionReader reader(options);
    const auto [model, known] = read_scale(points, unknowns, design, reader);
    reader.refuse_others();
    return std::make_unique<ScalePlanResult>(Scale(model).plan(known, replicates));
  });
}

masscal_status masscal_scale(int64_t points, int64_t unknowns, const double* design,
                             int64_t replicates, const double* y, const double* x,
                             const masscal_options* options, masscal_result** result,
                             masscal_error* error) {
  return create(result, error, [&] {
    OptionReader reader(options);
    const auto [model, known] = read_scale(points, unknowns, design, reader);
    ScaleReadings readings{
        to_matrix(y, points, replicates, "y"), to_matrix(x, points, replicates, "x"), {}, {}};
    for (const auto& [name, target] : {std::pair("influence_values_y", &readings.influence_y),
                                       std::pair("influence_values_x", &readings.influence_x)}) {
      if (Vector values; reader.read(name, values)) {
        *target = values;
      }
    }
    double coverage = 0.95;
    reader.read("coverage", coverage);
    reader.refuse_others();
    return std::make_unique<ScaleResult>(Scale(model).evaluate(readings, known), coverage);
  });
}
