#include "thalweg/predict/sampler.hpp"

#include "thalweg/flow/dual.hpp"
#include "thalweg/flow/march.hpp"

namespace thalweg {
namespace {

/// The first state at or after t, and its share of the value at t.
std::pair<int, double> locate_time(const TimeGrid& time, double t) {
  if (time.steps == 0) return {0, 1.0};
  const double position =
      std::clamp((t - time.start) / time.dt(), 0.0, static_cast<double>(time.steps));
  const double step = std::ceil(position - 1e-7);
  return {static_cast<int>(step), step - position < 1e-7 ? 1.0 : 1 - (step - position)};
}

/// Calls body with the kind as a compile-time constant.
template <class Body>
THALWEG_INLINE void with_kind(Kind kind, Body body) {
  if (kind == Kind::velocity) body(std::integral_constant<Kind, Kind::velocity>{});
  if (kind == Kind::level) body(std::integral_constant<Kind, Kind::level>{});
  if (kind == Kind::depth) body(std::integral_constant<Kind, Kind::depth>{});
  if (kind == Kind::discharge) body(std::integral_constant<Kind, Kind::discharge>{});
}

}  // namespace

Sampler::Sampler(const Model& model, const Observations& observations)
    : model_{model}, layout_{model.grid.cells} {
  for (int i = 0; i < layout_.cells; ++i) inverse_width_.push_back(model.section(i).inverse_width);
  for (int row = 0; row < std::ssize(observations); ++row) {
    const double x = observations.x[row];
    if (row > 0 && observations.t[row] == observations.t[row - 1]) {
      Run& run = runs_.back();
      const int next = run.cell + run.count;
      if (run.kind == observations.kind[row] && run.right_weight == 0 && next < layout_.cells &&
          abs(x - model.grid.centre(next)) < 1e-9 * model.grid.dx()) {
        ++run.count;
        continue;
      }
    }
    const Bracket place = model.grid.locate(x);
    const auto [step, late_weight] = locate_time(model.time, observations.t[row]);
    runs_.push_back({row, 1, static_cast<int>(place.index), step, observations.kind[row],
                     place.weight, late_weight});
  }
}

template <Kind kind, class T>
THALWEG_INLINE T Sampler::read(const T& area, const T& discharge, const T& bed, int cell) const {
  const Section<double> section{model_.width[cell], inverse_width_[cell], 0};
  if constexpr (kind == Kind::velocity) {
    // It fades in thin water; a jump at the front would make the misfit a staircase.
    return discharge / max(area, T{section.area(model_.scheme.thin_depth())});
  } else if constexpr (kind == Kind::level) {
    return section.depth(area) + bed;
  } else if constexpr (kind == Kind::depth) {
    return section.depth(area);
  } else {
    return discharge;
  }
}

template <Kind kind>
THALWEG_INLINE std::array<double, 3> Sampler::slopes(const double* state, int cell) const {
  using Slopes = Dual<double, 3>;
  return read<kind>(Slopes::variable(layout_.area(state)[cell], 0),
                    Slopes::variable(layout_.discharge(state)[cell], 1), Slopes::variable(0, 2),
                    cell)
      .slope;
}

/// Calls visit(kind, row, cell, weight) for each cell that a value reads at this step.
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
    with_kind(run->kind, [&](auto kind) {
      visit_cells(kind, *run, run->cell, weight * (1 - run->right_weight));
      visit_cells(kind, *run, run->cell + 1, weight * run->right_weight);
    });
  }
}

void Sampler::sample(int step, const double* state, std::span<double> values) const {
  const double* area = layout_.area(state);
  const double* discharge = layout_.discharge(state);
  for_each_reading(step, [&](auto kind, int row, int cell, double weight) {
    values[row] += weight * read<kind()>(area[cell], discharge[cell], model_.bed[cell], cell);
  });
}

void Sampler::spread(int step, const double* state, View seeds, double* adjoint,
                     std::span<double> bed) const {
  double* area_adjoint = layout_.area(adjoint);
  double* discharge_adjoint = layout_.discharge(adjoint);
  for_each_reading(step, [&](auto kind, int row, int cell, double weight) {
    const std::array<double, 3> slope = slopes<kind()>(state, cell);
    const double seed = weight * seeds[row];
    area_adjoint[cell] += seed * slope[0];
    discharge_adjoint[cell] += seed * slope[1];
    if constexpr (kind() == Kind::level) bed[cell] += seed * slope[2];
  });
}

void Sampler::sample_change(int step, const double* state, const double* change, View bed,
                            std::span<double> values) const {
  const double* area = layout_.area(change);
  const double* discharge = layout_.discharge(change);
  for_each_reading(step, [&](auto kind, int row, int cell, double weight) {
    const std::array<double, 3> slope = slopes<kind()>(state, cell);
    values[row] +=
        weight * (slope[0] * area[cell] + slope[1] * discharge[cell] + slope[2] * bed[cell]);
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
        with_kind(run.kind, [&](auto kind) {
          term.slope = slopes<kind()>(term.earlier ? earlier : state, term.cell);
        });
        for (double& slope : term.slope) slope *= weight;
        terms[count++] = term;
      }
      visit(run.row + i, std::span{terms}.first(count));
    }
  }
}

Vector sample_flow(const Model& model, const Observations& observations) {
  const Sampler sampler{model, observations};
  Vector values(observations.size());
  march(model, [&](int step, const double* state) { sampler.sample(step, state, values); });
  return values;
}

}  // namespace thalweg
