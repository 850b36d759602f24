#include "schemes/comparisons.hpp"

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <utility>

#include "masscal/error.hpp"

namespace masscal::schemes {
namespace {

constexpr std::size_t most_weights = 25;
constexpr std::size_t most_comparisons = 100000;

// The digits and the power of ten of a positive number, to 15 significant digits.
std::pair<std::int64_t, int> decimal(double value) {
  std::array<char, 40> text{};
  std::snprintf(text.data(), text.size(), "%.14e", value);
  std::int64_t digits = 0;
  const char* place = text.data();
  for (; *place != 'e'; ++place) {
    if (*place >= '0' && *place <= '9') {
      digits = 10 * digits + (*place - '0');
    }
  }
  auto exponent = static_cast<int>(std::strtol(place + 1, nullptr, 10)) - 14;
  for (; digits % 10 == 0; digits /= 10) {
    ++exponent;
  }
  return {digits, exponent};
}

// Some weights placed on the two sides, as bit masks.
struct Placing {
  std::int64_t excess = 0;
  std::uint32_t plus = 0;
  std::uint32_t minus = 0;
};

bool fits(std::uint32_t side, int max_on_pan) {
  return max_on_pan == 0 || __builtin_popcount(side) <= max_on_pan;
}

std::vector<Placing> placings(const WeightSet& set, int first, int last, int max_on_pan) {
  std::vector<Placing> all(1);
  for (int weight = first; weight < last; ++weight) {
    const std::uint32_t bit = 1U << static_cast<unsigned>(weight);
    for (std::size_t i = 0, known = all.size(); i < known; ++i) {
      const Placing old = all[i];
      if (fits(old.plus | bit, max_on_pan)) {
        all.push_back({old.excess + set.units(weight), old.plus | bit, old.minus});
      }
      if (fits(old.minus | bit, max_on_pan)) {
        all.push_back({old.excess - set.units(weight), old.plus, old.minus | bit});
      }
    }
  }
  return all;
}

}  // namespace

WeightSet::WeightSet(const std::vector<double>& nominal_g) {
  if (nominal_g.size() < 2 || nominal_g.size() > most_weights) {
    reject("a scheme needs from 2 to " + std::to_string(most_weights) + " weights, not " +
           std::to_string(nominal_g.size()));
  }
  std::vector<std::pair<std::int64_t, int>> decimals;
  for (const double nominal : nominal_g) {
    if (!(nominal >= 1e-30 && nominal <= 1e30)) {
      reject("the nominal mass of weight " + std::to_string(decimals.size() + 1) +
             " must be positive, from 1e-30 g to 1e30 g, not " + to_text(nominal));
    }
    decimals.push_back(decimal(nominal));
    const int exponent = decimals.back().second;
    exponent_ = decimals.size() == 1 ? exponent : std::min(exponent_, exponent);
  }
  for (auto [digits, exponent] : decimals) {
    for (; exponent > exponent_; --exponent) {
      digits *= 10;
      if (digits > 100'000'000'000'000'000) {
        reject("the nominal masses span more than 17 decimal digits; give them with fewer digits");
      }
    }
    units_.push_back(digits);
  }
}

double WeightSet::grams(std::int64_t units) const {
  // Through decimal text, so that a load equals a capacity that was written with the same digits.
  return std::strtod((std::to_string(units) + "e" + std::to_string(exponent_)).c_str(), nullptr);
}

std::int64_t WeightSet::side(const Row& row, int sign) const {
  std::int64_t sum = 0;
  for (int weight = 0; weight < size(); ++weight) {
    sum += row[weight] == sign ? units_[weight] : 0;
  }
  return sum;
}

double WeightSet::load_g(const Row& row) const { return grams(side(row, 1)); }

std::string WeightSet::describe(int weight) const {
  return "weight " + std::to_string(weight + 1) + " (" + to_text(grams(units_[weight])) + " g)";
}

void WeightSet::check(const Row& row, const std::string& name) const {
  if (row.size() != units_.size()) {
    reject(name + " has " + std::to_string(row.size()) + " entries, but there are " +
           std::to_string(size()) + " weights");
  }
  if (std::any_of(row.begin(), row.end(), [](int entry) { return entry < -1 || entry > 1; })) {
    reject(name + " must hold only -1, 0 and 1");
  }
  if (side(row, 1) != side(row, -1)) {
    reject(name + " does not balance: " + to_text(load_g(row)) + " g against " +
           to_text(grams(side(row, -1))) + " g");
  }
  if (side(row, 1) == 0) {
    reject(name + " holds no weight");
  }
}

// The two halves of the set are placed apart and then matched: 3^(n/2) steps in place of 3^n.
Rows WeightSet::balanced(int max_on_pan) const {
  const auto by_excess = [](const Placing& a, const Placing& b) { return a.excess < b.excess; };
  std::vector<Placing> heads = placings(*this, 0, size() / 2, max_on_pan);
  std::sort(heads.begin(), heads.end(), by_excess);
  Rows rows;
  for (const Placing& tail : placings(*this, size() / 2, size(), max_on_pan)) {
    const auto [first, last] =
        std::equal_range(heads.begin(), heads.end(), Placing{-tail.excess}, by_excess);
    for (auto head = first; head != last; ++head) {
      const std::uint32_t plus = head->plus | tail.plus;
      const std::uint32_t minus = head->minus | tail.minus;
      if (plus == 0 || __builtin_ctz(plus) < __builtin_ctz(minus) || !fits(plus, max_on_pan) ||
          !fits(minus, max_on_pan)) {
        continue;
      }
      if (rows.size() == most_comparisons) {
        reject("these weights have more than " + std::to_string(most_comparisons) +
               " balanced comparisons; limit the number of weights on the pan, or design one "
               "decade at a time");
      }
      Row& row = rows.emplace_back(units_.size());
      for (std::size_t weight = 0; weight < row.size(); ++weight) {
        row[weight] =
            static_cast<int>(plus >> weight & 1U) - static_cast<int>(minus >> weight & 1U);
      }
    }
  }
  std::sort(rows.begin(), rows.end());
  return rows;
}

Row oriented(Row row) {
  const auto first = std::find_if(row.begin(), row.end(), [](int entry) { return entry != 0; });
  if (first != row.end() && *first > 0) {
    for (int& entry : row) {
      entry = -entry;
    }
  }
  return row;
}

}  // namespace masscal::schemes
