// The tangent and the transpose of Stepper::advance, and the balance with its slopes.
#include "thalweg/flow/stepper.hpp"

namespace thalweg {

void Stepper::balance(const double* state, const double* rate, double time, CellBalance& balance,
                      const InputChoice* chosen) {
  const NodeSolver::Moment now = begin(state, {time - 0.5 * instant_, instant_, time});
  PaddedRows& rows = balance.rows;
  BalanceTask faces{task(state, Part{0, layout_.cells}),
                    {layout_.area(rate), layout_.discharge(rate)},
                    model_.scheme.limiter == Limiter::first_order ? 0 : model_.mesh.dx(),
                    {},
                    rows[0],
                    rows.stride};
  if (chosen != nullptr) {
    const bool errors = chosen->has_section_errors();
    if (errors) segments_.include_errors();
    faces.by = {true,
                true,
                chosen->has(of_bed),
                chosen->has(of_manning),
                chosen->has(of_plains),
                errors,
                errors,
                chosen->has_any(Input::lateral)};
  }
  kernel_.balance(faces);
  const auto clear_ports = [&](int first, int end) {
    for (int row = first; row < end; ++row) {
      for (const Port& port : ports_) rows[row][port.cell + port.side] = 0;
    }
  };
  clear_ports(0, BalanceRows::count(0));
  for (int variable = 0; variable < std::ssize(faces.by); ++variable) {
    if (faces.by[variable])
      clear_ports(BalanceRows::count(variable), BalanceRows::count(variable + 1));
  }
  if (chosen == nullptr) {
    nodes_.solve(now);
  } else {
    nodes_.linearise(now, *chosen);
  }
  // The first of the losses of a port's cell.
  const auto own = [](const Port& port) { return 2 - 2 * port.side; };
  for (const Port& port : ports_) {
    for (const int field : {0, 1})
      rows[BalanceRows::loss(own(port) + field)][port.cell + port.side] =
          loss(port, nodes_.faces[port.index()], field);
  }
  if (chosen == nullptr) return;
  balance.links.clear();
  for (const auto& [port, variable, face] : nodes_.slopes) {
    for (int field = 0; variable.is_of_state() && field < 2; ++field) {
      const double slope = loss(port, face, field);
      if (variable.cell() == port.cell) {
        rows[BalanceRows::slope(own(port) + field, 1 - port.side, variable.field)]
            [port.cell + port.side] += slope;
      } else {
        balance.links.push_back({2 * port.cell + field, variable.unknown(), slope});
      }
    }
  }
}

void Stepper::push_forward(const double* from, const double* from_change, StepChange& change,
                           double* to, double* to_change, Tick tick) {
  nodes_.push_forward(begin(from, tick), from_change, change.change);
  spread_laterals([&](Input input) { return change.change[input]; }, tick.midpoint,
                  change.fields.rows[ModelFields::lateral]);
  for (int reach = 0; reach < reaches(); ++reach) {
    const int first = pieces().reaches[reach].first;
    StepFields<const double> changes = change.fields.with_state(layout_, from_change, first);
    changes.ends = {nodes_.changes[2L * reach], nodes_.changes[2L * reach + 1]};
    steps().push_forward(task(from, reach, change.change.chosen()), changes, from_cell(to, first),
                         from_cell(to_change, first));
  }
  layout_.seal(to);
  layout_.clear_padding(to_change);
}

void Stepper::pull_back(const double* from, AlignedVector& adjoint, StepAdjoint& sums,
                        Sensitivity& gradient, Tick tick) {
  nodes_.linearise(begin(from, tick), gradient.asked());
  const bool is_by_laterals = gradient.asked().has_any(Input::lateral);
  for (int reach = 0; reach < reaches(); ++reach) {
    const auto [first, cells] = pieces().reaches[reach].cells();
    if (is_by_laterals) std::fill_n(sums.by_lateral(reach), cells, 0.0);
    PullBackTask back{
        {layout_.area(adjoint.data()) + first, layout_.discharge(adjoint.data()) + first},
        from_cell(sums.state.data(), first),
        {},
        sums.inputs[reach][0],
        sums.inputs[reach].stride};
    steps().pull_back(task(from, reach, gradient.asked()), back);
    std::ranges::copy(back.ends, &port_seeds_[2L * reach]);
  }
  layout_.clear_padding(sums.state.data());
  for (const auto& [port, variable, face] : nodes_.slopes) {
    const double slope = port_seeds_[port.index()].dot(face);
    if (variable.is_of_state()) {
      sums.state[layout_.index(variable.field, variable.cell())] += slope;
    } else {
      distribute(gradient[variable.input], variable.place, slope);
    }
  }
  adjoint.swap(sums.state);
  if (!is_by_laterals) return;
  for_each_lateral_share(tick.midpoint, [&](int face, Input input, Bracket place, double share) {
    const int reach = pieces().reach_of(face);
    if (const std::span<double> own = gradient[input]; !own.empty())
      distribute(own, place, share * sums.by_lateral(reach)[face - pieces().reaches[reach].first]);
  });
}

void Stepper::linearise(const double* from, const BandTask& bands, const InputChoice& chosen,
                        Tick tick) {
  nodes_.linearise(begin(from, tick), chosen);
  for (int reach = 0; reach < reaches(); ++reach) {
    BandTask own = bands;
    own.ends += 2L * reach;
    for (double*& band : own.bands) {
      if (band != nullptr) band += pieces().reaches[reach].first;
    }
    steps().linearise(task(from, reach, chosen), own);
  }
}

}  // namespace thalweg
