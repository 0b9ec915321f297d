// Random tables, written in random dialects, read back as they were.
#include "thalweg/core/random.hpp"

#include <fmt/ranges.h>

#include "support/tables.hpp"
#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

class RandomDialect {
 public:
  explicit RandomDialect(Random& random) : random_{random} {
    delimiter_ = pick({",", ";", "\t", "  ", " ; "});
    line_end_ = pick({"\n", "\r\n", "\r"});
    number_format_ = pick({"{}", "{:.17e}", "{:+}"});
    has_decimal_comma_ = random.index(2) == 0;
    quotes_all_ = random.index(4) == 0;
  }

  std::string pick(const std::vector<std::string>& choices) {
    return choices[random_.index(choices.size())];
  }
  std::string gap() { return pick({"NaN", "NA", "#N/A", delimiter_ == "  " ? "nan" : ""}); }

  std::string number(double value) {
    std::string text = fmt::format(fmt::runtime(number_format_), value);
    if (has_decimal_comma_) replace_all(text, ".", ",");
    replace_all(text, "e", pick({"e", "E", "D"}));
    return text;
  }

  std::string line(std::vector<std::string> cells) {
    for (std::string& cell : cells) {
      if (quotes_all_ || cell.find(delimiter_[0]) != std::string::npos)
        cell = fmt::format("\"{}\"", cell);
    }
    return fmt::format("{}{}{}", fmt::join(cells, delimiter_), pick({"", "", delimiter_}),
                       line_end_) +
           pick({"", "", "", line_end_, "# a remark, 1; 2" + line_end_});
  }

  std::string encoded(const std::string& text) {
    const std::string title = pick({"", "Survey of the river, 2024" + line_end_});
    const std::size_t encoding = random_.index(4);
    return encoding < 2 ? pick({"", "\xEF\xBB\xBF"}) + title + text
                        : as_utf16(title + text, encoding == 2, true);
  }

 private:
  Random& random_;
  std::string delimiter_, line_end_, number_format_;
  bool has_decimal_comma_, quotes_all_;
};

TEST(RandomTables, ReadBackInEveryDialect) {
  for (int seed = 0; seed < 300; ++seed) {
    Random random{static_cast<std::uint64_t>(seed)};
    RandomDialect dialect{random};
    std::vector<std::size_t> order{0, 1, 2, 3, 4};
    for (std::size_t k = 1; k < order.size(); ++k) std::swap(order[k], order[random.index(k + 1)]);
    const auto line = [&](const std::vector<std::string>& cells) {
      std::vector<std::string> shuffled(cells.size());
      for (std::size_t k = 0; k < cells.size(); ++k) shuffled[order[k]] = cells[k];
      return dialect.line(shuffled);
    };
    const bool in_cm = random.index(2) == 0;
    std::string text =
        line({dialect.pick({"x", "X", "distance (m)"}), dialect.pick({"t", "Time", "t [s]"}),
              dialect.pick({"u", "VELOCITY", "u_m/s"}), in_cm ? "depth (cm)" : "h", "note"});
    ObservedRows expected;
    for (std::size_t row = 1 + random.index(20); row > 0; --row) {
      const std::array values{random.uniform(0, 1e5), random.uniform(0, 1e7), random.normal(),
                              random.uniform()};
      const bool has_depth = random.index(4) > 0;
      const std::string written =
          line({dialect.number(values[0]), dialect.number(values[1]), dialect.number(values[2]),
                has_depth ? dialect.number(values[3] * (in_cm ? 100 : 1)) : dialect.gap(),
                dialect.pick({"ok", "level", "so, so", "7"})});
      text += random.index(8) == 0 ? written + written : written;
      expected.push_back({0, values[0], values[1], values[2], 0});
      if (has_depth) expected.push_back({2, values[0], values[1], values[3], 0});
    }
    std::ranges::sort(expected, {}, [](const auto& row) { return std::pair{row[2], row[0]}; });
    SCOPED_TRACE(text);
    ASSERT_TRUE(are_close(observed(dialect.encoded(text)), expected)) << "seed " << seed;
  }
}

}  // namespace
}  // namespace thalweg
