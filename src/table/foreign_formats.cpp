// Texts that are known, but not read.
#include <array>

#include "thalweg/io/text.hpp"
#include "thalweg/table/formats.hpp"

namespace thalweg {

void refuse_foreign_text(std::string_view text, const std::string& file) {
  struct Foreign {
    std::array<std::string_view, 2> lines;  // that it has, by their starts
    const char* kind;
    bool has_sections;
  };
  constexpr auto known = std::to_array<Foreign>(
      {{{"END GENERAL", "#REVISION#"}, "a model of Flood Modeller", true},
       {{"RIVER", "SECTION"}, "a model of Flood Modeller", true},
       {{"COORDINATES", "FLOW DIRECTION"}, "an export of MIKE 11's cross-sections", true},
       {{"[JUNCTIONS]", "[OPTIONS]"}, "a model of SWMM", true},
       {{"ncols", "cellsize"}, "a grid of elevations", true},
       {{"Discharge Measurement Summary", "File Information"}, "a FlowTracker's summary", false}});
  constexpr std::size_t searched = 20'000;  // bytes
  for (const Foreign& format : known) {
    const auto has_line = [&](std::string_view start) {
      for (std::string_view rest = text.substr(0, searched); !rest.empty();) {
        const std::string_view line = trim(take_line(rest));
        if (line.starts_with(start) && line.find_first_of(",;") == std::string_view::npos)
          return true;
      }
      return false;
    };
    if (!std::ranges::all_of(format.lines, has_line)) continue;
    throw InputError(
        {file}, std::string{"the file is "} + format.kind + ", which is not read",
        format.has_sections
            ? "export the sections as a table of points, with the columns x, station and "
              "elevation; the geometry files of HEC-RAS and Mascaret are read too"
            : "put its time, discharge and mean velocity in a table");
  }
}

}  // namespace thalweg
