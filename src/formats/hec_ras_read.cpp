// Reads the sections of a HEC-RAS reach, and names what else is there.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "thalweg/core/number.hpp"
#include "thalweg/formats/ground.hpp"
#include "thalweg/formats/hec_ras.hpp"
#include "thalweg/formats/hec_ras_keys.hpp"
#include "thalweg/formats/survey_builder.hpp"
#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

const char* structure_kind(int type) {
  constexpr std::array kinds{"culverts", "bridges", "multiple openings", "inline weirs",
                             "lateral weirs"};
  return type - 2 < std::ssize(kinds) ? kinds[type - 2] : "other structures";
}

/// The lines of one cross-section.
class RasSectionReader {
 public:
  RasSectionReader(const RasNode& node, Unit unit, double x, Omissions& omissions)
      : node_{node}, unit_{unit}, section_{.name = node.name, .x = x} {
    section_.unsteady_contraction = section_.unsteady_expansion = 0;
    source.node = node;
    const auto omit = omitting(section_, node, omissions);
    for (Lines lines{node.body, node.where}; next_ras_line(lines);) {
      if (read_ground(lines) || read_blockage(lines) || read_friction(lines)) continue;
      if (const std::string kind = unmodelled_kind(lines.text); !kind.empty()) omit(kind);
    }
    if (std::isnan(banks_[0] + banks_[1])) omit("the plains of sections without bank stations");
    for (const int side : {0, 1}) {
      const double ratio = node.lengths[2L * side] / node.lengths[1];
      if (ratio >= 0 && std::isfinite(ratio)) section_.plain_lengths[side] = ratio;
    }
  }

  SurveyedSection finish(SurveyBuilder& builder, std::set<std::string>& warnings) {
    SurveyedSection& section = section_;
    const std::vector<RasField>& fields = source.ground.fields;
    for (std::size_t k = 0; k < fields.size(); k += 2)
      section.points.push_back({unit_.to_si(fields[k].value), unit_.to_si(fields[k + 1].value)});
    builder.order_points(section, node_.where, [&](std::size_t i) { return at(fields[2 * i]); });
    source.points = section.points;
    set_banks(section);
    order_manning(warnings);
    set_manning(section);
    set_manning_by_level(section);
    section.storage = areas_of(ineffective_, permanent_);
    for (const StorageArea& block : areas_of(obstructions_, "")) {
      if (std::isfinite(block.until_level))
        section.covers.push_back(
            {.top = {{block.from, block.until_level}, {block.to, block.until_level}}});
    }
    for (Levee& levee : section.levees) {
      if (std::isnan(levee.station) || !std::isnan(levee.crest)) continue;
      SurveyedSection cut = section;
      levee.crest = cut.points[add_point(cut, levee.station)].elevation;
    }
    return std::move(section);
  }

  RasSection source;

 private:
  Location at(const RasField& field) const { return {node_.where.file, field.line}; }

  double length(const Lines& lines, std::size_t field) const {
    return unit_.to_si(ras_number(lines, field));
  }

  bool read_ground(Lines& lines) {
    const std::string_view key = ras_key(lines.text);
    if (key == "Bank Sta") banks_ = {length(lines, 0), length(lines, 1)};
    if (key == "XS HTab Starting El and Incr") source.table_start = ras_value(lines.text, 0);
    if (key != "#Sta/Elev") return key == "Bank Sta";
    if (!source.ground.count.empty())
      lines.refuse("the section has a second list of points",
                   "restore the `Type RM Length L Ch R` line above it");
    source.ground = read_ras_block(lines, RasBlock::pairs, limits::section_points);
    return true;
  }

  bool read_blockage(Lines& lines) {
    const std::string_view key = ras_key(lines.text);
    if (key == "#XS Ineff" || key == "#Block Obstruct") {
      (key == "#XS Ineff" ? ineffective_ : obstructions_) =
          read_ras_block(lines, RasBlock::triples, limits::section_parts);
    } else if (key == "Permanent Ineff") {
      for (Lines flags = lines; flags.next() && !trim(flags.text).empty() &&
                                flags.text.find_first_not_of(" TF") == std::string_view::npos;)
        std::ranges::remove_copy(flags.text, std::back_inserter(permanent_), ' ');
    } else if (key == "Levee") {
      for (const std::size_t side : {0, 1}) {
        if (abs(ras_number(lines, 3 * side)) > 0)
          section_.levees[side] = {length(lines, 3 * side + 1), length(lines, 3 * side + 2)};
      }
    } else {
      return false;
    }
    return true;
  }

  bool read_friction(Lines& lines) {
    const std::string_view key = ras_key(lines.text);
    if (key == "#Mann") {
      if (ras_number(lines, 2) == -1)
        lines.refuse("these values are heights of roughness k, which are not modelled",
                     "give Manning's n in their place");
      source.manning = read_ras_block(lines, RasBlock::triples, limits::section_parts);
    } else if (key == "Exp/Cntr" || key == "Exp/Cntr(USF)") {
      const bool is_steady = key == "Exp/Cntr";
      const std::array losses{ras_number(lines, 0), ras_number(lines, 1)};
      for (const double loss : losses) check_loss(loss, lines.where);
      (is_steady ? section_.expansion : section_.unsteady_expansion) = losses[0];
      (is_steady ? section_.contraction : section_.unsteady_contraction) = losses[1];
    } else if (key == "Vertical n Elevations") {
      levels_ =
          scaled(read_ras_row(lines, static_cast<double>(ras_count(lines, ras_number(lines, 0),
                                                                   limits::section_parts))),
                 unit_.to_si(1));
      if (std::isnan(sum(levels_)) ||
          std::ranges::adjacent_find(levels_, std::greater_equal{}) != levels_.end())
        lines.refuse("the levels of n must ascend", "correct them");
    } else if (key == "Vertical n for Station") {
      ManningByLevel own{length(lines, 0), levels_};
      own.factors = read_ras_row(lines, static_cast<double>(levels_.size()));
      if (levels_.empty() || std::isnan(own.from) ||
          !std::ranges::all_of(own.factors, [](double n) { return n > 0; }))
        lines.refuse("n needs a station, and a positive value at each level", "fill them in");
      section_.manning_by_level.push_back(std::move(own));
    } else if (key == "Vertical n Flow" && ras_number(lines, 0) == -1) {
      lines.refuse("an n that changes with the discharge is not modelled",
                   "let it change with the level");
    } else {
      return false;
    }
    return true;
  }

  /// HEC-RAS gives three values to the plains and the channel, whatever their stations say.
  void order_manning(std::set<std::string>& warnings) {
    std::vector<RasField>& fields = source.manning.fields;
    const bool is_by_zone =
        fields.size() == 9 && source.manning.flag == "0" && !std::isnan(banks_[0] + banks_[1]);
    double last = -HUGE_VAL;
    for (std::size_t k = 0; k < fields.size(); k += 3) {
      if (std::isnan(fields[k].value) && fields[k + 1].value == 0) fields[k + 1].value = NAN;
      if (std::isnan(fields[k + 1].value)) continue;
      if (is_by_zone && !(fields[k].value >= last)) {
        const std::array stations{section_.points[0].station, banks_[0], banks_[1]};
        for (std::size_t zone = 0; zone < 3; ++zone)
          fields[3 * zone].value = stations[zone] / unit_.to_si(1);
        return;
      }
      if (std::isnan(fields[k].value))
        throw InputError(at(fields[k]), "a station of n in " + describe(section_) + " is blank",
                         "fill it in");
      if (fields[k].value < last)
        warnings.insert(
            fmt::format("{}: the stations of n in {} are out of order; each value starts where the "
                        "one before it does, at the earliest",
                        at(fields[k]).text(), describe(section_)));
      last = fields[k].value = max(fields[k].value, last);
    }
  }

  /// The points have the mean over the levels, and the factors vary about that.
  static void set_manning_by_level(SurveyedSection& section) {
    std::ranges::stable_sort(section.manning_by_level, {}, &ManningByLevel::from);
    for (ManningByLevel& own : section.manning_by_level) {
      const double usual = mean(own.factors);
      own.factors = scaled(own.factors, 1 / usual);
      if (&own == section.manning_by_level.data()) own.from = -HUGE_VAL;
      set_manning_from(section, own.from, usual);
    }
  }

  static void set_manning_from(SurveyedSection& section, double station, double manning) {
    std::size_t first = add_point(section, station);
    if (section.points[first].station >= section.points[section.right_bank].station)
      first = last_at_station(section, first);
    for (std::size_t i = first; i < section.points.size(); ++i) section.points[i].manning = manning;
  }

  /// A wall at a bank belongs to the channel.
  void set_banks(SurveyedSection& section) const {
    section.right_bank = section.points.size() - 1;
    if (!std::isnan(banks_[0])) section.left_bank = add_point(section, banks_[0]);
    if (!std::isnan(banks_[1]))
      section.right_bank = last_at_station(section, add_point(section, banks_[1]));
  }

  void set_manning(SurveyedSection& section) const {
    const std::vector<RasField>& fields = source.manning.fields;
    bool is_first = true;
    for (std::size_t k = 0; k < fields.size(); k += 3) {
      const double station = unit_.to_si(fields[k].value);
      const double manning = fields[k + 1].value;
      if (std::isnan(manning)) continue;
      // Modellers block a part with an n as high as 100.
      check_manning(manning, at(fields[k + 1]), 1000);
      if (std::exchange(is_first, false)) set_manning_from(section, -HUGE_VAL, manning);
      set_manning_from(section, station, manning);
    }
  }

  /// `permanent` has a T or an F for each.
  std::vector<StorageArea> areas_of(const RasBlock& block, std::string_view permanent) const {
    const std::vector<RasField>& fields = block.fields;
    const double left = section_.points.front().station;
    const double right = section_.points.back().station;
    std::vector<StorageArea> areas;
    // The plain form has an area on each side, which runs from one station to the section's end.
    const bool is_plain = model_number(block.flag).value_or(0) == 0;
    for (std::size_t k = 0; k < fields.size(); k += 3) {
      StorageArea area{unit_.to_si(fields[k].value), unit_.to_si(fields[k + 1].value),
                       unit_.to_si(fields[k + 2].value)};
      if (is_plain) {
        const double inner = k == 0 ? area.to : area.from;
        if (std::isnan(inner) || (inner == 0 && !(std::abs(area.until_level) > 0))) continue;
        (k == 0 ? area.from : area.to) = k == 0 ? left : right;
      } else if (std::isnan(area.from) && std::isnan(area.to)) {
        continue;
      }
      area = {std::fmax(area.from, left), std::fmin(area.to, right),
              std::isnan(area.until_level) ? HUGE_VAL : area.until_level};
      area.is_permanent =
          k / 3 < permanent.size() && permanent[k / 3] == 'T' && std::isfinite(area.until_level);
      if (area.to > area.from) areas.push_back(area);
    }
    std::ranges::stable_sort(areas, {}, &StorageArea::from);
    return areas;
  }

  const RasNode& node_;
  Unit unit_;
  SurveyedSection section_;
  RasBlock ineffective_, obstructions_;
  std::string permanent_;
  std::array<double, 2> banks_{NAN, NAN};  // m
  Vector levels_;                          // m: at which n is given
};

/// The distance [file's unit] between two sections that follow each other.
double length_between(const RasNode& upper, const RasNode& lower, bool may_be_zero) {
  constexpr double least = 0.05;  // that stands for none
  if (ras_station(lower.name) >= ras_station(upper.name)) {
    throw InputError(lower.where,
                     fmt::format("the sections are out of order: river station {} follows {}",
                                 lower.name, upper.name),
                     "list them from upstream to downstream, with falling river stations");
  }
  if (may_be_zero && upper.lengths[1] == 0) return least;
  if (!(upper.lengths[1] > 0)) {
    throw InputError(
        upper.where,
        fmt::format("section {} has no channel length to the next", excerpt(upper.name)),
        "give it a positive downstream reach length");
  }
  return upper.lengths[1];
}

}  // namespace

Unit ras_unit(const GeometryFile& file, const GeometryChoice& choice) {
  const Unit foot = *find_unit("ft", Measure::length);
  if (choice.unit && choice.unit != foot && choice.unit != Unit{})
    throw InputError(choice.unit_at, "channel.units must be m or ft", "HEC-RAS knows no others");
  for (Lines lines{file.project, {}}; lines.next();) {
    const std::string_view line = trim(lines.text);
    if (line != "English Units" && line != "SI Units") continue;
    const Unit stated = line == "SI Units" ? Unit{} : foot;
    if (choice.unit.value_or(stated) == stated) return stated;
    throw InputError(
        choice.unit_at,
        fmt::format("channel.units differs from the project file, which says {}", line),
        "remove the key, or correct one of the two");
  }
  if (choice.unit) return *choice.unit;
  throw InputError(choice.unit_at, file.path + " does not say whether it is in feet or metres",
                   fmt::format("put the project's {} beside it, or give channel.units = ft or m",
                               fs::path{file.path}.filename().replace_extension(".prj").string()));
}

std::function<void(const std::string&)> omitting(SurveyedSection& section, const RasNode& node,
                                                 Omissions& omissions) {
  return [&](const std::string& kind) {
    section.omitted = kind;
    omissions.add(kind, fmt::format("{} ({}x = {:.0f})", excerpt(node.name),
                                    node.is_section() ? "" : "after ", section.x));
  };
}

RasReach read_ras_reach(const RasLayout& layout, std::size_t index, Unit unit, bool is_of_project,
                        Omissions& omissions, std::set<std::string>& warnings) {
  RasReach reach{unit};
  SurveyBuilder builder;
  SurveyedSection last;  // It waits for what follows it.
  const RasNode* above = nullptr;
  double distance = 0;  // in the file's unit
  for (const RasNode& node : layout.reaches[index]) {
    if (!node.is_section()) {
      if (!is_of_project) omitting(last, node, omissions)(structure_kind(node.type));
      continue;
    }
    if (above != nullptr) {
      builder.append(std::exchange(last, {}), above->where);
      distance += length_between(*above, node, is_of_project);
    }
    const double x = std::round(1e6 * unit.to_si(distance)) / 1e6;  // Without the sum's noise.
    RasSectionReader reader{node, unit, x, omissions};
    last = reader.finish(builder, warnings);
    reach.sources.push_back(std::move(reader.source));
    above = &node;
  }
  if (above != nullptr) builder.append(std::move(last), above->where);
  reach.survey = builder.finish(
      above != nullptr ? above->where : Location{layout.heads[index].where.file}, warnings);
  return reach;
}

RasReach read_hec_ras(const GeometryFile& file, const GeometryChoice& choice,
                      std::set<std::string>& warnings) {
  const RasLayout layout = find_ras_layout(file);
  std::vector<std::string> names;
  names.reserve(layout.heads.size());
  for (const RasNode& head : layout.heads)
    names.push_back(head.river.empty() ? head.name : head.river + ", " + head.name);
  std::size_t chosen = 0;
  Unit unit;
  Mistakes mistakes;
  mistakes.attempt([&] { chosen = choose_reach(names, file, choice); });
  mistakes.attempt([&] { unit = ras_unit(file, choice); });
  mistakes.raise();

  constexpr std::array outside{"junctions, but for the deck's own nodes,", "storage and 2D areas",
                               "connections between areas", "pumps"};
  Omissions omissions;
  for (const RasNode& part : layout.others)
    omissions.add(outside[part.type - RasNode::junction], excerpt(part.name));
  RasReach reach = read_ras_reach(layout, chosen, unit, choice.is_of_project, omissions, warnings);
  omissions.warn(file.path, warnings);
  return reach;
}

}  // namespace thalweg
