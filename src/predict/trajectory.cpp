#include "thalweg/predict/trajectory.hpp"

#include <fmt/format.h>

namespace thalweg {

int StoragePlan::slots(std::size_t level) const {
  return (level == 0 ? steps : strides[level - 1] - 1) / strides[level] + 1;
}

double StoragePlan::bytes(const StateLayout& layout) const {
  double total = 0;
  for (std::size_t level = 0; level < strides.size(); ++level) total += slots(level);
  return total * static_cast<double>(layout.size() * sizeof(double));
}

StoragePlan StoragePlan::within(double bytes, const StateLayout& layout, int steps) {
  double least = std::numeric_limits<double>::infinity();
  for (int levels = 1; levels <= 8; ++levels) {
    const double fan = max(2.0, std::ceil(std::pow(steps + 1.0, 1.0 / levels)));
    StoragePlan plan{steps, {}};
    for (int level = levels - 1; level >= 0; --level)
      plan.strides.push_back(static_cast<int>(std::pow(fan, level)));
    if (plan.bytes(layout) <= bytes) return plan;
    least = min(least, plan.bytes(layout));
  }
  throw SolveError(
      fmt::format("the histories need at least {:.3g} MB; raise inversion.memory", least / 1e6));
}

Trajectory::Trajectory(Integrator& integrator, StoragePlan plan)
    : integrator_{integrator},
      plan_{std::move(plan)},
      passing_{AlignedVector(integrator.state_size()), AlignedVector(integrator.state_size())} {
  for (std::size_t level = 0; level < plan_.strides.size(); ++level)
    levels_.emplace_back(integrator.stepper.layout(), plan_.slots(level), integrator.state_parts());
}

double Trajectory::record(const Start& start, const StateVisitor& visit) {
  if (plan_.steps > 0) ++integrator_.stepper.model().work->forward_solves;
  std::ranges::copy(integrator_.first_state(start), levels_[0][0]);
  visit(0, levels_[0][0]);
  return fill(0, 0, plan_.steps, visit);
}

double Trajectory::fill(std::size_t level, int first, int last, const StateVisitor& visit) {
  const int stride = plan_.strides[level];
  const double* from = levels_[level][0];
  double courant = 0;
  for (int taken = 1; taken <= last - first; ++taken) {
    double* to = taken % stride == 0 ? levels_[level][taken / stride] : passing_[taken % 2].data();
    courant = max(courant, integrator_.advance(from, to, first + taken - 1));
    if (visit) visit(first + taken, to);
    from = to;
  }
  require_finite(integrator_.stepper.layout(), from);
  return courant;
}

void Trajectory::rewind(std::size_t level, int first, int last, const StateVisitor& visit) {
  const int stride = plan_.strides[level];
  for (int slot = (last - first) / stride; slot >= 0; --slot) {
    const int step = first + slot * stride;
    if (level + 1 == levels_.size()) {
      visit(step, levels_[level][slot]);
      continue;
    }
    const int end = std::min(step + stride - 1, last);
    std::copy_n(levels_[level][slot], integrator_.state_size(), levels_[level + 1][0]);
    fill(level + 1, step, end, {});
    rewind(level + 1, step, end, visit);
  }
}

}  // namespace thalweg
