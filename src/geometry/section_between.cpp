#include "thalweg/geometry/section_between.hpp"

#include <algorithm>
#include <cctype>

namespace thalweg {
namespace {

/// The ground between two of a section's marks.
class Stretch {
 public:
  Stretch(const SurveyedSection& section, int part) {
    const auto channel = std::span{section.points}.subspan(
        section.left_bank, section.right_bank - section.left_bank + 1);
    const std::array<std::size_t, 5> marks{
        0, section.left_bank,
        section.left_bank +
            (std::ranges::min_element(channel, {}, &GroundPoint::elevation) - channel.begin()),
        section.right_bank, section.points.size() - 1};
    points_ = std::span{section.points}.subspan(marks[part], marks[part + 1] - marks[part] + 1);
    for (std::size_t i = 1; i < points_.size(); ++i)
      shares.push_back(shares.back() + std::hypot(points_[i].station - points_[i - 1].station,
                                                  points_[i].elevation - points_[i - 1].elevation));
    if (shares.back() > 0) shares = scaled(shares, 1 / shares.back());
  }

  GroundPoint at(double share) const {
    const auto next =
        static_cast<std::size_t>(std::ranges::upper_bound(shares, share) - shares.begin());
    if (next == shares.size()) return points_.back();
    const GroundPoint& from = points_[next - 1];
    const double part = (share - shares[next - 1]) / (shares[next] - shares[next - 1]);
    return {std::lerp(from.station, points_[next].station, part),
            std::lerp(from.elevation, points_[next].elevation, part), from.manning};
  }

  Vector shares{0};  // of its length, up to each point

 private:
  std::span<const GroundPoint> points_;
};

/// As engineers give it, where both have one; and else empty.
std::string station_between(const std::string& upper, const std::string& lower, double share) {
  constexpr std::size_t longest = 7;  // HEC-RAS has room for a star after them.
  if (upper.empty() || lower.empty() || std::isdigit(static_cast<unsigned char>(upper[0])) == 0 ||
      std::isdigit(static_cast<unsigned char>(lower[0])) == 0)
    return {};
  std::string name = std::to_string(
      std::lerp(std::strtod(upper.c_str(), nullptr), std::strtod(lower.c_str(), nullptr), share));
  name.resize(std::max(std::min(name.size(), longest), name.find('.')));
  if (name.find('.') != std::string::npos) name.erase(name.find_last_not_of('0') + 1);
  return name + "*";
}

}  // namespace

bool is_plain_ground(const SurveyedSection& section) {
  return section.storage.empty() && section.covers.empty() && section.piers.empty() &&
         section.manning_by_level.empty() && section.omitted.empty() &&
         std::isnan(section.levees[0].station) && std::isnan(section.levees[1].station);
}

SurveyedSection section_between(const SurveyedSection& upper, const SurveyedSection& lower,
                                double share) {
  constexpr double same_share = 1e-6;
  SurveyedSection section = upper;
  section.name = station_between(upper.name, lower.name, share);
  section.x = std::lerp(upper.x, lower.x, share);
  if (!std::isnan(upper.waterline) || !std::isnan(lower.waterline))
    section.waterline = std::lerp(upper.waterline_or_bank(), lower.waterline_or_bank(), share);
  section.points.clear();
  const auto add = [&](const GroundPoint& a, const GroundPoint& b) {
    section.points.push_back({std::lerp(a.station, b.station, share),
                              std::lerp(a.elevation, b.elevation, share),
                              share < 0.5 ? a.manning : b.manning});
  };
  for (int part = 0; part < 4; ++part) {
    if (part == 1) section.left_bank = section.points.size();
    if (part == 3) section.right_bank = section.points.size();
    const Stretch a{upper, part};
    const Stretch b{lower, part};
    Vector shares;
    std::ranges::merge(a.shares, b.shares, std::back_inserter(shares));
    for (std::size_t i = 0; i + 1 < shares.size(); ++i) {
      if (shares[i + 1] - shares[i] > same_share) add(a.at(shares[i]), b.at(shares[i]));
    }
  }
  add(upper.points.back(), lower.points.back());
  return section;
}

}  // namespace thalweg
