#include "thalweg/formats/level_width.hpp"

#include <array>

#include "thalweg/core/number.hpp"
#include "thalweg/core/vectors.hpp"

namespace thalweg {
namespace {

using Pairs = std::span<const LevelWidth>;

constexpr double most_level_steps = 60;
/// The numbers of pairs that lines are fitted to. A line through five can ignore one.
constexpr std::array<std::size_t, 5> windows{5, 9, 17, 33, 65};
/// The error, as a share of the width, that smoothing aims at.
constexpr double aimed_error = 0.005;

double median_of(Vector values) { return quantile(std::move(values), 0.5); }

/// Sorted, with one pair per level.
std::vector<LevelWidth> by_level(std::vector<LevelWidth> seen) {
  std::ranges::sort(seen, {}, &LevelWidth::level);
  std::vector<LevelWidth> merged;
  Vector widths;
  for (std::size_t i = 0; i < seen.size(); ++i) {
    widths.push_back(seen[i].width);
    if (i + 1 < seen.size() && seen[i + 1].level == seen[i].level) continue;
    merged.push_back({seen[i].level, median_of(widths)});
    widths.clear();
  }
  return merged;
}

/// The standard deviation of a width over that width, from how far each lies off its neighbours'
/// line.
double relative_noise(Pairs pairs) {
  Vector offsets;
  for (std::size_t i = 1; i + 1 < pairs.size(); ++i) {
    const double share =
        (pairs[i].level - pairs[i - 1].level) / (pairs[i + 1].level - pairs[i - 1].level);
    const double line = std::lerp(pairs[i - 1].width, pairs[i + 1].width, share);
    offsets.push_back(line > 1e-3 ? abs(pairs[i].width / line - 1) / std::hypot(1, share, 1 - share)
                                  : 0);
  }
  return 1.4826 * median_of(offsets);  // The median of |z| is 1 / 1.4826 for a normal z.
}

/// The width at a level on Theil and Sen's line, whose slope is the median of those of all pairs.
double robust_width(Pairs pairs, double level) {
  Vector slopes;
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    for (const LevelWidth& lower : pairs.first(i))
      slopes.push_back(
          std::clamp((pairs[i].width - lower.width) / (pairs[i].level - lower.level), 0.0, 1e9));
  }
  const double slope = median_of(slopes);
  Vector widths;
  for (const LevelWidth& pair : pairs) widths.push_back(pair.width + slope * (level - pair.level));
  // Towards its end, the line must not leave what was seen.
  const auto [least, most] = std::ranges::minmax(pairs, {}, &LevelWidth::width);
  return std::clamp(median_of(widths), least.width, most.width);
}

/// From ever more neighbours, until that is exact enough or disagrees with the fits to fewer, as
/// it does near a kink.
double local_width(Pairs pairs, std::size_t i, double noise) {
  double fitted = NAN;
  double least = -HUGE_VAL;
  double most = HUGE_VAL;
  for (const std::size_t count : windows) {
    if (count > pairs.size()) break;
    // Low water is common and has no kinks, so there a few pairs get no say.
    if (noise > aimed_error && 10 * i < pairs.size() &&
        3 * count < std::min(pairs.size(), windows.back()))
      continue;
    const std::size_t first = std::min(i - std::min(i, count / 2), pairs.size() - count);
    const double width = robust_width(pairs.subspan(first, count), pairs[i].level);
    const double error = noise / sqrt(static_cast<double>(count));
    // A line is half as sure at its end as in its middle.
    const double margin = (first + count / 2 == i ? 2 : 4) * error * width;
    least = max(least, width - margin);
    most = min(most, width + margin);
    if (least > most) break;
    fitted = std::clamp(width, least, most);
    if (error < aimed_error) break;
  }
  return fitted;
}

double smoothed_width(Pairs pairs, std::size_t i, double noise) {
  const double fitted = local_width(pairs, i, noise);
  if (noise > aimed_error) return fitted;
  // Clean widths keep their kinks, such as the edge of a plain. The lowest has nothing below to
  // vouch for it.
  const double own = pairs[i].width;
  const bool is_sound =
      i == 0 ? abs(own - fitted) <= 0.1 * fitted
             : own >= pairs[i - 1].width && (i + 1 == pairs.size() || own <= pairs[i + 1].width);
  return is_sound ? own : fitted;
}

/// Isotonic regression: neighbours whose widths fall are pooled, until none do.
void make_rising(std::vector<LevelWidth>& pairs) {
  struct Pool {
    double total;
    double count;
  };
  std::vector<Pool> pools;
  for (const LevelWidth& pair : pairs) {
    Pool pool{pair.width, 1};
    for (; !pools.empty() && pools.back().total / pools.back().count > pool.total / pool.count;
         pools.pop_back())
      pool = {pool.total + pools.back().total, pool.count + pools.back().count};
    pools.push_back(pool);
  }
  auto pair = pairs.begin();
  for (const Pool& pool : pools) {
    for (int k = 0; k < pool.count; ++k) (pair++)->width = pool.total / pool.count;
  }
}

/// The pair at the top of the banks. There the mean depth peaks, and then falls as a plain wets.
std::size_t bankfull(Pairs widths) {
  constexpr double clear_fall = 0.8;
  double area = square(widths[0].width) / usual_width_per_depth * 2 / 3;  // of a parabola
  std::pair<double, std::size_t> deepest{0, 0};
  for (std::size_t i = 0; i < widths.size(); ++i) {
    if (i > 0)
      area +=
          0.5 * (widths[i].width + widths[i - 1].width) * (widths[i].level - widths[i - 1].level);
    const double depth = area / widths[i].width;
    if (depth < clear_fall * deepest.first) return deepest.second;
    if (depth > deepest.first) deepest = {depth, i};
  }
  return widths.size() - 1;
}

}  // namespace

std::size_t remove_false_levels(std::vector<LevelWidth>& seen) {
  constexpr double least_gap = 1;  // m: any river may fall by this
  std::ranges::sort(seen, {}, &LevelWidth::level);
  for (std::size_t count = seen.size() / 10; count > 0; --count) {
    if (seen[count].level - seen[count - 1].level <=
        max(least_gap, seen.back().level - seen[count].level))
      continue;
    seen.erase(seen.begin(), seen.begin() + static_cast<std::ptrdiff_t>(count));
    return count;
  }
  return 0;
}

std::vector<LevelWidth> fit_widths(std::vector<LevelWidth> seen) {
  const std::vector<LevelWidth> pairs = by_level(std::move(seen));
  const bool can_smooth = pairs.size() >= windows[0];
  const double noise = can_smooth ? relative_noise(pairs) : 0;
  const double step = (pairs.back().level - pairs.front().level) / most_level_steps;
  std::vector<LevelWidth> fitted;
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    if (i > 0 && i + 1 < pairs.size() && pairs[i].level < fitted.back().level + step) continue;
    fitted.push_back(
        {pairs[i].level, can_smooth ? smoothed_width(pairs, i, noise) : pairs[i].width});
  }
  make_rising(fitted);
  return fitted;
}

SurveyedSection symmetric_section(double x, const std::vector<LevelWidth>& widths) {
  const std::size_t bank = bankfull(widths);
  SurveyedSection section{.x = x,
                          .left_bank = widths.size() - 1 - bank,
                          .right_bank = widths.size() + bank,
                          .waterline = widths.front().level};
  for (auto pair = widths.rbegin(); pair != widths.rend(); ++pair)
    section.points.push_back({-0.5 * pair->width, pair->level});
  for (const LevelWidth& pair : widths) section.points.push_back({0.5 * pair.width, pair.level});
  return section;
}

}  // namespace thalweg
