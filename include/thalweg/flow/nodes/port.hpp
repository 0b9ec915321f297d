// The water at a port, and the fluxes by which a node can act on it. Discharge is positive from the
// node into the reach. A flux imposes the waves that come in and lets the others leave, so it
// follows the flow regime, and a steady flow stays steady up to the last cell.
#pragma once

#include "thalweg/flow/channel.hpp"
#include "thalweg/flow/face.hpp"

namespace thalweg {

/// Of the cell at a port.
template <class T>
struct PortInput {
  T area;                // m^2
  T discharge;           // m^3/s
  T bed;                 // m
  T rise;                // m, from the port to the cell's centre
  T manning;             // of the channel
  T floodplain_manning;  // of surveyed sections alone
  T lateral;             // m^3/s into the half cell
  ErrorChanges<T> errors = {};
};

template <class T>
struct PortFlux {
  T mass;       // m^3/s into the reach
  T momentum;   // m^4/s^2: the cell loses dt/dx times this
  T slow_wave;  // m^3/s: strength at u - c, for the limiter of the next face
  T fast_wave;  // m^3/s: at u + c
  T speed;      // m/s of the fastest wave that enters
};

/// The first flux where `share` is 0, and the second where it is 1. Each is found only if needed.
template <class T, class First, class Second>
PortFlux<T> blend(const T& share, First first, Second second) {
  if (!(share > 0.0)) return first();
  const PortFlux<T> b = second();
  if (!(share < 1.0)) return b;
  const PortFlux<T> a = first();
  const auto mix = [&](T PortFlux<T>::*of) { return a.*of + share * (b.*of - a.*of); };
  // The mix must be one wave too, or a steady flow would not keep its discharge.
  const T overlap = share * (1.0 - share) * (b.speed - a.speed) * (b.mass - a.mass);
  return {mix(&PortFlux<T>::mass), mix(&PortFlux<T>::momentum) + overlap,
          mix(&PortFlux<T>::slow_wave), mix(&PortFlux<T>::fast_wave), mix(&PortFlux<T>::speed)};
}

template <class T>
PortFlux<T> lesser_outflow(const PortFlux<T>& a, const PortFlux<T>& b) {
  return b.mass > a.mass ? b : a;
}

template <class T>
T critical_discharge(const Cell<T>& water) {
  return water.area * celerity(water.area / water.width);
}

/// Beyond critical flow, a head that grew as the depth fell would drive the water backwards.
template <class T>
T velocity_head(const Cell<T>& water) {
  return (0.5 / gravity) * min(square(water.velocity), square(water.celerity));
}

/// The speed of the wave by which a control acts on the water.
template <class T>
T control_speed(const Cell<T>& water) {
  return max(water.velocity + water.celerity, 0.1 * water.celerity);
}

template <class T>
class PortState {
 public:
  /// `length` [m] is the cell's.
  PortState(const PortInput<T>& input, const Channel& channel, const Port& port, double length,
            const StepConstants& constants)
      : in_{input},
        section_{channel.at(port.cell, input.bed, input.manning, input.floodplain_manning,
                            input.errors)},
        constants_{constants},
        inward_{static_cast<double>(port.inward())},
        half_length_{0.5 * length},
        ratio_{constants.ratio * channel.model().mesh.dx() / length},
        cell_{section_.cell(input.area, input.discharge)} {
    if (channel.model().laterals.empty()) return;
    in_.lateral = available_lateral(input.lateral, cell_, cell_);
    cell_ = section_.cell(input.area, input.discharge - in_.lateral);
  }

  /// As it is before the side inflow joins it.
  const Cell<T>& cell() const { return cell_; }
  const T& lateral() const { return in_.lateral; }
  const T& bed() const { return in_.bed; }
  /// The bed [m] at the port itself.
  T sill() const { return in_.bed - in_.rise; }
  /// Times a discharge along x, it gives that into the reach.
  double inward() const { return inward_; }
  double half_length() const { return half_length_; }
  const CrossSection<T>& section() const { return section_; }
  T area_under(const T& level) const {
    return section_.area_at(max(level - in_.bed + in_.rise, T{0.0}));
  }
  T critical_area(const T& discharge) const { return section_.critical_area(discharge, in_.area); }
  /// A level that holds no water back.
  T far_below() const { return T{value_of(in_.bed - abs(in_.rise)) - 1}; }

  T cell_stiffness() const {
    return stiffness(2 * half_length_ * abs(cell_.velocity),
                     1.0 / (square(cell_.conveyance_per_area) * cell_.celerity));
  }

  /// A relaxed flow needs a control at its outlet, and none at its inlet, whatever its Froude
  /// number. An end that sets more than the next face needs does little harm, and one that sets
  /// less leaves the depth open. So the outlet changes over before the faces do, and the inlet
  /// after them.
  T stiff_share() const { return smoothstep(2.0 * cell_stiffness() - 1.0); }

  /// The flux when one wave enters, at `speed`, and brings the discharge at the end to `mass`.
  PortFlux<T> one_wave(const T& mass, const T& speed) const {
    const T allowed = drainable(mass);
    const T strength = cell_.discharge - allowed;
    return {allowed, speed * strength, T{0.0}, strength, speed};
  }

  /// No more can be drawn than critical flow, or than arrives.
  T drawable(const T& given) const {
    return max(given, min(-critical_discharge(cell_), cell_.discharge));
  }
  /// Nor than the cell holds.
  T drainable(const T& mass) const {
    return max(mass, -outflow_limit(in_.area, -in_.discharge, ratio_));
  }

  PortFlux<T> impose_discharge(const T& given) const {
    if (!(given > 0.0)) {
      const T mass = drawable(given);
      return one_wave(mass, max(max(mass / cell_.area, cell_.velocity) + cell_.celerity, T{0.0}));
    }
    T speed = max(given / cell_.area, cell_.velocity) + cell_.celerity;
    // Onto dry or shallow ground, the water enters at critical depth.
    if (given > critical_discharge(cell_)) {
      const Cell<T> entering = section_.cell(critical_area(given), given);
      speed = max(entering.velocity, cell_.velocity) + entering.celerity;
    }
    PortFlux<T> flux = one_wave(given, speed);
    if (cell_.velocity > cell_.celerity) {
      // Supercritical inflow needs a depth too. Lacking one, it tends to the normal depth.
      flux.momentum = flux.momentum + clamp_unit(10.0 * (cell_.velocity / cell_.celerity - 1.0)) *
                                          supercritical_inflow_share() *
                                          half_face(cell_).imbalance().momentum /
                                          (1.0 + 0.25 * cell_stiffness());
    }
    return flux;
  }

  PortFlux<T> impose_level(const T& level) const {
    Cell<T> end = held_at(area_under(level));
    const T critical = critical_discharge(end);
    if (cell_.discharge < -critical)  // A free overfall: the level is too low to matter.
      end = section_.cell(critical_area(cell_.discharge), cell_.discharge);
    const HalfFace face = half_face(end);
    const FaceMean<T>& mean = face.mean;
    const Imbalance<T> jump = face.imbalance();
    const T speed = max(mean.velocity + mean.celerity, T{0.0});
    // The wave that enters balances the half cell. The drag makes its friction implicit.
    const T response =
        max(mean.celerity - mean.velocity, 0.25 * mean.celerity) + (2.0 * gravity) * jump.drag;
    const T strength = (jump.momentum - speed * jump.discharge) / response + jump.discharge;
    const T enters = clamp_unit(speed * mean.inverse_celerity * (1.0 / sonic_band));
    // A level alone drives no more than critical flow.
    return one_wave(min(cell_.discharge - enters * strength, critical), speed);
  }

  /// A level that is too low leaves the flow to fall to critical depth, or to go on as it is.
  PortFlux<T> relax_to_level(const T& level) const {
    T area = area_under(level);
    if (cell_.discharge < 0.0 && area < in_.area)
      area = max(area, min(critical_area(cell_.discharge), in_.area));
    return relax_to_outflow(-relaxed_discharge(half_face(held_at(area)), constants_.tiny_depth));
  }

  PortFlux<T> relax_to_outflow(const T& outflow) const {
    PortFlux<T> flux = one_wave(-outflow, relaxed_speed(cell_, 1));
    flux.fast_wave = T{0.0};
    return flux;
  }

  /// Discharge and area both, as long as the inflow is supercritical and not drowned.
  PortFlux<T> impose_inflow(const T& discharge, const T& area) const {
    const PortFlux<T> subcritical = impose_discharge(discharge);
    const Cell<T> end = section_.cell(area, discharge);
    if (!(end.velocity > end.celerity) || end.depth < constants_.dry_depth) return subcritical;
    const HalfFace face = half_face(end);
    const Imbalance<T> jump = face.imbalance();
    Wave<T> slow;
    Wave<T> fast;
    roe_waves(face.mean, jump.discharge, jump.momentum, slow, fast);
    const T share = clamp_unit(min(slow.speed, end.velocity - end.celerity) *
                               face.mean.inverse_celerity * (1.0 / sonic_band)) *
                    (1.0 - smoothstep(stiffness(jump.drag, face.mean.inverse_celerity) - 1.0));
    const T rest = 1.0 - share;
    return {discharge, share * jump.momentum + rest * subcritical.momentum, share * slow.strength,
            share * fast.strength + rest * subcritical.fast_wave, end.velocity + end.celerity};
  }

  /// The water that a control at the end meets. Supercritical outflow feels it only if it holds
  /// back the sequent depth, so that is met instead.
  Cell<T> arriving() const {
    if (!(cell_.velocity < -cell_.celerity)) return cell_;
    return section_.cell(
        0.5 * in_.area * (sqrt(1.0 + 8.0 * square(cell_.velocity / cell_.celerity)) - 1.0),
        cell_.discharge);
  }

  /// The water whose wave brings this inflow: that which arrives, or critical flow onto dry ground.
  Cell<T> carrying(const T& inflow) const {
    const Cell<T> water = arriving();
    return inflow > critical_discharge(water) ? section_.cell(critical_area(inflow), T{0.0})
                                              : water;
  }
  /// The level [m] that such a wave leaves behind.
  T level_for(const T& inflow) const {
    const Cell<T> wave = carrying(inflow);
    return in_.bed + arriving().depth +
           (inflow - cell_.discharge) * wave.celerity / (gravity * wave.area);
  }

  /// A control cannot draw more than a free overfall would.
  PortFlux<T> let_out(const T& outflow) const {
    return lesser_outflow(impose_discharge(-outflow), impose_level(far_below()));
  }

  T normal_outflow(const Cell<T>& water, const T& slope) const {
    const T velocity = water.conveyance_per_area * sqrt(slope);
    // The wave changes the depth, and with it the normal discharge; leaving that out is unstable.
    const T share = control_speed(water) / (control_speed(water) + (5.0 / 3) * velocity);
    return max(share * (water.area * velocity + cell_.discharge) - cell_.discharge, T{0.0});
  }

 private:
  using HalfFace = Face<T, SurveyedFace<double>>;

  T supercritical_inflow_share() const { return 1.0 - smoothstep(0.5 * cell_stiffness() - 1.0); }

  /// The half cell between a state on the end and the end cell.
  HalfFace half_face(const Cell<T>& from) const {
    constexpr SurveyedFace<double> prism{0, 0, 1};
    return {from,
            cell_,
            prism.mean(from, cell_, constants_.tiny_depth),
            prism,
            {in_.rise, T{half_length_}, T{0.0}}};
  }

  /// The water on the end at this area, as far as the cell's discharge can pass it.
  Cell<T> held_at(const T& area) const {
    const Cell<T> end = section_.cell(area, cell_.discharge);
    const T critical = critical_discharge(end);
    return cell_.discharge > critical ? section_.cell(area, critical) : end;
  }

  PortInput<T> in_;
  CrossSection<T> section_;
  StepConstants constants_;
  double inward_;
  double half_length_;  // m
  double ratio_;        // s/m: the step over the cell's length
  Cell<T> cell_;
};

}  // namespace thalweg
