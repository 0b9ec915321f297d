// An inversion as its deck states it. Plain data.
#pragma once

#include <memory>
#include <optional>
#include <set>

#include "thalweg/bayes/misfit.hpp"
#include "thalweg/flow/adjoint_continuous.hpp"
#include "thalweg/predict/bias.hpp"

namespace thalweg {

enum class Optimizer { gauss_newton, tao, descent };
enum class Gradient { discrete, continuous };

/// The readings of the paper's method. What is unset follows the flow regime.
struct PaperChoices {
  bool initial_term = true;
  std::optional<AdjointBoundaries> adjoint_ends;
  bool pin_ends = false;
};

struct Unknowns {
  std::set<std::string, std::less<>> names{"bed"};  // of their kinds
  int inflow_node = 0;
  bool inflow_follows_levels = false;  // its first guess, which releases took as the deck has it

  bool has(std::string_view name) const { return names.contains(name); }
  // Those that other code treats in a way of their own.
  bool bed() const { return has("bed"); }
  bool manning() const { return has("manning") || has("manning_profile") || has("manning_zones"); }
  bool manning_profile() const { return has("manning_profile"); }
  bool inflow() const { return has("inflow"); }
  bool surface_factor() const { return has("surface_factor"); }
  bool floodplain_manning() const { return has("floodplain_manning"); }
  bool plains() const { return floodplain_manning() || has("floodplain_manning_zones"); }
  bool zones() const { return has("manning_zones") || has("floodplain_manning_zones"); }
  /// Whether they calibrate a given model by zone. Its values and its flow are then reported
  /// without the latent terms, as that is the model which is written back. Its bands have them.
  bool calibrates() const { return zones() && !bed() && !manning_stage(); }
  bool lateral() const { return has("lateral"); }
  bool manning_stage() const { return has("manning_stage"); }
};

/// A stretch whose n has one factor.
struct ManningZone {
  std::string name;
  int reach;
  double from;  // m
  double to;    // m
  Part cells;

  /// Over its length, of values by cell.
  double mean(View values, const Mesh& mesh) const {
    const Vector lengths = mesh.cell_lengths();
    return dot(cells.of(values), cells.of(lengths)) / sum(cells.of(lengths));
  }
};

/// What is unset is chosen from the data.
struct FieldSettings {
  std::optional<double> sd;
  std::optional<double> length;
};

struct SurveyPoint {
  Place at;
  double bed;    // m
  double error;  // m
};

struct PriorSettings {
  bool keeps_edges = false;
  std::optional<bool> anchored;
  FieldSettings bed;                 // m, m
  FieldSettings manning;             // of log n; m
  FieldSettings inflow;              // m^3/s, s
  FieldSettings floodplain_manning;  // of log n
  FieldSettings surface_factor;      // of its log
  FieldSettings lateral;             // m^3/s, s
  Vector bed_min;                    // m, by cell; empty for no bound
  Vector bed_max;
  double manning_min = 0;
  double manning_max = 0;
  std::vector<SurveyPoint> survey;
};

/// A truth as it was last observed, before the noise.
struct ObservedTruth {
  TimeGrid asked;   // by the inversion's first guess
  TimeGrid shared;  // that the inversion then took
  Observations data;
};

/// Observations made from a known truth.
struct Twin {
  Model truth;   // on the finer grid
  Vector bed;    // m: the truth at the inversion's own cell centres
  double noise;  // relative to the rms of the signal
  std::uint64_t seed;
  double surface_factor;
  std::vector<Kind> kinds;
  std::vector<Place> gauges;     // every cell if empty
  Vector times;                  // s; every step if empty
  std::array<double, 4> errors;  // stated, by kind; 0 if not
  /// Shared by twins that differ in their noise alone, so that they solve the truth once; or null.
  std::shared_ptr<ObservedTruth> last_observed;
  std::optional<std::uint64_t> pilot_seed;  // of the fit that this one is to be a replicate of
};

/// A section of a project, as its own program names it.
struct Station {
  std::string name;
  Place at;
};

/// In the coordinates of the centreline. All is empty without one.
struct MapPlaces {
  bool has_degrees = false;
  std::array<Vector, 2> cells;   // east and north; NaN in a reach that has none
  std::array<Vector, 3> points;  // some of those that were placed: east, north and x
};

struct OutputRequest {
  Vector times;  // s
  std::vector<Place> gauges;
  bool details = true;  // the flow, the fit and the iterates
  bool histories = false;
  bool is_of_study = false;  // whose members keep their sections only as details
  // Of a project.
  std::vector<Station> stations;
  std::vector<std::array<std::string, 2>> reach_labels;  // its river, and its own name
  std::string profile_names;                             // a line for each of the times
  /// By event, or for the one run: the date of t = 0, such as 2024-05-01 12:00:00 UTC; or empty.
  std::vector<std::string> clocks{""};
  bool is_in_feet = false;  // the CSV files
  MapPlaces map;

  std::array<std::string, 2> label_of(const Mesh& mesh, int reach) const {
    if (reach_labels.empty()) return {"", mesh.reaches[reach].name};
    return reach_labels[reach];
  }
};

struct Problem {
  Model model;  // with the first guess, and no step count unless the step is fixed
  double cfl = 0.8;
  double refine = 1;                                 // the deck's, for advice on it
  std::shared_ptr<const Observations> observations;  // or else a twin
  std::optional<Twin> twin;
  double surface_factor = 1;   // the mean velocity over the observed one
  std::vector<Place> holdout;  // gauges that are scored, not fitted
  ErrorModel errors;
  bool model_error = true;   // whether the river may differ from the model; see latent_terms.hpp
  std::vector<Bias> biases;  // those of gauges once for each
  std::shared_ptr<const Model> finer;  // the same on twice the cells, for the grid's error; or null
  PriorSettings prior;
  Unknowns unknowns;
  std::vector<ManningZone> zones;
  Optimizer optimizer = Optimizer::gauss_newton;
  Gradient gradient = Gradient::discrete;
  PaperChoices paper;
  int max_iterations = 100;
  int most_starts = 10;
  int first_splines = 16;  // of a profile, so that its broad form is found before its detail
  std::optional<double> tolerance;     // each optimiser has its default
  std::optional<bool> forms_jacobian;  // by default, if that is cheaper
  bool may_round_jacobian = true;      // to single precision
  double memory = 1e9;                 // bytes, for the stored states
  bool uncertainty = true;
  OutputRequest output;
  std::string contradiction;  // among the inputs, with its fix; or empty
  std::string omission;       // what lies among the observations and is not modelled; or empty

  /// With exact derivatives, whatever the deck asked for.
  void use_gauss_newton() {
    optimizer = Optimizer::gauss_newton;
    gradient = Gradient::discrete;
  }
  /// Whether the data can be fitted exactly.
  bool is_exact_twin() const {
    return twin && twin->noise == 0 && biases.empty() && twin->truth.mesh.cells == model.mesh.cells;
  }
  std::vector<Place> twin_gauges() const {
    return twin && !twin->gauges.empty() ? twin->gauges : model.mesh.places();
  }
};

}  // namespace thalweg
