#include "thalweg/predict/predictor.hpp"

#include "thalweg/river/corrected_shape.hpp"

namespace thalweg {

namespace {

/// The mean logarithm of the area that the cells gain as the bed falls by a metre.
double log_bed_width(const Model& model) {
  double total = 0;
  for (int i = 0; i < model.mesh.cells; ++i) {
    double width = corrected_width(model, i);
    if (model.is_surveyed() && !(*model.shapes)[i].is_rigid) {
      const auto [top, fullness] = corrected_shape(model, i).under_water();
      width = top * fullness;
    }
    total += width > 0 ? std::log(width) : 0;
  }
  return total / model.mesh.cells;
}

}  // namespace

Predictor::Predictor(Inputs first, const Observations& observations, ParameterMap columns,
                     Options options)
    : inputs{std::move(first)},
      observations{observations},
      columns{std::move(columns)},
      options_{std::move(options)},
      effects_{this->columns.biases, observations},
      factor_bias_{this->columns.find_bias(Bias::Of::surface_factor)},
      ungauged_{this->columns.find_latent(Latent::inflow)} {
  inputs.biases.resize(this->columns.biases.size());
  // The flow's tables must know from the start which errors the sections have.
  for (const Bias& bias : this->columns.biases) {
    if (bias.is_of_geometry()) bias.correct(inputs, 0);
  }
  if (!inputs.biases.empty() || !this->columns.latents.empty()) given_ = inputs;
  // And whether the plains have an n of their own.
  if (this->columns.inputs().has(of_plains))
    inputs.model.floodplain_manning = Vector{inputs.model.plains_manning()};
  set_steps(inputs.model.time);
}

template <class Visit>
void Predictor::for_each_pattern_slope(std::size_t row, Visit visit) const {
  for (const Latent& term : columns.latents) {
    if (!term.pattern.empty()) term.spread(observations.place(row), term.pattern[row], visit);
  }
}

void Predictor::move_to(View x) {
  if (!given_) return columns.write(x, inputs);
  if (std::ranges::equal(x, at_)) return;
  at_.assign(x.begin(), x.end());
  knows_effects_ = false;
  given_->model.time = inputs.model.time;
  inputs = *given_;
  columns.write(x, inputs);
  columns.correct(inputs);
  using enum Bias::Of;
  if (effects_.changes_rows() || columns.latent_part(true)) {
    corrected_ = effects_.corrected(inputs.biases);
    for (std::size_t row = 0; row < observations.size(); ++row)
      for_each_pattern_slope(row,
                             [&](int k, double slope) { corrected_->value[row] -= slope * x[k]; });
  }
  if ((effects_.has(width) && !inputs.model.shapes) || effects_.has(clock))
    set_steps(inputs.model.time);
}

void Predictor::prepare_slopes() {
  if (!given_ || knows_effects_) return;
  effects_.differentiate(inputs, data());
  knows_effects_ = true;
}

std::pair<double, Vector> Predictor::log_depth(View x, View weights) const {
  const Model& model = inputs.model;
  const StateLayout layout{model.mesh.cells};
  const Start& start = map_->start();
  AlignedVector slopes = layout.make();
  double wet = 0;
  double total = 0;
  for (int i = 0; i < layout.cells; ++i) {
    const double area = layout.area(start.state().data())[i];
    if (area < 10 * map_->channel().thin_area(i)) continue;
    const double weight = weights.empty() ? 1 : weights[i];
    wet += weight;
    total += weight * std::log(area);
    layout.area(slopes.data())[i] = weight / area;
  }
  Sensitivity by_model{model, map_->pulled_inputs};
  start.pull_back(slopes, by_model);
  wet = max(wet, 1.0);
  Vector gradient = scaled(times(columns.chain(x), columns.reduce(by_model, inputs)), 1 / wet);
  const double log_width = log_bed_width(model);
  for (int k = 0; k < std::ssize(columns.biases); ++k) {
    const Bias& bias = columns.biases[k];
    if (!bias.is_of_geometry()) continue;
    constexpr double step = 1e-4;
    Inputs moved = inputs;
    bias.correct(moved, step);
    double change = log_width - log_bed_width(moved.model);
    if (!model.shapes)
      change += dot(slopes, plus(Start{moved.model}.state(), -1, start.state())) / wet;
    gradient[columns.bias_part().first + k] += change / step;
  }
  return {total / wet - log_width, gradient};
}

void Predictor::set_steps(TimeGrid time) {
  inputs.model.time = std::move(time);
  knows_effects_ = false;
  map_.emplace(inputs.model, data(), options_.memory);
  map_->pulled_inputs = columns.inputs();
}

Vector Predictor::residuals(FlowMap::Keep keep) {
  std::optional<TimeGrid> before;
  for (int repairs = 0;; ++repairs) {
    try {
      Vector values = as_observed(map_->predict(keep));
      add_scaled(values, -1, data().value);
      return values;
    } catch (const StepTooLong& failure) {
      steps_have_failed_ = true;
      if (!may_choose_implicit_steps()) throw;
      if (!before) before = inputs.model.time;
      std::optional<TimeGrid> steps =
          repairs == 0 ? implicit_steps_here() : inputs.model.time.mended(failure.step);
      if (!steps || repairs == StepTooLong::most_repairs) {
        set_steps(*before);
        throw;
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
          parameter.direct_slope(observations.kind[row], residuals[row] + data().value[row]));
  }
  if (!given_) return;
  for_each_pattern_slope(row, visit);
  if (ungauged_ != nullptr && grows_with_inflow(observations.kind[row]))
    ungauged_->spread(observations.place(row), residuals[row] + data().value[row], visit);
  const int first = columns.bias_part().first;
  effects_.for_each_slope(row, [&](int k, double slope) { visit(first + k, slope); });
  if (factor_bias_ >= 0 && observations.kind[row] == Kind::velocity)
    visit(first + factor_bias_, -(residuals[row] + data().value[row]) *
                                    inputs.bias_slopes[factor_bias_][0] / inputs.surface_factor);
}

Vector Predictor::tangent(View x, View residuals, View direction) {
  prepare_slopes();
  Vector change =
      as_observed(map_->push_forward(columns.expand(times(columns.chain(x), direction), inputs)));
  for (std::size_t row = 0; row < change.size(); ++row)
    for_each_direct_slope(row, residuals,
                          [&](int k, double slope) { change[row] += slope * direction[k]; });
  return change;
}

Vector Predictor::transposed(View x, View residuals, View seeds) {
  prepare_slopes();
  Vector result = times(columns.chain(x), columns.reduce(pull_back(seeds), inputs));
  for (std::size_t row = 0; row < seeds.size(); ++row)
    for_each_direct_slope(row, residuals,
                          [&](int k, double slope) { result[k] += slope * seeds[row]; });
  if (!std::isfinite(sum(result)))
    throw SolveError("the gradient overflowed: the flow is too sensitive over this time window");
  return result;
}

void Predictor::jacobian(View x, View residuals, const Basis& basis, Part wanted,
                         const RowVisitor& visit, Precision precision) {
  const Vector chain = columns.chain(x);
  const Vector gains = as_observed(Vector(residuals.size(), 1.0));
  const int first_bias = basis.count() - columns.bias_part().count - wanted.first;
  prepare_slopes();
  const int first_pattern = basis.columns_before(columns.latent_part(true).first) - wanted.first;
  std::vector<int> through_flow;
  for (int k = 0; k < wanted.count; ++k) {
    if (k >= first_pattern && k < first_bias) continue;
    const std::optional<Input> input =
        k < first_bias ? of_bed : columns.biases[k - first_bias].input();
    if (input && !values_of(inputs.model, *input).empty()) through_flow.push_back(k);
  }
  const int plain = std::clamp(first_pattern, 0, wanted.count);
  Vector entries(wanted.count);
  map_->jacobian(
      static_cast<int>(through_flow.size()),
      [&](int k) {
        return columns.expand(times(chain, basis.direction(wanted.first + through_flow[k])),
                              inputs);
      },
      [&](std::size_t row, View of_flow) {
        for (int k = 0; k < plain; ++k) entries[k] = gains[row] * of_flow[k];
        std::fill(entries.begin() + plain, entries.end(), 0.0);
        for (std::size_t k = plain; k < through_flow.size(); ++k)
          entries[through_flow[k]] = gains[row] * of_flow[k];
        for_each_direct_slope(row, residuals, [&](int unknown, double slope) {
          const int k = basis.column_of(unknown) - wanted.first;
          if (k >= 0 && k < wanted.count) entries[k] += slope;
        });
        visit(row, entries);
      },
      precision);
}

void Predictor::tangents(View x, View residuals, std::span<const Vector> directions,
                         const RowVisitor& visit, Precision precision) {
  prepare_slopes();
  const Vector chain = columns.chain(x);
  const Vector gains = as_observed(Vector(residuals.size(), 1.0));
  Matrix by_unknown{columns.count(), static_cast<int>(directions.size())};
  for (int i = 0; i < by_unknown.rows; ++i)
    std::ranges::transform(directions, by_unknown[i].begin(), [&](View own) { return own[i]; });
  Vector entries(directions.size());
  map_->jacobian(
      by_unknown.columns,
      [&](int k) { return columns.expand(times(chain, directions[k]), inputs); },
      [&](std::size_t row, View of_flow) {
        for (std::size_t k = 0; k < entries.size(); ++k) entries[k] = gains[row] * of_flow[k];
        for_each_direct_slope(row, residuals, [&](int unknown, double slope) {
          add_scaled(entries, slope, by_unknown[unknown]);
        });
        visit(row, entries);
      },
      precision);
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
  if (!steps) return make_steps_safer();
  if (abs(std::log(1.0 * steps->steps / inputs.model.time.steps)) < 0.3) return false;
  set_steps(std::move(*steps));
  return true;
}

void Predictor::choose_steps_anew() {
  if (!options_.wishes) return;
  Model model = inputs.model;
  model.time = {model.time.start, model.time.end};
  set_steps(choose_steps(model, *options_.wishes));
}

bool Predictor::make_steps_safer() {
  const TimeGrid& time = inputs.model.time;
  if (!options_.wishes || time.method == Stepping::steady || inputs.model.rules) return false;
  const int usual = steps_for_run(inputs.model, options_.wishes->cfl);
  if (time.is_explicit() && time.steps > 1.5 * usual) return false;
  set_steps({time.start, time.end,
             time.is_explicit() ? static_cast<int>(min(1.6 * usual + 1, max_steps)) : usual});
  return true;
}

}  // namespace thalweg
