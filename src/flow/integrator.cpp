#include "thalweg/flow/integrator.hpp"

namespace thalweg {
namespace {

class SteadyIntegrator : public Integrator {
 public:
  using Integrator::Integrator;

  double advance(const double* /*from*/, double* to, int step) override {
    std::ranges::copy(flow_after(step)->state(), to);
    return 0;
  }

  void push_forward(const double* /*from*/, const double* to, int step,
                    const AnyTangents& tangents) override {
    const auto& [directions, before, after] = std::get<Tangents<double>>(tangents);
    const auto flow = flow_after(step, to);
    for (std::size_t k = 0; k < directions.size(); ++k) flow->push_forward(directions[k], after[k]);
  }

  void pull_back(const double* /*from*/, const double* to, int step, AlignedVector& adjoint,
                 Sensitivity& gradient) override {
    flow_after(step, to)->pull_back(adjoint, gradient);
    std::ranges::fill(adjoint, 0.0);
  }

 private:
  std::unique_ptr<const SteadyState> flow_after(int step, const double* solved = nullptr) const {
    if (model().heartbeat) model().heartbeat();
    return steady_state(stepper.channel(), model().time.time(step + 1), solved);
  }
};

}  // namespace

std::unique_ptr<Integrator> make_integrator(Stepper& stepper) {
  const Stepping method = stepper.model().time.method;
  if (method == Stepping::steady) {
    std::vector<int> instants(stepper.model().time.steps);
    std::iota(instants.begin(), instants.end(), 0);
    return make_shared_integrator(std::make_unique<SteadyIntegrator>(stepper), std::move(instants));
  }
  std::unique_ptr<Integrator> steps = stepper.model().rules ? make_section_integrator(stepper)
                                      : method == Stepping::implicit_steps
                                          ? make_implicit_integrator(stepper)
                                          : make_explicit_integrator(stepper);
  return stepper.model().events.empty() ? std::move(steps)
                                        : make_event_integrator(std::move(steps));
}

}  // namespace thalweg
