// Slips that show only in the residuals of the whole fit.
//
// The tests of cpp/assess say that the data disagree, and name a suspect. If that suspect stands
// out far beyond the misfit of all other rows, it is a slip and not an uncertainty that is too
// small. Then this search says what the result would be without it, and whether exchanging its
// loads would put it right. That can also tell apart the rows of one loop, whose residuals are
// equal.
//
// A chi-squared that is far too small means that the uncertainties are much larger than the
// scatter, or that the data are not independent.
#include <algorithm>
#include <cmath>

#include "assess/wording.hpp"
#include "masscal/distributions.hpp"
#include "slips/indications.hpp"
#include "slips/search.hpp"

namespace masscal::slips {
namespace misfit {
namespace {

constexpr double level = 0.001;

struct Row {
  std::size_t weighing = 0;
  double normalised = 0.0;
  // If it compares two loads: what the balance showed, how far that is from what the other rows
  // predict, and the standard uncertainty of the latter.
  double indicated_mg = 0.0;
  double error_mg = 0.0;
  double u_mg = 0.0;
};

Row row_of(const Search& search, std::size_t index, const Residual& residual) {
  const Weighing& weighing = search.found.layout.weighings[index];
  Row row{index, std::abs(residual.normalised.value_or(0.0))};
  if (weighing.loads.size() > 2 || !(residual.redundancy > 0.0) ||
      weighing.cycle == Cycle::double_substitution) {
    return row;
  }
  row.indicated_mg =
      weighing.is_sequence()
          ? reduce(weighing).differences.front().of(indications_of(search.job, weighing))
          : search.job.comparisons[weighing.place.row].difference_mg.value.value_or(0.0);
  row.error_mg = residual.own_residual_mg / residual.redundancy;
  row.u_mg = std::abs(row.error_mg) / row.normalised;
  if (const Calibration& found = search.found;
      !found.model.unknown_pools.empty() && found.dof > 1) {
    // The slip has raised the estimated variance, so the other rows alone must give it.
    const double rest = std::max(found.chi2 - row.normalised * row.normalised, 1e-12);
    row.u_mg *= std::sqrt(rest / static_cast<double>(found.dof - 1));
  }
  return row;
}

// Those of the uncertainty that the row was given.
double dof_of(const Search& search, std::size_t index) {
  const Weighing& weighing = search.found.layout.weighings[index];
  if (weighing.is_sequence()) {
    return search.found.model.scatter[index].used_dof;
  }
  const Comparison& comparison = search.job.comparisons[weighing.place.row];
  const Cell& accepted = search.found.layout.balances[weighing.balance].accepted_dof;
  return comparison.dof.value_or(comparison.difference_mg.u ? HUGE_VAL
                                                            : accepted.value_or(HUGE_VAL));
}

bool stands_out(const Search& search, const Row& row) {
  const Calibration& found = search.found;
  const double chance = level / static_cast<double>(found.layout.rows);
  const auto dof = static_cast<double>(found.dof - 1);
  const double squared = row.normalised * row.normalised;
  const double rest = dof > 0.0 ? std::max(found.chi2 - squared, 1e-12 * squared) / dof : 0.0;
  const bool beats_rest = dof > 0.0 && std::sqrt(squared / rest) > t_limit(chance, dof);
  if (!found.model.unknown_pools.empty()) {
    return beats_rest;
  }
  // The other rows may show that the stated uncertainties are too small.
  const double limit = t_limit(chance, dof_of(search, row.weighing));
  return (beats_rest && row.normalised > t_limit(chance, HUGE_VAL)) ||
         row.normalised > limit * (rest > 2.0 ? 2.0 * std::sqrt(rest) : 1.4);
}

std::string typing_error_of(const Row& row) {
  return likely_typing_error(row.indicated_mg, row.indicated_mg - row.error_mg, 3.0 * row.u_mg);
}

Slip slip_of(const Search& search, const Row& row, bool is_swapped) {
  const Weighing& weighing = search.found.layout.weighings[row.weighing];
  Slip slip{
      weighing.place, subject_of(weighing) + " does not fit the other weighings.", "Without it",
      weighing.is_sequence() ? without_readings(weighing.readings)
                             : without_comparisons({weighing.place.row}),
      weighing.is_sequence()
          ? "Correct it, or give it a reason in the column 'excluded' of the table 'sequences'."
          : "Correct the row, or write a reason in its column 'excluded'."};
  if (row.u_mg > 0.0) {
    const double expected = row.indicated_mg - row.error_mg;
    slip.finding += " Its difference is " + to_match(row.indicated_mg, row.u_mg) +
                    " mg, and they predict " + to_match(expected, row.u_mg) + " mg.";
    slip.finding +=
        is_swapped ? " Its loads may be swapped, or its sign may be wrong." : typing_error_of(row);
  }
  return slip;
}

// The sum of squares that the rounding of the differences can hide.
double hidden_by_rounding(const Search& search) {
  const Layout& layout = search.found.layout;
  std::vector<double> differences{0.0};
  for (const Weighing& weighing : layout.weighings) {
    if (!weighing.is_sequence()) {
      differences.push_back(
          search.job.comparisons[weighing.place.row].difference_mg.value.value_or(0.0));
    }
  }
  const double step_of_comparisons = step_of(differences);
  double squares = 0.0;
  for (std::size_t index = 0; index < layout.weighings.size(); ++index) {
    const Weighing& weighing = layout.weighings[index];
    const Balance& balance = layout.balances[weighing.balance];
    double step = std::max(step_of_comparisons, balance.resolution_mg.value_or(0.0));
    if (weighing.is_sequence()) {
      step = resolution_of(balance, indications_of(search.job, weighing));
      if (search.found.model.scatter[index].used_deviation_mg > step) {
        step *= static_cast<double>(weighing.loads.size()) /
                static_cast<double>(weighing.readings.size());
      }
    }
    for (std::size_t at = 0; at + 1 < weighing.loads.size(); ++at) {
      const Residual& residual = search.found.residuals[weighing.first_row + at];
      if (residual.u_mg > 0.0) {
        squares += residual.redundancy * step * step / (6.0 * residual.u_mg * residual.u_mg);
      }
    }
  }
  return squares;
}

}  // namespace
}  // namespace misfit

void find_odd_difference(Search& search) {
  const Calibration& found = search.found;
  double largest = 0.0;
  for (const Residual& residual : found.residuals) {
    largest = std::max(largest, std::abs(residual.normalised.value_or(0.0)));
  }
  // An estimated variance grows with the slip, which keeps the normalised residual small.
  if (largest < (found.model.unknown_pools.empty() ? 3.0 : 1.3)) {
    return;
  }
  constexpr std::size_t most_rivals = 8;
  std::vector<misfit::Row> rows;
  const double margin = std::max(4.0 * (found.chi2 - largest * largest) /
                                     static_cast<double>(std::max<Index>(found.dof - 1, 1)),
                                 1e-7 * largest * largest);
  for (std::size_t index = 0; index < found.layout.weighings.size() && rows.size() <= most_rivals;
       ++index) {
    const Weighing& weighing = found.layout.weighings[index];
    const auto first = found.residuals.begin() + static_cast<Index>(weighing.first_row);
    const auto size = [](const Residual& one) { return std::abs(one.normalised.value_or(0.0)); };
    const Residual& worst = *std::max_element(
        first, first + static_cast<Index>(weighing.loads.size() - 1),
        [&](const Residual& one, const Residual& other) { return size(one) < size(other); });
    if (size(worst) > 0.0 && size(worst) * size(worst) >= largest * largest - margin) {
      rows.push_back(misfit::row_of(search, index, worst));
    }
  }
  std::stable_sort(rows.begin(), rows.end(), [](const misfit::Row& one, const misfit::Row& other) {
    return one.normalised > other.normalised * (1.0 + 1e-7);
  });
  if (rows.empty() || rows.size() > most_rivals || !misfit::stands_out(search, rows.front())) {
    return;
  }
  const auto is_swapped = [](const misfit::Row& row) {
    const double miss = std::abs(row.error_mg - 2.0 * row.indicated_mg);
    return row.u_mg > 0.0 && miss < std::min(4.0 * row.u_mg, 0.3 * std::abs(row.error_mg));
  };
  const auto is_mistyped = [](const misfit::Row& row) {
    return row.u_mg > 0.0 && !misfit::typing_error_of(row).empty();
  };
  // Among rows that are equally suspect, one whose error has a plain cause is the likely one.
  const auto prefer = [&](auto has_cause) {
    if (std::any_of(rows.begin(), rows.end(), has_cause)) {
      rows.erase(std::remove_if(rows.begin(), rows.end(), std::not_fn(has_cause)), rows.end());
    }
  };
  prefer(is_swapped);
  prefer(is_mistyped);
  // If many rows could hold the slip, the residual test has said all that can be said.
  for (std::size_t at = 0; rows.size() <= 3 && at < rows.size(); ++at) {
    Slip slip = misfit::slip_of(search, rows[at], is_swapped(rows[at]));
    std::string rivals;
    for (std::size_t other = 0; other < rows.size(); ++other) {
      if (other != at) {
        rivals += (rivals.empty() ? "" : " or ") +
                  in_quotes(found.layout.weighings[rows[other].weighing].name);
      }
    }
    slip.finding += rivals.empty() ? "" : " The slip could as well be in " + rivals + ".";
    search.slips.push_back(std::move(slip));
  }
}

void find_too_good_fit(Search& search) {
  const Calibration& found = search.found;
  const auto dof = static_cast<double>(found.dof);
  constexpr double far_too_small = 0.25;  // half the deviation that the uncertainties expect
  if (found.dof < 2 || !found.model.unknown_pools.empty() || found.chi2 > far_too_small * dof) {
    return;
  }
  const double chi2 = found.chi2 + misfit::hidden_by_rounding(search);
  if (chi2 > far_too_small * dof || chi2_p_value(chi2, dof) < 1.0 - misfit::level) {
    return;
  }
  Slip& slip = search.slips.emplace_back();
  slip.finding =
      "Chi-squared is far too small: chi2 = " +
      (found.chi2 < 1e-6 ? "0" : significant(found.chi2)) + " on " + to_text(dof) +
      " degrees of freedom. The weighings agree much better than their uncertainties allow. "
      "Check whether rows were copied or calculated from each other, and check the size and "
      "the unit of the uncertainties.";
}

}  // namespace masscal::slips
