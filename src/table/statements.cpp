#include "thalweg/table/statements.hpp"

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

/// Whether the text before a unit leads up to it, as `values in`, `Unit:` and `Level (` do.
bool leads_to_unit(std::string_view before) {
  const Words words = words_of(before);
  const bool has_keyword = has_word(before, unit_keys);
  if (!words.empty() && is_digit(words.back()[0]) && words.back().size() < 5)
    return before.find_first_of(",([", words.back().end() - before.begin()) != std::string::npos;
  return has_keyword || words.empty() || is_one_of(lower(words.back()), "in en") ||
         std::string_view{",;:=([\t"}.find(before[before.find_last_not_of(" \"")]) !=
             std::string_view::npos;
}

bool names_nothing(std::string_view text) {
  return std::ranges::all_of(words_of(text), [](std::string_view word) {
    return is_one_of(lower(word), unit_keys) ||
           is_one_of(lower(word),
                     "all the data value values reading readings measurement measurements measured "
                     "measure name symbol code given are is in en of and alle werte angaben "
                     "valeurs waarden");
  });
}

}  // namespace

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

std::vector<StatedUnit> units_in_notes(std::string_view notes, Measure measure,
                                       const std::function<Subject(std::string_view)>& subject_of) {
  std::vector<StatedUnit> own;
  std::vector<StatedUnit> general;
  for (std::string_view above, line; !notes.empty(); above = line) {
    line = take_line(notes);
    // As in a logger's `LEVEL`, and under it `UNIT: ft`.
    std::string_view about = words_of(above).size() <= 2 && subject_of(above) != Subject::nobody
                                 ? above
                                 : std::string_view{};
    std::size_t done = 0;
    for (StatedUnit& unit : units_in(line, measure)) {
      const std::string_view before = line.substr(done, unit.begin - done);
      const std::string_view after = line.substr(unit.end);
      done = unit.end;
      if (!names_nothing(before)) about = before;
      const Subject subject = subject_of(about);
      const bool is_in_name = after.size() > 2 && (after[0] == ' ' || after[0] == '.') &&
                              unit.text[0] <= 'Z' && !has_word(before, unit_keys);  // Ft Smith
      if (unit.measure != measure || subject == Subject::another_column || is_in_name ||
          !leads_to_unit(before))
        continue;
      if (has_word(line, "converted originally") || (subject == Subject::nobody && !about.empty()))
        unit.is_doubtful = true;
      unit.names_column = subject == Subject::this_column;
      (unit.names_column ? own : general).push_back(unit);
    }
  }
  if (!own.empty()) return own;
  if (!std::ranges::all_of(general, &StatedUnit::is_doubtful))
    std::erase_if(general, [](const StatedUnit& unit) { return unit.is_doubtful; });
  return general;
}

std::optional<Zone> zone_in(std::string_view text) {
  const Words words = words_of(text.substr(0, longest_statement));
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
  if (auto zone = Zone::parse(noted(notes, "time zeit tijd heure"))) return zone;
  while (!notes.empty()) {
    const std::string_view line = take_line(notes);
    if (!has_word(line,
                  "zone timezone tz zeitzone zeitbezug tijdzone fuseau times timestamps utc") ||
        has_word(line, "retrieved created generated downloaded exported start end"))
      continue;
    // A zone after a time of day is that time's, and UTC is also a map's grid.
    const std::size_t colon = line.find(':');
    const std::string_view key = line.substr(0, colon);
    if (has_word(line, "utm") || std::ranges::count_if(line, is_digit) > 8) continue;
    if (auto zone = zone_in(line.substr(key.size()))) return zone;
    if (auto zone = has_word(key, "offset") ? std::nullopt : zone_in(key)) return zone;
  }
  return std::nullopt;
}

Vector fill_values_in_notes(std::string_view notes) {
  Vector fills;
  while (!notes.empty()) {
    const std::string_view line = take_line(notes);
    const std::string_view text = line.substr(0, line.find_last_not_of(",;\t \".") + 1);
    const auto fill = parse_number(text.substr(text.find_last_of(" \t:=,;\"") + 1));
    // A small number would count the gaps.
    if (fill && (*fill < 0 || *fill >= 999) &&
        (has_word(line, "missing nodata fill fillvalue fehlwert") ||
         as_identifier(line).starts_with("no_data") || line.starts_with("noData")))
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
  return has_word(plain,
                  "mean means average avg 00003 mittel mittelwert mittelwerte tagesmittel "
                  "tagesmittelwert tagesmittelwerte daggemiddelde moyen moyenne qmj qmnj") ||
         plain.find("-m-86400") != std::string::npos;  // The Environment Agency's daily mean
}

bool notes_say_daily_means(std::string_view notes) {
  while (!notes.empty()) {
    const std::string_view line = take_line(notes);
    if (says_mean(line) && (has_word(line, "daily journalier") ||
                            lower(line).find("tagesmittel") != std::string::npos))
      return true;
  }
  return false;
}

}  // namespace thalweg
