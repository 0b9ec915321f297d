// A HEC-RAS file of unsteady flow: hydrographs, ratings, gates' openings and the start.
#include <fmt/format.h>

#include <utility>

#include "thalweg/formats/hec_ras_keys.hpp"
#include "thalweg/formats/hec_ras_project.hpp"
#include "thalweg/io/text.hpp"

namespace thalweg {

class RasProject::UnsteadyReader {
 public:
  UnsteadyReader(RasProject& project, Lines lines) : project_{project} {
    const RasPlan& plan = project.plan_;
    choose_profiles({}, project.choice_);
    const Stamp start = *(project.start = project.choice_.start.value_or(plan.window[0]));
    while (next_ras_line(lines)) read_line(lines);
    close_series();
    omissions_.warn(lines.where.file, project.warnings);
    const double end = plan.window[1].since(start);
    const double first = plan.window[0].since(start);
    const double from =
        first + plan.output_interval * std::ceil(max(-first, 0.0) / plan.output_interval);
    const double count = max(std::floor((end - from) / plan.output_interval + 1e-9), 0.0);
    const long clock = (start.seconds % 86'400 + 86'400) % 86'400;
    project.set("initial.state", "steady");
    project.set("time.start", fmt::format("{} {:02}:{:02}", day_text(start.seconds), clock / 3600,
                                          clock / 60 % 60));
    project.set("time.end", format_number(end));
    project.set("output.times", fmt::format("linspace({}, {}, {})", from,
                                            from + count * plan.output_interval, count + 1));
  }

 private:
  /// A hydrograph or a gate's openings, whose lines come in any order.
  struct Series {
    std::string key;  // in the deck; empty for gates
    std::vector<Gate*> gates;
    Vector values;
    double unit = 1;
    double interval = NAN;  // s
    double least = -HUGE_VAL;
    double factor = 1;
    std::optional<Lines> fixed_start;
    bool has_fixed_start = false;
    std::optional<Location> in_dss;
    Location where;
  };

  void close_series() {
    const Series own = std::exchange(series_, {});
    if (own.key.empty() && own.gates.empty()) return;
    if (own.in_dss) {
      const InputError error{
          *own.in_dss, "this series is in a DSS file, which is not read",
          own.key.empty()
              ? "enter the openings as a table in HEC-RAS"
              : fmt::format("export it as a table, and give `{} = FILE.csv` in a deck", own.key)};
      if (own.key.empty()) throw InputError{error};
      project_.set(own.key, std::string{from_project});
      project_.refusals[own.key] = error.what();
      return;
    }
    if (own.values.empty() || std::isnan(own.interval + sum(own.values)))
      throw InputError(own.where, "the series lacks its interval, or has blank values",
                       "fill them in");
    const Stamp first = own.has_fixed_start && own.fixed_start ? ras_date(*own.fixed_start, 0)
                                                               : project_.plan_.window[0];
    Curve curve;
    for (const double value : own.values) {
      curve.knots.push_back(first.since(*project_.start) +
                            own.interval * static_cast<double>(curve.knots.size()));
      curve.values.push_back(own.unit * max(own.factor * value, own.least));
    }
    for (Gate* gate : own.gates) gate->opening = curve;
    if (!own.key.empty()) project_.set(own.key, std::move(curve));
  }

  void read_place(const Lines& lines) {
    close_series();
    place_ = lines;
    const std::string_view pond = ras_value(lines.text, 5);
    reach_ =
        !ras_value(lines.text, 1).empty()
            ? project_.find_reach(ras_value(lines.text, 0), ras_value(lines.text, 1), lines.where)
        : !pond.empty() ? project_.find_pond(pond, lines.where)
                        : -1;
  }

  double x_at(std::size_t field) const {
    const Survey& survey = project_.reaches[reach_].survey;
    return survey[project_.find_section(reach_, ras_value(place_->text, field), place_->where)].x;
  }

  /// The deck's section for the end that the place is; it gets this type.
  std::string end(const Lines& lines, const char* type) {
    const Survey& survey = project_.reaches[reach_].survey;
    const int side = survey.empty() || x_at(2) == survey.front().x ? 0 : 1;
    if (survey.empty() || (side == 1 && x_at(2) != survey.back().x) ||
        !project_.is_free_end(reach_, side))
      lines.refuse("a boundary condition inside the river is not modelled",
                   "remove it, or cut the reach there");
    std::string key = project_.key_of_end(reach_, side);
    project_.set(key + ".type", type);
    return key;
  }

  /// It joins just below its section, or evenly down to another.
  std::string lateral(bool is_uniform) {
    constexpr double below = 0.01;  // m
    const Survey& survey = project_.reaches[reach_].survey;
    if (survey.empty()) return project_.add_lateral("inflow", reach_, below, below);
    const double from = min(x_at(2) + below, survey.back().x - below);
    return project_.add_lateral("at " + name_in(ras_value(place_->text, 2)), reach_, from,
                                is_uniform ? max(x_at(3), from) : from);
  }

  void read_values(Lines& lines, std::string key, double unit) {
    series_.key = std::move(key);
    series_.unit = unit;
    series_.where = lines.where;
    series_.values = read_ras_row(lines, ras_number(lines, 0));
  }

  bool read_boundary(Lines& lines, std::string_view key) {
    const double length = project_.unit_.to_si(1);
    if (key == "Gate Name") {
      close_series();
      series_.gates = project_.find_gates(reach_, ras_value(place_->text, reach_ < 0 ? 6 : 2),
                                          ras_value(lines.text, 0), lines.where);
    } else if (key == "Gate Openings") {
      read_values(lines, "", length);
    } else if (key.starts_with("Elev Controlled") || key.starts_with("Rule ") ||
               key.starts_with("Navigation") || key == "Stage and Flow Hydrograph") {
      lines.refuse(excerpt(key) + " is not modelled",
                   "give the openings, the stage or the flow as a plain series");
    } else {
      return reach_ >= 0 && read_boundary_of_reach(lines, key, length);
    }
    return true;
  }

  /// `length` is the file's unit, in m.
  bool read_boundary_of_reach(Lines& lines, std::string_view key, double length) {
    if (key == "Flow Hydrograph") {
      read_values(lines, end(lines, "discharge") + ".discharge", project_.discharge(1));
    } else if (key == "Stage Hydrograph") {
      read_values(lines, end(lines, "level") + ".level", length);
    } else if (key.ends_with("Lateral Inflow Hydrograph")) {
      read_values(lines, lateral(key.starts_with("Uniform")), project_.discharge(1));
    } else if (key == "Friction Slope") {
      project_.set(end(lines, "normal_depth") + ".slope",
                   format_number(ras_positive(lines, 0, "slope")));
    } else if (key == "Rating Curve") {
      const std::string table = end(lines, "rating") + ".table";
      const auto [levels, flows] = read_ras_pairs(lines);
      if (levels.size() < 2 || !std::ranges::is_sorted(levels))
        lines.refuse("the rating needs two rows or more, with rising levels", "correct it");
      project_.set(table, Curve{scaled(levels, length), scaled(flows, project_.discharge(1))});
    } else {
      return false;
    }
    return true;
  }

  bool read_option(const Lines& lines, std::string_view key) {
    const bool is_true = ras_value(lines.text, 0) == "True";
    if (key == "Interval" || key == "Gate Time Interval") {
      series_.interval = ras_interval(lines);
    } else if (key.ends_with("Use DSS")) {
      if (is_true) series_.in_dss = lines.where;
    } else if (key.ends_with("Use Fixed Start Time")) {
      series_.has_fixed_start = is_true;
    } else if (key.ends_with("Fixed Start Date/Time")) {
      series_.fixed_start = lines;
    } else if (key.ends_with(" QMult")) {
      if (!ras_value(lines.text, 0).empty()) series_.factor = ras_number(lines, 0);
    } else if (key.ends_with(" QMin")) {
      series_.least = std::fmax(ras_number(lines, 0), -HUGE_VAL);
    } else {
      return false;
    }
    return true;
  }

  void read_line(Lines& lines) {
    const std::string_view key = ras_key(lines.text);
    if (key == "Boundary Location") return read_place(lines);
    if (place_ && (read_boundary(lines, key) || read_option(lines, key))) return;
    if (key == "Initial Flow Loc") {
      if (!project_.knows_reach(lines)) return;
      Curve& flow = project_
                        .reaches[project_.find_reach(ras_value(lines.text, 0),
                                                     ras_value(lines.text, 1), lines.where)]
                        .rules.flow;
      if (flow.knots.empty())
        flow = Curve::constant(project_.discharge(std::fmax(ras_number(lines, 3), 0)));
    } else if (key == "Initial Storage Elev") {
      Curve& level = project_.reaches[project_.find_pond(ras_value(lines.text, 0), lines.where)]
                         .rules.pond_level;
      level = Curve::constant(std::fmax(project_.unit_.to_si(ras_number(lines, 1)), level(0)));
    } else if (const std::string kind = unmodelled_kind(lines.text); !kind.empty()) {
      omissions_.add(kind, fmt::format("line {}", lines.where.line));
    }
  }

  RasProject& project_;
  std::optional<Lines> place_;  // the last `Boundary Location`
  int reach_ = -1;              // or storage area, that it names; -1 for a connection
  Series series_;
  Omissions omissions_;
};

void RasProject::read_unsteady_flows(Lines lines) {
  const UnsteadyReader reader{*this, std::move(lines)};
}

}  // namespace thalweg
