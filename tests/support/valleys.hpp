// Random surveyed valleys.
#pragma once

#include "support/decks.hpp"
#include "thalweg/core/random.hpp"

namespace thalweg {

struct Valley {
  double length = 1000;  // m
  double slope = 0;
  double depth = 2;   // m, to the banks
  double width = 20;  // m, between them
  int sections = 5;
};

/// A table of rough channels between uneven plains, some with walls and dykes. The bed ends near 0.
inline std::string random_sections(const Valley& valley, Random& random) {
  std::string table = "x,station,elevation,zone\n";
  for (int k = 0; k < valley.sections; ++k) {
    const double x = valley.length * k / (valley.sections - 1);
    const double depth = valley.depth * random.uniform(0.8, 1.2);
    const double bed = valley.slope * (valley.length - x) + valley.depth - depth;
    const double width = valley.width * random.uniform(0.7, 1.3);
    double station = 0;
    // Braces fix the order of the draws, which arguments leave to the compiler.
    const auto point = [&](std::array<double, 2> step, const char* zone) {
      const auto [advance, height] = step;
      table +=
          fmt::format("{},{},{},{}\n", x, station += advance * width, bed + height * depth, zone);
    };
    const auto wall_or = [&](double run) {
      return random.index(4) == 0 ? 0 : random.uniform(0.1, 1) * run;
    };
    const double left_plain = random.uniform(0.9, 1.2);
    point({0, 3}, "left");
    point({wall_or(0.5), left_plain + (random.index(2) == 0 ? 0 : random.uniform(0, 0.3))}, "left");
    point({random.uniform(0.5, 5), left_plain}, "left");
    point({0.05, max(left_plain, random.uniform(1, 1.3))}, "channel");
    point({wall_or(0.3), random.uniform(0, 0.5)}, "channel");
    point({random.uniform(0.1, 0.4), 0}, "channel");
    point({random.uniform(0.1, 0.4), random.uniform(0, 0.5)}, "channel");
    point({wall_or(0.3), random.uniform(0.9, 1.1)}, "right");
    point({random.uniform(0.5, 5), random.uniform(0.9, 1.4)}, "right");
    point({wall_or(0.5), 3}, "right");
  }
  return table;
}

/// A table of a bed over 1000 m, whose rows lie from 1 to 60 m apart. Automatic cells follow them.
template <class Bed>
std::string uneven_rows(Bed bed, Random& random) {
  std::string table = "x,bed\n";
  for (double x = 0; x < 999; x += std::pow(60, random.uniform()))
    table += fmt::format("{},{}\n", x, bed(x));
  return table + fmt::format("1000,{}\n", bed(1000));
}

}  // namespace thalweg
