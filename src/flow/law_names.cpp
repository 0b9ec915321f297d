#include "thalweg/flow/law_names.hpp"

#include <set>

#include "thalweg/flow/nodes/laws.hpp"

namespace thalweg {

std::string law_names(bool of_boundaries) {
  std::string names;
  std::set<std::string_view> seen;
  for (const auto& [law, code] : all_laws) {
    if (!law.name.empty() && !(of_boundaries && law.joins) && seen.insert(law.name).second)
      names.append(names.empty() ? "" : ", ").append(law.name);
  }
  return names;
}

std::optional<Law> find_law(std::string_view name, std::size_t ports) {
  for (const auto& [law, code] : all_laws) {
    // Several reaches can each have the same level or slope, but not each the whole discharge.
    const bool suits =
        law.joins ? ports > 1 : ports == 1 || !(law.takes_discharge || law.takes_rating);
    if (law.name == name && suits) return law;
  }
  return std::nullopt;
}

}  // namespace thalweg
