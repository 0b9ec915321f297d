// Reads a table from delimited text.
#include <fmt/format.h>

#include "thalweg/io/encoding.hpp"
#include "thalweg/io/limits.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/table/column.hpp"
#include "thalweg/table/layout.hpp"
#include "thalweg/table/numbers.hpp"

namespace thalweg {
namespace {

/// A column of dates, and after it those that complete them: the time of day and the zone.
std::vector<std::size_t> find_stamp_parts(const TableLayout& layout) {
  const Cells& first = layout.rows.cells();
  const std::size_t count = std::min(first.size(), layout.titles.size());
  std::vector<std::size_t> parts;
  const auto add_first = [&](auto suits) {
    for (std::size_t k = 0; k < count; ++k) {
      if (suits(k)) return parts.push_back(k);
    }
  };
  add_first([&](std::size_t k) { return parse_date(first[k]).has_value(); });
  if (parts.empty()) return parts;
  if (first[parts[0]].find(':') == std::string_view::npos)
    add_first([&](std::size_t k) { return is_clock(first[k]); });
  if (!parse_date(first[parts[0]])->clock.has_zone)
    add_first([&](std::size_t k) {
      return is_one_of(lower(layout.titles[k]), "tz_cd tz zone timezone time_zone");
    });
  return parts;
}

class TextTable {
 public:
  TextTable(TableLayout layout, const TableFormat& format)
      : layout_{std::move(layout)},
        stamp_parts_{find_stamp_parts(layout_)},
        shortest_{layout_.titles.size()} {
    for (std::size_t k = 0; k < layout_.titles.size(); ++k)
      columns_.emplace_back(
          Column{layout_.titles[k], std::string{k < layout_.units.size() ? layout_.units[k] : ""}},
          format);
  }

  Table read() {
    RowReader& rows = layout_.rows;
    std::optional<Location> footer;
    do {
      if (rows.is_comment() || repeats_header(rows.cells())) continue;
      rows.join_stamps(columns_.size());
      if (is_remark(rows.cells())) {
        footer = footer.value_or(rows.where());
        continue;
      }
      if (footer)
        throw InputError(*footer, "there is text between the rows",
                         "remove it, or start its line with #");
      add_row(rows.cells(), rows.where());
    } while (rows.next());
    return finish();
  }

 private:
  /// As where files were joined. In an RDB file, a second header starts another station.
  bool repeats_header(const Cells& cells) const {
    const auto repeats = [&](const Cells& other) {
      return !other.empty() && cells.size() >= other.size() &&
             std::equal(other.begin(), other.end(), cells.begin());
    };
    return !layout_.is_rdb && (repeats(layout_.header) || repeats(layout_.units));
  }

  bool is_remark(const Cells& cells) const {
    if (!cells[0].empty() && is_digit(cells[0].front())) return false;
    const bool is_spaced = layout_.rows.delimiter() == ' ';
    return !is_gap(cells[0]) && std::ranges::none_of(cells, is_value) &&
           (is_spaced || std::ranges::count(cells, std::string_view{}) + 1 == std::ssize(cells));
  }

  void check_length(const Cells& cells, const Location& where) {
    const auto cause = [&] {
      return fmt::format("the row has {} cells, but there are {} columns", cells.size(),
                         columns_.size());
    };
    if (layout_.rows.delimiter() == ' ' && cells.size() != columns_.size())
      throw InputError(where, cause(),
                       "between spaces, write a gap as NaN, and put quotes around text");
    for (std::size_t k = columns_.size(); k < cells.size(); ++k) {
      if (!is_value(cells[k])) continue;
      throw InputError(
          where, cause(),
          layout_.rows.delimiter() == ','
              ? "title every column; numbers with commas need quotes, or semicolons between them"
              : "title every column");
    }
    for (; shortest_ > cells.size(); --shortest_)
      columns_[shortest_ - 1].fail(where, cause(),
                                   "write a gap as an empty cell, with its delimiter");
  }

  void add_row(const Cells& cells, const Location& where) {
    if (static_cast<double>(lines_.size()) >= limits::rows)
      throw InputError(where, fmt::format("the table has more than {:.0f} rows", limits::rows),
                       "thin it out");
    check_length(cells, where);
    for (std::size_t k = 0; k < shortest_; ++k) {
      if (stamp_parts_.size() < 2 || k != stamp_parts_[0] || is_gap(cells[k])) {
        columns_[k].add(cells[k], where);
        continue;
      }
      std::string stamp;
      for (const std::size_t part : stamp_parts_) {
        if (part >= cells.size() || cells[part].empty())
          columns_[k].fail(where, "the date lacks its " + excerpt(layout_.titles[part]),
                           "fill it in");
        if (part < cells.size()) stamp.append(stamp.empty() ? "" : " ").append(cells[part]);
      }
      columns_[k].add(stamp, where);
    }
    lines_.push_back(static_cast<double>(where.line));
  }

  Table finish() {
    MarkEvidence marks;
    for (const ColumnBuilder& column : columns_) {
      marks.point = marks.point || column.evidence().point;
      marks.comma = marks.comma || column.evidence().comma;
    }
    const char delimiter = layout_.rows.delimiter();
    const std::array names{"tabs", "semicolons", "commas", "bars", "spaces"};
    Table table{.dialect = fmt::format("{}{}{}, {}", layout_.is_rdb ? "RDB, " : "",
                                       names[std::string_view{"\t;,| "}.find(delimiter)],
                                       marks.comma ? ", decimal commas" : "",
                                       layout_.header.empty()
                                           ? "no header"
                                           : fmt::format("header on line {}", layout_.header_line)),
                .rows = lines_.size(),
                .header_line = layout_.header_line,
                .lines = std::move(lines_)};
    for (std::size_t k = 0; k < columns_.size(); ++k) {
      if (!stamp_parts_.empty() && std::count(stamp_parts_.begin() + 1, stamp_parts_.end(), k) > 0)
        continue;
      table.columns.push_back(columns_[k].finish(marks, delimiter));
    }
    return table;
  }

  TableLayout layout_;
  std::vector<std::size_t> stamp_parts_;
  std::size_t shortest_;  // the columns that every row has reached
  std::vector<ColumnBuilder> columns_;
  Vector lines_;
};

}  // namespace

Table parse_text_table(std::string bytes, const std::string& file, const TableFormat& format) {
  const DecodedText decoded = decode_text(std::move(bytes), file);
  Table table = TextTable{find_layout(decoded.text, file, format), format}.read();
  table.file = file;
  table.dialect = decoded.encoding + ", " + table.dialect;
  const std::string_view preamble = std::string_view{decoded.text}.substr(0, 10'000);
  if (preamble.find("EXPANSION=\"logarithmic\"") != std::string_view::npos && table.rows < 100) {
    table.caution =
        "this rating is logarithmic between its rows, but is read as linear; the expanded rating "
        "(exsa) is more exact";
  }
  return table;
}

}  // namespace thalweg
