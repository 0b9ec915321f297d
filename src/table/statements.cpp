#include "thalweg/table/statements.hpp"

#include <algorithm>
#include <array>

#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

using Words = std::vector<std::string_view>;

constexpr std::size_t longest_statement = 500;  // characters
constexpr std::size_t longest_unit = 5;         // words

std::string_view spanning(std::string_view first, std::string_view last) {
  return {first.data(), last.data() + last.size()};
}

/// Words run together, as in `mid` or `m_Min`, spell rates by accident.
std::optional<StatedUnit> as_unit(std::string_view phrase, bool is_one_word, Measure likely) {
  const std::string word = lower(phrase);
  if (word.find_first_of(",;:=()[]\t") != std::string::npos || is_one_of(word, "mid mind mis ins"))
    return std::nullopt;
  if (is_one_of(word, "psi psia psig kpa hpa mbar dbar volts mv degc °c ntu mph mgd gpm"))
    return StatedUnit{std::string{phrase}, Measure::none};
  if (word.find('/') != std::string::npos || is_one_of(word, "dm yd yard yards fathoms knots")) {
    if (const auto unit = word.find_first_of(" _") == std::string::npos ? find_unit(phrase, likely)
                                                                        : std::nullopt)
      return StatedUnit{std::string{phrase}, likely, *unit};
  }
  const bool is_plain = is_one_word || word.find('/') != std::string::npos ||
                        word.find("per") != std::string::npos || word.ends_with("-1");
  const Measure measure = find_common_unit(phrase, likely) ? likely
                          : is_plain                       ? measure_of(phrase)
                                                           : Measure::none;
  if (measure == Measure::none || measure == Measure::roughness) return std::nullopt;
  return StatedUnit{std::string{phrase}, measure, *find_common_unit(phrase, measure)};
}

/// Whether a factor, or a further part, may belong to the unit.
bool may_be_more(std::string_view text, const StatedUnit& unit, std::string_view before) {
  const std::string after = lower(trim(text.substr(unit.end)));
  const bool is_next_to = !before.empty() && text.data() + unit.begin - before.end() < 2;
  return (is_next_to && is_digit(before[0]) && before.size() < 5) ||
         has_word(text, "thousand thousands tenth tenths hundredth hundredths x10 x100 x1000") ||
         after.starts_with('/') || after.starts_with('*') || after.starts_with("per ") ||
         after.starts_with("x 1");
}

constexpr std::string_view value_words =
    "value values reading readings measurement measurements werte angaben valeurs waarden";
constexpr std::string_view mean_words =
    "mean means average averages avg mittel mittelwert mittelwerte moyen moyenne";
constexpr std::string_view daily_mean_words =
    "00003 tagesmittel tagesmittelwert tagesmittelwerte daggemiddelde qmj qmnj";

/// Whether it is empty, or gives a datum as in `cm above the gauge's zero`.
bool ends_unit(std::string_view after) {
  const Words words = words_of(after);
  return words.empty() || is_one_of(lower(words[0]), "above über ü boven");
}

/// Of the words that lead up to a unit, as `Unit:` and `x and level in` do.
Subject subject_of_lead(std::string_view lead,
                        const std::function<Subject(std::string_view)>& subject_of) {
  std::string names = lower(lead);
  replace_all(names, " and ", "\n");
  Subject found = Subject::all;
  for (std::string_view rest = names; !rest.empty();) {
    const std::string name = plain_name(take_line(rest));
    const Subject own = name.empty() ? found : subject_of(name);
    if (own == Subject::unknown) return own;
    if (found != Subject::this_column) found = own;
  }
  return found;
}

/// Empty unless the whole line is clauses such as `level in cm`. `subject` is that of a bare
/// `Unit:`.
std::vector<StatedUnit> units_in_line(std::string_view line, Measure measure, Subject subject,
                                      const std::function<Subject(std::string_view)>& subject_of) {
  std::vector<StatedUnit> stated;
  std::size_t done = 0;
  for (StatedUnit& unit : units_in(line, measure)) {
    if (done > 0 && unit.measure != measure && ends_unit(line.substr(done))) continue;
    const std::string_view lead = line.substr(done, unit.begin - done);
    const Subject own = subject_of_lead(lead, subject_of);
    const std::string_view joint =
        lead.substr(std::min(lead.find_first_not_of(")] "), lead.size()));
    const bool is_led = done > 0 ? joint.find_first_of(",;\t") == 0 || joint.starts_with("and ")
                                 : own != Subject::all || has_word(lead, unit_keys) ||
                                       has_word(lead, value_words) || has_word(lead, "in en");
    const bool is_inches = unit.text == "in" && lead.find_first_of(":=([") != std::string::npos &&
                           own != Subject::unknown;
    if (!is_led || (unit.is_doubtful && !is_inches) ||
        (own == Subject::unknown && unit.measure == measure))
      return {};
    done = unit.end;
    if (own != Subject::all) subject = own;
    unit.is_doubtful = false;
    unit.names_column = subject == Subject::this_column;
    if (unit.measure == measure && (unit.names_column || subject == Subject::all))
      stated.push_back(unit);
  }
  if (!ends_unit(line.substr(done))) stated.clear();
  return stated;
}

}  // namespace

bool has_only(std::string_view text, std::string_view words) {
  return std::ranges::all_of(words_of(text),
                             [&](std::string_view word) { return is_one_of(lower(word), words); });
}

std::string plain_name(std::string_view text) {
  std::string name;
  for (const std::string_view written : words_of(text)) {
    const std::string word = lower(written);
    if (is_one_of(word, unit_keys) || is_one_of(word, value_words) ||
        (is_digit(word[0]) && !units_of_code(word).empty()) ||
        is_one_of(word,
                  "all the data measured measure observed name symbol code given are is in en of "
                  "and alle water surface river gauge gage"))
      continue;
    if (name == "flow") name.clear();  // As in `flow depth`
    name += (name.empty() ? "" : "_") + word;
  }
  return name;
}

std::vector<StatedUnit> units_in(std::string_view text, Measure likely) {
  text = text.substr(0, longest_statement);
  const Words words = words_of(text);
  std::vector<StatedUnit> units;
  for (std::size_t first = 0; first < words.size(); ++first) {
    for (std::size_t count = std::min(longest_unit, words.size() - first); count > 0; --count) {
      const std::string_view phrase = spanning(words[first], words[first + count - 1]);
      std::optional<StatedUnit> unit = as_unit(phrase, count == 1, likely);
      const bool is_in = lower(words[first]) == "in";
      if (!unit || (is_in && first + count < words.size()) || (is_in && phrase.starts_with("in ")))
        continue;
      unit->begin = phrase.data() - text.data();
      unit->end = unit->begin + phrase.size();
      unit->is_doubtful = is_in || may_be_more(text, *unit, first > 0 ? words[first - 1] : "");
      units.push_back(*unit);
      first += count - 1;
      break;
    }
  }
  return units;
}

bool is_unit_of_title(std::string_view title, const StatedUnit& unit, bool is_bracketed) {
  const bool is_noun = is_one_of(lower(unit.text), "foot yard mile inch meter metre");
  const bool is_small = !is_noun && unit.text == lower(unit.text);
  Words before = words_of(title.substr(0, unit.begin));
  if (!before.empty() && is_one_of(lower(before.back()), "in en")) before.pop_back();
  const bool is_named = !before.empty() && suggested_quantity(before.back()) != nullptr;
  std::string_view after = title.substr(unit.end);
  after = after.substr(0, after.find_first_of(is_bracketed ? ",;" : "(;"));
  const bool is_last =
      ends_unit(after) || std::ranges::all_of(words_of(after), [&](std::string_view word) {
        return has_only(word, "avg mean min max smp inst raw") || (is_named && is_digit(word[0]));
      });
  if (is_bracketed)
    return is_small || after.starts_with(" and ") || (is_last && (before.empty() || !is_noun));
  const bool is_rate = unit.measure == Measure::velocity || unit.measure == Measure::discharge;
  if (unit.is_doubtful || is_noun) return false;
  return (is_rate && (is_small || words_of(unit.text).size() > 1)) ||
         (is_last && (is_small || is_named));
}

std::vector<StatedUnit> units_in_notes(std::string_view notes, Measure measure,
                                       const std::function<Subject(std::string_view)>& subject_of) {
  std::vector<StatedUnit> units;
  for (std::string_view above, line; !notes.empty(); above = line) {
    line = take_line(notes);
    // As in a logger's `LEVEL`, and under it `UNIT: ft`.
    const Subject headed =
        words_of(above).size() <= 2 ? subject_of_lead(above, subject_of) : Subject::all;
    for (const StatedUnit& unit : units_in_line(
             line, measure, headed == Subject::unknown ? Subject::all : headed, subject_of))
      units.push_back(unit);
  }
  if (std::ranges::any_of(units, &StatedUnit::names_column))
    std::erase_if(units, [](const StatedUnit& unit) { return !unit.names_column; });
  return units;
}

std::optional<Zone> zone_in(std::string_view text) {
  const Words words = words_of(text.substr(0, longest_statement));
  if (has_word(text, "not converted")) return std::nullopt;
  std::optional<Zone> found;
  for (std::size_t first = 0; first < words.size(); ++first) {
    const std::string_view word = words[first];
    const auto at = static_cast<std::size_t>(word.data() - text.data());
    const bool is_signed = at > 1 && is_digit(word[0]) &&
                           (text[at - 1] == '+' || text[at - 1] == '-') &&
                           std::string_view{" :=([,"}.find(text[at - 2]) != std::string::npos;
    for (std::size_t count = std::min(longest_unit, words.size() - first); count > 0; --count) {
      const std::string_view phrase =
          spanning({word.data() - (is_signed ? 1 : 0), 0}, words[first + count - 1]);
      // `West` and `met` are words too.
      const bool is_word = count == 1 && word.back() >= 'a' && !is_one_of(lower(word), "utc gmt");
      const auto zone = is_word ? std::nullopt : Zone::parse(phrase);
      if (!zone) continue;
      if (found && !found->is_same(*zone)) return std::nullopt;  // As EST/EDT
      found = zone;
      first += count - 1;
      break;
    }
  }
  return found;
}

std::optional<Zone> zone_in_notes(std::string_view notes) {
  constexpr std::string_view keys =
      "zone timezone tz zeitzone zeitbezug tijdzone fuseau time times timestamps dates zeit tijd "
      "heure";
  if (auto zone = Zone::parse(noted(notes, "utc_offset"))) return zone;
  while (!notes.empty()) {
    const std::string_view line = take_line(notes);
    std::size_t lead = 0;
    for (const std::string_view word : words_of(line)) {
      if (!has_only(word, keys) && !has_only(word, "all the are is given in and date horaire"))
        break;
      lead = word.end() - line.begin();
    }
    const std::size_t first = line.find_first_not_of(":=,;\t \"(", lead);
    if (first == std::string_view::npos || !has_word(line.substr(0, lead), keys)) continue;
    const std::string_view value =
        line.substr(first, line.find_last_not_of(".,;\t \")") + 1 - first);
    // Brackets may spell it another way, as in `CET (UTC+1)`.
    auto zone = Zone::parse(value.substr(0, value.find('(')));
    if (zone && (value.find('(') == std::string_view::npos || zone_in(value))) return zone;
  }
  return std::nullopt;
}

Vector fill_values_in_notes(std::string_view notes) {
  Vector fills;
  while (!notes.empty()) {
    const std::string_view line = take_line(notes);
    const std::string_view text = line.substr(0, line.find_last_not_of(",;\t \".") + 1);
    const std::string_view key = text.substr(0, text.find_last_of(" \t:=,;\"") + 1);
    const std::string_view number = text.substr(key.size());
    const auto fill = parse_number(number);
    if (!fill || !has_word(key, "missing no nodata fill fillvalue fehlwert") ||
        !has_only(key,
                  "missing no nodata fill fillvalue fehlwert data value values code marker flag is "
                  "are marked coded indicated as by with"))
      continue;
    // Another number may count the gaps.
    if (*fill < 0 || number.starts_with("999") || (*fill > 999 && !has_word(key, "values no")))
      fills.push_back(*fill);
  }
  return fills;
}

std::string noted(std::string_view notes, std::string_view keys) {
  while (!notes.empty()) {
    const std::string_view line = take_line(notes);
    const std::size_t end = line.find_first_of(":=,;\t");
    const std::size_t first = line.find_first_not_of(":=,;\t \"", end);
    if (first != std::string_view::npos && is_one_of(as_identifier(line.substr(0, end)), keys))
      return std::string{line.substr(first, line.find_last_not_of(",;\t \"") + 1 - first)};
  }
  return "";
}

std::string as_note(std::string_view line) {
  line = line.substr(std::min(line.find_first_not_of("#%!/ "), line.size()), 4 * longest_statement);
  std::string fields{line};
  replace_all(fields, ";*;", "|*|");
  if (fields.find("|*|") == std::string::npos) return fields + "\n";
  constexpr auto keys =
      std::to_array<std::pair<std::string_view, std::string_view>>({{"SANR", "station"},
                                                                    {"CNAME", "parameter"},
                                                                    {"CUNIT", "unit"},
                                                                    {"TZ", "zone"},
                                                                    {"RINVAL", "missing"},
                                                                    {"LAYOUT", "layout"}});
  replace_all(fields, "|*|", "\n");
  std::string note = "format: ZRXP\n";
  for (std::string_view rest = fields; !rest.empty();) {
    const std::string_view field = trim(take_line(rest));
    for (const auto& [code, key] : keys) {
      if (field.starts_with(code))
        note.append(key).append(": ").append(field.substr(code.size())).append("\n");
    }
  }
  return note;
}

bool says_mean(std::string_view text) {
  std::string plain = lower(text);
  replace_all(plain, "mean sea", "");
  return has_word(plain, mean_words) || has_word(plain, daily_mean_words);
}

bool says_daily_mean(std::string_view text) {
  if (has_word(text, "not")) return false;
  return has_word(text, daily_mean_words) ||
         (says_mean(text) && has_word(text, "daily journalier")) ||
         text.find("-m-86400") != std::string_view::npos;  // The Environment Agency's
}

bool notes_say_daily_means(std::string_view notes, const Quantity* quantity) {
  while (!notes.empty()) {
    std::string line{take_line(notes)};
    if (!says_daily_mean(line)) continue;
    if (const auto units = units_in(line, Measure::none); units.size() == 1)
      line.erase(units[0].begin, units[0].end - units[0].begin);
    const std::string name = plain_name(line);
    if (std::ranges::all_of(words_of(name), [&](std::string_view word) {
          const Quantity* named = suggested_quantity(word);
          return is_one_of(word, mean_words) || is_one_of(word, daily_mean_words) ||
                 is_one_of(word, "daily journalier statistic parameter type") ||
                 (named != nullptr && (quantity == nullptr || named == quantity));
        }))
      return true;
  }
  return false;
}

}  // namespace thalweg
