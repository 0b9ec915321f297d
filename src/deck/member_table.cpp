#include "thalweg/deck/member_table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "thalweg/io/encoding.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/table/numbers.hpp"
#include "thalweg/table/rows.hpp"

namespace thalweg {
namespace {

fs::path member_table_path(const Deck& deck) {
  return deck.resolve(unquote(deck.get("sweep.table").text));
}

bool next_member_row(RowReader& rows) {
  while (rows.next()) {
    if (!rows.is_comment()) return true;
  }
  return false;
}

/// At the header, with the delimiter that splits it most.
RowReader find_member_header(std::string_view text, const std::string& file) {
  std::optional<RowReader> best;
  Mistakes mistakes;
  for (const char delimiter : {',', ';', '\t', '|'}) {
    mistakes.attempt([&] {
      RowReader rows{text, {file, 1}, delimiter};
      if (next_member_row(rows) && (!best || rows.cells().size() > best->cells().size()))
        best = rows;
    });
  }
  if (best) return *best;
  mistakes.raise();
  throw InputError({file}, "the table is empty", "give a header of keys, such as twin.noise");
}

struct KeyColumn {
  std::size_t index;
  std::string unit;
};

std::vector<KeyColumn> read_key_columns(const Deck& deck, const RowReader& header,
                                        MemberTable& table) {
  std::vector<KeyColumn> columns;
  for (std::size_t index = 0; index < header.cells().size(); ++index) {
    const std::string_view title = header.cells()[index];
    if (title.empty() || is_one_of(lower(title), "member name note")) continue;
    const std::size_t open = std::min(title.find_first_of("(["), title.size());
    const Setting key = named_key(trim(title.substr(0, open)), header.where());
    if (std::ranges::count(table.keys, key.name, &Setting::name) > 0)
      key.refuse("has two columns", "keep one of the two");
    const Setting* given = deck.find(key.name);
    if (given != nullptr && given->where.line == 0) continue;
    table.keys.push_back(key);
    columns.push_back(
        {index, open + 2 < title.size()
                    ? " " + std::string{title.substr(open + 1, title.size() - open - 2)}
                    : ""});
  }
  return columns;
}

std::string cell_value(std::string_view cell, const KeyColumn& column, const Setting& key) {
  const auto number = parse_cell_number(cell, std::nullopt);
  if (!number) return std::string{cell};
  if (number->mark == ',' && (number->is_doubtful || key.key().takes_several()))
    key.refuse("could be read in two ways: " + excerpt(cell),
               "write decimals with a point, and a list in brackets");
  return format_number(number->value) + column.unit;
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
  const std::string text = decode_text(std::move(bytes), file).text;
  RowReader rows = find_member_header(text, file);
  const Cells header = rows.cells();
  MemberTable table;
  const std::vector<KeyColumn> columns = read_key_columns(deck, rows, table);
  while (next_member_row(rows)) {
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
      row.push_back(!cell.empty()    ? cell_value(cell, columns[k], key)
                    : own != nullptr ? own->text
                                     : std::string{key.key().fallback});
    }
  }
  if (table.rows.empty()) throw InputError({file}, "the table has no rows", "add one per member");
  return table;
}

}  // namespace thalweg
