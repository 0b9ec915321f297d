#include "thalweg/flow/start.hpp"

#include "thalweg/flow/dual.hpp"

namespace thalweg {

Start::Start(const Channel& channel, const Initial& initial, double time)
    : layout_{channel.model().mesh.cells}, state_{layout_.make()} {
  const Model& model = channel.model();
  if (model.time.is_instant()) ++model.work->forward_solves;  // It is the whole flow.
  if (initial.is_steady) {
    steady_ = steady_state(channel, time);
    state_ = steady_->state();
    return;
  }
  constexpr std::array inputs{of_bed, of_width, of_form};
  using Slope = Dual<double, inputs.size()>;
  for (const Input input : inputs) by_inputs_.emplace_back(input, layout_.make());
  for (int i = 0; i < layout_.cells; ++i) {
    const Slope bed = Slope::variable(model.bed[i], 0);
    const Slope depth = max(Slope{0.0}, initial.level[i] - bed);
    const Slope area =
        channel.at(i, bed, Slope{1.0}, Slope{1.0}, {Slope::variable(0, 1), Slope::variable(0, 2)})
            .area_at(depth);
    const Slope discharge =
        initial.motion[i] *
        (initial.motion_is_discharge ? Slope{depth > model.scheme.dry_depth ? 1.0 : 0.0} : area);
    layout_.area(state_.data())[i] = area.value;
    layout_.discharge(state_.data())[i] = discharge.value;
    for (std::size_t k = 0; k < inputs.size(); ++k) {
      layout_.area(by_inputs_[k].second.data())[i] = area.slope[k];
      layout_.discharge(by_inputs_[k].second.data())[i] = discharge.slope[k];
    }
  }
  std::erase_if(by_inputs_, [&](const auto& by) { return values_of(model, by.first).empty(); });
  layout_.seal(state_.data());
}

AlignedVector Start::push_forward(const Sensitivity& change) const {
  if (steady_) return steady_->push_forward(change);
  AlignedVector result = layout_.make();
  for (const auto& by : by_inputs_) {
    layout_.for_each([&, own = change[by.first]](int /*field*/, int cell, int index) {
      result[index] += by.second[index] * own[cell];
    });
  }
  return result;
}

void Start::push_forward(const Directions& directions, Panel& changes) const {
  if (steady_) return steady_->push_forward(directions, changes);
  changes.clear();
  for (const auto& by : by_inputs_) {
    const Directions::Slice* own = directions.find(by.first);
    if (own == nullptr) continue;
    layout_.for_each([&](int field, int cell, int index) {
      add_row(changes.row(cell, field), by.second[index], own->changes.row(cell));
    });
  }
}

void Start::push_forward(const Directions& directions, PanelOf<float>& changes) const {
  Panel exact{layout_.cells, 2};
  push_forward(directions, exact);
  changes = PanelOf<float>{exact};
}

void Start::pull_back(const AlignedVector& adjoint, Sensitivity& gradient) const {
  if (steady_) return steady_->pull_back(adjoint, gradient);
  for (const auto& by : by_inputs_) {
    layout_.for_each([&, own = gradient[by.first]](int /*field*/, int cell, int index) {
      own[cell] += by.second[index] * adjoint[index];
    });
  }
}

std::vector<Cell<double>> cells_at_start(const Model& model) {
  const Channel channel{model};
  const Start start{channel};
  const StateLayout layout{model.mesh.cells};
  const double* state = start.state().data();
  std::vector<Cell<double>> cells(layout.cells);
  for (int i = 0; i < layout.cells; ++i)
    cells[i] = channel.at(i).cell(layout.area(state)[i], layout.discharge(state)[i]);
  return cells;
}

}  // namespace thalweg
