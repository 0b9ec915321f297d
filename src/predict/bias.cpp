#include "thalweg/predict/bias.hpp"

#include <map>
#include <set>

namespace thalweg {
namespace {

/// An error may take this share of a width, a slope, an exponent or an n, at most.
constexpr double largest_loss = 0.9;

/// What the factor of a cell's width or form is a factor on; 0 if it has none.
double stated_size(const Model& model, Bias::Of of, int cell) {
  if (of == Bias::Of::width) return model.width[cell];
  const Survey* survey = model.survey(model.mesh.reach_of(cell));
  if (survey == nullptr) return 0;
  return std::isnan(survey->front().shape) ? 2 : survey->front().shape;
}

}  // namespace

Vector Inputs::as_observed(const Observations& data, Vector values) const {
  for (std::size_t row = 0; inflow_knots && row < values.size(); ++row) {
    if (grows_with_inflow(data.kind[row]))
      values[row] *=
          std::exp(interpolate(latents[Latent::inflow], inflow_knots->locate(data.place(row))));
  }
  return with_surface_factor(data, std::move(values), surface_factor);
}

std::optional<Input> Bias::input() const {
  if (of == Of::discharge) return Input{Input::discharge, index};
  if (of == Of::level) return Input{Input::level, index};
  if (of == Of::slope) return Input{Input::slope, index};
  if (of == Of::lateral) return Input{Input::lateral, index};
  if (of == Of::loss) return Input{Input::loss, index};
  if (of == Of::width) return of_width;
  if (of == Of::shape) return of_form;
  return of == Of::manning ? std::optional{of_manning} : std::nullopt;
}

Vector Bias::correct(Inputs& inputs, double deviations) const {
  Model& model = inputs.model;
  const auto positive = [&](double given) {
    return max(corrected(given, deviations), (1 - largest_loss) * given);
  };
  if (is_of_gauge() || is_of_pass()) return {};
  if (is_of_geometry() && !model.shapes) {
    if (of == Of::width) std::ranges::transform(model.width, model.width.begin(), positive);
    return {};
  }
  if (is_of_geometry())
    (of == Of::width ? model.width_factor : model.form_factor).resize(model.mesh.cells, 1);
  const std::optional<Input> slice = input();
  const std::span<double> values =
      slice ? values_of(model, *slice) : std::span{&inputs.surface_factor, 1};
  const bool is_signed = of == Of::discharge || of == Of::level || of == Of::lateral;
  const Part own = part.value_or(Part{0, static_cast<int>(values.size())});
  Vector slopes(values.size());
  for (int i = own.first; i < own.end(); ++i) {
    const double unit = is_of_geometry() ? stated_size(model, of, i) : 1;
    if (unit == 0) continue;
    const double unbounded = corrected(unit * values[i], deviations);
    const double bounded = is_signed ? unbounded : positive(unit * values[i]);
    values[i] = bounded / unit;
    slopes[i] = bounded == unbounded ? slope(unbounded) / unit : 0;
  }
  return slopes;
}

std::vector<Bias> for_each_gauge(const Bias& bias, const Observations& data) {
  std::set<Place> places;
  Bias own = bias;
  for (std::size_t row = 0; row < data.size(); ++row) {
    own.at = data.place(row);
    if (own.acts_on(data, row)) places.insert(own.at);
  }
  std::vector<Bias> all;
  for (const Place place : places) all.emplace_back(bias).at = place;
  return all;
}

std::vector<Bias> for_each_pass(const Bias& bias, const Observations& data) {
  std::map<std::pair<double, int>, Vector> places;  // by the pass's time, and the reach
  double start = -HUGE_VAL;
  for (std::size_t row = 0; row < data.size(); ++row) {
    if (data.kind[row] != Kind::level || data.is_peak(row)) continue;
    if (data.t[row] > start + Observations::pass_seconds) start = data.t[row];
    places[{start, bias.of == Bias::Of::tilt ? data.reach[row] : 0}].push_back(data.x[row]);
  }
  std::vector<Bias> all;
  for (const auto& [pass, x] : places) {
    all.emplace_back(bias).t = pass.first;
    all.back().at = {pass.second, mean(x)};
  }
  return all;
}

}  // namespace thalweg
