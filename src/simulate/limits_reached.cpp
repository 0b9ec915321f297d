#include "thalweg/simulate/limits_reached.hpp"

#include <fmt/format.h>

#include "thalweg/flow/face.hpp"

namespace thalweg {
namespace {

/// Of a depth, a conveyance or a withdrawal: less is within what a survey or a gauging can tell.
constexpr double notable_share = 0.05;

/// By how much [m] the water stands above the lower end of a section.
double above_ends(const SurveyedSection& section, double level) {
  const double height =
      level - min(section.points.front().elevation, section.points.back().elevation);
  const bool is_bank = height < level - section.lowest() - 1e-9;  // and not a flume's own wall
  return is_bank && height > notable_share * (level - section.lowest()) ? height : 0;
}

/// The share of the conveyance that lies beyond dry ground, seen from the channel's lowest point.
double cut_off_share(const SurveyedSection& section, double level) {
  const auto& points = section.points;
  const auto deepest =
      std::ranges::find(points.begin() + static_cast<std::ptrdiff_t>(section.left_bank),
                        points.end(), section.lowest(), &GroundPoint::elevation);
  const auto is_dry = [level](const GroundPoint& point) { return point.elevation >= level; };
  // An island between the banks has the river on both its sides.
  const auto outer = [&](std::size_t bank) {
    return points.begin() + static_cast<std::ptrdiff_t>(bank);
  };
  const auto right =
      std::find_if(std::max(deepest, outer(section.right_bank)), points.end(), is_dry);
  const auto left =
      std::find_if(std::reverse_iterator{std::min(deepest, outer(section.left_bank)) + 1},
                   points.rend(), is_dry);
  SurveyedSection joined = section;
  if (left != points.rend()) joined.storage.push_back({-HUGE_VAL, left->station});
  if (right != points.end()) joined.storage.push_back({right->station, HUGE_VAL});
  const auto is_wet = std::not_fn(is_dry);
  if (std::none_of(right, points.end(), is_wet) && std::none_of(left, points.rend(), is_wet))
    return 0;
  const double ratio = section.channel_manning() / section.floodplain_manning();
  const auto conveyance = [&](const SurveyedSection& own) {
    const auto parts = Strips{own, Strips::sharp_ramp}.at(level).conveyance;
    return parts[between_banks] +
           (ratio > 0 ? ratio : 1) * (parts[left_plain] + parts[right_plain]);
  };
  return 1 - conveyance(joined) / conveyance(section);
}

/// In a section without plains: the share of the width whose water is shallow, if that is most.
double shelf_share(const SurveyedSection& section, double level) {
  constexpr double shallow = 0.3;  // of the greatest depth
  if (section.left_bank > 0 || section.right_bank + 1 < section.points.size() ||
      !(level > section.lowest()))
    return 0;
  const Strips strips{section, Strips::sharp_ramp};
  const auto width = [&](double at) { return strips.at(at).all[between_banks].width; };
  const double share = 1 - width(std::lerp(level, section.lowest(), shallow)) / width(level);
  return share > 2 * shallow ? share : 0;  // A V has half of that.
}

}  // namespace

LimitWatch::LimitWatch(const Channel& channel)
    : channel_{channel},
      model_{channel.model()},
      layout_{model_.mesh.cells},
      ports_{model_.mesh.ports()},
      least_(ports_.size(), HUGE_VAL),
      most_(ports_.size(), -HUGE_VAL),
      largest_areas_(model_.is_surveyed() ? layout_.cells : 0),
      shortfalls_(model_.rules ? 0 : model_.laterals.size()) {}

void LimitWatch::watch(double time, const double* state) {
  for (const Port& port : ports_) {
    const double outflow = -port.inward() * layout_.discharge(state)[port.cell];
    least_[port.index()] = min(least_[port.index()], outflow);
    most_[port.index()] = max(most_[port.index()], outflow);
  }
  for (std::size_t i = 0; i < largest_areas_.size(); ++i)
    largest_areas_[i] = max(largest_areas_[i], layout_.area(state)[i]);
  for (int k = 0; k < std::ssize(shortfalls_); ++k) watch_withdrawal(k, time, state);
}

void LimitWatch::watch_withdrawal(int lateral, double time, const double* state) {
  const Lateral& own = model_.laterals[lateral];
  const double asked = -own.discharge(time);
  if (!(asked > 0)) return;
  const Reach& reach = model_.mesh.reaches[own.reach];
  const auto water = [&](int cell) {
    cell = reach.first + std::clamp(cell, 0, reach.grid.cells - 1);
    return channel_.at(cell).cell(layout_.area(state)[cell], layout_.discharge(state)[cell]);
  };
  double taken = 0;
  for (const auto& [face, share] : own.shares(reach.grid))
    taken -= available_lateral(-share * asked, water(face - 1), water(face));
  Shortfall& worst = shortfalls_[lateral];
  if (asked - taken > worst.asked - worst.taken) worst = {asked, taken, time};
}

void LimitWatch::add_to(Result& result) const {
  warn_of_ratings(result);
  warn_of_sections(result);
  for (std::size_t k = 0; k < shortfalls_.size(); ++k) {
    const auto [asked, taken, time] = shortfalls_[k];
    if (taken < (1 - 0.2 * notable_share) * asked)
      result.warn(
          fmt::format("lateral.{}.discharge asks for {:.4g} m3/s at t = {:.10g} s, but only {:.4g} "
                      "m3/s are taken, "
                      "as no more flows to it; spread it between two x, or lower it",
                      model_.laterals[k].name, asked, time, taken));
  }
}

void LimitWatch::warn_of_ratings(Result& result) const {
  for (const Port& port : ports_) {
    const Node& end = model_.nodes[port.node];
    if (!end.law.takes_rating) continue;
    const Vector& rated = end.rating.values;
    const double margin = 1e-3 * rated.back();
    const double least = least_[port.index()];
    const double most = most_[port.index()];
    if (most <= rated.back() + margin && (least >= rated.front() - margin || rated.front() == 0))
      continue;
    result.warn(
        fmt::format("the rating was extended: {}.table runs from {:.4g} to {:.4g} m3/s, but {:.4g} "
                    "m3/s leave; add rows that cover the flow",
                    model_.key_of(port.node), rated.front(), rated.back(),
                    most > rated.back() + margin ? most : least));
  }
}

void LimitWatch::warn_of_sections(Result& result) const {
  Vector levels = model_.bed;
  for (int i = 0; i < std::ssize(largest_areas_); ++i)
    levels[i] += channel_.at(i).water(largest_areas_[i]).depth;
  // `text` takes the largest measure, and the places.
  const auto warn = [&](auto measure, double unit, std::string_view text) {
    int count = 0;
    std::pair<double, std::string> worst;
    for (int reach = 0; reach < std::ssize(model_.surveys); ++reach) {
      const Grid& grid = model_.mesh.reaches[reach].grid;
      for (const SurveyedSection& section : model_.surveys[reach]
                                                ? std::span{*model_.surveys[reach]}
                                                : std::span<const SurveyedSection>{}) {
        if (!is_within(section.x, grid.x_min, grid.x_max) || section.is_flat_under_water())
          continue;
        const double size =
            measure(section, interpolate(levels, channel_.pieces().locate({reach, section.x})));
        if (!(size > 0)) continue;
        ++count;
        if (size > worst.first)
          worst = {size, fmt::format("x = {:.6g}{}{}", section.x,
                                     section.name.empty() ? "" : " (section " + section.name + ")",
                                     model_.mesh.in_reach(reach))};
      }
    }
    if (count > 0)
      result.warn(fmt::format(
          fmt::runtime(text), unit * worst.first,
          worst.second + (count > 1 ? fmt::format(", and less at {} more", count - 1) : "")));
  };
  warn(above_ends, 1,
       "the water stands {:.2g} m above the ends of the section at {}, where vertical walls hold "
       "it; "
       "extend the sections");
  warn(
      [](const SurveyedSection& section, double level) {
        const double share = cut_off_share(section, level);
        return share > 2 * notable_share ? share : 0;
      },
      100,
      "ground that is cut off from the channel carries {:.0f}% of the flow at {}; if no water gets "
      "there, mark it in the column ineffective, or give it a levee");
  warn(shelf_share, 100,
       "{:.0f}% of the width is shallow at {}, but all is taken as one channel; mark its banks, as "
       "in "
       "the column bank");
}

}  // namespace thalweg
