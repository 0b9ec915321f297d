#include "thalweg/table/stamp_parts.hpp"

#include "thalweg/io/text.hpp"
#include "thalweg/table/heading.hpp"
#include "thalweg/table/numbers.hpp"
#include "thalweg/table/statements.hpp"
#include "thalweg/table/zones.hpp"

namespace thalweg {
namespace {

constexpr std::array<std::string_view, StampParts::count> part_titles{
    "",
    "year yr yyyy yy jahr jaar annee année año",
    "month mon mo mm monat maand mois mes",
    "day dy dd tag dag jour dia día",
    "doy day_of_year jday julian_day yday",
    "time hhmm hhmmss hour_minute zeit uhrzeit tijd heure",
    "hour hour_of_day hr hh stunde uur hora",
    "minute minutes min mn mi mm minuut",
    "second seconds sec ss sekunde",
    "ms msec millisecond milliseconds",
    "tz_cd tz zone timezone time_zone utc_offset zeitzone tijdzone"};

std::optional<double> part_number(std::string_view cell, double most) {
  const auto number = parse_cell_number(cell, std::nullopt);
  return number && number->value >= 0 && number->value <= most ? std::optional{number->value}
                                                               : std::nullopt;
}

/// Without what only qualifies it, as in `Hour UTC`.
std::string part_name(std::string_view label) {
  std::string name;
  for (const std::string_view word : words_of(label)) {
    if (name.empty() || !(parse_offset(word) || is_one_of(lower(word), "local lst ending")))
      name += (name.empty() ? "" : "_") + lower(word);
  }
  return name;
}

class PartFinder {
 public:
  PartFinder(const TableLayout& layout, const TableFormat& format)
      : layout_{layout},
        first_{layout.rows.cells()},
        count_{std::min(first_.size(), layout.titles.size())},
        is_taken_(count_) {
    for (std::size_t k = 0; k < count_; ++k) {
      const Heading heading{layout.titles[k]};
      names_.push_back(part_name(heading.label));
      bool is_time = heading.quantity == find_quantity("t");
      for (const auto& [title, quantity] : format.named) {
        if (heading.is_called(title)) is_taken_[k] = quantity == "t" ? 0 : 1;
        is_time = is_time || (heading.is_called(title) && quantity == "t");
      }
      is_time_.push_back(is_time);
      may_be_digits_.push_back((is_time || k == 0) && !find_unit(heading.unit, Measure::time) &&
                               (is_time || heading.quantity == nullptr));
    }
  }

  std::vector<StampParts> find() {
    std::vector<StampParts> found;
    constexpr std::size_t most_stamps = 8;
    for (std::size_t k = 0; k < count_ && found.size() < most_stamps; ++k) {
      if (is_taken_[k] != 0 || !(parse_date(first_[k]) || is_digit_stamp(k))) continue;
      is_taken_[k] = 1;
      found.emplace_back().columns[StampParts::date] = k;
    }
    if (found.empty()) {
      StampParts parts;
      if (take(parts, StampParts::year, 0) &&
          ((take(parts, StampParts::month, 0) && take(parts, StampParts::day, 0)) ||
           take(parts, StampParts::day_of_year, 0)))
        found.push_back(parts);
    }
    for (StampParts& parts : found) complete(parts);
    std::erase_if(found, [&](const StampParts& parts) {
      return std::ranges::count(parts.columns, std::optional<std::size_t>{}) + 1 ==
                 StampParts::count &&
             parse_date(first_[parts.lead()]);
    });
    return found;
  }

 private:
  /// Eight digits may as well count seconds, or name a station.
  bool is_digit_stamp(std::size_t k) const {
    return may_be_digits_[k] && parse_digit_date(first_[k]) &&
           (first_[k].size() > 10 ||
            has_word(names_[k], "date datum day datetime timestamp yyyymmdd") ||
            (first_[k].size() == 10 && has_word(names_[k], "time")));
  }

  bool suits(std::size_t k, StampParts::Part part, std::size_t lead) const {
    const bool is_titled = is_one_of(names_[k], part_titles[part]);
    // A bare `zone` may be one of the river.
    if (part != StampParts::clock) return is_titled && (names_[k] != "zone" || zone_in(first_[k]));
    if (!parse_time_of_day(first_[k])) return false;
    if (first_[k].find(':') == std::string_view::npos) return is_titled && is_padded_clock(k);
    // Under another title, it may be a duration or the time of a peak.
    return is_titled || is_time_[k] || is_one_of(names_[k], part_titles[StampParts::hour]) ||
           is_one_of(names_[k], "clock hh_mm hh_mm_ss") ||
           ((k == lead + 1 || has_word(names_[k], "time zeit uhrzeit tijd heure")) &&
            !has_word(names_[k], "duration dauer peak max min travel lag"));
  }

  /// The first free column from `from` on that suits, or else the first before it.
  bool take(StampParts& parts, StampParts::Part part, std::size_t from) {
    for (std::size_t step = 0; step < count_; ++step) {
      const std::size_t k = (from + step) % count_;
      if (is_taken_[k] != 0 || !suits(k, part, from)) continue;
      is_taken_[k] = 1;
      parts.columns[part] = k;
      return true;
    }
    return false;
  }

  /// Beside a date, a plain `time` of 0 or 30 may count seconds; 0030 and 1200 do not.
  bool is_padded_clock(std::size_t k) const {
    return names_[k] != "time" ||
           (first_[k].size() >= 4 && Heading{layout_.titles[k]}.unit.empty());
  }

  void complete(StampParts& parts) {
    const std::size_t lead = parts.lead();
    const std::string_view cell = parts.columns[StampParts::date] ? first_[lead] : "";
    const auto date = parse_date(cell) ? parse_date(cell) : parse_digit_date(cell);
    if (!date || !date->has_clock) {
      if (!take(parts, StampParts::clock, lead) && take(parts, StampParts::hour, lead) &&
          take(parts, StampParts::minute, lead))
        take(parts, StampParts::second, lead);
      if (parts.columns[StampParts::clock] || parts.columns[StampParts::second])
        take(parts, StampParts::milli, lead);
    }
    if ((date && date->clock.has_zone) || !take(parts, StampParts::zone, lead)) return;
    const std::optional<Zone> zone = Zone::parse(first_[*parts.columns[StampParts::zone]]);
    if (zone && !zone->is_fixed()) parts.named_zone = zone->name;
  }

  const TableLayout& layout_;
  const Cells& first_;
  std::size_t count_;
  std::vector<std::string> names_;
  std::vector<bool> is_time_;
  std::vector<bool> may_be_digits_;
  std::vector<char> is_taken_;
};

}  // namespace

std::optional<DateText> StampParts::read(const Cells& cells) const {
  bool is_sound = true;
  const auto cell = [&](Part part) {
    return *columns[part] < cells.size() ? cells[*columns[part]] : std::string_view{};
  };
  const auto number = [&](Part part, double most, double otherwise = 0) {
    const auto value = columns[part] ? part_number(cell(part), most) : otherwise;
    is_sound = is_sound && value && (part >= hour || *value == std::floor(*value));
    return value.value_or(0);
  };
  std::optional<DateText> stamp;
  if (!columns[date]) {
    stamp = DateText{.first = full_year(static_cast<int>(number(year, 9999))),
                     .second = static_cast<int>(number(month, 12, 1)),
                     .third = static_cast<int>(number(day, 31, 1))};
  } else if (stamp = parse_digit_date(cell(date)); !stamp) {
    stamp = parse_date(cell(date));
  }
  const auto time = columns[clock] ? parse_time_of_day(cell(clock)) : Stamp{};
  const double more = 86'400 * (number(day_of_year, 366, 1) - 1) + 3600 * number(hour, 24) +
                      60 * number(minute, 59) + number(second, 60) + number(milli, 999) / 1000;
  if (!stamp || !time || !is_sound || (stamp->has_clock && (columns[clock] || columns[hour])))
    return std::nullopt;
  stamp->clock.seconds += time->seconds + static_cast<long>(more);
  stamp->clock.fraction += time->fraction + (more - std::floor(more));
  if (time->has_zone)
    stamp->clock = {stamp->clock.seconds, stamp->clock.fraction, true, time->ahead};
  if (!columns[zone] || stamp->clock.has_zone || (!named_zone.empty() && cell(zone) == named_zone))
    return stamp;
  return stamp->in_zone(cell(zone));
}

std::string StampParts::text(const Cells& cells) const {
  std::string written;
  for (const auto& column : columns) {
    if (column && *column < cells.size()) written.append(cells[*column]).append(" ");
  }
  return std::string{trim(written)};
}

std::vector<StampParts> find_stamp_parts(const TableLayout& layout, const TableFormat& format) {
  return PartFinder{layout, format}.find();
}

void add_interval_middles(Table& table) {
  const auto dated = [&](std::string_view words) {
    return std::ranges::find_if(table.columns, [&](const Column& column) {
      return column.origin && column.problem.empty() && has_word(column.title, words);
    });
  };
  const auto start = dated("start begin from von beginn van début debut");
  const auto end = dated("end stop to until bis ende tot eind fin");
  if (start == table.columns.end() || end == table.columns.end() || start == end ||
      start->origin->has_zone != end->origin->has_zone ||
      std::ranges::count_if(table.columns,
                            [](const Column& column) { return column.origin.has_value(); }) > 2 ||
      std::ranges::any_of(table.columns, [](const Column& column) {
        return Heading{column.title}.quantity == find_quantity("t");
      }))
    return;
  Column middle = *start;
  middle.title = "time";
  middle.about = start->title + ", the middle of each interval";
  const double apart = end->origin->since(*start->origin);
  for (std::size_t row = 0; row < middle.values.size(); ++row)
    middle.values[row] = (start->at(row) + end->at(row) + apart) / 2;
  table.columns.push_back(std::move(middle));
}

}  // namespace thalweg
