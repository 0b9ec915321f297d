// The energy that a bridge needs, after chapter 5 of HEC-RAS's Hydraulic Reference Manual.
#pragma once

#include "thalweg/flow/structure_flow.hpp"

namespace thalweg {

/// For water that runs from `above` to `below`, with a discharge that is not negative.
template <class T>
class BridgeFlow {
 public:
  BridgeFlow(const Bridge& bridge, bool is_reversed, const Side<T>& above, const Side<T>& below)
      : bridge_{bridge},
        entry_{bridge.faces[is_reversed ? 1 : 0]},
        exit_{bridge.faces[is_reversed ? 0 : 1]},
        lengths_{bridge.lengths},
        above_{above},
        below_{below} {
    if (is_reversed) std::ranges::reverse(lengths_);
  }

  /// The energy level [m] above it. Of the discharge, `under_deck` has no other way.
  T energy(const T& discharge, const T& under_deck, Regime& regime) const {
    constexpr double ramp = 0.02;  // of the opening's height: over this, it begins to run full
    const T open = while_open(discharge);
    const Strips::Opening& opening = entry_.opening;
    T full{0.0};
    if (bridge_.runs_full && opening.area > 0) {
      const double soffit = std::isnan(bridge_.soffit) ? opening.soffit : bridge_.soffit;
      full = smoothstep((open - soffit) / (ramp * (opening.soffit - opening.floor)));
    }
    const T more = full > 0.0 ? full * max(under_pressure(under_deck) - open, T{0.0}) : T{0.0};
    regime.add(more > 0.0 ? Regime::pressure : Regime::open);
    return open + more;
  }

 private:
  static SectionFlow<T> flow_of(const Side<T>& side, const T& discharge) {
    return {side.level, side.head, side.conveyance, discharge};
  }
  Span span(int k) const {
    return {{lengths_[k], lengths_[k], lengths_[k]}, bridge_.contraction, bridge_.expansion};
  }

  /// The water at a face that drives the discharge to `ahead`; critical, if that is enough.
  SectionFlow<T> step_up(const Strips& face, const Strickler<T>& strickler,
                         const SectionFlow<T>& ahead, const Span& way) const {
    const auto flow_at = [&](const T& level) {
      return flow_in(wetting_of(face, value_of(level)), level, ahead.discharge, strickler);
    };
    const auto spare = [&](const T& level) { return spare_energy(flow_at(level), ahead, way); };
    const Strickler<double> rough{value_of(strickler.channel), value_of(strickler.plains)};
    const auto [level, is_critical] = tranquil_level(
        face, value_of(ahead.level),
        [&](double at) {
          return flow_in(wetting_of(face, at), at, value_of(ahead.discharge), rough);
        },
        plain<T>(spare));
    return flow_at(
        is_critical
            ? with_slopes<T>(level, [&](const T& at) { return energy_gradient(face, at, flow_at); })
            : with_slopes<T>(level, spare));
  }

  T while_open(const T& discharge) const {
    const SectionFlow<T> above = flow_of(above_, discharge);
    const SectionFlow<T> below = flow_of(below_, discharge);
    const SectionFlow<T> exit = step_up(exit_, below_.strickler, below, span(2));
    const SectionFlow<T> entry = step_up(entry_, above_.strickler, exit, span(1));
    const T by_steps = entry.energy() + head_loss(above, entry, span(0));
    const T blocked = entry.pier_area / (entry.area + entry.pier_area);
    // The piers' formulas hold while the water is clear of the deck, and is not choked.
    const T choked = max(entry.energy() - below.energy() - below.head, T{0.0});
    const T touches =
        smoothstep((entry.level - entry_.opening.soffit) / (0.1 * entry_.height) + 1.0);
    const T clear = std::isfinite(entry_.opening.soffit) ? 1.0 - touches : T{1.0};
    T loss = bridge_.loses_energy ? by_steps - below.energy() : choked;
    if (bridge_.pier_drag > 0) {
      // In a balance of momentum, the drag and the friction are the whole loss.
      const T friction = lengths_[0] * mean_friction_slope(above, entry, MeanFriction::conveyance) +
                         lengths_[1] * mean_friction_slope(entry, exit, MeanFriction::conveyance) +
                         lengths_[2] * mean_friction_slope(exit, below, MeanFriction::conveyance);
      loss = max(loss, friction + bridge_.pier_drag * blocked * above.head);
    }
    if (const double k = bridge_.yarnell; k > 0) {
      const T depth = max(below.level - exit_.bed, 2.0 * below.head + 1e-9);
      loss = max(loss, 2 * k * (k - 0.6 + 10.0 * below.head / depth) *
                           (blocked + 15.0 * square(square(blocked))) * below.head);
    }
    return by_steps + clear * (below.energy() + loss - by_steps);
  }

  /// A sluice while the tail is clear of the deck, and then an orifice.
  T under_pressure(const T& discharge) const {
    constexpr double ramp = 0.05;  // of the opening's height
    // Against the depth over that height; from Bradley (1978).
    static constexpr std::array depths{1.0, 1.1, 1.2, 1.3, 1.4, 1.5};
    static constexpr std::array coefficients{0.27, 0.37, 0.44, 0.47, 0.49, 0.5};
    const Strips::Opening& opening = entry_.opening;
    const double height = opening.soffit - opening.floor;
    const auto head = [&](const T& coefficient, double area) {
      return discharge * abs(discharge) / ((2 * gravity) * square(coefficient * area));
    };
    const T sluice =
        opening.soffit - 0.5 * height +
        head(std::isnan(bridge_.sluice_coefficient)
                 ? looked_up(depths, coefficients, (above_.level - opening.floor) / height)
                 : T{bridge_.sluice_coefficient},
             opening.area);
    const Strips::Opening& outlet = exit_.opening.area > 0 ? exit_.opening : opening;
    const T orifice =
        below_.level + head(T{bridge_.orifice_coefficient}, min(opening.area, outlet.area));
    return sluice +
           smoothstep((below_.level - outlet.soffit) / (ramp * height) + 0.5) * (orifice - sluice);
  }

  const Bridge& bridge_;
  const Strips& entry_;
  const Strips& exit_;
  std::array<double, 3> lengths_;
  const Side<T>& above_;
  const Side<T>& below_;
};

}  // namespace thalweg
