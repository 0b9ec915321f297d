#include "thalweg/io/schema.hpp"

#include <array>

namespace thalweg {
namespace {

constexpr Variable::Type tally = Variable::Type::count;
constexpr Variable::Type words = Variable::Type::text;
constexpr std::string_view manning_unit = "s m^(-1/3)";
constexpr std::string_view by_kind = "SI, by kind";

// clang-format off
constexpr auto dimensions = std::to_array<Dimension>({
  {"cell", "x", true},
  {"snapshot", "t", true},
  {"gauge", "gauge_x", true},
  {"step", "step_t", true},
  {"inflow_knot", "inflow_t", true},
  {"iteration", "misfit_history", false},
  {"observation", "observed", false},
});

constexpr auto variables = std::to_array<Variable>({
  {"status", "", "converged, max_iterations, stalled or failed; pending in an unfinished run", "", "", words},
  {"message", "", "why it stopped", "", "", words},
  {"warnings", "", "warnings, one per line", "", "", words},
  {"iterations", "1", "iterations", "", "", tally},
  {"forward_solves", "1", "forward solves", "", "", tally},
  {"adjoint_solves", "1", "adjoint solves", "", "", tally},
  {"tangent_solves", "1", "tangent solves and Jacobian columns", "", "", tally},
  {"steps", "1", "time steps of a solve", "", "", tally},
  {"seconds", "s", "wall time"},
  {"misfit", by_kind, "rms of all residuals"},
  {"velocity_misfit", "m s-1", "rms of the velocity residuals"},
  {"level_misfit", "m", "rms of the level residuals"},
  {"depth_misfit", "m", "rms of the depth residuals"},
  {"discharge_misfit", "m3 s-1", "rms of the discharge residuals"},
  {"holdout_misfit", by_kind, "rms of all residuals at the held-out gauges"},
  {"holdout_velocity_misfit", "m s-1", "rms of their velocity residuals"},
  {"holdout_level_misfit", "m", "rms of their level residuals"},
  {"holdout_depth_misfit", "m", "rms of their depth residuals"},
  {"holdout_discharge_misfit", "m3 s-1", "rms of their discharge residuals"},
  {"velocity_error", "m s-1", "the error that the fit assumed for a velocity"},
  {"level_error", "m", "the error that the fit assumed for a level"},
  {"depth_error", "m", "the error that the fit assumed for a depth"},
  {"discharge_error", "m3 s-1", "the error that the fit assumed for a discharge"},
  {"velocity_correlation", "1", "velocity rows per independent one"},
  {"level_correlation", "1", "level rows per independent one"},
  {"depth_correlation", "1", "depth rows per independent one"},
  {"discharge_correlation", "1", "discharge rows per independent one"},
  {"outlier_share", "1", "share of the rows that the loss all but ignores"},
  {"degrees_of_freedom", "1", "unknowns that the data determines, in effect"},
  {"bed_prior_sd", "m", "prior standard deviation of the bed"},
  {"bed_prior_length", "m", "prior correlation length of the bed"},
  {"bed_prior_shift", "m", "prior standard deviation of a shift of the whole bed; 0 if the data favours none"},
  {"bed_prior_anchored", "1", "1 if the prior holds the first guess at both ends", "", "", tally},
  {"manning_prior_sd", "1", "prior standard deviation of log n"},
  {"manning_prior_length", "m", "prior correlation length of n"},
  {"inflow_prior_sd", "m3 s-1", "prior standard deviation of the inflow"},
  {"inflow_prior_length", "s", "prior correlation time of the inflow"},
  {"surface_factor", "1", "mean velocity over observed velocity"},
  {"surface_factor_sd", "1", "its standard deviation"},
  {"manning_sd", manning_unit, "standard deviation of the mean n"},
  {"manning", manning_unit, "Manning's n, mean over the channel"},
  {"manning_true", manning_unit, "the twin's true n, mean over the channel"},
  {"bed_mean", "m", "bed, mean over the channel"},
  {"bed_sd_mean", "m", "standard deviation of the bed, mean over the channel"},
  {"bed_error_max", "m", "largest error of the bed"},
  {"bed_error_rms", "m", "rms error of the bed"},

  {"x", "m", "cell centre", "cell"},
  {"width", "m", "width", "cell"},
  {"bed", "m", "bed", "cell"},
  {"bed_sd", "m", "standard deviation of the bed", "cell"},
  {"bed_guess", "m", "first guess of the bed", "cell"},
  {"bed_true", "m", "the twin's true bed", "cell"},
  {"manning_profile", manning_unit, "Manning's n", "cell"},
  {"manning_profile_sd", manning_unit, "its standard deviation", "cell"},
  {"bed_manning_correlation", "1", "correlation of the bed with the mean n", "cell"},

  {"inflow_t", "s", "time of the inferred inflow", "inflow_knot"},
  {"inflow", "m3 s-1", "inferred inflow", "inflow_knot"},
  {"inflow_sd", "m3 s-1", "its standard deviation", "inflow_knot"},

  {"misfit_history", by_kind, "misfit by iteration", "iteration"},
  {"manning_history", manning_unit, "mean n by iteration", "iteration"},
  {"bed_error_history", "m", "largest error of the bed by iteration", "iteration"},
  {"bed_history", "m", "bed by iteration", "iteration", "cell"},

  {"t", "s", "output time", "snapshot"},
  {"gauge_x", "m", "output place", "gauge"},
  {"w", "m", "water level", "snapshot", "gauge"},
  {"h", "m", "depth", "snapshot", "gauge"},
  {"u", "m s-1", "velocity", "snapshot", "gauge"},
  {"Q", "m3 s-1", "discharge", "snapshot", "gauge"},
  {"w_true", "m", "the twin's true water level", "snapshot", "gauge"},
  {"u_true", "m s-1", "the twin's true velocity", "snapshot", "gauge"},

  {"observation_kind", "1", "0 velocity, 1 level, 2 depth, 3 discharge", "observation"},
  {"observation_x", "m", "place of the observation", "observation"},
  {"observation_t", "s", "time of the observation", "observation"},
  {"held_out", "1", "1 if it was scored, but not fitted", "observation"},
  {"observed", by_kind, "observed value", "observation"},
  {"fitted", by_kind, "fitted value", "observation"},

  {"step_t", "s", "time of the step", "step"},
  {"state_area", "m2", "wetted area", "step", "cell"},
  {"state_discharge", "m3 s-1", "discharge", "step", "cell"},
  {"adjoint_area", by_kind, "adjoint of the area", "step", "cell"},
  {"adjoint_discharge", by_kind, "adjoint of the discharge", "step", "cell"},
});
// clang-format on

constexpr Variable count_of(std::string_view name, std::string_view meaning) {
  return {name, "1", meaning, "", "", tally};
}
constexpr Variable text_of(std::string_view name, std::string_view meaning) {
  return {name, "", meaning, "", "", words};
}

std::vector<Variable> with_spread(std::vector<Variable> columns, std::string_view unit) {
  columns.insert(columns.end(), {count_of("members", "members with a value"),
                                 {"mean", unit, "mean"},
                                 {"sd", unit, "standard deviation"},
                                 {"q05", unit, "5% quantile"},
                                 {"q25", unit, "25% quantile"},
                                 {"median", unit, "median"},
                                 {"q75", unit, "75% quantile"},
                                 {"q95", unit, "95% quantile"}});
  return columns;
}

}  // namespace

std::span<const Dimension> result_dimensions() { return dimensions; }
std::span<const Variable> result_variables() { return variables; }

std::vector<Variable> table_columns(std::string_view table) {
  constexpr Variable factor = text_of("factor", "swept key");
  constexpr Variable outcome = text_of("outcome", "name of the outcome");
  constexpr Variable failed = count_of("failed", "members that failed");
  constexpr Variable pending = count_of("pending", "members that are not done");
  if (table == "ensemble")
    return with_spread({{"x", "m", "cell centre of the finest member"}}, "m");
  if (table == "factors") {
    return with_spread({factor,
                        text_of("level", "its value, or a stretch of its values"),
                        {"value", "SI, by factor", "the level as a number"},
                        outcome,
                        failed,
                        pending},
                       "SI, by outcome");
  }
  return {outcome,
          factor,
          {"first", "1", "first-order index"},
          {"first_low", "1", "start of its 95% interval"},
          {"first_high", "1", "end of its 95% interval"},
          {"total", "1", "total index"},
          {"total_low", "1", "start of its 95% interval"},
          {"total_high", "1", "end of its 95% interval"},
          failed,
          pending,
          count_of("members", "members with a value")};
}

}  // namespace thalweg
