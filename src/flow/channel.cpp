#include "thalweg/flow/channel.hpp"

#include "thalweg/river/corrected_shape.hpp"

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

std::array<double, 3> table_inputs(const Model& model, int cell) {
  const auto factor = [&](const Vector& factors) { return factors.empty() ? 1 : factors[cell]; };
  return {model.bed[cell], factor(model.width_factor), factor(model.form_factor)};
}

}  // namespace

std::array<std::array<double, Segment<double>::size>, section_errors.size()> error_slopes(
    const ErrorTables& tables, std::size_t index) {
  decltype(error_slopes(tables, index)) slopes{};
  for (std::size_t k = 0; k < tables.size(); ++k) {
    if (const auto& table = tables[k])
      std::ranges::transform(table->segment(index), slopes[k].begin(),
                             [](const SectionTable::Sloped& member) { return member.slope[0]; });
  }
  return slopes;
}

Channel::Channel(const Model& model) : model_{model}, pieces_{model} {
  if (model.shapes) tables_ = std::make_shared<std::vector<Tables>>();
  for (int i = 0; i < model.mesh.cells; ++i) {
    thin_areas_.push_back(own_area(model, i, model.scheme.thin_depth()));
    tiny_area_ = min(tiny_area_, own_area(model, i, model.scheme.tiny_depth()));
    if (model.shapes) tables_->push_back(make_tables(i));
  }
}

Channel::Tables Channel::make_tables(int cell) const {
  return {table_inputs(model_, cell),
          {corrected_shape(model_, cell), model_.bed[cell], model_.radius(cell)}};
}

const ErrorTables& Channel::error_tables(int cell) const {
  Tables& own = (*tables_)[cell];
  if (own.inputs_of_errors == table_inputs(model_, cell)) return own.by_errors;
  const SectionShape shape = corrected_shape(model_, cell);
  for (std::size_t k = 0; k < section_errors.size(); ++k) {
    if (!values_of(model_, section_errors[k]).empty())
      own.by_errors[k].emplace(shape, model_.bed[cell], model_.radius(cell),
                               width_slopes(model_, cell, shape, section_errors[k]));
  }
  own.inputs_of_errors = table_inputs(model_, cell);
  return own.by_errors;
}

bool Channel::reload() {
  bool has_changed = false;
  for (int i = 0; tables_ && i < model_.mesh.cells; ++i) {
    if ((*tables_)[i].inputs == table_inputs(model_, i)) continue;
    (*tables_)[i] = make_tables(i);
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
