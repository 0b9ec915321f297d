#include "thalweg/forecast/drawn_rivers.hpp"

#include "thalweg/infer/latent_terms.hpp"

namespace thalweg {

DrawnRivers::DrawnRivers(const Problem& problem, const Result& fit)
    : problem_{problem}, space_{problem, saved_latent_terms(problem, fit.state)} {
  std::string names;
  for (const Unknown& unknown : space_.unknowns) names += unknown.prior.name + "\n";
  const std::size_t width = fit.draw_part.size();
  if (!fit.draw_names.starts_with(names) || std::ssize(fit.draw_part) < space_.columns.count())
    throw SolveError("the stored draws are of other unknowns; run thalweg invert with --fresh");
  for (std::size_t k = 0; k < fit.draw_index.size(); ++k)
    draws_.push_back(unknowns_of(View{fit.draws}.subspan(k * width, width)));
  mean_.resize(space_.columns.count());
  for (const Vector& draw : draws_) add_scaled(mean_, 1 / static_cast<double>(size()), draw);
}

// The reverse of what Quantities stores.
Vector DrawnRivers::unknowns_of(View stored) const {
  const ParameterMap& columns = space_.columns;
  Vector x(stored.begin(), stored.begin() + columns.count());
  for (int k = 0; k < std::ssize(columns.biases); ++k) {
    double& value = x[columns.bias_part().first + k];
    value = (columns.biases[k].is_factor ? std::log(value) : value) / columns.biases[k].sd;
  }
  for (const Parameter& parameter : columns.parameters) {
    for (int i = parameter.part.first; parameter.is_logarithm && i < parameter.part.end(); ++i)
      x[i] = std::log(x[i]);
    if (const int own = columns.bias_of(parameter); own >= 0) x[own] = 0;  // The series has it.
  }
  return x;
}

Inputs DrawnRivers::inputs_of(View x) const {
  const Box& bounds = space_.domain.bounds;
  Vector inside(x.size());
  for (std::size_t i = 0; i < x.size(); ++i)
    inside[i] = std::clamp(x[i], bounds.lower[i], bounds.upper[i]);
  Inputs inputs{problem_.model, problem_.surface_factor, Vector(problem_.biases.size())};
  space_.columns.write(inside, inputs);
  Model& model = inputs.model;
  for (int i = 0; problem_.unknowns.bed() && model.is_surveyed() && i < model.mesh.cells; ++i)
    model.bed[i] = min(model.bed[i], (*model.shapes)[i].highest_bed());
  space_.columns.correct(inputs);
  inputs.surface_factor = 1;  // A forecast is of the mean velocity.
  return inputs;
}

}  // namespace thalweg
