// A HEC-RAS file of steady flows. Each profile becomes a time: 0, 1, 2 and so on.
#include <fmt/format.h>

#include "thalweg/formats/hec_ras_keys.hpp"
#include "thalweg/formats/hec_ras_project.hpp"
#include "thalweg/io/text.hpp"

namespace thalweg {

struct EndCondition {
  enum Type { none, level, critical, slope, rating };

  Type type = none;
  double value = NAN;  // the level [m], or the slope
  Curve table;         // m^3/s against the level

  bool is_like(const EndCondition& other) const {
    return type == other.type && table.knots == other.table.knots &&
           table.values == other.table.values && (type != slope || value == other.value);
  }
};

namespace {

/// The level [m] of uniform flow, by bisection.
double normal_level(const SurveyedSection& section, double discharge, double slope) {
  const Strips strips{section, Strips::sharp_ramp};
  const double plains = std::fmax(section.floodplain_manning(), 0) > 0
                            ? section.floodplain_manning()
                            : section.channel_manning();
  double low = strips.bed;
  double high = strips.top();
  for (int pass = 0; pass < 50; ++pass) {
    const double middle = 0.5 * (low + high);
    const auto parts = strips.at(middle).conveyance;
    const double conveyance = parts[between_banks] / section.channel_manning() +
                              (parts[left_plain] + parts[right_plain]) / plains;
    (conveyance * sqrt(slope) < discharge ? low : high) = middle;
  }
  return high;
}

}  // namespace

class RasProject::SteadyReader {
 public:
  SteadyReader(RasProject& project, Lines lines)
      : project_{project}, flows_(project.reaches.size()), file_{lines.where.file} {
    while (next_ras_line(lines)) read_line(lines);
    omissions_.warn(file_.file, project.warnings);
    choose(file_);
    project.marks_file = file_.file;
    for (int reach = 0; reach < std::ssize(flows_); ++reach) {
      if (project.reaches[reach].survey.empty()) continue;
      if (!flows_[reach].contains(0))
        throw InputError(file_,
                         fmt::format("reach {} has no flow at its first section",
                                     excerpt(project.reaches[reach].label)),
                         "give it one in HEC-RAS");
      project.reaches[reach].rules.flow = by_time(flows_[reach][0]);
    }
    for (int reach = 0; reach < std::ssize(flows_); ++reach) {
      if (flows_[reach].empty()) continue;
      add_flows(reach);
      for (const int side : {0, 1}) {
        if (project.is_free_end(reach, side)) add_end(reach, side);
      }
    }
    project.set("scheme.stepping", "steady");
    if (chosen_.size() == 1) return;
    project.set("time.end", std::to_string(chosen_.size() - 1));
    project.set("output.times", fmt::format("0..{}", chosen_.size() - 1));
  }

 private:
  /// Once the profiles are counted and named.
  void choose(const Location& where) {
    if (!chosen_.empty()) return;
    if (count_ == 0)
      throw InputError(where, "the file has no profiles",
                       "give it flows in HEC-RAS, or restore its line `Number of Profiles=`");
    for (std::size_t k = names_.size(); k < count_; ++k)
      names_.push_back(fmt::format("PF {}", k + 1));
    chosen_ = choose_profiles(names_, project_.choice_);
    for (const std::size_t k : chosen_) project_.profiles.push_back(names_[k]);
  }

  /// From a value for each of the file's profiles.
  Curve by_time(View values) const {
    return {linspace(0, static_cast<double>(chosen_.size() - 1), chosen_.size()),
            pick(values, chosen_)};
  }

  /// Old files name no river. Returns the next field too.
  std::pair<int, std::size_t> reach_in(const Lines& lines) const {
    const std::size_t label = ras_key(lines.text).find("River") == std::string_view::npos &&
                                      ras_key(lines.text).find("Rch") != std::string_view::npos
                                  ? 0
                                  : 1;
    return {project_.find_reach(label == 0 ? "" : ras_value(lines.text, 0),
                                ras_value(lines.text, label), lines.where),
            label + 1};
  }

  void read_line(Lines& lines) {
    const std::string_view key = ras_key(lines.text);
    if (key.find("River Rch") != std::string_view::npos && !project_.knows_reach(lines)) {
      current_ = &unused_;
    } else if (key.starts_with("Number of") && count_ == 0) {
      count_ = ras_count(lines, ras_number(lines, key == "Number of Profiles" ? 0 : 1),
                         limits::profiles);
    } else if (key == "Profile Names" && chosen_.empty()) {
      names_.clear();
      for (std::size_t k = 0; k < count_ && !ras_value(lines.text, k).empty(); ++k)
        names_.push_back(name_in(ras_value(lines.text, k)));
    } else if (key.ends_with("Rch & RM")) {
      choose(lines.where);
      const auto [reach, field] = reach_in(lines);
      const std::size_t section =
          project_.find_section(reach, ras_value(lines.text, field), lines.where);
      const Vector flows = read_ras_row(lines, static_cast<double>(count_));
      if (std::isnan(sum(pick(flows, chosen_))))
        lines.refuse("a flow is blank", "give one for each profile");
      flows_[reach][section] = scaled(flows, project_.discharge(1));
    } else if (key.starts_with("Boundary for")) {
      const auto [reach, field] = reach_in(lines);
      const std::size_t profile =
          ras_count(lines, ras_number(lines, field) - 1, static_cast<double>(count_) - 1);
      ends_[reach].resize(count_);
      current_ = &ends_[reach][profile];
    } else if (is_one_of(key.substr(0, 2), "Up Dn") && current_ != nullptr) {
      read_end(lines, (*current_)[key.starts_with("Up") ? 0 : 1]);
    } else if (key == "Observed WS") {
      read_marks(lines);
    } else if (key == "Gate Openings") {
      read_gates(lines);
    } else if (key == "Storage Area Elev") {
      choose(lines.where);
      ReachRules& pond =
          project_.reaches[project_.find_pond(ras_value(lines.text, 0), lines.where)].rules;
      Vector levels =
          scaled(read_ras_row(lines, static_cast<double>(count_)), project_.unit_.to_si(1));
      for (double& level : levels) level = std::fmax(level, pond.pond_level(0));
      pond.pond_level = by_time(levels);
    } else if (const std::string kind = unmodelled_kind(lines.text); !kind.empty()) {
      omissions_.add(kind, fmt::format("line {}", lines.where.line));
    }
  }

  void read_end(Lines& lines, EndCondition& end) const {
    const std::string_view key = ras_key(lines.text);
    if (key.ends_with("Type")) {
      end.type = static_cast<EndCondition::Type>(
          ras_count(lines, ras_number(lines, 0), EndCondition::rating));
    } else if (key.find("Rating") != std::string_view::npos) {
      const auto [flows, levels] = read_ras_pairs(lines);
      end.table = {scaled(levels, project_.unit_.to_si(1)), scaled(flows, project_.discharge(1))};
      if (flows.size() < 2 || !std::ranges::is_sorted(flows))
        lines.refuse("the rating needs two rows or more, with rising flows", "correct it");
    } else if (end.type == EndCondition::slope && !key.ends_with("WS")) {
      end.value = ras_positive(lines, 0, "slope");
    } else if (end.type == EndCondition::level && !key.ends_with("Slope")) {
      end.value = project_.unit_.to_si(ras_number(lines, 0));
    }
  }

  /// A distance from the section is followed by a level or a blank for each profile.
  void read_marks(const Lines& lines) {
    choose(lines.where);
    const auto name = [&](std::size_t field) { return name_in(ras_value(lines.text, field)); };
    const auto length = [&](std::size_t field) {
      return project_.unit_.to_si(ras_number(lines, field));
    };
    const auto fields = static_cast<std::size_t>(std::ranges::count(lines.text, ',')) + 1;
    for (std::size_t k = 0; k < count_ && 4 + k < fields; ++k) {
      if (std::isnan(length(4 + k))) continue;
      project_.marks.push_back({{name(0), name(1), name(2), names_[k]},
                                std::isnan(length(3)) ? 0 : length(3),
                                length(4 + k),
                                lines.where.line});
    }
  }

  void read_gates(Lines& lines) {
    choose(lines.where);
    const auto [reach, field] = reach_in(lines);
    const auto gates = project_.find_gates(reach, ras_value(lines.text, field),
                                           ras_value(lines.text, field + 1), lines.where);
    const Vector given = read_ras_row(lines, 2.0 * static_cast<double>(count_));
    std::array<Vector, 2> columns;
    for (std::size_t k = 0; k < given.size(); ++k) columns[k % 2].push_back(std::fmax(given[k], 0));
    for (Gate* gate : gates) {
      gate->opening = by_time(scaled(columns[0], project_.unit_.to_si(1)));
      gate->count = by_time(columns[1]);
    }
  }

  /// Where the flow changes, water joins just above that section. At a junction, it joins each
  /// reach that leaves by what is missing from its share.
  void add_flows(int reach) {
    const Reach& own = project_.reaches[reach];
    const auto add = [&](std::size_t section, const Vector& change) {
      const double x = section == 0
                           ? own.survey[0].x
                           : std::midpoint(own.survey[section - 1].x, own.survey[section].x);
      if (max_abs(pick(change, chosen_)) > 1e-9 * max_abs(flows_[reach][0]))
        project_.set(project_.add_lateral("at " + own.survey[section].name, reach, x, x),
                     by_time(change));
    };
    for (auto next = flows_[reach].begin(), last = next++; next != flows_[reach].end();
         last = next++)
      add(next->first, plus(next->second, -1, last->second));
    if (project_.is_free_end(reach, 0)) return;
    Vector arriving(count_);
    Vector leaving(count_);
    for (std::size_t k = 0; k < flows_.size(); ++k) {
      const Reach& other = project_.reaches[k];
      if (flows_[k].empty() && other.to == own.from) return;  // A storage area gives what is asked.
      if (!flows_[k].empty() && other.to == own.from)
        add_scaled(arriving, 1, flows_[k].rbegin()->second);
      if (!flows_[k].empty() && other.from == own.from) add_scaled(leaving, 1, flows_[k][0]);
    }
    // A division that is optimised starts from these flows, but conserves water.
    if (project_.junctions[own.from].divides_freely) return;
    Vector missing = flows_[reach][0];
    for (std::size_t k = 0; k < count_; ++k)
      missing[k] *= leaving[k] > 0 ? 1 - arriving[k] / leaving[k] : 0;
    add(0, missing);
  }

  /// By chosen profile. One that has none takes that of the profile before it.
  std::vector<EndCondition> conditions(int reach, int side) {
    ends_[reach].resize(count_);
    std::vector<EndCondition> all;
    for (const auto& both : ends_[reach])
      all.push_back(both[side].type == EndCondition::none && !all.empty() ? all.back()
                                                                          : both[side]);
    std::vector<EndCondition> own;
    for (const std::size_t k : chosen_) {
      const EndCondition& end = own.emplace_back(all[k]);
      const bool is_blank =
          end.type == EndCondition::rating ? end.table.knots.empty() : std::isnan(end.value);
      if (end.type != EndCondition::none && end.type != EndCondition::critical && is_blank)
        throw InputError(file_,
                         fmt::format("a boundary of reach {} has no value in profile {}",
                                     excerpt(project_.reaches[reach].label), excerpt(names_[k])),
                         "give it one in HEC-RAS");
    }
    return own;
  }

  /// Critical flow is what a level at the bed makes.
  Curve levels_of(int reach, int side, std::span<const EndCondition> ends) {
    const Survey& survey = project_.reaches[reach].survey;
    const SurveyedSection& section = side == 0 ? survey.front() : survey.back();
    Curve levels = by_time(side == 0 ? flows_[reach][0] : flows_[reach].rbegin()->second);
    for (std::size_t k = 0; k < ends.size(); ++k) {
      double& value = levels.values[k];
      const EndCondition& end = ends[k];
      value = end.type == EndCondition::level    ? end.value
              : end.type == EndCondition::slope  ? normal_level(section, value, end.value)
              : end.type == EndCondition::rating ? Curve{end.table.values, end.table.knots}(value)
                                                 : section.lowest();
    }
    return levels;
  }

  void add_end(int reach, int side) {
    const std::string key = project_.key_of_end(reach, side);
    const std::vector<EndCondition> ends = conditions(reach, side);
    const auto any_is = [&](EndCondition::Type type) {
      return std::ranges::count(ends, type, &EndCondition::type) > 0;
    };
    const bool are_alike =
        std::ranges::all_of(ends, [&](const EndCondition& end) { return end.is_like(ends[0]); });
    if (side == 0) {
      const bool has_level = project_.plan_.steps.is_mixed &&
                             (any_is(EndCondition::level) || any_is(EndCondition::slope) ||
                              any_is(EndCondition::rating));
      project_.set(key + ".type", has_level ? "discharge_level" : "discharge");
      project_.set(key + ".discharge", by_time(flows_[reach][0]));
      if (has_level) project_.set(key + ".level", levels_of(reach, side, ends));
    } else if (any_is(EndCondition::none) && !project_.plan_.steps.is_mixed) {
      return;  // The deck is asked for one.
    } else if (are_alike && ends[0].type == EndCondition::slope) {
      project_.set(key + ".type", "normal_depth");
      project_.set(key + ".slope", format_number(ends[0].value));
    } else if (are_alike && ends[0].type == EndCondition::rating) {
      project_.set(key + ".type", "rating");
      project_.set(key + ".table", ends[0].table);
    } else {
      if (any_is(EndCondition::slope))
        project_.warnings.insert(
            fmt::format("{}: the profiles end in different ways at [{}], so each normal depth is "
                        "held as a level, whatever n becomes",
                        file_.file, key));
      project_.set(key + ".type", "level");
      project_.set(key + ".level", levels_of(reach, side, ends));
    }
  }

  RasProject& project_;
  std::size_t count_ = 0;  // of the file's profiles
  std::vector<std::string> names_;
  std::vector<std::size_t> chosen_;
  std::vector<std::map<std::size_t, Vector>> flows_;  // m^3/s: by reach, section and profile
  std::map<int, std::vector<std::array<EndCondition, 2>>> ends_;  // by reach, profile and side
  std::array<EndCondition, 2> unused_;
  std::array<EndCondition, 2>* current_ = nullptr;
  Location file_;
  Omissions omissions_;
};

void RasProject::read_steady_flows(Lines lines) {
  const SteadyReader reader{*this, std::move(lines)};
}

}  // namespace thalweg
