#include "thalweg/series/map_rows.hpp"

#include <fmt/format.h>

#include <map>
#include <numbers>

#include "thalweg/io/text.hpp"
#include "thalweg/table/picking.hpp"

namespace thalweg {
namespace {

using ColumnPair = std::array<std::size_t, 2>;

std::optional<std::size_t> column_where(const Table& table,
                                        const std::function<bool(const Column&)>& is_so) {
  const auto found = std::ranges::find_if(table.columns, is_so);
  return found == table.columns.end() ? std::nullopt
                                      : std::optional<std::size_t>{found - table.columns.begin()};
}

std::optional<std::size_t> column_titled(const Table& table, std::string_view names) {
  return column_where(
      table, [&](const Column& own) { return is_one_of(lower(Heading{own.title}.label), names); });
}

std::optional<ColumnPair> both(std::optional<std::size_t> first,
                               std::optional<std::size_t> second) {
  return first && second ? std::optional{ColumnPair{*first, *second}} : std::nullopt;
}

std::optional<ColumnPair> map_columns(const Table& table, bool in_degrees) {
  const auto of = [&](MapAxis axis) {
    return column_where(table, [&](const Column& own) { return map_axis(own.title) == axis; });
  };
  return in_degrees ? both(of(MapAxis::longitude), of(MapAxis::latitude))
                    : both(of(MapAxis::easting), of(MapAxis::northing));
}

std::optional<ColumnPair> x_and_y(const Table& table) {
  return both(column_titled(table, "x"), column_titled(table, "y"));
}

/// Nothing if the column does not say.
std::optional<double> metres_in(const Table& table, const Column& column) {
  const std::string unit = column.unit.empty() ? Heading{column.title}.unit : column.unit;
  if (unit.empty()) return std::nullopt;
  if (const auto length = find_unit(unit, Measure::length)) return length->to_si(1);
  throw InputError(
      {table.file, table.header_line},
      fmt::format("column {}: {} is no unit of length", excerpt(column.title), excerpt(unit)),
      "write m or ft; title degrees longitude and latitude");
}

/// The metres in a degree east and north, on the ellipsoid of WGS 84.
MapPoint metres_per_degree(double latitude) {
  constexpr double radius = 6'378'137;  // m, at the equator
  constexpr double eccentricity_squared = 6.69438e-3;
  constexpr double degree = std::numbers::pi / 180;
  const double flat = 1 - eccentricity_squared * std::pow(std::sin(degree * latitude), 2);
  return {degree * radius * std::cos(degree * latitude) / std::sqrt(flat),
          degree * radius * (1 - eccentricity_squared) / std::pow(flat, 1.5)};
}

using Line = std::vector<std::size_t>;  // rows

/// A run of points between two gaps is one line across, unless it is a cloud that goes on along the
/// river. That is cut into strips twice as long as its points are apart.
std::vector<Line> lines_across(std::span<const Centreline::Place> places) {
  constexpr double gap_in_widths = 0.1;
  constexpr double longest_in_widths = 0.5;  // of a line that is askew
  Line order(places.size());
  std::iota(order.begin(), order.end(), 0);
  const auto along = [&](std::size_t row) { return places[row].along; };
  std::ranges::stable_sort(order, {}, along);
  const auto [left, right] = std::ranges::minmax(places, {}, &Centreline::Place::across);
  const double width = right.across - left.across;
  std::vector<Line> lines;
  for (std::size_t first = 0, end = 1; first < order.size(); first = end++) {
    while (end < order.size() && along(order[end]) - along(order[end - 1]) <= gap_in_widths * width)
      ++end;
    const double length = along(order[end - 1]) - along(order[first]);
    const double strips =
        length <= longest_in_widths * width
            ? 1
            : std::ceil(0.5 * std::sqrt(static_cast<double>(end - first) * length / width));
    double last = -1;
    for (std::size_t k = first; k < end; ++k) {
      const double strip =
          strips == 1
              ? 0
              : std::min(std::floor(strips * (along(order[k]) - along(order[first])) / length),
                         strips - 1);
      if (strip != last) lines.emplace_back();
      lines.back().push_back(order[k]);
      last = strip;
    }
  }
  return lines;
}

std::vector<Line> lines_by_name(const Column& names, std::size_t rows) {
  std::map<double, Line> by_name;
  for (std::size_t row = 0; row < rows; ++row)
    by_name[std::fmax(names.at(row), -HUGE_VAL)].push_back(row);
  std::vector<Line> lines;
  lines.reserve(by_name.size());
  for (auto& entry : by_name) lines.push_back(std::move(entry.second));
  return lines;
}

/// A boat passes each point of a line at another time. The line then has their mean.
void share_times(Column& times, std::size_t rows, std::span<const Line> lines) {
  if (times.values.size() != rows) return;
  for (const Line& line : lines) {
    const Column own{.values = pick(times.values, line)};
    if (2 * distinct_values(own).size() <= line.size()) continue;
    for (const std::size_t row : line) times.values[row] = mean(own.values);
  }
}

bool has_quantity(const Column& column, std::string_view names) {
  const Heading own{column.title};
  const Quantity* quantity = own.quantity != nullptr ? own.quantity : own.resembles;
  return quantity != nullptr && is_one_of(quantity->name, names);
}

}  // namespace

RiverMap::RiverMap(const Table& centreline) {
  const Location header{centreline.file, centreline.header_line};
  std::optional<ColumnPair> columns = map_columns(centreline, false);
  has_degrees_ = !columns && map_columns(centreline, true);
  has_x_and_y_ = !columns && !has_degrees_;
  if (!columns) columns = has_degrees_ ? map_columns(centreline, true) : x_and_y(centreline);
  if (!columns)
    throw InputError(header, "a centreline needs the columns easting and northing",
                     "title them so, or longitude and latitude");
  if (has_degrees_) {
    const std::vector<MapPoint> degrees = points_of(centreline, *columns);
    origin_ = degrees[degrees.size() / 2];
    metres_ = metres_per_degree(origin_.north);
  } else {
    metres_.east = metres_.north =
        metres_in(centreline, centreline.columns[(*columns)[0]]).value_or(1);
  }
  const std::vector<MapPoint> points = points_of(centreline, *columns);
  line_.emplace(points);
  constexpr double shortest = 2;  // m: a river in degrees would be shorter
  if (!(length() > shortest))
    throw InputError(
        header, fmt::format("the centreline is {:.3g} m long", length()),
        "give two points or more; if they are in degrees, title them longitude and latitude");
}

std::vector<MapPoint> RiverMap::points_of(const Table& table, ColumnPair columns) const {
  const Column& east = table.columns[columns[0]];
  const Column& north = table.columns[columns[1]];
  for (const Column* own : {&east, &north}) {
    if (!own->problem.empty()) throw InputError(own->problem);
    if (!own->has_numbers())
      throw InputError({table.file, table.header_line},
                       "column " + excerpt(own->title) + " has no numbers",
                       "give coordinates as plain numbers");
  }
  // Without a unit, they are in that of the centreline.
  MapPoint metres = metres_;
  if (!has_degrees_) metres.east = metres.north = metres_in(table, east).value_or(metres_.east);
  std::vector<MapPoint> points;
  for (std::size_t row = 0; row < table.rows; ++row) {
    if (!(std::abs(east.at(row)) < (has_degrees_ ? 360 : 1e9) &&
          std::abs(north.at(row)) < (has_degrees_ ? 90 : 1e9)))
      throw InputError(table.where(row), "the row has no sound coordinates",
                       "fill them in, or remove the row");
    points.push_back({(east.at(row) - origin_.east) * metres.east,
                      (north.at(row) - origin_.north) * metres.north});
  }
  return points;
}

std::array<double, 2> RiverMap::coordinates_at(double x) const {
  const MapPoint point = line_->at(x);
  return {origin_.east + point.east / metres_.east, origin_.north + point.north / metres_.north};
}

std::optional<Table> RiverMap::placed(const Table& table, bool is_of_sections,
                                      Vector& placed) const {
  std::optional<ColumnPair> columns = map_columns(table, has_degrees_);
  const bool has_x = column_where(table, [](const Column& own) {
                       return Heading{own.title}.quantity == find_quantity("x");
                     }).has_value();
  if (columns && has_x) return std::nullopt;
  if (!columns && has_x_and_y_) columns = x_and_y(table);
  if (!columns && !has_x && map_columns(table, !has_degrees_))
    throw InputError({table.file, table.header_line},
                     "of this table and the centreline, only one is in degrees",
                     "give both in the same coordinates");
  if (!columns || table.rows == 0) return std::nullopt;
  constexpr double farthest = 1e4;  // m from the line: no valley is wider
  std::vector<Centreline::Place> places;
  for (const MapPoint point : points_of(table, *columns)) {
    const auto [along, across] = places.emplace_back(line_->locate(point));
    placed.insert(placed.end(), {origin_.east + point.east / metres_.east,
                                 origin_.north + point.north / metres_.north, along});
  }
  const auto distance = [&](const Centreline::Place& at) {
    return std::hypot(at.across, at.along - std::clamp(at.along, 0.0, length()));
  };
  if (const double nearest = distance(std::ranges::min(places, {}, distance)); nearest > farthest)
    throw InputError(
        {table.file, table.header_line},
        fmt::format("its points lie {:.0f} km or more from the centreline", nearest / 1000),
        "give both in the same coordinates and unit, and check which column is which");
  Table own = table;
  own.columns.erase(own.columns.begin() + static_cast<long>(std::ranges::max(*columns)));
  own.columns.erase(own.columns.begin() + static_cast<long>(std::ranges::min(*columns)));
  own.dialect += "; placed by the centreline";
  Column x{"x (m)"};
  Column across{.title = is_of_sections ? "station (m)" : "across (m)",
                .about = "index",
                .role = is_of_sections ? Role::none : Role::across};
  for (const Centreline::Place& at : places) {
    x.values.push_back(at.along);
    across.values.push_back(at.across);
  }
  const bool is_field = column_where(own, [](const Column& column) {
                          return has_quantity(column, "velocity depth");
                        }).has_value();
  const auto bed =
      is_of_sections || is_field ? std::nullopt : column_where(own, [](const Column& column) {
        return has_quantity(column, "bed") && column.has_numbers();
      });
  if (!is_of_sections && !is_field && !bed) {
    own.columns.push_back(std::move(x));
    return own;
  }
  const auto names = column_titled(own, "section name transect");
  std::vector<Line> lines =
      names && !own.columns[*names].values.empty() &&
              (is_of_sections || Heading{own.columns[*names].title}.label != "name")
          ? lines_by_name(own.columns[*names], own.rows)
          : lines_across(places);
  for (Line& line : lines) {
    const double middle = mean(pick(x.values, line));
    for (const std::size_t row : line) x.values[row] = middle;
    std::ranges::stable_sort(line, {}, [&](std::size_t row) { return across.values[row]; });
    // Of soundings, the bed is the lowest.
    if (bed)
      line = {std::ranges::min(line, {}, [&](std::size_t row) {
        return std::fmin(own.columns[*bed].at(row), HUGE_VAL);
      })};
  }
  if (const auto times =
          column_where(own, [](const Column& column) { return has_quantity(column, "t"); }))
    share_times(own.columns[*times], own.rows, lines);
  std::ranges::sort(lines, {}, [&](const Line& line) { return x.values[line[0]]; });
  if (!bed) own.dialect += fmt::format(", in {} lines across", lines.size());
  own.columns.push_back(std::move(x));
  if (!bed) own.columns.push_back(std::move(across));
  Line order;
  for (const Line& line : lines) order.insert(order.end(), line.begin(), line.end());
  take_rows(own, order);
  return own;
}

}  // namespace thalweg
