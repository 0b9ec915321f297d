// Reads the sections of a HEC-RAS reach, and names what else is there.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <map>

#include "thalweg/formats/ground.hpp"
#include "thalweg/formats/hec_ras.hpp"
#include "thalweg/formats/survey_builder.hpp"
#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

/// By kind, in the plural: their names.
using Unmodelled = std::map<std::string, std::vector<std::string>>;

const char* structure_kind(int type) {
  constexpr std::array kinds{"culverts", "bridges", "multiple openings", "inline weirs",
                             "lateral weirs"};
  return type - 2 < std::ssize(kinds) ? kinds[type - 2] : "other structures";
}

/// What a line of a cross-section adds that is not modelled; null for any other.
const char* unmodelled_kind(std::string_view line) {
  const std::string_view key = ras_key(line);
  const auto is_set = [&](std::size_t index) {
    return model_number(ras_value(line, index)).value_or(0) != 0;
  };
  if (key == "Levee" && (is_set(0) || is_set(3))) return "levees";
  if (!is_set(0)) return nullptr;
  if (key == "#Block Obstruct") return "blocked obstructions";
  if (key == "Vertical n Elevations") return "changes of n with the level";
  if (key == "Skew Angle") return "skews";
  if (key == "XS Rating Curve") return "ratings at sections";
  if (key.find("Lid") != std::string_view::npos) return "lids";
  return key == "Ice Thickness" ? "ice covers" : nullptr;
}

Unit length_unit(const GeometryFile& file, const GeometryChoice& choice) {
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

/// The lines of one cross-section.
class RasSectionReader {
 public:
  RasSectionReader(const RasNode& node, Unit unit, const std::function<void(const char*)>& omit)
      : node_{node}, unit_{unit} {
    for (Lines lines{node.body, node.where}; next_ras_line(lines);) {
      const std::string_view key = ras_key(lines.text);
      if (key == "#Sta/Elev") {
        if (!source.ground.count.empty())
          lines.refuse("the section has a second list of points",
                       "restore the `Type RM Length L Ch R` line above it");
        source.ground = read_ras_block(lines, RasBlock::pairs, limits::section_points);
      } else if (key == "#Mann") {
        source.manning = read_ras_block(lines, RasBlock::triples, limits::section_parts);
      } else if (key == "#XS Ineff") {
        ineffective_ = read_ras_block(lines, RasBlock::triples, limits::section_parts);
      } else if (key == "Bank Sta") {
        banks_ = {unit.to_si(ras_number(lines, 0)), unit.to_si(ras_number(lines, 1))};
      } else if (key == "Exp/Cntr") {
        losses_ = {ras_number(lines, 0), ras_number(lines, 1)};
        for (const double loss : losses_) check_loss(loss, lines.where);
      } else if (key == "Permanent Ineff") {
        if (Lines flags = lines; flags.next() && ras_key(flags.text).empty() &&
                                 flags.text.find('T') != std::string_view::npos)
          omit("permanent ineffective areas (they convey once they are overtopped)");
      } else if (const char* kind = unmodelled_kind(lines.text)) {
        omit(kind);
      }
    }
    if (std::isnan(banks_[0] + banks_[1])) omit("the plains of sections without bank stations");
  }

  void add_to(SurveyBuilder& builder, double x) {
    SurveyedSection section{
        .name = node_.name, .x = x, .contraction = losses_[1], .expansion = losses_[0]};
    const std::vector<RasField>& fields = source.ground.fields;
    for (std::size_t k = 0; k < fields.size(); k += 2)
      section.points.push_back({unit_.to_si(fields[k].value), unit_.to_si(fields[k + 1].value)});
    builder.order_points(section, node_.where, [&](std::size_t i) { return at(fields[2 * i]); });
    source.points = section.points;
    set_banks(section);
    set_manning(section);
    set_storage(section);
    builder.append(std::move(section), node_.where);
  }

  RasSection source;

 private:
  Location at(const RasField& field) const { return {node_.where.file, field.line}; }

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
    double last_station = -HUGE_VAL;
    for (std::size_t k = 0; k < fields.size(); k += 3) {
      const double station = unit_.to_si(fields[k].value);
      const double manning = fields[k + 1].value;
      if (std::isnan(manning)) continue;
      // Modellers block a part with an n as high as 100.
      check_manning(manning, at(fields[k + 1]), 1000);
      if (!(station >= last_station)) {
        throw InputError(at(fields[k]),
                         "the stations of n in " + describe(section) + " are blank or out of order",
                         "list them from left to right");
      }
      last_station = station;
      std::size_t first = add_point(section, station);
      if (section.points[first].station >= section.points[section.right_bank].station)
        first = last_at_station(section, first);
      for (std::size_t i = is_first ? 0 : first; i < section.points.size(); ++i)
        section.points[i].manning = manning;
      is_first = false;
    }
  }

  void set_storage(SurveyedSection& section) const {
    const std::vector<RasField>& fields = ineffective_.fields;
    const double left = section.points.front().station;
    const double right = section.points.back().station;
    // The plain form has an area on each side, which runs from one station to the section's end.
    const bool is_plain = model_number(ineffective_.flag).value_or(0) == 0;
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
      if (area.to > area.from) section.storage.push_back(area);
    }
    std::ranges::stable_sort(section.storage, {}, &StorageArea::from);
  }

  const RasNode& node_;
  Unit unit_;
  RasBlock ineffective_;
  std::array<double, 2> banks_{NAN, NAN};   // m
  std::array<double, 2> losses_{NAN, NAN};  // at an expansion, and at a contraction
};

/// The distance [file's unit] between two sections that follow each other.
double length_between(const RasNode& upper, const RasNode& lower) {
  // A star marks a section that HEC-RAS has interpolated.
  const auto station = [](const RasNode& node) {
    return model_number(node.name.substr(0, node.name.find('*'))).value_or(NAN);
  };
  if (station(lower) >= station(upper)) {
    throw InputError(lower.where,
                     fmt::format("the sections are out of order: river station {} follows {}",
                                 lower.name, upper.name),
                     "list them from upstream to downstream, with falling river stations");
  }
  if (!(upper.channel_length > 0)) {
    throw InputError(
        upper.where,
        fmt::format("section {} has no channel length to the next", excerpt(upper.name)),
        "give it a positive downstream reach length");
  }
  return upper.channel_length;
}

}  // namespace

RasReach read_hec_ras(const GeometryFile& file, const GeometryChoice& choice,
                      std::set<std::string>& warnings) {
  const RasLayout layout = find_ras_layout(file);
  std::size_t chosen = 0;
  RasReach reach;
  Mistakes mistakes;
  mistakes.attempt([&] { chosen = choose_reach(layout.reach_names, file, choice); });
  mistakes.attempt([&] { reach.unit = length_unit(file, choice); });
  mistakes.raise();

  Unmodelled unmodelled;
  for (const auto& [kind, name] : layout.others) unmodelled[kind].push_back(excerpt(name));
  SurveyBuilder builder;
  const RasNode* above = nullptr;
  double distance = 0;  // in the file's unit
  for (const RasNode& node : layout.reaches[chosen]) {
    const bool is_section = node.is_section();
    if (is_section && above != nullptr) distance += length_between(*above, node);
    const double x =
        std::round(1e6 * reach.unit.to_si(distance)) / 1e6;  // Without the sum's noise.
    const auto omit = [&](const char* kind) {
      unmodelled[kind].push_back(
          fmt::format("{} ({}x = {:.0f})", excerpt(node.name), is_section ? "" : "after ", x));
    };
    if (!is_section) {
      omit(structure_kind(node.type));
      continue;
    }
    RasSectionReader reader{node, reach.unit, omit};
    reader.add_to(builder, x);
    reach.sources.push_back(std::move(reader.source));
    above = &node;
  }
  reach.survey = builder.finish(above != nullptr ? above->where : Location{file.path}, warnings);
  for (const auto& [kind, names] : unmodelled)
    warnings.insert(
        fmt::format("{}: {} are not modelled: {}", file.path, kind, fmt::join(names, ", ")));
  return reach;
}

}  // namespace thalweg
