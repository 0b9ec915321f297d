#include "thalweg/deck/setting.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "thalweg/io/limits.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/river/curve.hpp"
#include "thalweg/table/units.hpp"
#include "thalweg/table/zones.hpp"

namespace thalweg {
namespace {

std::string hint(const Key& key) {
  return fmt::format("{}{}: {}", key.name, key.unit.empty() ? "" : fmt::format(" [{}]", key.unit),
                     key.help);
}

double number_in(const Setting& setting, std::string_view text) {
  const Key& key = setting.key();
  const auto amount = split_amount(unquote(text));
  // Finding the measure is slow, and each member of a sweep reads its numbers anew.
  const Measure measure = amount && !amount->unit.empty() ? measure_of(key.unit) : Measure::none;
  const auto value = parse_amount(unquote(text), measure);
  if (!value && measure != Measure::none)
    setting.refuse("cannot be in " + excerpt(amount->unit),
                   fmt::format("use {}", usual_units(measure)));
  if (!value && text.find(',') != std::string_view::npos)
    setting.refuse("must be one number, got " + excerpt(text),
                   "write decimals with a point; a list of values belongs in [sweep]");
  if (!value) setting.refuse("must be a finite number, got " + excerpt(text), hint(key));
  if (!key.range.holds(*value))
    setting.refuse(fmt::format("must be {}, got {}", key.range.text(), text), hint(key));
  return *value;
}

int choice_in(const Setting& setting, std::string_view text) {
  const std::vector<std::string> alternatives = split_outside_brackets(setting.key().unit, ',');
  std::string word = lower(unquote(text));
  if (alternatives.front() == "off") {
    if (word == "true" || word == "yes") word = "on";
    if (word == "false" || word == "no") word = "off";
  }
  const auto found = std::ranges::find(alternatives, word);
  if (found == alternatives.end()) {
    const auto nearest = nearest_word(word, alternatives);
    setting.refuse(
        "cannot be " + excerpt(text),
        fmt::format("{}choose from: {}", nearest ? "did you mean " + *nearest + "? Otherwise " : "",
                    setting.key().unit));
  }
  return static_cast<int>(found - alternatives.begin());
}

std::size_t checked_count(const Setting& setting, double count) {
  if (count > limits::list_items) {
    setting.refuse(fmt::format("has more than {:.0f} values", limits::list_items),
                   "shorten the list");
  }
  return static_cast<std::size_t>(count);
}

bool is_whole(std::optional<double> value) { return value && *value == std::floor(*value); }

}  // namespace

void Setting::refuse(const std::string& cause, const std::string& fix) const {
  throw InputError(where, name + " " + cause, fix);
}

bool Setting::is_number() const {
  const auto amount = split_amount(unquote(text));
  return amount && (amount->unit.empty() || measure_of(amount->unit) != Measure::none);
}

std::optional<Stamp> Setting::date() const {
  if (!parse_date(unquote(text))) return std::nullopt;
  const auto stamp = parse_evident_date(unquote(text));
  if (!stamp)
    refuse("cannot be " + excerpt(text) +
               ": there is no such day, or its day and month could be swapped",
           "write it as 2024-05-31 12:00");
  return stamp;
}

double Setting::number() const { return number_in(*this, text); }

long Setting::integer() const {
  const double value = number();
  if (!is_whole(value)) refuse("must be a whole number, got " + text, hint(key()));
  return static_cast<long>(value);
}

Setting::Error Setting::error() const {
  const std::string_view written = trim(unquote(text));
  if (!written.ends_with('%')) return {number(), false};
  const auto percent = parse_number(trim(written.substr(0, written.size() - 1)));
  if (!percent || !key().range.holds(*percent) || *percent > 300)
    refuse("cannot be " + excerpt(text), "give a share up to 300%, or an amount");
  return {*percent / 100, true};
}

bool Setting::is_auto() const { return key().takes_auto && lower(unquote(text)) == "auto"; }

int Setting::choice() const { return choice_in(*this, text); }

std::string Setting::chosen() const { return split_outside_brackets(key().unit, ',')[choice()]; }

std::string Setting::as_name() const { return lower(unquote(text)); }

std::vector<std::string> Setting::items() const {
  std::vector<std::string> parts = split_outside_brackets(text, ',');
  // Brackets make a whole list one value of a sweep.
  if (parts.size() == 1 && text.size() > 1 &&
      ((text.front() == '(' && text.back() == ')') ||
       (text.front() == '[' && text.back() == ']'))) {
    parts = split_outside_brackets(std::string_view{text}.substr(1, text.size() - 2), ',');
  }
  return parts;
}

std::vector<std::string> Setting::words() const {
  std::vector<std::string> parts = items();
  for (std::string& part : parts) part = std::string{unquote(part)};
  return parts;
}

std::vector<int> Setting::choices() const {
  std::vector<int> chosen;
  for (const std::string& item : items()) chosen.push_back(choice_in(*this, item));
  std::ranges::sort(chosen);
  chosen.erase(std::unique(chosen.begin(), chosen.end()), chosen.end());
  return chosen;
}

std::vector<double> Setting::list() const {
  std::vector<double> values;
  for (const std::string& item : items()) {
    std::vector<double> more = expand_sequence(*this, item);
    if (more.empty()) more.push_back(number_in(*this, item));
    checked_count(*this, static_cast<double>(values.size() + more.size()));
    values.insert(values.end(), more.begin(), more.end());
  }
  return values;
}

std::vector<std::pair<std::string, double>> Setting::places() const {
  std::vector<std::pair<std::string, double>> found;
  std::string reach;
  for (const std::string_view item : items()) {
    const std::size_t colon = item.rfind(':');
    if (colon != std::string_view::npos) reach = lower(unquote(trim(item.substr(0, colon))));
    for (const double x : Setting{name, std::string{trim(item.substr(colon + 1))}, where}.list())
      found.emplace_back(reach, x);
    checked_count(*this, static_cast<double>(found.size()));
  }
  return found;
}

void Setting::validate() const {
  if (text.empty()) refuse("has no value", "give one, or remove the key");
  switch (key().type) {
    case Type::number:
      number();
      break;
    case Type::error:
      error();
      break;
    case Type::integer:
      if (!is_auto()) integer();
      break;
    case Type::choice:
      choice();
      break;
    case Type::choices:
      choices();
      break;
    case Type::list:
      list();
      break;
    case Type::places:
      places();
      break;
    case Type::profile:
    case Type::series:
      if (is_number()) number();
      break;
    case Type::instant:
      if (!date()) number();
      break;
    case Type::unit:
      if (const Measure measure = measure_of(key().unit);
          !find_unit(unquote(text), measure) &&
          !(measure == Measure::time && parse_time_count(unquote(text))))
        refuse("cannot be " + excerpt(text), fmt::format("use {}", usual_units(measure)));
      break;
    case Type::zone:
      if (!Zone::parse(unquote(text)))
        refuse("cannot be " + excerpt(text),
               "give a name such as Europe/Berlin, or the offset from UTC, such as +02:00");
      break;
    case Type::titles:
    case Type::points:
    case Type::files:
    case Type::sections:
    case Type::project:
    case Type::text:
      break;
  }
}

std::vector<double> expand_sequence(const Setting& setting, std::string_view item) {
  if (const std::size_t open = item.find('(');
      open != std::string_view::npos && lower(trim(item.substr(0, open))) == "linspace") {
    const auto parts = split_outside_brackets(item.substr(open + 1, item.size() - open - 2), ',');
    const auto count =
        parts.size() == 3 && item.back() == ')' ? parse_number(parts[2]) : std::nullopt;
    if (!is_whole(count) || *count < 1) {
      setting.refuse("has a malformed " + excerpt(item),
                     "write linspace(first, last, count), with a whole count of 1 or more");
    }
    return linspace(number_in(setting, parts[0]), number_in(setting, parts[1]),
                    checked_count(setting, *count));
  }
  const std::size_t dots = item.find("..");
  const auto first =
      dots == std::string_view::npos ? std::nullopt : parse_number(trim(item.substr(0, dots)));
  if (!first) return {};
  const auto last = parse_number(trim(item.substr(dots + 2)));
  if (!is_whole(first) || !is_whole(last) || *last < *first) {
    setting.refuse("has a malformed range " + excerpt(item),
                   "write first..last with ascending whole numbers, or use linspace");
  }
  return linspace(*first, *last, checked_count(setting, *last - *first + 1));
}

}  // namespace thalweg
