#include "thalweg/series/flags.hpp"

#include <fmt/format.h>

#include "thalweg/io/text.hpp"
#include "thalweg/table/picking.hpp"
#include "thalweg/table/statements.hpp"

namespace thalweg {
namespace {

enum class FlagVerdict { good, bad, unknown };

bool is_listed(const TableSource& source, std::string_view key, std::string_view flag) {
  const Setting* setting = source.settings.find(key);
  return setting != nullptr && std::ranges::any_of(setting->words(), [&](const std::string& word) {
           return is_same_label(word, flag);
         });
}

FlagVerdict judge_flag(const TableSource& source, const Heading& heading, std::string_view flag) {
  if (is_listed(source, "good_flags", flag)) return FlagVerdict::good;
  constexpr std::string_view bad =
      "bad suspect degraded invalid missing rejected erroneous error faulty fail failed unusable "
      "doubtful questionable poor ice eqp equip equipment lessthan greaterthan douteuse hiaat "
      "afgekeurd fehlend ausfall ungültig";
  constexpr std::string_view good =
      "a p e r v ok good valid pass passed approved provisional preliminary verified estimated "
      "revised checked unchecked raw final none nan na normale waarde gecontroleerd "
      "ongecontroleerd definitief bonne non qualifiée";
  // Any further word makes it a remark, as in `no ice` and `>95%`.
  const bool is_bad = (flag.find_first_of("<>") != std::string_view::npos || has_word(flag, bad)) &&
                      std::ranges::all_of(words_of(flag), [&](std::string_view word) {
                        return has_only(word, bad) ||
                               has_only(word,
                                        "a p e r approved provisional estimated data value quality "
                                        "probably affected malfunction");
                      });
  if (is_bad || is_listed(source, "bad_flags", flag)) return FlagVerdict::bad;
  if (const auto code = parse_number(flag)) {
    // SWOT counts good, suspect, degraded and bad from 0, and nearly all its real rows are suspect.
    // Rijkswaterstaat marks a gap with 99.
    if (is_one_of(lower(heading.label), "node_q reach_q"))
      return *code > 1 ? FlagVerdict::bad : *code > 0 ? FlagVerdict::unknown : FlagVerdict::good;
    if (has_word(heading.label, "kwaliteitsoordeel") && *code == 99) return FlagVerdict::bad;
    return *code == 0 ? FlagVerdict::good : FlagVerdict::unknown;
  }
  return has_only(flag, good) ? FlagVerdict::good : FlagVerdict::unknown;
}

void remove_flagged_by(const TableSource& source, std::size_t flag_column, std::size_t column,
                       Vector& values) {
  const Column& flags = source.table.columns[flag_column];
  const Vector codes = distinct_values(flags);
  std::map<double, FlagVerdict> verdicts;
  for (const double code : codes)
    verdicts[code] = judge_flag(source, source.headings[flag_column], flags.label(code));
  std::map<FlagVerdict, std::set<double>> seen;
  std::map<FlagVerdict, std::size_t> counts;
  for (std::size_t row = 0; row < values.size(); ++row) {
    const double code = flags.at(row);
    if (std::isnan(code) || std::isnan(values[row]) || verdicts[code] == FlagVerdict::good)
      continue;
    ++counts[verdicts[code]];
    seen[verdicts[code]].insert(code);
    if (verdicts[code] == FlagVerdict::bad) values[row] = NAN;
  }
  source.account.uses[flag_column] =
      fmt::format("flags, which leave out {} values", counts[FlagVerdict::bad]);
  for (const auto& [verdict, found] : seen) {
    const bool is_bad = verdict == FlagVerdict::bad;
    // One code on every row tells no value from another.
    if (!is_bad && codes.size() == 1 && flags.words.empty()) continue;
    std::vector<std::string> labels;
    for (const double code : found) labels.push_back(flags.label(code));
    source.warn(
        fmt::format("{} {} values of {} that {} flags as {}; to {} them, give {} {}",
                    is_bad ? "left out" : "used", counts[verdict], source.title(column),
                    source.title(flag_column), listed(labels), is_bad ? "use" : "leave out some of",
                    setting_text(is_bad ? "good_flags" : "bad_flags", labels.back()),
                    source.section() + (is_bad ? "" : ", and list the others as good_flags")));
  }
}

}  // namespace

void remove_flagged(const TableSource& source, std::size_t column, Vector& values) {
  if (source.headings[column].is_error) return;
  for (const std::size_t flags : source.annotations(column, Role::flag))
    remove_flagged_by(source, flags, column, values);
}

}  // namespace thalweg
