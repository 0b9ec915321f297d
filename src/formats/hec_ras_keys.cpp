#include "thalweg/formats/hec_ras_keys.hpp"

#include <array>

#include "thalweg/formats/hec_ras_layout.hpp"
#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

/// The starts of keys, with a bar before each.
constexpr std::string_view inert_keys =
    // Names, notes, maps and drawings.
    "|Geom Title|Geom Raster|Flow Title|Plan Title|Short Identifier|Version|Program Version|View"
    "|Node |XS GIS|GIS |Rch |Reach XY|Reverse River|River Text|Junct X|Junct Up Dn|Use User Spec"
    "|User Specified Reach|Chan Stop Cuts|Composite Channel Slope|Lateral Weir Centerline"
    "|Storage Area Surface Line|Storage Area Point Gen|Connection Desc|Connection Line"
    "|Connection Center|Connection Last|Conn Culvert Barrel|BC Culvert Barrel|IW Culvert Barrel"
    "|LW Culvert Barrel|IW Gate Opening|LW Gate Opening|Conn Gate Opening"
    // Designs, which act only once they are written into a geometry of their own.
    "|BC Design|CM |Chan Mod"
    // Of two-dimensional areas, sediment and water quality, which are named where they are used.
    "|LCMann|2D |Storage Area 2D|Storage Area Mannings|Conn CellSize|Conn Near|Conn Use RC"
    "|Conn OverFlow|WQ|Sed|PS |Met |Ice Mann|Ice Spec|Ice Fric|Ice Por|Ice K1|Ice Max|Ice Coh|Ice "
    "Fixed"
    // Tables and tolerances of its own solvers.
    "|XS HTab|BC HTab|BC Use|Conn HTab|LW HTab|HTab|UNET|Std Step|Critical Tol|Num of Std|Max Error"
    "|Flow Tol|Split Flow|Computation|Calibration|Unsteady Bridges"
    // Of a method that is named where it is chosen, or of no weight in the laws here.
    "|WSPro|Lateral Weir WD|Lateral Weir SS|Lateral Weir Connection Pos|Conn Weir WD|Conn Weir "
    "Design"
    "|Conn Simple|Conn Routing|Conn Weir SS|Flow Hydrograph Slope|Stage Hydrograph TW"
    // Output and observations.
    "|Log |Global |Vel Dist|CheckData|Output |Mapping |Run |Write |Echo |HDF |Detailed |DSS |Gate "
    "DSS"
    "|CWMS|IC Time|Observed|Stage Flow Hydrograph|Is Critical|Critical Boundary|Restart Filename";

constexpr auto named_kinds = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"Skew Angle", "skews"},
    {"XS Rating Curve", "ratings at sections"},
    {"#XS Lid", "lids"},
    {"XS Lid", "lids"},
    {"Ice ", "ice covers"},
    {"Pilot", "pilot channels"},
    {"IW Pilot", "pilot flows"},
    {"Minor Loss", "minor losses"},
    {"Vertical n Flow", "changes of n with the discharge"},
    {"LW Div RC", "ratings of side weirs"},
    {"IW Outlet", "outlets with a rating or a series"},
    {"Conn Outlet", "outlets with a rating or a series"},
    {"Lateral Weir Hagers", "coefficients by Hager's equation"},
    {"Set Internal", "levels and losses that the flow file sets"},
    {"Encroach", "floodway encroachments"},
    {"Breach", "breaches"},
    {"Use Restart", "starts from a restart file"},
});

/// Whether a field is neither blank, nor zero, nor False.
bool is_switched_on(std::string_view line) {
  for (std::string_view rest = line.substr(line.find('=') + 1); !rest.empty();) {
    const std::string_view field = trim(rest.substr(0, rest.find(',')));
    if (!field.empty() && field != "False" && model_number(field).value_or(1) != 0) return true;
    rest.remove_prefix(std::min(rest.find(','), rest.size() - 1) + 1);
  }
  return false;
}

}  // namespace

std::string unmodelled_kind(std::string_view line) {
  // A line without a value is a row of numbers or flags, or else the title of what follows.
  const bool is_title =
      ras_key(line).empty() && !line.empty() &&
      std::string_view{" \t\r-.0123456789"}.find(line[0]) == std::string_view::npos;
  const std::string_view key = is_title ? trim(line) : ras_key(line);
  if (key.empty() || (!is_title && !is_switched_on(line))) return {};
  for (std::string_view rest = inert_keys; !rest.empty();) {
    rest.remove_prefix(1);
    const std::string_view start = rest.substr(0, rest.find('|'));
    if (key.starts_with(start)) return {};
    rest.remove_prefix(start.size());
  }
  for (const auto& [start, kind] : named_kinds) {
    if (key.starts_with(start)) return std::string{kind};
  }
  return "the lines " + excerpt(name_in(key));
}

}  // namespace thalweg
