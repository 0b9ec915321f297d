#include "thalweg/setup/read_inversion.hpp"

#include <fmt/format.h>

#include "thalweg/flow/channel.hpp"
#include "thalweg/infer/unknown_kinds.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/setup/read_network.hpp"
#include "thalweg/setup/read_zones.hpp"

namespace thalweg {
namespace {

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

/// The rms of what so many knots miss of a series, over its own.
double loss_at_knots(const Curve& series, const TimeGrid& time, int count) {
  const Vector times = linspace(time.start, time.end, 10000);
  const Vector whole = series.at(times).values;
  const Vector kept = series.at(linspace(time.start, time.end, count)).at(times).values;
  return max_abs(whole) > 0 ? rms(plus(kept, -1, whole)) / rms(whole) : 0;
}

/// Puts the first guesses of the unknown series at the same evenly spaced times.
void move_to_knots(const Deck& deck, Sources& sources, const TimeGrid& time,
                   const std::vector<Curve*>& guesses) {
  constexpr double small_loss = 0.03;
  constexpr int most_chosen = 1000;
  const auto loss = [&](int count) {
    double most = 0;
    for (const Curve* guess : guesses) most = max(most, loss_at_knots(*guess, time, count));
    return most;
  };
  const int given =
      time.is_instant() ? 1 : static_cast<int>(deck.get("inversion.inflow_knots").integer());
  // Each interval is divided, so that a checkpoint at the given knots can go on.
  int needed = given;
  while (given > 1 && needed + given <= most_chosen && loss(needed) > small_loss)
    needed += given - 1;
  const int count = deck.find("inversion.inflow_knots") != nullptr ? given : needed;
  if (count > 1 && loss(count) > 2 * small_loss) {
    sources.warnings.insert(fmt::format(
        "{} knots miss the first guess of the inflow by {:.0f}% rms, and the bed would make up for "
        "that; give inversion.inflow_knots = {} or more, or a shorter run",
        count, 100 * loss(count), std::max(needed, 2 * count)));
  }
  for (Curve* guess : guesses) *guess = guess->at(linspace(time.start, time.end, count));
}

Unknowns read_unknowns(const Deck& deck, Sources& sources, Model& model) {
  const Setting setting = deck.get("inversion.unknowns");
  Unknowns unknowns{.names = {}};
  for (const int kind : setting.choices()) unknowns.names.emplace(unknown_kinds()[kind].name);
  for (const auto& [one, other] : {std::pair{"manning", "manning_profile"},
                                   {"manning", "manning_zones"},
                                   {"manning_profile", "manning_zones"},
                                   {"floodplain_manning", "floodplain_manning_zones"}}) {
    if (unknowns.has(one) && unknowns.has(other))
      setting.refuse(fmt::format("has both {} and {}", one, other), "keep one of the two");
  }
  if (unknowns.has("losses") && model.structures.empty())
    setting.refuse("has losses, but the river has no structure", "remove it");
  if (unknowns.manning() && !(std::ranges::min(model.manning) > 0)) {
    deck.get("channel.manning")
        .refuse("must be positive when n is unknown",
                "give a first guess; a clean river is near 0.03");
  }
  if (unknowns.manning_stage() && unknowns.names.size() == 1)
    setting.refuse("has only manning_stage, which changes n about its usual value",
                   "add manning or manning_zones");
  if (const auto [least, most] = std::ranges::minmax(model.manning);
      unknowns.has("manning") && least < most) {
    constexpr double noticed = 1.1;  // the largest n over the least
    if (most > noticed * least && model.is_surveyed() && deck.find("channel.manning") == nullptr)
      sources.warnings.insert(fmt::format(
          "inversion.unknowns has manning, which puts one value in place of the sections' {:.3g} "
          "to {:.3g}; manning_zones keeps their pattern",
          least, most));
    std::ranges::fill(model.manning, model.mesh.mean(model.manning));
  }
  std::vector<Curve*> series;
  if (unknowns.inflow()) {
    unknowns.inflow_node = read_inflow_node(deck, model, setting);
    Node& source = model.nodes[unknowns.inflow_node];
    if (!source.law.takes_discharge || max_abs(source.discharge.values) == 0) {
      setting.refuse(
          fmt::format("has inflow, but the {} end has no discharge to start from", source.name),
          fmt::format("give {}.type = discharge, with a first guess that is not zero",
                      model.key_of(unknowns.inflow_node)));
    }
    series.push_back(&source.discharge);
  }
  if (unknowns.lateral()) {
    if (model.laterals.empty())
      setting.refuse("has lateral, but there is no side inflow",
                     "add [lateral NAME], with x and a first guess of its discharge");
    for (Lateral& lateral : model.laterals) series.push_back(&lateral.discharge);
  }
  move_to_knots(deck, sources, model.time, series);
  if (unknowns.plains()) {
    if (!model.is_surveyed() || std::ranges::all_of(*model.shapes, [](const SectionShape& shape) {
          return shape.plains.empty();
        }))
      setting.refuse("has floodplain_manning, but the channel has no plains",
                     "give channel.sections with their banks, or remove it");
    const double guess = model.mesh.mean(model.plains_manning());
    if (!((unknowns.floodplain_manning() ? guess : std::ranges::min(model.plains_manning())) > 0))
      setting.refuse("has floodplain_manning, whose first guess is 0",
                     "give channel.floodplain_manning; meadows are near 0.05");
    model.floodplain_manning =
        unknowns.floodplain_manning() ? Vector(model.mesh.cells, guess) : model.plains_manning();
  }
  return unknowns;
}

void read_optimizer(const Deck& deck, Problem& problem) {
  problem.optimizer = static_cast<Optimizer>(deck.get("inversion.optimizer").choice());
  problem.gradient = static_cast<Gradient>(deck.get("inversion.gradient").choice());
  const bool is_descent = problem.optimizer == Optimizer::descent;
  const bool continuous = problem.gradient == Gradient::continuous;
  if (continuous && problem.optimizer == Optimizer::gauss_newton) {
    deck.get("inversion.gradient")
        .refuse("cannot be continuous for Gauss-Newton, which needs exact derivatives",
                "set inversion.optimizer to descent or tao");
  }
  if (continuous && (problem.model.initial.is_steady || problem.unknowns.inflow())) {
    deck.get("inversion.gradient")
        .refuse("cannot be continuous with a steady start or an unknown inflow",
                "leave it at discrete");
  }
  if (continuous && problem.model.shapes) {
    deck.get("inversion.gradient")
        .refuse("cannot be continuous here: the paper's adjoint is for plain rectangles",
                "leave it at discrete");
  }
  const auto is_of_paper = [](const std::string& name) {
    return is_one_of(name, "bed manning manning_profile");
  };
  if (is_descent && !std::ranges::all_of(problem.unknowns.names, is_of_paper)) {
    deck.get("inversion.optimizer")
        .refuse("cannot be descent for this unknown: it infers the bed and n alone",
                "use gauss-newton or tao");
  }
  problem.most_starts = static_cast<int>(deck.get("inversion.starts").integer());
  problem.max_iterations = static_cast<int>(iteration_limit_of(deck));
  problem.tolerance = deck.number_if_set("inversion.tolerance");
  if (const int use = deck.get("inversion.jacobian").choice(); use > 0)
    problem.forms_jacobian = use == 1;
  if (const Setting* precision = deck.find("inversion.precision"))
    problem.may_round_jacobian = precision->choice() == 0;
  problem.memory = read_bytes(deck.get("inversion.memory"));
  problem.uncertainty = deck.is_on("inversion.uncertainty", !is_descent);

  problem.paper.initial_term = deck.is_on("inversion.initial_term", !is_descent);
  problem.paper.pin_ends = deck.is_on("inversion.pin_ends", continuous);
  if (const Setting* ends = deck.find("inversion.adjoint_ends"))
    problem.paper.adjoint_ends = static_cast<AdjointBoundaries>(ends->choice());
}

/// From a table, or from pairs such as (0, 9.8), (500, 9.1).
std::vector<SurveyPoint> read_survey(const Deck& deck, Sources& sources, const Setting& setting,
                                     const Model& model) {
  const double error = survey_error_of(deck, model);
  const std::optional<TableReference> table = table_reference(deck, setting);
  if (!table && model.mesh.reaches.size() > 1)
    setting.refuse("needs a table in a network", "give a file with the columns reach, x and bed");
  std::vector<SurveyPoint> survey;
  std::size_t count = 0;
  for (int k = 0; k < std::ssize(model.mesh.reaches); ++k) {
    const Reach& reach = model.mesh.reaches[k];
    const Deck own = deck.of_reach(reach.name);
    if (table && !sources.has_rows_in_reach(own, setting, table->file)) continue;
    const Curve points = sources.points(own, setting);
    count += points.knots.size();
    for (std::size_t i = 0; i < points.knots.size(); ++i) {
      if (is_within(points.knots[i], reach.grid.x_min, reach.grid.x_max))
        survey.push_back({{k, points.knots[i]}, points.values[i], error});
    }
  }
  if (survey.empty()) setting.refuse("has no point in the channel", "check x and its unit");
  if (survey.size() < count)
    sources.warnings.insert(fmt::format("{}: left out {} points outside the channel", setting.name,
                                        count - survey.size()));
  return survey;
}

PriorSettings read_prior(const Deck& deck, Sources& sources, const Problem& problem) {
  const auto field = [&](const std::string& name) {
    return FieldSettings{deck.number_if_set("prior." + name + "_sd"),
                         deck.number_if_set("prior." + name + "_length")};
  };
  PriorSettings prior{.keeps_edges = deck.get("prior.type").choice() == 1,
                      .bed = field("bed"),
                      .manning = field("manning"),
                      .inflow = field("inflow"),
                      .floodplain_manning = field("floodplain_manning"),
                      .lateral = field("lateral"),
                      .manning_min = deck.get("prior.manning_min").number(),
                      .manning_max = deck.get("prior.manning_max").number()};
  if (prior.manning_min >= prior.manning_max)
    deck.get("prior.manning_max").refuse("must be above prior.manning_min", "swap or widen them");
  if (const Setting* anchored = deck.find("prior.anchored")) prior.anchored = anchored->is_on();
  const Mesh& mesh = problem.model.mesh;
  if (deck.find("prior.bed_min") != nullptr)
    prior.bed_min = sources.profile(deck, "prior.bed_min", mesh);
  if (deck.find("prior.bed_max") != nullptr)
    prior.bed_max = sources.profile(deck, "prior.bed_max", mesh);
  for (std::size_t i = 0; i < std::min(prior.bed_min.size(), prior.bed_max.size()); ++i) {
    if (prior.bed_min[i] <= prior.bed_max[i]) continue;
    const Place at = mesh.place(static_cast<int>(i));
    deck.get("prior.bed_max")
        .refuse(
            fmt::format("is below prior.bed_min at x = {:.6g}{}", at.x, mesh.in_reach(at.reach)),
            "swap or widen them");
  }
  if (const Setting* survey = deck.find("prior.survey");
      survey != nullptr && problem.unknowns.bed())
    prior.survey = read_survey(deck, sources, *survey, problem.model);
  if (problem.optimizer == Optimizer::descent && deck.has_section("prior"))
    sources.warnings.insert("descent is the paper's method, and ignores [prior]");
  return prior;
}

}  // namespace

double iteration_limit_of(const Deck& deck) {
  const bool is_tao =
      static_cast<Optimizer>(deck.get("inversion.optimizer").choice()) == Optimizer::tao;
  return deck.number_if_set("inversion.max_iterations").value_or(is_tao ? 1000 : 100);
}

double survey_error_of(const Deck& deck, const Model& model) {
  return deck.number_if_set("prior.survey_error").value_or(0.01 * depth_scale(model));
}

void read_inversion(const Deck& deck, Sources& sources, Problem& problem) {
  problem.unknowns = read_unknowns(deck, sources, problem.model);
  if (problem.unknowns.zones()) {
    problem.zones = read_zones(deck, sources, problem.model);
  } else if (!deck.names_of("zone").empty()) {
    sources.warnings.insert("[zone] is not used unless inversion.unknowns has manning_zones");
  }
  read_optimizer(deck, problem);
  problem.prior = read_prior(deck, sources, problem);
  problem.errors = {static_cast<Loss>(deck.get("observations.loss").choice()),
                    deck.get("observations.correlated").is_on()};
  problem.model_error = deck.get("inversion.model_error").is_on();
  problem.surface_factor = deck.get("observations.surface_factor").number();
}

}  // namespace thalweg
