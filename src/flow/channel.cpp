#include "thalweg/flow/channel.hpp"

namespace thalweg {
namespace {

/// The area [m^2] of a cell's water at a depth, over the section's own bed.
double own_area(const Model& model, int cell, double depth) {
  if (!model.shapes) return model.rectangle(cell).area(depth);
  // The channel alone, which needs no table.
  const auto& knots = (*model.shapes)[cell].channel;
  double area = 0;
  for (std::size_t k = 1; k < knots.size() && depth > 0; ++k) {
    const double span = knots[k].level - knots[k - 1].level;
    const double height = k + 1 < knots.size() ? min(depth, span) : depth;
    area =
        area_above(area, knots[k - 1].width, (knots[k].width - knots[k - 1].width) / span, height);
    depth -= height;
  }
  return area;
}

double critical_depth(const Model& model, int cell, double discharge) {
  if (!model.shapes) return model.rectangle(cell).critical_depth(discharge);
  const SectionTable table{(*model.shapes)[cell], model.bed[cell], model.radius(cell)};
  const CrossSection<double> section{&table, {}, 1e-30, 0, {1, 1}};
  return section.water(section.critical_area(discharge, abs(discharge))).depth;
}

}  // namespace

Channel::Channel(const Model& model) : model_{model} {
  if (model.shapes) tables_ = std::make_shared<std::vector<SectionTable>>();
  for (int i = 0; i < model.mesh.cells; ++i) {
    thin_areas_.push_back(own_area(model, i, model.scheme.thin_depth()));
    tiny_area_ = min(tiny_area_, own_area(model, i, model.scheme.tiny_depth()));
    if (model.shapes) tables_->emplace_back((*model.shapes)[i], model.bed[i], model.radius(i));
  }
  table_beds_ = model.bed;
}

bool Channel::reload() {
  bool has_changed = false;
  for (std::size_t i = 0; tables_ && i < tables_->size(); ++i) {
    if (table_beds_[i] == model_.bed[i]) continue;
    (*tables_)[i] = {(*model_.shapes)[i], model_.bed[i], model_.radius(static_cast<int>(i))};
    table_beds_[i] = model_.bed[i];
    has_changed = true;
  }
  return has_changed;
}

double depth_scale(const Model& model) {
  double depth = 0;
  for (std::size_t i = 0; i < model.initial.level.size(); ++i) {
    depth = max(depth, model.initial.level[i] - model.bed[i]);
  }
  for (const Port& port : model.mesh.ports()) {
    const Node& end = model.nodes[port.node];
    const int cell = port.cell;
    if (end.law.takes_level)
      depth = max(depth, std::ranges::max(end.level.values) - model.bed[cell]);
    if (!end.law.takes_discharge) continue;
    const auto [least, most] = std::ranges::minmax(end.discharge.values);
    const double peak = max(most, -least);
    if (peak > 0) depth = max(depth, critical_depth(model, cell, peak));
  }
  return depth > 0 ? depth : 1;
}

void scale_scheme(Model& model) {
  const double depth = depth_scale(model);
  Scheme& scheme = model.scheme;
  if (scheme.depth == 0) scheme.depth = depth;
  if (scheme.dry_depth == 0) scheme.dry_depth = 1e-5 * depth;
  if (scheme.ripple == 0) {
    double least_area = HUGE_VAL;  // of thin water, whose waves must still be limited
    for (int i = 0; i < model.mesh.cells; ++i)
      least_area = min(least_area, own_area(model, i, 2e-3 * depth));
    scheme.ripple = 0.1 * least_area * celerity(depth);
  }
}

}  // namespace thalweg
