#include "thalweg/formats/point_rows.hpp"

#include <algorithm>

#include "thalweg/formats/ground.hpp"
#include "thalweg/io/limits.hpp"
#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

constexpr double channel_zone = 1;

double ineffective_level(const SurveyedSection& section, double station) {
  double level = NAN;
  for (const StorageArea& area : section.storage) {
    // A table holds no infinity.
    if (station >= area.from && station < area.to)
      level = std::fmax(level, std::min(area.until_level, limits::coordinate));
  }
  return level;
}

double cell_of(const Vector& column, std::size_t row) { return column.empty() ? NAN : column[row]; }

void add_storage(SurveyedSection& section, StorageArea area) {
  if (std::isnan(area.until_level) || !(area.to > area.from)) return;
  if (area.until_level >= limits::coordinate) area.until_level = HUGE_VAL;
  std::vector<StorageArea>& areas = section.storage;
  if (!areas.empty() && areas.back().to == area.from &&
      areas.back().until_level == area.until_level) {
    areas.back().to = area.to;
  } else {
    areas.push_back(area);
  }
}

SurveyedSection section_of_rows(const PointRows& rows, std::size_t first, std::size_t last) {
  SurveyedSection section{.x = rows.x[first], .right_bank = last - first};
  bool has_channel = false;
  for (std::size_t row = first; row <= last; ++row) {
    section.points.push_back({rows.station[row], rows.elevation[row], cell_of(rows.manning, row)});
    for (const auto& [value, column] : {std::pair{&section.waterline, &rows.waterline},
                                        {&section.contraction, &rows.contraction},
                                        {&section.expansion, &rows.expansion}}) {
      if (std::isnan(*value)) *value = cell_of(*column, row);
    }
    if (row == last) break;
    add_storage(section,
                {rows.station[row], rows.station[row + 1], cell_of(rows.ineffective, row)});
    if (cell_of(rows.zone, row) != channel_zone) continue;
    if (!has_channel) section.left_bank = row - first;
    has_channel = true;
    section.right_bank = row + 1 - first;
  }
  return section;
}

}  // namespace

PointRows rows_of(const Survey& survey) {
  PointRows rows;
  for (SurveyedSection section : survey) {
    for (const StorageArea& area : section.storage) {
      for (const double station : {area.from, area.to}) add_point(section, station);
    }
    rows.names += section.name + "\n";
    for (std::size_t i = 0; i < section.points.size(); ++i) {
      const GroundPoint& point = section.points[i];
      rows.x.push_back(section.x);
      rows.reach.push_back(section.reach);
      rows.station.push_back(point.station);
      rows.elevation.push_back(point.elevation);
      rows.manning.push_back(point.manning);
      rows.zone.push_back((i >= section.left_bank ? 1 : 0) + (i >= section.right_bank ? 1 : 0));
      rows.ineffective.push_back(ineffective_level(section, point.station));
      rows.waterline.push_back(section.waterline);
      rows.contraction.push_back(section.contraction);
      rows.expansion.push_back(section.expansion);
    }
  }
  for (Vector* column : {&rows.ineffective, &rows.waterline, &rows.contraction, &rows.expansion}) {
    if (std::ranges::all_of(*column, [](double value) { return std::isnan(value); }))
      column->clear();
  }
  if (max_abs(rows.reach) == 0) rows.reach.clear();
  return rows;
}

Survey sections_of(const PointRows& rows) {
  Survey survey;
  std::string_view names = rows.names;
  for (std::size_t first = 0, row = 0; row < rows.x.size(); ++row) {
    const auto reach_of = [&](std::size_t k) { return rows.reach.empty() ? 0 : rows.reach[k]; };
    if (row + 1 < rows.x.size() && rows.x[row + 1] == rows.x[row] &&
        reach_of(row + 1) == reach_of(row))
      continue;
    survey.push_back(section_of_rows(rows, first, row));
    survey.back().name = take_line(names);
    survey.back().reach = static_cast<int>(reach_of(row));
    first = row + 1;
  }
  return survey;
}

}  // namespace thalweg
