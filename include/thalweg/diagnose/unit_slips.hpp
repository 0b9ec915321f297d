// The units that are most often taken for SI.
#pragma once

#include <array>
#include <cmath>
#include <string>

namespace thalweg {

struct UnitSlip {
  std::string_view quantity;  // as in the keys of [table]
  std::string_view unit;
  double factor;  // that mends the values

  std::string key() const { return std::string{quantity} + "_unit = " + std::string{unit}; }
  std::string fix() const {
    return "if the " + std::string{quantity} + " is in " + std::string{unit} + ", give " + key() +
           " under [table FILE]";
  }
};

inline constexpr double foot = 0.3048;  // m

inline constexpr auto unit_slips =
    std::to_array<UnitSlip>({{"level", "ft", foot},
                             {"level", "cm", 0.01},
                             {"level", "mm", 0.001},
                             {"depth", "ft", foot},
                             {"depth", "cm", 0.01},
                             {"depth", "mm", 0.001},
                             {"velocity", "ft/s", foot},
                             {"velocity", "cm/s", 0.01},
                             {"velocity", "mm/s", 0.001},
                             {"discharge", "ft3/s", foot* foot* foot},
                             {"discharge", "l/s", 0.001},
                             {"width", "ft", foot}});

/// The nearest whose factor is within a ratio of this one; or null.
inline const UnitSlip* slip_near(std::string_view quantity, double factor, double ratio) {
  const UnitSlip* nearest = nullptr;
  double least = std::log(ratio);
  for (const UnitSlip& slip : unit_slips) {
    const double distance = std::abs(std::log(slip.factor / factor));
    if (slip.quantity != quantity || !(distance < least)) continue;
    least = distance;
    nearest = &slip;
  }
  return nearest;
}

}  // namespace thalweg
