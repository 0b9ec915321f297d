#include "thalweg/deck/keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <unordered_map>

#include "thalweg/flow/law_names.hpp"
#include "thalweg/infer/unknown_kinds.hpp"
#include "thalweg/io/limits.hpp"
#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

using enum Type;
constexpr Range positive{.least = 0, .excludes_least = true};
constexpr Range not_negative{.least = 0};
constexpr Range manning_range{0, 10};
constexpr std::string_view on_off = "off, on";
const std::string end_types = law_names(true);
const std::string node_types = law_names(false) + ", storage";
const std::string kinds_of_unknown = unknown_names();

// The alternatives of a choice stand in the order of the enum that they are read into.
// clang-format off
const auto keys = std::to_array<Key>({
  {"channel.project", project, "", "", "A whole model: HEC-RAS's `.prj` or Mascaret's `.xcas`. It gives the reaches, structures, boundaries, flows and times, where the deck does not"},
  {"channel.plan", text, "", "", "Its plan, such as p03; by default the current one"},
  {"channel.profiles", titles, "", "", "Its steady flows, by name; by default all"},
  {"channel.x_min", number, "m", "0", "The upstream end; with `sections`, the first of them by default"},
  {"channel.x_max", number, "m", "", "The downstream end; with `sections`, the last of them by default, and else the end of any `centreline`"},
  {"channel.cells", integer, "", "200", "The number of equal cells; or `auto`, for unequal ones that follow the sections, which is the default with [reach] or `project`", {4, limits::cells}, true},
  {"channel.refine", integer, "", "", "Cuts each of those cells into this many", {1, 1000}},
  {"channel.width", profile, "m", "1", "The width of a rectangle, or of a trapezoid's bottom, which may be 0", not_negative},
  {"channel.side_slope", profile, "", "", "The run per rise of both sides, which makes a trapezoid on `width`", not_negative},
  {"channel.sections", sections, "", "", "Cross-sections, in place of `width`: a table, or the geometry file of HEC-RAS or Mascaret"},
  {"channel.centreline", text, "", "", "A table of `easting` and `northing`, downstream, along which x runs from 0. Tables with those columns are placed by it, and scattered points become sections"},
  {"channel.reach", text, "", "", "Which reach of that file, if it has several: its name, or `river, reach`"},
  {"channel.units", unit, "m", "", "The unit of a HEC-RAS file's lengths, m or ft, if no project file beside it says"},
  {"channel.bed", profile, "m", "0", "The known bed, or the first guess; with `sections`, their lowest point, and their own by default"},
  {"channel.waterline", profile, "m", "", "The level above which the sections are known; by default the lower bank"},
  {"channel.shape", number, "", "", "Under the waterline, depth goes as 1 - abs(y)^shape between the water's edges; by default as surveyed, or 2 where that is flat", positive},
  {"channel.manning", profile, "s/m^(1/3)", "", "Manning's n, known or the first guess; a clean river is near 0.03, and 0 is no friction. With `sections` it holds between the banks, and is the file's by default", manning_range},
  {"channel.floodplain_manning", profile, "s/m^(1/3)", "", "The n outside the banks; by default the file's, or else `manning`", manning_range},
  {"channel.contraction", profile, "", "", "The loss where the flow speeds up, as a share of the change of velocity head; by default the file's, or else 0", {0, 1}},
  {"channel.expansion", profile, "", "", "The same where it slows down", {0, 1}},
  {"channel.radius", choice, "hydraulic, depth", "hydraulic", "The radius in Manning's law: area over wetted perimeter, or the depth"},
  {"channel.width_error", error, "m", "", "The error of all widths; with `sections`, of those between the banks", positive},
  {"channel.shape_error", error, "", "", "The error of the exponent of the form under the waterline. Where that form is assumed, the bands allow for 30% without it", positive},
  {"channel.manning_error", error, "s/m^(1/3)", "", "The error of n; if n is unknown, that of its first guess", positive},

  {"initial.state", choice, "given, steady", "given", "From the profiles below, or the flow that the first boundary values sustain over the current bed and n"},
  {"initial.level", profile, "m", "", "The water level; dry where it is at or below the bed"},
  {"initial.velocity", profile, "m/s", "", "The velocity; at rest by default"},
  {"initial.discharge", profile, "m3/s", "", "The discharge, in place of the velocity"},

  {"left.type", choice, end_types, "", "The upstream boundary condition"},
  {"left.discharge", series, "m3/s", "", "The discharge, positive downstream"},
  {"left.level", series, "m", "", "The water level"},
  {"left.slope", number, "", "", "The slope of the uniform flow that leaves by a `normal_depth` boundary", {0, 1, true}},
  {"left.table", points, "m3/s", "", "The rating: the discharge that leaves, against the level", not_negative},
  {"left.discharge_error", error, "m3/s", "", "The error of the discharge, or of the rating's; 50% for an unknown inflow", positive},
  {"left.level_error", error, "m", "", "The error of the level, or of the rating's", positive},
  {"left.slope_error", error, "", "", "The error of the slope", positive},

  {"right.type", choice, end_types, "", "The downstream boundary condition"},
  {"right.discharge", series, "m3/s", "", "The discharge, positive downstream"},
  {"right.level", series, "m", "", "The water level"},
  {"right.slope", number, "", "", "The slope of the uniform flow that leaves by a `normal_depth` boundary", {0, 1, true}},
  {"right.table", points, "m3/s", "", "The rating: the discharge that leaves, against the level", not_negative},
  {"right.discharge_error", error, "m3/s", "", "The error of the discharge, or of the rating's", positive},
  {"right.level_error", error, "m", "", "The error of the level, or of the rating's", positive},
  {"right.slope_error", error, "", "", "The error of the slope", positive},

  {"reach.NAME.from", text, "", "", "The node at its upstream end. A reach also takes any key of [channel], in place of what all share"},
  {"reach.NAME.to", text, "", "", "The node at its downstream end"},
  {"reach.NAME.area", points, "m2", "", "Makes it a storage area, with this plan area against the level. It takes no key of [channel] then", not_negative},
  {"reach.NAME.true_bed", profile, "m", "", "Its true bed in a twin; by default `twin.bed`"},
  {"reach.NAME.true_manning", profile, "s/m^(1/3)", "", "Its true n in a twin; by default `twin.manning`", manning_range},

  {"node.NAME.type", choice, node_types, "", "Its law; a node that has no section is a junction. It also takes the other keys of [left]. The `table` of a storage is its plan area against the level"},

  {"structure.NAME.type", choice, "weir, gate, culvert, bridge, rating, side_weir", "", "Its law"},
  {"structure.NAME.reach", text, "", "", "In a network, the reach that it stands in"},
  {"structure.NAME.x", list, "m", "", "Where it stands; a side weir may have two places, between which it lies"},
  {"structure.NAME.crest", number, "m", "", "The level of a weir's crest, of a gate's sill, or of the road over a culvert or a bridge"},
  {"structure.NAME.width", number, "m", "", "The width of the crest, of a gate, of a barrel, or between a bridge's abutments", positive},
  {"structure.NAME.coefficient", number, "", "", "Free flow over a crest is this times the width times the head to the power 1.5; by default 1.7. Of a gate, its coefficient of discharge; by default 0.6", positive},
  {"structure.NAME.opening", series, "m", "", "The opening of a gate", not_negative},
  {"structure.NAME.count", integer, "", "", "The number of like gates or barrels, by default 1; or of a bridge's piers, by default 0", {0, 1000}},
  {"structure.NAME.shape", choice, "circle, box, pipe_arch, arch, flat_arch", "", "The shape of a barrel; by default a circle, or a box if it has a `height`. A circle with another height is an ellipse"},
  {"structure.NAME.height", number, "m", "", "The height of a barrel, or of the opening under a bridge", positive},
  {"structure.NAME.length", number, "m", "", "The length of a culvert or a bridge, along the flow", positive},
  {"structure.NAME.invert", list, "m", "", "The level of its floor, or one for each end; by default the bed"},
  {"structure.NAME.manning", number, "s/m^(1/3)", "", "The n of a barrel; by default 0.013", manning_range},
  {"structure.NAME.entrance_loss", number, "", "", "The loss at its entrance, as a share of the velocity head; by default 0.5", {0, 2}},
  {"structure.NAME.pier_width", number, "m", "", "The width of each pier", positive},
  {"structure.NAME.road_width", number, "m", "", "The width of the flow over the road; by default that of the openings", positive},
  {"structure.NAME.table", points, "m3/s", "", "The rating: the discharge against the level above the structure", not_negative},
  {"structure.NAME.to", places, "m", "", "Where a side weir leads, as `REACH: x`; by default out of the river"},
  {"structure.NAME.loss_error", error, "", "", "The error of its loss of head at a given discharge. A structure of a project is named by its river station, with _ for the point", positive},

  {"lateral.NAME.reach", text, "", "", "In a network, the reach that it enters"},
  {"lateral.NAME.x", list, "m", "", "Where a side inflow enters; or two places, between which it is spread evenly"},
  {"lateral.NAME.discharge", series, "m3/s", "", "Its discharge in all, known or the first guess; negative takes water out"},
  {"lateral.NAME.discharge_error", error, "m3/s", "", "The error of its discharge", positive},
  {"lateral.NAME.true_discharge", series, "m3/s", "", "Its true discharge in a twin; by default `discharge`"},

  {"time.start", instant, "s", "0", "The start. If it is a date, all times count from it"},
  {"time.end", instant, "s", "", "The end; without it, a steady start is the whole flow"},
  {"time.spin_up", number, "s", "", "The flow starts this long before `start`, so that it has forgotten its initial state by then", not_negative},
  {"time.cfl", number, "", "0.8", "The Courant number that an explicit step is chosen for", {0, 0.95, true}},
  {"time.step", number, "s", "", "A fixed step, in place of `cfl` or `scheme.accuracy`; shortened to fit the time window. It is explicit unless `scheme.stepping` says otherwise", positive},

  {"scheme.method", choice, "auto, volumes, sections", "auto", "Finite volumes, or steps from section to section as HEC-RAS takes them. `auto` takes those for its projects, unless the deck needs cells"},
  {"scheme.stepping", choice, "auto, explicit, implicit, steady", "auto", "The kind of time step; `auto` takes implicit ones where they are much cheaper. With `steady`, each time that is observed or stored has the steady flow of its own boundary values"},
  {"scheme.accuracy", number, "", "", "The error allowed in an implicit step, relative to the changes of the flow; by default 0.005, and less where a hundred backwater lengths have over 500 cells", {0, 0.5, true}},
  {"scheme.limiter", choice, "smooth, superbee, first_order", "smooth", "The limiter of the second-order correction"},
  {"scheme.dry_depth", number, "m", "", "Shallower water is at rest; by default 1e-5 of the largest depth", positive},
  {"scheme.kernel", choice, "auto, scalar, avx2, avx512", "auto", "The instruction set; `auto` is the fastest that the node has"},

  {"observations.file", files, "", "", "A table of observations; the key may repeat"},
  {"observations.use", choices, "velocity, level, depth, discharge, peak_level", "", "The kinds to fit; by default all in the files, and velocity in a twin"},
  {"observations.velocity_error", number, "m/s", "", "The standard deviation of a velocity", positive},
  {"observations.level_error", number, "m", "", "The standard deviation of a level", positive},
  {"observations.peak_level_error", number, "m", "", "That of a high-water mark; by default `level_error`", positive},
  {"observations.depth_error", number, "m", "", "The standard deviation of a depth", positive},
  {"observations.discharge_error", number, "m3/s", "", "The standard deviation of a discharge", positive},
  {"observations.loss", choice, "cauchy, huber, squares", "cauchy", "How large residuals count: less and less, in proportion, or squared"},
  {"observations.correlated", choice, on_off, "on", "Whether correlated residuals count for less, as model error should"},
  {"observations.surface_factor", number, "", "1", "The mean velocity over the observed one, known or the first guess; near 0.85 for surface velocities", {0.1, 10}},
  {"observations.surface_factor_error", error, "", "", "Its error; if it is unknown, that of its first guess, which is 10% by default", positive},
  {"observations.datum_error", error, "m", "", "The error of the datum of each gauge of level or depth", positive},
  {"observations.pass_error", number, "m", "", "The error that all levels of one pass of a satellite share", positive},
  {"observations.tilt_error", number, "", "", "The error of the slope of each pass's levels along the river", positive},
  {"observations.clock_error", error, "s", "", "The error of each gauge's clock", positive},
  {"observations.velocity_of", choice, "section, channel", "section", "Whether a velocity is the mean over the whole section, or between its banks"},
  {"observations.holdout", places, "m", "", "Gauges to leave out of the fit, and to score it on"},

  {"table.x", titles, "m", "", "The title of the column of x; or the place of each gauge, in the order of their columns; or of each station in the rows, as `A: 100, B: 900`"},
  {"table.reach", text, "", "", "In a network, the title of the column of reaches, by default `reach`; or the one reach of all its rows"},
  {"table.t", titles, "", "", "The title of the column of times"},
  {"table.velocity", titles, "", "", "The titles of the columns of velocity, one per gauge"},
  {"table.level", titles, "", "", "The titles of the columns of level, one per gauge"},
  {"table.peak_level", titles, "", "", "The titles of the columns of high-water marks"},
  {"table.depth", titles, "", "", "The titles of the columns of depth, one per gauge"},
  {"table.discharge", titles, "", "", "The titles of the columns of discharge, one per gauge"},
  {"table.bed", titles, "", "", "The title of the column of the bed"},
  {"table.width", titles, "", "", "The title of the column of the width"},
  {"table.manning", titles, "", "", "The title of the column of n"},
  {"table.station", titles, "", "", "The title of the column of stations across a section"},
  {"table.elevation", titles, "", "", "The title of the column of their elevations"},
  {"table.across", titles, "", "", "The title of the column of places across the river, over which a field is averaged; in netCDF, `y` by default"},
  {"table.kind", choice, "velocity, level, depth, discharge", "", "What the gauges measure whose titles do not say"},
  {"table.x_unit", unit, "m", "", "The unit of x, if the file gives none"},
  {"table.t_unit", unit, "s", "", "The unit of t, if the file gives none"},
  {"table.velocity_unit", unit, "m/s", "", "The unit of velocity, if the file gives none"},
  {"table.level_unit", unit, "m", "", "The unit of level, if the file gives none"},
  {"table.depth_unit", unit, "m", "", "The unit of depth, if the file gives none"},
  {"table.discharge_unit", unit, "m3/s", "", "The unit of discharge, if the file gives none"},
  {"table.bed_unit", unit, "m", "", "The unit of bed, if the file gives none"},
  {"table.width_unit", unit, "m", "", "The unit of width, if the file gives none"},
  {"table.station_unit", unit, "m", "", "The unit of station, if the file gives none"},
  {"table.elevation_unit", unit, "m", "", "The unit of elevation, if the file gives none"},
  {"table.x_direction", choice, "downstream, upstream", "", "Which way the file's x counts. Upstream, x is `channel.x_min` + `x_max` less the file's"},
  {"table.x_offset", number, "m", "", "Added to the file's x"},
  {"table.t_offset", number, "s", "", "Added to its times"},
  {"table.level_offset", list, "m", "", "Added to its levels: the datum of the gauge, or of each"},
  {"table.depth_offset", list, "m", "", "Added to its depths, likewise"},
  {"table.bed_offset", number, "m", "", "Added to its bed"},
  {"table.elevation_offset", number, "m", "", "Added to its elevations"},
  {"table.interpolation", choice, "linear, spline, step", "", "Between the rows of a series in time; by default linear. A spline suits hourly levels of a tide, and with `step` each value holds until the next"},
  {"table.missing", titles, "", "", "Numbers or words that stand for a gap; `none` lets a number such as -9999 pass"},
  {"table.good_flags", titles, "", "", "Quality flags whose values are used"},
  {"table.bad_flags", titles, "", "", "Quality flags whose values are left out"},
  {"table.where", titles, "", "", "The rows to read, as `COLUMN: VALUE`. A row needs one of the values of each column named"},
  {"table.sheet", text, "", "", "The sheet of a workbook, the group of a netCDF file, or the number of a series in a text"},
  {"table.decimal", choice, "point, comma", "", "The decimal mark, where the numbers leave it open"},
  {"table.date_order", choice, "dmy, mdy, ymd", "", "The order of day, month and year, where the dates leave it open"},
  {"table.zone", zone, "", "", "The time zone of dates that have none, such as UTC, +02:00, EDT or Europe/Berlin"},
  {"table.columns", titles, "", "", "Titles for all columns in order, in place of a header"},
  {"table.skip", integer, "", "", "Lines to pass over before looking for the header", {0, 1e9}},
  {"inversion.unknowns", choices, kinds_of_unknown, "bed", "What to infer; `manning` is one value, `inflow` the left end's discharge, and `lateral` that of each side inflow. The zones are factors on the given n, `losses` one on each structure's, and `manning_stage` is the power of the depth that n goes as"},
  {"inversion.inflow_node", text, "", "", "In a network, the node whose discharge is the `inflow`, if several have one"},
  {"inversion.inflow_knots", integer, "", "50", "The number of evenly spaced times at which an inflow is inferred; if not given, as many more as its first guess needs", {2, 1e5}},
  {"inversion.uncertainty", choice, on_off, "", "Whether to compute error bars; on by default, but off for descent"},
  {"inversion.model_error", choice, on_off, "on", "Whether the river may differ from the model: by an n that varies along it and with the stage, by the plains' n, by ungauged inflow and by the sections' form"},
  {"inversion.optimizer", choice, "gauss-newton, tao, descent", "gauss-newton", "The optimiser"},
  {"inversion.gradient", choice, "discrete, continuous", "discrete", "The exact adjoint of the scheme, or the paper's; Gauss-Newton and a steady start need the exact one"},
  {"inversion.starts", integer, "", "10", "The most starts to try, if the fit may be in a false minimum", {1, 10}},
  {"inversion.max_iterations", integer, "", "", "The most iterations to take; by default 100, and 1000 for TAO", {0, 1e9}},
  {"inversion.tolerance", number, "", "", "Stop when the objective can fall by less than this fraction (default 1e-4); descent stops when the rms of its gradient is below it (default 1e-10)", not_negative},
  {"inversion.jacobian", choice, "auto, formed, matrix-free", "auto", "How Gauss-Newton uses the Jacobian; `auto` takes the cheaper way"},
  {"inversion.precision", choice, "auto, double", "", "Of a formed Jacobian; by default it is single where the data's errors are far above its rounding"},
  {"inversion.memory", text, "", "1 GB", "The most that the stored states may take per rank, in kB, MB, GB or TB; beyond it they are recomputed"},
  {"inversion.initial_term", choice, on_off, "", "Whether the continuous gradient has its t = 0 term; by default off for descent, and on for TAO"},
  {"inversion.adjoint_ends", choice, "characteristic, copy", "", "The boundary conditions of the continuous adjoint; by default `copy` for descent with supercritical inflow"},
  {"inversion.pin_ends", choice, on_off, "", "Whether descent holds the bed in the two cells at each end; by default on with the continuous gradient"},

  {"prior.type", choice, "smooth, edges", "smooth", "The bed's departure from the first guess: smooth (Matern 3/2), or mostly flat with sills and steps"},
  {"prior.bed_sd", number, "m", "", "Its standard deviation; by default chosen from the data", positive},
  {"prior.bed_length", number, "m", "", "Its correlation length; by default chosen from the data", positive},
  {"prior.anchored", choice, on_off, "", "Whether the first guess is right at both ends of the channel; by default, if the data clearly favours that"},
  {"prior.bed_min", profile, "m", "", "The lowest that the bed can be"},
  {"prior.bed_max", profile, "m", "", "The highest that the bed can be"},
  {"prior.survey", points, "m", "", "Surveyed points: the bed against x"},
  {"prior.survey_error", number, "m", "", "Their standard deviation; by default 1% of the largest depth that the start and the boundaries imply", positive},
  {"prior.manning_sd", number, "", "", "The standard deviation of log n; by default 0.7 for one value, and chosen from the data for a profile", positive},
  {"prior.manning_length", number, "m", "", "The correlation length of a profile of n; by default chosen from the data", positive},
  {"prior.manning_min", number, "s/m^(1/3)", "1e-6", "The least that n can be", {0, 10, true}},
  {"prior.manning_max", number, "s/m^(1/3)", "10", "The most that n can be", {0, 10, true}},
  {"prior.floodplain_manning_sd", number, "", "", "The standard deviation of the log of the plains' n", positive},
  {"prior.inflow_sd", number, "m3/s", "", "The standard deviation of the inflow; by default chosen from the data", positive},
  {"prior.inflow_length", number, "s", "", "Its correlation time; by default chosen from the data", positive},
  {"prior.lateral_sd", number, "m3/s", "", "The standard deviation of a side inflow; by default chosen from the data", positive},
  {"prior.lateral_length", number, "s", "", "Its correlation time; by default chosen from the data", positive},

  {"twin.bed", profile, "m", "", "The true bed; by default the channel's"},
  {"twin.manning", profile, "s/m^(1/3)", "", "The true n; by default the channel's", manning_range},
  {"twin.floodplain_manning", profile, "s/m^(1/3)", "", "The true n of the plains; by default the channel's `floodplain_manning`", manning_range},
  {"twin.inflow", series, "m3/s", "", "The true discharge at the left end; by default that end's"},
  {"twin.surface_factor", number, "", "", "The true surface factor; by default the observations'", {0.1, 10}},
  {"twin.refine", integer, "", "1", "How many times finer the grid of the truth is", {1, 1000}},
  {"twin.noise", number, "", "0", "Gaussian noise, relative to the rms of the signal (of the depth, for levels)", not_negative},
  {"twin.seed", integer, "", "1", "The seed of the noise", {0, 9e15}},
  {"twin.pilot_seed", integer, "", "", "Makes the fit a linear replicate of the one with this seed, which a study's seeds then share", {0, 9e15}},
  {"twin.gauges", places, "m", "", "Where to observe; by default at every cell centre"},
  {"twin.times", list, "s", "", "When to observe; by default after every step"},

  {"output.times", list, "s", "", "When to store the flow; by default at the end"},
  {"output.gauges", places, "m", "", "Where to store the flow; by default at every cell centre"},
  {"output.details", choice, on_off, "", "Whether to store an inversion's flow, fit and iterates; on by default, but off in a sweep"},
  {"output.units", choice, "si, project", "si", "The units of the CSV files and of the report's profiles; `project` takes feet where the HEC-RAS project has them"},
  {"output.histories", choice, on_off, "off", "Whether to store the state and the adjoint of every step"},

  {"plan.kinds", choices, "bed, velocity, level, depth, discharge", "bed, velocity, level, discharge", "What could be measured: a sounding, a velocity, a gauge of level or of depth, a discharge gauging"},
  {"plan.places", places, "m", "", "Where; by default at every cell centre, or from 800 cells on at the least known of each of 250 runs of them"},
  {"plan.times", list, "s", "", "When a velocity or a discharge could be measured, and when a gauge would read; by default at times of the data"},
  {"plan.predict", text, "", "", "The NAME of a [predict NAME]. Measurements are then ranked by what they do for its highest levels"},
  {"plan.count", integer, "", "5", "How many measurements to rank", {1, 1000}},
  {"plan.bed_error", number, "m", "", "The standard deviation of a sounding; by default `prior.survey_error`", positive},
  {"plan.velocity_error", number, "m/s", "", "That of a velocity; by default the fit's, or the observations', or 3%", positive},
  {"plan.level_error", number, "m", "", "That of a level; likewise, or 1% of the depth", positive},
  {"plan.depth_error", number, "m", "", "That of a depth; likewise", positive},
  {"plan.discharge_error", number, "m3/s", "", "That of a discharge gauging; likewise, or 3%", positive},

  {"checkpoint.interval", number, "s", "60", "How often the progress inside running members is saved", not_negative},

  {"sweep.design", choice, "lhs, sobol, saltelli", "", "How ranges are sampled: a Latin hypercube; Sobol points (the default); or Saltelli's pairs of them, which give total indices too"},
  {"sweep.samples", integer, "", "", "The number of samples of the ranges; a power of two suits Sobol points", {1, limits::members}},
  {"sweep.seed", integer, "", "1", "The seed of the samples", {0, 9e15}},
  {"sweep.table", text, "", "", "A table of members, with a column per key"},
  {"sweep.member_time", number, "s", "", "The most CPU time that a member may take, over all runs; it then fails", positive},

  {"zone.NAME.reach", text, "", "", "In a network, the reach of this zone of n"},
  {"zone.NAME.x", list, "m", "", "Its two ends"},
  {"zone.NAME.river_station", titles, "", "", "The same, as two river stations of the project"},

  {"event.NAME.profile", titles, "", "", "The project's steady flow of this event. The section also takes the full keys of the ends, the nodes, the side inflows, the gates' openings, the start, the times, the outputs and the observations"},

  {"predict.NAME.profile", titles, "", "", "The project's steady flows to forecast. The section also takes the full keys of the ends, the nodes, the side inflows, the gates' openings, the start, the times and the outputs"},

  {"outcome.NAME.value", text, "", "", "A formula in the variables of the results, such as `bed`, `width` or `manning`"},
  {"outcome.NAME.reach", text, "", "", "In a network, the reach that it is taken in; by default all, unless it has x"},
  {"outcome.NAME.x", list, "m", "", "Where it is taken: at one place, or between two; by default over the whole channel"},
  {"outcome.NAME.over", choice, "mean, integral, min, max, rms", "", "What is taken of it along a stretch; by default the mean"},
  {"outcome.NAME.unit", text, "", "", "The unit that labels it"},

  {"define.NAME", text, "", "", "A formula that other formulas can use by this name"},
});
// clang-format on

std::string type_text(const Key& key) {
  if (key.type == choice) return fmt::format("one of: {}", key.unit);
  if (key.type == unit) return fmt::format("unit, such as {}", key.unit);
  if (key.type == choices) return fmt::format("any of: {}", key.unit);
  if (key.takes_auto) return "integer, or auto";
  constexpr std::array names{"number", "integer", "",     "",      "list",           "profile",
                             "series", "points",  "file", "text",  "number or date", "unit",
                             "zone",   "titles",  "file", "error", "places",         "file"};
  return fmt::format("{}{}{}", names[static_cast<int>(key.type)], key.unit.empty() ? "" : ", ",
                     key.unit);
}

/// What stands between the prefix and the last dot.
std::string_view middle_of(std::string_view name, std::string_view prefix) {
  if (!name.starts_with(prefix) || name.rfind('.') < prefix.size()) return {};
  return name.substr(prefix.size(), name.rfind('.') - prefix.size());
}

/// Without the part that the user chooses.
std::string listed_name(std::string_view name) {
  if (name.starts_with("define.")) return "define.NAME";
  const std::string leaf{name.substr(std::min(name.rfind('.'), name.size()))};
  if (!table_file_of(name).empty()) return "table" + leaf;
  for (const std::string_view kind : named_sections) {
    if (!own_name_in(name, kind).empty()) return std::string{kind} + ".NAME" + leaf;
  }
  return std::string{name};
}

}  // namespace

std::string Range::text() const {
  if (most < Range{}.most) {
    return fmt::format(fmt::runtime(excludes_least ? "above {} and at most {}" : "from {} to {}"),
                       least, most);
  }
  if (least == 0) return excludes_least ? "positive" : "zero or more";
  return fmt::format("at least {}", least);
}

std::span<const Key> all_keys() { return keys; }

const Key* find_key(std::string_view name) {
  static const auto by_name = [] {
    std::unordered_map<std::string_view, const Key*> map;
    for (const Key& key : keys) map[key.name] = &key;
    return map;
  }();
  std::string listed = listed_name(name);
  for (const auto& [kind, shared] :
       {std::pair{"reach.NAME.", "channel."}, {"node.NAME.", "left."}}) {
    if (listed.starts_with(kind) && !by_name.contains(listed))
      listed = shared + std::string{leaf_of(listed)};
  }
  const auto found = by_name.find(listed);
  return found == by_name.end() ? nullptr : found->second;
}

std::string_view table_file_of(std::string_view name) { return middle_of(name, "table."); }

std::string_view own_name_in(std::string_view name, std::string_view kind) {
  const std::string_view own = middle_of(name, std::string{kind} + ".");
  // It must survive in a sweep's keys, and in the names of results.
  return own.find_first_of("./\\,;#=[]()\"'") == std::string_view::npos && own == trim(own) ? own
                                                                                            : "";
}

std::string section_title(std::string_view section) {
  if (section.starts_with("table.")) return fmt::format("table \"{}\"", section.substr(6));
  std::string title{section};
  if (const std::size_t dot = title.find('.'); dot != std::string::npos) title[dot] = ' ';
  return title;
}

std::string key_reference() {
  std::string reference;
  std::string_view section;
  for (const Key& key : keys) {
    const std::size_t dot = key.name.rfind('.');
    if (key.name.substr(0, dot) != section) {
      section = key.name.substr(0, dot);
      reference +=
          fmt::format("\n### [{}]\n\n| Key | Value | Default | Meaning |\n|---|---|---|---|\n",
                      section_title(section));
    }
    reference += fmt::format("| `{}` | {} | {} | {} |\n", key.name.substr(dot + 1), type_text(key),
                             key.fallback, key.help);
  }
  return reference.substr(1);
}

}  // namespace thalweg
