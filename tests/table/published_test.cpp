// One gauge's record, published in random combinations of forms: each gives the record or a
// refusal.
#include <fmt/ranges.h>

#include "support/fixes.hpp"
#include "thalweg/core/random.hpp"

namespace thalweg {
namespace {

constexpr std::array record{1.25, 1.5, 1.375, 2.0};  // m, each quarter hour from 2024-05-13 12:00Z

/// Builds a file column by column. The deck says only what the file cannot.
class Publisher {
 public:
  explicit Publisher(std::uint64_t seed) : random_{seed} {
    // After the record, a value that is none; and then another station's two.
    is_none_added_ = chance(2);
    has_other_station_ = chance(4);
    rows_ = record.size() + 3;
    add_times();
    add_values();
    if (has_other_station_ || chance(4)) {
      add(pick({"station", "site_no", "MEETPUNT_IDENTIFICATIE"}),
          [](std::size_t row) { return row <= record.size() ? "A7" : "B8"; });
    }
    if (chance(3)) add("Temp (°C)", [](std::size_t) { return "11"; });
    for (std::size_t k = 1; k < columns_.size(); ++k)
      std::swap(columns_[k], columns_[random_.index(k + 1)]);
  }

  std::string bytes() {
    if (notes_.empty() && chance(4)) return as_json();
    const std::string delimiter = pick({",", ";", "\t"});
    const std::string line_end = pick({"\n", "\r\n"});
    const bool has_commas = delimiter == ";" && chance(2);
    std::string text = chance(2) ? "Gauge at Mill Lane" + line_end : "";
    for (const std::string& note : notes_)
      text.append(pick({"", "# "})).append(note).append(line_end);
    for (std::size_t row = 0; row <= rows_; ++row) {
      if (row > 0 && !is_written(row - 1)) continue;
      std::vector<std::string> cells;
      for (const auto& column : columns_) {
        std::string cell = column[row];
        if (has_commas && row > 0 && parse_number(cell)) replace_all(cell, ".", ",");
        cells.push_back(cell.find(delimiter) == std::string::npos ? cell : "\"" + cell + "\"");
      }
      text += fmt::format("{}{}", fmt::join(cells, delimiter), line_end);
    }
    if (chance(4)) {
      std::vector<std::string> cells(columns_.size());
      cells.front() = "Total";
      cells.back() = "6";
      text += fmt::format("{}{}", fmt::join(cells, delimiter), line_end);
    }
    return text;
  }

  Settings settings{{"table.a.csv.x", "100"}, {"time.start", "2024-05-13 12:00Z"}};

 private:
  bool chance(std::size_t one_in) { return random_.index(one_in) == 0; }
  std::string pick(const std::vector<std::string>& choices) {
    return choices[random_.index(choices.size())];
  }
  /// In quarter hours. The other station's rows start again.
  static std::size_t step(std::size_t row) { return row % (record.size() + 1); }
  bool is_written(std::size_t row) const {
    return row < record.size() || (row == record.size() ? is_none_added_ : has_other_station_);
  }

  template <class Cell>
  void add(const std::string& title, Cell cell) {
    std::vector<std::string>& column = columns_.emplace_back(1, title);
    for (std::size_t row = 0; row < rows_; ++row) column.emplace_back(cell(row));
  }

  void add_times() {
    if (chance(6)) {
      const std::size_t per_second = chance(2) ? 1 : 1000;
      return add("timestamp", [&](std::size_t row) {
        return std::to_string((1'715'601'600 + 900 * step(row)) * per_second);
      });
    }
    const bool is_local = chance(2);
    const std::string zone =
        is_local ? pick({"CEST", "UTC+2", "GMT+02:00", "Europe/Berlin"}) : pick({"UTC", "GMT"});
    const auto written = [&](const std::string& form) {
      return [=](std::size_t row) {
        return fmt::format(fmt::runtime(form), (is_local ? 14 : 12) + step(row) / 4,
                           step(row) % 4 * 15);
      };
    };
    const std::size_t zone_place = random_.index(4);
    const std::string in_title = zone_place == 0 ? " (" + zone + ")" : "";
    if (zone_place == 1) notes_.push_back(pick({"Time zone: ", "All times are in "}) + zone);
    if (zone_place == 2) settings.push_back({"table.a.csv.zone", zone});
    if (zone_place == 3) add("tz", written(zone));
    const std::size_t split = random_.index(4);
    if (split == 0) {
      add("Date", written(pick({"2024-05-13", "13.05.2024", "5/13/2024", "20240513"})));
      add("Time" + in_title, written(pick({"{0}:{1:02}", "{0}:{1:02}:00"})));
    } else if (split == 1) {
      for (const auto& [title, form] :
           {std::pair{"Year", "2024"}, {"Month", "5"}, {"Day", "13"}, {"Minute", "{1}"}})
        add(title, written(form));
      add("Hour" + in_title, written("{0}"));
    } else {
      add("datetime" + in_title, written(pick({"2024-05-13T{0}:{1:02}:00", "13 May 2024 {0}:{1:02}",
                                               "20240513{0}{1:02}", "2024/05/13 {0}:{1:02}"})));
    }
  }

  void add_values() {
    const std::size_t unit = random_.index(4);
    const double size = std::array{1.0, 0.01, 0.001, 0.3048}[unit];
    std::string name = pick(std::array<std::vector<std::string>, 4>{
        {{"m", "metres"}, {"cm", "centimeters"}, {"mm"}, {"ft", "feet"}}}[unit]);
    std::string title = pick({"level", "Stage", "Sensor height"});
    const std::size_t unit_place = random_.index(unit == 3 ? 5 : 4);
    if (unit_place < 2)
      title = fmt::format(
          fmt::runtime(pick({"{} ({})", "{} {}", "{}, {} (S/N: 12)", "{}_{}_Smp", "{} in {}"})),
          title, name);
    if (unit_place == 2) notes_.push_back(pick({"Unit: ", "Values in ", "Water level, "}) + name);
    if (unit_place == 3) add(pick({"unit", "EENHEID_CODE"}), [&](std::size_t) { return name; });
    if (unit_place == 4) title = pick({"7_00065", "00065_Inst"});
    if (chance(2)) settings.push_back({"table.a.csv.level", "\"" + title + "\""});
    const bool is_flagged = chance(2);
    const std::string none =
        is_flagged ? "7" : pick({"", "NaN", "-999999999999", "9.97e36", "-777", "-9999", "<1"});
    add(title, [&](std::size_t row) {
      return row == record.size() ? none : format_number(record[row % record.size()] / size);
    });
    if (!is_flagged) return;
    const std::string flag = pick({"Suspect", "A:<", "bad", "Missing"});
    add(pick({"quality", "flag", "qualifiers"}),
        [&](std::size_t row) { return row == record.size() ? flag : "Good"; });
  }

  std::string as_json() const {
    std::vector<std::string> records;
    for (std::size_t row = 0; row < rows_; ++row) {
      std::vector<std::string> fields;
      fields.reserve(columns_.size());
      for (const auto& column : columns_)
        fields.push_back(fmt::format(R"("{}": "{}")", column[0], column[row + 1]));
      if (is_written(row)) records.push_back(fmt::format("{{{}}}", fmt::join(fields, ", ")));
    }
    return fmt::format(R"({{"items": [{}]}})", fmt::join(records, ",\n"));
  }

  Random random_;
  std::size_t rows_;
  bool is_none_added_, has_other_station_;
  std::vector<std::string> notes_;
  std::vector<std::vector<std::string>> columns_;  // each with its title first
};

TEST(PublishedTables, GiveTheSameNumbersOrARefusalWhoseFixDoes) {
  ObservedRows expected;
  for (const double level : record)
    expected.push_back({1, 100, 900.0 * static_cast<double>(expected.size()), level, 0});
  constexpr int files = 400;
  int read_at_once = 0;
  for (int seed = 0; seed < files; ++seed) {
    Publisher publisher{static_cast<std::uint64_t>(seed)};
    const std::string bytes = publisher.bytes();
    SCOPED_TRACE(fmt::format("seed {}\n{}", seed, bytes));
    Settings settings = publisher.settings;
    for (int fixes = 0;; ++fixes) {
      try {
        ASSERT_TRUE(are_close(observed(bytes, settings), expected));
        read_at_once += fixes == 0 ? 1 : 0;
        break;
      } catch (const InputError& error) {
        ASSERT_LT(fixes, 4) << error.what();
        settings = settings + offered_settings(error.what());
      }
    }
  }
  RecordProperty("read_at_once", read_at_once);
  EXPECT_GT(read_at_once, files / 3);
}

}  // namespace
}  // namespace thalweg
