#include "thalweg/deck/table_settings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "thalweg/io/text.hpp"
#include "thalweg/table/heading.hpp"

namespace thalweg {

std::optional<Zone> zone_of_deck(const Deck& deck) {
  if (const Setting* general = deck.find("table.zone")) return Zone::parse(unquote(general->text));
  std::optional<Zone> only;
  for (const auto& [name, setting] : deck.settings()) {
    if (!name.starts_with("table.") || leaf_of(name) != "zone") continue;
    const std::optional<Zone> zone = Zone::parse(unquote(setting.text));
    if (!zone || (only && !only->is_same(*zone))) return std::nullopt;
    only = zone;
  }
  return only;
}

TableSettings::TableSettings(const Deck& deck, const fs::path& file, bool takes_general) {
  for (const auto& [name, setting] : deck.settings()) {
    if (!name.starts_with("table.")) continue;
    const std::string key = name.substr(name.rfind('.') + 1);
    const std::string_view written = table_file_of(name);
    if (written.empty()) {
      if (takes_general) settings_.try_emplace(key, setting);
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

std::vector<StationPlace> TableSettings::station_places() const {
  const Setting* x = find("x");
  if (x == nullptr) return {};
  std::vector<StationPlace> stations;
  for (const std::string_view item : x->words()) {
    const std::size_t colon = item.rfind(':');
    const auto place = parse_amount(trim(item.substr(colon + 1)), Measure::length);
    if (colon == std::string_view::npos || !place) return {};
    stations.push_back({std::string{unquote(trim(item.substr(0, colon)))}, *place});
  }
  return stations;
}

TableFormat TableSettings::format() const {
  TableFormat format;
  if (const Setting* decimal = find("decimal")) format.decimal = ".,"[decimal->choice()];
  if (const Setting* order = find("date_order"))
    format.date_order = static_cast<DateOrder>(order->choice());
  if (const Setting* skip = find("skip")) format.skip = skip->integer();
  if (const Setting* titles = find("columns")) format.titles = titles->words();
  if (const Setting* sheet = find("sheet")) format.sheet = unquote(sheet->text);
  if (const Setting* where = find("where")) {
    format.picks = where->words();
    format.may_lack_picks = !is_for_one_file(*where);
    if (std::ranges::any_of(format.picks,
                            [](const auto& pick) { return pick.find(':') == std::string::npos; }))
      where->refuse("cannot be " + excerpt(where->text),
                    "write COLUMN: VALUE, and quote what has a comma");
  }
  if (const Setting* missing = find("missing")) {
    for (const std::string& word : missing->words()) format.gap_words.push_back(lower(word));
  }
  for (const auto& [key, setting] : settings_) {
    if (find_quantity(key) == nullptr || (key == "x" && gives_places())) continue;
    for (std::string& title : setting.words()) format.named.emplace_back(std::move(title), key);
  }
  return format;
}

std::string TableSettings::format_id() const {
  const TableFormat parsed = format();
  return fmt::format("{} {} {} {} {} {} {} {} {}", parsed.decimal.value_or(' '),
                     parsed.date_order ? static_cast<int>(*parsed.date_order) : -1, parsed.skip,
                     parsed.gap_words, parsed.titles, parsed.named, parsed.sheet, parsed.picks,
                     parsed.may_lack_picks);
}

}  // namespace thalweg
