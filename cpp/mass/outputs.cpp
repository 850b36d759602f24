#include "mass/outputs.hpp"

#include <cmath>
#include <iomanip>
#include <locale>
#include <sstream>

#include "mass/validate.hpp"

namespace masscal::choices {

double slope(const Calibration& result, const Output& output, const Effect& effect) {
  const Matrix& gain = output.is_conventional ? result.conventional_gain : result.gain;
  double sum = 0.0;
  for (const auto& [member, sign] : output.members) {
    for (const auto& [row, change] : effect) {
      sum += sign * gain(member, row) * change;
    }
  }
  return sum;
}

std::vector<Output> outputs_of(const Job& job, const Calibration& result) {
  std::vector<Output> outputs;
  const auto add = [&](Output output) {
    const Matrix& covariance =
        output.is_conventional ? result.conventional_covariance_mg2 : result.covariance_mg2;
    for (const auto& [first, first_sign] : output.members) {
      for (const auto& [second, second_sign] : output.members) {
        output.variance += first_sign * second_sign * covariance(first, second);
      }
    }
    if (output.variance > 0.0) {
      outputs.push_back(std::move(output));
    }
  };
  for (std::size_t row = 0; row < job.weights.size(); ++row) {
    const Weight& weight = job.weights[row];
    if (weight.role == Role::unknown || weight.role == Role::check) {
      const std::string name = "'" + weight.name + "'";
      add({name, row, {{row, 1.0}}});
      if (result.layout.in_air && result.has_conventional[row]) {
        add({"the conventional mass of " + name, row, {{row, 1.0}}, true});
      }
    }
  }
  for (std::size_t row = 0; row < job.combinations.size(); ++row) {
    if (job.combinations[row].role == Role::unknown) {
      const Sides& sides = result.layout.combinations[row];
      Output output;
      output.name = "'" + describe(job, sides.plus) +
                    (sides.minus.empty() ? "" : " vs " + describe(job, sides.minus)) + "'";
      for (const auto& [side, sign] : {std::pair(&sides.plus, 1.0), {&sides.minus, -1.0}}) {
        for (const std::size_t member : *side) {
          output.members.emplace_back(member, sign);
        }
      }
      add(std::move(output));
    }
  }
  return outputs;
}

std::map<InputId, Effect> effects_of(const Calibration& result, const std::vector<InputId>& inputs,
                                     bool by_its_u) {
  std::map<InputId, Effect> effects;
  for (const InputId input : inputs) {
    effects[input];
  }
  const Linearisation& rows = result.rows.linearisation;
  for (Index row = 0; !inputs.empty() && row < result.gain.cols(); ++row) {
    for (auto at = rows.row_starts[row]; at < rows.row_starts[row + 1]; ++at) {
      if (const auto found = effects.find(rows.inputs[at]); found != effects.end()) {
        const double u = by_its_u ? result.model.graph.inputs()[found->first].u : 1.0;
        found->second.emplace_back(row, rows.derivatives[at] * u);
      }
    }
  }
  return effects;
}

std::string milligrams(double value, double scale) {
  int decimals = 0;
  double size = std::abs(scale);
  while (size < 99.95 && decimals < 15) {
    size *= 10.0;
    ++decimals;
  }
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text << std::fixed << std::setprecision(decimals) << value << " mg";
  return text.str();
}

std::pair<std::string, std::string> both_uncertainties(const Output& output, double change) {
  const double now = 2.0 * std::sqrt(output.variance);
  const double other = 2.0 * std::sqrt(std::max(output.variance + change, 0.0));
  const double scale = std::min(std::max(now, other), 10.0 * std::min(now, other));
  return {milligrams(now, scale), milligrams(other, scale)};
}

}  // namespace masscal::choices
