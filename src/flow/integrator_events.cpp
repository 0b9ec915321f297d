#include "thalweg/flow/integrator.hpp"

namespace thalweg {
namespace {

class EventIntegrator : public Integrator {
 public:
  explicit EventIntegrator(std::unique_ptr<Integrator> within)
      : Integrator{within->stepper}, within_{std::move(within)} {
    constexpr double rounding = 1e-7;  // of a step
    const auto& events = model().events;
    // Even steps need not meet an event's ends. It then starts early by less than one.
    for (std::size_t k = 1; k < events.size(); ++k) {
      const double first = std::ceil(model().time.position(events[k - 1].end) - rounding);
      const double last = std::floor(model().time.position(events[k].start) + rounding) - 1;
      pauses_.push_back({static_cast<int>(min(first, last)), static_cast<int>(last), k});
    }
  }

  /// The steps that feel none before them.
  std::vector<int> beginnings() const {
    std::vector<int> all{0};
    for (const Pause& pause : pauses_) {
      if (pause.last > all.back()) all.push_back(pause.last);
    }
    return all;
  }

  int state_parts() const override { return within_->state_parts(); }

  double advance(const double* from, double* to, int step) override {
    const Pause* pause = pause_at(step);
    if (pause == nullptr) return within_->advance(from, to, step);
    std::copy_n(step < pause->last ? from : first_state(start_after(*pause)).data(), state_size(),
                to);
    return 0;
  }

  void push_forward(const double* from, const double* to, int step,
                    const AnyTangents& tangents) override {
    const Pause* pause = pause_at(step);
    if (pause == nullptr) return within_->push_forward(from, to, step, tangents);
    if (step < pause->last) return;
    const Start start = start_after(*pause);
    std::visit(
        [&](const auto& own) {
          for (std::size_t k = 0; k < own.after.size(); ++k)
            start.push_forward(own.directions[k], own.after[k]);
        },
        tangents);
  }

  void pull_back(const double* from, const double* to, int step, AlignedVector& adjoint,
                 Sensitivity& gradient) override {
    const Pause* pause = pause_at(step);
    if (pause == nullptr) return within_->pull_back(from, to, step, adjoint, gradient);
    if (step == pause->last) start_after(*pause).pull_back(adjoint, gradient);
    std::ranges::fill(adjoint, 0.0);
  }

 private:
  /// The steps before an event. The last of them starts it.
  struct Pause {
    int first;
    int last;
    std::size_t event;
  };

  const Pause* pause_at(int step) const {
    const auto next = std::ranges::lower_bound(pauses_, step, {}, &Pause::last);
    return next != pauses_.end() && step >= next->first ? &*next : nullptr;
  }

  Start start_after(const Pause& pause) const {
    const Event& event = model().events[pause.event];
    return {stepper.channel(), event.initial, event.start};
  }

  std::unique_ptr<Integrator> within_;
  std::vector<Pause> pauses_;
};

}  // namespace

std::unique_ptr<Integrator> make_event_integrator(std::unique_ptr<Integrator> within) {
  auto events = std::make_unique<EventIntegrator>(std::move(within));
  std::vector<int> beginnings = events->beginnings();
  return make_shared_integrator(std::move(events), std::move(beginnings));
}

}  // namespace thalweg
