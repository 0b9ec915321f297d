// Seeded steep and rough reaches, each of which has a steady flow.
#pragma once

#include "support/decks.hpp"
#include "thalweg/core/random.hpp"

namespace thalweg {

/// Pools and steps on a slope of 0.1 to 8%. Three in four are surveyed, with flood plains that may
/// lie below the channel; the others are rectangles. There are 20 to 2,000 cells.
class RoughReach {
 public:
  explicit RoughReach(int seed) : random_(seed) {
    const double width = spread(3, 60);
    discharge = width * spread(0.1, 8);
    const double depth = std::cbrt(square(discharge / width) / gravity);  // critical
    const double slope = spread(0.001, 0.08);
    const double spacing = spread(20, 300);
    const double relief = random_.uniform(0, 1) * (depth + slope * spacing);
    const double manning = spread(0.015, 0.1);
    const int count = 4 + static_cast<int>(random_.index(12));
    const bool has_plains = seed % 4 != 0;
    std::string beds = "x,bed,width,manning\n";
    std::string sections = "x,station,elevation,bank,n\n";
    double x = 0;
    double first_bed = 0;
    double bed = 0;
    for (int k = 0; k < count; ++k) {
      if (k > 0) x += spacing * spread(0.1, 2);
      bed = 500 - slope * x + relief * random_.uniform(-1, 1);
      if (k == 0) first_bed = bed;
      const double own_width = width * spread(0.4, 2.5);
      const double own_manning = manning * spread(0.7, 1.4);
      beds += fmt::format("{},{},{},{}\n", x, bed, own_width, own_manning);
      sections += section(x, bed, own_width, depth, own_manning);
    }
    settings = {{"initial.state", "steady"},
                {"initial.level", ""},
                {"time.end", ""},
                {"channel.cells", std::to_string(std::lround(spread(20, 2000)))},
                {"left.type", "discharge"}};
    const auto set = [&](const char* key, const auto& value) {
      settings.emplace_back(key, fmt::format("{}", value));
    };
    set("left.discharge", discharge);
    if (has_plains) {
      set("channel.sections", folder.write("sections.csv", sections).string());
      set("channel.x_max", "");
      set("channel.manning", "");
      set("channel.contraction", seed % 3 == 0 ? 0 : 0.1);
      set("channel.expansion", seed % 3 == 0 ? 0 : 0.3);
    } else {
      set("channel.x_max", x);
      for (const char* key : {"channel.bed", "channel.width", "channel.manning"})
        set(key, folder.write("beds.csv", beds).string());
    }
    const double tailwater = depth * spread(0.3, 4);
    const std::string outlet =
        std::array{"normal_depth", "level", "rating", "open"}[random_.index(4)];
    set("right.type", outlet);
    if (outlet == "normal_depth") set("right.slope", slope * spread(0.2, 2));
    if (outlet == "level") set("right.level", bed + tailwater);
    if (outlet == "rating") {
      set("right.table", fmt::format("({}, 0), ({}, {}), ({}, {})", bed, bed + tailwater, discharge,
                                     bed + 2 * tailwater, 3 * discharge));
    }
    if (random_.index(8) == 0) {
      set("left.type", "discharge_level");
      set("left.level", first_bed + depth * spread(0.4, 1.5));
    }
  }

  Scratch folder;
  Settings settings;
  double discharge;  // m^3/s

 private:
  /// Evenly in the logarithm.
  double spread(double low, double high) { return low * std::pow(high / low, random_.uniform()); }

  std::string section(double x, double bed, double width, double depth, double manning) {
    const double bank = bed + depth * spread(0.3, 3);
    const double plain = bank - depth * random_.uniform(0, 1.2);
    const double left = width * spread(0.3, 10);
    const double right = left + 1.4 * width;
    const double top = bank + 5 * depth;
    const double rough = manning * spread(1, 2.5);
    std::string rows;
    const auto point = [&](double station, double elevation, int is_bank, double n) {
      rows += fmt::format("{},{},{},{},{}\n", x, station, elevation, is_bank, n);
    };
    point(0, top, 0, rough);
    point(0.05 * left, plain, 0, rough);
    point(0.95 * left, plain + 0.1 * depth, 0, rough);
    point(left, bank, 1, manning);
    point(left + 0.2 * width, bed, 0, manning);
    point(left + 1.2 * width, bed + 0.1 * depth, 0, manning);
    point(right, bank, 1, rough);
    point(right + width * spread(0.2, 3), top, 0, rough);
    return rows;
  }

  Random random_;
};

}  // namespace thalweg
