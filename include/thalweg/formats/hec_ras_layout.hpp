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

/// A cross-section, a structure, or a part of the file outside the reaches.
struct RasNode {
  /// The file's own numbers, and then ours.
  enum Type {
    section = 1,
    culvert,
    bridge,
    openings,
    weir,
    side_weir,
    junction = 100,
    storage_area,
    connection,
    pump,
    reach
  };

  int type;
  std::string name;  // its river station, if it has one
  Location where;
  std::string_view body;            // the lines under its first
  std::array<double, 3> lengths{};  // to the next section by zone, in the file's unit; NaN if blank
  std::string river = {};           // of a reach
  std::string_view heading = {};    // its first line, without its end

  bool is_section() const { return type == section; }
};

struct RasLayout {
  std::vector<RasNode> heads;  // of the reaches: their lines before the first node
  std::vector<std::vector<RasNode>> reaches;
  std::vector<RasNode> others;
};

// These throw InputError.
RasLayout find_ras_layout(const GeometryFile& file);
/// From the current line on, which opens the block; `lines` is left on its last.
RasBlock read_ras_block(Lines& lines, RasBlock::Form form, double most_entries);
/// The two columns of a block of pairs.
std::array<Vector, 2> read_ras_pairs(Lines& lines);
/// So many fields from the next line on, ten to a line; NaN where one is blank.
Vector read_ras_row(Lines& lines, double count);
/// Goes on to a line that must be there.
void require_ras_line(Lines& lines);
double ras_positive(const Lines& lines, std::size_t index, const char* what);
std::size_t ras_count(const Lines& lines, double count, double most);
/// Like Lines::next, but passes over descriptions, which may hold anything.
bool next_ras_line(Lines& lines);

/// Of a line `key=value, value`.
std::string_view ras_key(std::string_view line);
std::string_view ras_value(std::string_view line, std::size_t index);
/// All its values, trimmed, with commas between them.
std::string ras_place(std::string_view line);
/// The number in a river station, which has a star if it was interpolated; NaN if there is none.
double ras_station(std::string_view name);
/// NaN if it is blank. Throws InputError.
double ras_number(const Lines& lines, std::size_t index);

}  // namespace thalweg
