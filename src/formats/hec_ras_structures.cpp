#include "thalweg/formats/hec_ras_structures.hpp"

#include <fmt/format.h>

#include <utility>

#include "thalweg/formats/ground.hpp"
#include "thalweg/formats/hec_ras_keys.hpp"
#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

/// Of a chord that is left blank [m].
constexpr double under_ground = -1e4;

double or_else(double value, double otherwise) { return std::isnan(value) ? otherwise : value; }

Barrel::Form form_of_shape(const Lines& lines) {
  using enum Barrel::Form;
  // Circle, box, pipe arch, ellipse, arch, half circle, low and high profile arch, Con/Span.
  constexpr std::array forms{ellipse, box,  pipe_arch, ellipse,  arch,
                             arch,    arch, flat_arch, flat_arch};
  const double shape = ras_number(lines, 0);
  if (!(shape >= 1 && shape <= forms.size()))
    lines.refuse("the culvert has no shape", "give one from 1 to 9");
  return forms[static_cast<std::size_t>(shape) - 1];
}

/// The lines of any structure. What they hold of a bridge is kept apart, until its sections are
/// known.
class PartReader {
 public:
  PartReader(const RasNode& node, Unit unit, const Omit& omit) : unit_{unit}, omit_{omit} {
    side.whole.name = node.name;
    for (Lines lines{node.body, node.where}; next_ras_line(lines);) {
      if (read_weir(lines) || read_bridge(lines) || read_culvert(lines) || read_side(lines))
        continue;
      if (const std::string kind = unmodelled_kind(lines.text); !kind.empty()) omit(kind);
    }
    for (const PendingCulvert& own : culverts_) {
      Culvert& culvert = side.whole.culverts.emplace_back(own.culvert);
      culvert.barrel = {own.form, own.rise, own.span, own.bottom};
      for (double& floor : culvert.floors) floor += own.bottom.filled;
    }
  }

  RasSideWeir side;
  std::array<std::vector<Cover>, 2> covers;  // upstream and downstream
  std::array<std::vector<Pier>, 2> piers;
  std::array<std::vector<GroundPoint>, 2> inner_ground;
  double distance = 0;               // m: from the section above
  double deck_width = 0;             // m
  double least_crest = NAN;          // m
  Vector methods = Vector(11, NAN);  // the fields of `BR Coef`

 private:
  struct PendingCulvert {
    Culvert culvert;
    Barrel::Form form;
    double rise, span;  // m
    Barrel::Bottom bottom;
  };

  double length(const Lines& lines, std::size_t field) const {
    return unit_.to_si(ras_number(lines, field));
  }
  double size(const Lines& lines, std::size_t field, const char* what) const {
    return ras_positive(lines, field, what) * unit_.to_si(1);
  }
  Vector lengths(Lines& lines, double count) const {
    return scaled(read_ras_row(lines, count), unit_.to_si(1));
  }
  double weir_coefficient(const Lines& lines, std::size_t field) const {
    return ras_positive(lines, field, "weir coefficient") * sqrt(unit_.to_si(1));
  }

  /// Its stations never step back.
  static std::vector<GroundPoint> line_of(View stations, View elevations) {
    std::vector<GroundPoint> line;
    for (std::size_t k = 0; k < stations.size(); ++k)
      line.push_back(
          {std::fmax(stations[k], line.empty() ? -limits::coordinate : line.back().station),
           or_else(elevations[k], under_ground)});
    return line;
  }
  std::vector<GroundPoint> read_points(Lines& lines) const {
    const auto [stations, elevations] = read_ras_pairs(lines);
    return line_of(scaled(stations, unit_.to_si(1)), scaled(elevations, unit_.to_si(1)));
  }

  bool read_weir(Lines& lines) {
    const std::string_view key = ras_key(lines.text);
    Structure& whole = side.whole;
    if (key == "#Inline Weir SE" || key == "Lateral Weir SE" || key == "Conn Weir SE") {
      whole.crest = read_points(lines);
    } else if (key == "Lateral Weir Coef" || key == "Conn Weir Coef") {
      whole.overflow.coefficient = or_else(ras_number(lines, 0), 0) * sqrt(unit_.to_si(1));
    } else if (key == "Lateral Weir Type" || key == "Conn Weir Is Ogee") {
      whole.overflow.is_ogee = ras_number(lines, 0) == (key == "Lateral Weir Type" ? 1 : -1);
    } else if (lines.text.starts_with("IW Dist")) {
      require_ras_line(lines);
      whole.overflow = {weir_coefficient(lines, 2), ras_number(lines, 6) == -1};
      if (whole.overflow.is_ogee) whole.overflow.design_head = length(lines, 8);
      least_crest = length(lines, 5);
    } else if (key.empty() && lines.text.find("Gate Name Wd") != std::string_view::npos) {
      if (Lines after = lines;
          after.next() && ras_key(after.text).empty() && !trim(after.text).empty())
        read_gate(lines = after);
    } else {
      return false;
    }
    return true;
  }

  void read_gate(Lines& lines) {
    Gate gate{name_in(ras_value(lines.text, 0)),
              size(lines, 1, "gate's width"),
              or_else(length(lines, 3), 0),
              size(lines, 2, "gate's height"),
              {weir_coefficient(lines, 9), ras_number(lines, 10) == -1}};
    if (gate.overflow.is_ogee) gate.overflow.design_head = length(lines, 12);
    gate.free_coefficient = or_else(ras_number(lines, 4), gate.free_coefficient);
    gate.drowned_coefficient = or_else(ras_number(lines, 15), gate.drowned_coefficient);
    if (const double type = ras_number(lines, 8);
        type == 1) {  // A radial gate's formula has units.
      gate.opening_power = ras_positive(lines, 6, "opening's exponent");
      gate.head_power = ras_positive(lines, 7, "head's exponent");
      gate.free_coefficient *=
          std::pow(std::fmax(ras_number(lines, 14), 0), or_else(ras_number(lines, 5), 0)) *
          std::pow(unit_.to_si(1), 1.5 - gate.opening_power - gate.head_power);
    } else if (type != 0) {
      omit_("overflow gates and gates with curves (they are taken as sluices)");
    }
    const double count = ras_number(lines, 13);
    gate.count = Curve::constant(count);
    const Vector stations = lengths(lines, count);
    side.gate_stations.push_back(stations.empty() ? 0 : mean(stations));
    side.whole.gates.push_back(std::move(gate));
  }

  bool read_bridge(Lines& lines) {
    const std::string_view key = ras_key(lines.text);
    if (lines.text.starts_with("Deck Dist")) {
      require_ras_line(lines);
      distance = or_else(length(lines, 0), 0);
      deck_width = or_else(length(lines, 1), 0);
      side.whole.overflow = {or_else(ras_number(lines, 2), 0) * sqrt(unit_.to_si(1)),
                             ras_number(lines, 9) == -1};
      if (or_else(ras_number(lines, 3), 0) != 0) omit_("skews");
      least_crest = length(lines, 6);
      read_covers(lines, {ras_number(lines, 4), ras_number(lines, 5)}, true);
    } else if (key.starts_with("Abutment Skew")) {
      read_covers(lines, {ras_number(lines, 1), ras_number(lines, 2)}, false);
    } else if (key.starts_with("Pier Skew")) {
      const Lines head = lines;
      if (or_else(ras_number(head, 0), 0) != 0) omit_("skews");
      if (ras_number(head, 5) == -1) omit_("floating debris on piers");
      for (const std::size_t face : {0, 1}) {
        Pier& pier = piers[face].emplace_back(Pier{length(head, 1 + 2 * face)});
        pier.widths = lengths(lines, ras_number(head, 2 + 2 * face));
        pier.levels = lengths(lines, ras_number(head, 2 + 2 * face));
        if (std::isnan(pier.station + sum(pier.widths) + sum(pier.levels)))
          head.refuse("the pier has a blank station, width or elevation", "fill it in");
      }
    } else if (key == "BR Coef") {
      for (std::size_t k = 0; !has_methods_ && k < methods.size(); ++k)
        methods[k] = ras_number(lines, k);
      has_methods_ = true;  // Those of the first opening.
    } else if (key == "BR U #Sta/Elev" || key == "BR D #Sta/Elev") {
      inner_ground[key[3] == 'U' ? 0 : 1] = read_points(lines);
    } else if (key == "BC Mult") {
      omit_("the stagnation points of multiple openings (all openings share one energy level)");
    } else {
      return lines.text.starts_with("Bridge Culvert") || key.starts_with("BR U Bank") ||
             key.starts_with("BR D Bank");
    }
    return true;
  }

  void read_covers(Lines& lines, std::array<double, 2> counts, bool has_underside) {
    for (const std::size_t face : {0, 1}) {
      const double count = or_else(counts[face], 0);
      const Vector stations = lengths(lines, count);
      Cover cover{.top = line_of(stations, lengths(lines, count))};
      if (has_underside) cover.underside = line_of(stations, lengths(lines, count));
      if (count > 1) covers[face].push_back(std::move(cover));
    }
  }

  bool read_culvert(Lines& lines) {
    const std::string_view key = ras_key(lines.text);
    if (key.ends_with("Bottom n") || key.ends_with("Bottom Depth") ||
        key.ends_with("Depth Blocked")) {
      if (culverts_.empty())
        lines.refuse("this line belongs to no culvert", "restore the one above it");
      PendingCulvert& last = culverts_.back();
      if (key.ends_with("n"))
        last.bottom.manning_ratio = std::fmax(ras_number(lines, 0) / last.culvert.manning, 0.1);
      if (key.ends_with("Depth")) last.bottom.rough = std::fmax(length(lines, 0), 0);
      if (key.ends_with("Blocked")) last.bottom.filled = std::fmax(length(lines, 0), 0);
      if (last.bottom.filled >= last.rise)
        lines.refuse("the culvert is blocked to its crown", "remove it");
      return true;
    }
    const bool is_single = key == "Culvert";
    if (!is_single && !key.ends_with(" Culv")) return false;
    const Barrel::Form form = form_of_shape(lines);
    const double rise = size(lines, 1, "culvert's rise");
    const double shape = ras_number(lines, 0);
    const double span = shape == 1   ? rise
                        : shape == 6 ? 2 * rise
                                     : size(lines, 2, "culvert's span");
    const auto number = [&](std::size_t field) {
      return static_cast<int>(std::fmin(std::fmax(ras_number(lines, field), 0), 1e3));
    };
    std::optional<InletConstants> inlet = inlet_constants(number(7), number(8));
    if (!inlet) {
      omit_("inlets that HDS 5 does not list (they are taken as a plain headwall)");
      inlet = inlet_constants(form == Barrel::Form::ellipse ? 1 : 8, 1);
    }
    const double count = is_single ? 1 : ras_number(lines, 11);
    const std::array floors{length(lines, 9), length(lines, is_single ? 11 : 10)};
    if (std::isnan(floors[0] + floors[1]))
      lines.refuse("the culvert has a blank invert", "fill it in");
    culverts_.push_back({{{form, rise, span, {}},
                          floors,
                          size(lines, 3, "culvert's length"),
                          ras_positive(lines, 4, "culvert's n"),
                          or_else(ras_number(lines, 5), 0),
                          or_else(ras_number(lines, 6), 1),
                          *inlet,
                          count},
                         form,
                         rise,
                         span,
                         {}});
    const Vector stations = is_single ? Vector{length(lines, 10)} : lengths(lines, 2 * count);
    side.culvert_stations.push_back(stations.empty() ? 0 : stations[0]);
    return true;
  }

  bool read_side(const Lines& lines) {
    const std::string_view key = ras_key(lines.text);
    const auto name = [&](std::size_t field) { return name_in(ras_value(lines.text, field)); };
    if (key == "Lateral Weir Pos") {
      const double place = ras_number(lines, 0);  // The left plain, the two banks, the right plain.
      side.zone = place == 0 ? left_plain : place == 3 ? right_plain : between_banks;
    } else if (key == "Lateral Weir End") {
      side.tail = {name(0), name(1), name(2)};
      side.to_pond = name(3);
    } else if (key == "Lateral Weir Distance") {
      side.distance = or_else(length(lines, 0), 0);
    } else if (key == "Lateral Weir TW Multiple XS") {
      side.spreads = ras_number(lines, 0) == -1;
    } else if (key == "Lateral Weir WSCriteria") {
      side.whole.feels_energy = ras_number(lines, 0) == 0;
    } else if (key == "Lateral Weir Flap Gates") {
      if (ras_number(lines, 0) > 0) omit_("flap gates");
    } else if (key == "Connection Up SA" || key == "Connection Dn SA") {
      (key == "Connection Up SA" ? side.from_pond : side.to_pond) = name(0);
    } else {
      return false;
    }
    return true;
  }

  Unit unit_;
  const Omit& omit_;
  std::vector<PendingCulvert> culverts_;
  bool has_methods_ = false;
};

/// A bounding section, with the deck, the abutments and the piers of that face.
SurveyedSection inner_section(SurveyedSection section, const PartReader& parts, std::size_t face) {
  if (const auto& ground = parts.inner_ground[face]; ground.size() > 1) {
    const std::array banks{section.points[section.left_bank].station,
                           section.points[section.right_bank].station};
    section.points = ground;
    section.left_bank = add_point(section, banks[0]);
    const std::size_t left = section.left_bank;
    section.right_bank = last_at_station(section, add_point(section, banks[1]));
    section.left_bank = left;
    if (section.right_bank <= left)
      std::tie(section.left_bank, section.right_bank) = std::pair{0, section.points.size() - 1};
  }
  section.covers.insert(section.covers.end(), parts.covers[face].begin(), parts.covers[face].end());
  section.piers = parts.piers[face];
  return section;
}

Bridge bridge_of(const PartReader& parts, Unit unit, const SurveyedSection& upper,
                 const SurveyedSection& lower, const Omit& omit) {
  enum Field {
    energy,
    momentum,
    yarnell,
    pier_shape,
    wspro,
    soffit,
    sluice,
    orifice,
    high_flow,
    drag,
    chosen
  };
  const Vector& given = parts.methods;
  const double choice = or_else(given[chosen], 1);
  const auto uses = [&](Field method, int number) {
    return choice == 0 ? or_else(given[method], 0) != 0 : choice == number;
  };
  if (uses(wspro, 4)) omit("losses by WSPRO (the energy method stands in)");
  const double rest = max(lower.x - upper.x - parts.distance - parts.deck_width, 0.0);
  Bridge bridge{{Strips{inner_section(upper, parts, 0), Strips::sharp_ramp},
                 Strips{inner_section(lower, parts, 1), Strips::sharp_ramp}},
                {parts.distance, parts.deck_width, rest},
                or_else(upper.contraction, 0),
                or_else(upper.expansion, 0)};
  if (uses(momentum, 2)) bridge.pier_drag = or_else(given[drag], 0);
  if (uses(yarnell, 3)) bridge.yarnell = or_else(given[pier_shape], 0);
  bridge.loses_energy =
      uses(energy, 1) || parts.piers[0].empty() || !(bridge.pier_drag + bridge.yarnell > 0);
  bridge.runs_full = given[high_flow] == 0;
  if (given[sluice] > 0) bridge.sluice_coefficient = given[sluice];
  if (given[orifice] > 0) bridge.orifice_coefficient = given[orifice];
  bridge.soffit = unit.to_si(given[soffit]);
  return bridge;
}

}  // namespace

Structure read_ras_structure(const RasNode& node, Unit unit, const SurveyedSection& upper,
                             const SurveyedSection& lower, const Omit& omit) {
  using enum Structure::Type;
  PartReader parts{node, unit, omit};
  Structure structure = parts.side.whole;
  structure.at.x = std::midpoint(upper.x, lower.x);
  if (structure.crest.size() > 1) parts.covers[0].push_back({.top = structure.crest});
  structure.crest = upper_outline(inner_section(upper, parts, 0));
  for (GroundPoint& point : structure.crest)
    point.elevation = std::fmax(point.elevation, parts.least_crest);
  structure.type = !structure.gates.empty() ? gate : node.type == 5 ? weir : culvert;
  if (node.type == 5) return structure;
  Bridge open = bridge_of(parts, unit, upper, lower, omit);
  if (!structure.culverts.empty() && (node.type == 2 || !(open.faces[0].opening.area > 0)))
    return structure;
  structure.type = bridge;
  if (!open.runs_full && !structure.culverts.empty()) open.runs_full = true;
  if (!open.runs_full) structure.crest.clear();
  structure.bridge = std::make_shared<const Bridge>(std::move(open));
  return structure;
}

RasSideWeir read_ras_side_weir(const RasNode& node, Unit unit, const Omit& omit) {
  RasSideWeir weir = PartReader{node, unit, omit}.side;
  weir.whole.type = Structure::Type::side_weir;
  if (weir.whole.crest.empty())
    throw InputError(node.where, "the weir has no crest", "give its stations and elevations");
  return weir;
}

std::vector<Structure> divide_side_weir(const RasSideWeir& weir, const Survey& survey,
                                        std::size_t upper) {
  const std::vector<GroundPoint>& crest = weir.whole.crest;
  std::vector<Structure> parts;
  double end = crest.front().station - weir.distance;  // The station of the weir at a section.
  for (std::size_t k = upper; k + 1 < survey.size() && end <= crest.back().station; ++k) {
    const double length = survey[k + 1].x - survey[k].x;
    const double stretch = weir.zone == between_banks ? 1 : survey[k].plain_lengths[weir.zone / 2];
    const double start = std::exchange(end, end + stretch * length);
    const double from = max(start, crest.front().station);
    const double to =
        k + 2 == survey.size() ? crest.back().station : min(end, crest.back().station);
    if (!(to > from)) continue;
    SurveyedSection cut{.points = crest};
    const auto first = static_cast<std::ptrdiff_t>(add_point(cut, from));
    const auto last = static_cast<std::ptrdiff_t>(add_point(cut, to));
    Structure& part = parts.emplace_back(weir.whole);
    part.crest.assign(cut.points.begin() + first, cut.points.begin() + last + 1);
    part.at.x =
        survey[k].x + length * std::clamp((0.5 * (from + to) - start) / (end - start), 0.01, 0.99);
    part.tail = Place{0, weir.spreads ? 0.5 * (from + to) - crest.front().station : 0};
    const auto keep = [&](auto& own, View stations) {
      for (std::size_t i = stations.size(); i-- > 0;) {
        const double station =
            std::fmin(std::fmax(stations[i], crest.front().station), crest.back().station);
        if (station > to || (station <= from && parts.size() > 1))
          own.erase(own.begin() + static_cast<std::ptrdiff_t>(i));
      }
    };
    keep(part.gates, weir.gate_stations);
    keep(part.culverts, weir.culvert_stations);
  }
  return parts;
}

}  // namespace thalweg
