// What a result says of the fitted model: its values, its misfits and its flow.
#pragma once

#include "thalweg/infer/experiment.hpp"
#include "thalweg/infer/unknowns.hpp"

namespace thalweg {

/// The unknowns; and for a twin, their errors.
void add_estimates(const Problem& problem, const UnknownSpace& space, Inputs& fitted,
                   Result& result);
/// Of the fitted rows and of those held out, which have these residuals in that model.
void add_misfits(const Problem& problem, const Experiment& experiment, const Model& fitted,
                 View residuals, View held_out, Result& result);
/// Warnings about the flow; and with details, that flow and a twin's true one.
void add_flows(const Problem& problem, const Experiment& experiment, Model model, Result& result);
/// The share of the length over which the truth lies in the 95% band; NaN without one.
double share_in_band(const Mesh& mesh, const Estimate& estimate, View truth);
/// The state and the adjoint of every step. The adjoint is that of the paper's objective.
void add_histories(Predictor& predictor, Result& result);

}  // namespace thalweg
