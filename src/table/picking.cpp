#include "thalweg/table/picking.hpp"

#include <fmt/format.h>

#include <unordered_set>

#include "thalweg/io/text.hpp"
#include "thalweg/table/heading.hpp"

namespace thalweg {
namespace {

/// By column, the labels of which a row must have one. Both may hold colons.
std::map<std::size_t, std::vector<std::string>> wanted_labels(const Table& table,
                                                              const TableFormat& format) {
  std::map<std::size_t, std::vector<std::string>> wanted;
  std::vector<std::string> titles;
  titles.reserve(table.columns.size());
  for (const Column& column : table.columns) titles.push_back(column.title);
  for (const std::string_view pick : format.picks) {
    auto title = titles.end();
    std::size_t colon = 0;
    while (title == titles.end() && (colon = pick.find(':', colon + 1)) != std::string_view::npos) {
      title = std::ranges::find_if(titles, [&](const std::string& own) {
        return Heading{own}.is_called(unquote(trim(pick.substr(0, colon))));
      });
    }
    if (title != titles.end()) {
      wanted[title - titles.begin()].emplace_back(unquote(trim(pick.substr(colon + 1))));
    } else if (!format.may_lack_picks) {
      throw InputError({table.file, table.header_line},
                       "there is no column for where = " + excerpt(pick),
                       "write COLUMN: VALUE, with one of " + listed(titles));
    }
  }
  return wanted;
}

/// Adds the labels that its picked columns hold to `seen`.
void pick_in_block(Table& table, const TableFormat& format, std::vector<std::string>& seen) {
  const auto wanted = wanted_labels(table, format);
  if (wanted.empty()) return;
  std::vector<bool> is_kept(table.rows, true);
  for (const auto& [index, labels] : wanted) {
    const Column& column = table.columns[index];
    if (column.values.empty()) throw InputError(column.problem);
    if (column.origin)
      throw InputError({table.file, table.header_line}, "`where` cannot pick dates",
                       "remove it: rows outside time.start and time.end are left out");
    Vector matches;
    for (const double value : distinct_values(column)) {
      const std::string& own = seen.emplace_back(column.label(value));
      if (std::ranges::any_of(labels, [&](const auto& label) { return is_same_label(own, label); }))
        matches.push_back(value);
    }
    for (std::size_t row = 0; row < table.rows; ++row)
      is_kept[row] = is_kept[row] && std::ranges::count(matches, column.at(row)) > 0;
  }
  keep_rows(table, is_kept);
}

/// `sheet` tells any blocks apart, but a station or a parameter says more.
std::string fix_for_blocks(std::span<const Table> blocks, const TableFormat& format) {
  for (const Column& column : blocks[0].columns) {
    const auto other = std::ranges::find(blocks[1].columns, column.title, &Column::title);
    const Role role = Heading{column.title}.role;
    if ((role != Role::station && role != Role::parameter) || other == blocks[1].columns.end())
      continue;
    const std::vector<std::string> own = distinct_labels(column);
    if (own.size() == 1 && !own[0].empty() && own != distinct_labels(*other) &&
        format.picks.empty())
      return setting_text("where", column.title + ": " + own[0]);
  }
  return "`sheet = 1`";
}

}  // namespace

Vector distinct_values(const Column& column) {
  Vector values;
  std::unordered_set<double> seen;
  double last = NAN;
  for (const double value : column.values) {
    if (value != last && !std::isnan(value) && seen.insert(value).second) values.push_back(value);
    last = value;
  }
  return values;
}

std::vector<std::string> distinct_labels(const Column& column) {
  std::vector<std::string> labels;
  for (const double value : distinct_values(column)) labels.push_back(column.label(value));
  return labels;
}

bool is_same_label(std::string_view a, std::string_view b) {
  return lower(a) == lower(b) || (parse_number(a) && parse_number(a) == parse_number(b));
}

void take_rows(Table& table, std::span<const std::size_t> rows) {
  for (Column& column : table.columns) {
    if (column.values.size() < 2) continue;
    Vector values(rows.size());
    std::ranges::transform(rows, values.begin(), [&](std::size_t row) { return column.at(row); });
    column.values = std::move(values);
    column.repeat = 1;
  }
  if (!table.lines.empty()) table.lines = pick(table.lines, rows);
  table.rows = rows.size();
}

void keep_rows(Table& table, const std::vector<bool>& is_kept) {
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < is_kept.size(); ++row) {
    if (is_kept[row]) rows.push_back(row);
  }
  table.dialect += fmt::format("; picked from {} rows", table.rows);
  take_rows(table, rows);
}

Table pick_rows(std::vector<Table> blocks, const TableFormat& format) {
  const std::string file = blocks[0].file;
  std::vector<std::string> seen;
  for (Table& block : blocks) pick_in_block(block, format, seen);
  std::erase_if(blocks, [](const Table& block) { return block.rows == 0; });
  if (blocks.empty())
    throw InputError({file}, "no row has where = " + listed(format.picks),
                     "choose from " + listed(seen));
  if (blocks.size() == 1) return std::move(blocks[0]);
  for (std::size_t k = 0; k < blocks.size(); ++k) {
    if (format.sheet == std::to_string(k + 1)) return std::move(blocks[k]);
  }
  throw InputError(
      blocks[1].where(0),
      fmt::format("another station or series starts here; the file has {}", blocks.size()),
      fmt::format("pick one, as with {} {}", fix_for_blocks(blocks, format),
                  in_table_section(file)));
}

}  // namespace thalweg
