#include "thalweg/predict/sampler.hpp"

#include "thalweg/flow/dual.hpp"
#include "thalweg/flow/march.hpp"
#include "thalweg/predict/peaks.hpp"

namespace thalweg {
namespace {

/// The first state at or after t, and its share of the value at t.
std::pair<int, double> locate_time(const TimeGrid& time, double t) {
  const double position = time.position(t);
  const double step = std::ceil(position - 1e-7);
  return {static_cast<int>(step), step - position < 1e-7 ? 1.0 : 1 - (step - position)};
}

template <class Slices>
auto cell_slices(const Model& model, Slices& slices) {
  return std::apply([&](auto... inputs) { return std::array{slices[inputs].data()...}; },
                    cell_inputs_of(model));
}

template <Kind of, bool in_survey>
struct Reading {
  static constexpr Kind kind = of;
  static constexpr bool is_surveyed = in_survey;
  /// How many of the cell_inputs it can depend on.
  static constexpr int inputs = is_surveyed ? cell_inputs.size() : kind == Kind::level ? 1 : 0;
};

/// Calls body with a Reading, so that the loops over rectangles can be vectorised.
template <class Body>
THALWEG_INLINE void with_reading(Kind kind, const Model& model, Body body) {
  const auto with_kind = [&]<bool is_surveyed>() __attribute__((always_inline)) {
    if (kind == Kind::velocity) body(Reading<Kind::velocity, is_surveyed>{});
    if (kind == Kind::level) body(Reading<Kind::level, is_surveyed>{});
    if (kind == Kind::depth) body(Reading<Kind::depth, is_surveyed>{});
    if (kind == Kind::discharge) body(Reading<Kind::discharge, is_surveyed>{});
  };
  if (model.shapes) return with_kind.template operator()<true>();
  with_kind.template operator()<false>();
}

}  // namespace

Sampler::Sampler(const Channel& channel, const Observations& observations, const TimeGrid& time)
    : channel_{channel}, model_{channel.model()}, layout_{model_.mesh.cells} {
  const Model& model = model_;
  for (int i = 0; !model.shapes && observations.size() > 0 && i < layout_.cells; ++i)
    inverse_width_.push_back(model.rectangle(i).inverse_width);
  for (int row = 0; row < std::ssize(observations); ++row) {
    const Place at = observations.place(row);
    const Reach& reach = model.mesh.reaches[at.reach];
    if (row > 0 && observations.t[row] == observations.t[row - 1]) {
      Run& run = runs_.back();
      const int next = run.cell + run.count - reach.first;
      if (run.kind == observations.kind[row] && run.right_weight == 0 && next >= 0 &&
          next < reach.grid.cells && abs(at.x - reach.grid.centre(next)) < 1e-9 * model.mesh.dx()) {
        ++run.count;
        continue;
      }
    }
    const Bracket place = channel.pieces().locate(at);
    const auto [step, late_weight] = locate_time(time, observations.t[row]);
    runs_.push_back({row, 1, static_cast<int>(place.index), step, observations.kind[row],
                     place.weight, late_weight});
  }
  // Peaks, or errors of the gauges' clocks, may have changed the order.
  if (!std::ranges::is_sorted(runs_, {}, &Run::step))
    std::ranges::stable_sort(runs_, {}, &Run::step);
}

template <class Reading, class T>
THALWEG_INLINE T Sampler::read(int cell, const T& area, const T& discharge, const T& bed,
                               const T& manning, const T& floodplain_manning,
                               const ErrorChanges<T>& errors) const {
  const auto water = [&] {
    return channel_.at(cell, bed, manning, floodplain_manning, errors).water(area);
  };
  if constexpr (Reading::kind == Kind::velocity) {
    // It fades in thin water; a jump at the front would make the misfit a staircase.
    const T thin{channel_.thin_area(cell)};
    if (!Reading::is_surveyed || !model_.reads_channel_velocity) return discharge / max(area, thin);
    const Water<T> all = water();
    return discharge * all.channel_conveyance / (all.conveyance * max(all.channel_area, thin));
  } else if constexpr (Reading::kind == Kind::discharge) {
    return discharge;
  } else {
    const T depth = Reading::is_surveyed ? water().depth : area * inverse_width_[cell];
    return Reading::kind == Kind::level ? depth + bed : depth;
  }
}

template <class Reading>
THALWEG_INLINE Sampler::Slopes Sampler::slopes(const double* state, int cell) const {
  using D = Dual<double, std::tuple_size_v<Slopes>>;
  return read<Reading>(cell, D::variable(layout_.area(state)[cell], 0),
                       D::variable(layout_.discharge(state)[cell], 1), D::variable(0, 2),
                       D::variable(model_.manning[cell], 3),
                       D::variable(model_.plains_manning()[cell], 4),
                       {D::variable(0, 5), D::variable(0, 6)})
      .slope;
}

/// Calls visit(reading, row, cell, weight) for each cell that a value reads at this step.
template <class Visit>
void Sampler::for_each_reading(int step, Visit visit) const {
  const auto visit_cells = [&](auto kind, const Run& run, int first_cell, double weight) {
    if (weight == 0) return;
    const int first_row = run.row;
    const int count = run.count;
#ifndef __clang__
#pragma GCC ivdep
#endif
    for (int i = 0; i < count; ++i) visit(kind, first_row + i, first_cell + i, weight);
  };
  for (auto run = std::ranges::lower_bound(runs_, step, {}, &Run::step);
       run != runs_.end() && run->step <= step + 1; ++run) {
    const double weight = run->step == step ? run->late_weight : 1 - run->late_weight;
    with_reading(run->kind, model_, [&](auto kind) {
      visit_cells(kind, *run, run->cell, weight * (1 - run->right_weight));
      visit_cells(kind, *run, run->cell + 1, weight * run->right_weight);
    });
  }
}

void Sampler::sample(int step, const double* state, std::span<double> values) const {
  const double* area = layout_.area(state);
  const double* discharge = layout_.discharge(state);
  for_each_reading(step, [&](auto kind, int row, int cell, double weight) {
    values[row] +=
        weight * read<decltype(kind)>(cell, area[cell], discharge[cell], model_.bed[cell],
                                      model_.manning[cell], model_.plains_manning()[cell]);
  });
}

void Sampler::spread(int step, const double* state, View seeds, double* adjoint,
                     Sensitivity& gradient) const {
  double* area_adjoint = layout_.area(adjoint);
  double* discharge_adjoint = layout_.discharge(adjoint);
  const auto inputs = cell_slices(model_, gradient);
  for_each_reading(step, [&](auto kind, int row, int cell, double weight) {
    const Slopes slope = slopes<decltype(kind)>(state, cell);
    const double seed = weight * seeds[row];
    area_adjoint[cell] += seed * slope[0];
    discharge_adjoint[cell] += seed * slope[1];
    for (int k = 0; k < kind.inputs; ++k) inputs[k][cell] += seed * slope[2 + k];
  });
}

void Sampler::sample_change(int step, const double* state, const double* change,
                            const Sensitivity& of_model, std::span<double> values) const {
  const double* area = layout_.area(change);
  const double* discharge = layout_.discharge(change);
  const auto inputs = cell_slices(model_, of_model);
  for_each_reading(step, [&](auto kind, int row, int cell, double weight) {
    const Slopes slope = slopes<decltype(kind)>(state, cell);
    double sum = slope[0] * area[cell] + slope[1] * discharge[cell];
    for (int k = 0; k < kind.inputs; ++k) sum += slope[2 + k] * inputs[k][cell];
    values[row] += weight * sum;
  });
}

void Sampler::linearise(
    int step, const double* earlier, const double* state,
    const std::function<void(std::size_t, std::span<const Term>)>& visit) const {
  for (const Run& run : std::ranges::equal_range(runs_, step, {}, &Run::step)) {
    for (int i = 0; i < run.count; ++i) {
      std::array<Term, 4> terms;
      std::size_t count = 0;
      for (const int corner : {0, 1, 2, 3}) {
        Term term{.earlier = corner >= 2, .cell = run.cell + i + corner % 2};
        const double weight = (term.earlier ? 1 - run.late_weight : run.late_weight) *
                              (corner % 2 == 0 ? 1 - run.right_weight : run.right_weight);
        if (weight == 0) continue;
        with_reading(run.kind, model_, [&](auto kind) {
          term.slope = slopes<decltype(kind)>(term.earlier ? earlier : state, term.cell);
        });
        for (double& slope : term.slope) slope *= weight;
        terms[count++] = term;
      }
      visit(run.row + i, std::span{terms}.first(count));
    }
  }
}

Vector sample_flow(const Model& model, const Observations& observations) {
  Stepper stepper{model};
  const Sampler sampler{stepper.channel(), observations};
  Vector values(observations.size());
  PeakWatch peaks{stepper.channel(), observations};
  march(*make_integrator(stepper), Start{stepper.channel()}, [&](int step, const double* state) {
    sampler.sample(step, state, values);
    peaks.visit(step, state);
  });
  peaks.put(values);
  return values;
}

}  // namespace thalweg
