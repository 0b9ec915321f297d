#include "thalweg/inverse/columns.hpp"

namespace thalweg {

Columns::Columns(const Unknowns& unknowns, const Model& model)
    : bed{0, unknowns.bed ? model.grid.cells : 0},
      manning{bed.end(),
              unknowns.manning_profile ? model.grid.cells : static_cast<int>(unknowns.manning)},
      inflow{manning.end(),
             unknowns.inflow ? static_cast<int>(model.left.discharge.values.size()) : 0},
      surface{inflow.end(), static_cast<int>(unknowns.surface_factor)} {}

Sensitivity Columns::expand(View change, const Model& model) const {
  Sensitivity result{model};
  std::ranges::copy(bed.of(change), result.bed.begin());
  for (int i = 0; manning && i < model.grid.cells; ++i)
    result.manning[i] = change[manning_column(i)];
  std::ranges::copy(inflow.of(change), result.inflow.begin());
  return result;
}

Vector Columns::reduce(const Sensitivity& gradient) const {
  Vector result(count());
  bed.assign(result, gradient.bed);
  for (int i = 0; manning && i < std::ssize(gradient.manning); ++i)
    result[manning_column(i)] += gradient.manning[i];
  inflow.assign(result, gradient.inflow);
  return result;
}

}  // namespace thalweg
