#include "thalweg/table/dates.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <chrono>

#include "thalweg/io/text.hpp"
#include "thalweg/table/zones.hpp"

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
  // In English; and where they differ, in German, Dutch and French.
  constexpr std::array<std::pair<std::string_view, std::string_view>, 12> months{
      {{"january", "januar januari janv janvier"},
       {"february", "februar februari févr février"},
       {"march", "mär märz mrz mrt maart mars"},
       {"april", "avr avril"},
       {"may", "mai mei"},
       {"june", "juni juin"},
       {"july", "juli juil juillet"},
       {"august", "augustus août"},
       {"september", "septembre"},
       {"october", "okt oktober octobre"},
       {"november", "novembre"},
       {"december", "dez dezember déc décembre"}}};
  const std::string_view word =
      text.take_while([](char c) { return is_letter(c) || (c & 0x80) != 0; }, 10);
  for (int month = 0; word.size() >= 3 && month < 12; ++month) {
    if (months[month].first.starts_with(word) || is_one_of(word, months[month].second))
      return DatePart{month + 1, 0};
  }
  return std::nullopt;
}

std::optional<DateText> take_day(Scanner& text) {
  if (text.rest.size() > 12 && text.rest.find_first_not_of("0123456789") == 8 &&
      std::string_view{"t _-"}.find(text.rest[8]) != std::string_view::npos)
    return DateText{
        .first = text.number(4, 4), .second = text.number(2, 2), .third = text.number(2, 2)};
  std::array<DatePart, 3> parts{};
  std::array<char, 2> between{};
  for (std::size_t k = 0; k < parts.size(); ++k) {
    if (k > 0) {
      between[k - 1] = text.rest.empty() ? '\0' : text.rest.front();
      const std::size_t before = text.rest.size();
      text.skip_any("-/., ");
      // Only a month's name needs nothing around it, as in 13MAY2024.
      const bool is_at_name = parts[k - 1].digits == 0 || is_letter(between[k - 1]);
      if (text.rest.size() == before && !is_at_name) return std::nullopt;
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

/// Without a separator, each part has two digits.
std::optional<ClockText> take_clock(Scanner& text, std::string_view separator) {
  const bool is_compact = separator.empty();
  int hours = is_compact ? text.number(2, 2) : text.number(1, 6);
  if (hours < 0 || !text.skip(separator)) return std::nullopt;
  const int minutes = text.number(is_compact ? 2 : 1, 2);
  ClockText clock{.has_seconds = is_compact ? !text.rest.empty() && is_digit(text.rest[0])
                                            : text.skip(separator)};
  const int seconds = clock.has_seconds ? text.number(is_compact ? 2 : 1, 2) : 0;
  if (minutes < 0 || minutes > 59 || seconds < 0 || seconds > 60) return std::nullopt;
  if (clock.has_seconds && (text.skip(".") || text.skip(",")))
    clock.time.fraction =
        parse_number("0." + std::string{text.take_while(is_digit, 20)}).value_or(0);
  text.skip_any(" ");
  const bool is_late = text.skip("pm") || text.skip("p.m.");
  if (is_late || (!text.rest.starts_with("america") && text.skip("am")) || text.skip("a.m.")) {
    if (hours > 12) return std::nullopt;
    hours = hours % 12 + (is_late ? 12 : 0);
  }
  clock.time.seconds = (hours * 60L + minutes) * 60 + seconds;
  return clock;
}

/// Beside a date, also 12.30, 12h30 and 1230; and after one, a bare hour.
std::optional<ClockText> take_time_of_day(Scanner& text) {
  const std::size_t digits = std::min(text.rest.find_first_not_of("0123456789"), text.rest.size());
  const std::string_view next = text.rest.substr(digits, 1);
  std::optional<ClockText> clock;
  if (digits > 2) {
    clock = take_clock(text, "");
  } else if (next == ":" || next == "." || next == "h") {
    clock = take_clock(text, next);
  } else if (digits == 2 && (next.empty() || next == "z")) {
    clock = ClockText{{3600L * text.number(2, 2)}};
  }
  return clock && clock->time.seconds <= 86'400 ? clock : std::nullopt;
}

void skip_weekday(Scanner& text) {
  Scanner after = text;
  const std::string_view word = after.take_while(is_letter, 9);
  if (word.size() < 3 || !is_one_of(word.substr(0, 3), "mon tue wed thu fri sat sun")) return;
  after.skip_any(",. ");
  text = after;
}

std::optional<ClockText> whole_clock(std::string_view written) {
  if (written.size() > 40 || written.find(':') == std::string_view::npos) return std::nullopt;
  const std::string lowered = lower(written);
  Scanner text{lowered};
  const auto clock = take_clock(text, ":");
  return text.rest.empty() ? clock : std::nullopt;
}

std::chrono::year_month_day day_of(long seconds) {
  return std::chrono::floor<std::chrono::days>(
      std::chrono::sys_seconds{std::chrono::seconds{seconds}});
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

std::optional<DateText> DateText::in_zone(std::string_view zone) const {
  std::optional<int> ahead = parse_offset(zone);
  const auto named = ahead || form != Form::evident ? std::nullopt : Zone::parse(zone);
  if (const auto reading = named ? read(DateOrder::ymd) : std::nullopt) {
    if (const Zone::Offsets offsets = named->offsets(reading->seconds);
        offsets.exists && offsets.first == offsets.last)
      ahead = offsets.first;
  }
  if (!ahead) return std::nullopt;
  DateText placed = *this;
  placed.clock = clock.ahead_by(*ahead);
  return placed;
}

std::optional<DateText> parse_date(std::string_view written) {
  if (written.size() < 6 || written.size() > 80) return std::nullopt;
  const std::string lowered = lower(written);
  Scanner text{lowered};
  skip_weekday(text);
  std::optional<ClockText> clock;
  if (text.rest.substr(0, 3).find(':') != std::string_view::npos) {
    clock = take_time_of_day(text);
    text.skip_any(" ,");
  }
  std::optional<DateText> date = take_day(text);
  if (!date) return std::nullopt;
  const std::size_t before = text.rest.size();
  if (!text.skip("t") && !text.skip(" - ") && !text.skip(" at ")) text.skip_any(" ,_:");
  if (!clock && !text.rest.empty() && is_digit(text.rest.front())) {
    if (text.rest.size() < before) clock = take_time_of_day(text);
    if (!clock) return std::nullopt;
  }
  if (clock) date->clock = clock->time;
  date->has_clock = clock.has_value();
  // An offset may have its zone's name after it, and in netCDF it may lack its sign.
  std::string_view zone = trim(text.rest.substr(0, text.rest.find('[')));
  if (zone.empty() || zone == "uhr") return date;
  if (zone.size() > 2 && zone.front() == '(' && zone.back() == ')')
    zone = zone.substr(1, zone.size() - 2);
  return date->in_zone(is_one_of(zone, "0:00 00:00 0") ? "z" : zone);
}

std::optional<DateText> parse_digit_date(std::string_view digits) {
  if (digits.size() < 8 || digits.size() > 14 || digits.size() % 2 != 0 ||
      !std::ranges::all_of(digits, is_digit))
    return std::nullopt;
  Scanner text{digits};
  DateText date{
      .first = text.number(4, 4), .second = text.number(2, 2), .third = text.number(2, 2)};
  date.has_clock = !text.rest.empty();
  const auto clock = date.has_clock ? take_time_of_day(text) : ClockText{};
  if (!clock || date.first < 1800 || date.first > 2200 || !date.read(DateOrder::ymd))
    return std::nullopt;
  date.clock = clock->time;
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

std::optional<Stamp> parse_time_of_day(std::string_view text) {
  std::string lowered = lower(text.substr(0, 40));
  // A spreadsheet drops the zeros of 0030.
  if (!lowered.empty() && std::ranges::all_of(lowered, is_digit))
    lowered.insert(0, lowered.size() < 4 ? 4 - lowered.size() : lowered.size() % 2, '0');
  Scanner scanner{lowered};
  const auto clock = take_time_of_day(scanner);
  if (!clock) return std::nullopt;
  if (trim(scanner.rest).empty()) return clock->time;
  const auto ahead = parse_offset(scanner.rest);
  return ahead ? std::optional{clock->time.ahead_by(*ahead)} : std::nullopt;
}

int full_year(int year) { return year + (year < 70 ? 2000 : year < 100 ? 1900 : 0); }

std::string day_text(long seconds) {
  const std::chrono::year_month_day day = day_of(seconds);
  return fmt::format("{:04}-{:02}-{:02}", int{day.year()}, unsigned{day.month()},
                     unsigned{day.day()});
}

std::string instant_text(long seconds) {
  const long clock = (seconds % 86'400 + 86'400) % 86'400;
  return fmt::format("{} {:02}:{:02}:{:02}", day_text(seconds), clock / 3600, clock / 60 % 60,
                     clock % 60);
}

double julian_lag(const Stamp& date) {
  const std::chrono::year_month_day day = day_of(date.seconds);
  if (day >= std::chrono::year{1582} / 10 / 15) return 0;
  const int centuries = (int{day.year()} - (day.month() < std::chrono::March ? 1 : 0)) / 100;
  const int days = centuries - centuries / 4 - 2;
  return 86'400.0 * days;
}

}  // namespace thalweg
