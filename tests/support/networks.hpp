// Networks for tests: one with a tributary and an island, and seeded ones.
#pragma once

#include "support/decks.hpp"
#include "thalweg/core/random.hpp"

namespace thalweg {

/// The settings of [KIND NAME], from keys without their section.
inline Settings under(const std::string& section, Settings keys) {
  for (auto& [key, value] : keys) key = fmt::format("{}.{}", section, key);
  return keys;
}

/// Rectangles whose bed falls evenly.
inline Settings straight(const std::string& name, const std::string& from, const std::string& to,
                         double length, double width, double first_bed, double last_bed) {
  return under("reach." + name,
               {{"from", from},
                {"to", to},
                {"x_max", fmt::to_string(length)},
                {"width", fmt::to_string(width)},
                {"bed", fmt::format("{} + {}*x", first_bed, (last_bed - first_bed) / length)}});
}

/// A river and a brook meet, and pass an island. Its flow is steady.
inline const Settings island =
    Settings{{"channel.manning", "0.03"},     {"channel.cells", "13"},
             {"initial.state", "steady"},     {"node.spring.type", "discharge"},
             {"node.spring.discharge", "40"}, {"node.hills.type", "discharge"},
             {"node.hills.discharge", "8"},   {"node.sea.type", "level"},
             {"node.sea.level", "1.9"}} +
    straight("upper", "spring", "fork", 600, 25, 1.2, 0.8) +
    straight("brook", "hills", "fork", 400, 8, 1.9, 1.1) +
    straight("west", "fork", "join", 900, 20, 0.8, 0.3) +
    straight("east", "fork", "join", 700, 9, 0.9, 0.4) +
    straight("lower", "join", "sea", 500, 30, 0.3, 0);

/// Two to nine junctions on a slope of 0.01 to 2%, with tributaries that may hang or be dry, arms
/// that may be too high to carry water, reaches that point upstream, and one or two mouths.
class RandomNetwork {
 public:
  explicit RandomNetwork(int seed) : random_(seed) {
    const double slope = spread(1e-4, 0.02);
    width_ = spread(5, 100);
    const double flow = width_ * spread(0.2, 5);
    depth_ = std::pow(0.03 * flow / (width_ * sqrt(slope)), 0.6);
    const int junctions = 2 + static_cast<int>(random_.index(8));
    settings = {{"initial.state", "steady"}};
    Vector beds{100};
    Vector lengths;
    for (int k = 0; k <= junctions; ++k) {
      lengths.push_back(depth_ * spread(50, 2000));
      beds.push_back(beds.back() - slope * spread(0.5, 2) * lengths.back());
      add_reach(node(k), node(k + 1), lengths[k], 1, beds[k], beds[k + 1]);
    }
    add_source(node(0), flow);
    add_mouth(node(junctions + 1), beds.back(), slope);
    for (int k = 1; k <= junctions; ++k) {
      const std::size_t kind = random_.index(4);
      const double sill = depth_ * random_.uniform(-0.3, 1.3);
      const double length = lengths[k] * spread(0.5, 2);
      const std::string side = "s" + std::to_string(k);
      if (kind < 2 && k < junctions) {
        const int to = std::min(k + 1 + static_cast<int>(kind), junctions);
        add_reach(node(k), node(to), length, spread(0.2, 1), beds[k] + sill, beds[to]);
      } else if (kind == 2 && k == junctions) {
        add_reach(node(k), side, length, spread(0.2, 1), beds[k] + sill, beds.back());
        add_mouth(side, beds.back(), slope);
      } else {
        add_reach(side, node(k), length, spread(0.1, 0.7), beds[k] + sill + 2 * slope * length,
                  beds[k] + sill, false);
        add_source(side, random_.index(6) == 0 ? 0 : flow * spread(0.01, 1));
      }
    }
  }

  Settings settings;
  double inflow = 0;  // m^3/s

 private:
  /// Evenly in the logarithm.
  double spread(double low, double high) { return low * std::pow(high / low, random_.uniform()); }
  static std::string node(int k) { return "n" + std::to_string(k); }

  void add_reach(std::string from, std::string to, double length, double share, double first_bed,
                 double last_bed, bool may_turn = true) {
    if (may_turn && from != node(0) && random_.index(6) == 0) {
      std::swap(from, to);
      std::swap(first_bed, last_bed);
    }
    const std::string name = "r" + std::to_string(reaches_++);
    const double width = share * width_ * spread(0.7, 1.4);
    const double relief = depth_ * random_.uniform(0, 0.3);
    const double bends = spread(2, 20) / length;
    settings = settings + straight(name, from, to, length, width, first_bed, last_bed);
    settings.back().second += fmt::format(" + {}*sin({}*x)", relief, bends);
    settings =
        settings + under("reach." + name, {{"cells", std::to_string(std::lround(spread(6, 150)))},
                                           {"manning", fmt::to_string(spread(0.02, 0.05))},
                                           {"side_slope", random_.index(2) == 0 ? "0" : "2"}});
  }

  void add_source(const std::string& name, double discharge) {
    inflow += discharge;
    settings = settings + under("node." + name,
                                {{"type", "discharge"}, {"discharge", fmt::to_string(discharge)}});
  }

  void add_mouth(const std::string& name, double bed, double slope) {
    if (level_ == 0) level_ = bed + depth_ * spread(0.5, 3);
    settings = settings +
               under("node." + name,
                     random_.index(2) == 0
                         ? Settings{{"type", "level"}, {"level", fmt::to_string(level_)}}
                         : Settings{{"type", "normal_depth"}, {"slope", fmt::to_string(slope)}});
  }

  Random random_;
  double width_ = 0;  // m
  double depth_ = 0;  // m
  double level_ = 0;  // m, of the sea
  int reaches_ = 0;
};

}  // namespace thalweg
