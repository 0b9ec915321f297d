#include "thalweg/setup/canonical.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "thalweg/core/hash.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/setup/read_observations.hpp"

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

}  // namespace

std::string canonical_value(const Deck& deck, const Setting& setting, Sources& sources) {
  if (setting.text.empty()) return "";
  if (setting.is_auto()) return "auto";
  switch (setting.key().type) {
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
