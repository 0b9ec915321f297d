// The tangent and the transpose of Stepper::advance, and the balance with its slopes. The ends are
// differentiated from their code.
#include "thalweg/flow/stepper.hpp"

namespace thalweg {
namespace {

/// The members of BoundaryInput<T>, in order.
template <class T>
constexpr std::array end_members{&BoundaryInput<T>::area,
                                 &BoundaryInput<T>::discharge,
                                 &BoundaryInput<T>::bed,
                                 &BoundaryInput<T>::rise,
                                 &BoundaryInput<T>::manning,
                                 &BoundaryInput<T>::given_discharge,
                                 &BoundaryInput<T>::floodplain_manning,
                                 &BoundaryInput<T>::lateral};

/// An input of type T, whose member k is make(the value of member k, k).
template <class T, class Make>
BoundaryInput<T> lift(const BoundaryInput<double>& input, Make make) {
  BoundaryInput<T> lifted;
  for (int k = 0; k < std::ssize(end_members<T>); ++k)
    lifted.*end_members<T>[k] = make(input.*end_members<double>[k], k);
  return lifted;
}

}  // namespace

template <int Count>
BoundaryFlux<Dual<double, Count>> Stepper::differentiate_end(int index, const double* from,
                                                             const StepTask& task,
                                                             Tick tick) const {
  using Slopes = Dual<double, Count>;
  const auto variable = [](double value, int k) {
    return k < Count ? Slopes::variable(value, k) : Slopes{value};
  };
  return solve_end(index, lift<Slopes>(end_input(index, from, tick), variable), task, tick);
}

void Stepper::balance(const double* state, const double* rate, double time, FaceVariables by,
                      PaddedRows& rows) {
  beat();
  const Tick tick = instant(time);
  const StepTask step = task(state, tick);
  kernel_.balance({step,
                   {layout_.area(rate), layout_.discharge(rate)},
                   model_.scheme.limiter == Limiter::first_order ? 0 : model_.grid.dx(),
                   by,
                   rows[0],
                   rows.stride});
  for (const int index : {0, 1}) {
    const int face = index * layout_.cells;
    const int own = 2 - 2 * index;  // the first of the end cell's losses, and of its variables
    const double inward = 1 - 2 * index;
    for (int row = 0; row < BalanceRows::count; ++row) rows[row][face] = 0;
    const auto put = [&](auto row_of, double factor, double mass, double momentum) {
      rows[row_of(own)][face] = -factor * mass;
      rows[row_of(own + 1)][face] = factor * inward * momentum;
    };
    if (by == FaceVariables::none) {
      const BoundaryFlux<double> flux = solve_end(index, end_input(index, state, tick), step, tick);
      put(BalanceRows::loss, 1, flux.mass, flux.momentum);
    } else if (by == FaceVariables::state) {
      const auto flux = differentiate_end<2>(index, state, step, tick);
      put(BalanceRows::loss, 1, flux.mass.value, flux.momentum.value);
      for (const int k : {0, 1}) {
        put([&](int loss) { return BalanceRows::slope(loss, own + k); }, k == 0 ? 1 : inward,
            flux.mass.slope[k], flux.momentum.slope[k]);
      }
    }
  }
}

std::array<BoundaryInput<double>, 2> Stepper::end_slopes(int index, const double* state,
                                                         double time) {
  const Tick tick = instant(time);
  const auto flux = differentiate_end<8>(index, state, task(state, tick), tick);
  return {
      lift<double>({}, [&](double, int k) { return -flux.mass.slope[k]; }),
      lift<double>({}, [&](double, int k) { return (1 - 2 * index) * flux.momentum.slope[k]; })};
}

void Stepper::push_forward(const double* from, const double* from_change, StepChange& change,
                           double* to, double* to_change, Tick tick) {
  using Tangent = Dual<double, 1>;
  beat();
  StepTask step = task(from, tick);
  const Sensitivity& of = change.change;
  const std::array<double, 2> end_laterals =
      spread_laterals(of.lateral, tick, change.fields.rows[ModelFields::lateral]);
  StepFields<const double> changes = change.fields.with_state(layout_, from_change);
  for (const int index : {0, 1}) {
    const BoundarySide at{model_, index};
    const std::array<double, 8> slopes{
        changes.area[at.cell],
        at.inward * changes.discharge[at.cell],
        of.bed[at.cell],
        0.5 * (of.bed[at.next] - of.bed[at.cell]),
        of.manning[at.cell],
        index == 0 ? interpolate(of.inflow, bracket(at.end.discharge.knots, tick.midpoint())) : 0,
        (of.*cell_inputs_of(model_)[2])[at.cell],
        end_laterals[index]};
    const auto input = lift<Tangent>(end_input(index, from, tick), [&](double value, int k) {
      return Tangent::make(value, [&](int) { return slopes[k]; });
    });
    const BoundaryFlux<Tangent> flux = solve_end(index, input, step, tick);
    step.from.ends[index] = orient(index, flux, [](const Tangent& part) { return part.value; });
    changes.ends[index] = orient(index, flux, [](const Tangent& part) { return part.slope[0]; });
  }
  steps().push_forward(step, changes, {layout_.area(to), layout_.discharge(to)},
                       {layout_.area(to_change), layout_.discharge(to_change)});
  layout_.seal(to);
  layout_.clear_padding(to_change);
}

template <int Count>
std::array<std::array<BoundaryFace, Count>, 2> Stepper::differentiate_ends(const double* from,
                                                                           StepTask& step,
                                                                           Tick tick) const {
  using Slopes = Dual<double, Count>;
  std::array<std::array<BoundaryFace, Count>, 2> slopes;
  for (const int index : {0, 1}) {
    const BoundaryFlux<Slopes> flux = differentiate_end<Count>(index, from, step, tick);
    step.from.ends[index] = orient(index, flux, [](const Slopes& part) { return part.value; });
    for (int k = 0; k < Count; ++k) {
      const double sign = k == 1 && index == 1 ? -1 : 1;  // An end's discharge counts inwards.
      slopes[index][k] =
          orient(index, flux, [&](const Slopes& part) { return sign * part.slope[k]; });
    }
  }
  return slopes;
}

void Stepper::pull_back(const double* from, AlignedVector& adjoint, StepAdjoint& sums, Tick tick) {
  if (model_.shapes) return pull_back_by<8>(from, adjoint, sums, tick);
  pull_back_by<6>(from, adjoint, sums, tick);
}

template <int Count>
void Stepper::pull_back_by(const double* from, AlignedVector& adjoint, StepAdjoint& sums,
                           Tick tick) {
  beat();
  StepTask step = task(from, tick);
  const auto slopes = differentiate_ends<Count>(from, step, tick);
  if (!model_.laterals.empty()) std::fill_n(sums.by_lateral(), layout_.cells + 1, 0.0);
  PullBackTask back{{layout_.area(adjoint.data()), layout_.discharge(adjoint.data())},
                    {layout_.area(sums.state.data()), layout_.discharge(sums.state.data())},
                    {},
                    sums.inputs[0],
                    sums.inputs.stride};
  steps().pull_back(step, back);
  layout_.clear_padding(sums.state.data());
  for (const int index : {0, 1}) {
    const auto by = [&](int k) {
      const BoundaryFace& seed = back.ends[index];
      const BoundaryFace& slope = slopes[index][k];
      return seed.mass * slope.mass + seed.momentum * slope.momentum +
             seed.minus_strength * slope.minus_strength + seed.plus_strength * slope.plus_strength;
    };
    const int cell = BoundarySide{model_, index}.cell;
    back.result.area[cell] += by(0);
    back.result.discharge[cell] += by(1);
    for (const int k : {2, 3, 4}) sums.ends[index].*end_members<double>[k] += by(k);
    if (index == 0) sums.inflow = by(5);
    if constexpr (Count > 6) {
      sums.ends[index].floodplain_manning += by(6);
      sums.by_lateral()[index * layout_.cells] = by(7);
    }
  }
  adjoint.swap(sums.state);
}

void Stepper::linearise(const double* from, BandTask& bands, Tick tick) {
  if (model_.shapes) return linearise_by<8>(from, bands, tick);
  linearise_by<6>(from, bands, tick);
}

template <int Count>
void Stepper::linearise_by(const double* from, BandTask& bands, Tick tick) {
  beat();
  StepTask step = task(from, tick);
  const auto slopes = differentiate_ends<Count>(from, step, tick);
  for (const int index : {0, 1}) {
    const auto& by = slopes[index];
    BoundaryFace* own = bands.ends[index][1 - index];
    BoundaryFace* beyond = bands.ends[index][index];
    own[cell_area] = by[0];
    own[cell_discharge] = by[1];
    own[cell_bed] = by[2];
    beyond[cell_bed] = by[3];
    own[cell_manning] = by[4];
    beyond[cell_discharge] = by[5];
    if constexpr (Count > 6) {
      own[cell_plains] = by[6];
      bands.ends[index][1][cell_lateral] = by[7];
      if (step.manning.is_shared) own[cell_manning].add(by[6]);
    }
  }
  steps().linearise(step, bands);
}

}  // namespace thalweg
