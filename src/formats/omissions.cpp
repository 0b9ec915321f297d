#include "thalweg/formats/omissions.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace thalweg {

void Omissions::add(const std::string& kind, const std::string& place) {
  std::vector<std::string>& own = places_[kind];
  if (own.empty() || own.back() != place) own.push_back(place);
}

void Omissions::warn(const std::string& file, std::set<std::string>& warnings) const {
  for (const auto& [kind, places] : places_)
    warnings.insert(
        fmt::format("{}: {} are not modelled: {}", file, kind, fmt::join(places, ", ")));
}

}  // namespace thalweg
