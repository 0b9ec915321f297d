// Any bytes, read as sections in any format, give sound sections or an InputError. A model's file
// is written back unchanged with its own sections, and reads back with another bed.
#include <cstdlib>

#include "thalweg/formats/geometry_file.hpp"
#include "thalweg/formats/point_rows.hpp"
#include "thalweg/series/sections.hpp"

namespace thalweg {
namespace {

void require(bool condition) {
  if (!condition) std::abort();
}

void require_sound(const Survey& survey) {
  require(survey.size() >= 2 && std::ranges::is_sorted(survey, {}, &SurveyedSection::x));
  for (const SurveyedSection& section : survey) {
    require(section.left_bank < section.right_bank && section.right_bank < section.points.size());
    require(std::ranges::is_sorted(section.points, {}, &GroundPoint::station));
    for (const GroundPoint& point : section.points)
      require(std::isfinite(point.station + point.elevation) && !(point.manning < 0));
  }
  require(sections_of(rows_of(survey)).size() == survey.size());
}

void read_as_model(const GeometryFile& file) {
  GeometryChoice choice;
  choice.unit = find_unit(file.bytes.size() % 2 == 0 ? "m" : "ft", Measure::length);
  std::set<std::string> warnings;
  Survey survey = read_geometry(file, choice, warnings);
  require_sound(survey);
  require(rewrite_geometry(file, choice, survey, warnings) == file.bytes);
  for (SurveyedSection& section : survey)
    section = section.with_bed(std::min(section.lowest(), section.waterline_or_bank()) - 1)
                  .with_manning(0.03, 0.07);
  // Eight characters may round a hair's width away, so this too may be refused.
  require_sound(
      read_geometry({file.format, file.path, rewrite_geometry(file, choice, survey, warnings)},
                    choice, warnings));
}

void read_as_table(const std::string& bytes) {
  static const Deck deck = Deck::parse("", "a.ini");
  const Table table = parse_table(bytes, "a.csv", {.worded = worded_section_titles});
  TableAccount account;
  std::set<std::string> warnings;
  std::optional<Zone> clock;
  require_sound(read_section_table(
      {deck, table, {deck, "a.csv"}, {account, warnings, clock}, Vocabulary::sections}, warnings));
}

}  // namespace
}  // namespace thalweg

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  using namespace thalweg;
  Mistakes ignored;  // The right answer to most of them.
  for (const GeometryFormat format : {GeometryFormat::hec_ras, GeometryFormat::mascaret})
    ignored.attempt([&] { read_as_model({format, "a", {data, size}}); });
  ignored.attempt([&] { read_as_table({data, size}); });
  return 0;
}
