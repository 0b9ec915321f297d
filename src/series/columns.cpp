#include "thalweg/series/columns.hpp"

#include <fmt/format.h>

#include "thalweg/io/text.hpp"
#include "thalweg/series/units.hpp"

namespace thalweg {
namespace {

/// The kind that a column's title or unit suggests; null if none does.
const KindInfo* likely_kind(const TableSource& source, std::size_t column) {
  const Heading& own = source.headings[column];
  const Quantity* quantity = own.quantity != nullptr ? own.quantity : own.resembles;
  const auto* found = std::ranges::find_if(kinds, [&](const KindInfo& kind) {
    const Quantity* sought = find_quantity(kind.name);
    return quantity != nullptr ? quantity == sought : says_measure(source, column, sought->measure);
  });
  return found == kinds.end() ? nullptr : &*found;
}

/// The setting that would give the table its observations: level, unless a title says otherwise.
std::string naming_of_data(const TableSource& source, std::span<const Kind> used) {
  for (const KindInfo& kind : kinds) {
    const auto column = source.guess(kind.name);
    if (column && likely_kind(source, *column) == &kind &&
        (used.empty() || std::ranges::count(used, kind.kind) > 0))
      return source.naming(kind.name, *column);
  }
  const std::string_view name = used.empty() ? "level" : kinds[index_of(used[0])].name;
  const auto column = source.guess(name);
  return column ? source.naming(name, *column) : "";
}

void require_known_columns(const TableSource& source, std::span<const Kind> used) {
  const bool has_data =
      source.find("peak_level") ||
      std::ranges::any_of(
          source.account.uses,
          [](const auto& use) { return use.second.find(", at x = ") != std::string::npos; }) ||
      std::ranges::any_of(kinds, [&](const KindInfo& kind) {
        return std::ranges::count(source.headings, find_quantity(kind.name), &Heading::quantity) >
                   0 ||
               !source.named(kind.name).empty();
      });
  const std::string of_data = has_data ? "" : naming_of_data(source, used);
  const std::string titles = listed(source.account.titles);
  if (const auto time = source.find("t") ? std::nullopt : source.guess("t");
      time && !source.account.uses.contains(*time)) {
    source.refuse(fmt::format("there is no column t among {}, but {} looks like one", titles,
                              source.title(*time)),
                  fmt::format("give {}{} {}; for steady flow, rename it", source.naming("t", *time),
                              of_data.empty() ? "" : " and " + of_data, source.section()));
  }
  if (has_data) return;
  source.refuse("there is no column of observations among " + titles,
                of_data.empty()
                    ? "add one titled u, w, h or Q"
                    : fmt::format("name it as velocity, level, depth or discharge, as with {} {}",
                                  of_data, source.section()));
}

}  // namespace

void question_unused_columns(const TableSource& source, std::span<const Kind> used) {
  require_known_columns(source, used);
  // A deck that picks columns or kinds has seen the others, unless they are of a kind that it
  // lacks.
  const bool has_chosen = !used.empty() || std::ranges::any_of(kinds, [&](const KindInfo& kind) {
    return !source.named(kind.name).empty();
  });
  std::vector<std::string> titles;
  std::string fix;
  for (std::size_t k = 0; k < source.headings.size(); ++k) {
    const Heading& own = source.headings[k];
    const Column& column = source.table.columns[k];
    if (source.account.uses.contains(k) || !source.is_free(k) || own.role != Role::none ||
        own.title.empty() || map_axis(own.title) || own.is_error || column.origin ||
        !column.words.empty() ||
        (!column.values.empty() &&
         std::ranges::all_of(column.values, [](double value) { return std::isnan(value); })))
      continue;
    const KindInfo* kind = likely_kind(source, k);
    const bool is_wanted = kind != nullptr && source.settings.find(kind->name) == nullptr &&
                           (used.empty() || std::ranges::count(used, kind->kind) > 0);
    if (!is_wanted &&
        (has_chosen || own.quantity != nullptr || has_word(own.label, "record id index no")))
      continue;
    titles.push_back(own.title);
    if (is_wanted && fix.empty() && !source.find(kind->name))
      fix = ", as with " + source.naming(kind->name, k);
  }
  if (titles.empty()) return;
  source.warn(fmt::format(
      "{} {} {} not used; to use {}, name it {}{}; to pass over {}, list the kinds in "
      "observations.use",
      titles.size() > 1 ? "columns" : "column", listed(titles), titles.size() > 1 ? "are" : "is",
      titles.size() > 1 ? "one" : "it", source.section(), fix, titles.size() > 1 ? "them" : "it"));
}

}  // namespace thalweg
