#include "thalweg/flow/directions.hpp"

namespace thalweg {

void Directions::set(int column, const Sensitivity& change) {
  for (const Input input : change.chosen().inputs()) {
    const View values = change[input];
    const auto count = static_cast<int>(values.size());
    Slice* slice = nullptr;
    for (int i = 0; i < count; ++i) {
      if (values[i] == 0) continue;
      if (slice == nullptr) slice = &slices[input];
      if (!slice->changes) *slice = {{count, 1}, {i, i}};
      slice->changes.row(i)[column] = values[i];
      slice->support = {std::min(slice->support.first, i), std::max(slice->support.last, i + 1)};
    }
  }
}

void Directions::round() {
  for (auto& [input, slice] : slices) slice.rounded = PanelOf<float>{slice.changes};
}

InputChoice inputs_of(std::span<const Directions> directions) {
  InputChoice chosen;
  for (const Directions& some : directions) {
    for (const auto& [input, slice] : some.slices) chosen.add(input);
  }
  return chosen;
}

void InputSlopes::reset(int cell_count, int cell_reach, const InputChoice& chosen) {
  cells = cell_count;
  reach = cell_reach;
  for (const Input input : cell_inputs) {
    if (chosen.has(input) != static_cast<bool>(bands[input.kind]))
      bands[input.kind] = {{cells}, chosen.has(input) ? band_row(2 * reach + 1, 0) : 0};
  }
  entries.clear();
}

void InputSlopes::add(Input input, Bracket place, int equation, double slope) {
  const auto index = static_cast<int>(place.index);
  if (input.is_by_cell() && std::abs(index - equation / 2) <= reach) {
    at(input, equation % 2, equation / 2, index) += slope;
    return;
  }
  entries.push_back({input, index, equation, (1 - place.weight) * slope});
  if (place.weight > 0) entries.push_back({input, index + 1, equation, place.weight * slope});
}

template <class Real>
void InputSlopes::push_forward(const Kernel& kernel, const Directions& directions,
                               PanelOf<Real>& sources) const {
  const PanelKernel<Real>& panels = kernel.panels<Real>();
  const auto add_band = reach == 1 ? panels.add_near_input : panels.add_far_input;
  for (const auto& [input, slice] : directions.slices) {
    if (!input.is_by_cell()) break;
    const auto [first, last] = slice.support.widened(reach, cells);
    const PaddedRows& band = bands[input.kind];
    add_band(first, last, rounded_[input.kind].template from<Real>(band[0]), band.stride,
             slice.template row<Real>(0), sources.row(0));
  }
  for (const auto& [input, index, equation, slope] : entries) {
    const Directions::Slice* slice = directions.find(input);
    if (slice == nullptr || !slice->support.has(index)) continue;
    add_row(sources.row(0, equation), slope, slice->row<Real>(index));
  }
}

template void InputSlopes::push_forward(const Kernel&, const Directions&, PanelOf<double>&) const;
template void InputSlopes::push_forward(const Kernel&, const Directions&, PanelOf<float>&) const;

template <class Slices, class Visit>
void InputSlopes::for_each_entry(Slices& slices, Visit visit) const {
  for (const Input input : cell_inputs) {
    const auto values = slices[input];
    for (int offset = -reach; bands[input.kind] && offset <= reach; ++offset) {
      for (const int field : {0, 1}) {
        const double* slopes = bands[input.kind][band_row(offset + reach, field)];
        for (int cell = std::max(-offset, 0); cell < cells - std::max(offset, 0); ++cell)
          visit(values[cell + offset], 2 * cell + field, slopes[cell]);
      }
    }
  }
  for (const auto& [input, index, equation, slope] : entries) {
    if (const auto values = slices[input]; !values.empty()) visit(values[index], equation, slope);
  }
}

void InputSlopes::push_forward(const Sensitivity& change, Vector& sources) const {
  for_each_entry(change, [&](double value, int equation, double slope) {
    sources[equation] += slope * value;
  });
}

void InputSlopes::pull_back(View seeds, Sensitivity& gradient) const {
  for_each_entry(gradient, [&](double& value, int equation, double slope) {
    value += slope * seeds[equation];
  });
}

}  // namespace thalweg
