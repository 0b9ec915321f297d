#include "thalweg/study/statistics.hpp"

#include <fmt/format.h>

#include <unordered_map>

#include "thalweg/core/moments.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/river/curve.hpp"
#include "thalweg/study/indices.hpp"
#include "thalweg/study/warning_tally.hpp"

namespace thalweg {
namespace {

constexpr std::array outcome_names{
    "bed_error_rms", "bed_error_max",      "bed_mean",   "bed_sd_mean",
    "manning",       "manning_sd",         "misfit",     "holdout_misfit",
    "iterations",    "floodplain_manning", "bed_in_band"};

std::array<double, outcome_names.size()> outcomes_of(const Result& r) {
  return {r.bed_error_rms, r.bed_error_max,      r.bed_mean,   r.bed_sd_mean,
          r.manning,       r.manning_sd,         r.misfit.all, r.holdout_misfit.all,
          r.iterations,    r.floodplain_manning, r.bed_in_band};
}

/// One pass over the members.
struct Outcomes {
  explicit Outcomes(const ResultSet& results)
      : names(outcome_names.begin(), outcome_names.end()), values(names.size()) {
    for (std::size_t i = 0; i < results.count; ++i) {
      const Result member = results.member(i);
      failed.push_back(member.status == Status::failed);
      pending.push_back(member.status == Status::pending);
      warnings.add(i, member);
      const auto own = outcomes_of(member);
      for (std::size_t k = 0; k < values.size(); ++k)
        values[k].push_back(pending.back() ? NAN : own[k]);
      if (!pending.back() && std::ssize(member.x) > finest.cells)
        finest = stored_mesh(member.x, member.reach, member.reach_names);
    }
    for (const OutcomeColumn& own : results.outcomes) {
      names.push_back(own.name);
      values.push_back(own.values);
    }
    for (Vector& outcome : values) {
      if (Moments{outcome}.count == 0) outcome.clear();
    }
  }

  std::vector<std::string> names;
  std::vector<Vector> values;  // by member; empty if none has it
  std::vector<bool> failed;
  std::vector<bool> pending;
  Mesh finest;
  WarningTally warnings;
};

/// The count, mean, standard deviation and quantiles of the values that are not NaN.
std::vector<ResultTable::Cell> spread_of(Vector values) {
  std::erase_if(values, [](double value) { return std::isnan(value); });
  const Moments moments{values};
  std::vector<ResultTable::Cell> cells{moments.count, moments.mean(),
                                       std::sqrt(moments.sample_variance())};
  for (const double share : {0.05, 0.25, 0.5, 0.75, 0.95})
    cells.emplace_back(values.empty() ? NAN : quantile(values, share));
  return cells;
}

struct Level {
  std::string label;
  double value;  // NaN unless the factor is numbers
  std::vector<std::size_t> members;
};

/// A factor's own values; or stretches of them, if they are more than `most` numbers.
std::vector<Level> levels_of(const FactorColumn& factor, std::size_t most) {
  std::vector<Level> levels;
  std::unordered_map<std::string_view, std::size_t> places;
  for (std::size_t member = 0; member < factor.values.size(); ++member) {
    const std::string& text = factor.values[member];
    const auto [place, is_new] = places.try_emplace(text, levels.size());
    if (is_new) levels.push_back({text, parse_number(text).value_or(NAN), {}});
    levels[place->second].members.push_back(member);
  }
  const Vector numbers = factor.numbers();
  if (numbers.empty() || levels.size() <= most) return levels;

  constexpr int stretches = 8;
  levels.assign(stretches, {});
  const std::vector<int> groups = group_by_rank(numbers, stretches);
  for (std::size_t member = 0; member < groups.size(); ++member)
    levels[groups[member]].members.push_back(member);
  std::erase_if(levels, [](const Level& level) { return level.members.empty(); });
  for (Level& level : levels) {
    const Vector own = pick(numbers, level.members);
    level.label = fmt::format("{:.6g} to {:.6g}", std::ranges::min(own), std::ranges::max(own));
    level.value = quantile(own, 0.5);
  }
  return levels;
}

void add_level(ResultTable& table, const std::string& factor, const Level& level,
               const Outcomes& outcomes) {
  const auto count = [&](const std::vector<bool>& marks) {
    return static_cast<double>(
        std::ranges::count_if(level.members, [&](std::size_t member) { return marks[member]; }));
  };
  for (std::size_t k = 0; k < outcomes.names.size(); ++k) {
    if (outcomes.values[k].empty()) continue;
    table.add_row({factor, level.label, level.value, outcomes.names[k], count(outcomes.failed),
                   count(outcomes.pending)},
                  spread_of(pick(outcomes.values[k], level.members)));
  }
}

ResultTable outcomes_by_factor(const ResultSet& results, std::span<const AxisShape> axes,
                               const Outcomes& outcomes) {
  ResultTable table{"factors"};
  Level all{"all", NAN, std::vector<std::size_t>(results.count)};
  std::iota(all.members.begin(), all.members.end(), 0);
  add_level(table, "all", all, outcomes);
  auto factor = results.factors.begin();
  for (const AxisShape& axis : axes) {
    for (std::size_t key = 0; key < axis.keys; ++key, ++factor) {
      results.heartbeat();
      for (const Level& level : levels_of(*factor, axis.kind == AxisShape::Kind::list ? 100 : 12))
        add_level(table, factor->name, level, outcomes);
    }
  }
  return table;
}

ResultTable sensitivity_table(const ResultSet& results, std::span<const AxisShape> axes,
                              const Outcomes& outcomes) {
  ResultTable table{"sensitivity"};
  const SensitivityAnalysis analysis{axes, results.factors, results.heartbeat};
  for (std::size_t k = 0; k < outcomes.names.size(); ++k) {
    if (outcomes.values[k].empty()) continue;
    const std::vector<SensitivityIndices> indices = analysis.indices(outcomes.values[k]);
    for (std::size_t factor = 0; factor < indices.size(); ++factor) {
      const auto& [first, total] = indices[factor];
      if (std::isnan(first.value)) continue;
      table.add_row({outcomes.names[k], results.factors[factor].name, first.value, first.low,
                     first.high, total.value, total.low, total.high},
                    {static_cast<double>(std::ranges::count(outcomes.failed, true)),
                     static_cast<double>(std::ranges::count(outcomes.pending, true)),
                     Moments{outcomes.values[k]}.count});
    }
  }
  return table;
}

/// On the finest member's cells. A member counts as far as its own channel reaches.
ResultTable bed_spread(const ResultSet& results, const Mesh& finest) {
  constexpr std::size_t values_at_once = 20'000'000;
  ResultTable table{.name = "ensemble", .has_reaches = finest.cells > 0 && finest.is_network()};
  const std::vector<Place> all = finest.places();
  for (std::span places{all}; !places.empty();) {
    std::vector<Vector> beds(
        std::clamp<std::size_t>(values_at_once / results.count, 1, places.size()),
        Vector(results.count, NAN));
    for (std::size_t i = 0; i < results.count; ++i) {
      const Result member = results.member(i);
      if (member.bed.value.empty()) continue;
      const Mesh mesh = stored_mesh(member.x, member.reach, member.reach_names);
      for (const Reach& own : mesh.reaches) {
        for (std::size_t k = 0; k < beds.size(); ++k) {
          const auto [reach, x] = places[k];
          if (finest.reaches[reach].name == own.name &&
              is_within(x, own.grid.x_min, own.grid.x_max))
            beds[k][i] = interpolate(own.cells().of(member.bed.value), bracket(own.grid.points, x));
        }
      }
    }
    for (std::size_t k = 0; k < beds.size(); ++k) {
      results.heartbeat();
      table.add_row({places[k].x}, spread_of(std::move(beds[k])));
      if (table.has_reaches) table.rows.back().emplace_back(finest.reaches[places[k].reach].name);
    }
    places = places.subspan(beds.size());
  }
  return table;
}

}  // namespace

std::vector<ResultTable> study_statistics(const ResultSet& results,
                                          std::span<const AxisShape> axes) {
  if (results.factors.empty()) return {};
  const Outcomes outcomes{results};
  return {outcomes_by_factor(results, axes, outcomes), sensitivity_table(results, axes, outcomes),
          bed_spread(results, outcomes.finest), outcomes.warnings.table()};
}

}  // namespace thalweg
