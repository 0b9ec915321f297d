// The tangent and the transpose of Stepper::advance. The ends are differentiated from their code.
#include "thalweg/flow/dual.hpp"
#include "thalweg/flow/stepper.hpp"

namespace thalweg {
namespace {

/// The members of EndInput<T>, in order.
template <class T>
constexpr std::array end_members{&EndInput<T>::area,      &EndInput<T>::discharge,
                                 &EndInput<T>::bed,       &EndInput<T>::rise,
                                 &EndInput<T>::roughness, &EndInput<T>::given_discharge};

/// An input of type T, whose member k is make(the value of member k, k).
template <class T, class Make>
EndInput<T> lift(const EndInput<double>& input, Make make) {
  EndInput<T> lifted;
  for (int k = 0; k < 6; ++k) lifted.*end_members<T>[k] = make(input.*end_members<double>[k], k);
  return lifted;
}

}  // namespace

StepChange::StepChange(const Model& model, const Sensitivity& change)
    : change{change}, faces{StateLayout{model.grid.cells}.make()} {
  const StateLayout layout{model.grid.cells};
  for (int f = 1; f < layout.cells; ++f) {
    layout.area(faces.data())[f] = change.bed[f] - change.bed[f - 1];
    layout.discharge(faces.data())[f] =
        model.grid.dx() *
        (model.manning[f - 1] * change.manning[f - 1] + model.manning[f] * change.manning[f]);
  }
}

void StepAdjoint::clear() {
  std::ranges::fill(faces, 0.0);
  ends = {};
}

void StepAdjoint::add_to(const Model& model, Sensitivity& gradient) const {
  const StateLayout layout{model.grid.cells};
  const double* rise = layout.area(faces.data());
  const double* roughness = layout.discharge(faces.data());
  const double dx = model.grid.dx();
  for (int i = 1; i + 1 < layout.cells; ++i) {
    gradient.bed[i] += rise[i] - rise[i + 1];
    gradient.manning[i] += dx * model.manning[i] * (roughness[i] + roughness[i + 1]);
  }
  for (const int index : {0, 1}) {
    const EndSide at{model, index};
    const int inner_face = std::max(at.cell, at.next);
    gradient.bed[at.cell] +=
        ends[index].bed - 0.5 * ends[index].rise - at.inward * rise[inner_face];
    gradient.bed[at.next] += 0.5 * ends[index].rise;
    gradient.manning[at.cell] +=
        dx * model.manning[at.cell] * (ends[index].roughness + roughness[inner_face]);
  }
}

void Stepper::push_forward(const double* from, const double* from_change, const StepChange& change,
                           double* to, double* to_change, Tick tick) {
  using Tangent = Dual<double, 1>;
  beat();
  StepTask step = task(from, tick);
  StepFields<const double> changes{layout_.area(from_change),
                                   layout_.discharge(from_change),
                                   layout_.area(change.faces.data()),
                                   layout_.discharge(change.faces.data()),
                                   {}};
  const Sensitivity& of = change.change;
  for (const int index : {0, 1}) {
    const EndSide at{model_, index};
    const std::array<double, 6> slopes{
        changes.area[at.cell],
        at.inward * changes.discharge[at.cell],
        of.bed[at.cell],
        0.5 * (of.bed[at.next] - of.bed[at.cell]),
        model_.grid.dx() * model_.manning[at.cell] * of.manning[at.cell],
        index == 0 ? interpolate(of.inflow, bracket(at.end.discharge.knots, tick.midpoint())) : 0};
    const auto input = lift<Tangent>(end_input(index, from, tick), [&](double value, int k) {
      return Tangent::make(value, [&](int) { return slopes[k]; });
    });
    const EndFlux<Tangent> flux = solve_end(index, input, step, tick);
    step.from.ends[index] = orient(index, flux, [](const Tangent& part) { return part.value; });
    changes.ends[index] = orient(index, flux, [](const Tangent& part) { return part.slope[0]; });
  }
  kernel_.push_forward(step, changes, {layout_.area(to), layout_.discharge(to)},
                       {layout_.area(to_change), layout_.discharge(to_change)});
  layout_.seal(to);
  layout_.clear_padding(to_change);
}

void Stepper::pull_back(const double* from, std::span<const AlignedVector> seeds,
                        std::span<StepAdjoint> results, Tick tick) {
  using Slopes = Dual<double, 6>;
  beat();
  StepTask step = task(from, tick);
  std::array<EndFlux<Slopes>, 2> fluxes;
  for (const int index : {0, 1}) {
    fluxes[index] =
        solve_end(index, lift<Slopes>(end_input(index, from, tick), Slopes::variable), step, tick);
    step.from.ends[index] =
        orient(index, fluxes[index], [](const Slopes& part) { return part.value; });
  }
  std::array<PullBackTask, colour_count> tasks;
  for (std::size_t s = 0; s < seeds.size(); ++s) {
    double* state = results[s].state.data();
    double* faces = results[s].faces.data();
    tasks[s] = {{layout_.area(seeds[s].data()), layout_.discharge(seeds[s].data())},
                {layout_.area(state),
                 layout_.discharge(state),
                 layout_.area(faces),
                 layout_.discharge(faces),
                 {}}};
  }
  kernel_.pull_back(step, tasks.data(), static_cast<int>(seeds.size()));

  for (std::size_t s = 0; s < seeds.size(); ++s) {
    layout_.clear_padding(results[s].state.data());
    for (const int index : {0, 1}) {
      const EndFace& seed = tasks[s].result.ends[index];
      const auto by = [&](int k) {
        const EndFace slope =
            orient(index, fluxes[index], [k](const Slopes& part) { return part.slope[k]; });
        return seed.mass * slope.mass + seed.momentum * slope.momentum +
               seed.minus_strength * slope.minus_strength +
               seed.plus_strength * slope.plus_strength;
      };
      const EndSide at{model_, index};
      tasks[s].result.area[at.cell] += by(0);
      tasks[s].result.discharge[at.cell] += at.inward * by(1);
      for (const int k : {2, 3, 4}) results[s].ends[index].*end_members<double>[k] += by(k);
      if (index == 0) results[s].inflow = by(5);
    }
  }
}

}  // namespace thalweg
