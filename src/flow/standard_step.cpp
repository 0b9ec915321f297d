// Steady flow from section to section: levels upstream from the controls, then downstream where the
// flow is supercritical, and Newton's method on the discharges where they divide.
#include <fmt/format.h>

#include <optional>

#include "thalweg/flow/section_equations.hpp"
#include "thalweg/flow/steady_state.hpp"

namespace thalweg {
namespace {

/// The levels that given discharges have, with the equation that sets each.
class Profile {
 public:
  explicit Profile(SectionEquations& flow)
      : equations(flow.model.mesh.cells),
        flow_{flow},
        model_{flow.model},
        mesh_{model_.mesh},
        rules_{flow.rules},
        is_done_(model_.nodes.size()) {
    for (int node = 0; node < std::ssize(model_.nodes); ++node) pass_up_from(node);
    is_done_.assign(is_done_.size(), false);
    for (int node = 0; rules_.is_mixed && node < std::ssize(model_.nodes); ++node)
      pass_down_from(node);
  }

  std::vector<Equation> equations;  // by cell

 private:
  auto flow_at(int cell) {
    return [this, cell](double level) { return flow_.flow_at(cell, level); };
  }
  double bed(int cell) const { return rules_.sections[cell].bed; }
  auto residual_by(int cell, const Equation& equation) {
    return [this, cell, equation](double level) {
      flow_.level(cell) = level;
      return flow_.residual(equation);
    };
  }
  void set(int cell, double level, const Equation& equation) {
    flow_.level(cell) = level;
    equations[cell] = equation;
  }
  void hold(int cell, double level) { set(cell, level, {Equation::held_level, cell, 0, 0, level}); }

  /// A trickle has no critical level within the thinnest water.
  void make_critical(int cell, double level) {
    if (level - bed(cell) <= 1.001 * least_depth * rules_.sections[cell].height)
      return hold(cell, level);
    set(cell, level, {Equation::critical, cell});
  }

  void solve(const Equation& equation, double guess) {
    const int cell = equation.cell;
    const auto [level, is_critical] =
        tranquil_level(rules_.sections[cell], guess, flow_at(cell), residual_by(cell, equation));
    if (is_critical) return make_critical(cell, level);
    set(cell, level, equation);
  }

  void step_up(Equation::Kind kind, int cell, int lower) {
    const double level = flow_.level(lower);
    solve({kind, cell, lower}, max(level, level + bed(cell) - bed(lower)));
  }

  std::vector<Port> ports(int node, int side) const {
    std::vector<Port> own = flow_.ports_of(node);
    std::erase_if(own, [side](const Port& port) { return port.side != side; });
    return own;
  }
  /// The cell with the greatest specific force.
  int strongest(const std::vector<Port>& among) {
    return std::ranges::max(among, {},
                            [&](const Port& port) { return flow_.flow(port.cell).force(); })
        .cell;
  }

  /// All that meet there have one level, but for those that fall freely.
  void balance_momentum(const std::vector<Port>& arriving, int lower) {
    double least = -HUGE_VAL;
    for (const Port& port : arriving)
      least = max(least, critical_level(rules_.sections[port.cell], flow_at(port.cell)));
    const Equation balance{Equation::confluence, arriving[0].cell, lower};
    const auto spare = [&](double above) {
      for (const Port& port : arriving) flow_.level(port.cell) = least + above;
      return flow_.residual(balance);
    };
    const double above = root_above(0, 0.1 * rules_.sections[lower].height, spare, exact_root);
    for (const Port& port : arriving) {
      if (above > 0) {
        set(port.cell, least + above,
            port.cell == balance.cell ? balance
                                      : Equation{Equation::same_level, port.cell, balance.cell});
      } else {
        step_up(Equation::energy, port.cell, lower);
      }
    }
  }

  /// Solves the reaches that end at a node, after all that lie below it.
  void pass_up_from(int node) {
    if (is_done_[node]) return;
    is_done_[node] = true;
    const std::vector<Port> arriving = ports(node, 1);
    const std::vector<Port> leaving = ports(node, 0);
    for (const Port& port : leaving) pass_up_from(mesh_.reaches[port.reach].to);
    const JunctionRules::Balance balance = rules_.junctions[node].balance;
    const bool by_momentum = balance == JunctionRules::Balance::momentum && leaving.size() == 1;
    if (by_momentum && !arriving.empty()) balance_momentum(arriving, leaving[0].cell);
    for (const Port& port : arriving) {
      const int first = mesh_.reaches[port.reach].first;
      if (const ReachRules& own = rules_.reaches[port.reach]; own.is_pond()) {
        for (int cell = first; cell <= port.cell; ++cell) hold(cell, own.pond_level(flow_.time));
        continue;
      }
      if (leaving.empty()) {
        solve({Equation::end_level, port.cell}, -HUGE_VAL);
      } else if (!by_momentum) {
        step_up(balance == JunctionRules::Balance::level ? Equation::same_level : Equation::energy,
                port.cell, strongest(leaving));
      }
      for (int cell = port.cell - 1; cell >= first; --cell)
        step_up(Equation::energy, cell, cell + 1);
    }
  }

  bool is_rapid(int cell) const {
    const Equation& own = equations[cell];
    return own.kind == Equation::critical || (own.kind == Equation::energy && own.other == cell) ||
           (own.kind == Equation::end_level && flow_.port_of(cell).side == 0);
  }

  /// Takes the supercritical root of an equation, if it has the greater specific force.
  void sweep(int cell, const Equation& equation) {
    const double tranquil = flow_.level(cell);
    const double force = flow_.flow(cell).force();
    const double critical = critical_level(rules_.sections[cell], flow_at(cell)) - bed(cell);
    const auto spare = residual_by(cell, equation);
    const double thinnest = least_depth * rules_.sections[cell].height;
    if (spare(bed(cell) + critical) > 0 && spare(bed(cell) + thinnest) < 0) {
      flow_.level(cell) =
          bed(cell) + root_above(
                          thinnest, critical - thinnest,
                          [&](double depth) { return spare(bed(cell) + depth); }, exact_root);
      if (equations[cell].kind == Equation::critical || flow_.flow(cell).force() > force)
        return set(cell, flow_.level(cell), equation);
    }
    flow_.level(cell) = tranquil;
  }

  /// The same downstream, for the reaches that begin at a node.
  void pass_down_from(int node) {
    if (is_done_[node]) return;
    is_done_[node] = true;
    std::vector<Port> rapid = ports(node, 1);
    for (const Port& port : rapid) pass_down_from(mesh_.reaches[port.reach].from);
    std::erase_if(rapid, [&](const Port& port) { return !is_rapid(port.cell); });
    for (const Port& port : ports(node, 0)) {
      if (rules_.reaches[port.reach].is_pond()) continue;
      if (model_.nodes[node].law.takes_level) sweep(port.cell, {Equation::end_level, port.cell});
      if (!rapid.empty()) sweep(port.cell, {Equation::energy, strongest(rapid), port.cell});
      for (int cell = port.cell + 1; cell < mesh_.reaches[port.reach].cells().end(); ++cell) {
        if (is_rapid(cell - 1) && flow_.structure_above(cell) < 0)
          sweep(cell, {Equation::energy, cell - 1, cell});
      }
    }
  }

  SectionEquations& flow_;
  const Model& model_;
  const Mesh& mesh_;
  const StepRules& rules_;
  std::vector<bool> is_done_;  // by node
};

class StandardStep : public SteadyState {
 public:
  StandardStep(const Channel& channel, double time)
      : kernel_{find_kernel(channel.model().scheme.kernel)},
        layout_{channel.model().mesh.cells},
        channel_{channel},
        flow_{channel_, time} {
    spread_given_flows();
    constexpr int most_rounds = 100;
    double last = HUGE_VAL;
    double damping = 1;
    for (int round = 0;; ++round) {
      choose(Profile{flow_}.equations, true);
      if (!divides_) break;
      const double change = correct_discharges(damping);
      if (change < exact_root || (round > most_rounds / 2 && change < good_enough)) break;
      if (round == most_rounds || std::isnan(change))
        throw SolveError(fmt::format(
            "the steady flow at t = {:.10g} s does not settle on a division among its branches and "
            "side weirs; give channel.cells, for finite volumes",
            time));
      damping = change > std::exchange(last, change) ? 0.5 * damping : min(1.5 * damping, 1.0);
    }
    state_ = layout_.make();
    flow_.store(state_.data());
  }

  AlignedVector push_forward(const Sensitivity& change) const override {
    Vector sources(equations_.size());
    linear().by_inputs.push_forward(change, sources);
    linear().matrix.solve(sources);
    return layout_.padded(sources);
  }

  void push_forward(const Directions& directions, Panel& changes) const override {
    changes.clear();
    linear().solve(kernel_, directions, changes);
  }

  void pull_back(const AlignedVector& adjoint, Sensitivity& gradient) const override {
    Vector seeds = layout_.interleaved(adjoint.data());
    linear().matrix.solve_transposed(seeds);
    linear().by_inputs.pull_back(seeds, gradient);
  }

 private:
  /// Of the discharge: where a level jumps as it changes, no division is exact.
  static constexpr double good_enough = 2e-3;

  const LinearSections& linear() const {
    if (!linear_) linear_ = flow_.linearised(equations_, all_inputs(flow_.model));
    return *linear_;
  }

  double given_flow(const Port& port) const {
    const Curve& flow = flow_.rules.reaches[port.reach].flow;
    return flow.knots.empty() ? 0 : flow(flow_.time);
  }

  /// What sets the discharge at the head of a reach.
  Equation first_discharge(const Port& port, bool may_divide) {
    const std::vector<Port>& all = flow_.ports_of(port.node);
    const Law& law = flow_.model.nodes[port.node].law;
    const auto is_pond = [&](const Port& own) { return flow_.rules.reaches[own.reach].is_pond(); };
    if (std::ranges::any_of(all, is_pond) || !(law.joins || law.takes_discharge || law.is_wall()))
      return {Equation::held_discharge, port.cell, 0, 0, given_flow(port)};
    const Port& main = *std::ranges::find(all, 0, &Port::side);
    if (port.cell == main.cell) return {Equation::node_inflow, port.cell};
    const JunctionRules& junction = flow_.rules.junctions[port.node];
    if (may_divide && junction.divides_freely) {
      divides_ = true;
      const auto above = std::ranges::find(all, 1, &Port::side);
      if (junction.balance == JunctionRules::Balance::level || above == all.end())
        return {Equation::same_level, port.cell, main.cell};
      return {Equation::same_need, port.cell, main.cell, above->cell};
    }
    constexpr double tiny = 1e-9;  // m^3/s, which shares out evenly what no flow is given for
    double total = 0;
    for (const Port& own : all) total += own.side == 0 ? given_flow(own) + tiny : 0;
    return {Equation::share, port.cell, 0, 0, (given_flow(port) + tiny) / total};
  }

  /// With those of the discharges between them.
  void choose(const std::vector<Equation>& of_levels, bool may_divide) {
    const Mesh& mesh = flow_.model.mesh;
    divides_ = std::ranges::any_of(flow_.model.structures, &Structure::is_on_side);
    equations_.clear();
    for (int cell = 0; cell < mesh.cells; ++cell) {
      const int reach = mesh.reach_of(cell);
      equations_.push_back(of_levels[cell]);
      equations_.push_back(
          flow_.rules.reaches[reach].is_pond() ? Equation{Equation::held_discharge, cell}
          : cell > mesh.reaches[reach].first   ? Equation{Equation::continuity, cell}
                                               : first_discharge(mesh.port(reach, 0), may_divide));
    }
  }

  Vector newton_step() {
    std::vector<Link> entries;
    Vector step = scaled(flow_.linearise(equations_, entries), -1);
    factors_.factor(static_cast<int>(step.size()), entries);
    factors_.solve(step);
    return step;
  }

  /// Without the side weirs, the discharges follow from linear equations alone.
  void spread_given_flows() {
    std::vector<Equation> held(layout_.cells);
    for (int cell = 0; cell < layout_.cells; ++cell) held[cell] = {Equation::held_level, cell};
    choose(held, false);
    flow_.spills = false;
    flow_.values = newton_step();
    flow_.spills = true;
  }

  /// Returns the size of the whole correction, relative to the flow.
  double correct_discharges(double share) {
    constexpr double largest_loss = 0.7;  // of a discharge, in one round
    const Vector step = newton_step();
    double largest = 0;
    double scale = 1e-12;
    for (int cell = 0; cell < layout_.cells; ++cell) {
      largest = max(largest, abs(step[2 * cell + 1]));
      scale = max(scale, abs(flow_.discharge(cell)));
    }
    if (!std::isfinite(sum(step))) return NAN;
    for (int cell = 0; cell < layout_.cells; ++cell) {
      const double flow = flow_.discharge(cell);
      if (flow > good_enough * scale && step[2 * cell + 1] < 0)
        share = min(share, -largest_loss * flow / step[2 * cell + 1]);
    }
    for (int cell = 0; cell < layout_.cells; ++cell)
      flow_.discharge(cell) += share * step[2 * cell + 1];
    return largest / scale;
  }

  const Kernel& kernel_;
  StateLayout layout_;
  Channel channel_;
  mutable SectionEquations flow_;
  std::vector<Equation> equations_;
  SparseFactors factors_;
  bool divides_ = false;
  mutable std::optional<LinearSections> linear_;  // once it is asked for
};

}  // namespace

std::unique_ptr<const SteadyState> standard_step(const Channel& channel, double time) {
  return std::make_unique<StandardStep>(channel, time);
}

}  // namespace thalweg
