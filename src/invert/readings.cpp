#include "thalweg/invert/readings.hpp"

#include <fmt/format.h>

#include "thalweg/infer/latent_terms.hpp"

namespace thalweg {
namespace {

constexpr std::array output_kinds{Kind::level, Kind::discharge};

/// The standard deviation of each row's own error: as stated, and as much more as the fit found.
/// Beyond the `count` of the gauges, it is the model's part of that.
Vector noise_of(const Observations& rows, std::size_t count, const Result& result) {
  std::array<Vector, kinds.size()> stated;
  for (std::size_t row = 0; row < count; ++row) {
    if (rows.error[row] > 0) stated[index_of(rows.kind[row])].push_back(rows.error[row]);
  }
  ByKind growth;
  for (std::size_t k = 0; k < kinds.size(); ++k) {
    if (!stated[k].empty())
      growth[k] = std::fmax(result.scatter(kinds[k].kind) / quantile(stated[k], 0.5), 1);
  }
  Vector noise(rows.size());
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const Kind kind = rows.kind[row];
    noise[row] = row >= count          ? result.remainder(kind)
                 : rows.error[row] > 0 ? rows.error[row] * growth[index_of(kind)]
                                       : std::fmax(result.scatter(kind), 0);
  }
  return noise;
}

void judge_held_out(std::size_t first, Result& result) {
  // Fewer rows prove little, and those of one gauge err together.
  constexpr std::size_t enough_rows = 10;
  constexpr double too_few_held = 0.7;
  const auto& rows = result.rows;
  Vector held;
  for (std::size_t row = first; row < rows.low.size(); ++row)
    held.push_back(is_within(rows.observed[row], rows.low[row], rows.high[row]) ? 1 : 0);
  result.holdout_in_band = mean(held);
  if (held.size() >= enough_rows && result.holdout_in_band < too_few_held)
    result.warn(
        fmt::format("only {:.0f}% of the held-out values lie in their 95% band, so the bands may "
                    "be too narrow; "
                    "check those gauges' places and datums, or give observations.datum_error",
                    100 * result.holdout_in_band));
}

}  // namespace

Readings::Readings(const OuterLoop& fit, const Experiment& experiment, bool has_outputs)
    : fit_{fit}, experiment_{experiment}, rows_{*experiment.fitted} {
  const Problem& problem = fit.problem();
  rows_.append(experiment.held_out);
  if (has_outputs) {
    const auto outputs =
        Observations::on_grid(problem.output.times, output_kinds, problem.output.gauges);
    rows_.append(outputs);
    rows_.ungauged = outputs.size();
  }
  Inputs fitted = fit.predictor().inputs;
  Inputs first{problem.model, problem.surface_factor};
  first.model.time = fitted.model.time;
  // What is asked to be stored does not change the counts.
  first.model.work = fitted.model.work = std::make_shared<Work>();
  ParameterMap columns = fit.space().columns;
  if (columns.latent_part(true)) {
    const std::vector<Latent> terms = latent_terms(
        problem, fitted, rows_, residuals_of(fitted, rows_), experiment.fitted->size());
    for (std::size_t k = 0; k < terms.size(); ++k) columns.latents[k].pattern = terms[k].pattern;
  }
  predictor_.emplace(std::move(first), rows_, std::move(columns),
                     Predictor::Options{problem.memory});
  predictor_->move_to(fit.point().x);
  residuals_ = predictor_->residuals(FlowMap::Keep::nothing);
}

Vector Readings::held_out_residuals() const {
  const View own =
      View{residuals_}.subspan(experiment_.fitted->size(), experiment_.held_out.size());
  return {own.begin(), own.end()};
}

void Readings::add_bands(std::span<const Vector> deviations, Result& result) {
  const std::size_t gauged = rows_.size() - rows_.ungauged;
  Vector reach = noise_of(rows_, gauged, result);
  predictor_->tangents(
      fit_.point().x, residuals_, deviations,
      [&](std::size_t row, View changes) {
        reach[row] = sds_in_band * std::hypot(reach[row], rms(changes));
      },
      precision_for(fit_.problem(), fit_.assumed().misfit()));
  if (!std::isfinite(sum(reach)))
    return result.warn("the flow is too sensitive for its own levels and discharges to have bands");
  for (std::size_t row = 0; row < rows_.size(); ++row) {
    const bool is_gauged = row < gauged;
    const std::size_t kind = index_of(rows_.kind[row]);
    Vector& low = is_gauged ? result.rows.low : result.flow_low[kind];
    Vector& high = is_gauged ? result.rows.high : result.flow_high[kind];
    // The stored flow lacks the latent terms that act on rows.
    const double shown = (is_gauged ? result.rows.fitted : result.flow[kind])[low.size()];
    const double value = rows_.value[row] + residuals_[row];
    double least = value - reach[row];
    if (!is_gauged && rows_.kind[row] == Kind::level) {
      least = max(least, shown - result.flow_of(Kind::depth)[low.size()]);
    } else if (!is_gauged && !result.inflow.low.empty() &&
               std::ranges::min(result.inflow.low) > 0 && value > 0) {
      least = value * std::exp(-reach[row] / value);  // An inflow that is positive stays so.
    }
    low.push_back(min(least, shown));
    high.push_back(max(value + reach[row], shown));
  }
  if (experiment_.held_out.size() > 0) judge_held_out(experiment_.fitted->size(), result);
}

}  // namespace thalweg
