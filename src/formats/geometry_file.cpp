#include "thalweg/formats/geometry_file.hpp"

#include <fstream>

#include "thalweg/formats/hec_ras.hpp"
#include "thalweg/formats/mascaret.hpp"
#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

bool is_numbered_ending(std::string_view ending, char letter) {
  return ending.size() == 4 && ending[1] == letter && is_digit(ending[2]) && is_digit(ending[3]);
}

std::optional<GeometryFormat> format_by_start(const fs::path& path) {
  std::error_code ignored;
  if (!fs::is_regular_file(path, ignored)) return std::nullopt;
  std::string start(4096, ' ');
  std::ifstream{path, std::ios::binary}.read(start.data(), std::ssize(start));
  for (Lines lines{start, {}}; lines.next();) {
    if (lines.text.starts_with("Geom Title=")) return GeometryFormat::hec_ras;
    if (is_mascaret_heading(lines.text)) return GeometryFormat::mascaret;
    if (!trim(lines.text).empty() && !trim(lines.text).starts_with('#')) break;
  }
  return std::nullopt;
}

void refuse_other_model_files(const fs::path& path, const Location& named_at) {
  const std::string ending = lower(path.extension().string());
  const bool is_copy =
      ending == ".hdf" && is_numbered_ending(lower(path.stem().extension().string()), 'g');
  if (is_copy || is_one_of(ending, ".prj .xcas") || is_numbered_ending(ending, 'p') ||
      is_numbered_ending(ending, 'f') || is_numbered_ending(ending, 'u')) {
    throw InputError(named_at,
                     excerpt(path.filename().string()) + " is not the model's geometry as text",
                     "name the file that ends in .g01, .g02 and so on for HEC-RAS, or .geo for "
                     "Mascaret; or give the whole model as channel.project");
  }
}

}  // namespace

std::optional<fs::path> project_beside(fs::path geometry) {
  for (const char* ending : {".prj", ".PRJ"}) {
    std::error_code ignored;
    if (fs::is_regular_file(geometry.replace_extension(ending), ignored)) return geometry;
  }
  return std::nullopt;
}

Record GeometryFile::to_record() const {
  Record record{.texts = {{"path", path}, {"bytes", bytes}, {"project", project}}};
  record.put("format", format);
  return record;
}

GeometryFile GeometryFile::from_record(const Record& record) {
  GeometryFile file{{}, record.text("path"), record.text("bytes"), record.text("project")};
  record.get("format", file.format);
  return file;
}

std::optional<GeometryFile> open_geometry(const fs::path& path, const Location& named_at) {
  const std::string ending = lower(path.extension().string());
  std::optional<GeometryFormat> format = format_by_start(path);
  if (!format && is_numbered_ending(ending, 'g')) format = GeometryFormat::hec_ras;
  if (!format && is_one_of(ending, ".geo .georef")) format = GeometryFormat::mascaret;
  if (!format) {
    refuse_other_model_files(path, named_at);
    return std::nullopt;
  }
  const auto project = format == GeometryFormat::hec_ras ? project_beside(path) : std::nullopt;
  return GeometryFile{*format, path.string(),
                      read_input_file(path, named_at, limits::geometry_bytes),
                      project ? read_input_file(*project, named_at) : ""};
}

Survey read_geometry(const GeometryFile& file, const GeometryChoice& choice,
                     std::set<std::string>& warnings) {
  return file.format == GeometryFormat::hec_ras ? read_hec_ras(file, choice, warnings).survey
                                                : read_mascaret(file, choice, warnings).survey;
}

std::string rewrite_geometry(const GeometryFile& file, const GeometryChoice& choice,
                             const Survey& found, std::set<std::string>& warnings) {
  std::set<std::string> given_before;
  return apply_edits(file.bytes,
                     file.format == GeometryFormat::hec_ras
                         ? edit_hec_ras(read_hec_ras(file, choice, given_before), found,
                                        choice.manning_steps, warnings)
                         : edit_mascaret(read_mascaret(file, choice, given_before), found));
}

}  // namespace thalweg
