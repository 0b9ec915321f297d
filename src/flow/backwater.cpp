#include "thalweg/flow/backwater.hpp"

#include <utility>

#include "thalweg/flow/face.hpp"

namespace thalweg {
namespace {

/// Where an increasing function turns positive above `low`, from a guess of the distance. By the
/// Illinois method, to a millionth.
template <class Function>
double root_above(double low, double distance, Function function) {
  double below = function(low);
  if (!(below < 0)) return low;
  double high = low + distance;
  double above = function(high);
  for (int i = 0; i < 60 && !(above > 0); ++i) {
    low = std::exchange(high, high + (distance *= 2));
    below = std::exchange(above, function(high));
  }
  for (int i = 0, side = 0; i < 60 && high - low > 1e-6 * high; ++i) {
    const double at = std::lerp(low, high, std::clamp(below / (below - above), 0.001, 0.999));
    const double value = function(at);
    if (abs(value) < 1e-9) return at;
    if (std::exchange(side, value > 0 ? 1 : -1) * value > 0) (value > 0 ? below : above) *= 0.5;
    (value > 0 ? high : low) = at;
    (value > 0 ? above : below) = value;
  }
  return 0.5 * (low + high);
}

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

/// The channel in the direction of its flow: place 0 is the cell where the water enters.
class Reach {
 public:
  /// `joined` [m^3/s] has entered from the sides upstream of each cell's centre.
  Reach(const Channel& channel, bool reversed, double first_discharge, View joined)
      : channel_{channel},
        model_{channel.model()},
        reversed_{reversed},
        last_{model_.grid.cells - 1} {
    const double least = 1e-6 * max(abs(first_discharge), max_abs(joined));
    for (int place = 0; place <= last_; ++place) {
      discharges_.push_back(
          max((reversed ? -1 : 1) * (first_discharge + joined[cell(place)]), least));
      critical_.push_back(critical_area(place));
    }
  }

  int cell(int place) const { return reversed_ ? last_ - place : place; }
  double level(int place, double area) const { return bed(place) + water(place, area).depth; }

  /// The area of the last cell that the outflow end holds.
  double control_area() const {
    const BoundaryCondition& end = reversed_ ? model_.left : model_.right;
    const CrossSection<double> section = channel_.at(cell(last_));
    if (end.type == BoundaryType::normal_depth) {
      return governed(
          last_, root_above(0, critical_[last_], [&](double area) {
            return section.water(area).conveyance * sqrt(end.slope) / discharges_[last_] - 1;
          }));
    }
    const double fall = 0.5 * (bed(last_ - 1) - bed(last_));
    const double level = end.type == BoundaryType::rating
                             ? rated_level(end.rating, discharges_[last_])
                         : end.takes_level() ? end.level(0)
                                             : -HUGE_VAL;
    const double held = max(section.area_at(max(level - bed(last_) + fall, 0.0)), critical_[last_]);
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
    const BoundaryCondition& end = reversed_ ? model_.right : model_.left;
    const double given = end.level(0) - 1.5 * bed(0) + 0.5 * bed(1);
    if (end.type == BoundaryType::discharge_level && given > 0) {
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
  double spacing(int place) const { return model_.grid.spacing(cell(place) + (reversed_ ? 0 : 1)); }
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

  const Channel& channel_;
  const Model& model_;
  bool reversed_;
  int last_;
  Vector discharges_;  // m^3/s, positive
  Vector critical_;    // m^2: the areas of critical flow
};

/// The level at which an end neither gives nor takes water.
double resting_level(const BoundaryCondition& end) {
  if (end.takes_level()) return end.level(0);
  return end.type == BoundaryType::rating ? end.rating.knots.front() : -HUGE_VAL;
}

/// The bed [m] at an end, half a cell beyond the last centre.
double end_bed(const Model& model, bool is_right) {
  const Vector& bed = model.bed;
  return is_right ? 1.5 * bed.back() - 0.5 * bed[bed.size() - 2] : 1.5 * bed[0] - 0.5 * bed[1];
}

/// By cell. The higher end's level fills the reach, but for what drains to the other beyond a
/// crest.
Vector still_levels(const Model& model) {
  const bool is_right_higher = resting_level(model.right) > resting_level(model.left);
  const BoundaryCondition& lower = is_right_higher ? model.left : model.right;
  const bool drains = lower.type != BoundaryType::wall && lower.type != BoundaryType::discharge;
  double level = resting_level(is_right_higher ? model.right : model.left);
  if (drains && end_bed(model, is_right_higher) >= level) level = resting_level(lower);
  Vector levels(model.grid.cells);
  for (int place = 0; place < model.grid.cells; ++place) {
    const int cell = is_right_higher ? model.grid.cells - 1 - place : place;
    if (drains && model.bed[cell] >= level) level = resting_level(lower);
    levels[cell] = level;
  }
  return levels;
}

/// The side inflow upstream of each cell's centre; and last, all of it.
Vector side_inflows(const Model& model) {
  Vector joined(model.grid.cells + 1);
  for (const Lateral& lateral : model.laterals) {
    for (const auto& [face, share] : lateral.shares(model.grid))
      joined[face] += share * lateral.discharge(model.time.start);
  }
  std::partial_sum(joined.begin(), joined.end(), joined.begin());
  return joined;
}

/// At the left end, positive downstream.
double first_discharge(const Channel& channel, View joined) {
  const Model& model = channel.model();
  if (model.left.type == BoundaryType::wall) return 0;
  if (model.right.type == BoundaryType::wall) return -joined.back();
  if (model.left.takes_discharge()) return model.left.discharge(0);
  if (model.right.takes_discharge()) return model.right.discharge(0) - joined.back();
  // The levels drive it.
  const bool reversed =
      !model.left.takes_level() || resting_level(model.right) > resting_level(model.left);
  const double level = resting_level(reversed ? model.right : model.left);
  const double crest = max(std::ranges::max(model.bed), end_bed(model, reversed));
  if (level <= max(resting_level(reversed ? model.left : model.right), crest)) return 0;
  const double usual = (reversed ? -1 : 1) * channel.at(0).area_at(model.scheme.depth) *
                       celerity(model.scheme.depth);
  return usual * root_above(1e-9, 1, [&](double share) {
           const Reach reach{channel, reversed, share * usual, joined};
           return reach.level(0, reach.subcritical(reach.control_area())[0]) - level;
         });
}

}  // namespace

AlignedVector backwater_estimate(const Channel& channel) {
  const Model& model = channel.model();
  const StateLayout layout{model.grid.cells};
  const Vector joined = side_inflows(model);
  const double discharge = first_discharge(channel, joined);
  const bool reversed = discharge + mean(joined) < 0;
  const Reach reach{channel, reversed, discharge, joined};
  Vector area;
  if (discharge == 0 && max_abs(joined) == 0) {
    const Vector levels = still_levels(model);
    for (int i = 0; i < layout.cells; ++i)
      area.push_back(channel.at(i).area_at(max(levels[i] - model.bed[i], 0.0)));
  } else {
    const BoundaryCondition& entry = reversed ? model.right : model.left;
    const BoundaryCondition& exit = reversed ? model.left : model.right;
    double last_area = reach.control_area();
    if ((exit.type == BoundaryType::discharge || exit.type == BoundaryType::wall) &&
        entry.takes_level()) {
      last_area = root_above(0.1 * last_area, last_area, [&](double trial) {
        return reach.level(0, reach.subcritical(trial)[0]) - entry.level(0);
      });
    }
    area = reach.subcritical(last_area);
    reach.add_supercritical(area);
  }
  AlignedVector state = layout.make();
  for (int place = 0; place < layout.cells; ++place) {
    const int cell = reach.cell(place);
    state[layout.index(0, cell)] = area[place];
    state[layout.index(1, cell)] = discharge + joined[cell];
  }
  layout.seal(state.data());
  return state;
}

}  // namespace thalweg
