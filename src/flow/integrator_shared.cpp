#include "thalweg/flow/integrator.hpp"
#include "thalweg/river/team.hpp"

namespace thalweg {
namespace {

/// Of the states that are solved ahead: 80 MB.
constexpr double most_values = 1e7;
/// Enough to even out their costs.
constexpr int runs_per_rank = 8;

class SharedIntegrator : public Integrator {
 public:
  SharedIntegrator(std::unique_ptr<Integrator> within, std::vector<int> beginnings)
      : Integrator{within->stepper}, within_{std::move(within)}, edges_{std::move(beginnings)} {
    edges_.push_back(model().time.steps);
  }

  int state_parts() const override { return within_->state_parts(); }

  double advance(const double* from, double* to, int step) override {
    if (step != next_step_ || next_value_ == ahead_.size()) solve_ahead(from, step);
    if (ahead_.empty()) return within_->advance(from, to, step);
    ++next_step_;
    std::copy_n(&ahead_[next_value_], state_size(), to);
    next_value_ += state_size();
    return ahead_[next_value_++];
  }

  void push_forward(const double* from, const double* to, int step,
                    const AnyTangents& tangents) override {
    within_->push_forward(from, to, step, tangents);
  }

  void pull_back(const double* from, const double* to, int step, AlignedVector& adjoint,
                 Sensitivity& gradient) override {
    within_->pull_back(from, to, step, adjoint, gradient);
  }

 private:
  /// Nothing, unless a run begins at this step, and others can be had beside it.
  void solve_ahead(const double* from, int step) {
    ahead_.clear();
    next_value_ = 0;
    next_step_ = step;
    const auto first = std::ranges::lower_bound(edges_, step);
    if (*first != step) return;
    const int ranks =
        Team::size_for(step_cost(model()) * (edges_.back() - step) +
                       steady_cost(model()) * static_cast<double>(edges_.end() - first - 2));
    const int count = static_cast<int>(std::min<std::ptrdiff_t>(
        std::upper_bound(first, edges_.end(),
                         step + most_values / static_cast<double>(state_size())) -
            first - 1,
        1L * runs_per_rank * ranks));
    if (ranks == 1 || count < 2) return;
    SharedWork runs{{count, HUGE_VAL, View{from, state_size()},
                     [&](int run) { return solve_run(from, first[run], first[run + 1]); },
                     model().work.get()}};
    Vector all;
    for (int run = 0; run < count; ++run)
      std::ranges::copy(runs.take(run), std::back_inserter(all));
    ahead_ = std::move(all);
  }

  /// Each step's state, and then its Courant number.
  Vector solve_run(const double* from, int first, int end) {
    AlignedVector state(from, from + state_size());
    AlignedVector next = state;
    Vector all;
    for (int step = first; step < end; ++step) {
      const double courant = within_->advance(state.data(), next.data(), step);
      state.swap(next);
      all.insert(all.end(), state.begin(), state.end());
      all.push_back(courant);
    }
    return all;
  }

  std::unique_ptr<Integrator> within_;
  std::vector<int> edges_;  // of the runs
  Vector ahead_;
  std::size_t next_value_ = 0;
  int next_step_ = 0;
};

}  // namespace

std::unique_ptr<Integrator> make_shared_integrator(std::unique_ptr<Integrator> within,
                                                   std::vector<int> beginnings) {
  return std::make_unique<SharedIntegrator>(std::move(within), std::move(beginnings));
}

}  // namespace thalweg
