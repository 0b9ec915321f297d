#include "thalweg/infer/column_server.hpp"

#include "thalweg/infer/objective.hpp"

namespace thalweg {

ColumnServer::ColumnServer(const Problem& problem)
    : experiment_{problem},
      predictor_{make_predictor(problem, experiment_, UnknownSpace{problem}.columns)},
      basis_{predictor_.columns, usual_splines} {}

Vector ColumnServer::answer(const Record& request) {
  const Model& model = predictor_.inputs.model;
  if (request.text("kernel") != find_kernel(model.scheme.kernel).name) return {};
  if (TimeGrid time = saved_steps(request, model.time); time != model.time)
    predictor_.set_steps(std::move(time));
  const auto whole = [&](const char* name) { return static_cast<int>(request.number(name)); };
  if (whole("splines") != basis_.splines()) basis_ = {predictor_.columns, whole("splines")};
  const Vector& x = request.array("x");
  predictor_.move_to(x);
  predictor_.map().restart();
  Vector entries;
  predictor_.jacobian(
      x, request.array("residuals"), basis_, {whole("first"), whole("count")},
      [&](std::size_t, View row) { entries.insert(entries.end(), row.begin(), row.end()); });
  return entries;
}

}  // namespace thalweg
