#include "thalweg/table/table.hpp"

#include <fmt/format.h>

#include <sstream>

#include "thalweg/io/encoding.hpp"
#include "thalweg/io/limits.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/table/formats.hpp"
#include "thalweg/table/numbers.hpp"
#include "thalweg/table/picking.hpp"

namespace thalweg {
namespace {

/// Calls visit(name, member) for all but the columns' count, words and origins.
template <class AnyTable, class Visit>
void for_each_table_field(AnyTable& table, Visit visit) {
  visit("file", table.file);
  visit("dialect", table.dialect);
  visit("caution", table.caution);
  visit("notes", table.notes);
  visit("is_served", table.is_served);
  visit("rows", table.rows);
  visit("header_line", table.header_line);
  visit("lines", table.lines);
  for (std::size_t k = 0; k < table.columns.size(); ++k) {
    auto& column = table.columns[k];
    const std::string of = std::to_string(k);
    visit("title" + of, column.title);
    visit("unit" + of, column.unit);
    visit("about" + of, column.about);
    visit("values" + of, column.values);
    visit("repeat" + of, column.repeat);
    visit("role" + of, column.role);
    visit("problem" + of, column.problem);
  }
}

}  // namespace

std::string Column::label(double value) const {
  if (std::isnan(value)) return "";
  return words.empty() ? format_number(value) : words[static_cast<std::size_t>(value)];
}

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
                        origin->has_zone ? 1.0 : 0.0, static_cast<double>(origin->ahead)});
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
      table.columns[k].origin = {static_cast<long>(origin[0]), origin[1], origin[2] > 0,
                                 static_cast<int>(origin[3])};
  }
  return table;
}

std::string in_table_section(std::string_view file) {
  return fmt::format("under [table {}] in the deck", fs::path{file}.filename().string());
}

std::string setting_text(std::string_view key, std::string_view value) {
  const bool is_plain = value.find_first_of(",;#'([") == std::string_view::npos;
  return fmt::format("`{} = {}{}{}`", key, is_plain ? "" : "\"", value, is_plain ? "" : "\"");
}

void append_cell(std::string& text, std::string_view cell) {
  const bool is_quoted = cell.find('#') != std::string_view::npos;
  if (is_quoted) text += '"';
  for (const char c : cell) text += c == '"' ? '\'' : static_cast<unsigned char>(c) < ' ' ? ' ' : c;
  text += is_quoted ? "\"\t" : "\t";
}

std::string number_cell(double value) {
  const std::string cell = format_number(value);
  const auto number = parse_cell_number(cell, std::nullopt);
  return number && number->is_doubtful ? cell + "e0" : cell;
}

TableText table_text(std::string bytes, const std::string& file, const TableFormat& format) {
  if (bytes.starts_with("PK\3\4")) return workbook_text(bytes, file, format);
  DecodedText decoded = decode_text(std::move(bytes), file);
  if (is_json(decoded.text)) return json_text(decoded.text, file, format);
  if (is_xml(decoded.text)) return waterml_text(decoded.text, file);
  refuse_foreign_text(decoded.text, file);
  return {std::move(decoded.text), decoded.encoding};
}

Table parse_table(std::string bytes, const std::string& file, const TableFormat& format) {
  std::vector<Table> blocks;
  if (is_netcdf(bytes)) {
    blocks.push_back(read_netcdf(std::move(bytes), file, format));
  } else {
    const TableText text = table_text(std::move(bytes), file, format);
    blocks = read_text_blocks(text, file, text.format(format));
  }
  return pick_rows(std::move(blocks), format);
}

}  // namespace thalweg
