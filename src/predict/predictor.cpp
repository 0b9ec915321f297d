#include "thalweg/predict/predictor.hpp"

namespace thalweg {

Predictor::Predictor(Inputs first, const Observations& observations, Columns columns,
                     Options options)
    : inputs{std::move(first)},
      observations{observations},
      columns{std::move(columns)},
      options_{std::move(options)} {
  set_steps(inputs.model.time);
}

void Predictor::set_steps(TimeGrid time) {
  inputs.model.time = std::move(time);
  map_.emplace(inputs.model, observations, options_.memory, work);
  for (const FlowInput input : {of_plains, of_inflow, of_lateral})
    map_->pulled_inputs[input] = static_cast<bool>(columns.of(flow_inputs[input]));
}

Vector Predictor::residuals(FlowMap::Keep keep) {
  constexpr int most_repairs = 12;
  std::optional<TimeGrid> before;
  for (int repairs = 0;; ++repairs) {
    try {
      Vector values = as_observed(map_->predict(keep));
      add_scaled(values, -1, observations.value);
      return values;
    } catch (const StepTooLong& failure) {
      if (!may_choose_implicit_steps()) throw;
      if (!before) before = inputs.model.time;
      std::optional<TimeGrid> steps = repairs == 0 ? implicit_steps_here() : inputs.model.time;
      if (!steps || repairs == most_repairs) {
        set_steps(*before);
        throw;
      }
      if (repairs > 0) {
        const Vector parts =
            linspace(steps->times[failure.step], steps->times[failure.step + 1], 6);
        steps->times.insert(steps->times.begin() + failure.step + 1, parts.begin() + 1,
                            parts.end() - 1);
        steps->steps += 4;
      }
      set_steps(std::move(*steps));
    }
  }
}

bool Predictor::may_choose_implicit_steps() const {
  return options_.wishes && inputs.model.time.method == Stepping::implicit_steps;
}

std::optional<TimeGrid> Predictor::implicit_steps_here() const {
  Stepper stepper{inputs.model};
  return try_implicit_steps(stepper, Start{stepper.channel()},
                            options_.wishes.value_or(StepWishes{}), [](double, const double*) {});
}

template <class Visit>
void Predictor::for_each_direct_slope(std::size_t row, View residuals, Visit visit) const {
  for (const Parameter& parameter : columns.parameters) {
    if (parameter.direct_slope == nullptr) continue;
    visit(parameter.part.first,
          parameter.direct_slope(observations.kind[row], residuals[row] + observations.value[row]));
  }
}

Vector Predictor::tangent(View x, View residuals, View direction) {
  Vector change = as_observed(
      map_->push_forward(columns.expand(times(columns.chain(x), direction), inputs.model)));
  for (std::size_t row = 0; row < change.size(); ++row)
    for_each_direct_slope(row, residuals,
                          [&](int k, double slope) { change[row] += slope * direction[k]; });
  return change;
}

Vector Predictor::transposed(View x, View residuals, View seeds) {
  Vector result = times(columns.chain(x), columns.reduce(pull_back(seeds)));
  for (std::size_t row = 0; row < seeds.size(); ++row)
    for_each_direct_slope(row, residuals,
                          [&](int k, double slope) { result[k] += slope * seeds[row]; });
  if (!std::isfinite(sum(result)))
    throw SolveError("the gradient overflowed: the flow is too sensitive over this time window");
  return result;
}

void Predictor::jacobian(View x, View residuals, const Basis& basis, Part wanted,
                         const RowVisitor& visit) {
  const Vector chain = columns.chain(x);
  const Vector gains = as_observed(Vector(residuals.size(), 1.0));
  Vector entries(wanted.count);
  map_->jacobian(
      wanted.count,
      [&](int k) {
        return columns.expand(times(chain, basis.direction(wanted.first + k)), inputs.model);
      },
      [&](std::size_t row, View of_flow) {
        for (int k = 0; k < wanted.count; ++k) entries[k] = gains[row] * of_flow[k];
        for_each_direct_slope(row, residuals, [&](int unknown, double slope) {
          const int k = basis.column_of(unknown) - wanted.first;
          if (k >= 0 && k < wanted.count) entries[k] += slope;
        });
        visit(row, entries);
      });
}

Sensitivity Predictor::pull_back(View seeds, const StateVisitor& visit) {
  const Vector of_flow = as_observed({seeds.begin(), seeds.end()});
  return options_.continuous ? map_->pull_back_continuous(of_flow, *options_.continuous, visit)
                             : map_->pull_back(of_flow, visit);
}

bool Predictor::step_is_tight() const {
  return options_.wishes && map_->courant() > 0.25 * (3 + options_.wishes->cfl);
}

bool Predictor::shorten_step_if_tight() {
  if (!options_.wishes || !step_is_tight()) return false;
  const TimeGrid& time = inputs.model.time;
  set_steps({time.start, time.end,
             static_cast<int>(
                 min(std::ceil(time.steps * map_->courant() / options_.wishes->cfl), max_steps))});
  return true;
}

bool Predictor::choose_steps_again() {
  if (!may_choose_implicit_steps()) return false;
  std::optional<TimeGrid> steps = implicit_steps_here();
  if (!steps) return hand_over_to_explicit_steps();
  if (abs(std::log(1.0 * steps->steps / inputs.model.time.steps)) < 0.3) return false;
  set_steps(std::move(*steps));
  return true;
}

bool Predictor::hand_over_to_explicit_steps() {
  if (!options_.wishes || !may_choose_implicit_steps()) return false;
  const TimeGrid& time = inputs.model.time;
  set_steps({time.start, time.end, steps_for_run(inputs.model, options_.wishes->cfl)});
  return true;
}

}  // namespace thalweg
