#include "thalweg/series/widths.hpp"

#include <fmt/format.h>

#include "thalweg/formats/level_width.hpp"

namespace thalweg {

void read_width_table(const TableSource& source, SurveyBuilder& survey,
                      std::set<std::string>& warnings) {
  const Vector x = source.values(source.require("x"), "x");
  const Vector levels = source.values(source.require("level"), "level");
  const Vector widths = source.values(source.require("width"), "width");
  struct Place {
    Location start;
    std::vector<LevelWidth> seen;
  };
  std::map<double, Place> places;
  for (std::size_t row = 0; row < x.size(); ++row) {
    if (std::isnan(levels[row]) || std::isnan(widths[row])) continue;
    const Location where = source.table.where(row);
    if (std::isnan(x[row]))
      throw InputError(where, "the row has a level and a width, but no x",
                       "fill it in, or remove the row");
    if (widths[row] < 0)
      throw InputError(where, fmt::format("a width must be zero or more, got {}", widths[row]),
                       "correct it, or leave its cell empty");
    check_coordinate("level", levels[row], where);
    check_coordinate("width", widths[row], where);
    places.try_emplace(x[row], Place{where})
        .first->second.seen.push_back({levels[row], widths[row]});
  }
  Vector doubted;
  for (auto& [at, place] : places) {
    doubted.insert(doubted.end(), remove_false_levels(place.seen), at);
    const std::vector<LevelWidth> fitted = fit_widths(std::move(place.seen));
    if (!(fitted.front().width > 0)) {
      throw InputError(
          place.start,
          fmt::format("the channel at x = {:.10g} has no width at its lowest level", at),
          "leave the width empty where no water was seen");
    }
    survey.append(symmetric_section(at, fitted), place.start);
  }
  if (!doubted.empty()) {
    warnings.insert(fmt::format(
        "{}: left out {} levels that lie far below all others at their place, first at x = {:.10g}",
        source.table.file, doubted.size(), doubted.front()));
  }
}

}  // namespace thalweg
