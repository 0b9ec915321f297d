#include "thalweg/study/pilot.hpp"

#include <set>

#include "thalweg/core/moments.hpp"

namespace thalweg {
namespace {

/// A pilot has one member in this many, so that it costs well under a tenth of the study even if
/// it meets a costly one. Fewer than the least give no range; more than the most add little.
constexpr std::size_t members_per_pilot = 25;
constexpr std::size_t least_pilots = 6;
constexpr std::size_t most_pilots = 64;

/// Student's 97.5% point, by the first terms of Fisher's expansion.
double student_point(double degrees) { return 1.96 + 2.37 / degrees + 2.82 / (degrees * degrees); }

}  // namespace

std::vector<std::size_t> pilot_members(std::span<const AxisShape> axes) {
  std::size_t members = 1;
  for (const AxisShape& axis : axes) members *= axis.rows;
  const std::size_t count =
      std::min(std::clamp(members / members_per_pilot, least_pilots, most_pilots), members);
  const Matrix shares = sample_unit_cube({AxisShape::Kind::lhs, count, axes.size()}, 1);
  std::set<std::size_t> chosen;
  for (int pilot = 0; pilot < shares.rows; ++pilot) {
    std::size_t member = 0;
    for (std::size_t k = 0; k < axes.size(); ++k) {
      const AxisShape& axis = axes[k];
      // The first of Sobol's points are the ones that are evenly spread.
      const std::size_t samples = axis.is_sampled() ? std::min(count, axis.samples()) : axis.rows;
      member = member * axis.rows +
               axis.rows_per_sample() *
                   static_cast<std::size_t>(shares[pilot][k] * static_cast<double>(samples));
    }
    while (!chosen.insert(member).second) member = (member + 1) % members;
  }
  return {chosen.begin(), chosen.end()};
}

Forecast forecast_total(View costs, std::size_t members) {
  const Moments moments{costs};
  const double rest = static_cast<double>(members) - moments.count;
  if (rest == 0) return {sum(costs), sum(costs), sum(costs)};
  // One rare and costly member would sway a plain mean, but hardly that of a lognormal law. Where
  // the costs lie in groups far apart, it is that law which overshoots.
  Moments logs;
  for (const double cost : costs) logs.add(std::log(std::max(cost, 1e-9)));
  const double typical = std::min(moments.mean(), std::exp(logs.mean() + 0.5 * logs.variance()));
  // Costs are skewed, so the interval is that of a factor on the members that have not run.
  const double error =
      std::sqrt(moments.sample_variance() * (1 / moments.count + 1 / rest)) / moments.mean();
  const double factor = std::exp(student_point(moments.count - 1) * error);
  const double to_come = rest * typical;
  return {sum(costs) + to_come, sum(costs) + to_come / factor, sum(costs) + to_come * factor};
}

}  // namespace thalweg
