#include "thalweg/series/reach_rows.hpp"

#include <fmt/format.h>

#include "thalweg/io/text.hpp"
#include "thalweg/table/heading.hpp"
#include "thalweg/table/picking.hpp"

namespace thalweg {

std::optional<Table> rows_of_reach(const Deck& deck, const Table& table,
                                   const TableSettings& settings, std::set<std::string>& warnings) {
  const std::vector<std::string> names = deck.names_of("reach");
  const Setting* given = settings.find("reach");
  const std::string title = given != nullptr ? given->as_name() : "reach";
  const auto column = std::ranges::find_if(
      table.columns, [&](const Column& own) { return Heading{own.title}.is_called(title); });
  if (column == table.columns.end()) {
    if (given == nullptr) return std::nullopt;
    if (std::ranges::count(names, title) > 0)
      return title == deck.reach() ? table : Table{table.file};
    if (!is_for_one_file(*given)) return std::nullopt;
    given->refuse("is neither a column of that file nor a reach", "choose from " + listed(names));
  }
  if (column->values.empty()) throw InputError(column->problem);

  std::map<double, std::string> reaches;  // by the column's value
  std::vector<std::string> unknown;
  for (const double value : distinct_values(*column)) {
    const std::string label = column->label(value);
    const auto name =
        std::ranges::find_if(names, [&](const auto& own) { return is_same_label(own, label); });
    if (name == names.end()) unknown.push_back(label);
    reaches[value] = name == names.end() ? "" : *name;
  }
  std::vector<bool> is_kept(table.rows);
  std::size_t strays = 0;
  for (std::size_t row = 0; row < table.rows; ++row) {
    if (std::isnan(column->at(row)))
      throw InputError(table.where(row), "the row has no reach", "fill it in, or remove the row");
    const std::string& reach = reaches[column->at(row)];
    is_kept[row] = reach == deck.reach();
    strays += reach.empty() ? 1 : 0;
  }
  if (strays > 0)
    warnings.insert(fmt::format("{}: left out {} rows of {}, as the deck's reaches are {}",
                                table.file, strays, listed(unknown), listed(names)));
  Table own = table;
  keep_rows(own, is_kept);
  own.dialect += " by column " + excerpt(column->title);
  if (own.columns.size() > 1)
    own.columns.erase(own.columns.begin() + (column - table.columns.begin()));
  return own;
}

}  // namespace thalweg
