#include "thalweg/geometry/shape.hpp"

#include <array>
#include <optional>
#include <set>

#include "thalweg/core/number.hpp"
#include "thalweg/geometry/wetting.hpp"

namespace thalweg {
namespace {

ChannelKnot between(const ChannelKnot& a, const ChannelKnot& b, double share) {
  return {std::lerp(a.level, b.level, share), std::lerp(a.width, b.width, share),
          std::lerp(a.sides, b.sides, share), std::lerp(a.weight, b.weight, share)};
}

PlainKnot between(const PlainKnot& a, const PlainKnot& b, double share) {
  return {std::lerp(a.level, b.level, share), std::lerp(a.width, b.width, share),
          std::lerp(a.live_width, b.live_width, share),
          std::lerp(a.conveyance_root, b.conveyance_root, share)};
}

/// Held beyond the outer knots; nothing if there are none.
template <class Knot>
Knot knot_at(const std::vector<Knot>& knots, double level) {
  const auto above = std::ranges::upper_bound(knots, level, {}, &Knot::level);
  Knot knot{};
  if (above != knots.begin() && above != knots.end()) {
    knot = between(above[-1], *above, (level - above[-1].level) / (above->level - above[-1].level));
  } else if (!knots.empty()) {
    knot = above == knots.end() ? knots.back() : knots.front();
  }
  knot.level = level;
  return knot;
}

/// A section with a measure of height, its "stage", that is the same for like places of all
/// sections: 0 at the bed, 1 at the waterline, 2 at the banks, and in metres outside those.
struct StagedShape {
  StagedShape(const SurveyedSection& surveyed, bool bed_varies) {
    const SurveyedSection section =
        bed_varies ? surveyed.with_bed(surveyed.plausible_bed()) : surveyed;
    shape = measure_shape(section);
    const double waterline = max(surveyed.waterline_or_bank(), section.lowest());
    const double banks = 0.5 * (section.points[section.left_bank].elevation +
                                section.points[section.right_bank].elevation);
    marks = {section.lowest(), waterline, max(waterline, banks)};
  }

  double level(double stage) const {
    if (stage <= 0) return marks[0] + stage;
    if (stage >= 2) return marks[2] + (stage - 2);
    return stage < 1 ? std::lerp(marks[0], marks[1], stage)
                     : std::lerp(marks[1], marks[2], stage - 1);
  }

  double stage(double level) const {
    if (level <= marks[0]) return level - marks[0];
    if (level >= marks[2]) return 2 + (level - marks[2]);
    const int k = level < marks[1] ? 0 : 1;
    return k + (level - marks[k]) / (marks[k + 1] - marks[k]);
  }

  SectionShape shape;
  std::array<double, 3> marks{};
};

/// Pairs of knots of two sections at the same stages.
template <class Knot>
class Matched {
 public:
  Matched(const StagedShape& a, const StagedShape& b, std::vector<Knot> SectionShape::*of) {
    std::set<double> stages;
    for (const StagedShape* one : {&a, &b}) {
      for (const Knot& knot : one->shape.*of) stages.insert(one->stage(knot.level));
    }
    if (stages.empty()) return;
    for (const double mark : {1.0, 2.0}) stages.insert(mark);
    for (const double stage : stages)
      pairs_.push_back(
          {knot_at(a.shape.*of, a.level(stage)), knot_at(b.shape.*of, b.level(stage))});
  }

  std::vector<Knot> at(double share) const {
    std::vector<Knot> knots;
    knots.reserve(pairs_.size());
    for (const auto& [a, b] : pairs_) {
      Knot knot = between(a, b, share);
      if constexpr (std::is_same_v<Knot, PlainKnot>) {  // Like the plains' width, from section to
                                                        // section.
        knot.conveyance_root =
            sqrt(std::lerp(square(a.conveyance_root), square(b.conveyance_root), share));
      }
      if (knots.empty() || knot.level > knots.back().level + 1e-9) knots.push_back(knot);
    }
    return knots;
  }

 private:
  std::vector<std::array<Knot, 2>> pairs_;
};

}  // namespace

SectionShape::UnderWater SectionShape::under_water() const {
  double area = 0;
  for (std::size_t k = 1; k < channel.size() && channel[k].level <= waterline + 1e-9; ++k)
    area +=
        0.5 * (channel[k].width + channel[k - 1].width) * (channel[k].level - channel[k - 1].level);
  const double width = knot_at(channel, waterline).width;
  return {width, area > 0 ? area / (width * (waterline - own_bed())) : 1};
}

SectionShape trapezoid(double bottom_width, double side_slope) {
  const double width = max(bottom_width, 1e-6 * side_slope);
  return {{{0, width, 0, 1}, {1, width + 2 * side_slope, 2, 1}}, {}};
}

std::vector<SectionShape> interpolate_shapes(const Survey& survey, View places, bool bed_varies) {
  std::vector<SectionShape> shapes;
  std::optional<StagedShape> last;
  std::size_t last_index = 0;
  for (std::size_t k = 1; k < survey.size(); ++k) {
    const auto is_here = [&] {
      return shapes.size() < places.size() &&
             (places[shapes.size()] < survey[k].x || k + 1 == survey.size());
    };
    if (!is_here()) continue;
    const StagedShape before =
        last && last_index + 1 == k ? std::move(*last) : StagedShape{survey[k - 1], bed_varies};
    const StagedShape& after = last.emplace(survey[last_index = k], bed_varies);
    const Matched channel{before, after, &SectionShape::channel};
    const Matched plains{before, after, &SectionShape::plains};
    while (is_here()) {
      const double ahead = places[shapes.size()] - survey[k - 1].x;
      const double share = ahead > 0 ? min(ahead / (survey[k].x - survey[k - 1].x), 1.0) : 0;
      shapes.push_back({channel.at(share), plains.at(share),
                        std::lerp(before.marks[1], after.marks[1], share), !bed_varies});
    }
  }
  return shapes;
}

}  // namespace thalweg
