#include "thalweg/series/times.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "thalweg/io/text.hpp"
#include "thalweg/series/units.hpp"
#include "thalweg/table/statements.hpp"

namespace thalweg {
namespace {

constexpr double day_seconds = 86'400;

std::string offset_text(int ahead) {
  if (ahead == 0) return "UTC";
  return fmt::format("{}{:02}:{:02}", ahead < 0 ? '-' : '+', std::abs(ahead) / 3600,
                     std::abs(ahead) / 60 % 60);
}

/// As `hours since 2024-05` does, and `s since the start` does not.
bool names_origin(std::string_view unit) {
  return has_word(unit, "since after from ref") && std::ranges::count_if(unit, is_digit) >= 3;
}

class TimeReader {
 public:
  TimeReader(const TableSource& source, std::size_t column, std::size_t of, Vector& values)
      : source_{source},
        column_{column},
        of_{of},
        values_{values},
        start_{source.deck.get("time.start").date()},
        times_{source.raw_values(column, "t")},
        origin_{source.table.columns[column].origin},
        shift_{source.offset("t")} {}

  RowTimes read() {
    std::string use = origin_ ? "t, as dates" : "t, in " + count_seconds();
    if (shift_ != 0) use += fmt::format(", plus {}", shift_);
    const bool is_daily = centre_means();
    if (origin_) use += to_deck_clock(is_daily);
    for (double& time : times_) time += shift_;
    source_.account.uses[column_] = use + (is_daily ? "; daily means stand at noon" : "");
    return {std::move(times_), is_daily ? 0.5 * day_seconds : 0};
  }

 private:
  /// Turns numbers into seconds, finds what they count from, and returns their unit.
  std::string count_seconds() {
    std::string written = written_unit(source_, column_);
    if (written == "h:mm:ss") return written;
    const Setting* given = source_.settings.find("t_unit");
    auto count = parse_time_count(written);
    if (!count && names_origin(written) &&
        !(given != nullptr && parse_time_count(unquote(given->text))))
      source_.refuse(
          fmt::format("column {} counts {}, and that origin is not understood",
                      source_.title(column_), excerpt(written)),
          "give it as with `t_unit = hours since 2024-05-01 10:00 +10:00` " + source_.section());
    if (count && given != nullptr && is_for_one_file(*given)) {
      written = unquote(given->text);  // The way to correct an epoch.
      if (const auto other = parse_time_count(written);
          !other || other->unit != count->unit || other->origin != count->origin)
        source_.warn(fmt::format("{} is {}, but column {} says otherwise; the deck's is used",
                                 given->name, written, source_.title(column_)));
      count = parse_time_count(written);
    }
    ColumnUnit unit =
        parse_time_count(written_unit(source_, column_))
            ? ColumnUnit{written, count ? count->unit : *find_unit(written, Measure::time)}
            : read_unit(source_, column_, "t");
    if (!count) count = parse_time_count(unit.text);
    if (count) {
      origin_ = count->origin;
      is_count_ = true;
    } else if (start_ && std::abs(shift_) < 1e8) {
      find_epoch(unit);
    }
    unit.convert(times_, source_.table);
    return unit.text.empty() ? "SI units" : unit.text;
  }

  /// Years of seconds that end up near time.start count from an epoch, not from that start.
  void find_epoch(ColumnUnit& unit) {
    double first = NAN;
    double last = NAN;
    for (const double time : times_) {
      first = std::fmin(first, time);
      last = std::fmax(last, time);
    }
    const auto reaches_start = [&](Unit own, long epoch) {
      const double start = start_->since({epoch});
      constexpr double year = 366 * day_seconds;
      return own.to_si(first) > 3 * year && own.to_si(first) < start + year &&
             own.to_si(last) > start - year;
    };
    if (unit.text.empty() && reaches_start({day_seconds, 1}, -25'569 * 86'400L) && last < 1e5 &&
        first > 2e4 &&
        (last - first < 732 || first != std::floor(first) ||
         last - first <= static_cast<double>(times_.size())))
      source_.refuse(
          "column " + source_.title(column_) + " looks like a spreadsheet's numbers for dates",
          "give `t_unit = d since 1899-12-30`, or s, " + source_.section());
    for (const long epoch : {0L, 946'684'800L}) {  // Unix time, and the year 2000 of SWOT
      for (const std::string_view name : {"s", "ms", "us", "ns"}) {
        const Unit own = *find_unit(name, Measure::time);
        if ((!unit.text.empty() && own != unit.unit) || !reaches_start(own, epoch)) continue;
        unit = {fmt::format("{} since {} UTC", name, day_text(epoch)), own};
        origin_ = Stamp{epoch}.ahead_by(0);
        return;
      }
    }
  }

  /// A daily mean that bears its date stands at noon. Of others, the file does not say which end of
  /// the interval their stamps mark. A t_offset is taken to have settled that.
  bool centre_means() {
    const std::string& about = source_.table.columns[of_].about;
    const Heading& heading = source_.headings[of_];
    const std::array texts{heading.title, about, source_.parameter(of_)};
    const bool is_daily = std::ranges::any_of(texts, says_daily_mean) ||
                          notes_say_daily_means(source_.table.notes, heading.quantity);
    const bool is_mean =
        is_daily || std::ranges::any_of(texts, says_mean) || says_daily_mean(source_.table.notes);
    if (!is_mean || source_.settings.find("t_offset") != nullptr ||
        has_word(source_.table.columns[column_].about, "middle"))
      return false;
    double step = HUGE_VAL;
    bool are_days = is_daily && origin_.has_value();
    for (std::size_t row = 0; row < times_.size(); ++row) {
      if (row > 0 && std::abs(times_[row] - times_[row - 1]) > 0)
        step = std::min(step, std::abs(times_[row] - times_[row - 1]));
      are_days = are_days && (std::isnan(times_[row]) || is_midnight(times_[row]));
    }
    if (are_days && (step < 2 * day_seconds || std::isinf(step))) {
      for (double& time : times_) time += day_seconds / 2;
      return true;
    }
    if (std::isfinite(step) && (says_mean(about) || step >= day_seconds)) {
      source_.warn(fmt::format(
          "column {0} may hold means, but is read at its stamps; if those mark the end of each "
          "interval, give `t_offset = -{1}` {2}, and if its start, {1}",
          source_.title(of_), step / 2, source_.section()));
    }
    return false;
  }

  /// Stamps with their own zones may have crossed to summer time.
  bool is_midnight(double time) const {
    const double off = std::abs(std::remainder(reading(time), day_seconds));
    return off == 0 || (origin_->has_zone && off == 3600);
  }

  /// Seconds since 1970 on the file's own clock.
  double reading(double time) const { return origin_->since({}) + origin_->ahead + time; }

  /// The file's own word counts.
  std::optional<Zone> choose_zone(bool& is_only_noted) const {
    const Column& column = source_.table.columns[column_];
    const Setting* given = source_.settings.find("zone");
    std::optional<Zone> of_deck =
        given != nullptr ? Zone::parse(unquote(given->text)) : std::nullopt;
    std::optional<Zone> own = Zone::parse(source_.headings[column_].unit);
    if (!own) own = zone_in(fmt::format("{}; {}; {}", column.title, column.unit, column.about));
    is_only_noted = !own && !of_deck;
    const bool is_titled = own.has_value();
    if (!own) own = zone_in_notes(source_.table.notes);
    if (!own || !of_deck) return own ? own : of_deck;
    const auto first =
        std::ranges::find_if(times_, [](double time) { return std::abs(time) < 1e12; });
    const auto at = static_cast<long>(reading(first == times_.end() ? 0 : *first));
    if (own->offsets(at).first == of_deck->offsets(at).first) return own;
    const std::string cause = fmt::format(
        "is {}, but {} says {}", given->text,
        is_titled ? "column " + source_.title(column_) : "a line above the header", own->name);
    if (is_for_one_file(*given)) given->refuse(cause, "remove zone, or correct the file");
    source_.warn(fmt::format("{} {}; the file's zone is used", given->name, cause));
    return own;
  }

  /// A time.start without a zone is on the deck's clock. Where files have a zone whether or not
  /// their user thinks of it, as in their notes, it may be on theirs.
  void place_start(const Zone& of_file, bool may_lend) {
    std::optional<Zone> zone = zone_of_deck(source_.deck);
    if (!zone && may_lend && (!source_.clock || source_.clock->is_same(of_file))) {
      zone = source_.clock = of_file;
      source_.warn("time.start has no zone, so it is taken to be in this file's, " + of_file.name);
    }
    if (!zone)
      source_.refuse("the dates of column " + source_.title(column_) +
                         " have a time zone, but time.start has none",
                     fmt::format("add one to time.start and time.end; or if they are on the file's "
                                 "clock, give `zone = {}` under [table]",
                                 of_file.name));
    start_ = zone->place(*start_);
  }

  /// Adds the origin to the shift, and returns what there is to say of the zone.
  std::string to_deck_clock(bool is_daily) {
    const std::string title = source_.title(column_);
    if (!start_)
      source_.refuse("column " + title + " has dates, but time.start is none",
                     "give time.start as a date, such as 2024-05-01 12:00 UTC");
    bool is_only_noted = false;
    std::optional<Zone> zone = origin_->has_zone ? std::nullopt : choose_zone(is_only_noted);
    if (!start_->has_zone && (zone || origin_->has_zone))
      place_start(zone ? *zone : *Zone::parse(offset_text(origin_->ahead)),
                  is_only_noted || source_.table.is_served);
    // A count is in UTC by the conventions of netCDF and of Unix, and a day is a local one.
    if (start_->has_zone && is_count_ && (!zone || (!zone->is_fixed() && origin_->seconds == 0)))
      zone = Zone::parse("UTC");
    if (start_->has_zone && is_daily && !zone) zone = Zone::parse(offset_text(start_->ahead));
    if (start_->has_zone && !zone && !origin_->has_zone)
      source_.refuse(
          "time.start has a time zone, but the dates of column " + title + " have none",
          fmt::format("give their zone, as with `zone = {}` or a name such as Europe/Berlin, {}",
                      offset_text(start_->ahead), source_.section()));
    if (origin_->has_zone) zone.reset();
    if (zone && !zone->is_fixed()) {
      follow_summer_time(*zone);
      origin_ = origin_->ahead_by(0);
    } else if (!origin_->has_zone) {
      if (!is_count_) warn_of_repeated_hour();
      if (zone) origin_ = zone->place(*origin_);
    }
    shift_ += origin_->since(*start_);
    return zone ? ", in zone " + zone->name : "";
  }

  /// Rows of one place and station have the same.
  Vector series_of(std::size_t row) const {
    Vector key;
    for (const std::size_t k : series_columns_) {
      const double value = source_.table.columns[k].at(row);
      key.push_back(std::isnan(value) ? HUGE_VAL : value);
    }
    return key;
  }

  std::vector<std::size_t> find_series_columns() const {
    std::vector<std::size_t> columns = source_.annotations(of_, Role::station);
    for (const std::size_t k : source_.annotations(of_, Role::across)) columns.push_back(k);
    for (std::size_t k = 0; k < source_.headings.size(); ++k) {
      if (source_.headings[k].quantity == find_quantity("x")) columns.push_back(k);
    }
    for (const std::size_t k : source_.named("x")) columns.push_back(k);
    std::erase_if(columns, [&](std::size_t k) { return source_.table.columns[k].values.empty(); });
    return columns;
  }

  void follow_summer_time(const Zone& zone) {
    // By series and by day, the rows whose readings come twice.
    std::map<Vector, std::vector<std::size_t>> repeated;
    Zone::Offsets offsets{};
    double quarter = NAN;  // Clocks change at a quarter of an hour.
    const bool runs_back = runs_backwards();
    for (std::size_t row = 0; row < times_.size(); ++row) {
      const double own = std::floor(reading(times_[row]) / 900);
      if (!(std::abs(own) < 1e8)) continue;
      if (own != std::exchange(quarter, own)) offsets = zone.offsets(static_cast<long>(own) * 900);
      if (!offsets.exists && !std::isnan(values_[row]))
        throw InputError(source_.table.where(row),
                         "clocks in " + zone.name + " skip this time, in spring",
                         fmt::format("if the clock keeps one time all year, give `zone = {}` {}",
                                     offset_text(offsets.first), source_.section()));
      if (offsets.first == offsets.last) {
        times_[row] -= offsets.first;
        continue;
      }
      Vector key = series_of(row);
      key.push_back(std::round(own / 96 / 7));
      repeated[key].push_back(row);
    }
    for (auto& [key, rows] : repeated) {
      if (runs_back) std::ranges::reverse(rows);
      split_repeated_hour(rows, zone.offsets(static_cast<long>(reading(times_[rows[0]]))));
    }
  }

  bool runs_backwards() const {
    long balance = 0;
    for (std::size_t row = 1; row < times_.size(); ++row)
      balance += times_[row] < times_[row - 1] ? 1 : times_[row] > times_[row - 1] ? -1 : 0;
    return balance > 0;
  }

  /// The clock is put back where the rows' times first fail to rise. Without exactly one such
  /// place, nothing tells the two hours apart.
  void split_repeated_hour(std::span<const std::size_t> rows, Zone::Offsets offsets) {
    std::vector<std::size_t> turns;
    for (std::size_t i = 1; i < rows.size(); ++i) {
      if (times_[rows[i]] <= times_[rows[i - 1]]) turns.push_back(i);
    }
    if (turns.size() != 1)
      source_.warn(
          fmt::format("left out the hour that comes twice on {}, since the order of its rows does "
                      "not tell which is which",
                      day_text(static_cast<long>(reading(times_[rows[0]])))));
    for (std::size_t i = 0; i < rows.size(); ++i) {
      times_[rows[i]] -= turns.size() == 1 && i >= turns[0] ? offsets.last : offsets.first;
      if (turns.size() != 1) values_[rows[i]] = NAN;
    }
  }

  /// Clocks go back in the small hours of a Sunday: in autumn, which in the south is April.
  void warn_of_repeated_hour() const {
    for (std::size_t row = 1; row < times_.size(); ++row) {
      const double step = times_[row] - times_[row - 1];
      const double at = reading(times_[row]);
      const double since_sunday = std::fmod(at + 4 * day_seconds, 7 * day_seconds);
      if (!(step <= 0 && step > -3600 && since_sunday >= 0 && since_sunday < 4 * 3600) ||
          (step == 0 && values_[row] == values_[row - 1]) || series_of(row) != series_of(row - 1))
        continue;
      const std::string day = day_text(static_cast<long>(at));
      if (!is_one_of(day.substr(5, 2), "04 10 11")) continue;
      source_.warnings.insert(
          fmt::format("{}: an hour of {} comes twice, as at the end of summer time; if the clock "
                      "has that, name its "
                      "zone, as with `zone = Europe/Berlin` {}",
                      source_.table.where(row).text(), day, source_.section()));
      return;
    }
  }

  const TableSource& source_;
  std::size_t column_;
  std::size_t of_;
  Vector& values_;
  std::optional<Stamp> start_;
  Vector times_;  // s, since the origin if there is one
  std::optional<Stamp> origin_;
  double shift_;           // s
  bool is_count_ = false;  // as of `hours since ...`
  std::vector<std::size_t> series_columns_ = find_series_columns();
};

}  // namespace

RowTimes read_times(const TableSource& source, std::size_t column, std::size_t of, Vector& values) {
  return TimeReader{source, column, of, values}.read();
}

}  // namespace thalweg
