#include "thalweg/flow/backwater.hpp"

#include "thalweg/flow/face.hpp"
#include "thalweg/flow/roots.hpp"

namespace thalweg {
namespace {

/// The level at which a rating lets out a discharge. Its outer rows are extended.
double rated_level(const Curve& rating, double discharge) {
  const auto above =
      std::upper_bound(rating.values.begin() + 1, rating.values.end() - 1, discharge) -
      rating.values.begin();
  const double gain = rating.values[above] - rating.values[above - 1];
  return std::lerp(rating.knots[above - 1], rating.knots[above],
                   gain > 0 ? (discharge - rating.values[above - 1]) / gain : 1);
}

/// The force by which the water behind a face exceeds what a steady flow needs, as a share of the
/// momentum that the water ahead carries.
double surplus_at(const Face<double, SurveyedFace<double>>& face) {
  return (eddy_relief(face) - face.imbalance().momentum) /
         (face.right.discharge * face.right.velocity);
}

/// The level at which an end neither gives nor takes water.
double resting_level(const HeldEnd& end) {
  if (end.law.takes_level) return end.level;
  return end.law.takes_rating ? end.rating->knots.front() : -HUGE_VAL;
}

}  // namespace

/// The reach in the direction of its flow: place 0 is the cell where the water enters.
class Backwater::Profile {
 public:
  Profile(const Backwater& reach, bool reversed, double first_discharge)
      : reach_{reach},
        channel_{reach.channel_},
        model_{channel_.model()},
        reversed_{reversed},
        last_{reach.cells_.count - 1} {
    const Vector& joined = reach.joined_;
    const double least = 1e-6 * max(abs(first_discharge), max_abs(joined));
    for (int place = 0; place <= last_; ++place) {
      discharges_.push_back(
          max((reversed ? -1 : 1) * (first_discharge + joined[own_cell(place)]), least));
      critical_.push_back(critical_area(place));
    }
  }

  int own_cell(int place) const { return reversed_ ? last_ - place : place; }
  int cell(int place) const { return reach_.cells_.first + own_cell(place); }
  const HeldEnd& inlet() const { return reach_.ends[reversed_ ? 1 : 0]; }
  const HeldEnd& outlet() const { return reach_.ends[reversed_ ? 0 : 1]; }
  double level(int place, double area) const { return bed(place) + water(place, area).depth; }

  double energy(int place, double area) const {
    return level(place, area) + square(water(place, area).velocity) / (2 * gravity);
  }

  /// The area of the last cell that the outflow end holds.
  double control_area() const {
    const HeldEnd& end = outlet();
    const CrossSection<double> section = channel_.at(cell(last_));
    if (end.law.takes_slope) {
      return governed(
          last_, root_above(0, critical_[last_], [&](double area) {
            return section.water(area).conveyance * sqrt(end.slope) / discharges_[last_] - 1;
          }));
    }
    const double fall = 0.5 * (bed(last_ - 1) - bed(last_));
    const double level =
        end.law.takes_rating ? rated_level(*end.rating, discharges_[last_]) : resting_level(end);
    double held = max(section.area_at(max(level - bed(last_) + fall, 0.0)), critical_[last_]);
    if (end.is_energy) {
      held = root_above(critical_[last_], held,
                        [&](double area) { return energy(last_, area) - fall - level; });
    }
    return area_behind(last_, water(last_, held), -fall, 0.5);
  }

  /// Critical wherever the water from below does not reach, unless friction decides alone.
  Vector subcritical(double last_area) const {
    Vector area(last_ + 1, last_area);
    for (int place = last_ - 1; place >= 0; --place)
      area[place] =
          area_behind(place, water(place + 1, area[place + 1]), bed(place + 1) - bed(place), 1);
    return area;
  }

  /// Replaces the areas that supercritical flow sweeps away.
  void add_supercritical(Vector& area) const {
    const HeldEnd& end = inlet();
    const double given = end.level - 1.5 * bed(0) + 0.5 * bed(1);
    if (end.law.takes_discharge && end.law.takes_level && given > 0) {
      const double entering = channel_.at(cell(0)).area_at(given);
      const Cell<double> fast = water(0, entering);
      if (entering < critical_[0] && !is_stiff(0, fast) &&
          surplus_at(face(0, fast, water(0, area[0]), 0, 0)) > 0)
        area[0] = entering;
    }
    for (int place = 1; place <= last_; ++place) {
      if (area[place - 1] > critical_[place - 1]) continue;
      const Cell<double> before = water(place - 1, area[place - 1]);
      const auto surplus = [&](double trial) {
        const Cell<double> here = water(place, trial);
        return surplus_at(face(place - 1, before, here, bed(place) - bed(place - 1), 1));
      };
      if (area[place] > critical_[place] && !(surplus(area[place]) > 0)) continue;  // a jump
      // A section with plains may be critical at several areas, so the nearest root is preferred.
      const double near = min(1.1 * area[place - 1], critical_[place]);
      const double most = surplus(near) > 0 ? near : critical_[place];
      if (!(surplus(most) > 0)) continue;
      const double fast = root_above(1e-3 * most, 0.999 * most, surplus);
      if (!is_stiff(place, water(place, fast))) area[place] = fast;
    }
  }

 private:
  double bed(int place) const { return model_.bed[cell(place)]; }
  Cell<double> water(int place, double area) const {
    return channel_.at(cell(place)).cell(area, discharges_[place]);
  }
  double critical_area(int place) const {
    const CrossSection<double> section = channel_.at(cell(place));
    const double discharge = discharges_[place];
    const double guess =
        section.critical_area(discharge, section.critical_area(discharge, 0.1 * discharge));
    const auto calm = [&](double area) {
      const Cell<double> at = water(place, area);
      return at.celerity / at.velocity - 1;
    };
    // The section's own iteration is quick, but may cycle where plains begin.
    return abs(calm(guess)) < 0.1 * sonic_band ? guess : root_above(1e-3 * guess, guess, calm);
  }
  /// From this place to the next, in m.
  double spacing(int place) const {
    return reach_.grid_.spacing(own_cell(place) + (reversed_ ? 0 : 1));
  }
  bool is_stiff(int place, const Cell<double>& at) const {
    return stiffness(spacing(place) * at.velocity / square(at.conveyance_per_area),
                     1 / at.celerity) > 1.5;
  }

  /// Water from below holds no supercritical flow, unless friction decides alone.
  double governed(int place, double area) const {
    return area < critical_[place] && !is_stiff(place, water(place, area)) ? critical_[place]
                                                                           : area;
  }

  /// The scheme's face after a place, between waters `length` cells apart, whose bed rises by
  /// `rise` [m].
  Face<double, SurveyedFace<double>> face(int place, const Cell<double>& behind,
                                          const Cell<double>& ahead, double rise,
                                          double length) const {
    const SurveyedFace<double> shape{model_.shapes ? model_.contraction[cell(place)] : 0,
                                     model_.shapes ? model_.expansion[cell(place)] : 0, 1};
    return {behind,
            ahead,
            shape.mean(behind, ahead, model_.scheme.tiny_depth()),
            shape,
            {rise, length * spacing(place), ahead.discharge - behind.discharge}};
  }

  /// The area that drives a cell's discharge into the water `length` cells on, whose bed is `rise`
  /// higher.
  double area_behind(int place, const Cell<double>& ahead, double rise, double length) const {
    const double least = critical_[place];
    const double area = root_above(1e-3 * least, max(ahead.area, least), [&](double trial) {
      const Cell<double> here = water(place, trial);
      const double passed =
          relaxed_discharge(face(place, here, ahead, rise, length), model_.scheme.tiny_depth());
      return 2 * passed / (here.discharge + ahead.discharge) - 1;
    });
    const Cell<double> found = water(place, area);
    if (found.velocity > tranquil_froude * found.celerity && !is_stiff(place, found)) {
      return root_above(least, 0.2 * least, [&](double trial) {
        return surplus_at(face(place, water(place, trial), ahead, rise, length));
      });
    }
    return governed(place, area);
  }

  const Backwater& reach_;
  const Channel& channel_;
  const Model& model_;
  bool reversed_;
  int last_;
  Vector discharges_;  // m^3/s, positive
  Vector critical_;    // m^2: the areas of critical flow
};

Backwater::Backwater(const Channel& channel, int reach)
    : channel_{channel},
      grid_{channel.pieces().mesh.reaches[reach].grid},
      cells_{channel.pieces().mesh.reaches[reach].cells()},
      joined_(cells_.count + 1) {
  const Model& model = channel.model();
  const double time = model.time.start;
  for (const int side : {0, 1}) {
    const Node& node = channel.pieces().node(channel.pieces().mesh.port(reach, side).node);
    ends[side] = {node.law, node.discharge(time), node.level(time), node.slope, &node.rating};
  }
  for (const Lateral& lateral : model.laterals) {
    if (lateral.reach != model.mesh.reach_of(cells_.first)) continue;
    for (const auto& [piece, face, share] : channel.pieces().shares(lateral))
      joined_[face] += piece == reach ? share * lateral.discharge(time) : 0;
  }
  std::partial_sum(joined_.begin(), joined_.end(), joined_.begin());
}

double Backwater::end_bed(int side) const {
  const int last = cells_.count - 1;
  return side == 0 ? 1.5 * bed(0) - 0.5 * bed(1) : 1.5 * bed(last) - 0.5 * bed(last - 1);
}

// The higher end's level fills the reach, but for what drains to the other beyond a crest.
Vector Backwater::still_levels() const {
  const int higher = resting_level(ends[1]) > resting_level(ends[0]) ? 1 : 0;
  const HeldEnd& lower = ends[1 - higher];
  const bool drains = lower.law.lets_out();
  double level = resting_level(ends[higher]);
  if (drains && end_bed(higher) >= level) level = resting_level(lower);
  Vector levels(cells_.count);
  for (int place = 0; place < cells_.count; ++place) {
    const int cell = higher == 1 ? cells_.count - 1 - place : place;
    if (drains && bed(cell) >= level) level = resting_level(lower);
    levels[cell] = level;
  }
  return levels;
}

double Backwater::first_discharge() const {
  const auto& [left, right] = ends;
  if (left.law.is_wall()) return 0;
  if (right.law.is_wall()) return -side_inflow();
  if (left.law.takes_discharge) return left.discharge;
  if (right.law.takes_discharge) return right.discharge - side_inflow();
  // The levels drive it.
  const int entry = !left.law.takes_level || resting_level(right) > resting_level(left) ? 1 : 0;
  const double level = resting_level(ends[entry]);
  const double crest = max(std::ranges::max(cells_.of(channel_.model().bed)), end_bed(entry));
  if (level <= max(resting_level(ends[1 - entry]), crest)) return 0;
  const double depth = channel_.model().scheme.depth;
  const double usual = (1 - 2 * entry) * channel_.at(cells_.first).area_at(depth) * celerity(depth);
  return usual * root_above(1e-9, 1, [&](double share) {
           const Profile profile{*this, entry == 1, share * usual};
           return profile.level(0, profile.subcritical(profile.control_area())[0]) - level;
         });
}

double Backwater::entry_level(double first_discharge) const {
  const Profile profile{*this, is_reversed(first_discharge), first_discharge};
  const Vector area = profile.subcritical(profile.control_area());
  const auto head = [&](int place) {
    return profile.inlet().is_energy ? profile.energy(place, area[place])
                                     : profile.level(place, area[place]);
  };
  return 1.5 * head(0) - 0.5 * head(1);
}

void Backwater::fill(double* state) const {
  const double discharge = first_discharge();
  const Profile profile{*this, is_reversed(discharge), discharge};
  Vector area;
  if (discharge == 0 && max_abs(joined_) == 0) {
    const Vector levels = still_levels();
    for (int i = 0; i < cells_.count; ++i)
      area.push_back(channel_.at(cells_.first + i).area_at(max(levels[i] - bed(i), 0.0)));
  } else {
    double last_area = profile.control_area();
    if (profile.outlet().law.fixes_discharge && profile.inlet().law.takes_level) {
      last_area = root_above(0.1 * last_area, last_area, [&](double trial) {
        return profile.level(0, profile.subcritical(trial)[0]) - profile.inlet().level;
      });
    }
    area = profile.subcritical(last_area);
    profile.add_supercritical(area);
  }
  const StateLayout layout{channel_.model().mesh.cells};
  for (int place = 0; place < cells_.count; ++place) {
    layout.area(state)[profile.cell(place)] = area[place];
    layout.discharge(state)[profile.cell(place)] = discharge + joined_[profile.own_cell(place)];
  }
}

}  // namespace thalweg
