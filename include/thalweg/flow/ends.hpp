// The flux through an end of the channel. Each end is treated as a left end: discharge is positive
// into the channel. The end imposes the waves that come in and lets the others leave, so it
// follows the flow regime, and a steady flow stays steady up to the last cell.
#pragma once

#include "thalweg/flow/cell.hpp"
#include "thalweg/flow/face_roe.hpp"
#include "thalweg/flow/model.hpp"

namespace thalweg {

/// What an end's flux depends on, and can be differentiated by.
template <class T>
struct EndInput {
  T area;             // m^2, of the end cell
  T discharge;        // m^3/s
  T bed;              // m
  T rise;             // m, from the end to the cell's centre
  T roughness;        // of that half cell
  T given_discharge;  // m^3/s
};

template <class T>
struct EndFlux {
  T mass;        // m^3/s into the channel
  T momentum;    // m^4/s^2: the cell loses dt/dx times this
  T slow_wave;   // m^3/s: strength at u - c, for the limiter of the next face
  T fast_wave;   // m^3/s: at u + c
  double speed;  // m/s of the fastest wave that enters
};

template <class T>
class EndSolver {
 public:
  EndSolver(const EndInput<T>& input, const Section<double>& section,
            const StepConstants& constants)
      : in_{input},
        section_{section},
        constants_{constants},
        wave_factor_{sqrt(gravity * section.inverse_width)},
        cell_{make_cell(input.area, input.discharge, section, wave_factor_, constants.tiny_area)} {}

  /// `dx` [m] is the length of a cell.
  EndFlux<T> solve(const End& end, double given_level, double dx) const {
    switch (end.type) {
      case EndType::wall:
        return impose_discharge(T{0.0});
      case EndType::discharge:
        return impose_discharge(in_.given_discharge);
      case EndType::level:
        return impose_level(given_level);
      case EndType::discharge_level:
        return in_.given_discharge > 0.0 ? impose_inflow(given_level) : impose_level(given_level);
      case EndType::normal_depth:
        return impose_normal_depth(0.5 * dx * end.slope);
      case EndType::rating:
        return impose_rating(end.rating);
      case EndType::open:
        break;
    }
    return one_wave(cell_.discharge, T{0.0});
  }

 private:
  /// The half cell between a state on the end and the end cell.
  struct HalfFace {
    FaceMean<T> mean;
    Imbalance<T> jump;
  };

  Cell<T> outside(const T& depth, const T& discharge) const {
    return make_cell(section_.area(depth), discharge, section_, wave_factor_, constants_.tiny_area);
  }

  HalfFace half_face(const Cell<T>& from) const {
    FaceMean<T> mean = roe_mean(from, cell_, 0.5, constants_.tiny_depth);
    mean.resistance = roe_resistance(mean.inverse_celerity, section_);
    return {mean, roe_imbalance(from, cell_, mean, section_, {in_.rise, in_.roughness})};
  }

  T depth_under(double level) const { return max(level - in_.bed + in_.rise, T{0.0}); }

  T drainable(const T& mass) const {
    return max(mass, -outflow_limit(cell_.area, -cell_.discharge, constants_.ratio));
  }

  /// The flux when one wave enters, at `speed`, and brings the discharge at the end to `mass`.
  EndFlux<T> one_wave(const T& mass, const T& speed) const {
    const T allowed = drainable(mass);
    const T strength = cell_.discharge - allowed;
    return {allowed, speed * strength, T{0.0}, strength, value_of(speed)};
  }

  EndFlux<T> impose_discharge(const T& given) const {
    const T critical = cell_.area * cell_.celerity;
    if (!(given > 0.0)) {
      // No more can be drawn than critical flow, or than arrives.
      const T mass = max(given, min(-critical, cell_.discharge));
      const T velocity = max(mass / square(cell_.root_area), cell_.velocity);
      return one_wave(mass, max(velocity + cell_.celerity, T{0.0}));
    }
    // Onto dry or shallow ground, the water enters at critical depth.
    const Cell<T> entering =
        outside(given > critical ? section_.critical_depth(given) : cell_.depth, given);
    EndFlux<T> flux = one_wave(given, max(entering.velocity, cell_.velocity) + entering.celerity);
    if (cell_.velocity > cell_.celerity) {
      // Supercritical inflow needs a depth too. Lacking one, it tends to the normal depth.
      const HalfFace face = half_face(cell_);
      const T stiffness = gravity * face.jump.drag * face.mean.inverse_celerity;
      flux.momentum = flux.momentum + clamp_unit(10.0 * (cell_.velocity / cell_.celerity - 1.0)) *
                                          face.jump.momentum / (1.0 + stiffness);
    }
    return flux;
  }

  EndFlux<T> impose_level(double level) const {
    Cell<T> end = outside(depth_under(level), cell_.discharge);
    const T critical = end.area * end.celerity;
    if (cell_.discharge < -critical) {  // A free overfall: the level is too low to matter.
      end = outside(section_.critical_depth(cell_.discharge), cell_.discharge);
    } else if (cell_.discharge > critical) {
      end = outside(end.depth, critical);
    }
    const auto [mean, jump] = half_face(end);
    const T speed = max(mean.velocity + mean.celerity, T{0.0});
    // The wave that enters balances the half cell. The drag makes its friction implicit.
    const T response =
        max(mean.celerity - mean.velocity, 0.25 * mean.celerity) + (2.0 * gravity) * jump.drag;
    const T strength = (jump.momentum - speed * jump.discharge) / response + jump.discharge;
    const T enters = clamp_unit(speed * mean.inverse_celerity * (1.0 / sonic_band));
    // A level alone drives no more than critical flow.
    return one_wave(min(cell_.discharge - enters * strength, critical), speed);
  }

  /// Discharge and level both, as long as the inflow is supercritical and not drowned.
  EndFlux<T> impose_inflow(double level) const {
    const EndFlux<T> subcritical = impose_discharge(in_.given_discharge);
    const Cell<T> end = outside(depth_under(level), in_.given_discharge);
    if (!(end.velocity > end.celerity) || end.depth < constants_.dry_depth) return subcritical;
    const auto [mean, jump] = half_face(end);
    Wave<T> slow;
    Wave<T> fast;
    roe_waves(mean, jump.discharge, jump.momentum, slow, fast);
    const T share = clamp_unit(min(slow.speed, end.velocity - end.celerity) *
                               mean.inverse_celerity * (1.0 / sonic_band));
    const T rest = 1.0 - share;
    return {in_.given_discharge, share * jump.momentum + rest * subcritical.momentum,
            share * slow.strength, share * fast.strength + rest * subcritical.fast_wave,
            value_of(end.velocity + end.celerity)};
  }

  /// The water that a control at the end meets. Supercritical outflow feels it only if it holds
  /// back the sequent depth, so that is met instead.
  Cell<T> arriving() const {
    if (!(cell_.velocity < -cell_.celerity)) return cell_;
    return outside(
        0.5 * cell_.depth * (sqrt(1.0 + 8.0 * square(cell_.velocity / cell_.celerity)) - 1.0),
        cell_.discharge);
  }

  /// The speed of the wave by which a control acts on it.
  static T control_speed(const Cell<T>& water) {
    return max(water.velocity + water.celerity, 0.1 * water.celerity);
  }

  /// A control cannot draw more than a free overfall would.
  EndFlux<T> let_out(const T& outflow) const {
    const EndFlux<T> controlled = impose_discharge(min(-outflow, T{0.0}));
    const EndFlux<T> free = impose_level(value_of(in_.bed - abs(in_.rise)) - 1);
    return free.mass > controlled.mass ? free : controlled;
  }

  /// `fall` [m] is that of uniform flow over half a cell.
  EndFlux<T> impose_normal_depth(double fall) const {
    const Cell<T> water = arriving();
    const T velocity =
        sqrt(fall / (in_.roughness * roe_resistance(1.0 / water.celerity, section_)));
    // The wave changes the depth, and with it the normal discharge; leaving that out is unstable.
    const T share = control_speed(water) / (control_speed(water) + (5.0 / 3) * velocity);
    return let_out(share * (water.area * velocity + cell_.discharge) - cell_.discharge);
  }

  /// The outflow is where the rating crosses the characteristic. Its outer rows are extended.
  EndFlux<T> impose_rating(const Curve& rating) const {
    const Cell<T> water = arriving();
    const auto [mean, jump] = half_face(cell_);
    const T yield = section_.width * control_speed(water) /
                    (1.0 + (2.0 * gravity) * jump.drag * mean.inverse_celerity);
    const T level = in_.bed + water.depth + jump.loss;
    const auto excess = [&](std::size_t row) {
      return rating.values[row] + cell_.discharge + yield * (rating.knots[row] - level);
    };
    std::size_t below = 0;
    for (std::size_t above = rating.knots.size() - 1; above - below > 1;) {
      const std::size_t middle = (below + above) / 2;
      (excess(middle) > 0.0 ? above : below) = middle;
    }
    const double gain = rating.values[below + 1] - rating.values[below];
    const T outflow =
        rating.values[below] -
        gain * excess(below) / (gain + yield * (rating.knots[below + 1] - rating.knots[below]));
    return let_out(outflow);
  }

  EndInput<T> in_;
  Section<double> section_;
  StepConstants constants_;
  double wave_factor_;
  Cell<T> cell_;
};

}  // namespace thalweg
