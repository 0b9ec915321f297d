// What an inversion or a simulation finds. What does not apply is NaN, or empty. Units and
// meanings are those of results/schema.cpp.
#pragma once

#include <optional>

#include "thalweg/core/record.hpp"
#include "thalweg/geometry/survey.hpp"
#include "thalweg/predict/observations.hpp"

namespace thalweg {

/// The first three are an optimiser's reasons to stop.
enum class Status { converged, max_iterations, stalled, failed, pending, simulated };

struct ByKind : std::array<double, kinds.size()> {
  ByKind() { fill(NAN); }
};

/// Of a Gaussian, to each side of a 95% band.
inline constexpr double sds_in_band = 1.96;

/// One kind of unknown, with the prior that the fit chose for it.
struct Estimate {
  Vector value;
  Vector sd;
  Vector low, high;                       // the 2.5% and 97.5% points
  Vector lower_quartile, upper_quartile;  // not stored
  double prior_sd = NAN;
  double prior_length = NAN;
  double prior_shift = NAN;
  double prior_anchored = NAN;
};

/// The rms of residuals.
struct Misfits {
  double all = NAN;
  ByKind by_kind;
};

/// One row per iteration, from the first guess on.
struct IterationLog {
  Vector misfit;
  Vector manning;
  Vector bed_error;
  Vector beds;  // iteration by cell, if details are asked for
};

/// By kind: time by gauge.
using FlowFields = std::array<Vector, kinds.size()>;

/// The flow at a project's sections, and through any structures. Names are one per line, and what
/// changes is time by place.
struct Profiles {
  struct Places {
    std::string rivers, reaches, names;
    Vector x, discharge;
  };

  std::string names;
  Places stations, structures;
  Vector bed, level, energy, velocity, froude;
  std::string types;
  Vector regime, level_above, level_below;
};

struct Result {
  Status status = Status::simulated;
  std::string message;
  std::string warnings;  // one per line
  std::string doubt;     // the one of them that says why it is not to be trusted; or empty
  double iterations = NAN, forward_solves = NAN, adjoint_solves = NAN, tangent_solves = NAN;
  double starts = NAN, steps = NAN, seconds = NAN;
  std::string stepping;
  IterationLog log;
  /// At the iteration limit: what a higher one goes on from.
  std::optional<Record> progress;
  /// Of a single inversion: its unknowns, errors, prior and steps. See LogPosterior.
  Record state;

  Misfits misfit, holdout_misfit;
  ByKind assumed_error, rows_per_independent;
  double outlier_share = NAN, degrees_of_freedom = NAN;
  struct {
    Vector kind, reach, x, t, held_out, observed, fitted;
    Vector station, is_peak, before, low, high;
  } rows;
  double holdout_in_band = NAN;

  // Times are on one clock, on which any events follow each other.
  std::string event_names, clocks;
  Vector event_start, event_end, event_shift;
  std::string length_unit;  // of the CSV files; empty for metres

  // Of a network alone, like all that is named reach: a reach's number is its line here.
  std::string reach_names, reach_from, reach_to;
  Vector reach, bias_reach, lateral_reach, gauge_reach;

  Vector x, width, bed_guess, inflow_t;
  std::array<Vector, 2> map_cells;
  std::array<Vector, 3> map_points;
  double map_has_degrees = NAN;
  Estimate bed, manning_profile, inflow;
  std::map<std::string, Estimate, std::less<>> scalars;  // by the name of their kind of unknown
  double manning = NAN, manning_sd = NAN, bed_mean = NAN, bed_sd_mean = NAN;  // over the channel
  Estimate mean_manning;
  Vector bed_manning_correlation;
  double is_weak = NAN;
  double rival_share = NAN;

  // The errors of the inputs, as factors or offsets that correct them.
  std::string bias_names;  // one per line, like all names
  Vector bias_x, bias_t, bias_is_factor, bias_stated;
  Estimate bias;
  // The rms that each source adds to the bed; and that a usual error of each exact input would.
  std::string budget_names, exact_names;
  Vector budget, exact_effects;

  // The latent terms: the size that the data gives each, and the factor that they put on n by cell.
  std::string latent_names;
  Vector latent_sd, manning_factor;

  // Of the joint posterior: draw by value. Each value belongs to one of the named parts.
  std::string draw_names;
  Vector draw_index, draw_part, draws;

  // Of n by zone: the channel's zones, and then the plains'.
  std::string zone_names, zone_parts, zone_reaches;
  Vector zone_from, zone_to, zone_manning_before;
  Estimate zone_factor;

  // With sections.
  Estimate floodplain, mean_bed;  // by cell
  Vector waterline;
  double floodplain_manning = NAN, floodplain_manning_sd = NAN;  // over the channel
  Survey sections;
  double sections_level_error = NAN;
  /// The user's HEC-RAS or Mascaret file with those sections in it, and its name.
  std::string geometry_file, geometry_name;
  std::map<std::string, std::string> project_files;  // that go with it, by name

  Estimate lateral;  // lateral by knot
  Vector lateral_t, lateral_x;
  std::string lateral_names;  // one per line

  Vector t, gauge_x;
  FlowFields flow, flow_low, flow_high;
  Profiles profiles;
  Vector step_t;
  std::array<Vector, 2> states, adjoints;  // area and discharge, step by cell

  // Of a twin.
  Vector bed_true;
  double manning_true = NAN, bed_error_max = NAN, bed_error_rms = NAN, bed_in_band = NAN;
  double floodplain_manning_true = NAN;
  FlowFields true_flow;

  const Vector& flow_of(Kind kind) const { return flow[index_of(kind)]; }
  /// The standard deviation of a row's error, without what the fit adds for their correlation.
  double scatter(Kind kind) const {
    return assumed_error[index_of(kind)] /
           std::sqrt(std::fmax(rows_per_independent[index_of(kind)], 1));
  }
  /// That of the part of the residuals which rows share. It is an error of the model, and not
  /// noise.
  double remainder(Kind kind) const {
    const std::size_t k = index_of(kind);
    return std::fmax(misfit.by_kind[k] * std::sqrt(1 - 1 / std::fmax(rows_per_independent[k], 1)),
                     0);
  }
  /// The place among the events of the one that has this time; 0 without any.
  std::size_t event_at(double time) const {
    std::size_t k = 0;
    while (k + 1 < event_start.size() && time > std::midpoint(event_end[k], event_start[k + 1]))
      ++k;
    return k;
  }
  void warn(const std::string& text) { warnings += text + "\n"; }
};

}  // namespace thalweg
