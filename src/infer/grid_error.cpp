#include "thalweg/infer/grid_error.hpp"

namespace thalweg {
namespace {

/// At the centres of twice the cells. Between equal ones it is cubic, but linear at the ends.
Vector refined(View values, const Grid& grid) {
  if (!grid.is_even()) {
    Vector finer = grid.refined(2).centres();
    for (double& value : finer) value = interpolate(values, grid.locate(value));
    return finer;
  }
  const auto last = static_cast<int>(values.size()) - 1;
  const auto at = [&](int i) {
    const int held = std::clamp(i, 0, last);
    return values[held] + std::abs(i - held) * (values[held] - values[held == 0 ? 1 : last - 1]);
  };
  Vector finer;
  for (int i = 0; i <= last; ++i) {
    for (const int side : {-1, 1})
      finer.push_back((-7 * at(i - side) + 105 * at(i) + 35 * at(i + side) - 5 * at(i + 2 * side)) /
                      128);
  }
  return finer;
}

Vector refined(View values, const Mesh& mesh) {
  Vector finer;
  for (const Reach& reach : mesh.reaches)
    std::ranges::copy(refined(reach.cells().of(values), reach.grid), std::back_inserter(finer));
  return finer;
}

/// The finer problem's own profiles, with what the fit has added to the first guess.
Inputs finer_inputs(const Problem& problem, const ParameterMap& columns, View x) {
  Inputs guess{problem.model, problem.surface_factor, Vector(columns.biases.size())};
  Inputs fitted = guess;
  columns.write(x, fitted);
  Inputs finer{*problem.finer, fitted.surface_factor, fitted.biases};
  finer.latents = fitted.latents;
  Model& model = finer.model;
  model.nodes = fitted.model.nodes;
  model.laterals = fitted.model.laterals;
  model.scheme = fitted.model.scheme;
  model.heartbeat = fitted.model.heartbeat;
  model.work = fitted.model.work;
  if (problem.unknowns.plains()) model.floodplain_manning = Vector{model.plains_manning()};
  for (const Parameter& parameter : columns.parameters) {
    if (!parameter.is_by_cell()) continue;
    const std::span<double> values = parameter.values(finer);
    if (!parameter.zones.empty()) {
      for (int i = 0; i < std::ssize(values); ++i) {
        if (parameter.sets(i / 2)) values[i] *= std::exp(x[parameter.column(i / 2)]);
      }
    } else if (parameter.is_logarithm) {
      const Vector logs = parameter.part.count > 1 ? refined(parameter.part.of(x), columns.mesh)
                                                   : Vector(values.size(), x[parameter.part.first]);
      std::ranges::transform(logs, values.begin(), [](double value) { return std::exp(value); });
    } else {
      add_scaled(
          values, 1,
          refined(plus(parameter.values(fitted), -1, parameter.values(guess)), columns.mesh));
    }
  }
  for (int i = 0; model.is_surveyed() && i < model.mesh.cells; ++i)
    model.bed[i] = min(model.bed[i], (*model.shapes)[i].highest_bed());
  columns.correct(finer);
  return finer;
}

}  // namespace

Vector grid_error(const Problem& problem, const Predictor& predictor, View x, View residuals) {
  if (!problem.finer) return {};
  Inputs finer = finer_inputs(problem, predictor.columns, x);
  // At a jump or a control the scheme is of first order, and its whole error twice the difference.
  constexpr double extrapolation = 2;
  for (const int factor : {2, 3, 8}) {
    finer.model.time = predictor.inputs.model.time.refined(factor);
    try {
      return scaled(plus(residuals_of(finer, predictor.data()), -1, residuals), extrapolation);
    } catch (const StepTooLong&) {  // Shorter steps may do.
    } catch (const SolveError&) {
      break;
    }
  }
  return {};
}

}  // namespace thalweg
