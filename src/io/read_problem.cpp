#include "thalweg/io/read_problem.hpp"

#include <fmt/format.h>

#include "thalweg/io/limits.hpp"
#include "thalweg/io/read_model.hpp"
#include "thalweg/io/read_observations.hpp"
#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

/// The ascending values of a list that lie in [first, last]; empty if the key is not set. A sweep
/// over the end time can then keep one list of times.
Vector read_places(const Deck& deck, Sources& sources, std::string_view key, double first,
                   double last) {
  const Setting* setting = deck.find(key);
  if (setting == nullptr) return {};
  Vector values = setting->list();
  const double rounding = 1e-9 * (last - first);
  const auto outside =
      std::erase_if(values, [&](double v) { return v < first - rounding || v > last + rounding; });
  if (values.empty())
    setting->refuse(fmt::format("has no value from {} to {}", first, last),
                    "give values in that range");
  if (outside > 0)
    sources.warnings.insert(
        fmt::format("{}: left out {} values outside {} to {}", key, outside, first, last));
  std::ranges::sort(values);
  return values;
}

OutputRequest read_output(const Deck& deck, Sources& sources, const Model& model) {
  OutputRequest output{
      read_places(deck, sources, "output.times", model.time.start, model.time.end),
      read_places(deck, sources, "output.gauges", model.grid.x_min, model.grid.x_max)};
  if (output.times.empty()) output.times = {model.time.end};
  if (output.gauges.empty()) output.gauges = model.grid.centres();
  if (static_cast<double>(kinds.size() * output.times.size() * output.gauges.size()) >
      limits::rows) {
    deck.get("output.times")
        .refuse(fmt::format("and output.gauges ask for more than {:.0f} values", limits::rows),
                "ask for fewer");
  }
  output.details = deck.is_on("output.details", deck.sweep().empty());
  output.histories = deck.get("output.histories").is_on();
  return output;
}

Twin read_twin(const Deck& deck, Sources& sources, const Model& model) {
  if (const Setting* file = deck.find("observations.file"))
    file->refuse("and [twin] both supply the data", "keep one of the two");
  const Setting bed = deck.get(deck.find("twin.bed") != nullptr ? "twin.bed" : "channel.bed");
  Twin twin{.truth = read_truth(deck, sources),
            .bed = sources.profile(deck, bed, model.grid, 0.5 * model.grid.dx()),
            .noise = deck.get("twin.noise").number(),
            .seed = static_cast<std::uint64_t>(deck.get("twin.seed").integer()),
            .kinds = read_used_kinds(deck),
            .gauges = read_places(deck, sources, "twin.gauges", model.grid.x_min, model.grid.x_max),
            .times = read_places(deck, sources, "twin.times", model.time.start, model.time.end),
            .errors = read_stated_errors(deck)};
  if (twin.kinds.empty()) twin.kinds = {Kind::velocity};
  scale_scheme(twin.truth);
  return twin;
}

double read_bytes(const Setting& setting) {
  const std::string text = lower(setting.text);
  const std::size_t end = text.find_last_of("0123456789.") + 1;
  const std::string_view unit = trim(std::string_view{text}.substr(end));
  const auto number = parse_number(text.substr(0, end));
  const std::size_t power =
      unit.empty() ? std::string_view::npos : std::string_view{"kmgt"}.find(unit[0]);
  if (!number || *number <= 0 || power == std::string_view::npos ||
      (unit.size() > 1 && unit.substr(1) != "b" && unit.substr(1) != "ib")) {
    setting.refuse("must be a size with its unit, got " + excerpt(setting.text),
                   "write 500 MB or 2 GB");
  }
  return *number * std::pow(unit.ends_with("ib") ? 1024.0 : 1000.0, static_cast<double>(power + 1));
}

void read_inversion(const Deck& deck, Problem& problem) {
  const std::vector<int> unknowns = deck.get("inversion.unknowns").choices();
  const auto is_unknown = [&](int index) { return std::ranges::count(unknowns, index) > 0; };
  problem.unknowns = {is_unknown(0), is_unknown(1)};
  if (problem.unknowns.manning && !(std::ranges::min(problem.model.manning) > 0)) {
    deck.get("channel.manning")
        .refuse("must be positive when n is unknown",
                "give a first guess; a clean river is near 0.03");
  }
  problem.optimizer = static_cast<Optimizer>(deck.get("inversion.optimizer").choice());
  problem.gradient = static_cast<Gradient>(deck.get("inversion.gradient").choice());
  const bool continuous = problem.gradient == Gradient::continuous;
  if (continuous && problem.optimizer == Optimizer::gauss_newton) {
    deck.get("inversion.gradient")
        .refuse("cannot be continuous for Gauss-Newton, which needs exact derivatives",
                "set inversion.optimizer to descent or tao");
  }
  problem.max_iterations = static_cast<int>(iteration_limit_of(deck));
  problem.tolerance = deck.number_if_set("inversion.tolerance");
  if (const int use = deck.get("inversion.jacobian").choice(); use > 0)
    problem.forms_jacobian = use == 1;
  problem.memory = read_bytes(deck.get("inversion.memory"));

  problem.paper.initial_term =
      deck.is_on("inversion.initial_term", problem.optimizer != Optimizer::descent);
  problem.paper.pin_ends = deck.is_on("inversion.pin_ends", continuous);
  if (const Setting* ends = deck.find("inversion.adjoint_ends"))
    problem.paper.adjoint_ends = static_cast<AdjointEnds>(ends->choice());
}

}  // namespace

Task task_of(const Deck& deck) {
  return deck.has_section("twin") || deck.has_section("observations") ? Task::invert
                                                                      : Task::simulate;
}

double iteration_limit_of(const Deck& deck) {
  const bool is_tao =
      static_cast<Optimizer>(deck.get("inversion.optimizer").choice()) == Optimizer::tao;
  return deck.number_if_set("inversion.max_iterations").value_or(is_tao ? 1000 : 100);
}

Problem read_problem(const Deck& deck, Sources& sources, Task task) {
  Problem problem{.model = read_model(deck, sources), .cfl = deck.get("time.cfl").number()};
  Mistakes mistakes;
  mistakes.attempt([&] { problem.output = read_output(deck, sources, problem.model); });
  if (task == Task::invert) {
    mistakes.attempt([&] { read_inversion(deck, problem); });
    mistakes.attempt([&] {
      if (deck.has_section("twin")) {
        problem.twin = read_twin(deck, sources, problem.model);
        problem.model.scheme =
            problem.twin->truth.scheme;  // Or the truth could not be fitted exactly.
      } else {
        problem.observations = read_observations(deck, sources, problem.model);
      }
    });
  }
  mistakes.raise();
  scale_scheme(problem.model);
  return problem;
}

}  // namespace thalweg
