#include "thalweg/setup/channel_warnings.hpp"

#include <fmt/format.h>

#include "thalweg/flow/march.hpp"
#include "thalweg/flow/nodes/open.hpp"
#include "thalweg/io/limits.hpp"

namespace thalweg {
namespace {

/// A peak of a curve that the values at the cell centres miss.
struct LostPeak {
  std::size_t knot = 0;
  double height = 0;  // above both centres around it
};

/// The highest few that exceed `least`, and stand out from the curve's roughness elsewhere.
std::vector<LostPeak> lost_peaks(const Curve& curve, const Grid& grid, double least) {
  Vector kept = grid.centres();
  for (double& value : kept) value = curve(value);
  // By the pair of centres.
  std::vector<LostPeak> peaks(kept.size() - 1);
  Vector roughness(peaks.size());
  for (std::size_t k = 0; k < curve.knots.size(); ++k) {
    if (!(curve.knots[k] > grid.x_min && curve.knots[k] < grid.x_max)) continue;
    const Bracket place = grid.locate(curve.knots[k]);
    if (place.weight == 0) continue;  // On a centre.
    const std::size_t i = place.index;
    const double line = std::lerp(kept[i], kept[i + 1], place.weight);
    roughness[i] = max(roughness[i], abs(curve.values[k] - line));
    const double height = curve.values[k] - std::max({kept[i], kept[i + 1], line});
    if (height > peaks[i].height) peaks[i] = {k, height};
  }
  const double threshold = max(least, 4 * quantile(roughness, 0.75));
  std::erase_if(peaks, [&](const LostPeak& peak) { return peak.height <= threshold; });
  std::ranges::stable_sort(peaks, std::greater{}, &LostPeak::height);
  peaks.resize(std::min<std::size_t>(peaks.size(), 3));
  return peaks;
}

/// How to get a centre where the curve is within `tolerance` of the peak.
std::string cells_to_keep(const Curve& curve, const LostPeak& peak, const Grid& grid,
                          double tolerance) {
  const double level = curve.values[peak.knot] - tolerance;
  const auto edge = [&](int direction) {
    auto k = static_cast<std::ptrdiff_t>(peak.knot);
    for (; k + direction >= 0 && k + direction < std::ssize(curve.knots); k += direction) {
      const double next = curve.values[k + direction];
      if (next < level)
        return std::lerp(curve.knots[k], curve.knots[k + direction],
                         (curve.values[k] - level) / (curve.values[k] - next));
    }
    return curve.knots[k];
  };
  const double cells = std::floor(grid.length() / (edge(1) - edge(-1))) + 1;
  return cells <= limits::cells ? fmt::format(
                                      "give channel.cells = {:.0f} or more, or auto, or lengthen "
                                      "it to a cell's {:.3g} m",
                                      cells, grid.dx())
                                : fmt::format("lengthen it to a cell's {:.3g} m", grid.dx());
}

template <class Measurement>
Curve by_section(const Survey& survey, Measurement measure) {
  Curve curve;
  for (const SurveyedSection& section : survey) {
    curve.knots.push_back(section.x);
    curve.values.push_back(measure(section));
  }
  return curve;
}

/// Of the water between the banks [m].
double channel_width_at(const SurveyedSection& section, double level) {
  double width = 0;
  for (std::size_t i = section.left_bank; i < section.right_bank; ++i) {
    const auto [low, high] =
        std::minmax(section.points[i].elevation, section.points[i + 1].elevation);
    const double wet = level >= high ? 1 : level <= low ? 0 : (level - low) / (high - low);
    width += wet * (section.points[i + 1].station - section.points[i].station);
  }
  return width;
}

/// All at one depth: the flow's, or the usual one of a full channel. Where that is unknown, at the
/// waterline.
Curve surveyed_widths(const Survey& survey, double depth) {
  const Curve full = by_section(
      survey, [](const SurveyedSection& own) { return own.waterline_or_bank() - own.lowest(); });
  depth = max(depth, quantile(full.values, 0.5));
  return by_section(survey, [&](const SurveyedSection& own) {
    return own.is_flat_under_water() ? channel_width_at(own.with_bed(own.plausible_bed()),
                                                        max(own.waterline_or_bank(), own.lowest()))
                                     : channel_width_at(own, own.lowest() + depth);
  });
}

void warn_of_crests(Sources& sources, std::string_view key, const Curve& bed, const Grid& grid,
                    double depth) {
  const double least = min(0.25 * depth, 0.5);  // m
  for (const LostPeak& peak : lost_peaks(bed, grid, least)) {
    sources.warnings.insert(fmt::format(
        "{}: the crest at x = {:.10g} falls between cell centres, and {:.3g} m of its height is "
        "lost; {}",
        key, bed.knots[peak.knot], peak.height, cells_to_keep(bed, peak, grid, 0.5 * least)));
  }
}

/// `sides` [m] is what sloping sides add to the mean width.
void warn_of_narrows(Sources& sources, std::string_view key, const Curve& width, double sides,
                     const Grid& grid) {
  // A peak of this is a narrowing, and its height is a ratio of widths.
  Curve narrowness = width;
  for (double& value : narrowness.values) value = -std::log(max(value + sides, 1e-6));
  const double least = -std::log(0.75);
  for (const LostPeak& peak : lost_peaks(narrowness, grid, least)) {
    sources.warnings.insert(fmt::format(
        "{}: the narrowing to {:.3g} m at x = {:.10g} falls between cell centres, and is lost; {}",
        key, width.values[peak.knot], width.knots[peak.knot],
        cells_to_keep(narrowness, peak, grid, 0.5 * least)));
  }
}

/// An open end keeps the level that it has, so it does not follow a slow change of subcritical
/// flow.
void warn_of_open_end(Sources& sources, std::string_view side, const Node& end, double manning,
                      const Model& model, double depth) {
  if (end.law != OpenLaw::law || !(end.slope > 0) || !(manning > 0)) return;
  const double velocity = std::cbrt(square(depth)) * sqrt(end.slope) / manning;  // of uniform flow
  const double friction_time = velocity / (gravity * end.slope);
  const double crossing_time = model.mesh.length() / (velocity + celerity(depth));
  if (velocity >= celerity(depth) ||
      model.time.end - model.time.start < max(10 * friction_time, crossing_time))
    return;
  sources.warnings.insert(fmt::format(
      "{0}.type = open suits passing waves, but over a run this long the level there does not "
      "follow a "
      "sloping river's discharge; give {0}.type = normal_depth, with {0}.slope = {1:.2g}",
      side, end.slope));
}

/// `deck` is as that reach sees it.
void warn_of_reach(const Deck& deck, Sources& sources, const Grid& grid, const Survey* survey,
                   double depth) {
  const auto named = [&](const char* key) {
    return deck.reach().empty()
               ? key
               : fmt::format("{} in reach {}", deck.name_for_user(key), deck.reach());
  };
  const Setting* bed = deck.find("channel.bed");
  if (const auto curve = sources.fine_profile(deck, bed, grid))
    warn_of_crests(sources, named("channel.bed"), *curve, grid, depth);
  if (survey != nullptr) {
    if (bed == nullptr)
      warn_of_crests(sources, named("channel.sections"),
                     by_section(*survey, std::mem_fn(&SurveyedSection::lowest)), grid, depth);
    warn_of_narrows(sources, named("channel.sections"), surveyed_widths(*survey, depth), 0, grid);
  } else if (const auto width = sources.fine_profile(deck, deck.find("channel.width"), grid)) {
    const Setting* slope = deck.find("channel.side_slope");
    const double sides =
        slope == nullptr
            ? 0
            : depth * mean(sources.profile(deck, *slope, grid, table_slack(deck, grid)));
    warn_of_narrows(sources, named("channel.width"), *width, sides, grid);
  }
}

}  // namespace

void warn_of_channel(const Deck& deck, Sources& sources, const Model& model) {
  const double depth = depth_scale(model);
  for (int k = 0; k < std::ssize(model.mesh.reaches); ++k) {
    const Reach& reach = model.mesh.reaches[k];
    warn_of_reach(deck.of_reach(reach.name), sources, reach.grid, model.survey(k), depth);
  }
  for (const Port& port : model.mesh.ports())
    warn_of_open_end(sources, model.key_of(port.node), model.nodes[port.node],
                     model.manning[port.cell], model, depth);
}

}  // namespace thalweg
