#include "thalweg/forecast/scenario.hpp"

namespace thalweg {
namespace {

double stated_error(const Problem& problem, Input input) {
  const auto bias = std::ranges::find(problem.biases, std::optional{input}, &Bias::input);
  return bias == problem.biases.end() ? 0 : bias->sd;
}

bool is_alike(const Problem& own, const Problem& usual, Input input) {
  const View values = values_of(own.model, input);
  const bool is_constant = std::ranges::count(values, values[0]) == std::ssize(values);
  const bool is_rating =
      input.kind != Input::lateral && own.model.nodes[input.owner].law.takes_rating;
  return (usual.model.events.empty() || is_rating || input.kind == Input::slope) &&
         std::ranges::equal(values, values_of(usual.model, input)) &&
         (is_constant || is_rating || own.model.time.start == usual.model.time.start) &&
         stated_error(own, input) == stated_error(usual, input);
}

/// Automatic cells follow the flow, so a scenario's need not be the fit's.
Vector on_cells_of(const Mesh& wanted, const Mesh& given, const Vector& values) {
  if (values.empty() || wanted.centres() == given.centres()) return values;
  Vector moved;
  for (const Place at : wanted.places()) moved.push_back(interpolate(values, given.locate(at)));
  return moved;
}

}  // namespace

Scenario::Scenario(std::string name, Problem own, const Problem& usual, const Problem& fitted,
                   const std::function<bool(const std::string&)>& changes)
    : name{std::move(name)}, problem{std::move(own)} {
  for (std::size_t k = 0; k < fitted.biases.size(); ++k) {
    const std::string& key = fitted.biases[k].name;
    const bool is_inferred =
        fitted.biases[k].of == Bias::Of::lateral
            ? fitted.unknowns.lateral()
            : fitted.biases[k].of == Bias::Of::discharge && fitted.unknowns.inflow();
    if (!is_inferred && !changes(key) && !changes(key + "_error") && !changes("channel.profiles"))
      fitted_errors_[key] = k;
  }
  const Model& model = problem.model;
  const auto alike = [&](Input input) { return is_alike(problem, usual, input); };
  for (int k = 0; k < std::ssize(model.nodes); ++k) {
    const Law& law = model.nodes[k].law;
    // A rating's two columns go together.
    if (law != usual.model.nodes[k].law ||
        (law.takes_rating && !(alike({Input::discharge, k}) && alike({Input::level, k}))))
      continue;
    for (const Input::Kind kind : {Input::discharge, Input::level, Input::slope}) {
      if (alike({kind, k})) kept_.insert({kind, k});
    }
  }
  for (int k = 0; k < std::min(std::ssize(model.laterals), std::ssize(usual.model.laterals)); ++k) {
    if (model.laterals[k].name == usual.model.laterals[k].name && alike({Input::lateral, k}))
      kept_.insert({Input::lateral, k});
  }
}

Model Scenario::applied_to(const Inputs& river, Random* random) const {
  const Model& own = problem.model;
  Inputs inputs{river.model};
  Model& model = inputs.model;
  const std::vector<Node> nodes = std::exchange(model.nodes, own.nodes);
  for (int k = 0; k < std::ssize(nodes); ++k) {
    Node& node = model.nodes[k];
    if (keeps({Input::discharge, k})) node.discharge = nodes[k].discharge;
    if (keeps({Input::discharge, k})) node.rating = nodes[k].rating;
    if (keeps({Input::level, k})) node.level = nodes[k].level;
    if (keeps({Input::slope, k})) node.slope = nodes[k].slope;
  }
  const std::vector<Lateral> laterals = std::exchange(model.laterals, own.laterals);
  for (int k = 0; k < std::ssize(laterals); ++k) {
    if (keeps({Input::lateral, k})) model.laterals[k].discharge = laterals[k].discharge;
  }
  // Their gates may stand otherwise.
  const std::vector<Structure> structures = std::exchange(model.structures, own.structures);
  for (std::size_t k = 0; k < structures.size(); ++k) model.structures[k].loss = structures[k].loss;
  model.rules = own.rules;
  model.initial = own.initial;
  model.initial.level = on_cells_of(model.mesh, own.mesh, own.initial.level);
  model.initial.motion = on_cells_of(model.mesh, own.mesh, own.initial.motion);
  model.scheme = own.scheme;
  model.time = own.time;
  model.events.clear();
  for (const Bias& bias : problem.biases) {
    if (!is_new(bias)) continue;
    if (fitted_errors_.contains(bias.name)) {
      bias.correct(inputs, river.biases[fitted_errors_.at(bias.name)]);
    } else if (random != nullptr) {
      bias.correct(inputs, random->normal());
    }
  }
  return std::move(model);
}

}  // namespace thalweg
