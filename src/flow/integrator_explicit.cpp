#include <fmt/format.h>

#include <optional>

#include "thalweg/flow/integrator.hpp"

namespace thalweg {
namespace {

/// The cells that directions have changed at the start. Only a given start leaves the bed's local,
/// and only in one reach does it spread from cell to cell.
Stretch reached_at_start(const Model& model, const Directions& directions) {
  const Directions::Slice* bed = directions.find(of_bed);
  if (model.initial.is_steady || bed == nullptr || directions.slices.size() > 1 ||
      model.mesh.is_network() || !model.structures.empty() || !model.events.empty())
    return {0, model.mesh.cells};
  return bed->support.widened(4, model.mesh.cells);
}

/// Takes in the cells next to it, as far as a step carries, where the changes are above rounding.
template <class Real>
void follow(Stretch& reached, const PanelOf<Real>& changes, int cells, double negligible) {
  const auto is_quiet = [&](int first) {
    return std::all_of(changes.row(first), changes.row(first + 2),
                       [&](Real change) { return std::abs(change) <= negligible; });
  };
  if (reached.first > 0 && !is_quiet(reached.first)) reached.first = std::max(reached.first - 2, 0);
  if (reached.last < cells && !is_quiet(reached.last - 2))
    reached.last = std::min(reached.last + 2, cells);
}

class ExplicitIntegrator : public Integrator {
 public:
  using Integrator::Integrator;

  double advance(const double* from, double* to, int step) override {
    const Tick now = tick(step);
    const double courant = stepper.advance(from, to, now) * now.dt / model().mesh.dx();
    if (!(courant <= 1)) {
      throw StepTooLong(fmt::format("the time step of {:.4g} s is unstable: the Courant number is "
                                    "{:.3g} at t = {:.6g} s; "
                                    "shorten time.step, or leave it out",
                                    now.dt, courant, now.time),
                        step);
    }
    return courant;
  }

  void push_forward(const double* from, const double* /*to*/, int step,
                    const AnyTangents& tangents) override {
    std::visit([&](const auto& own) { push(from, step, own); }, tangents);
  }

  void pull_back(const double* from, const double* /*to*/, int step, AlignedVector& adjoint,
                 Sensitivity& gradient) override {
    if (!sums_) sums_.emplace(model());
    if (step >= last_pulled_) sums_->clear();
    last_pulled_ = step;
    stepper.pull_back(from, adjoint, *sums_, gradient, tick(step));
    if (step == 0) sums_->add_to(model(), gradient);
  }

 private:
  // Each step is linearised once, after which a column costs 20 multiplications per cell.
  template <class Real>
  void push(const double* from, int step, const Tangents<Real>& tangents) {
    const auto& [directions, before, after] = tangents;
    if (!jacobian_) jacobian_.emplace(stepper);
    if (step == 0) {
      chosen_ = inputs_of(directions);
      reached_.clear();
      for (const Directions& some : directions) reached_.push_back(reached_at_start(model(), some));
      negligible_ = 0.05 * std::numeric_limits<Real>::epsilon() * std::ranges::min(model().width);
    }
    jacobian_->compute(from, tick(step), chosen_);
    jacobian_->round<Real>();
    for (std::size_t k = 0; k < directions.size(); ++k) {
      follow(reached_[k], before[k], model().mesh.cells, negligible_);
      jacobian_->multiply(reached_[k], before[k], after[k]);
      jacobian_->by_inputs.push_forward(stepper.kernel(), directions[k], after[k]);
    }
  }

  InputChoice chosen_;
  std::optional<StepJacobian> jacobian_;
  std::vector<Stretch> reached_;  // by panel: beyond them, its changes are zero
  double negligible_ = 0;         // m^2 per m of bed
  std::optional<StepAdjoint> sums_;
  int last_pulled_ = 0;
};

}  // namespace

std::unique_ptr<Integrator> make_explicit_integrator(Stepper& stepper) {
  return std::make_unique<ExplicitIntegrator>(stepper);
}

}  // namespace thalweg
