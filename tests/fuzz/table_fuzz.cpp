// Any bytes, read as a table, give finite values or an InputError.
#include <cstdlib>

#include "thalweg/setup/table_curve.hpp"
#include "thalweg/setup/table_gauges.hpp"
#include "thalweg/study/sweep.hpp"

namespace thalweg {
namespace {

void read_as(const std::string& bytes, const Deck& deck) {
  const TableSettings settings{deck, "a.csv"};
  const Table table = parse_text_table(bytes, "a.csv", settings.format());
  TableAccount account;
  const TableSource source{deck, table, settings, account, Vocabulary::usual};
  std::set<std::string> warnings;
  Mistakes ignored;
  for (const KindInfo& kind : kinds) {
    ignored.attempt([&] {
      for_each_observed_value(source, kind.kind, Kind::level, [](const ObservedValue& at) {
        if (!std::isfinite(at.x) || !std::isfinite(at.value) || !std::isfinite(at.error) ||
            std::isinf(at.t))
          std::abort();
      });
    });
  }
  for (const char* key : {"channel.bed", "left.discharge", "right.table"}) {
    ignored.attempt([&] {
      if (!std::ranges::is_sorted(read_curve({key, "a.csv", {}}, source, "", warnings).knots))
        std::abort();
    });
  }
  question_unused_columns(source, warnings);
  account.text();
}

}  // namespace
}  // namespace thalweg

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  using thalweg::Deck;
  static const std::array decks{
      Deck::parse("", "a.ini"),
      Deck::parse("time.start = 2024-05-01 00:00Z\n[table]\nzone = CET\ndate_order = dmy\ndecimal "
                  "= comma\nmissing = -9999, dry\nx = 1",
                  "a.ini"),
      Deck::parse("time.start = 2024-05-01\n[table]\ncolumns = t, w@1, Q (cfs), x", "a.ini")};
  static const Deck of_members = Deck::parse("sweep.table = a.csv", "a.ini");
  thalweg::Mistakes{}.attempt([&] { thalweg::Sweep{of_members, {data, size}}.columns(); });
  try {
    thalweg::read_as({data, size}, decks[size % decks.size()]);
  } catch (const thalweg::InputError&) {  // The right answer to most of them.
  }
  return 0;
}
