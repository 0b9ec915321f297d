#include "thalweg/table/dates.hpp"

#include <algorithm>
#include <array>
#include <chrono>

#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

/// Takes pieces off the front of a text in lower case.
struct Scanner {
  std::string_view rest;

  bool skip(std::string_view start) {
    const bool found = rest.starts_with(start);
    if (found) rest.remove_prefix(start.size());
    return found;
  }
  void skip_any(std::string_view characters) {
    rest.remove_prefix(std::min(rest.find_first_not_of(characters), rest.size()));
  }
  std::string_view take_while(bool (*holds)(char), std::size_t most) {
    std::size_t length = 0;
    while (length < std::min(most, rest.size()) && holds(rest[length])) ++length;
    const std::string_view taken = rest.substr(0, length);
    rest.remove_prefix(length);
    return taken;
  }
  /// -1 if there are too few digits.
  int number(std::size_t least, std::size_t most) {
    const std::string_view digits = take_while(is_digit, most);
    int value = 0;
    for (const char digit : digits) value = 10 * value + (digit - '0');
    return digits.size() < least ? -1 : value;
  }
};

struct DatePart {
  int value;
  std::size_t digits;  // 0 for the name of a month
};

std::optional<DatePart> take_date_part(Scanner& text) {
  const std::size_t before = text.rest.size();
  if (const int value = text.number(1, 4); value >= 0)
    return DatePart{value, before - text.rest.size()};
  constexpr std::array<std::string_view, 12> months{
      "january", "february", "march",     "april",   "may",      "june",
      "july",    "august",   "september", "october", "november", "december"};
  const std::string_view word = text.take_while(is_letter, 9);
  for (int month = 0; word.size() >= 3 && month < 12; ++month) {
    if (months[month].starts_with(word)) return DatePart{month + 1, 0};
  }
  return std::nullopt;
}

int full_year(int year) { return year + (year < 70 ? 2000 : year < 100 ? 1900 : 0); }

std::optional<DateText> take_day(Scanner& text) {
  if (text.rest.find_first_not_of("0123456789") == 8 && text.rest[8] == 't')
    return DateText{
        .first = text.number(4, 4), .second = text.number(2, 2), .third = text.number(2, 2)};
  std::array<DatePart, 3> parts{};
  std::array<char, 2> between{};
  for (std::size_t k = 0; k < parts.size(); ++k) {
    if (k > 0) {
      between[k - 1] = text.rest.empty() ? '\0' : text.rest.front();
      const std::size_t before = text.rest.size();
      text.skip_any("-/., ");
      if (text.rest.size() == before) return std::nullopt;
    }
    const auto part = take_date_part(text);
    if (!part || part->digits == 3) return std::nullopt;
    parts[k] = *part;
  }
  const auto [a, b, c] = parts;
  if (c.digits == 0 || b.digits == 4 || (a.digits == 0 && b.digits == 0)) return std::nullopt;
  const bool is_named = a.digits == 0 || b.digits == 0;
  if (!is_named && (between[0] != between[1] || between[0] == ' ' || between[0] == ','))
    return std::nullopt;
  if (a.digits == 4) return DateText{.first = a.value, .second = b.value, .third = c.value};
  if (c.digits == 1) return std::nullopt;
  if (is_named) {
    return DateText{.first = full_year(c.value),
                    .second = (a.digits == 0 ? a : b).value,
                    .third = (a.digits == 0 ? b : a).value};
  }
  return DateText{c.digits == 4 ? DateText::Form::year_last : DateText::Form::short_year, a.value,
                  b.value, c.value};
}

struct ClockText {
  Stamp time;
  bool has_seconds = false;
};

std::optional<ClockText> take_clock(Scanner& text, bool is_compact) {
  int hours = is_compact ? text.number(2, 2) : text.number(1, 6);
  if (hours < 0 || (!is_compact && !text.skip(":"))) return std::nullopt;
  const int minutes = text.number(2, 2);
  ClockText clock{.has_seconds =
                      is_compact ? !text.rest.empty() && is_digit(text.rest[0]) : text.skip(":")};
  const int seconds = clock.has_seconds ? text.number(2, 2) : 0;
  if (minutes < 0 || minutes > 59 || seconds < 0 || seconds > 60) return std::nullopt;
  if (clock.has_seconds && (text.skip(".") || text.skip(",")))
    clock.time.fraction =
        parse_number("0." + std::string{text.take_while(is_digit, 20)}).value_or(0);
  text.skip_any(" ");
  const bool is_late = text.skip("pm") || text.skip("p.m.");
  if (is_late || text.skip("am") || text.skip("a.m.")) {
    if (hours > 12) return std::nullopt;
    hours = hours % 12 + (is_late ? 12 : 0);
  }
  clock.time.seconds = (hours * 60L + minutes) * 60 + seconds;
  return clock;
}

std::optional<ClockText> whole_clock(std::string_view written) {
  if (written.size() > 40 || written.find(':') == std::string_view::npos) return std::nullopt;
  const std::string lowered = lower(written);
  Scanner text{lowered};
  const auto clock = take_clock(text, false);
  return text.rest.empty() ? clock : std::nullopt;
}

}  // namespace

std::optional<Stamp> DateText::read(DateOrder order) const {
  std::array ymd{first, second, third};
  if (form != Form::evident && order == DateOrder::dmy) ymd = {third, second, first};
  if (form != Form::evident && order == DateOrder::mdy) ymd = {third, first, second};
  if (form == Form::short_year) ymd[0] = full_year(ymd[0]);
  if (ymd[1] > 12 || ymd[2] > 31) return std::nullopt;
  const auto day = std::chrono::year{ymd[0]} / ymd[1] / ymd[2];
  if (!day.ok()) return std::nullopt;
  Stamp stamp = clock;
  stamp.seconds += std::chrono::sys_days{day}.time_since_epoch().count() * 86'400L;
  return stamp;
}

std::optional<DateText> parse_date(std::string_view written) {
  if (written.size() < 6 || written.size() > 64) return std::nullopt;
  const std::string lowered = lower(written);
  Scanner text{lowered};
  std::optional<DateText> date = take_day(text);
  if (!date) return std::nullopt;
  const bool is_marked = text.skip("t");
  const std::size_t before = text.rest.size();
  text.skip_any(" ,_");
  if (!text.rest.empty() && is_digit(text.rest.front())) {
    if (!is_marked && text.rest.size() == before) return std::nullopt;
    const auto clock =
        take_clock(text, is_marked && text.rest.substr(0, 3).find(':') == std::string_view::npos);
    if (!clock || clock->time.seconds > 86'400) return std::nullopt;
    date->clock = clock->time;
  }
  if (trim(text.rest).empty()) return date;
  const auto zone = parse_zone(text.rest);
  if (!zone) return std::nullopt;
  date->clock.seconds -= *zone;
  date->clock.has_zone = true;
  return date;
}

std::optional<Stamp> parse_evident_date(std::string_view text) {
  const auto date = parse_date(text);
  if (!date || date->form == DateText::Form::short_year) return std::nullopt;
  const auto day_first = date->read(DateOrder::dmy);
  const auto month_first = date->read(DateOrder::mdy);
  if (day_first && month_first && *day_first != *month_first) return std::nullopt;
  return day_first ? day_first : month_first;
}

bool is_clock(std::string_view text) { return whole_clock(text).has_value(); }

std::optional<double> parse_duration(std::string_view text) {
  const auto clock = whole_clock(text);
  if (!clock || !clock->has_seconds) return std::nullopt;
  return clock->time.since({});
}

std::optional<int> parse_zone(std::string_view written) {
  // Names that several countries use have their North American meaning, as in USGS files.
  constexpr auto names = std::to_array<std::pair<std::string_view, int>>({{"z utc gmt wet", 0},
                                                                          {"cet bst west mez", 1},
                                                                          {"cest eet mesz", 2},
                                                                          {"eest", 3},
                                                                          {"jst", 9},
                                                                          {"aest", 10},
                                                                          {"aedt", 11},
                                                                          {"nzst", 12},
                                                                          {"nzdt", 13},
                                                                          {"adt", -3},
                                                                          {"edt ast", -4},
                                                                          {"est cdt", -5},
                                                                          {"cst mdt", -6},
                                                                          {"mst pdt", -7},
                                                                          {"pst akdt", -8},
                                                                          {"akst", -9},
                                                                          {"hst", -10}});
  const std::string lowered = lower(trim(written));
  Scanner text{lowered};
  if (lowered.empty() || is_letter(lowered.back())) {
    for (const auto& [words, hours] : names) {
      if (is_one_of(lowered, words)) return hours * 3600;
    }
    return std::nullopt;
  }
  if (text.skip("utc") || text.skip("gmt")) text.skip_any(" ");
  const bool is_west = text.skip("-");
  if (!is_west && !text.skip("+")) return std::nullopt;
  const int hours = text.number(1, 2);
  text.skip(":");
  const int minutes = text.rest.empty() ? 0 : text.number(2, 2);
  if (hours < 0 || hours > 14 || minutes < 0 || minutes > 59 || !text.rest.empty())
    return std::nullopt;
  return (is_west ? -60 : 60) * (60 * hours + minutes);
}

}  // namespace thalweg
