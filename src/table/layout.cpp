#include "thalweg/table/layout.hpp"

#include <algorithm>

#include "thalweg/io/text.hpp"
#include "thalweg/table/heading.hpp"
#include "thalweg/table/numbers.hpp"

namespace thalweg {
namespace {

constexpr std::string_view delimiters = "\t;,| ";
/// The header must be among this many lines, and this near to its values.
constexpr int most_preamble = 2000;
constexpr int most_rows_under_header = 3;

long count_units(const Cells& cells) {
  return std::ranges::count_if(
      cells, [](std::string_view cell) { return measure_of(cell) != Measure::none; });
}

long count_filled(const Cells& cells) {
  return std::ssize(cells) - std::ranges::count(cells, std::string_view{});
}

bool are_all_units(const Cells& cells) {
  return count_filled(cells) > 1 && count_units(cells) == count_filled(cells);
}

/// Such as 5s or 14n: the widths and types of an RDB file.
bool are_rdb_formats(const Cells& cells) {
  return std::ranges::all_of(cells, [](std::string_view cell) {
    return cell.size() > 1 && cell.find_first_not_of("0123456789") == cell.size() - 1 &&
           is_one_of(lower(cell.substr(cell.size() - 1)), "s n d");
  });
}

bool is_rule(const Cells& cells) {
  return std::ranges::all_of(cells, [](std::string_view cell) {
    return is_gap(cell) || cell.find_first_not_of("-=_+:") == std::string_view::npos;
  });
}

std::vector<std::size_t> known_columns(std::span<const std::string> titles,
                                       const TableFormat& format) {
  std::vector<std::size_t> known;
  for (std::size_t k = 0; k < titles.size(); ++k) {
    const Heading heading{titles[k]};
    if (heading.quantity != nullptr || std::ranges::any_of(format.named, [&](const auto& name) {
          return heading.is_called(name.first);
        }))
      known.push_back(k);
  }
  return known;
}

bool has_values(RowReader& rows, std::size_t columns, std::span<const std::size_t> known) {
  if (rows.is_comment()) return false;
  rows.join_stamps(columns);
  const Cells& cells = rows.cells();
  return cells.size() >= std::min<std::size_t>(2, columns) &&
         (rows.delimiter() != ' ' || cells.size() == columns) &&
         std::ranges::any_of(known,
                             [&](std::size_t k) { return k < cells.size() && is_value(cells[k]); });
}

struct Candidate {
  TableLayout layout;
  long score;
};

/// Moves from the header to the first values, and keeps the likeliest row of units on the way.
bool reach_values(TableLayout& layout, std::span<const std::size_t> known) {
  RowReader& rows = layout.rows;
  for (int passed = 0; passed <= most_rows_under_header && rows.next() &&
                       rows.where().line < layout.header_line + most_preamble;) {
    if (has_values(rows, layout.titles.size(), known)) return true;
    const Cells& cells = rows.cells();
    if (rows.is_comment() ? !are_all_units(cells) : is_rule(cells)) continue;
    ++passed;
    if (are_rdb_formats(cells)) {
      layout.is_rdb = true;
    } else if (std::ranges::any_of(
                   cells, [](std::string_view cell) { return cell != "1" && is_value(cell); })) {
      return rows.delimiter() != ' ' &&
             cells.size() == layout.titles.size();  // A faulty first row.
    } else if (cells.size() > 1 &&
               (layout.units.empty() || count_units(cells) > count_units(layout.units))) {
      layout.units = cells;
    }
  }
  return false;
}

std::optional<Candidate> try_header(RowReader rows, const TableFormat& format) {
  const long line = rows.where().line;
  if (!rows.next() || rows.where().line != line || are_all_units(rows.cells())) return std::nullopt;
  rows.join_units();
  const bool is_comment = rows.is_comment();
  TableLayout layout{.rows = rows, .header = rows.cells(), .header_line = line};
  while (layout.header.back().empty()) layout.header.pop_back();
  layout.titles.assign(layout.header.begin(), layout.header.end());
  const std::vector<std::size_t> known = known_columns(layout.titles, format);
  // Tabs that only align the titles leave empty cells, and are better read as spaces.
  const long score =
      2 * std::ssize(known) + (is_comment ? 0 : 1'000'000) -
      (count_filled(layout.header) < std::ssize(layout.header) && rows.delimiter() == '\t' ? 1 : 0);
  if (known.empty() || !reach_values(layout, known)) return std::nullopt;
  return Candidate{std::move(layout), score};
}

std::optional<Candidate> try_first_row(RowReader rows, const TableFormat& format) {
  const long line = rows.where().line;
  if (!rows.next() || rows.where().line != line ||
      !has_values(rows, format.titles.size(), known_columns(format.titles, format)))
    return std::nullopt;
  return Candidate{{.rows = rows, .titles = format.titles}, 0};
}

/// A row of units may also stand above the header.
void look_above(std::string_view line, TableLayout& layout) {
  RowReader above{line, {}, layout.rows.delimiter()};
  if (layout.units.empty() && above.next() && above.cells().size() >= layout.titles.size() &&
      count_filled(above.cells()) > 1 &&
      2 * count_units(above.cells()) >= count_filled(above.cells()))
    layout.units = above.cells();
}

}  // namespace

TableLayout find_layout(std::string_view text, const std::string& file, const TableFormat& format) {
  std::optional<Candidate> best;
  std::string_view above;
  Location first{file};
  std::string trouble;  // under a line that could be the header
  for (long line = 1; !text.empty() && line <= format.skip + most_preamble &&
                      (!best || line < best->layout.rows.where().line);
       ++line) {
    for (const char delimiter : line > format.skip ? delimiters : "") {
      try {
        const RowReader rows{text, {file, line}, delimiter};
        auto found = format.titles.empty() ? try_header(rows, format) : try_first_row(rows, format);
        if (!found || (best && found->score <= best->score)) continue;
        best = std::move(found);
        look_above(above, best->layout);
      } catch (const InputError& error) {  // A stray quote, in a title or with another delimiter.
        if (trouble.empty() &&
            text.substr(0, text.find('"')).find_first_of("\r\n") != std::string_view::npos)
          trouble = error.what();
      }
    }
    above = take_line(text);
    if (first.line == 0 && !trim(above).empty() && !above.starts_with('#')) first.line = line;
  }
  if (best) return std::move(best->layout);
  if (!trouble.empty()) throw InputError(trouble);
  if (first.line == 0) throw InputError(first, "the table is empty", "give it a header and rows");
  throw InputError(first, "found no header with rows of numbers under it",
                   "title the columns (x, t, u, w, h, Q, bed, width, n), or give `columns = ...` " +
                       in_table_section(file));
}

}  // namespace thalweg
