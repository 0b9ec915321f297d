#include "thalweg/flow/backwater.hpp"

#include "thalweg/core/vectors.hpp"
#include "thalweg/flow/friction.hpp"

namespace thalweg {
namespace {

/// Where an increasing function turns positive, to a millionth of the interval.
template <class Function>
double bisect(double low, double high, Function function) {
  for (int i = 0; i < 20; ++i) (function(0.5 * (low + high)) > 0 ? high : low) = 0.5 * (low + high);
  return 0.5 * (low + high);
}

/// The same above `low`, from a guess of the distance.
template <class Function>
double root_above(double low, double distance, Function function) {
  for (int i = 0; i < 60 && !(function(low + distance) > 0); ++i) distance *= 2;
  return bisect(low, low + distance, function);
}

/// The channel in the direction of its flow: place 0 is the cell where the water enters.
class Reach {
 public:
  Reach(const Model& model, bool reversed, double discharge)
      : model_{model}, reversed_{reversed}, discharge_{discharge}, last_{model.grid.cells - 1} {}

  int cell(int place) const { return reversed_ ? last_ - place : place; }
  double bed(int place) const { return model_.bed[cell(place)]; }
  double critical(int place) const {
    return model_.section(cell(place)).critical_depth(discharge_);
  }

  /// The depth that the outflow end holds; 0 if it holds none.
  double control_depth() const {
    const End& end = reversed_ ? model_.left : model_.right;
    if (end.type == EndType::normal_depth) {
      return root_above(0, critical(last_), [&](double h) {
        return 0.5 * model_.grid.dx() * end.slope - half_loss(last_, h);
      });
    }
    if (end.type == EndType::rating)
      return Curve{end.rating.values, end.rating.knots}(discharge_)-bed(last_);
    return end.takes_level() ? end.level(0) - bed(last_) : 0;
  }

  /// Critical wherever the water from below does not reach.
  Vector subcritical(double last_depth) const {
    Vector depth(last_ + 1, max(last_depth, critical(last_)));
    for (int place = last_ - 1; place >= 0; --place) {
      const double target =
          head(place + 1, depth[place + 1]) + half_loss(place + 1, depth[place + 1]);
      const auto excess = [&](double h) { return head(place, h) - half_loss(place, h) - target; };
      const double least = critical(place);
      depth[place] = excess(least) >= 0 ? least : root_above(least, depth[place + 1], excess);
    }
    return depth;
  }

  /// Replaces the depths that supercritical flow sweeps away.
  void add_supercritical(Vector& depth) const {
    const End& end = reversed_ ? model_.right : model_.left;
    const auto keep_if_stronger = [&](int place, double fast) {
      if (force(place, fast) > force(place, depth[place])) depth[place] = fast;
    };
    const double given = end.level(0) - 1.5 * bed(0) + 0.5 * bed(1);
    if (end.type == EndType::discharge_level && given > 0 && given < critical(0))
      keep_if_stronger(0, given);
    for (int place = 1; place <= last_; ++place) {
      if (depth[place - 1] > critical(place - 1)) continue;
      const double target =
          head(place - 1, depth[place - 1]) - half_loss(place - 1, depth[place - 1]);
      const auto shortfall = [&](double h) {
        return target - head(place, h) - half_loss(place, h);
      };
      if (shortfall(critical(place)) > 0)
        keep_if_stronger(place, bisect(0, critical(place), shortfall));
    }
  }

 private:
  double velocity(int place, double depth) const {
    return discharge_ / model_.section(cell(place)).area(depth);
  }
  double head(int place, double depth) const {
    return bed(place) + depth + square(velocity(place, depth)) / (2 * gravity);
  }
  /// To friction, over half a cell.
  double half_loss(int place, double depth) const {
    const double u = velocity(place, depth);
    return u * friction_drag(
                   0.5 * model_.grid.dx() * square(model_.manning[cell(place)]),
                   friction_resistance(model_.section(cell(place)).inverse_radius(1 / depth)), u);
  }
  double force(int place, double depth) const {
    return discharge_ * velocity(place, depth) +
           0.5 * gravity * model_.section(cell(place)).area(depth) * depth;
  }

  const Model& model_;
  bool reversed_;
  double discharge_;  // m^3/s, positive
  int last_;
};

/// The level at which an end neither gives nor takes water.
double resting_level(const End& end) {
  if (end.takes_level()) return end.level(0);
  return end.type == EndType::rating ? end.rating.knots.front() : -HUGE_VAL;
}

/// Positive downstream.
double steady_discharge(const Model& model) {
  if (model.left.type == EndType::wall || model.right.type == EndType::wall) return 0;
  if (model.left.takes_discharge()) return model.left.discharge(0);
  if (model.right.takes_discharge()) return model.right.discharge(0);
  // The levels drive it.
  const bool reversed =
      !model.left.takes_level() || resting_level(model.right) > resting_level(model.left);
  const double level = resting_level(reversed ? model.right : model.left);
  if (level <= max(resting_level(reversed ? model.left : model.right), std::ranges::max(model.bed)))
    return 0;
  const double depth = model.scheme.depth;
  const double discharge =
      root_above(0, model.width[0] * depth * celerity(depth), [&](double trial) {
        const Reach reach{model, reversed, trial};
        return reach.bed(0) + reach.subcritical(reach.control_depth())[0] - level;
      });
  return reversed ? -discharge : discharge;
}

}  // namespace

AlignedVector backwater_estimate(const Model& model) {
  const double discharge = steady_discharge(model);
  const bool reversed = discharge < 0;
  const Reach reach{model, reversed, abs(discharge)};
  Vector depth;
  if (discharge == 0) {
    for (const double bed : model.bed)
      depth.push_back(max(max(resting_level(model.left), resting_level(model.right)) - bed, 0.0));
  } else {
    double last_depth = reach.control_depth();
    const End& entry = reversed ? model.right : model.left;
    if ((reversed ? model.left : model.right).type == EndType::discharge && entry.takes_level()) {
      last_depth = root_above(0, model.scheme.depth, [&](double h) {
        return reach.bed(0) + reach.subcritical(h)[0] - entry.level(0);
      });
    }
    depth = reach.subcritical(last_depth);
    reach.add_supercritical(depth);
  }
  const StateLayout layout{model.grid.cells};
  AlignedVector state = layout.make();
  for (int place = 0; place < layout.cells; ++place) {
    const int cell = reach.cell(place);
    state[layout.index(0, cell)] = model.section(cell).area(depth[place]);
    state[layout.index(1, cell)] = discharge;
  }
  layout.seal(state.data());
  return state;
}

}  // namespace thalweg
