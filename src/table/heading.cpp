#include "thalweg/table/heading.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "thalweg/io/text.hpp"
#include "thalweg/table/zones.hpp"

namespace thalweg {
namespace {

constexpr auto quantities = std::to_array<Quantity>({
    {"x", "x", "distance chainage position", Measure::length},
    {"t", "t",
     "time date datetime date_time timestamp time_stamp elapsed_time time_str date_obs "
     "date_obs_elab",
     Measure::time},
    {"velocity", "u", "water_velocity", Measure::velocity},
    {"level", "w", "stage water_level wse", Measure::length},
    {"peak_level", "peak_level", "high_water_mark high_water_level hwm", Measure::length},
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
    {"area", "area", "plan_area surface_area", Measure::none},
    {"opening", "opening", "", Measure::length},
    {"side_slope", "side_slope", "", Measure::none},
    {"contraction", "contraction", "", Measure::none},
    {"expansion", "expansion", "", Measure::none},
    {"bank", "bank", "banks", Measure::none},
    // Only a deck names this one.
    {"across", "across", "", Measure::length},
});

std::span<const Quantity> quantities_of(Vocabulary vocabulary) {
  return {quantities.data(), find_quantity(vocabulary == Vocabulary::usual ? "station" : "across")};
}

/// Sets the quantity, if the text is a name for it or for its error.
bool recognise(std::string_view text, Vocabulary vocabulary, Heading& heading) {
  std::string name = as_identifier(text);
  if (name == "wse_u") name = "wse_error";  // SWOT's uncertainty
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
        (find_common_unit(rest, measure) || (measure == Measure::time && parse_offset(rest)))) {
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

/// Agencies name their columns, or their parameters, by codes.
struct Code {
  std::string_view codes, quantity, units;
};
constexpr auto codes = std::to_array<Code>({
    // The US Geological Survey
    {"00060 00061 72137 discharge_va chan_discharge peak_va", "discharge", "cfs"},
    {"00065 00062 62614 62615 62619 62620 62623 63158 63160 72214 72279 gage_height_va gage_ht",
     "level", "ft"},
    {"00055 72254 72255 72322 chan_velocity", "velocity", "ft/s"},
    {"72149", "velocity", "m/s"},
    {"72294 72321", "velocity", "mi/h"},
    {"00064 72199", "depth", "ft"},
    {"72178", "depth", "m"},
    {"30208 99060", "discharge", "m3/s"},
    {"30207 00072 62616 62617 99065", "level", "m"},
    // Hub'Eau, whose rows say which of the two they hold
    {"resultat_obs resultat_obs_elab", "", "mm, l/s"},
    // SWOT: the distance from the river's mouth
    {"p_dist_out dist_out", "x", "m"},
});

const Code* find_code(std::string_view text) {
  const auto* found = std::ranges::find_if(codes, [&](const Code& known) {
    return is_one_of(lower(text), known.codes) || has_word(text, known.codes);
  });
  return found == codes.end() ? nullptr : found;
}

/// The titles of RDB files: the number of a series and a code, or those of a rating.
bool recognise_usgs(std::string_view name, Heading& heading) {
  const bool is_coded = name.find_first_not_of("0123456789_") == std::string_view::npos &&
                        name.find('_') != std::string_view::npos;
  const Code* code = is_coded          ? find_code(name)
                     : name == "DEP"   ? find_code("00060")
                     : name == "INDEP" ? find_code("00065")
                                       : nullptr;
  if (code == nullptr) return false;
  // A file may have further levels, such as one above the sea, beside its gauge's height.
  const bool is_usual = !is_coded || has_word(name, "00060 00065 00055 72255");
  (is_usual ? heading.quantity : heading.implied) = find_quantity(code->quantity);
  if (heading.unit.empty()) heading.unit = code->units;
  return true;
}

/// A title has a role if it holds one of its words. The words that are left name its subject.
void recognise_role(std::string_view name, Heading& heading) {
  constexpr auto roles = std::to_array<std::pair<Role, std::string_view>>(
      {{Role::unit, "unit units uom unitname unitsymbol einheit eenheid unite unité unidad"},
       {Role::flag,
        "flag flags qc qa qual quality qualifier qualifiers qualification qualität status symbol "
        "symbole grade kwaliteitsoordeel limietsymbool statuswaarde validity"},
       {Role::parameter,
        "parameter parametertype paramètre param parm variable measure grandeur grootheid "
        "statistic"},
       {Role::station,
        "station stationid site siteid location meetpunt locatie messstelle messstellennummer "
        "pegelnummer pegelname stationsnummer stationsname reach node"},
       {Role::flag, "cd"},
       {Role::flag, "q"}});
  constexpr std::string_view idle =
      "id no nr num number name code cd label reference identificatie omschrijving description "
      "monitoring of measure data value result obs hydro elab libelle record node reach approval "
      "ts";
  for (const auto& [role, words] : roles) {
    if (!has_word(name, words)) continue;
    std::string subject;
    for (const std::string_view word : words_of(name)) {
      if (!is_one_of(lower(word), words) && !is_one_of(lower(word), idle))
        subject += (subject.empty() ? "" : "_") + lower(word);
    }
    // The short ones count only at the end.
    const bool is_placed =
        words.size() > 2 || as_identifier(name).ends_with("_" + std::string{words});
    if (!is_placed || (role >= Role::station && !subject.empty())) continue;
    heading.role = role;
    heading.subject = subject;
    return;
  }
}

}  // namespace

const Quantity* find_quantity(std::string_view name) {
  const auto* found = std::ranges::find(quantities, name, &Quantity::name);
  return found == quantities.end() ? nullptr : found;
}

const Quantity* suggested_quantity(std::string_view text) {
  constexpr auto hints = std::to_array<std::pair<std::string_view, std::string_view>>(
      {{"bed", "bed thalweg sohle"},
       {"depth", "depth tiefe wassertiefe diepte profondeur"},
       {"velocity", "velocity vel speed vx geschwindigkeit stroomsnelheid vitesse"},
       {"discharge",
        "discharge flow streamflow abfluss durchfluss debiet afvoer débit debit caudal"},
       {"level",
        "level levels lvl stage waterlevel wse wl slev elev elevation height wasserstand pegel "
        "waterstand waterhoogte wathte hauteur niveau nivel"},
       {"width", "width breite largeur"},
       {"x", "distance dist chainage sta km"}});
  for (const auto& [quantity, words] : hints) {
    if (has_word(text, words)) return find_quantity(quantity);
  }
  return as_identifier(text) == "v_x" ? find_quantity("velocity") : nullptr;
}

const Quantity* quantity_of_parameter(std::string_view text) {
  const std::string name = lower(text.substr(0, text.find(';')));
  if (const Code* code = find_code(text)) return find_quantity(code->quantity);
  if (is_one_of(name, "w h")) return find_quantity("level");
  if (is_one_of(name, "q qmj qmnj") ||
      text.find("water_volume_transport") != std::string_view::npos)
    return find_quantity("discharge");
  const Quantity* suggested =
      has_word(text, "wind air wave groundwater floor") ? nullptr : suggested_quantity(text);
  return suggested != nullptr && is_one_of(suggested->name, "velocity level depth discharge")
             ? suggested
             : nullptr;
}

std::optional<MapAxis> map_axis(std::string_view title) {
  constexpr auto names =
      std::to_array<std::string_view>({"easting east utm_x utm_e utm_easting x_coord rechtswert",
                                       "northing north utm_y utm_n utm_northing y_coord hochwert",
                                       "longitude lon long lng p_lon", "latitude lat p_lat"});
  const std::string name = as_identifier(Heading{title}.label);
  const auto* found = std::ranges::find_if(names, [&](auto own) { return is_one_of(name, own); });
  return found == names.end() ? std::nullopt
                              : std::optional{static_cast<MapAxis>(found - names.begin())};
}

std::string_view units_of_code(std::string_view text) {
  const Code* code = find_code(text);
  return code == nullptr ? "" : code->units;
}

Heading::Heading(std::string_view written, Vocabulary vocabulary) : title{trim(written)} {
  std::string text = take_brackets(std::string_view{title}.substr(0, 200), *this);
  label = trim(text);
  take_place(text, *this);
  const std::string_view name = trim(text);
  if (recognise_usgs(name, *this) || recognise(name, vocabulary, *this)) return;
  recognise_role(name, *this);
  if (const Code* code = find_code(name); code != nullptr && !has_word(name, "cd"))
    implied = find_quantity(code->quantity);
  if (place.empty() && implied == nullptr) place = as_place(name);
  recognise_with_suffix(name, vocabulary, *this);
  for (const Quantity& known : quantities_of(vocabulary)) {
    const std::array word{std::string{known.name}};
    if (quantity == nullptr && known.name.size() > 4 && nearest_word(as_identifier(name), word))
      resembles = &known;
  }
  if (quantity == nullptr && resembles == nullptr)
    resembles = implied != nullptr ? implied : suggested_quantity(name);
}

bool Heading::is_called(std::string_view name) const {
  return lower(title) == lower(name) || lower(label) == lower(name);
}

}  // namespace thalweg
