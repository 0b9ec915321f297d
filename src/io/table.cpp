#include "thalweg/io/table.hpp"

#include <fmt/format.h>

#include "thalweg/inverse/observations.hpp"
#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

std::string canonical_name(std::string_view written) {
  const std::string name = lower(written);
  for (const KindInfo& kind : kinds) {
    if (name == lower(kind.symbol)) return kind.name;
    if (name == lower(kind.symbol) + "_error") return std::string{kind.name} + "_error";
  }
  return name == "n" ? "manning" : name;
}

}  // namespace

const Column* Table::find(std::string_view name) const {
  const auto found = std::ranges::find(columns, canonical_name(name), &Column::name);
  return found == columns.end() ? nullptr : &*found;
}

const Column& Table::require(std::string_view name) const {
  if (const Column* column = find(name)) return *column;
  throw InputError({file, 1}, "there is no column " + excerpt(name),
                   "name it in the header, or write file:column");
}

Table parse_table(std::string_view text, const std::string& file) {
  Table table{.file = file};
  while (text.starts_with("#")) take_line(text);
  for (const std::string& name : split_outside_brackets(take_line(text), ','))
    table.columns.push_back({canonical_name(name), {}});
  for (Location where{file, 2}; !text.empty(); ++where.line) {
    const std::vector<std::string> cells = split_outside_brackets(take_line(text), ',');
    if (cells.size() != table.columns.size()) {
      throw InputError(
          where,
          fmt::format("the row has {} cells, the header {}", cells.size(), table.columns.size()),
          "give every row one cell per column");
    }
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const auto value = parse_number(cells[i]);
      if (!value && !cells[i].empty())
        throw InputError(where, excerpt(cells[i]) + " is not a number",
                         "correct it, or leave the cell empty");
      table.columns[i].values.push_back(value.value_or(NAN));
    }
    table.lines.push_back(where.line);
  }
  return table;
}

}  // namespace thalweg
