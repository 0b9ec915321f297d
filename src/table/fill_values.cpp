#include "thalweg/table/fill_values.hpp"

#include <array>

namespace thalweg {
namespace {

bool is_same_fill(double value, double fill) {
  return value == fill || (std::abs(fill) < 3e38 && value == static_cast<float>(fill));
}

/// All nines, as 999 and -9999.9 are, or the limit of a type.
bool is_customary_fill(double value) {
  const double size = std::abs(value);
  if (!(size >= 99)) return false;
  if (size >= 1e9 || size == 32767 || size == 32768 || size == 65535) return true;
  for (double power = 100; power <= 1e9 && size >= power - 1;
       power *= 10) {  // NOLINT(*FloatLoopCounter)
    for (const double lack : {1.0, 0.1, 0.01, 0.001}) {
      if (size < power && is_same_fill(size, power - lack)) return true;
    }
  }
  return false;
}

/// What some agencies and loggers write. An axis may well pass through these.
bool is_rarer_fill(double value) {
  constexpr std::array fills{-555,     -666,       -777,  -888,  -998,   -5555,  -6666,    -6999,
                             -7777,    -7999,      -8888, -9998, -77777, -88888, -100'000, -777'777,
                             -888'888, -1'000'000, 6999,  7777,  7999,   8888,   77777,    88888};
  return std::abs(value) > 500 && std::ranges::count(fills, std::trunc(value)) > 0;
}

}  // namespace

void remove_fill_value(std::span<double> values, double fill) {
  for (double& value : values) value = is_same_fill(value, fill) ? NAN : value;
}

bool is_huge_fill(double value) {
  const double size = std::abs(value);
  return (size >= 1e20 && std::isfinite(size)) || value == -999'999'999 ||
         size == 999'999'999'999 || value == -99'999'999'999 || value == -9'999'999'999;
}

std::optional<std::size_t> find_fill_value(View values, bool is_axis) {
  std::vector<std::size_t> suspects;
  double least = 0;
  double most = 0;
  for (std::size_t row = 0; row < values.size(); ++row) {
    if (is_customary_fill(values[row]) || (!is_axis && is_rarer_fill(values[row]))) {
      suspects.push_back(row);
    } else {
      least = std::min(least, values[row]);  // A NaN in second place loses.
      most = std::max(most, values[row]);
    }
  }
  for (const std::size_t row : suspects) {
    const double value = values[row];
    const bool stands_out = value < 0 ? value < 3 * least : value > 10 * most && most > 0;
    if (is_axis ? stands_out && value <= -999
                : stands_out || value == -9999 || std::abs(value) >= 999'999'999)
      return row;
  }
  return std::nullopt;
}

}  // namespace thalweg
