#include "thalweg/setup/contradictions.hpp"

#include <fmt/format.h>

#include "thalweg/diagnose/unit_slips.hpp"
#include "thalweg/flow/channel.hpp"
#include "thalweg/setup/water_scales.hpp"

namespace thalweg {
namespace {

/// Of a problem with one reach. Each question returns a mistake, or nothing. Comparisons with NaN
/// are false, so what the inputs do not tell raises no alarm.
class ConsistencyChecks {
 public:
  ConsistencyChecks(const Deck& deck, const Problem& problem)
      : problem_{problem},
        model_{problem.model},
        grid_{model_.mesh.reaches[0].grid},
        left_{model_.node_at(0, 0)},
        right_{model_.node_at(0, 1)},
        water_{problem},
        lacks_bed_{!model_.is_surveyed() && deck.find("channel.bed") == nullptr},
        lacks_width_{(!model_.shapes || (deck.is_network() && !model_.is_surveyed())) &&
                     deck.find("channel.width") == nullptr} {}

  /// An earlier mistake would upset the later questions.
  std::string first_mistake() const {
    using Self = ConsistencyChecks;
    for (const auto question : {&Self::axes, &Self::observed_levels, &Self::direction,
                                &Self::end_levels, &Self::passage}) {
      if (std::string mistake = (this->*question)(); !mistake.empty()) return mistake;
    }
    return {};
  }

 private:
  std::string axes() const {
    if (!problem_.observations || problem_.observations->size() == 0) return {};
    const Observations& data = *problem_.observations;
    const auto [first, last] = std::ranges::minmax(data.x);
    if (first < last && max(abs(first), abs(last)) < 0.0011 * grid_.x_max)
      return fmt::format(
          "the observations lie from x = {:g} to {:g} m, in a channel that runs to {:g} m; if "
          "their x is in km, give x_unit = km under [table FILE]",
          first, last, grid_.x_max);
    if (data.t.front() < data.t.back() && abs(data.t.back()) < 0.017 * model_.time.end &&
        data.t.front() >= 0)
      return fmt::format(
          "the observations end at t = {:g} s, in a run that lasts until {:g} s; if their t is not "
          "in seconds, give t_unit = {} under [table FILE]",
          data.t.back(), model_.time.end,
          data.t.back() * 85'000 < model_.time.end ? "d"
          : data.t.back() * 3500 < model_.time.end ? "h"
                                                   : "min");
    return {};
  }

  bool holds_water_back() const { return right_.law.takes_level || right_.law.joins; }

  /// No river's level is this far over its bed [m].
  double too_deep() const {
    constexpr double deepest_river = 50;  // m
    const double by_flow = (lacks_bed_ ? 5 : 10) * water_.deepest() + abs(water_.bed_fall);
    if (lacks_bed_) return std::fmin(by_flow, deepest_river);
    // An end that holds a level can pond the water, and only velocities would tell.
    const bool may_pond =
        holds_water_back() && (std::isnan(water_.by_passage) || water_.may_reverse);
    return may_pond ? max(by_flow, deepest_river) : by_flow;
  }

  /// Whether an end or the start has a level that goes with the observed ones; nothing if none has
  /// a level.
  std::optional<bool> levels_have_a_witness() const {
    const auto [low, high] = std::ranges::minmax(water_.levels.values);
    const double slack = abs(water_.bed_fall) + high - low + 2 * std::fmax(water_.critical, 0);
    std::optional<bool> agrees;
    for (const double level :
         {usual_level(left_, NAN), usual_level(right_, water_.discharge),
          model_.initial.level.empty() ? NAN : quantile(model_.initial.level, 0.5)}) {
      const double margin = slack + 0.3 * abs(water_.over_bed);
      if (!std::isnan(level))
        agrees = agrees.value_or(false) || (level > low - margin && level < high + margin);
    }
    return agrees;
  }

  std::string bed_mistake(std::string_view levels, double depth) const {
    return fmt::format(
        "channel.bed {} {:.3g} m {} {}; give channel.bed in their datum, a usual depth under the "
        "water",
        lacks_bed_ ? "is left at 0, which is" : "lies", abs(depth), depth > 0 ? "below" : "above",
        levels);
  }

  std::string observed_levels() const {
    const double depth = water_.over_bed;
    if (std::isnan(depth)) return {};
    const std::optional<bool> witness = levels_have_a_witness();
    const double own_scale = model_.scheme.depth;
    // On a steep reach, a careless guess can stand out of the water.
    const bool is_low =
        depth < -std::fmax(2 * water_.critical, 0.1 * own_scale) - 5 * water_.level_error;
    const bool is_high =
        depth > too_deep() ||
        (witness == false && depth > 3 * own_scale + std::fmax(water_.deepest(), 0));
    if (!is_low && !is_high) return {};
    if (witness.value_or(lacks_bed_)) return bed_mistake("the observed levels", depth);
    const double level = quantile(water_.levels.values, 0.5);
    const double usual = witness ? own_scale : std::fmax(water_.uniform, 0);
    const double expected =
        interpolate(model_.bed, grid_.locate(quantile(water_.levels.knots, 0.5))) + usual;
    std::string fix =
        fmt::format("give level_offset, about {:.4g}, under [table FILE]", expected - level);
    if (const UnitSlip* slip =
            slip_near("level", expected / level, 1.05 + 0.7 * usual / abs(expected))) {
      fix = slip->fix() + "; else " + fix;
    } else if (level > 0 && level < 4 * std::fmax(usual, water_.deepest())) {
      fix = "if they are depths, title their column depth; else " + fix;
    }
    return fmt::format("the observed levels lie {:.3g} m {} the bed: {}{}", abs(depth),
                       is_low ? "below" : "above", fix, witness ? "" : ", or correct channel.bed");
  }

  std::string direction() const {
    constexpr std::string_view fix =
        "x must grow downstream; if the files' stations count upstream, give x_direction = "
        "upstream "
        "under [table], and turn formulas of x around";
    if (std::isnan(water_.discharge)) return {};
    const Vector& levels = water_.levels.values;
    if (levels.size() < 2) {
      if (water_.expected > 0 || !(-water_.bed_fall > 3 * water_.critical)) return {};
      return fmt::format("the bed rises by {:.3g} m along x, so the water would flow upstream: {}",
                         -water_.bed_fall, fix);
    }
    // Water rises only by its velocity head, and a jump does so in one place.
    double largest_step = 0;
    for (std::size_t k = 1; k < levels.size(); ++k)
      largest_step = max(largest_step, levels[k] - levels[k - 1]);
    const double rise = levels.back() - levels.front();
    const auto [ebb, flood] = std::ranges::minmax(right_.level.values);
    if (!water_.levels_are_of_one_time || (water_.may_reverse && flood - ebb > rise)) return {};
    const double head =
        std::isnan(water_.velocity) ? 0.25 * water_.critical : square(water_.velocity) / gravity;
    if (rise < 3 * water_.critical && rise - largest_step < head + 5 * water_.level_error)
      return {};
    return fmt::format(
        "the observed levels rise by {:.3g} m along x, so the water would flow upstream: {}", rise,
        fix);
  }

  std::string end_levels() const {
    for (const bool is_left : {false, true}) {
      const Node& end = is_left ? left_ : right_;
      const double level = usual_level(end, is_left ? NAN : water_.discharge);
      const double depth = level - (is_left ? model_.bed.front() : model_.bed.back());
      const std::string key =
          model_.key_of(is_left ? 0 : 1) + (end.law.takes_rating ? ".table" : ".level");
      const bool is_seen = !water_.levels.knots.empty();
      // A level a little under the bed is a usual way to ask for a free fall.
      const double drop =
          3 * (std::isnan(water_.critical)
                   ? water_.expected
                   : std::fmax(water_.critical, std::fmin(water_.uniform, 2 * water_.critical)));
      const double too_high =
          is_seen ? 3 * abs(water_.over_bed) + abs(water_.bed_fall) + std::fmax(too_deep(), 0)
                  : too_deep();
      if (!(depth < -drop) && !(depth > too_high)) continue;
      if (!is_seen && lacks_bed_) return bed_mistake(key, depth);
      return fmt::format(
          "{} puts the water at {:.6g} m, {:.3g} m {}; give it as a level in the bed's datum, not "
          "as "
          "a depth or a gauge's reading{}",
          key, level, abs(depth),
          depth < 0 ? "below the bed there, so that it falls freely" : "above the bed there",
          is_seen ? "" : ", or correct channel.bed");
    }
    return {};
  }

  /// The discharge over what the channel could carry, if all estimates find it far from 1; or NaN.
  double excess() const {
    if (!water_.knows_discharge) return NAN;
    const double guessed = water_.excess_at_expected;
    const double by_friction = water_.excess_by_friction;
    if (std::isnan(water_.velocity)) {
      const double ratio = water_.excess_if_uniform;
      return ratio > (lacks_width_ ? 5 : 15) ? ratio : NAN;  // Backwater can carry far less.
    }
    const double limit = std::isnan(guessed * by_friction) && !lacks_width_ ? 8 : 4;
    if (std::fmin(guessed, by_friction) > limit || std::fmax(guessed, by_friction) < 1 / limit)
      return std::isnan(guessed) ? by_friction : guessed;
    return NAN;
  }

  std::string passage() const {
    const double ratio = excess();
    const bool is_slot = model_.radii[0] == Radius::hydraulic && water_.uniform > 8 &&
                         std::isnan(water_.expected) && std::isnan(water_.velocity);
    if (lacks_width_ && (ratio > 1 || is_slot))
      return fmt::format(
          "channel.width is left at 1 m, which cannot carry {:.4g} m3/s; give the river's width",
          water_.discharge);
    if (water_.velocity < 0 && water_.discharge > 0 && !holds_water_back())
      return "the observed velocities are negative, but the inflow is positive; a velocity counts "
             "downstream, along x";
    if (std::isnan(ratio)) return {};
    const std::string key = model_.key_of(0) + ".discharge";
    std::string fix = "check " + key + ", channel.width and the units of the files";
    const UnitSlip* slip =
        ratio > 1 ? slip_near("discharge", 1 / ratio, 4) : slip_near("velocity", ratio, 3);
    if (slip != nullptr) fix = slip->fix() + "; else " + fix;
    return fmt::format("{}, {:.4g} m3/s, is {:.3g} times what the channel carries {}: {}", key,
                       water_.discharge, ratio,
                       std::isnan(water_.velocity)
                           ? "at this depth and slope"
                           : fmt::format("at the observed {:.3g} m/s", water_.velocity),
                       fix);
  }

  const Problem& problem_;
  const Model& model_;
  const Grid& grid_;
  const Node& left_;
  const Node& right_;
  const WaterScales water_;
  const bool lacks_bed_;
  const bool lacks_width_;
};

}  // namespace

std::string find_contradiction(const Deck& deck, const Problem& problem) {
  const Mesh& mesh = problem.model.mesh;
  if (!mesh.is_network()) return ConsistencyChecks{deck, problem}.first_mistake();
  std::vector<std::vector<std::size_t>> rows(mesh.reaches.size());
  for (std::size_t row = 0; problem.observations && row < problem.observations->size(); ++row)
    rows[problem.observations->reach[row]].push_back(row);
  for (int k = 0; k < std::ssize(mesh.reaches); ++k) {
    if (deck.find("reach." + mesh.reaches[k].name + ".area") != nullptr) continue;
    Problem alone{.model = reach_alone(problem.model, k),
                  .surface_factor = problem.surface_factor,
                  .unknowns = problem.unknowns};
    if (problem.observations)
      alone.observations = std::make_shared<Observations>(problem.observations->pick(rows[k]));
    const std::string& name = mesh.reaches[k].name;
    if (const std::string mistake = ConsistencyChecks{deck.of_reach(name), alone}.first_mistake();
        !mistake.empty())
      return fmt::format("in reach {}, {}", name, mistake);
  }
  return {};
}

void warn_of_gaps(const Deck& deck, Sources& sources, const Model& model) {
  if (model.time.is_instant() || model.scheme.stepping == Stepping::steady) return;
  std::vector<std::string> names;
  for (int k = 0; k < std::ssize(model.nodes); ++k) {
    if (model.nodes[k].law.takes_discharge) names.push_back(model.key_of(k) + ".discharge");
    if (model.nodes[k].law.takes_level) names.push_back(model.key_of(k) + ".level");
  }
  for (const Lateral& lateral : model.laterals)
    names.push_back("lateral." + lateral.name + ".discharge");
  for (const std::string& name : names) {
    const Setting setting = deck.get(name);
    if (sources.table_curve(deck, setting) == nullptr) continue;
    const Vector times = sources.series(deck, setting, model.time).knots;
    if (times.size() < 4) continue;
    const Vector spacings = plus(View{times}.subspan(1), -1, times);
    const double usual = quantile(spacings, 0.5);
    // Rows that are written by hand, at the corners of a hydrograph, keep no beat.
    const auto on_beat = std::ranges::count_if(
        spacings, [&](double own) { return abs(own - usual) <= 0.1 * usual; });
    const auto longest = std::ranges::max_element(spacings);
    if (5 * on_beat < 3 * std::ssize(spacings) || *longest < 3.5 * usual ||
        *longest < 0.02 * (model.time.end - model.time.start))
      continue;
    const double from = times[longest - spacings.begin()];
    sources.warnings.insert(
        fmt::format("{}: the longest gap in {} lasts {:g} s ({:.3g} h), from t = {:g} to {:g} s, "
                    "and a straight line "
                    "bridges it; fill it, or choose time.start and time.end on one side of it",
                    name, setting.text, *longest, *longest / 3600, from, from + *longest));
  }
}

}  // namespace thalweg
