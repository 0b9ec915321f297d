#include "thalweg/table/units.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

struct Spelling {
  std::string_view words;
  Unit unit;
};

constexpr Unit foot{3048, 10'000};
constexpr auto lengths = std::to_array<Spelling>(
    {{"m metre metres meter meters mètre mètres metros", {}},
     {"cm centimetre centimetres centimeter centimeters centimètres zentimeter", {1, 100}},
     {"mm millimetre millimetres millimeter millimeters millimètres", {1, 1000}},
     {"km kilometre kilometres kilometer kilometers", {1000, 1}},
     {"ft foot feet", foot},
     {"in inch inches", {254, 10'000}},
     {"mi mile miles", {1'609'344, 1000}}});
constexpr auto durations =
    std::to_array<Spelling>({{"s sec secs second seconds sekunde seconde", {}},
                             {"ms millisecond milliseconds", {1, 1000}},
                             {"us µs microsecond microseconds", {1, 1e6}},
                             {"ns nanosecond nanoseconds", {1, 1e9}},
                             {"min mins minute minutes", {60, 1}},
                             {"h hr hrs hour hours", {3600, 1}},
                             {"d day days", {86'400, 1}}});

std::optional<Unit> look_up(std::span<const Spelling> spellings, std::string_view word) {
  for (const Spelling& spelling : spellings) {
    if (is_one_of(word, spelling.words)) return spelling.unit;
  }
  return std::nullopt;
}

std::optional<Unit> find_volume(std::string_view word) {
  if (is_one_of(word, "l litre litres liter liters")) return Unit{1, 1000};
  auto side =
      word.ends_with('3') ? look_up(lengths, word.substr(0, word.size() - 1)) : std::nullopt;
  for (const std::string_view cubic : {"cubic", "kubik", "cu"}) {
    if (!side && word.starts_with(cubic)) side = look_up(lengths, word.substr(cubic.size()));
  }
  if (!side) return std::nullopt;
  return Unit{std::pow(side->times, 3), std::pow(side->over, 3)};
}

/// From m/s, m s-1 or m_s, with all between the two parts removed.
std::optional<Unit> find_rate(std::string_view word, Measure measure) {
  if (word.ends_with("-1")) word.remove_suffix(2);
  for (std::size_t split = 1; split < word.size(); ++split) {
    const std::string_view first = word.substr(0, split);
    const auto amount = measure == Measure::velocity ? look_up(lengths, first) : find_volume(first);
    const auto per = look_up(durations, word.substr(split + (word[split] == '/' ? 1 : 0)));
    if (amount && per) return Unit{amount->times * per->over, amount->over * per->times};
  }
  return std::nullopt;
}

std::string plain_spelling(std::string_view text) {
  std::string word = lower(text);
  for (const auto& [fancy, plain] : {std::pair{"³", "3"},
                                     {"⁻", "-"},
                                     {"¹", "1"},
                                     {"·", ""},
                                     {"per", "/"},
                                     {" pro ", "/"},
                                     {" par ", "/"}})
    replace_all(word, fancy, plain);
  std::erase_if(word, [](char c) {
    return std::string_view{" _^*.(){}[]"}.find(c) != std::string_view::npos;
  });
  return word;
}

}  // namespace

std::optional<Unit> find_common_unit(std::string_view text, Measure measure) {
  if (text.size() > 40) return std::nullopt;
  std::string word = plain_spelling(text);
  switch (measure) {
    case Measure::length:
      // A datum may follow: m a.s.l., ft NAVD88.
      for (const char* datum : {"asl", "amsl", "msl", "aod", "asd", "nap", "nhn", "nn", "ahd",
                                "ngf", "navd88", "ngvd29", "h2o"}) {
        if (word.ends_with(datum)) return look_up(lengths, word.substr(0, word.rfind(datum)));
      }
      return look_up(lengths, word);
    case Measure::time:
      return look_up(durations, word);
    case Measure::velocity:
      return find_rate(word == "fps" ? "ft/s" : word == "mps" ? "m/s" : word, measure);
    case Measure::discharge:
      if (is_one_of(word, "cfs cusec cusecs")) word = "ft3/s";
      // Hydrologists write a million cubic metres so. No river is measured in cubic millimetres.
      if (word.starts_with("mm3")) {
        const auto rate = text.find("Mm") != std::string_view::npos
                              ? find_rate(word.substr(1), measure)
                              : std::nullopt;
        return rate ? std::optional{Unit{1e6 * rate->times, rate->over}} : rate;
      }
      if (word == "lps") word = "l/s";
      if (word == "kcfs") return Unit{1000 * std::pow(foot.times, 3), std::pow(foot.over, 3)};
      return find_rate(is_one_of(word, "cms cumec cumecs") ? "m3/s" : word, measure);
    case Measure::roughness:
      if (is_one_of(word, "s/m1/3 sm-1/3 - 1")) return Unit{};
      break;
    case Measure::none:
      break;
  }
  return std::nullopt;
}

Measure measure_of(std::string_view unit) {
  using enum Measure;
  for (const Measure measure : {length, time, velocity, discharge, roughness}) {
    if (find_common_unit(unit, measure)) return measure;
  }
  return none;
}

std::string_view usual_units(Measure measure) {
  constexpr std::array lists{"no unit",           "m, cm, mm, km or ft", "s, min, h or d",
                             "m/s, cm/s or ft/s", "m3/s, l/s or cfs",    "s/m^(1/3)"};
  return lists[static_cast<int>(measure)];
}

std::optional<TimeCount> parse_time_count(std::string_view text) {
  constexpr std::string_view since = " since ";
  const std::size_t at = lower(text).find(since);
  if (at == std::string::npos) return std::nullopt;
  const auto unit = find_unit(text.substr(0, at), Measure::time);
  // The year comes first, even in 1-1-1.
  std::string date{trim(text.substr(at + since.size()))};
  if (date.starts_with("1-1-1")) date.insert(0, "000");
  const auto origin = parse_evident_date(date);
  if (!unit || !origin) return std::nullopt;
  return TimeCount{*unit, *origin};
}

std::optional<Amount> split_amount(std::string_view text) {
  if (const auto number = parse_number(text)) return Amount{*number, {}};
  const std::size_t end = std::min(text.find_first_not_of("0123456789+-.eE"), text.size());
  const auto number = parse_number(text.substr(0, end));
  const std::string_view unit = trim(text.substr(end));
  if (!number || unit.empty() || !is_letter(unit.front())) return std::nullopt;
  return Amount{*number, unit};
}

std::optional<double> parse_amount(std::string_view text, Measure measure) {
  const auto amount = split_amount(text);
  if (!amount) return std::nullopt;
  const auto unit = amount->unit.empty() ? Unit{} : find_common_unit(amount->unit, measure);
  if (!unit || !std::isfinite(unit->to_si(amount->number))) return std::nullopt;
  return unit->to_si(amount->number);
}

}  // namespace thalweg
