#include "thalweg/results/schema.hpp"

#include <array>

#include "thalweg/formats/point_rows.hpp"
#include "thalweg/infer/unknown_kinds.hpp"
#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

constexpr Variable::Type tally = Variable::Type::count;
constexpr Variable::Type words = Variable::Type::text;
constexpr std::string_view manning_unit = "s m^(-1/3)";
constexpr std::string_view by_input = "SI, by input";
constexpr std::string_view by_kind = "SI, by kind";

/// A kind of unknown that is one number, with the names of its band.
struct ScalarUnknown {
  UnknownKind kind;
  std::string sd, low, high;
};

const std::vector<ScalarUnknown>& scalar_unknowns() {
  static const auto all = [] {
    std::vector<ScalarUnknown> found;
    for (const UnknownKind& kind : unknown_kinds()) {
      const std::string name{kind.name};
      if (!kind.meaning.empty())
        found.push_back({kind, name + "_sd", name + "_low", name + "_high"});
    }
    return found;
  }();
  return all;
}

// clang-format off
constexpr auto dimensions = std::to_array<Dimension>({
  {"cell", "x", true},
  {"snapshot", "t", true},
  {"gauge", "gauge_x", true},
  {"station", "station_x", false},
  {"structure", "structure_x", false},
  {"step", "step_t", true},
  {"inflow_knot", "inflow_t", true},
  {"lateral_knot", "lateral_t", true},
  {"lateral_index", "lateral_x", false},
  {"section_point", "section_x", false},
  {"zone", "zone_factor", false},
  {"event", "event_start", false},
  {"map_point", "point_x", false},
  {"input", "input_error", false},
  {"latent", "latent_sd", false},
  {"draw", "draw_index", false},
  {"drawn_value", "draw_part", false},
  {"source", "budget", false},
  {"exact_input", "exact_input_effect", false},
  {"iteration", "misfit_history", false},
  {"observation", "observed", false},
});

/// Calls field(variable, its place in the result) for each, in the order of the file.
template <class Field>
void for_each_field(Result& r, std::string& status, PointRows& points, Field field) {
  enum : std::size_t { velocity, level, depth, discharge };
  field({"status", "", "converged, max_iterations, stalled or failed; pending in an unfinished run", "", "", words}, status);
  field({"message", "", "why it stopped", "", "", words}, r.message);
  field({"warnings", "", "warnings, one per line", "", "", words}, r.warnings);
  field({"doubt", "", "why the fit is not to be trusted; empty if there is no reason", "", "", words}, r.doubt);
  field({"iterations", "1", "iterations", "", "", tally}, r.iterations);
  field({"forward_solves", "1", "forward solves", "", "", tally}, r.forward_solves);
  field({"adjoint_solves", "1", "adjoint solves", "", "", tally}, r.adjoint_solves);
  field({"tangent_solves", "1", "tangent solves and Jacobian columns", "", "", tally}, r.tangent_solves);
  field({"steps", "1", "time steps of a solve", "", "", tally}, r.steps);
  field({"stepping", "", "their kind: explicit, implicit or steady", "", "", words}, r.stepping);
  field({"seconds", "s", "wall time"}, r.seconds);
  field({"misfit", by_kind, "rms of all residuals"}, r.misfit.all);
  field({"velocity_misfit", "m s-1", "rms of the velocity residuals"}, r.misfit.by_kind[velocity]);
  field({"level_misfit", "m", "rms of the level residuals"}, r.misfit.by_kind[level]);
  field({"depth_misfit", "m", "rms of the depth residuals"}, r.misfit.by_kind[depth]);
  field({"discharge_misfit", "m3 s-1", "rms of the discharge residuals"}, r.misfit.by_kind[discharge]);
  field({"holdout_misfit", by_kind, "rms of all residuals at the held-out gauges"}, r.holdout_misfit.all);
  field({"holdout_velocity_misfit", "m s-1", "rms of their velocity residuals"}, r.holdout_misfit.by_kind[velocity]);
  field({"holdout_level_misfit", "m", "rms of their level residuals"}, r.holdout_misfit.by_kind[level]);
  field({"holdout_depth_misfit", "m", "rms of their depth residuals"}, r.holdout_misfit.by_kind[depth]);
  field({"holdout_discharge_misfit", "m3 s-1", "rms of their discharge residuals"}, r.holdout_misfit.by_kind[discharge]);
  field({"holdout_in_band", "1", "share of the held-out values in their 95% band"}, r.holdout_in_band);
  field({"velocity_error", "m s-1", "the error that the fit assumed for a velocity"}, r.assumed_error[velocity]);
  field({"level_error", "m", "the error that the fit assumed for a level"}, r.assumed_error[level]);
  field({"depth_error", "m", "the error that the fit assumed for a depth"}, r.assumed_error[depth]);
  field({"discharge_error", "m3 s-1", "the error that the fit assumed for a discharge"}, r.assumed_error[discharge]);
  field({"velocity_correlation", "1", "velocity rows per independent one"}, r.rows_per_independent[velocity]);
  field({"level_correlation", "1", "level rows per independent one"}, r.rows_per_independent[level]);
  field({"depth_correlation", "1", "depth rows per independent one"}, r.rows_per_independent[depth]);
  field({"discharge_correlation", "1", "discharge rows per independent one"}, r.rows_per_independent[discharge]);
  field({"outlier_share", "1", "share of the rows that the loss all but ignores"}, r.outlier_share);
  field({"degrees_of_freedom", "1", "unknowns that the data determines, in effect"}, r.degrees_of_freedom);
  field({"bed_prior_sd", "m", "prior standard deviation of the bed"}, r.bed.prior_sd);
  field({"bed_prior_length", "m", "prior correlation length of the bed"}, r.bed.prior_length);
  field({"bed_prior_shift", "m", "prior standard deviation of a shift of the whole bed; 0 if the data favours none"}, r.bed.prior_shift);
  field({"bed_prior_anchored", "1", "1 if the prior holds the first guess at both ends", "", "", tally}, r.bed.prior_anchored);
  field({"manning_prior_sd", "1", "prior standard deviation of log n"}, r.manning_profile.prior_sd);
  field({"manning_prior_length", "m", "prior correlation length of n"}, r.manning_profile.prior_length);
  field({"inflow_prior_sd", "m3 s-1", "prior standard deviation of the inflow"}, r.inflow.prior_sd);
  field({"inflow_prior_length", "s", "prior correlation time of the inflow"}, r.inflow.prior_length);
  field({"floodplain_manning_prior_sd", "1", "prior standard deviation of the log of the plains' n"}, r.floodplain.prior_sd);
  field({"lateral_prior_sd", "m3 s-1", "prior standard deviation of the side inflows"}, r.lateral.prior_sd);
  field({"lateral_prior_length", "s", "prior correlation time of the side inflows"}, r.lateral.prior_length);
  for (const auto& [kind, sd, low, high] : scalar_unknowns()) {
    Estimate& scalar = r.scalars[std::string{kind.name}];
    field({kind.name, kind.unit, kind.meaning}, scalar.value);
    field({sd, kind.unit, "its standard deviation"}, scalar.sd);
    field({low, kind.unit, "its 2.5% point"}, scalar.low);
    field({high, kind.unit, "its 97.5% point"}, scalar.high);
  }
  field({"manning_sd", manning_unit, "standard deviation of the mean n"}, r.manning_sd);
  field({"manning", manning_unit, "Manning's n, mean over the channel"}, r.manning);
  field({"manning_low", manning_unit, "its 2.5% point"}, r.mean_manning.low);
  field({"manning_high", manning_unit, "its 97.5% point"}, r.mean_manning.high);
  field({"manning_true", manning_unit, "the twin's true n, mean over the channel"}, r.manning_true);
  field({"floodplain_manning", manning_unit, "n of the plains, mean over the channel"}, r.floodplain_manning);
  field({"floodplain_manning_sd", manning_unit, "its standard deviation"}, r.floodplain_manning_sd);
  field({"floodplain_manning_low", manning_unit, "its 2.5% point"}, r.floodplain.low);
  field({"floodplain_manning_high", manning_unit, "its 97.5% point"}, r.floodplain.high);
  field({"floodplain_manning_true", manning_unit, "the twin's true n of the plains, mean over the channel"}, r.floodplain_manning_true);
  field({"bed_mean", "m", "bed, mean over the channel"}, r.bed_mean);
  field({"bed_sd_mean", "m", "standard deviation of the bed, mean over the channel"}, r.bed_sd_mean);
  field({"bed_error_max", "m", "largest error of the bed"}, r.bed_error_max);
  field({"bed_error_rms", "m", "rms error of the bed"}, r.bed_error_rms);
  field({"bed_in_band", "1", "share of the true bed in the 95% band"}, r.bed_in_band);
  field({"reach_names", "", "names of a network's reaches, one per line", "", "", words}, r.reach_names);
  field({"reach_from", "", "the node at each one's upstream end, one per line", "", "", words}, r.reach_from);
  field({"reach_to", "", "the node at each one's downstream end, one per line", "", "", words}, r.reach_to);
  field({"reach", "1", "the cell's reach: its line in reach_names, from 0", "cell"}, r.reach);
  field({"x", "m", "cell centre", "cell"}, r.x);
  field({"easting", "the centreline's", "first map coordinate of the cell", "cell"}, r.map_cells[0]);
  field({"northing", "the centreline's", "its second", "cell"}, r.map_cells[1]);
  field({"map_has_degrees", "1", "1 if those are longitude and latitude"}, r.map_has_degrees);
  field({"point_easting", "the centreline's", "first map coordinate of some of the points that were placed", "map_point"}, r.map_points[0]);
  field({"point_northing", "the centreline's", "their second", "map_point"}, r.map_points[1]);
  field({"point_x", "m", "the x that each was given", "map_point"}, r.map_points[2]);
  field({"width", "m", "width", "cell"}, r.width);
  field({"bed", "m", "bed", "cell"}, r.bed.value);
  field({"bed_sd", "m", "standard deviation of the bed", "cell"}, r.bed.sd);
  field({"bed_low", "m", "its 2.5% point", "cell"}, r.bed.low);
  field({"bed_high", "m", "its 97.5% point", "cell"}, r.bed.high);
  field({"bed_guess", "m", "first guess of the bed", "cell"}, r.bed_guess);
  field({"bed_true", "m", "the twin's true bed", "cell"}, r.bed_true);
  field({"manning_profile", manning_unit, "Manning's n", "cell"}, r.manning_profile.value);
  field({"manning_profile_sd", manning_unit, "its standard deviation", "cell"}, r.manning_profile.sd);
  field({"manning_profile_low", manning_unit, "its 2.5% point", "cell"}, r.manning_profile.low);
  field({"manning_profile_high", manning_unit, "its 97.5% point", "cell"}, r.manning_profile.high);
  field({"bed_manning_correlation", "1", "correlation of the bed with the mean n", "cell"}, r.bed_manning_correlation);
  field({"floodplain_manning_profile", manning_unit, "n of the plains", "cell"}, r.floodplain.value);
  field({"floodplain_manning_profile_sd", manning_unit, "its standard deviation", "cell"}, r.floodplain.sd);
  field({"waterline", "m", "level above which the section is known", "cell"}, r.waterline);
  field({"mean_bed", "m", "the waterline less area over width there", "cell"}, r.mean_bed.value);
  field({"mean_bed_sd", "m", "its standard deviation", "cell"}, r.mean_bed.sd);
  field({"mean_bed_low", "m", "its 2.5% point", "cell"}, r.mean_bed.low);
  field({"mean_bed_high", "m", "its 97.5% point", "cell"}, r.mean_bed.high);
  field({"section_names", "", "names of the sections, one per line", "", "", words}, points.names);
  field({"section_reach", "1", "reach of the point's section, unless all are in the first", "section_point"}, points.reach);
  field({"section_x", "m", "place of the point's section", "section_point"}, points.x);
  field({"section_station", "m", "station of the point", "section_point"}, points.station);
  field({"section_elevation", "m", "elevation of the point", "section_point"}, points.elevation);
  field({"section_manning", manning_unit, "n from the point to the next", "section_point"}, points.manning);
  field({"section_zone", "1", "0 left plain, 1 channel, 2 right plain, from the point to the next", "section_point"}, points.zone);
  field({"section_ineffective", "m", "level up to which the ground from the point to the next conveys nothing", "section_point"}, points.ineffective);
  field({"section_waterline", "m", "waterline of the point's section", "section_point"}, points.waterline);
  field({"section_contraction", "1", "its loss at a contraction", "section_point"}, points.contraction);
  field({"section_expansion", "1", "its loss at an expansion", "section_point"}, points.expansion);
  field({"sections_level_error", "m", "rms difference of the written geometry file's levels from the fit's"}, r.sections_level_error);
  field({"zone_names", "", "names of the zones of n, one per line", "", "", words}, r.zone_names);
  field({"zone_parts", "", "channel or floodplain for each, one per line", "", "", words}, r.zone_parts);
  field({"zone_reaches", "", "the reach of each, one per line", "", "", words}, r.zone_reaches);
  field({"zone_from", "m", "upstream end of the zone", "zone"}, r.zone_from);
  field({"zone_to", "m", "its downstream end", "zone"}, r.zone_to);
  field({"zone_manning_before", manning_unit, "the given n, mean over the zone", "zone"}, r.zone_manning_before);
  field({"zone_factor", "1", "the factor on it", "zone"}, r.zone_factor.value);
  field({"zone_factor_sd", "1", "its standard deviation", "zone"}, r.zone_factor.sd);
  field({"zone_factor_low", "1", "its 2.5% point", "zone"}, r.zone_factor.low);
  field({"zone_factor_high", "1", "its 97.5% point", "zone"}, r.zone_factor.high);
  field({"lateral_names", "", "names of the side inflows, one per line", "", "", words}, r.lateral_names);
  field({"lateral_reach", "1", "reach of the side inflow", "lateral_index"}, r.lateral_reach);
  field({"lateral_x", "m", "place of the side inflow", "lateral_index"}, r.lateral_x);
  field({"lateral_t", "s", "time of the inferred side inflows", "lateral_knot"}, r.lateral_t);
  field({"lateral", "m3 s-1", "inferred side inflow", "lateral_index", "lateral_knot"}, r.lateral.value);
  field({"lateral_sd", "m3 s-1", "its standard deviation", "lateral_index", "lateral_knot"}, r.lateral.sd);
  field({"lateral_low", "m3 s-1", "its 2.5% point", "lateral_index", "lateral_knot"}, r.lateral.low);
  field({"lateral_high", "m3 s-1", "its 97.5% point", "lateral_index", "lateral_knot"}, r.lateral.high);
  field({"inflow_t", "s", "time of the inferred inflow", "inflow_knot"}, r.inflow_t);
  field({"inflow", "m3 s-1", "inferred inflow", "inflow_knot"}, r.inflow.value);
  field({"inflow_sd", "m3 s-1", "its standard deviation", "inflow_knot"}, r.inflow.sd);
  field({"inflow_low", "m3 s-1", "its 2.5% point", "inflow_knot"}, r.inflow.low);
  field({"inflow_high", "m3 s-1", "its 97.5% point", "inflow_knot"}, r.inflow.high);
  field({"starts", "1", "starts that were tried"}, r.starts);
  field({"is_weak", "1", "1 if the data leaves a ridge of fits open, which was integrated over"}, r.is_weak);
  field({"rival_share", "1", "share of the posterior that lies at another minimum"}, r.rival_share);
  field({"input_names", "", "inputs that have an error, one per line", "", "", words}, r.bias_names);
  field({"input_reach", "1", "reach of the input's gauge", "input"}, r.bias_reach);
  field({"input_x", "m", "place of the input's gauge", "input"}, r.bias_x);
  field({"input_t", "s", "time of the input's pass", "input"}, r.bias_t);
  field({"input_is_factor", "1", "1 if the error is a factor, 0 if an offset", "input"}, r.bias_is_factor);
  field({"input_error_stated", by_input, "its standard deviation before the fit", "input"}, r.bias_stated);
  field({"input_error", by_input, "the factor or offset that corrects the input", "input"}, r.bias.value);
  field({"input_error_sd", by_input, "its standard deviation", "input"}, r.bias.sd);
  field({"input_error_low", by_input, "its 2.5% point", "input"}, r.bias.low);
  field({"input_error_high", by_input, "its 97.5% point", "input"}, r.bias.high);
  field({"latent_names", "", "latent terms of the model, one per line", "", "", words}, r.latent_names);
  field({"latent_sd", "1", "the term's standard deviation along the river, as the data favours it", "latent"}, r.latent_sd);
  field({"manning_factor", "1", "the latent factor on n in the fitted flow", "cell"}, r.manning_factor);
  field({"draw_names", "", "parts of a draw, one per line", "", "", words}, r.draw_names);
  field({"draw_index", "1", "number of the draw", "draw"}, r.draw_index);
  field({"draw_part", "1", "the value's part: its line in draw_names, from 0", "drawn_value"}, r.draw_part);
  field({"draws", "SI, by part", "equally likely draws of the joint posterior", "draw", "drawn_value"}, r.draws);
  field({"budget_names", "", "sources of the bed's variance, one per line", "", "", words}, r.budget_names);
  field({"budget", "m", "root of the source's part of the bed's mean variance", "source"}, r.budget);
  field({"exact_input_names", "", "inputs that were taken as exact, each with a usual error, one per line", "", "", words}, r.exact_names);
  field({"exact_input_effect", "m", "rms change of the bed by that error", "exact_input"}, r.exact_effects);
  field({"misfit_history", by_kind, "misfit by iteration", "iteration"}, r.log.misfit);
  field({"manning_history", manning_unit, "mean n by iteration", "iteration"}, r.log.manning);
  field({"bed_error_history", "m", "largest error of the bed by iteration", "iteration"}, r.log.bed_error);
  field({"bed_history", "m", "bed by iteration", "iteration", "cell"}, r.log.beds);
  field({"event_names", "", "names of the events, one per line", "", "", words}, r.event_names);
  field({"event_start", "s", "start of the event, on the clock of all times in this file", "event"}, r.event_start);
  field({"event_end", "s", "its end", "event"}, r.event_end);
  field({"event_shift", "s", "that clock less the event's own", "event"}, r.event_shift);
  field({"start_dates", "", "the date of t = 0, on the own clock of the run or of each event, one per line", "", "", words}, r.clocks);
  field({"length_unit", "", "ft, if the CSV files are in feet", "", "", words}, r.length_unit);
  field({"t", "s", "output time", "snapshot"}, r.t);
  field({"gauge_reach", "1", "reach of the output place", "gauge"}, r.gauge_reach);
  field({"gauge_x", "m", "output place", "gauge"}, r.gauge_x);
  field({"w", "m", "water level", "snapshot", "gauge"}, r.flow[level]);
  field({"h", "m", "depth", "snapshot", "gauge"}, r.flow[depth]);
  field({"u", "m s-1", "velocity", "snapshot", "gauge"}, r.flow[velocity]);
  field({"Q", "m3 s-1", "discharge", "snapshot", "gauge"}, r.flow[discharge]);
  field({"w_low", "m", "the level's 2.5% point", "snapshot", "gauge"}, r.flow_low[level]);
  field({"w_high", "m", "its 97.5% point", "snapshot", "gauge"}, r.flow_high[level]);
  field({"Q_low", "m3 s-1", "the discharge's 2.5% point", "snapshot", "gauge"}, r.flow_low[discharge]);
  field({"Q_high", "m3 s-1", "its 97.5% point", "snapshot", "gauge"}, r.flow_high[discharge]);
  field({"w_true", "m", "the twin's true water level", "snapshot", "gauge"}, r.true_flow[level]);
  field({"u_true", "m s-1", "the twin's true velocity", "snapshot", "gauge"}, r.true_flow[velocity]);
  Profiles& p = r.profiles;
  field({"profile_names", "", "a project's name for each output time, one per line", "", "", words}, p.names);
  field({"station_rivers", "", "the river of each of its sections, one per line", "", "", words}, p.stations.rivers);
  field({"station_reaches", "", "the reach of each, one per line", "", "", words}, p.stations.reaches);
  field({"station_names", "", "the river station of each, one per line", "", "", words}, p.stations.names);
  field({"station_x", "m", "place of the project's section", "station"}, p.stations.x);
  field({"station_bed", "m", "its lowest point", "station"}, p.bed);
  field({"station_discharge", "m3 s-1", "discharge", "snapshot", "station"}, p.stations.discharge);
  field({"station_level", "m", "water level", "snapshot", "station"}, p.level);
  field({"station_energy", "m", "energy level", "snapshot", "station"}, p.energy);
  field({"station_velocity", "m s-1", "mean velocity of the water that flows", "snapshot", "station"}, p.velocity);
  field({"station_froude", "1", "Froude number", "snapshot", "station"}, p.froude);
  field({"structure_rivers", "", "the river of each structure, one per line", "", "", words}, p.structures.rivers);
  field({"structure_reaches", "", "the reach of each, one per line", "", "", words}, p.structures.reaches);
  field({"structure_names", "", "the name or the river station of each, one per line", "", "", words}, p.structures.names);
  field({"structure_types", "", "the type of each, one per line", "", "", words}, p.types);
  field({"structure_x", "m", "place of the structure", "structure"}, p.structures.x);
  field({"structure_discharge", "m3 s-1", "discharge through it", "snapshot", "structure"}, p.structures.discharge);
  field({"structure_regime", "1", "the sum of 1 open, 2 pressure, 4 inlet control, 8 outlet control, 16 gate, 32 drowned gate, 64 weir, 128 drowned weir, 256 rating", "snapshot", "structure"}, p.regime);
  field({"structure_level_above", "m", "water level above it", "snapshot", "structure"}, p.level_above);
  field({"structure_level_below", "m", "water level below it; none outside the river", "snapshot", "structure"}, p.level_below);
  field({"observation_kind", "1", "0 velocity, 1 level, 2 depth, 3 discharge", "observation"}, r.rows.kind);
  field({"observation_reach", "1", "reach of the observation", "observation"}, r.rows.reach);
  field({"observation_x", "m", "place of the observation", "observation"}, r.rows.x);
  field({"observation_t", "s", "time of the observation", "observation"}, r.rows.t);
  field({"held_out", "1", "1 if it was scored, but not fitted", "observation"}, r.rows.held_out);
  field({"observed", by_kind, "observed value", "observation"}, r.rows.observed);
  field({"fitted", by_kind, "fitted value", "observation"}, r.rows.fitted);
  field({"fitted_low", by_kind, "the 2.5% point of a reading there, with its own error", "observation"}, r.rows.low);
  field({"fitted_high", by_kind, "its 97.5% point", "observation"}, r.rows.high);
  field({"before", by_kind, "value of the first guess", "observation"}, r.rows.before);
  field({"observation_station", "1", "its line in station_names, from 0, if it is at such a section", "observation"}, r.rows.station);
  field({"is_peak", "1", "1 if it is the highest of the run; its time is then that of the fitted peak", "observation"}, r.rows.is_peak);
  field({"step_t", "s", "time of the step", "step"}, r.step_t);
  field({"state_area", "m2", "wetted area", "step", "cell"}, r.states[0]);
  field({"state_discharge", "m3 s-1", "discharge", "step", "cell"}, r.states[1]);
  field({"adjoint_area", by_kind, "adjoint of the area", "step", "cell"}, r.adjoints[0]);
  field({"adjoint_discharge", by_kind, "adjoint of the discharge", "step", "cell"}, r.adjoints[1]);
}
// clang-format on

constexpr auto status_names = std::to_array<std::string_view>(
    {"converged", "max_iterations", "stalled", "failed", "pending", ""});

void store(Record& record, const Variable& variable, double number) {
  if (!std::isnan(number)) record.numbers.emplace(variable.name, number);
}

void store(Record& record, const Variable& variable, std::string& text) {
  if (!text.empty()) record.texts.emplace(variable.name, std::move(text));
}

void store(Record& record, const Variable& variable, Vector& values) {
  if (values.empty()) return;
  if (variable.outer.empty()) return store(record, variable, values[0]);
  record.arrays.emplace(variable.name, std::move(values));
}

void take(Record& record, const Variable& variable, double& number) {
  number = record.number(variable.name);
}

void take(Record& record, const Variable& variable, std::string& text) {
  text = record.text(variable.name);
}

void take(Record& record, const Variable& variable, Vector& values) {
  if (const auto found = record.arrays.find(variable.name); found != record.arrays.end())
    values.swap(found->second);
  if (variable.outer.empty() && record.numbers.contains(variable.name))
    values = {record.number(variable.name)};
}

}  // namespace

std::span<const Dimension> result_dimensions() { return dimensions; }
std::string_view name_of(Status status) { return status_names[static_cast<int>(status)]; }

std::span<const Variable> result_variables() {
  static const std::vector<Variable> variables = [] {
    std::vector<Variable> all;
    Result none;
    std::string status;
    PointRows points;
    for_each_field(none, status, points,
                   [&](const Variable& variable, auto&) { all.push_back(variable); });
    return all;
  }();
  return variables;
}

Record to_record(Result result) {
  Record record;
  std::string status{name_of(result.status)};
  PointRows points = rows_of(result.sections);
  for_each_field(result, status, points,
                 [&](const Variable& variable, auto& value) { store(record, variable, value); });
  if (!result.geometry_name.empty()) {
    record.put("geometry_name", result.geometry_name);
    record.put("geometry_file", result.geometry_file);
  }
  for (const auto& [name, bytes] : result.project_files) record.put("project/" + name, bytes);
  if (!result.state.arrays.empty()) record.put("state", encode(result.state));
  if (result.progress) record.put("progress", encode(*result.progress));
  return record;
}

Result to_result(Record record) {
  Result result;
  std::string status;
  PointRows points;
  for_each_field(result, status, points,
                 [&](const Variable& variable, auto& value) { take(record, variable, value); });
  result.sections = sections_of(points);
  if (record.texts.contains("state")) result.state = decode(record.text("state"));
  record.get("geometry_name", result.geometry_name);
  record.get("geometry_file", result.geometry_file);
  for (auto& [name, bytes] : record.texts) {
    if (name.starts_with("project/"))
      result.project_files[name.substr(name.find('/') + 1)] = std::move(bytes);
  }
  const auto* named = std::find(status_names.begin(), status_names.end() - 1, status);
  result.status = static_cast<Status>(named - status_names.begin());
  return result;
}

double in_feet(double value, std::string_view unit) {
  constexpr double foot = 0.3048;  // m
  return unit.starts_with("m3")  ? value / (foot * foot * foot)
         : unit.starts_with('m') ? value / foot
                                 : value;
}

Result in_own_units(Result result) {
  if (result.length_unit.empty()) return result;
  std::string status;
  PointRows points;
  for_each_field(result, status, points, [&]<class Field>(const Variable& variable, Field& values) {
    if constexpr (std::is_same_v<Field, Vector>) {
      const bool is_of_rows = variable.unit == by_kind && variable.outer == "observation";
      for (std::size_t i = 0; i < values.size(); ++i)
        values[i] = in_feet(
            values[i], is_of_rows ? kinds[std::lround(result.rows.kind[i])].unit : variable.unit);
    }
  });
  return result;
}

Mesh stored_mesh(View centres, View reach, std::string_view names) {
  std::vector<Reach> reaches;
  for (std::size_t first = 0, end = 0; first < centres.size(); first = end) {
    end = reach.empty() ? centres.size()
                        : std::ranges::upper_bound(reach, reach[first]) - reach.begin();
    const View own = centres.subspan(first, end - first);
    reaches.push_back({std::string{take_line(names)},
                       {std::lerp(own[0], own[1], -0.5),
                        std::lerp(own.back(), own.rbegin()[1], -0.5),
                        static_cast<int>(own.size()),
                        {own.begin(), own.end()}}});
  }
  return Mesh{std::move(reaches)};
}

}  // namespace thalweg
