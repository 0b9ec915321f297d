#include "thalweg/flow/section_table.hpp"

#include "thalweg/core/solve_error.hpp"

namespace thalweg {
namespace {

using Sloped = SectionTable::Sloped;

/// `Count` values that are linear in the depth between knots.
template <std::size_t Count>
class Polyline {
 public:
  using Values = std::array<Sloped, Count>;

  explicit Polyline(std::size_t knots) { knots_.reserve(knots); }

  void add(const Sloped& depth, const Values& values) { knots_.emplace_back(depth, values); }
  bool has_more() const { return next_ < knots_.size(); }
  Sloped next_depth() const { return has_more() ? knots_[next_].first : Sloped{HUGE_VAL}; }

  /// At ascending depths. They are held beyond the outer knots.
  Values advance_to(const Sloped& depth) {
    while (has_more() && next_depth().value <= depth.value + 1e-10) ++next_;
    Values values;
    values.fill(Sloped{0.0});
    if (knots_.empty()) return values;
    if (next_ == 0 || !has_more()) return knots_[next_ == 0 ? 0 : next_ - 1].second;
    const auto& [low, below] = knots_[next_ - 1];
    const auto& [high, above] = knots_[next_];
    const Sloped share = (depth - low) / (high - low);
    for (std::size_t k = 0; k < Count; ++k) values[k] = below[k] + share * (above[k] - below[k]);
    return values;
  }

 private:
  std::vector<std::pair<Sloped, Values>> knots_;
  std::size_t next_ = 0;
};

}  // namespace

SectionTable::SectionTable(const SectionShape& shape, double bed, Radius radius,
                           View width_slopes) {
  const double own_bed = shape.own_bed();
  const bool is_rigid = shape.is_rigid;
  const Sloped floor = is_rigid               ? Sloped{own_bed}
                       : width_slopes.empty() ? Sloped::variable(bed, 0)
                                              : Sloped{bed};
  const Sloped stretch =
      is_rigid ? Sloped{1.0} : (shape.waterline - floor) / (shape.waterline - own_bed);
  if (!(stretch > 0.0)) throw SolveError("the bed rises above the waterline");

  Polyline<2> channel{shape.channel.size()};  // width and perimeter
  const auto width_at = [&](const ChannelKnot& knot) {
    return Sloped::make(knot.width, [&](int) {
      return width_slopes.empty() ? 0 : width_slopes[&knot - shape.channel.data()];
    });
  };
  Sloped perimeter = width_at(shape.channel.front());
  const ChannelKnot* last = &shape.channel.front();
  for (const ChannelKnot& knot : shape.channel) {
    const bool is_under = knot.level <= shape.waterline + 1e-9;
    const double sides = radius == Radius::hydraulic ? knot.sides - last->sides : 0;
    if (knot.width > last->width || sides > 0)
      perimeter = perimeter + sqrt(square(width_at(knot) - width_at(*last)) +
                                   square(sides * (is_under ? stretch : Sloped{1.0})));
    channel.add(is_under ? stretch * (knot.level - own_bed) : knot.level - floor,
                {width_at(knot), knot.weight * perimeter});
    last = &knot;
  }
  Polyline<3> plains{shape.plains.size()};
  for (const PlainKnot& knot : shape.plains)
    plains.add(knot.level - floor,
               {Sloped{knot.width}, Sloped{knot.live_width}, Sloped{knot.conveyance_root}});
  // Ground outside the banks that is lower than the bed joins in over the first part of the depth.
  const Sloped joined = max(Sloped{1e-6}, 0.25 * (shape.waterline - floor));

  knots_.reserve(shape.channel.size() + shape.plains.size());
  const Sloped zero{0.0};
  for (Sloped depth = zero; std::isfinite(depth.value);
       depth = min(channel.next_depth(), plains.next_depth())) {
    const auto [width, wetted] = channel.advance_to(depth);
    const auto [plain_width, live_width, plain_root] = plains.advance_to(depth);
    const Sloped share = min(depth / joined, Sloped{1.0});
    Knot knot{depth,
              zero,
              zero,
              zero,
              width + share * plain_width,
              width + share * live_width,
              width,
              wetted,
              share * plain_root,
              zero};
    if (!knots_.empty()) {
      Knot& below = knots_.back();
      const Sloped height = depth - below.depth;
      below.per_height = 1.0 / height;
      knot.area = below.area + 0.5 * height * (below.width + knot.width);
      knot.live_area = below.live_area + 0.5 * height * (below.live_width + knot.live_width);
      knot.channel_area = below.channel_area + 0.5 * height * (below.channel_width + width);
      // The conveyance would fall if the perimeter grew 2.5 times as fast as the area, as on a
      // berm.
      if (below.channel_area > 0.0)
        knot.perimeter = min(wetted, below.perimeter * (1.0 + 2.0 * height * below.channel_width /
                                                                  below.channel_area));
    }
    knots_.push_back(knot);
  }
}

}  // namespace thalweg
