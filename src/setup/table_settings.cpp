#include "thalweg/setup/table_settings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "thalweg/io/text.hpp"
#include "thalweg/table/heading.hpp"

namespace thalweg {

TableSettings::TableSettings(const Deck& deck, const fs::path& file) {
  for (const auto& [name, setting] : deck.settings()) {
    if (!name.starts_with("table.")) continue;
    const std::string key = name.substr(name.rfind('.') + 1);
    const std::string_view written = table_file_of(name);
    if (written.empty()) {
      settings_.try_emplace(key, setting);
    } else if (deck.resolve(written).lexically_normal() == file.lexically_normal() ||
               written == file.filename()) {
      settings_.insert_or_assign(key, setting);
    }
  }
}

const Setting* TableSettings::find(std::string_view key) const {
  const auto found = settings_.find(key);
  return found == settings_.end() ? nullptr : &found->second;
}

Vector TableSettings::places() const {
  const Setting* x = find("x");
  if (x == nullptr) return {};
  const std::string first = x->items().front();
  return split_amount(first) || !expand_sequence(*x, first).empty() ? x->list() : Vector{};
}

TableFormat TableSettings::format() const {
  TableFormat format;
  if (const Setting* decimal = find("decimal")) format.decimal = ".,"[decimal->choice()];
  if (const Setting* order = find("date_order"))
    format.date_order = static_cast<DateOrder>(order->choice());
  if (const Setting* skip = find("skip")) format.skip = skip->integer();
  if (const Setting* titles = find("columns")) format.titles = titles->words();
  if (const Setting* missing = find("missing")) {
    for (const std::string& word : missing->words()) format.gap_words.push_back(lower(word));
  }
  for (const auto& [key, setting] : settings_) {
    if (find_quantity(key) == nullptr || (key == "x" && !places().empty())) continue;
    for (std::string& title : setting.words()) format.named.emplace_back(std::move(title), key);
  }
  return format;
}

std::string TableSettings::format_id() const {
  const TableFormat parsed = format();
  return fmt::format("{} {} {} {} {} {}", parsed.decimal.value_or(' '),
                     parsed.date_order ? static_cast<int>(*parsed.date_order) : -1, parsed.skip,
                     parsed.gap_words, parsed.titles, parsed.named);
}

}  // namespace thalweg
