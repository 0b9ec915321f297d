#include "thalweg/infer/migration.hpp"

namespace thalweg {
namespace {

/// Release a3c4f67 names no kind of step. Release d18f50c marks what it took over from that one.
bool is_of_first_release(const Record& progress) {
  return progress.numbers.contains("as_released") ||
         (progress.numbers.contains("steps") && !progress.numbers.contains("stepping"));
}

/// That release had no errors of inputs among its unknowns, and may have had fewer knots of the
/// inflow.
Vector with_todays_unknowns(View old, const UnknownSpace& space) {
  const Part inflow = space.columns.of(Input::discharge);
  const int after = space.columns.bias_part().first - inflow.end();
  Vector x = space.first_guess;
  std::ranges::copy(old.first(inflow.first), x.begin());
  std::ranges::copy(old.last(after), x.begin() + inflow.end());
  if (!inflow) return x;
  const View knots = old.subspan(inflow.first, old.size() - inflow.first - after);
  const Curve series{linspace(0, 1, knots.size()), {knots.begin(), knots.end()}};
  inflow.assign(x, series.at(linspace(0, 1, inflow.count)).values);
  return x;
}

}  // namespace

bool has_centres(const Mesh& mesh, View centres) {
  return std::ssize(centres) == mesh.cells &&
         max_abs(plus(centres, -1, mesh.centres())) < 1e-6 * mesh.shortest();
}

Record migrated(Record progress, const UnknownSpace& space) {
  // The paper's descent has not changed, and saves no vector of unknowns.
  if (!is_of_first_release(progress) || !progress.arrays.contains("x")) return progress;
  Record kept{.arrays = {{"x", with_todays_unknowns(progress.array("x"), space)}}};
  for (const auto& [name, number] : progress.numbers) {
    if (name == "iterations" || name.ends_with("_solves")) kept.put(name, number);
  }
  for (const auto& [name, values] : progress.arrays) {
    if (name.ends_with("_history")) kept.put(name, values);
  }
  return kept;
}

}  // namespace thalweg
