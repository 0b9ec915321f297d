#include "thalweg/infer/column_server.hpp"

#include "thalweg/infer/latent_terms.hpp"
#include "thalweg/infer/objective.hpp"

namespace thalweg {

ColumnServer::ColumnServer(Problem problem)
    : problem_{std::move(problem).as_fitted()}, experiment_{problem_} {}

Vector ColumnServer::answer(const Record& request) {
  const Vector& x = request.array("x");
  if (!predictor_ || predictor_->columns.count() != std::ssize(x)) {
    const UnknownSpace space{problem_, saved_latent_terms(problem_, request)};
    predictor_.reset(new Predictor{make_predictor(problem_, experiment_, space.columns)});
    basis_.reset();
  }
  const Model& model = predictor_->inputs.model;
  if (request.text("kernel") != find_kernel(model.scheme.kernel).name) return {};
  if (TimeGrid time = saved_steps(request, model.time); time != model.time)
    predictor_->set_steps(std::move(time));
  const auto whole = [&](const char* name) { return static_cast<int>(request.number(name)); };
  if (!basis_ || whole("splines") != basis_->splines())
    basis_.emplace(predictor_->columns, whole("splines"), experiment_.stretches.get());
  predictor_->move_to(x);
  predictor_->map().restart();
  Vector entries(request.array("residuals").size() * whole("count"));
  predictor_->jacobian(
      x, request.array("residuals"), *basis_, {whole("first"), whole("count")},
      [&](std::size_t row, View own) { std::ranges::copy(own, &entries[row * own.size()]); });
  return entries;
}

}  // namespace thalweg
