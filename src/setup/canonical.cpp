#include "thalweg/setup/canonical.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "thalweg/core/hash.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/setup/read_observations.hpp"
#include "thalweg/setup/read_project.hpp"

namespace thalweg {
namespace {

std::string digest_curve(const Curve& curve) {
  return fmt::format("table {:x}", Hash{}.add(curve.knots).add(curve.values).value());
}

std::string digest_survey(const Survey& survey) {
  Hash hash;
  // The bits of a NaN depend on where it came from.
  const auto add = [&](std::initializer_list<double> values) {
    for (const double value : values) hash.add(std::isnan(value) ? -HUGE_VAL : value);
  };
  for (const SurveyedSection& section : survey) {
    hash.add(std::uint64_t{section.left_bank}).add(std::uint64_t{section.right_bank});
    add({section.x, section.contraction, section.expansion, section.waterline});
    for (const GroundPoint& point : section.points)
      add({point.station, point.elevation, point.manning});
    for (const StorageArea& area : section.storage) add({area.from, area.to, area.until_level});
  }
  return fmt::format("sections {:x}", hash.value());
}

/// As each reach that takes the setting reads it.
std::string digest_by_reach(Deck deck, const Setting& setting, Sources& sources) {
  deck.set(setting);  // In a sweep, it is not the deck's.
  const std::string_view owner = own_name_in(setting.name, "reach");
  Hash hash;
  for (const std::string& name : deck.names_of("reach")) {
    if (!owner.empty() && owner != name) continue;
    const Deck own = deck.of_reach(name);
    const std::optional<TableReference> table = table_reference(own, setting);
    const auto is_it = [&](const auto& entry) { return entry.second.name == setting.name; };
    if (std::ranges::none_of(own.settings(), is_it) ||
        (setting.name == "prior.survey" && table &&
         !sources.has_rows_in_reach(own, setting, table->file)))
      continue;
    hash.add(name).add(canonical_value(own, setting, sources));
  }
  return fmt::format("by reach {:x}", hash.value());
}

/// By the bytes of its files, but for the one that only lists them.
std::string digest_project(Deck deck, const Setting& setting, Sources& sources) {
  deck.set(setting);
  const Project& project = *sources.project(deck);
  Hash hash;
  for (const auto& [path, bytes] : project.files) {
    if (bytes != project.geometry.project) hash.add(bytes);
  }
  return fmt::format("project {:x}", hash.value());
}

std::string digest_places(const Setting& setting) {
  Vector places;
  std::string reaches;
  for (const auto& [reach, x] : setting.places()) {
    places.push_back(x);
    if (!reach.empty()) reaches += " " + reach;
  }
  return fmt::format("list {:x}{}", Hash{}.add(places).value(), reaches);
}

}  // namespace

std::string canonical_value(const Deck& deck, const Setting& setting, Sources& sources) {
  if (setting.text.empty()) return "";
  if (setting.is_auto()) return "auto";
  const Type type = setting.key().type;
  if (type == Type::project) return digest_project(deck, setting, sources);
  if (const std::string node{own_name_in(setting.name, "node")};
      leaf_of(setting.name) == "table" && deck.find("node." + node + ".type") != nullptr &&
      deck.get("node." + node + ".type").chosen() == "storage")
    return digest_curve(
        sources.points(deck, {"reach." + node + ".area", setting.text, setting.where}));
  const bool runs_along_x = type == Type::profile || type == Type::sections ||
                            type == Type::files || setting.name == "prior.survey";
  if (runs_along_x && !setting.is_number() && deck.reach().empty()) {
    if (const Deck whole = whole_deck(deck, sources); whole.is_network())
      return digest_by_reach(whole, setting, sources);
  }
  switch (type) {
    case Type::instant:
      if (const auto date = setting.date())
        return fmt::format("date {} {} {}", date->seconds, date->fraction, date->has_zone);
      [[fallthrough]];
    case Type::number:
    case Type::integer:
      return format_number(setting.number());
    case Type::error:
      return format_number(setting.error().sd) + (setting.error().is_share ? " share" : "");
    case Type::choice:
      return std::to_string(setting.choice());
    case Type::choices:
      return fmt::to_string(fmt::join(setting.choices(), " "));
    case Type::list:
      return fmt::format("list {:x}", Hash{}.add(setting.list()).value());
    case Type::places:
      return digest_places(setting);
    case Type::files:
      return fmt::format("data {:x}", digest_observations(deck, setting, sources));
    case Type::points:
      return digest_curve(sources.points(deck, setting));
    case Type::sections: {
      Deck own = deck;  // In a sweep, the setting is not the deck's.
      own.set(setting);
      return digest_survey(*sources.survey(own));
    }
    case Type::profile:
    case Type::series:
      if (setting.is_number()) return format_number(setting.number());
      if (const Curve* curve = sources.table_curve(deck, setting)) return digest_curve(*curve);
      break;
    case Type::project:
    case Type::text:
    case Type::unit:
    case Type::zone:
    case Type::titles:
      break;
  }
  std::string text = lower(unquote(setting.text));
  std::erase(text, ' ');
  return text;
}

}  // namespace thalweg
