// Preissmann's box scheme between sections, wholly implicit, as HEC-RAS takes it by default.
#include <fmt/format.h>

#include "thalweg/flow/integrator.hpp"
#include "thalweg/flow/section_equations.hpp"

namespace thalweg {
namespace {

/// In the order of the cells that they belong to.
std::vector<Equation> box_equations(const SectionEquations& flow) {
  std::vector<Equation> all;
  const Mesh& mesh = flow.model.mesh;
  const auto add_end = [&](const Port& port) {
    const Law& law = flow.model.nodes[port.node].law;
    const int main = flow.ports_of(port.node)[0].cell;
    if (law.joins && port.cell != main)
      return all.push_back({Equation::same_level, port.cell, main});
    all.push_back(
        {law.lets_out() && !law.takes_discharge ? Equation::end_level : Equation::node_inflow,
         port.cell});
  };
  for (int reach = 0; reach < std::ssize(mesh.reaches); ++reach) {
    add_end(mesh.port(reach, 0));
    const Part cells = mesh.reaches[reach].cells();
    for (int cell = cells.first + 1; cell < cells.end(); ++cell)
      all.insert(all.end(), {{Equation::continuity, cell}, {Equation::momentum, cell}});
    add_end(mesh.port(reach, 1));
  }
  return all;
}

class SectionIntegrator : public Integrator {
 public:
  explicit SectionIntegrator(Stepper& stepper)
      : Integrator{stepper}, flow_{stepper.channel(), 0}, equations_{box_equations(flow_)} {}

  int state_parts() const override { return 2; }  // So that its derivatives are given both states.

  double advance(const double* from, double* to, int step) override {
    advance(from, to, tick(step), step);
    return 0;
  }

  void advance(const double* from, double* to, Tick now, int step) {
    if (model().heartbeat) model().heartbeat();
    if (const int cell = solve(from, now); cell >= 0) {
      const Place worst = model().mesh.place(cell);
      throw StepTooLong(
          fmt::format(
              "the step of {:.4g} s at t = {:.6g} s has no solution near x = {:.6g} m{}, as "
              "where a section runs dry; give channel.cells, for finite volumes",
              now.dt, now.time, worst.x, model().mesh.in_reach(worst.reach)),
          step);
    }
    flow_.store(to);
  }

  void push_forward(const double* from, const double* to, int step,
                    const AnyTangents& tangents) override {
    const auto& [directions, before, after] = std::get<Tangents<double>>(tangents);
    const LinearSections linear = linearise(from, to, step, inputs_of(directions));
    for (std::size_t k = 0; k < directions.size(); ++k) {
      after[k].clear();
      for (const auto& [equation, unknown, slope] : memory_)
        add_row(after[k].row(0, equation), slope, before[k].row(0, unknown));
      linear.solve(stepper.kernel(), directions[k], after[k]);
    }
  }

  void pull_back(const double* from, const double* to, int step, AlignedVector& adjoint,
                 Sensitivity& gradient) override {
    const LinearSections linear = linearise(from, to, step, gradient.asked());
    Vector seeds = stepper.layout().interleaved(adjoint.data());
    linear.matrix.solve_transposed(seeds);
    linear.by_inputs.pull_back(seeds, gradient);
    Vector earlier(seeds.size());
    for (const auto& [equation, unknown, slope] : memory_)
      earlier[unknown] += slope * seeds[equation];
    adjoint = stepper.layout().padded(earlier);
  }

 private:
  /// Returns what the equations store at the start.
  Vector begin(const double* from, Tick now) {
    flow_.load(from);
    flow_.time = now.time + now.dt;
    flow_.rate = 1 / now.dt;
    return flow_.linearise_storage(equations_, memory_);
  }

  LinearSections linearise(const double* from, const double* to, int step,
                           const InputChoice& chosen) {
    begin(from, tick(step));
    flow_.by_areas(memory_);
    flow_.load(to);
    return flow_.linearised(equations_, chosen);
  }

  /// By Newton's method, which goes half as far whenever its corrections fail to fall. Returns -1,
  /// or the cell at which it fails.
  int solve(const double* from, Tick now) {
    constexpr int most_iterations = 40;
    constexpr double precision = 1e-6;      // of the depth; the last correction leaves its square
    constexpr double at_kink = 1e-3;        // which is accepted once half the iterations are spent
    constexpr double largest_change = 0.5;  // of the depth, in one iteration
    const Vector stored = begin(from, now);
    std::vector<Link> entries;
    double last = HUGE_VAL;
    double damping = 1;
    int worst = 0;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      Vector step = plus(stored, -1, flow_.linearise(equations_, entries));
      factors_.factor(static_cast<int>(step.size()), entries);
      factors_.solve(step);
      if (!std::isfinite(sum(step))) break;
      double change = 0;
      for (int cell = 0; cell < model().mesh.cells; ++cell) {
        const SectionFlow<double> water = flow_.flow(cell);
        const double depth = water.level - flow_.rules.sections[cell].bed;
        const double own =
            max(abs(step[2L * cell]) / depth,
                abs(step[2L * cell + 1]) / (water.area * celerity(depth) + abs(water.discharge)));
        if (own > change) worst = cell;
        change = max(change, own);
      }
      damping =
          change > 0.9 * std::exchange(last, change) ? 0.5 * damping : min(1.5 * damping, 1.0);
      add_scaled(flow_.values, min(damping, largest_change / change), step);
      if (change < (2 * iteration < most_iterations ? precision : at_kink)) return -1;
    }
    return worst;
  }

  SectionEquations flow_;
  std::vector<Equation> equations_;
  SparseFactors factors_;
  std::vector<Link> memory_;
};

}  // namespace

std::unique_ptr<Integrator> make_section_integrator(Stepper& stepper) {
  return std::make_unique<SectionIntegrator>(stepper);
}

TimeGrid take_section_steps(Stepper& stepper, const Start& start, View instants,
                            const std::function<void(double, const double*)>& visit) {
  constexpr double shortest = 1e-4;  // of the usual step
  const Model& model = stepper.model();
  const double usual = model.rules->step;
  ++model.work->forward_solves;
  SectionIntegrator steps{stepper};
  AlignedVector state = steps.first_state(start);
  AlignedVector next = state;
  Vector times{model.time.start};
  visit(times[0], state.data());
  for (double dt = usual; times.back() < model.time.end;) {
    const double time = times.back();
    const auto instant = std::ranges::upper_bound(instants, time + shortest * usual);
    const double stop = instant == instants.end() ? model.time.end : min(*instant, model.time.end);
    const double end = time + (stop - time) / std::ceil((stop - time) / dt * (1 - 1e-9));
    try {
      steps.advance(state.data(), next.data(), {time, end - time},
                    static_cast<int>(times.size()) - 1);
    } catch (const StepTooLong&) {
      dt *= 0.25;
      if (dt < shortest * usual) throw;
      continue;
    }
    dt = min(2 * dt, usual);
    state.swap(next);
    times.push_back(end > stop - 1e-9 * usual ? stop : end);
    visit(times.back(), state.data());
  }
  return model.time.through(std::move(times), Stepping::implicit_steps);
}

}  // namespace thalweg
