#include "thalweg/predict/bias_effects.hpp"

#include <map>

#include "thalweg/core/random.hpp"
#include "thalweg/predict/sampler.hpp"

namespace thalweg {
namespace {

/// An implicit step that the fit just solves may fail for inputs beside it. It is then mended for
/// the whole difference, whose solves must share their steps.
template <class Difference>
Vector on_steps_that_hold(Inputs inputs, Difference difference) {
  TimeGrid& time = inputs.model.time;
  for (int repairs = 0;; ++repairs) {
    try {
      return difference(inputs);
    } catch (const StepTooLong& failure) {
      if (time.method != Stepping::implicit_steps || repairs == StepTooLong::most_repairs) throw;
      time = time.mended(failure.step);
    }
  }
}

}  // namespace

Vector residuals_of(const Inputs& inputs, const Observations& data) {
  return plus(inputs.as_observed(data, sample_flow(inputs.model, data)), -1, data.value);
}

Vector response_to(const Inputs& inputs, const Observations& data, View residuals, double size,
                   const std::function<void(Inputs&)>& change, const Observations* moved) {
  return on_steps_that_hold(inputs, [&](Inputs own) {
    const Vector before = own.model.time == inputs.model.time
                              ? Vector(residuals.begin(), residuals.end())
                              : residuals_of(own, data);
    change(own);
    return scaled(plus(residuals_of(own, moved != nullptr ? *moved : data), -1, before), 1 / size);
  });
}

Vector effect_of(const Bias& bias, const Inputs& inputs, const Observations& data, View residuals) {
  constexpr double step = 0.05;
  const bool is_of_each = bias.is_of_gauge() && !std::isnan(bias.at.x);
  const std::vector<Bias> gauges = is_of_each ? for_each_gauge(bias, data) : std::vector{bias};
  Random random{1};
  Vector deviations(gauges.size());
  for (double& value : deviations) value = !is_of_each || random.uniform() < 0.5 ? step : -step;
  const Observations moved = BiasEffects{gauges, data}.corrected(deviations);
  if (bias.of == Bias::Of::datum) return scaled(plus(data.value, -1, moved.value), 1 / step);
  return response_to(
      inputs, data, residuals, step, [&](Inputs& own) { bias.correct(own, step); }, &moved);
}

BiasEffects::BiasEffects(const std::vector<Bias>& biases, const Observations& given)
    : biases_{biases}, given_{given} {
  for (const int kind : {datums, clocks}) {
    constexpr Place all{0, HUGE_VAL};
    std::map<Place, int> by_place;
    for (int k = 0; k < std::ssize(biases); ++k) {
      if (biases[k].of == (kind == datums ? Bias::Of::datum : Bias::Of::clock))
        by_place[std::isnan(biases[k].at.x) ? all : biases[k].at] = k;
    }
    for (std::size_t row = 0; !by_place.empty() && row < given.size(); ++row) {
      const auto found = by_place.find(by_place.contains(all) ? all : given.place(row));
      of_gauges_[kind].bias.push_back(
          found != by_place.end() && biases[found->second].acts_on(given, row) ? found->second
                                                                               : -1);
    }
  }
  find_passes(passes, Bias::Of::pass);
  find_passes(tilts, Bias::Of::tilt);
}

void BiasEffects::find_passes(int kind, Bias::Of of) {
  std::map<std::pair<int, double>, int, std::greater<>> by_start;
  for (int k = 0; k < std::ssize(biases_); ++k) {
    if (biases_[k].of == of) by_start[{biases_[k].at.reach, biases_[k].t}] = k;
  }
  if (by_start.empty()) return;
  OfGauges& own = of_gauges_[kind] = {std::vector(given_.size(), -1), Vector(given_.size())};
  for (std::size_t row = 0; row < given_.size() - given_.ungauged; ++row) {
    const int reach = kind == tilts ? given_.reach[row] : 0;
    const auto found = by_start.lower_bound({reach, given_.t[row]});
    if (given_.kind[row] != Kind::level || given_.is_peak(row) || found == by_start.end()) continue;
    const Bias& bias = biases_[found->second];
    if (bias.at.reach != reach || given_.t[row] > bias.t + Observations::pass_seconds) continue;
    own.bias[row] = found->second;
    own.slopes[row] = -bias.sd * (kind == tilts ? given_.x[row] - bias.at.x : 1);
  }
}

Observations BiasEffects::corrected(View deviations) const {
  Observations data = given_;
  for (const int kind : {datums, clocks}) {
    Vector& values = kind == datums ? data.value : data.t;
    for (std::size_t row = 0; row < of_gauges_[kind].bias.size(); ++row) {
      if (const int k = of_gauges_[kind].bias[row]; k >= 0)
        values[row] = biases_[k].corrected(values[row], deviations[k]);
    }
  }
  for (const OfGauges& own : std::span{of_gauges_}.subspan(passes)) {
    for (std::size_t row = 0; row < own.bias.size(); ++row) {
      if (own.bias[row] >= 0) data.value[row] -= own.slopes[row] * deviations[own.bias[row]];
    }
  }
  return data;
}

void BiasEffects::differentiate(const Inputs& inputs, const Observations& data) {
  const auto difference = [](double step, const auto& residuals_at) {
    return scaled(plus(residuals_at(step), -1, residuals_at(-step)), 0.5 / step);
  };
  of_widths_.clear();
  for (int k = 0; k < std::ssize(biases_); ++k) {
    if (biases_[k].of != Bias::Of::width || inputs.model.shapes) continue;
    const auto slopes_at = [&](const Inputs& own) {
      return difference(2e-4, [&](double step) {
        Inputs moved = own;
        biases_[k].correct(moved, step);
        return residuals_of(moved, data);
      });
    };
    of_widths_.emplace_back(k, on_steps_that_hold(inputs, slopes_at));
  }
  OfGauges& datum = of_gauges_[datums];
  datum.slopes.assign(datum.bias.size(), 0);
  for (std::size_t row = 0; row < datum.bias.size(); ++row) {
    if (datum.bias[row] >= 0) datum.slopes[row] = -biases_[datum.bias[row]].slope(data.value[row]);
  }
  OfGauges& clock = of_gauges_[clocks];
  if (clock.bias.empty()) return;
  // Readings are linear between steps, so a short difference would see their kinks.
  clock.slopes = difference(0.1, [&](double step) {
    Observations moved = data;
    for (std::size_t row = 0; row < data.size(); ++row) {
      if (clock.bias[row] >= 0)
        moved.t[row] = biases_[clock.bias[row]].corrected(data.t[row], step);
    }
    return residuals_of(inputs, moved);
  });
}

}  // namespace thalweg
