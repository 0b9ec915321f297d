// The few members from which the cost of a study is foretold.
#pragma once

#include "thalweg/study/design.hpp"

namespace thalweg {

/// Ascending. They are spread over the values of every key, as in a Latin hypercube.
std::vector<std::size_t> pilot_members(std::span<const AxisShape> axes);

/// With its 95% interval.
struct Forecast {
  double total;
  double low;
  double high;
};

/// The sum of a positive cost over all members, from that of the pilot's.
Forecast forecast_total(View costs, std::size_t members);

}  // namespace thalweg
