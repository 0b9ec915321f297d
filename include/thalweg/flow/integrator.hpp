// The steps of a model's time grid, of whichever kind, with their exact derivatives.
#pragma once

#include "thalweg/flow/directions.hpp"
#include "thalweg/flow/start.hpp"
#include "thalweg/flow/stepper.hpp"

namespace thalweg {

/// The stepper must outlive it. A state begins with the flow, in the stepper's layout.
class Integrator {
 public:
  explicit Integrator(Stepper& stepper) : stepper{stepper} {}
  virtual ~Integrator() = default;

  /// In states of the stepper.
  virtual int state_parts() const { return 1; }
  std::size_t state_size() const { return state_parts() * stepper.layout().size(); }
  AlignedVector first_state(const Start& start) const {
    AlignedVector state = start.state();
    state.resize(state_size());
    return state;
  }

  /// Returns the Courant number, if that has a limit. Throws SolveError.
  virtual double advance(const double* from, double* to, int step) = 0;
  /// Takes changes through a step that was solved. Steps come in order.
  virtual void push_forward(const double* from, const double* to, int step,
                            const AnyTangents& tangents) = 0;
  /// Turns the adjoint of the flow in `to` into that in `from`. Steps come last to first, and the
  /// gradient is whole after step 0. Explicit steps are not given `to`.
  virtual void pull_back(const double* from, const double* to, int step, AlignedVector& adjoint,
                         Sensitivity& gradient) = 0;

  Stepper& stepper;

 protected:
  const Model& model() const { return stepper.model(); }
  Tick tick(int step) const { return tick_of(model().time, step); }
};

/// Whether tangents may take its steps in single precision. Others would gain little.
inline bool can_round(const Model& model) {
  return !model.time.is_instant() && model.time.method != Stepping::steady && !model.rules;
}

/// Of the kind that the model's time grid has.
std::unique_ptr<Integrator> make_integrator(Stepper& stepper);
std::unique_ptr<Integrator> make_explicit_integrator(Stepper& stepper);
std::unique_ptr<Integrator> make_implicit_integrator(Stepper& stepper);
std::unique_ptr<Integrator> make_section_integrator(Stepper& stepper);
/// Leaves the steps within the model's events to `within`, and starts each event anew.
std::unique_ptr<Integrator> make_event_integrator(std::unique_ptr<Integrator> within);
/// Lets a Team solve runs of steps ahead, each from one of these ascending steps to the next. No
/// run may feel those before it.
std::unique_ptr<Integrator> make_shared_integrator(std::unique_ptr<Integrator> within,
                                                   std::vector<int> beginnings);

/// Solves between sections in the steps of the model's rules, and in shorter ones where those fail.
/// A step ends at each of the ascending instants. The state before is still there during a visit.
TimeGrid take_section_steps(Stepper& stepper, const Start& start, View instants,
                            const std::function<void(double time, const double* state)>& visit);

}  // namespace thalweg
