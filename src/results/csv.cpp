#include "thalweg/results/csv.hpp"

#include "thalweg/io/text.hpp"

namespace thalweg {

std::string csv_text(std::string_view text) {
  if (text.empty() || parse_number(text)) return std::string{text};
  std::string cell = "\"";
  if (std::string_view{"=+-@\t\r"}.find(text.front()) != std::string_view::npos) cell += '\'';
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  return cell + '"';
}

std::string csv_number(double value) { return std::isfinite(value) ? format_number(value) : ""; }

std::vector<std::string> csv_row(const std::vector<const Vector*>& columns, std::size_t row) {
  std::vector<std::string> cells;
  cells.reserve(columns.size());
  for (const Vector* column : columns)
    cells.push_back(column->empty() ? "" : csv_number((*column)[row]));
  return cells;
}

std::vector<std::string> cells_of_lines(std::string_view lines) {
  std::vector<std::string> cells;
  while (!lines.empty()) cells.push_back(csv_text(take_line(lines)));
  return cells;
}

ReachColumn reach_column(const Result& result, const Vector& numbers) {
  if (result.reach_names.empty()) return {};
  std::vector<std::string> names;
  for (std::string_view lines = result.reach_names; !lines.empty();)
    names.emplace_back(take_line(lines));
  return [names, &numbers](std::size_t row) {
    const double reach = numbers.empty() ? 0 : numbers[row % numbers.size()];
    return std::isnan(reach) ? "" : names[static_cast<std::size_t>(reach)];
  };
}

LastColumn event_column(const Result& result, const Vector& times, std::size_t rows_of_each) {
  if (result.event_names.empty()) return {};
  return {"event", [&, rows_of_each, names = cells_of_lines(result.event_names)](std::size_t row) {
            return names[result.event_at(times[row / rows_of_each])];
          }};
}

std::string own_time(const Result& result, double time) {
  if (result.event_shift.empty()) return csv_number(time);
  constexpr double steps = 1e6;  // in a second: the shift has rounded what is finer
  return csv_number(std::round((time - result.event_shift[result.event_at(time)]) * steps) / steps);
}

std::string with_units(std::string_view header, const Result& result) {
  if (result.length_unit.empty()) return std::string{header};
  std::vector<std::string> titles = split_outside_brackets(header, ',');
  for (std::string& title : titles) {
    if (title == "t" || title.starts_with("manning")) continue;
    title += title == "u"                                     ? " (ft/s)"
             : title == "Q" || title.starts_with("discharge") ? " (ft3/s)"
                                                              : " (ft)";
  }
  return fmt::to_string(fmt::join(titles, ","));
}

}  // namespace thalweg
