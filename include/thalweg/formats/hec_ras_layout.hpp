// The parts of a HEC-RAS geometry file: reaches, their nodes, and blocks of fixed fields.
#pragma once

#include "thalweg/formats/model_text.hpp"

namespace thalweg {

/// The characters of a field. Full ones touch.
inline constexpr std::size_t ras_field_width = 8;

struct RasField {
  std::string_view text;
  double value;  // in the file's unit; NaN if it is blank
  long line;
};

/// A line such as `#Sta/Elev= 40`, and the fields under it.
struct RasBlock {
  struct Form {
    std::size_t per_entry;
    std::size_t per_line;
    bool has_blanks;
  };
  static constexpr Form pairs{2, 10, false};
  static constexpr Form triples{3, 9, true};

  std::string_view count;     // empty if the section has no such block
  std::string_view flag;      // after the count
  std::string_view line_end;  // of that line
  std::string_view body;      // from that line's end to the last field's line, less its end
  std::vector<RasField> fields;
};

/// A cross-section or a structure.
struct RasNode {
  int type;
  std::string name;       // its river station
  double channel_length;  // to the next section, in the file's unit; NaN if it is blank
  Location where;
  std::string_view body;  // the lines under its first

  bool is_section() const { return type == 1; }
};

struct RasLayout {
  std::vector<std::string> reach_names;
  std::vector<std::vector<RasNode>> reaches;
  /// What lies outside the reaches: its kind, in the plural, and its name.
  std::vector<std::pair<std::string, std::string>> others;
};

// These throw InputError.
RasLayout find_ras_layout(const GeometryFile& file);
/// From the current line on, which opens the block; `lines` is left on its last.
RasBlock read_ras_block(Lines& lines, RasBlock::Form form, double most_entries);
/// Like Lines::next, but passes over descriptions, which may hold anything.
bool next_ras_line(Lines& lines);

/// Of a line `key=value, value`.
std::string_view ras_key(std::string_view line);
std::string_view ras_value(std::string_view line, std::size_t index);
/// NaN if it is blank. Throws InputError.
double ras_number(const Lines& lines, std::size_t index);

}  // namespace thalweg
