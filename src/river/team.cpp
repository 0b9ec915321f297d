#include "thalweg/river/team.hpp"

#include <utility>

#include "thalweg/core/hash.hpp"
#include "thalweg/core/solve_error.hpp"

namespace thalweg {
namespace {

/// About 5 ms. A fit with no greater work is over before further ranks could repay their start.
constexpr double least_inviting_cost = 5e5;
/// About 0.1 ms, which repays the leader's exchange with one rank.
constexpr double least_cost_per_rank = 1e4;

Team* present_team = nullptr;

}  // namespace

Team::Membership::Membership(Team* team) : before_{std::exchange(present_team, team)} {}

Team::Membership::~Membership() { present_team = before_; }

int Team::size_for(double cost) {
  if (present_team == nullptr) return 1;
  const int size = present_team->size(cost > least_inviting_cost);
  return cost > size * least_cost_per_rank ? size : 1;
}

SharedWork::SharedWork(Piecework work) : work_{std::move(work)}, answers_(work_.count) {
  if (work_.count < 2 || Team::size_for(work_.cost) == 1) return;
  Team& team = *present_team;
  const Team::Membership alone{nullptr};
  Work uncounted;
  Work& counts = work_.counts != nullptr ? *work_.counts : uncounted;
  const double key = Hash{}.add(1.0 * work_.count).add(work_.cost).add(work_.witness).as_number();
  answers_ = team.deal(key, work_.count, [&](int piece) {
    const Work before = counts;
    Vector answer;
    try {
      answer = work_.piece(piece);
      for (const auto& [name, count] : Work::kinds())
        answer.push_back(static_cast<double>(counts.*count - before.*count));
    } catch (const SolveError&) {  // It fails again when it is taken.
    }
    counts = before;
    return answer;
  });
}

Vector SharedWork::take(int piece) {
  Vector answer = std::move(answers_[piece]);
  if (answer.empty()) return work_.piece(piece);
  const std::size_t size = answer.size() - Work::kinds().size();
  for (std::size_t k = 0; work_.counts != nullptr && k < Work::kinds().size(); ++k)
    work_.counts->*Work::kinds()[k].second += std::lround(answer[size + k]);
  answer.resize(size);
  return answer;
}

double steady_cost(const Model& model) { return 300.0 * model.mesh.cells; }

double step_cost(const Model& model) {
  if (model.time.method == Stepping::steady) return steady_cost(model);
  return (model.time.is_explicit() ? 1.0 : implicit_cost) * model.mesh.cells;
}

double solve_cost(const Model& model) {
  return (model.initial.is_steady ? steady_cost(model) : 0) + model.time.steps * step_cost(model);
}

}  // namespace thalweg
