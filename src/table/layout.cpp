#include "thalweg/table/layout.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "thalweg/io/text.hpp"
#include "thalweg/table/heading.hpp"
#include "thalweg/table/numbers.hpp"
#include "thalweg/table/statements.hpp"

namespace thalweg {
namespace {

/// The header must be among this many lines, and this near to its values.
constexpr int most_preamble = 2000;
constexpr int most_later_preamble = 100;  // of a file's further blocks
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

/// How a Campbell logger has processed each column.
bool are_statistics(const Cells& cells) {
  return std::ranges::all_of(cells, [](std::string_view cell) {
    return cell.empty() || is_one_of(cell, "Smp Avg Min Max Std Tot Med WVc TMn TMx SMM");
  });
}

bool is_rule(const Cells& cells) {
  return std::ranges::all_of(cells, [](std::string_view cell) {
    return is_gap(cell) || cell.find_first_not_of("-=_+:") == std::string_view::npos;
  });
}

/// Such as `Position : (4, 52)`.
bool is_statement(const RowReader& rows) {
  return std::ranges::any_of(rows.cells(), [&](std::string_view cell) {
    return cell.starts_with(':') || (rows.delimiter() == ' ' && cell.ends_with(':'));
  });
}

void add_about(const Cells& cells, TableLayout& layout) {
  layout.about.resize(std::max(layout.about.size(), cells.size()));
  for (std::size_t k = 0; k < cells.size(); ++k) layout.about[k].append(cells[k]).append("; ");
}

/// Which line is sought.
enum class Search { known_titles, any_titles, first_row, first_date };

struct Candidate {
  TableLayout layout;
  long score;
};

class LayoutFinder {
 public:
  LayoutFinder(std::string_view text, Location start, const TableFormat& format)
      : text_{text}, start_{std::move(start)}, format_{format}, titles_{format.titles} {
    std::string notes;
    for (std::string_view rest = text; rest.starts_with('#') && notes.size() < 10'000;)
      notes += as_note(take_line(rest));
    is_zrxp_ = noted(notes, "format") == "ZRXP";
    if (!is_zrxp_) return;
    const std::string order = noted(notes, "layout");
    const std::vector<std::string> own = split_outside_brackets(
        order.size() < 2 ? "timestamp,value,status,remark" : order.substr(1, order.size() - 2),
        ',');
    for (std::size_t k = titles_.size(); k < own.size(); ++k) titles_.push_back(own[k]);
  }

  TableLayout find() {
    for (const Search search :
         titles_.empty() ? std::vector{Search::known_titles, Search::any_titles, Search::first_date}
                         : std::vector{Search::first_row}) {
      if (std::optional<Candidate> best = scan(search)) return described(std::move(best->layout));
      if (!trouble_.empty()) throw InputError(trouble_);
    }
    if (first_line_ == 0)
      throw InputError({start_.file}, "the table is empty", "give it a header and rows");
    if (format_.is_title != nullptr)
      throw InputError({start_.file, first_line_}, "found no header of keys with rows under it",
                       "title the columns with keys such as twin.noise, and add a row per member");
    throw InputError({start_.file, first_line_}, "found no header with rows of numbers under it",
                     "title the columns (x, t, u, w, h, Q, bed, width, n), or give all titles in "
                     "order as `columns = ...` " +
                         in_table_section(start_.file));
  }

 private:
  std::optional<Candidate> scan(Search search) {
    std::optional<Candidate> best;
    std::string_view text = text_;
    const long last =
        start_.line > 1 ? start_.line + most_later_preamble : format_.skip + most_preamble;
    for (long line = start_.line;
         !text.empty() && line <= last && (!best || line < best->layout.rows.where().line);
         ++line) {
      std::string_view rest = text;
      const std::string_view own = take_line(rest);
      // `Froude # Chl` is one title, but `w # checked` a title and a remark.
      for (const bool has_remarks : {true, false}) {
        if (line <= format_.skip || (!has_remarks && own.find('#') == std::string::npos)) continue;
        for (const char delimiter : format_.delimiters) {
          auto found = attempt(search, {text, {start_.file, line}, delimiter, has_remarks}, text);
          if (found && (!best || found->score > best->score)) best = std::move(found);
        }
      }
      if (first_line_ == 0 && !trim(own).empty() && !own.starts_with('#')) first_line_ = line;
      text = rest;
    }
    return best;
  }

  std::optional<Candidate> attempt(Search search, RowReader rows, std::string_view text) {
    try {
      const long line = rows.where().line;
      if (!rows.next() || rows.where().line != line) return std::nullopt;
      return search == Search::known_titles || search == Search::any_titles
                 ? try_header(std::move(rows), search)
                 : try_first_row(std::move(rows));
    } catch (const InputError& error) {  // A stray quote, in a title or with another delimiter.
      if (trouble_.empty() &&
          text.substr(0, text.find('"')).find_first_of("\r\n") != std::string_view::npos)
        trouble_ = error.what();
      return std::nullopt;
    }
  }

  std::vector<std::size_t> known_columns(std::span<const std::string> titles) const {
    const auto is_axis = [](const std::string& title) { return map_axis(title).has_value(); };
    const bool has_map = std::ranges::count_if(titles, is_axis) > 1;  // One alone is a note's.
    std::vector<std::size_t> known;
    for (std::size_t k = 0; k < titles.size(); ++k) {
      if (format_.is_title != nullptr) {
        if (format_.is_title(titles[k])) known.push_back(k);
      } else if (const Heading heading{titles[k]};
                 heading.quantity != nullptr || (has_map && is_axis(titles[k])) ||
                 std::ranges::any_of(format_.named, [&](const auto& name) {
                   return heading.is_called(name.first);
                 })) {
        known.push_back(k);
      }
    }
    return known;
  }

  /// Under titles that are not known, it takes two.
  bool has_values(RowReader& rows, std::size_t columns, std::span<const std::size_t> known) const {
    if (rows.is_comment()) return false;
    if (format_.is_title != nullptr)
      return !rows.cells()[0].starts_with("---") &&
             count_units(rows.cells()) - std::ranges::count(rows.cells(), "1") <
                 count_filled(rows.cells());
    rows.join_stamps(columns);
    const Cells& cells = rows.cells();
    return cells.size() >= std::min<std::size_t>(2, columns) &&
           (rows.delimiter() != ' ' || cells.size() == columns || is_zrxp_) &&
           (known.empty() ? std::ranges::count_if(cells, is_value) > 1
                          : std::ranges::any_of(known, [&](std::size_t k) {
                              return k < cells.size() && is_value(cells[k]);
                            }));
  }

  /// Moves from the header to the first values, and keeps the likeliest row of units on the way.
  bool reach_values(TableLayout& layout, std::span<const std::size_t> known) const {
    RowReader& rows = layout.rows;
    for (int passed = 0; passed <= most_rows_under_header && rows.next() &&
                         rows.where().line < layout.header_line + most_preamble;) {
      layout.take_labelled_row();
      if (layout.comment_is_like_row()) layout.commented.push_back(rows.where().line);
      if (has_values(rows, layout.titles.size(), known)) return true;
      const Cells& cells = rows.cells();
      if (rows.is_comment() ? !are_all_units(cells) : is_rule(cells)) continue;
      ++passed;
      if (are_rdb_formats(cells)) {
        layout.is_rdb = true;
      } else if (std::ranges::any_of(
                     cells, [](std::string_view cell) { return cell != "1" && is_value(cell); })) {
        return !known.empty() && rows.delimiter() != ' ' &&
               std::ranges::none_of(layout.header, is_value) &&
               cells.size() == layout.titles.size();  // A faulty first row.
      } else if (!are_statistics(cells) &&
                 (known.empty() ? count_units(cells) == 0
                                : count_filled(cells) > std::ssize(layout.titles) &&
                                      rows.delimiter() != ' ')) {
        return false;  // It is the likelier header.
      } else if (are_statistics(cells) && (!layout.units.empty() || count_units(cells) == 0)) {
        add_about(cells, layout);
      } else if (cells.size() > 1 &&
                 (layout.units.empty() || count_units(cells) > count_units(layout.units))) {
        layout.units = cells;
      }
    }
    return false;
  }

  std::optional<Candidate> try_header(RowReader rows, Search search) const {
    const bool is_comment = rows.is_comment();
    const auto is_named = [&](std::string_view cell) {
      return std::ranges::any_of(format_.named,
                                 [&](const auto& name) { return name.first == cell; });
    };
    if ((are_all_units(rows.cells()) && std::ranges::none_of(rows.cells(), is_named)) ||
        (is_comment && format_.is_title != nullptr) ||
        (format_.is_title != nullptr && rows.delimiter() == ' '))
      return std::nullopt;
    rows.join_units();
    TableLayout layout{.rows = rows, .header = rows.cells(), .header_line = rows.where().line};
    while (layout.header.back().empty()) layout.header.pop_back();
    layout.titles.assign(layout.header.begin(), layout.header.end());
    const std::vector<std::size_t> known = known_columns(layout.titles);
    const bool suits = search == Search::known_titles ? !known.empty()
                                                      : !is_comment && may_be_titles(layout.header);
    if (!suits || is_statement(rows) || !reach_values(layout, known)) return std::nullopt;
    const Cells& first = layout.rows.cells();
    const bool covers_row = first.size() >= layout.header.size() &&
                            std::all_of(first.begin() + std::ssize(layout.header), first.end(),
                                        [](std::string_view cell) { return cell.empty(); });
    // Tabs that only align the titles leave empty cells, and are better read as spaces.
    const bool is_aligned =
        count_filled(layout.header) < std::ssize(layout.header) && rows.delimiter() == '\t';
    const long score = 4 * std::ssize(known) + (is_comment ? 0 : 1'000'000) + (covers_row ? 2 : 0) -
                       (is_aligned ? 3 : 0);
    return Candidate{std::move(layout), score};
  }

  bool may_be_titles(const Cells& cells) const {
    if (format_.is_title == nullptr)
      return count_filled(cells) > 1 && std::ranges::none_of(cells, is_value);
    return std::ranges::none_of(cells, [](std::string_view cell) {
      return cell.find_first_of("\t;,|") != std::string_view::npos;
    });
  }

  /// Without titles, a row that starts with a date is one of a series.
  std::optional<Candidate> try_first_row(RowReader rows) const {
    std::vector<std::string> titles = titles_;
    if (titles.empty()) {
      rows.join_stamps(2);
      const std::string_view stamp = rows.cells()[0];
      if (!parse_date(stamp) && (stamp.size() <= 10 || !parse_digit_date(stamp)))
        return std::nullopt;
      titles = {"time"};
      if (rows.cells().size() > 2 && is_clock(rows.cells()[1])) titles.emplace_back("clock");
      titles.emplace_back("value");
      while (titles.size() < rows.cells().size())
        titles.push_back(fmt::format("column {}", titles.size() + 1));
    }
    const std::vector<std::size_t> known = known_columns(titles);
    if (!has_values(rows, titles.size(), known)) return std::nullopt;
    // `Number: ; 100001` is a note.
    const std::string_view lead = rows.cells()[0];
    if (!known.empty() && known[0] == 0 && !is_gap(lead) && std::ranges::none_of(lead, is_digit) &&
        std::ranges::count(format_.gap_words, lower(lead)) == 0)
      return std::nullopt;
    return Candidate{{.rows = rows, .titles = std::move(titles), .is_zrxp = is_zrxp_}, 0};
  }

  /// Adds what the lines above say. Under the deck's titles, the file's own still give units.
  TableLayout described(TableLayout layout) const {
    const bool has_header = !layout.header.empty();
    const long top = has_header ? layout.header_line : layout.rows.where().line;
    std::string_view text = text_;
    for (long line = start_.line; line < layout.rows.where().line; ++line) {
      const std::string_view own = take_line(text);
      if (top - line > most_preamble || (line >= top && !own.starts_with('#'))) continue;
      const bool is_near =
          line < top && top - line <= (has_header ? 1 : most_rows_under_header + 1);
      const Cells cells = is_near ? cells_above(own, layout) : Cells{};
      if (!has_header && !cells.empty()) {
        add_about(cells, layout);
      } else if (!cells.empty() && layout.units.empty() &&
                 2 * count_units(cells) >= count_filled(cells) && count_filled(cells) > 1 &&
                 !has_word(cells[0], unit_keys) &&
                 (measure_of(cells[0]) != Measure::none ||
                  suggested_quantity(cells[0]) == nullptr)) {
        layout.units = cells;
      } else if (line != layout.header_line) {
        layout.notes += as_note(own);
      }
    }
    return layout;
  }

  /// Empty unless the line has a cell for each column, and is no statement.
  static Cells cells_above(std::string_view line, const TableLayout& layout) {
    RowReader above{line, {}, layout.rows.delimiter()};
    try {
      if (layout.is_zrxp || !above.next()) return {};
    } catch (const InputError&) {  // With a stray quote, it is a note.
      return {};
    }
    above.join_units();
    const Cells& cells = above.cells();
    const bool fits = above.delimiter() == ' ' ? cells.size() == layout.titles.size()
                                               : cells.size() >= layout.titles.size();
    return fits && !is_statement(above) && !cells[0].ends_with(':') ? cells : Cells{};
  }

  std::string_view text_;
  Location start_;
  const TableFormat& format_;
  std::vector<std::string> titles_;  // that the deck or the format gives
  bool is_zrxp_;
  long first_line_ = 0;  // that is neither blank nor a comment
  std::string trouble_;  // under a line that could be the header
};

}  // namespace

bool TableLayout::comment_is_like_row() const {
  const Cells& cells = rows.cells();
  return rows.is_comment() && titles.size() > 1 && cells.size() == titles.size() &&
         2 * std::ranges::count_if(cells, is_value) >= std::ssize(cells) &&
         std::any_of(cells.begin() + 1, cells.end(), is_value) && !is_statement(rows);
}

void TableLayout::take_labelled_row() {
  if (!comment_is_like_row() || Heading{titles[0]}.quantity != nullptr) return;
  const std::string_view line = trim(rows.from_row().substr(0, 40));
  if (!line.starts_with('"') && !(line.size() > 1 && line[0] == '#' && is_digit(line[1]))) return;
  // In a column of numbers or dates, it is a row that was put aside.
  if (line.starts_with('"')) return rows.uncomment();
  if (!has_labels) {
    RowReader later = rows;
    while (later.next() && later.is_comment()) {
    }
    has_labels = later.is_comment() || later.cells().empty() || !is_value(later.cells()[0]);
  }
  if (*has_labels) rows.uncomment();
}

TableLayout find_layout(std::string_view text, const Location& start, const TableFormat& format) {
  return LayoutFinder{text, start, format}.find();
}

}  // namespace thalweg
