#include "thalweg/setup/read_biases.hpp"

#include <fmt/format.h>

namespace thalweg {
namespace {

using enum Bias::Of;

/// Of an unknown loss: the coefficients of structures are known within a factor of two or three.
constexpr double open_loss = 0.5;

class BiasReader {
 public:
  BiasReader(const Deck& deck, Sources& sources, Problem& problem)
      : deck_{deck}, sources_{sources}, problem_{problem}, model_{problem.model} {}

  void read() {
    const bool is_exact = problem_.is_exact_twin();
    const Unknowns& unknowns = problem_.unknowns;
    for (int index = 0; index < std::ssize(model_.nodes); ++index) {
      const Law& law = model_.nodes[index].law;
      const std::string node = model_.key_of(index);
      const bool is_guessed = unknowns.inflow() && index == unknowns.inflow_node;
      add(discharge, node + ".discharge", law.takes_discharge || law.takes_rating, index,
          is_guessed && !is_exact && !problem_.prior.inflow.sd ? 0.5 : 0);
      add(level, node + ".level", law.takes_level || law.takes_rating, index);
      add(slope, node + ".slope", law.takes_slope, index);
    }
    for (int k = 0; k < std::ssize(model_.laterals); ++k)
      add(lateral, "lateral." + model_.laterals[k].name + ".discharge", true, k);
    for (int k = 0; k < std::ssize(model_.structures); ++k)
      add(loss, "structure." + deck_name(model_.structures[k].name) + ".loss", true, k,
          unknowns.has("losses") ? open_loss : 0);
    add(width, "channel.width", true);
    add(shape, "channel.shape", model_.is_surveyed());
    const bool infers_manning = unknowns.manning();
    for (int k = 0; model_.mesh.is_network() && k < std::ssize(model_.mesh.reaches); ++k) {
      const Reach& reach = model_.mesh.reaches[k];
      const std::size_t first = problem_.biases.size();
      add(width, "reach." + reach.name + ".width", true);
      add(shape, "reach." + reach.name + ".shape", model_.survey(k) != nullptr);
      add(manning, "reach." + reach.name + ".manning",
          !infers_manning && model_.manning[reach.first] > 0);
      for (Bias& bias : std::span{problem_.biases}.subspan(first)) bias.part = reach.cells();
    }
    if (infers_manning) {
      narrow_prior("channel.manning", model_.mesh.mean(model_.manning), problem_.prior.manning);
    } else {
      add(manning, "channel.manning", model_.mesh.mean(model_.manning) > 0);
    }
    if (unknowns.surface_factor()) {
      narrow_prior("observations.surface_factor", problem_.surface_factor,
                   problem_.prior.surface_factor);
    } else {
      add(surface_factor, "observations.surface_factor", true);
    }
    add(datum, "observations.datum", true);
    add(clock, "observations.clock",
        !model_.time.is_instant() && model_.scheme.stepping != Stepping::steady);
    add(pass, "observations.pass", true);
    add(tilt, "observations.tilt", true);
  }

 private:
  /// `otherwise` is the share that holds if the deck states none.
  void add(Bias::Of of, const std::string& name, bool applies, int index = 0,
           double otherwise = 0) {
    const Setting* setting = deck_.find(name + "_error");
    const Setting::Error error = setting == nullptr ? Setting::Error{otherwise, true}
                                 : of == pass || of == tilt
                                     ? Setting::Error{setting->number(), false}
                                     : setting->error();
    if (error.sd == 0) return;
    if (problem_.optimizer == Optimizer::descent) {
      if (setting != nullptr)
        sources_.warnings.insert("descent is the paper's method, and ignores " + setting->name);
      return;
    }
    if (std::ranges::any_of(problem_.biases, [&](const Bias& own) {
          return own.name.starts_with("event.") && own.name.ends_with("." + name);
        }))
      return;
    const Bias bias{of, name, error.sd, error.is_share, index};
    const std::vector<Bias> own =
        bias.is_of_gauge() ? for_each_gauge(bias, gauges(Vector{0.0}))
        : bias.is_of_pass()
            ? for_each_pass(bias, gauges(problem_.twin ? problem_.twin->times : Vector{}))
            : std::vector{bias};
    if (own.empty() && problem_.observations && problem_.observations->size() == 0)
      return;  // A plan has no gauges yet.
    if (!applies || own.empty()) {
      sources_.warnings.insert(name + "_error is not used: this deck has no such input");
      return;
    }
    constexpr std::size_t most_gauges = 1000;
    if (own.size() > most_gauges)
      deck_.get(name + "_error")
          .refuse(fmt::format("holds for each {}, but there are {} {}",
                              bias.is_of_pass() ? "pass" : "gauge", own.size(),
                              bias.is_of_pass() ? "passes" : "places"),
                  "leave it out, and count it in the observations' own errors");
    problem_.biases.insert(problem_.biases.end(), own.begin(), own.end());
  }

  void narrow_prior(const std::string& name, double guess, FieldSettings& prior) const {
    const Setting* setting = deck_.find(name + "_error");
    if (setting != nullptr && !prior.sd)
      prior.sd = setting->error().sd / (setting->error().is_share ? 1 : guess);
  }

  Observations gauges(const Vector& times_of_twin) const {
    if (!problem_.twin) return *problem_.observations;
    return Observations::on_grid(times_of_twin, problem_.twin->kinds, problem_.twin_gauges());
  }

  const Deck& deck_;
  Sources& sources_;
  Problem& problem_;
  const Model& model_;
};

}  // namespace

void read_biases(const Deck& deck, Sources& sources, Problem& problem) {
  BiasReader{deck, sources, problem}.read();
}

}  // namespace thalweg
