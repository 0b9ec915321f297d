#include "thalweg/predict/jacobian_sweep.hpp"

namespace thalweg {
namespace {

template <class Real>
void sweep(Integrator& integrator, const Start& start, const Trajectory* solved,
           const Sampler& sampler, std::span<const Directions> directions,
           const RowVisitor& visit) {
  const Model& model = integrator.stepper.model();
  AlignedVector state = integrator.first_state(start);
  AlignedVector earlier = state;
  std::vector<PanelOf<Real>> changes(directions.size(), {model.mesh.cells, 2});
  std::vector<PanelOf<Real>> earlier_changes = changes;
  for (std::size_t k = 0; k < directions.size(); ++k) start.push_forward(directions[k], changes[k]);

  std::vector<Real> sums(directions.size() * panel_columns);
  Vector entries(sums.size());
  std::vector<std::array<const Directions::Slice*, cell_inputs.size()>> inputs;
  for (const Directions& some : directions)
    std::ranges::transform(cell_inputs_of(model), inputs.emplace_back().begin(),
                           [&](Input input) { return some.find(input); });
  const std::function emit = [&](std::size_t row, std::span<const Sampler::Term> terms) {
    std::ranges::fill(sums, Real{0});
    for (const Sampler::Term& term : terms) {
      for (std::size_t k = 0; k < directions.size(); ++k) {
        Real* own = &sums[k * panel_columns];
        const PanelOf<Real>& of_state = (term.earlier ? earlier_changes : changes)[k];
        for (const int field : {0, 1}) {
          if (term.slope[field] != 0)
            add_row(own, term.slope[field], of_state.row(term.cell, field));
        }
        for (std::size_t i = 0; i < cell_inputs.size(); ++i) {
          const Directions::Slice* slice = inputs[k][i];
          if (term.slope[2 + i] != 0 && slice != nullptr && slice->support.has(term.cell))
            add_row(own, term.slope[2 + i], slice->row<Real>(term.cell));
        }
      }
    }
    std::ranges::copy(sums, entries.begin());
    visit(row, entries);
  };
  sampler.linearise(0, earlier.data(), state.data(), emit);
  for (int step = 0; step < sampler.last_step(); ++step) {
    state.swap(earlier);
    changes.swap(earlier_changes);
    if (const double* kept = solved != nullptr ? solved->kept(step + 1) : nullptr) {
      std::copy_n(kept, state.size(), state.begin());
    } else {
      integrator.advance(earlier.data(), state.data(), step);
    }
    integrator.push_forward(earlier.data(), state.data(), step,
                            Tangents<Real>{directions, earlier_changes, changes});
    sampler.linearise(step + 1, earlier.data(), state.data(), emit);
    if (model.heartbeat) model.heartbeat();
  }
}

}  // namespace

// It goes by the waves that such a move would make, however little of them a gauge sees. The scheme
// damps it, so it does not grow with the steps.
double rounding_of(Kind kind, const Model& model) {
  constexpr double share = 50 * std::numeric_limits<float>::epsilon();  // valleys reach a fifth
  const double depth = model.scheme.depth;
  return share * (kind == Kind::velocity    ? celerity(depth)
                  : kind == Kind::discharge ? celerity(depth) * depth * mean(model.width)
                                            : depth);
}

void sweep_jacobian(Integrator& integrator, const Start& start, const Trajectory* solved,
                    const Sampler& sampler, std::span<Directions> directions, Precision precision,
                    const RowVisitor& visit) {
  if (precision == Precision::full || !can_round(integrator.stepper.model()))
    return sweep<double>(integrator, start, solved, sampler, directions, visit);
  std::ranges::for_each(directions, &Directions::round);
  sweep<float>(integrator, start, solved, sampler, directions, visit);
}

}  // namespace thalweg
