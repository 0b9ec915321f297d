#include "thalweg/table/table.hpp"

#include <fmt/format.h>

#include <sstream>

#include "thalweg/io/hdf5.hpp"
#include "thalweg/io/limits.hpp"

namespace thalweg {
namespace {

/// Calls visit(name, member) for all but the columns' count and origins.
template <class AnyTable, class Visit>
void for_each_table_field(AnyTable& table, Visit visit) {
  visit("file", table.file);
  visit("dialect", table.dialect);
  visit("caution", table.caution);
  visit("rows", table.rows);
  visit("header_line", table.header_line);
  visit("lines", table.lines);
  for (std::size_t k = 0; k < table.columns.size(); ++k) {
    auto& column = table.columns[k];
    const std::string of = std::to_string(k);
    visit("title" + of, column.title);
    visit("unit" + of, column.unit);
    visit("values" + of, column.values);
    visit("repeat" + of, column.repeat);
    visit("problem" + of, column.problem);
  }
}

}  // namespace

Record Table::to_record() const {
  Record record;
  record.put("columns", columns.size());
  for_each_table_field(
      *this, [&](const std::string& name, const auto& value) { record.put(name, value); });
  for (std::size_t k = 0; k < columns.size(); ++k) {
    for (const std::string& word : columns[k].words)
      record.texts["words" + std::to_string(k)] += word + '\0';  // No text holds a zero byte.
    if (const auto& origin = columns[k].origin) {
      record.put("origin" + std::to_string(k),
                 Vector{static_cast<double>(origin->seconds), origin->fraction,
                        origin->has_zone ? 1.0 : 0.0});
    }
  }
  return record;
}

Table Table::from_record(const Record& record) {
  Table table{.columns = std::vector<Column>(static_cast<std::size_t>(record.number("columns")))};
  for_each_table_field(table,
                       [&](const std::string& name, auto& value) { record.get(name, value); });
  for (std::size_t k = 0; k < table.columns.size(); ++k) {
    std::istringstream words{record.text("words" + std::to_string(k))};
    for (std::string word; std::getline(words, word, '\0');) table.columns[k].words.push_back(word);
    if (const Vector& origin = record.array("origin" + std::to_string(k)); !origin.empty())
      table.columns[k].origin = {static_cast<long>(origin[0]), origin[1], origin[2] > 0};
  }
  return table;
}

std::string in_table_section(std::string_view file) {
  return fmt::format("under [table {}] in the deck", fs::path{file}.filename().string());
}

Table read_table(const fs::path& path, const TableFormat& format, const Location& named_at) {
  if (is_hdf5_file(path)) return read_grid_table(path, format);
  return parse_text_table(read_input_file(path, named_at, limits::table_bytes), path.string(),
                          format);
}

}  // namespace thalweg
