#include "thalweg/series/sections.hpp"

#include <fmt/format.h>

#include <utility>

#include "thalweg/formats/point_rows.hpp"
#include "thalweg/formats/survey_builder.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/series/widths.hpp"

namespace thalweg {
namespace {

/// A table with a row per point.
class PointTable {
 public:
  explicit PointTable(const TableSource& source)
      : source_{source},
        names_{words("section name", "the sections' names")},
        zones_{words("zone", "zone")} {
    // A column `bed` serves as well, unless there is one of elevations.
    const std::string_view height =
        !source.find("elevation") && source.find("bed") ? "bed" : "elevation";
    rows_.x = source.values(source.require("x"), "x");
    rows_.station = stations();
    rows_.elevation = source.values(source.require(height), height);
    rows_.manning = optional("manning", "manning");
    rows_.ineffective = optional("ineffective", height);
    rows_.waterline = optional("waterline", height);
    rows_.contraction = optional("contraction", "contraction");
    rows_.expansion = optional("expansion", "expansion");
    if (zones_ == nullptr) banks_ = optional("bank", "bank");
  }

  void read(SurveyBuilder& survey) const {
    std::vector<std::size_t> own;
    for (std::size_t row = 0; row < source_.table.rows; ++row) {
      if (std::isnan(rows_.station[row]) && std::isnan(rows_.elevation[row])) continue;
      if (std::isnan(rows_.x[row]) || std::isnan(rows_.station[row]))
        refuse(row, "the point has no x, or no station",
               "fill them in on every row, or remove the row");
      if (!own.empty() && rows_.x[row] != rows_.x[own[0]])
        add_section(survey, std::exchange(own, {}));
      own.push_back(row);
    }
    if (!own.empty()) add_section(survey, own);
  }

 private:
  [[noreturn]] void refuse(std::size_t row, const std::string& cause,
                           const std::string& fix) const {
    throw InputError(source_.table.where(row), cause, fix);
  }

  /// A survey in map coordinates has them along each section, from its first point.
  Vector stations() const {
    const auto titled = [&](MapAxis axis, std::string_view plain) -> std::optional<std::size_t> {
      for (std::size_t k = 0; k < source_.headings.size(); ++k) {
        const Heading& own = source_.headings[k];
        if ((map_axis(own.title) == axis || lower(own.label) == plain) && k != source_.require("x"))
          return k;
      }
      return std::nullopt;
    };
    const auto east = titled(MapAxis::easting, "x");
    const auto north = titled(MapAxis::northing, "y");
    const auto given = source_.find("station");
    if (!east || !north || (given && given != north) || !source_.named("station").empty())
      return source_.values(source_.require("station"), "station");
    const std::array coordinates{source_.values(*east, "station"),
                                 source_.values(*north, "station")};
    Vector along(rows_.x.size());
    for (std::size_t row = 0, first = 0; row < along.size(); ++row) {
      if (rows_.x[row] != rows_.x[first]) first = row;
      along[row] = std::hypot(coordinates[0][row] - coordinates[0][first],
                              coordinates[1][row] - coordinates[1][first]);
    }
    for (const std::size_t column : {*east, *north})
      source_.account.uses[column] = "map coordinates, which give the stations";
    return along;
  }

  /// In the unit and on the datum of the quantity `as`. Empty if there is no such column.
  Vector optional(std::string_view quantity, std::string_view as) const {
    const auto column = source_.find(quantity);
    if (!column) return {};
    Vector values = source_.values(*column, as);
    source_.account.uses[*column].replace(0, as.size(), quantity);
    return values;
  }

  const Column* words(std::string_view titles, const char* use) const {
    for (std::size_t k = 0; k < source_.headings.size(); ++k) {
      const Column& column = source_.table.columns[k];
      if (!is_one_of(lower(source_.headings[k].title), titles) || !source_.is_free(k)) continue;
      if (!column.problem.empty()) throw InputError(column.problem);
      if (column.words.empty()) continue;
      source_.account.uses[k] = use;
      return &column;
    }
    return nullptr;
  }

  static std::string word_at(const Column* column, std::size_t row) {
    if (column == nullptr) return "";
    std::string word = column->label(column->at(row));
    std::ranges::replace_if(
        word, [](char c) { return c == '\n' || c == '\r'; }, ' ');
    return word;
  }

  Vector zones_by_name(std::span<const std::size_t> own) const {
    Vector zones;
    for (const std::size_t row : own) {
      const std::string word = lower(word_at(zones_, row));
      const double before = zones.empty() ? 0 : zones.back();
      const auto* const named = std::ranges::find(zone_names, word);
      if (!word.empty() && named == zone_names.end())
        refuse(row, "the zone cannot be " + excerpt(word), "write left, channel or right");
      zones.push_back(word.empty() ? before : static_cast<double>(named - zone_names.begin()));
      // The last point starts no segment.
      if (zones.back() < before && row != own.back())
        refuse(row,
               fmt::format("zone {} follows zone {}", word,
                           zone_names[static_cast<std::size_t>(before)]),
               "a section runs through left, channel and right once, in that order");
    }
    return zones;
  }

  Vector zones_by_banks(std::span<const std::size_t> own) const {
    Vector zones;
    double passed = 0;
    for (const std::size_t row : own) {
      const double mark = std::isnan(banks_[row]) ? 0 : banks_[row];
      if (mark != 0 && mark != 1)
        refuse(row, fmt::format("bank cannot be {}", mark),
               "write 1 at the two bank points, and 0 at the others");
      zones.push_back(passed += mark);
    }
    if (passed != 2)
      refuse(own[0],
             fmt::format("the section at x = {:.10g} needs 2 bank points, but has {}",
                         rows_.x[own[0]], passed),
             "write 1 at the two bank points, and 0 at the others");
    return zones;
  }

  /// The rows of one section that have ground. An n holds until the next is given.
  PointRows pick(std::vector<std::size_t>& own) const {
    const Vector zones = zones_ != nullptr ? zones_by_name(own)
                         : !banks_.empty() ? zones_by_banks(own)
                                           : Vector(own.size(), 1);
    PointRows picked;
    double manning = NAN;
    for (std::size_t i = 0; i < own.size(); ++i) {
      const std::size_t row = own[i];
      if (!rows_.manning.empty() && !std::isnan(rows_.manning[row])) manning = rows_.manning[row];
      check_manning(manning, source_.table.where(row));
      for (const Vector* loss : {&rows_.contraction, &rows_.expansion}) {
        if (!loss->empty()) check_loss((*loss)[row], source_.table.where(row));
      }
      if (std::isnan(rows_.elevation[row])) continue;
      picked.manning.push_back(manning);
      picked.zone.push_back(zones[i]);
      for (const auto column :
           {&PointRows::x, &PointRows::station, &PointRows::elevation, &PointRows::ineffective,
            &PointRows::waterline, &PointRows::contraction, &PointRows::expansion}) {
        if (!(rows_.*column).empty()) (picked.*column).push_back((rows_.*column)[row]);
      }
    }
    std::erase_if(own, [&](std::size_t row) { return std::isnan(rows_.elevation[row]); });
    return picked;
  }

  void add_section(SurveyBuilder& survey, std::vector<std::size_t> own) const {
    const std::size_t first = own[0];
    const Location start = source_.table.where(first);
    const std::string name = word_at(names_, first);
    for (const std::size_t row : own) {
      if (const std::string other = word_at(names_, row);
          !other.empty() && !name.empty() && other != name)
        refuse(row,
               fmt::format("sections {} and {} are both at x = {:.10g}", excerpt(name),
                           excerpt(other), rows_.x[row]),
               "give each an x of its own, or remove one");
    }
    const PointRows picked = pick(own);
    SurveyedSection section =
        own.empty() ? SurveyedSection{.x = rows_.x[first]} : sections_of(picked)[0];
    section.name = name;
    survey.order_points(section, start, [&](std::size_t i) { return source_.table.where(own[i]); });
    if (picked.zone[section.left_bank] != 1) section.right_bank = section.left_bank;
    survey.append(std::move(section), start);
  }

  const TableSource& source_;
  const Column* names_;  // null if there is no such column
  const Column* zones_;
  PointRows rows_;
  Vector banks_;
};

}  // namespace

Survey read_section_table(const TableSource& source, std::set<std::string>& warnings) {
  SurveyBuilder builder;
  if (!source.find("station") && (source.find("width") || source.find("level"))) {
    read_width_table(source, builder, warnings);
  } else {
    PointTable{source}.read(builder);
  }
  return builder.finish({source.table.file, source.table.header_line}, warnings);
}

}  // namespace thalweg
