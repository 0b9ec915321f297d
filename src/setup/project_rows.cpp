#include "thalweg/setup/project_rows.hpp"

#include <fmt/format.h>

#include "thalweg/formats/hec_ras_layout.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/table/heading.hpp"
#include "thalweg/table/picking.hpp"

namespace thalweg {
namespace {

/// Of a mark from its section, in m.
constexpr std::string_view distance_title = "distance_below_section";

/// Takes a column out of the table, and returns its cells; none if it has no such column.
std::vector<std::string> take_cells(Table& table, std::string_view title) {
  const auto column = std::ranges::find_if(
      table.columns, [&](const Column& own) { return as_identifier(own.title) == title; });
  if (column == table.columns.end()) return {};
  if (column->values.empty()) throw InputError(column->problem);
  std::vector<std::string> cells(table.rows);
  for (std::size_t row = 0; row < table.rows; ++row) cells[row] = column->label(column->at(row));
  table.columns.erase(column);
  return cells;
}

void add_word(Column& column, const std::string& word) {
  auto known = std::ranges::find(column.words, word);
  if (known == column.words.end()) known = column.words.insert(known, word);
  column.values.push_back(static_cast<double>(known - column.words.begin()));
}

/// In place of any that gives the same quantity.
void put_column(Table& table, Column column) {
  std::erase_if(table.columns, [&](const Column& own) {
    const Heading heading{own.title};
    return !heading.is_error && heading.quantity == Heading{column.title}.quantity;
  });
  table.columns.push_back(std::move(column));
}

void place_rows(const Project& project, Table& table) {
  const std::vector<std::string> stations = take_cells(table, "river_station");
  if (stations.empty()) return;
  const auto cells = [&](std::string_view title) {
    std::vector<std::string> found = take_cells(table, title);
    found.resize(table.rows);
    return found;
  };
  const std::array others{cells("river"), cells("reach"), cells(distance_title)};
  Column x{"x (m)"};
  Column reaches{"reach"};
  for (std::size_t row = 0; row < table.rows; ++row) {
    const StationOfProject found =
        find_station(project, others[0][row], others[1][row], stations[row], table.where(row));
    x.values.push_back(found.x + parse_number(others[2][row]).value_or(0));
    add_word(reaches, found.reach);
  }
  put_column(table, std::move(x));
  if (project.reaches.size() > 1) table.columns.push_back(std::move(reaches));
}

void time_rows(const Project& project, Table& table, std::set<std::string>& warnings) {
  const std::vector<std::string> names = take_cells(table, "profile");
  if (names.empty()) return;
  Column t{"t (s)"};
  std::vector<bool> is_kept;
  std::set<std::string> others;
  for (std::size_t row = 0; row < table.rows; ++row) {
    if (names[row].empty())
      throw InputError(table.where(row), "the row has no profile", "fill it in, or remove the row");
    const auto profile = std::ranges::find_if(
        project.profiles, [&](const std::string& own) { return is_same_label(own, names[row]); });
    t.values.push_back(static_cast<double>(profile - project.profiles.begin()));
    is_kept.push_back(profile != project.profiles.end());
    if (!is_kept.back()) others.insert(names[row]);
  }
  put_column(table, std::move(t));
  if (project.profiles.size() == 1) table.columns.pop_back();
  if (others.empty()) return;
  const std::string which = fmt::format(
      "{}, as the deck's profiles are {}",
      listed(std::vector<std::string>{others.begin(), others.end()}), listed(project.profiles));
  const auto left_out = std::count(is_kept.begin(), is_kept.end(), false);
  if (left_out == std::ssize(is_kept))
    throw InputError({table.file}, "no row is used: all are of " + which,
                     "add their profile to channel.profiles");
  warnings.insert(fmt::format("{}: left out {} rows of {}", table.file, left_out, which));
  keep_rows(table, is_kept);
}

}  // namespace

StationOfProject find_station(const Project& project, std::string_view river,
                              std::string_view reach, std::string_view station,
                              const Location& where) {
  std::string pointed{station};
  std::ranges::replace(pointed, ',', '.');
  std::vector<StationOfProject> found;
  for (const Project::Reach& own : project.reaches) {
    if ((!river.empty() && !is_same_label(river, own.river)) ||
        (!reach.empty() && !is_same_label(reach, own.label) && !is_same_label(reach, own.name)))
      continue;
    for (const auto& [name, x] : own.stations) {
      if (is_same_label(name, station) || ras_station(name) == ras_station(pointed))
        found.push_back({own.name, x});
    }
  }
  if (found.size() == 1) return found[0];
  if (found.empty())
    throw InputError(
        where,
        fmt::format("the project has no section at river station {}{}{}", excerpt(station),
                    reach.empty() ? "" : " in reach " + excerpt(reach),
                    river.empty() ? "" : " of river " + excerpt(river)),
        "give one that profiles.csv lists after thalweg simulate, or place it by x");
  throw InputError(where, "several reaches have river station " + excerpt(station),
                   "add the columns river and reach");
}

Table placed_in(const Project& project, Table table, std::set<std::string>& warnings) {
  if (!project.profiles.empty()) time_rows(project, table, warnings);
  place_rows(project, table);
  return table;
}

Table marks_of(const Project& project, const std::string& file) {
  if (project.marks.empty())
    throw InputError({file}, "the flow file has no observed levels",
                     "enter them in HEC-RAS, or give a table of river_station and level");
  Table table{.file = file,
              .dialect = "the observed levels of a HEC-RAS flow file",
              .columns = {{"river"},
                          {"reach"},
                          {"river_station"},
                          {"profile"},
                          {std::string{distance_title}},
                          {"level (m)"}},
              .rows = project.marks.size()};
  for (const Project::Mark& mark : project.marks) {
    for (std::size_t k = 0; k < mark.names.size(); ++k) add_word(table.columns[k], mark.names[k]);
    table.columns[4].values.push_back(mark.distance);
    table.columns[5].values.push_back(mark.level);
    table.lines.push_back(static_cast<double>(mark.line));
  }
  return table;
}

}  // namespace thalweg
