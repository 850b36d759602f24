// The balanced comparisons of a large set. There may be far too many to list, so a search makes new
// ones by adding short relations, such as 2 g = 1 g + 1 g*, to those that it has.
//
// A weight is known here by its position among the estimated weights, from the heaviest down.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <tuple>
#include <vector>

namespace masscal::plan {

constexpr int most_weights = 128;

// A set of positions.
struct Pan {
  std::uint64_t low = 0;
  std::uint64_t high = 0;

  static Pan of(int position) {
    const std::uint64_t bit = std::uint64_t{1} << (static_cast<unsigned>(position) % 64U);
    return position < 64 ? Pan{bit, 0} : Pan{0, bit};
  }
  Pan operator|(const Pan& other) const { return {low | other.low, high | other.high}; }
  Pan operator&(const Pan& other) const { return {low & other.low, high & other.high}; }
  Pan operator~() const { return {~low, ~high}; }
  bool operator==(const Pan& other) const { return low == other.low && high == other.high; }
  [[nodiscard]] bool any() const { return (low | high) != 0; }
  [[nodiscard]] bool has(int position) const { return (*this & of(position)).any(); }
  [[nodiscard]] int count() const {
    // A pan holds few weights, and a portable build has no instruction that counts bits.
    int count = 0;
    each([&](int) { ++count; });
    return count;
  }
  // Of a pan that is not empty.
  [[nodiscard]] int first() const {
    return low != 0 ? __builtin_ctzll(low) : 64 + __builtin_ctzll(high);
  }

  template <class Visit>
  void each(const Visit& visit) const {
    for (std::uint64_t rest = low; rest != 0; rest &= rest - 1) {
      visit(__builtin_ctzll(rest));
    }
    for (std::uint64_t rest = high; rest != 0; rest &= rest - 1) {
      visit(64 + __builtin_ctzll(rest));
    }
  }
};

struct Loads {
  Pan minus;
  Pan plus;

  [[nodiscard]] Pan both() const { return minus | plus; }
  [[nodiscard]] Loads reversed() const { return {plus, minus}; }
  // With its heaviest weight on the side `minus`, as every comparison is kept.
  [[nodiscard]] Loads oriented() const { return minus.has(both().first()) ? *this : reversed(); }
  bool operator==(const Loads& other) const { return minus == other.minus && plus == other.plus; }
  bool operator<(const Loads& other) const {
    return std::tie(minus.high, minus.low, plus.high, plus.low) <
           std::tie(other.minus.high, other.minus.low, other.plus.high, other.plus.low);
  }

  // The comparison's row times a vector.
  [[nodiscard]] double times(const double* values) const {
    double sum = 0.0;
    plus.each([&](int at) { sum += values[at]; });
    minus.each([&](int at) { sum -= values[at]; });
    return sum;
  }
  // The same for the first `count` columns of a matrix whose rows are `stride` apart.
  void times(const double* matrix, std::size_t stride, std::size_t count, double* sums) const;
  [[nodiscard]] std::vector<int> row(int weights) const;
};

struct Comparisons {
  std::vector<double> nominal_mg;  // falling
  int max_on_pan = most_weights;
  double capacity_mg = 0.0;
  Pan with_height;               // the model compares these only with each other
  std::vector<Loads> forbidden;  // sorted

  [[nodiscard]] int size() const { return static_cast<int>(nominal_mg.size()); }
  [[nodiscard]] double mass_of(const Pan& pan) const;
  [[nodiscard]] bool balances(const Loads& loads) const;
  // The load of an oriented comparison, or 0 if it is not allowed.
  [[nodiscard]] double allowed_load(const Loads& loads) const;

  // Visits every allowed comparison with its load. Gives up and returns false if that would take
  // more than so many steps, or if `visit` returns false.
  bool each(std::int64_t steps, const std::function<bool(const Loads&, double)>& visit) const;
  // For each weight, the shortest relations in which it is the heaviest, and longer ones where they
  // say something new. They need not be allowed as comparisons. The shortest come first.
  [[nodiscard]] std::vector<Loads> relations() const;
};

inline bool fits(double load_mg, double capacity_mg) {
  return load_mg <= capacity_mg * (1 + 1e-12);
}

}  // namespace masscal::plan
