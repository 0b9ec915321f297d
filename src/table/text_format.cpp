// Reads a table from delimited text.
#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "thalweg/io/limits.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/table/column.hpp"
#include "thalweg/table/formats.hpp"
#include "thalweg/table/heading.hpp"
#include "thalweg/table/stamp_parts.hpp"
#include "thalweg/table/statements.hpp"

namespace thalweg {
namespace {

constexpr std::string_view total_words =
    "total totals subtotal sum mean average avg median min max minimum maximum count std stdev "
    "summe mittel mittelwert gesamt moyenne gemiddelde totaal";

/// The rest of a file, from where another block starts.
struct NextBlock {
  std::string_view text;
  Location start;
};

class TextTable {
 public:
  TextTable(TableLayout layout, const TableFormat& format)
      : layout_{std::move(layout)},
        first_row_{layout_.rows.cells()},
        stamps_{find_stamp_parts(layout_, format)},
        is_part_(layout_.titles.size()),
        shortest_{layout_.titles.size()} {
    std::vector<Column> columns;
    for (std::size_t k = 0; k < layout_.titles.size(); ++k) {
      columns.push_back({.title = layout_.titles[k],
                         .unit = std::string{k < layout_.units.size() ? layout_.units[k] : ""},
                         .about = k < layout_.about.size() ? layout_.about[k] : ""});
    }
    for (std::size_t k = 0; k < columns.size(); ++k) {
      const Heading own{columns[k].title};
      std::string_view quantity = own.quantity != nullptr ? own.quantity->name : "";
      for (const auto& [title, named] : format.named) {
        if (own.is_called(title)) quantity = named;
      }
      if (is_one_of(quantity, "x t")) axes_.push_back(k);
      has_places_ = has_places_ || quantity == "x";
    }
    for (const StampParts& stamp : stamps_) name_stamp(stamp, columns, format);
    for (Column& column : columns) columns_.emplace_back(std::move(column), format);
  }

  Table read() {
    RowReader& rows = layout_.rows;
    std::optional<Location> footer;
    std::optional<NextBlock> comments;  // that follow the last row
    do {
      if (!lines_.empty() && !layout_.has_labels) layout_.has_labels = !is_value(first_row_[0]);
      layout_.take_labelled_row();
      if (layout_.comment_is_like_row()) layout_.commented.push_back(rows.where().line);
      const Cells& cells = rows.cells();
      if (rows.is_comment() || !is_digit_first(cells)) {
        if (!comments) comments = {rows.from_row(), rows.where()};
        if (starts_block(rows)) {
          next_block = comments;
          break;
        }
        if (rows.is_comment() || repeats_header(cells)) continue;
      }
      comments.reset();
      rows.join_stamps(columns_.size());
      if (is_total(cells)) {
        ++totals_;
      } else if (is_remark(cells)) {
        footer = footer.value_or(rows.where());
      } else if (footer) {
        throw InputError(*footer, "there is text between the rows",
                         "remove it, or start its line with #");
      } else {
        add_row(cells, rows.where());
      }
    } while (rows.next());
    return finish();
  }

  std::optional<NextBlock> next_block;

 private:
  static bool is_digit_first(const Cells& cells) {
    const std::string_view digits = cells[0].substr(cells[0].starts_with('-') ? 1 : 0);
    return !digits.empty() && is_digit(digits[0]);
  }

  /// The lead takes what its parts' titles say, such as a zone, and a title that the deck uses.
  void name_stamp(const StampParts& stamp, std::vector<Column>& columns,
                  const TableFormat& format) {
    Column& lead = columns[stamp.lead()];
    if (!stamp.columns[StampParts::date]) lead.about = std::exchange(lead.title, "date") + "; ";
    lead.about += stamp.named_zone + "; ";
    for (const auto& part : stamp.columns) {
      if (!part) continue;
      is_part_[*part] = true;
      const Heading own{layout_.titles[*part]};
      if (*part != stamp.lead())
        lead.about +=
            fmt::format("{} {} {}; ", own.title, columns[*part].unit, columns[*part].about);
      for (const auto& [title, quantity] : format.named) {
        if (quantity == "t" && own.is_called(title)) {
          lead.about += lead.title + "; ";
          lead.title = own.title;
        }
      }
    }
  }

  /// A second header of RDB does, and a comment that changes what the notes have said.
  bool starts_block(const RowReader& rows) {
    if (lines_.empty()) return false;
    if (!rows.is_comment()) return layout_.is_rdb && rows.cells()[0] == layout_.header[0];
    std::string_view rest = rows.from_row();
    const std::string note = as_note(take_line(rest));
    for (const std::string_view keys : {station_keys, parameter_keys, unit_keys}) {
      const std::string value = noted(note, keys);
      if (value.empty() || (keys == station_keys && has_places_)) continue;
      const std::string before = noted(layout_.notes, keys);
      if (value == before) continue;
      if (!before.empty() || (keys == unit_keys && measure_of(value) != Measure::none)) return true;
      caution_ = fmt::format(
          "the rows after {} are read as the same series; if they are another, split the file",
          excerpt(trim(note.substr(0, note.size() - 1))));
    }
    return noted(note, "format") == "ZRXP";
  }

  /// As where files were joined.
  bool repeats_header(const Cells& cells) const {
    const auto repeats = [&](const Cells& other) {
      return !other.empty() && cells.size() >= other.size() &&
             std::equal(other.begin(), other.end(), cells.begin());
    };
    return repeats(layout_.header) || repeats(layout_.units);
  }

  /// A row that starts with a word such as Total in place of a value; or in a column of names, with
  /// only such a word, and without a place or time of its own.
  bool is_total(const Cells& cells) const {
    if (is_digit_first(cells)) return false;
    const auto lead = std::ranges::find_if(cells, [](auto cell) { return !cell.empty(); });
    const auto k = static_cast<std::size_t>(lead - cells.begin());
    if (lead == cells.end() || k >= first_row_.size() || lead->size() >= 20 ||
        !has_word(*lead, total_words) || has_word(first_row_[k], total_words))
      return false;
    const auto is_filled = [&](std::size_t own) {
      return own >= first_row_.size() || !is_value(first_row_[own]) ||
             (own < cells.size() && is_value(cells[own]));
    };
    if (is_value(first_row_[k]) || !std::ranges::all_of(axes_, is_filled)) return true;
    return has_only(*lead, axes_.empty() ? total_words : "total totals sum");
  }

  bool is_remark(const Cells& cells) const {
    if (is_digit_first(cells)) return false;
    const bool is_spaced = layout_.rows.delimiter() == ' ';
    return !is_gap(cells[0]) && std::ranges::none_of(cells, is_value) &&
           (is_spaced || std::ranges::count(cells, std::string_view{}) + 1 == std::ssize(cells));
  }

  void check_length(const Cells& cells, const Location& where) {
    const auto cause = [&] {
      return fmt::format("the row has {} cells, but there are {} columns", cells.size(),
                         columns_.size());
    };
    if (layout_.rows.delimiter() == ' ' && cells.size() != columns_.size() && !layout_.is_zrxp)
      throw InputError(where, cause(),
                       "between spaces, write a gap as NaN, and put quotes around text");
    for (std::size_t k = columns_.size(); k < cells.size() && !layout_.is_zrxp; ++k) {
      if (!is_value(cells[k])) continue;
      throw InputError(
          where, cause(),
          layout_.rows.delimiter() == ','
              ? "title every column; numbers with commas need quotes, or semicolons between them"
              : "title every column");
    }
    // Rows often stop before their flags, which are few.
    constexpr std::size_t most_missing = 16;
    for (std::size_t k = cells.size(); k < shortest_; ++k) {
      columns_[k].fail(where, cause(), "write a gap as an empty cell, with its delimiter");
      if (k >= cells.size() + most_missing) columns_[k].abandon();
    }
    shortest_ = std::min(shortest_, cells.size() + most_missing);
  }

  void add_row(const Cells& cells, const Location& where) {
    if (static_cast<double>(lines_.size()) >= limits::rows)
      throw InputError(where, fmt::format("the table has more than {:.0f} rows", limits::rows),
                       "thin it out");
    if (cells.size() != columns_.size()) check_length(cells, where);
    for (std::size_t k = 0; k < shortest_; ++k) {
      if (!is_part_[k]) columns_[k].add(k < cells.size() ? cells[k] : "", where);
    }
    for (const StampParts& stamp : stamps_) {
      const std::size_t k = stamp.lead();
      if (k >= cells.size() || is_gap(cells[k])) {
        columns_[k].add("", where);
      } else if (const auto date = stamp.read(cells)) {
        columns_[k].add_date(date, cells[k], where);
      } else {
        columns_[k].add_date(date, stamp.text(cells), where);
      }
    }
    lines_.push_back(static_cast<double>(where.line));
  }

  std::string dialect(bool has_decimal_commas) const {
    const std::array names{"tabs", "semicolons", "commas", "bars", "spaces"};
    return fmt::format("{}{}{}, {}{}",
                       layout_.is_rdb    ? "RDB, "
                       : layout_.is_zrxp ? "ZRXP, "
                                         : "",
                       names[std::string_view{"\t;,| "}.find(layout_.rows.delimiter())],
                       has_decimal_commas ? ", decimal commas" : "",
                       layout_.header.empty()
                           ? "no header"
                           : fmt::format("header on line {}", layout_.header_line),
                       totals_ > 0 ? fmt::format("; left out {} rows of totals", totals_) : "");
  }

  Table finish() {
    MarkEvidence marks;
    for (const ColumnBuilder& column : columns_) marks.add(column.evidence());
    Table table{.file = layout_.rows.where().file,
                .dialect = dialect(marks.comma),
                .caution = caution_,
                .notes = layout_.notes,
                .rows = lines_.size(),
                .header_line = layout_.header_line,
                .lines = std::move(lines_)};
    for (const StampParts& stamp : stamps_) is_part_[stamp.lead()] = false;
    for (std::size_t k = 0; k < columns_.size(); ++k) {
      if (!is_part_[k])
        table.columns.push_back(columns_[k].finish(marks, layout_.rows.delimiter()));
    }
    if (table.rows == 0)
      throw InputError(layout_.rows.where(), "the table has no rows", "give it values");
    if (!layout_.commented.empty())
      table.caution +=
          fmt::format("{}left out {} rows that start as comments do, first on line {}",
                      caution_.empty() ? "" : "; ", layout_.commented.size(), layout_.commented[0]);
    add_interval_middles(table);
    if (table.notes.find("EXPANSION=\"logarithmic\"") != std::string::npos && table.rows < 100) {
      table.caution =
          "this rating is logarithmic between its rows, but is read as linear; the expanded rating "
          "(exsa) is more exact";
    }
    return table;
  }

  TableLayout layout_;
  Cells first_row_;
  std::vector<StampParts> stamps_;
  std::vector<bool> is_part_;  // of one of them
  std::size_t shortest_;       // the columns that are still read
  std::vector<ColumnBuilder> columns_;
  std::vector<std::size_t> axes_;  // the columns of x and t
  bool has_places_ = false;
  std::string caution_;
  Vector lines_;
  std::size_t totals_ = 0;
};

/// A later block may go on under the header of the one before.
TableLayout find_later_layout(const NextBlock& block, const TableLayout& before,
                              TableFormat format) {
  try {
    TableLayout own = find_layout(block.text, block.start, format);
    if (!own.header.empty() || before.header.empty()) return own;
  } catch (const InputError&) {  // It has no header.
  }
  format.titles = before.titles;
  TableLayout layout = find_layout(block.text, block.start, format);
  layout.units = before.units;
  return layout;
}

/// Lets `where` pick a block by its notes.
void add_noted_columns(Table& block) {
  for (const auto& [title, keys] :
       {std::pair{"station", station_keys}, {"parameter", parameter_keys}}) {
    if (std::ranges::count(block.columns, title, &Column::title) == 0)
      block.columns.push_back({.title = title, .values = {0}, .words = {noted(block.notes, keys)}});
  }
}

}  // namespace

std::vector<Table> read_text_blocks(const TableText& text, const std::string& file,
                                    const TableFormat& format) {
  std::vector<Table> blocks;
  TableLayout layout = find_layout(text.text, {file, 1}, format);
  while (true) {
    TextTable reader{layout, format};
    Table& block = blocks.emplace_back(reader.read());
    block.dialect = text.origin + ", " + block.dialect;
    block.notes += text.notes;
    block.is_served = text.origin == "JSON" || text.origin == "WaterML 2";
    if (!reader.next_block) break;
    if (static_cast<double>(blocks.size()) >= limits::blocks)
      throw InputError(reader.next_block->start,
                       fmt::format("the file has more than {:.0f} series", limits::blocks),
                       "split it");
    try {
      layout = find_later_layout(*reader.next_block, layout, format);
    } catch (const InputError&) {
      std::string_view rest = reader.next_block->text;
      while (rest.starts_with('#')) take_line(rest);
      if (rest.find_first_not_of(" \t\r\n") != std::string_view::npos) throw;
      break;  // Only comments follow.
    }
  }
  if (blocks.size() > 1) std::ranges::for_each(blocks, add_noted_columns);
  return blocks;
}

}  // namespace thalweg
