#include "thalweg/flow/directions.hpp"

namespace thalweg {

void Directions::set(int column, const Sensitivity& change) {
  for (std::size_t input = 0; input < flow_inputs.size(); ++input) {
    const Vector& values = change.*flow_inputs[input];
    const auto count = static_cast<int>(values.size());
    Stretch& support = supports[input];
    for (int i = 0; i < count; ++i) {
      if (values[i] == 0) continue;
      if (!panels[input]) {
        panels[input] = {count, 1};
        support = {i, i};
      }
      panels[input].row(i)[column] = values[i];
      support = {std::min(support.first, i), std::max(support.last, i + 1)};
    }
  }
}

InputChoice inputs_of(std::span<const Directions> directions) {
  InputChoice chosen{};
  for (const Directions& some : directions) {
    for (std::size_t input = 0; input < chosen.size(); ++input)
      chosen[input] = chosen[input] || some.panels[input];
  }
  return chosen;
}

void InputSlopes::reset(int cell_count, int cell_reach, const InputChoice& chosen) {
  cells = cell_count;
  reach = cell_reach;
  for (std::size_t input = 0; input < bands.size(); ++input) {
    if (chosen[input] != static_cast<bool>(bands[input]))
      bands[input] = {{cells}, chosen[input] ? band_row(2 * reach + 1, 0) : 0};
  }
  series.clear();
}

void InputSlopes::add_inflow(Bracket place, int equation, double slope) {
  const auto knot = static_cast<int>(place.index);
  series.push_back({of_inflow, knot, equation, (1 - place.weight) * slope});
  if (place.weight > 0) series.push_back({of_inflow, knot + 1, equation, place.weight * slope});
}

void InputSlopes::push_forward(const Kernel& kernel, const Directions& directions,
                               Panel& sources) const {
  const auto add = reach == 1 ? kernel.panels.add_near_input : kernel.panels.add_far_input;
  for (std::size_t input = 0; input < bands.size(); ++input) {
    if (!directions.panels[input]) continue;
    const auto [first, last] = directions.supports[input].widened(reach, cells);
    add(first, last, bands[input][0], bands[input].stride, directions.panels[input].row(0),
        sources.row(0));
  }
  for (const auto& [input, knot, equation, slope] : series) {
    if (knot < directions.supports[input].first || knot >= directions.supports[input].last)
      continue;
    add_scaled({sources.row(0, equation), panel_columns}, slope,
               {directions.panels[input].row(knot), panel_columns});
  }
}

template <class Visit>
void InputSlopes::for_each_entry(Visit visit) const {
  for (std::size_t input = 0; input < bands.size(); ++input) {
    for (int offset = -reach; bands[input] && offset <= reach; ++offset) {
      for (const int field : {0, 1}) {
        const double* slopes = bands[input][band_row(offset + reach, field)];
        for (int cell = std::max(-offset, 0); cell < cells - std::max(offset, 0); ++cell)
          visit(flow_inputs[input], cell + offset, 2 * cell + field, slopes[cell]);
      }
    }
  }
  for (const auto& [input, knot, equation, slope] : series)
    visit(flow_inputs[input], knot, equation, slope);
}

void InputSlopes::push_forward(const Sensitivity& change, Vector& sources) const {
  for_each_entry([&](auto input, int index, int equation, double slope) {
    sources[equation] += slope * (change.*input)[index];
  });
}

void InputSlopes::pull_back(View seeds, Sensitivity& gradient) const {
  for_each_entry([&](auto input, int index, int equation, double slope) {
    (gradient.*input)[index] += slope * seeds[equation];
  });
}

}  // namespace thalweg
