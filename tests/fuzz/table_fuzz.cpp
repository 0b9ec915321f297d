// Any bytes, read as a table, give finite values or an InputError.
#include <zlib.h>

#include <cstdlib>

#include "thalweg/series/columns.hpp"
#include "thalweg/series/curve.hpp"
#include "thalweg/series/gauges.hpp"
#include "thalweg/study/sweep.hpp"
#include "thalweg/table/formats.hpp"

namespace thalweg {
namespace {

std::string little_endian(std::size_t value, int bytes) {
  std::string text;
  for (int k = 0; k < bytes; ++k) text += static_cast<char>(value >> (8 * k));
  return text;
}

/// A checksum would stop nearly every change to an archive, so XML is wrapped into a workbook: a
/// sheet, styles and strings, with form feeds between them.
std::string as_workbook(std::string_view xml) {
  std::vector<std::pair<std::string, std::string_view>> parts{
      {"xl/workbook.xml", R"(<workbook><sheets><sheet name="a" r:id="1"/></sheets></workbook>)"},
      {"xl/_rels/workbook.xml.rels", R"(<links><link Id="1" Target="a.xml"/></links>)"}};
  for (const char* name : {"xl/a.xml", "xl/styles.xml", "xl/sharedStrings.xml"}) {
    if (xml.empty()) break;
    parts.emplace_back(name, xml.substr(0, xml.find('\f')));
    xml.remove_prefix(std::min(parts.back().second.size() + 1, xml.size()));
  }
  std::string entries;
  std::string directory;
  for (const auto& [name, bytes] : parts) {
    const std::string size = little_endian(bytes.size(), 4);
    std::string header = little_endian(20, 2).append(8, 0);
    header
        .append(little_endian(
            crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()), 4))
        .append(size)
        .append(size)
        .append(little_endian(name.size(), 4));
    directory.append("PK\1\2")
        .append(2, 0)
        .append(header)
        .append(10, 0)
        .append(little_endian(entries.size(), 4))
        .append(name);
    entries.append("PK\3\4").append(header).append(name).append(bytes);
  }
  const std::string count = little_endian(parts.size(), 2);
  return entries + directory + "PK\5\6" + std::string(4, 0) + count + count +
         little_endian(directory.size(), 4) + little_endian(entries.size(), 4) + std::string(2, 0);
}

void read_as(const std::string& bytes, const Deck& deck) {
  const TableSettings settings{deck, "a.csv"};
  const Table table = parse_table(bytes, "a.csv", settings.format());
  TableAccount account;
  std::set<std::string> warnings;
  std::optional<Zone> clock;
  const TableSource source{deck, table, settings, {account, warnings, clock}, Vocabulary::usual};
  Mistakes ignored;
  for (const KindInfo& kind : kinds) {
    ignored.attempt([&] {
      for_each_observed_value(source, kind.kind, Kind::level, {nullptr},
                              [](const ObservedValue& at) {
                                if (!std::isfinite(at.place.x) || !std::isfinite(at.value) ||
                                    !std::isfinite(at.error) || std::isinf(at.t))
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
  question_unused_columns(source, {});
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
      Deck::parse("time.start = 2024-10-27\n[table]\nzone = Europe/Berlin\nx = A: 1, B: 2\nacross "
                  "= y\nwhere = unit: m\nsheet = 2",
                  "a.ini"),
      Deck::parse("time.start = 2024-05-13\n[table]\nx = 1", "a.ini"),
      Deck::parse("time.start = 2024-05-01\n[table]\ncolumns = t, w@1, Q (cfs), x", "a.ini")};
  static const Deck of_members = Deck::parse("sweep.table = a.csv", "a.ini");
  std::string bytes{data, size};
  if (thalweg::is_netcdf(bytes)) return -1;  // That parser is the library's.
  if (bytes.starts_with('<')) bytes = thalweg::as_workbook(bytes);
  thalweg::Mistakes{}.attempt([&] { thalweg::Sweep{of_members, bytes}.columns(); });
  try {
    thalweg::read_as(bytes, decks[size % decks.size()]);
  } catch (const thalweg::InputError&) {  // The right answer to most of them.
  }
  return 0;
}
