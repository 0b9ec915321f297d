#include "thalweg/deck/member_table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "thalweg/deck/table_settings.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/table/formats.hpp"
#include "thalweg/table/layout.hpp"
#include "thalweg/table/numbers.hpp"

namespace thalweg {
namespace {

fs::path member_table_path(const Deck& deck) {
  return deck.resolve(unquote(deck.get("sweep.table").text));
}

std::string_view key_in_title(std::string_view title) {
  return trim(title.substr(0, title.find_first_of("([")));
}

bool is_key_title(std::string_view title) {
  return find_key(lower(key_in_title(title))) != nullptr;
}

struct KeyColumn {
  std::size_t index;
  std::string unit;
  DecimalMarks marks;
};

std::vector<KeyColumn> read_key_columns(const Deck& deck, const TableLayout& layout,
                                        MemberTable& table) {
  std::vector<KeyColumn> columns;
  for (std::size_t index = 0; index < layout.titles.size(); ++index) {
    const std::string_view title = layout.titles[index];
    if (title.empty() || is_one_of(lower(title), "member name note")) continue;
    const Setting key =
        named_key(key_in_title(title), {layout.rows.where().file, layout.header_line});
    if (std::ranges::count(table.keys, key.name, &Setting::name) > 0)
      key.refuse("has two columns", "keep one of the two");
    const Setting* given = deck.find(key.name);
    if (given != nullptr && given->where.line == 0) continue;
    table.keys.push_back(key);
    std::string_view unit = trim(title.substr(key_in_title(title).size()));
    if (unit.empty() && index < layout.units.size()) unit = layout.units[index];
    if (unit.size() > 1 && (unit[0] == '(' || unit[0] == '['))
      unit = unit.substr(1, unit.size() - 2);
    columns.push_back({index, unit.empty() || unit == "-" ? "" : " " + std::string{unit}});
  }
  return columns;
}

std::string cell_value(std::string_view cell, KeyColumn& column, const Setting& key,
                       const TableFormat& format) {
  const auto number = parse_cell_number(cell, format.decimal);
  if (!number) return std::string{cell};
  if (number->mark == ',' && key.key().takes_several() && !format.decimal)
    key.refuse("could be read in two ways: " + excerpt(cell),
               "write decimals with a point, and a list in brackets");
  column.marks.add(*number, cell, key.where);
  return format_number(number->value) + column.unit;
}

void require_clear_marks(std::span<const KeyColumn> columns, char delimiter) {
  MarkEvidence in_file;
  for (const KeyColumn& column : columns) in_file.add(column.marks.sure);
  for (const KeyColumn& column : columns) {
    if (const CellExample* doubt = column.marks.in_doubt(in_file, delimiter))
      throw InputError(doubt->where, doubt->two_readings(), fix_for_marks(doubt->where.file));
  }
}

}  // namespace

std::string read_member_table(const Deck& deck) {
  const Setting* table = deck.find("sweep.table");
  return table == nullptr
             ? ""
             : read_input_file(member_table_path(deck), table->where, limits::table_bytes);
}

MemberTable parse_member_table(const Deck& deck, std::string bytes) {
  const std::string file = member_table_path(deck).string();
  TableFormat format = TableSettings{deck, file, false}.format();
  format.is_title = is_key_title;
  if (!format.picks.empty())
    throw InputError({file}, "a table of members takes no `where`",
                     "remove that key, and the rows that are not wanted");
  const TableText text = table_text(std::move(bytes), file, format);
  TableLayout layout = find_layout(text.text, {file, 1}, text.format(format));
  const std::vector<std::string>& header = layout.titles;
  RowReader& rows = layout.rows;
  MemberTable table;
  std::vector<KeyColumn> columns = read_key_columns(deck, layout, table);
  do {
    if (rows.is_comment()) continue;
    Cells cells = rows.cells();
    for (std::size_t index = 0; index < cells.size(); ++index) {
      if (!cells[index].empty() && (index >= header.size() || header[index].empty()))
        throw InputError(rows.where(), excerpt(cells[index]) + " has no key above it",
                         "title its column, or quote a value that has a comma");
    }
    if (static_cast<double>(table.rows.size()) >= limits::members)
      throw InputError(rows.where(),
                       fmt::format("there are more than {:.0f} members", limits::members),
                       "split the study");
    cells.resize(header.size());
    std::vector<std::string>& row = table.rows.emplace_back();
    table.lines.push_back(rows.where().line);
    for (std::size_t k = 0; k < columns.size(); ++k) {
      const Setting key{table.keys[k].name, "", rows.where()};
      const std::string_view cell = cells[columns[k].index];
      const Setting* own = deck.find(key.name);
      row.push_back(!cell.empty()    ? cell_value(cell, columns[k], key, format)
                    : own != nullptr ? own->text
                                     : std::string{key.key().fallback});
    }
  } while (rows.next());
  require_clear_marks(columns, rows.delimiter());
  return table;
}

}  // namespace thalweg
