#include "thalweg/flow/water_budget.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace thalweg {
namespace {

/// Discharges that differ by this share are equal but for rounding.
constexpr double rounding = 1e-9;

/// Discharges are in m^3/s.
struct WaterBudget {
  double given = 0;          // inflows that are prescribed
  double drawn = 0;          // outflows that are prescribed
  double most_outflow = 0;   // through the other ends
  double level = -HUGE_VAL;  // m: the highest that an end holds

  explicit WaterBudget(const Model& model) {
    for (const Lateral& lateral : model.laterals) add(lateral.discharge(model.time.start));
    if (std::ranges::any_of(model.structures, &Structure::is_on_side)) most_outflow = HUGE_VAL;
    for (int node = 0; node < std::ssize(model.nodes); ++node)
      add(model.nodes[node], model.mesh.ports_of(node)[0].inward(), model.time.start);
  }

  void add(double inflow) { (inflow > 0 ? given : drawn) += std::abs(inflow); }

  void add(const Node& end, int inward, double time) {
    const double inflow = inward * end.discharge(time);
    if (!end.law.lets_out() || inflow > 0) return add(inflow);
    if (end.law.takes_level) level = std::max(level, end.level(time));
    const auto& rated = end.rating.values;
    const bool levels_off = end.law.takes_rating && rated.back() == rated[rated.size() - 2];
    most_outflow += levels_off ? rated.back() : HUGE_VAL;
  }
};

}  // namespace

std::string overfilling(const Model& model) {
  const WaterBudget budget{model};
  const double most = budget.drawn + budget.most_outflow;
  if (budget.given <= (1 + rounding) * most) return {};
  return fmt::format("{:.6g} m3/s enter, and at most {:.6g} m3/s can leave", budget.given, most);
}

std::string draining(const Model& model) {
  const WaterBudget budget{model};
  // A level supplies the far end only over the highest bed, but an outlet may lie before that.
  const auto [lowest, highest] = std::ranges::minmax(model.bed);
  const bool is_plain = model.laterals.empty() && model.mesh.reaches.size() == 1;
  const bool is_supplied = budget.level > (is_plain ? highest : lowest);
  if (is_supplied || budget.drawn <= (1 + rounding) * budget.given) return {};
  return fmt::format("{:.6g} m3/s are drawn, and only {:.6g} m3/s enter", budget.drawn,
                     budget.given);
}

}  // namespace thalweg
