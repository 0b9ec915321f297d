#include "thalweg/table/heading.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "thalweg/io/text.hpp"
#include "thalweg/table/dates.hpp"

namespace thalweg {
namespace {

constexpr auto quantities = std::to_array<Quantity>({
    {"x", "x", "distance chainage position", Measure::length},
    {"t", "t", "time date datetime date_time timestamp time_stamp elapsed_time", Measure::time},
    {"velocity", "u", "water_velocity", Measure::velocity},
    {"level", "w", "stage water_level wse", Measure::length},
    {"depth", "h", "water_depth", Measure::length},
    {"discharge", "Q", "flow", Measure::discharge},
    {"bed", "bed", "bed_level bed_elevation", Measure::length},
    {"width", "width", "", Measure::length},
    {"manning", "n", "manning_n manning_s_n", Measure::roughness},
    // From here on, of sections alone.
    {"station", "y", "sta offset", Measure::length},
    {"elevation", "z", "elev ground ground_level ground_elevation", Measure::length},
    {"waterline", "waterline", "", Measure::length},
    {"ineffective", "ineffective", "", Measure::length},
    {"floodplain_manning", "n_floodplain", "floodplain_n n_plain", Measure::roughness},
    {"side_slope", "side_slope", "", Measure::none},
    {"contraction", "contraction", "", Measure::none},
    {"expansion", "expansion", "", Measure::none},
    {"bank", "bank", "banks", Measure::none},
});

std::span<const Quantity> quantities_of(Vocabulary vocabulary) {
  return {quantities.data(), vocabulary == Vocabulary::usual
                                 ? find_quantity("station")
                                 : quantities.data() + quantities.size()};
}

/// Lower case, with one _ for whatever stands between words.
std::string as_identifier(std::string_view text) {
  std::string name;
  for (const char c : lower(text)) {
    if (is_letter(c) || is_digit(c) || static_cast<unsigned char>(c) > 127) {
      name += c;
    } else if (!name.empty() && name.back() != '_') {
      name += '_';
    }
  }
  if (name.ends_with('_')) name.pop_back();
  return name;
}

/// Sets the quantity, if the text is a name for it or for its error.
bool recognise(std::string_view text, Vocabulary vocabulary, Heading& heading) {
  std::string name = as_identifier(text);
  const std::size_t last = name.rfind('_');
  const bool is_error =
      last != std::string::npos && is_one_of(name.substr(last + 1), "error err sd std sigma");
  if (is_error) name.resize(last);
  for (const Quantity& quantity : quantities_of(vocabulary)) {
    if (name != quantity.name && name != lower(quantity.symbol) &&
        !is_one_of(name, quantity.synonyms))
      continue;
    heading.quantity = &quantity;
    heading.is_error = is_error;
    heading.is_literal = text == quantity.name || text == quantity.symbol;
    return true;
  }
  return false;
}

/// Empty unless the text is a length. A comma before three digits could group them.
std::string as_place(std::string_view text) {
  std::string place{trim(text)};
  const std::size_t comma = place.find(',');
  if (comma != std::string::npos &&
      std::min(place.find_first_not_of("0123456789", comma + 1), place.size()) != comma + 4)
    place[comma] = '.';
  return parse_amount(place, Measure::length) ? place : "";
}

/// Removes a closing `@ 100`, `at 100 m` or `x = 100` from the text.
void take_place(std::string& text, Heading& heading) {
  const std::string lowered = lower(text);
  for (const std::string_view marker : {"x=", "x =", "@", " at "}) {
    const std::size_t at = lowered.find(marker);
    if (at == std::string::npos) continue;
    std::string place = as_place(std::string_view{text}.substr(at + marker.size()));
    if (place.empty()) continue;
    heading.place = std::move(place);
    text.resize(at);
    if (lowered.substr(0, at).ends_with(" at ")) text.resize(at - 4);
    return;
  }
}

/// Returns the title without its bracketed parts, which are units or places.
std::string take_brackets(std::string_view title, Heading& heading) {
  std::string outside;
  std::string inside;
  int depth = 0;
  for (const char c : title) {
    if (c == '(' || c == '[' || c == '{') {
      if (depth++ == 0) continue;
    } else if ((c == ')' || c == ']' || c == '}') && depth > 0 && --depth == 0) {
      take_place(inside, heading);
      const bool names_variables = is_one_of(as_identifier(inside), "x t x_t t_x");
      if (!names_variables && !trim(inside).empty())
        heading.unit += (heading.unit.empty() ? "" : " ") + std::string{trim(inside)};
      inside.clear();
      continue;
    }
    (depth > 0 ? inside : outside) += static_cast<unsigned char>(c) < ' ' ? ' ' : c;
  }
  return outside + inside;
}

/// Such as level_ft, `Q in cfs`, `time, UTC` or w_100m.
void recognise_with_suffix(std::string_view text, Vocabulary vocabulary, Heading& heading) {
  for (std::size_t at = std::min<std::size_t>(text.size(), 40); at-- > 1;) {
    if (std::string_view{"_ ,/.-"}.find(text[at]) == std::string_view::npos ||
        !recognise(text.substr(0, at), vocabulary, heading))
      continue;
    std::string_view rest = trim(text.substr(at + 1));
    if (rest.starts_with("in ") || rest.starts_with("in_")) rest.remove_prefix(3);
    const Measure measure = heading.quantity->measure;
    if (heading.unit.empty() &&
        (find_unit(rest, measure) || (measure == Measure::time && parse_zone(rest)))) {
      heading.unit = rest;
      return;
    }
    // Without a unit, the number may as well count the gauges.
    if (heading.place.empty() && !as_place(rest).empty() && is_letter(rest.back())) {
      heading.place = as_place(rest);
      return;
    }
    heading.resembles = std::exchange(heading.quantity, nullptr);
  }
}

/// The US Geological Survey names its columns by parameter codes.
bool recognise_usgs(std::string_view name, Heading& heading) {
  struct Code {
    std::string_view code, quantity, unit;
  };
  constexpr std::array<Code, 6> codes{{{"_00060", "discharge", "cfs"},
                                       {"_00065", "level", "ft"},
                                       {"_00055", "velocity", "ft/s"},
                                       {"_72255", "velocity", "ft/s"},
                                       {"DEP", "discharge", "cfs"},
                                       {"INDEP", "level", "ft"}}};
  const bool is_coded = name.find_first_not_of("0123456789_") == std::string_view::npos;
  for (const Code& known : codes) {
    if (name != known.code && !(is_coded && name.find(known.code) != std::string_view::npos))
      continue;
    heading.quantity = find_quantity(known.quantity);
    heading.unit = known.unit;
    return true;
  }
  return false;
}

}  // namespace

const Quantity* find_quantity(std::string_view name) {
  const auto* found = std::ranges::find(quantities, name, &Quantity::name);
  return found == quantities.end() ? nullptr : found;
}

Heading::Heading(std::string_view written, Vocabulary vocabulary) : title{trim(written)} {
  std::string text = take_brackets(std::string_view{title}.substr(0, 200), *this);
  label = trim(text);
  take_place(text, *this);
  const std::string_view name = trim(text);
  if (recognise_usgs(name, *this) || recognise(name, vocabulary, *this)) return;
  if (place.empty()) place = as_place(name);
  recognise_with_suffix(name, vocabulary, *this);
  for (const Quantity& known : quantities_of(vocabulary)) {
    const std::array word{std::string{known.name}};
    if (quantity == nullptr && known.name.size() > 4 && nearest_word(as_identifier(name), word))
      resembles = &known;
  }
}

bool Heading::is_called(std::string_view name) const {
  return lower(title) == lower(name) || lower(label) == lower(name);
}

}  // namespace thalweg
