// The flux through a boundary of the channel. Each is treated as a left one: discharge is positive
// into the channel. Its condition imposes the waves that come in and lets the others leave, so it
// follows the flow regime, and a steady flow stays steady up to the last cell.
#pragma once

#include "thalweg/flow/channel.hpp"
#include "thalweg/flow/face.hpp"

namespace thalweg {

/// What an end's flux depends on, and can be differentiated by.
template <class T>
struct BoundaryInput {
  T area;             // m^2, of the end cell
  T discharge;        // m^3/s
  T bed;              // m
  T rise;             // m, from the end to the cell's centre
  T manning;          // of the cell
  T given_discharge;  // m^3/s
  // Of surveyed sections alone.
  T floodplain_manning;
  T lateral;  // m^3/s into the half cell
};

template <class T>
struct BoundaryFlux {
  T mass;       // m^3/s into the channel
  T momentum;   // m^4/s^2: the cell loses dt/dx times this
  T slow_wave;  // m^3/s: strength at u - c, for the limiter of the next face
  T fast_wave;  // m^3/s: at u + c
  T speed;      // m/s of the fastest wave that enters
};

template <class T>
class BoundarySolver {
 public:
  BoundarySolver(const BoundaryInput<T>& input, const Channel& channel, int cell,
                 const StepConstants& constants)
      : in_{input},
        section_{channel.at(cell, input.bed, input.manning, input.floodplain_manning)},
        constants_{constants},
        half_length_{0.5 * channel.model().grid.cell_length(cell)},
        ratio_{constants.ratio * channel.model().grid.dx() / (2 * half_length_)},
        cell_{section_.cell(input.area, input.discharge)} {
    if (channel.model().laterals.empty()) return;
    // The end sees the cell's flow as it is before the side inflow joins it.
    in_.lateral = available_lateral(input.lateral, cell_, cell_);
    cell_ = section_.cell(input.area, input.discharge - in_.lateral);
  }

  BoundaryFlux<T> solve(const BoundaryCondition& end, double given_level) const {
    BoundaryFlux<T> flux = through_end(end, given_level);
    flux.mass = flux.mass + in_.lateral;
    return flux;
  }

 private:
  using HalfFace = Face<T, SurveyedFace<double>>;

  BoundaryFlux<T> through_end(const BoundaryCondition& end, double level) const {
    switch (end.type) {
      case BoundaryType::wall:
        return impose_discharge(T{0.0});
      case BoundaryType::discharge:
        return impose_discharge(in_.given_discharge);
      case BoundaryType::discharge_level:
        if (in_.given_discharge > 0.0) return impose_inflow(level);
        [[fallthrough]];
      case BoundaryType::level:
        return blend(
            stiff_share(), [&] { return impose_level(level); },
            [&] { return relax_to_level(level); });
      case BoundaryType::normal_depth:
        return blend(
            stiff_share(), [&] { return let_out(normal_outflow(arriving(), end.slope)); },
            [&] { return relax_to_outflow(normal_outflow(cell_, end.slope)); });
      case BoundaryType::rating:
        return blend(
            stiff_share(), [&] { return let_out(rated_outflow(arriving(), end.rating)); },
            [&] {
              return lesser_outflow(relax_to_outflow(rated_outflow(cell_, end.rating)),
                                    relax_to_level(far_below()));
            });
      case BoundaryType::open:
        break;
    }
    // Where friction leaves no waves to let out, the flow goes on down the slope.
    const T downhill =
        cell_.velocity < 0.0 && end.slope > 0
            ? smoothstep(2 * end.slope * square(cell_.conveyance_per_area / cell_.velocity))
            : T{0.0};
    return blend(
        stiff_share() * downhill, [&] { return one_wave(cell_.discharge, T{0.0}); },
        [&] { return relax_to_outflow(normal_outflow(cell_, end.slope)); });
  }

  T cell_stiffness() const {
    return stiffness(2 * half_length_ * abs(cell_.velocity),
                     1.0 / (square(cell_.conveyance_per_area) * cell_.celerity));
  }

  /// A relaxed flow needs a control at its outlet, and none at its inlet, whatever its Froude
  /// number. An end that sets more than the next face needs does little harm, and one that sets
  /// less leaves the depth open. So the outlet changes over before the faces do, and the inlet
  /// after them.
  T stiff_share() const { return smoothstep(2.0 * cell_stiffness() - 1.0); }
  T supercritical_inflow_share() const { return 1.0 - smoothstep(0.5 * cell_stiffness() - 1.0); }

  template <class First, class Second>
  static BoundaryFlux<T> blend(const T& share, First first, Second second) {
    if (!(share > 0.0)) return first();
    const BoundaryFlux<T> b = second();
    if (!(share < 1.0)) return b;
    const BoundaryFlux<T> a = first();
    const auto mix = [&](T BoundaryFlux<T>::*of) { return a.*of + share * (b.*of - a.*of); };
    // The mix must be one wave too, or a steady flow would not keep its discharge.
    const T overlap = share * (1.0 - share) * (b.speed - a.speed) * (b.mass - a.mass);
    return {mix(&BoundaryFlux<T>::mass), mix(&BoundaryFlux<T>::momentum) + overlap,
            mix(&BoundaryFlux<T>::slow_wave), mix(&BoundaryFlux<T>::fast_wave),
            mix(&BoundaryFlux<T>::speed)};
  }

  /// The half cell between a state on the end and the end cell.
  HalfFace half_face(const Cell<T>& from) const {
    constexpr SurveyedFace<double> prism{0, 0, 1};
    return {from,
            cell_,
            prism.mean(from, cell_, constants_.tiny_depth),
            prism,
            {in_.rise, T{half_length_}, T{0.0}}};
  }

  T area_under(double level) const {
    return section_.area_at(max(level - in_.bed + in_.rise, T{0.0}));
  }
  double far_below() const { return value_of(in_.bed - abs(in_.rise)) - 1; }
  T critical_area(const T& discharge) const { return section_.critical_area(discharge, in_.area); }
  static T critical_discharge(const Cell<T>& water) {
    return water.area * celerity(water.area / water.width);
  }

  /// The flux when one wave enters, at `speed`, and brings the discharge at the end to `mass`.
  BoundaryFlux<T> one_wave(const T& mass, const T& speed) const {
    const T allowed = max(mass, -outflow_limit(in_.area, -in_.discharge, ratio_));
    const T strength = cell_.discharge - allowed;
    return {allowed, speed * strength, T{0.0}, strength, speed};
  }

  BoundaryFlux<T> impose_discharge(const T& given) const {
    const T critical = critical_discharge(cell_);
    if (!(given > 0.0)) {
      // No more can be drawn than critical flow, or than arrives.
      const T mass = max(given, min(-critical, cell_.discharge));
      return one_wave(mass, max(max(mass / cell_.area, cell_.velocity) + cell_.celerity, T{0.0}));
    }
    T speed = max(given / cell_.area, cell_.velocity) + cell_.celerity;
    if (given > critical) {  // Onto dry or shallow ground, the water enters at critical depth.
      const Cell<T> entering = section_.cell(critical_area(given), given);
      speed = max(entering.velocity, cell_.velocity) + entering.celerity;
    }
    BoundaryFlux<T> flux = one_wave(given, speed);
    if (cell_.velocity > cell_.celerity) {
      // Supercritical inflow needs a depth too. Lacking one, it tends to the normal depth.
      flux.momentum = flux.momentum + clamp_unit(10.0 * (cell_.velocity / cell_.celerity - 1.0)) *
                                          supercritical_inflow_share() *
                                          half_face(cell_).imbalance().momentum /
                                          (1.0 + 0.25 * cell_stiffness());
    }
    return flux;
  }

  /// The water on the end at this area, as far as the cell's discharge can pass it.
  Cell<T> held_at(const T& area) const {
    const Cell<T> end = section_.cell(area, cell_.discharge);
    const T critical = critical_discharge(end);
    return cell_.discharge > critical ? section_.cell(area, critical) : end;
  }

  BoundaryFlux<T> impose_level(double level) const {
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
  BoundaryFlux<T> relax_to_level(double level) const {
    T area = area_under(level);
    if (cell_.discharge < 0.0 && area < in_.area)
      area = max(area, min(critical_area(cell_.discharge), in_.area));
    return relax_to_outflow(-relaxed_discharge(half_face(held_at(area)), constants_.tiny_depth));
  }

  BoundaryFlux<T> relax_to_outflow(const T& outflow) const {
    BoundaryFlux<T> flux = one_wave(-outflow, relaxed_speed(cell_, 1));
    flux.fast_wave = T{0.0};
    return flux;
  }

  /// Discharge and level both, as long as the inflow is supercritical and not drowned.
  BoundaryFlux<T> impose_inflow(double level) const {
    const BoundaryFlux<T> subcritical = impose_discharge(in_.given_discharge);
    const Cell<T> end = section_.cell(area_under(level), in_.given_discharge);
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
    return {in_.given_discharge, share * jump.momentum + rest * subcritical.momentum,
            share * slow.strength, share * fast.strength + rest * subcritical.fast_wave,
            end.velocity + end.celerity};
  }

  /// The water that a control at the end meets. Supercritical outflow feels it only if it holds
  /// back the sequent depth, so that is met instead.
  Cell<T> arriving() const {
    if (!(cell_.velocity < -cell_.celerity)) return cell_;
    return section_.cell(
        0.5 * in_.area * (sqrt(1.0 + 8.0 * square(cell_.velocity / cell_.celerity)) - 1.0),
        cell_.discharge);
  }

  /// The speed of the wave by which a control acts on it.
  static T control_speed(const Cell<T>& water) {
    return max(water.velocity + water.celerity, 0.1 * water.celerity);
  }

  static BoundaryFlux<T> lesser_outflow(const BoundaryFlux<T>& a, const BoundaryFlux<T>& b) {
    return b.mass > a.mass ? b : a;
  }

  /// A control cannot draw more than a free overfall would.
  BoundaryFlux<T> let_out(const T& outflow) const {
    return lesser_outflow(impose_discharge(-outflow), impose_level(far_below()));
  }

  T normal_outflow(const Cell<T>& water, double slope) const {
    const T velocity = water.conveyance_per_area * sqrt(slope);
    // The wave changes the depth, and with it the normal discharge; leaving that out is unstable.
    const T share = control_speed(water) / (control_speed(water) + (5.0 / 3) * velocity);
    return max(share * (water.area * velocity + cell_.discharge) - cell_.discharge, T{0.0});
  }

  /// Where the rating crosses the characteristic. Its outer rows are extended.
  T rated_outflow(const Cell<T>& water, const Curve& rating) const {
    const T yield = water.width * control_speed(water) / (1.0 + 0.5 * cell_stiffness());
    const T level =
        in_.bed + water.depth +
        half_length_ * cell_.velocity * abs(cell_.velocity) / square(cell_.conveyance_per_area);
    const auto excess = [&](std::size_t row) {
      return rating.values[row] + cell_.discharge + yield * (rating.knots[row] - level);
    };
    std::size_t below = 0;
    for (std::size_t above = rating.knots.size() - 1; above - below > 1;) {
      const std::size_t middle = (below + above) / 2;
      (excess(middle) > 0.0 ? above : below) = middle;
    }
    const double gain = rating.values[below + 1] - rating.values[below];
    return max(
        rating.values[below] -
            gain * excess(below) / (gain + yield * (rating.knots[below + 1] - rating.knots[below])),
        T{0.0});
  }

  BoundaryInput<T> in_;
  CrossSection<T> section_;
  StepConstants constants_;
  double half_length_;  // m
  double ratio_;        // s/m: the step over the cell's length
  Cell<T> cell_;
};

}  // namespace thalweg
