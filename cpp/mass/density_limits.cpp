#include "masscal/density_limits.hpp"

#include <array>

namespace masscal {
namespace {

struct DensityRow {
  AccuracyClass accuracy_class;
  double from_mg;
  double lowest_kg_m3;
  double highest_kg_m3;  // 0 where there is no limit
};

// Within a class, the nominal masses fall.
constexpr std::array<DensityRow, 42> density_table{
    {{AccuracyClass::e1, 100000, 7934, 8067}, {AccuracyClass::e1, 50000, 7920, 8080},
     {AccuracyClass::e1, 20000, 7840, 8170},  {AccuracyClass::e1, 10000, 7740, 8280},
     {AccuracyClass::e1, 5000, 7620, 8420},   {AccuracyClass::e1, 2000, 7270, 8890},
     {AccuracyClass::e1, 1000, 6900, 9600},   {AccuracyClass::e1, 500, 6300, 10900},
     {AccuracyClass::e1, 200, 5300, 16000},   {AccuracyClass::e1, 100, 4400, 0},
     {AccuracyClass::e1, 50, 3400, 0},        {AccuracyClass::e1, 20, 2300, 0},
     {AccuracyClass::e2, 100000, 7810, 8210}, {AccuracyClass::e2, 50000, 7740, 8280},
     {AccuracyClass::e2, 20000, 7500, 8570},  {AccuracyClass::e2, 10000, 7270, 8890},
     {AccuracyClass::e2, 5000, 6900, 9600},   {AccuracyClass::e2, 2000, 6000, 12000},
     {AccuracyClass::e2, 1000, 5300, 16000},  {AccuracyClass::e2, 500, 4400, 0},
     {AccuracyClass::e2, 200, 3000, 0},       {AccuracyClass::f1, 100000, 7390, 8730},
     {AccuracyClass::f1, 50000, 7270, 8890},  {AccuracyClass::f1, 20000, 6600, 10100},
     {AccuracyClass::f1, 10000, 6000, 12000}, {AccuracyClass::f1, 5000, 5300, 16000},
     {AccuracyClass::f1, 2000, 4000, 0},      {AccuracyClass::f1, 1000, 3000, 0},
     {AccuracyClass::f1, 500, 2200, 0},       {AccuracyClass::f2, 100000, 6400, 10700},
     {AccuracyClass::f2, 50000, 6000, 12000}, {AccuracyClass::f2, 20000, 4800, 24000},
     {AccuracyClass::f2, 10000, 4000, 0},     {AccuracyClass::f2, 5000, 3000, 0},
     {AccuracyClass::f2, 2000, 2000, 0},      {AccuracyClass::m1, 100000, 4400, 0},
     {AccuracyClass::m1, 50000, 4000, 0},     {AccuracyClass::m1, 20000, 2600, 0},
     {AccuracyClass::m1, 10000, 2000, 0},     {AccuracyClass::m1_2, 100000, 3000, 0},
     {AccuracyClass::m2, 100000, 2300, 0},    {AccuracyClass::m2_3, 100000, 1500, 0}}};

}  // namespace

DensityLimits density_limits(AccuracyClass accuracy_class, double nominal_mg) {
  for (const DensityRow& row : density_table) {
    if (row.accuracy_class == accuracy_class && nominal_mg >= row.from_mg * (1.0 - 1e-12)) {
      return {row.lowest_kg_m3, row.highest_kg_m3 > 0.0 ? Cell(row.highest_kg_m3) : std::nullopt};
    }
  }
  return {};
}

}  // namespace masscal
