#include "thalweg/simulate/profile_output.hpp"

namespace thalweg {

ProfileRecorder::ProfileRecorder(Stepper& stepper, const OutputRequest& output)
    : stepper_{stepper}, model_{stepper.model()}, output_{output}, found_{output.profile_names} {
  if (model_.rules) sections_.emplace(stepper.channel(), 0);
  for (const auto& [name, at] : output.stations) {
    label(found_.stations, name, at);
    found_.bed.push_back(interpolate(model_.bed, stepper.channel().pieces().locate(at)));
  }
  for (int k = 0; k < std::ssize(model_.structures); ++k) {
    const Structure& own = model_.structures[k];
    if (k == 0 || own.name != model_.structures[k - 1].name ||
        own.at.reach != model_.structures[k - 1].at.reach) {
      groups_.push_back({k, 0});
      label(found_.structures, own.name, own.at);
      found_.types.append(structure_names[static_cast<int>(own.type)]).append("\n");
    }
    ++groups_.back().count;
  }
}

void ProfileRecorder::label(Profiles::Places& places, const std::string& name, Place at) const {
  const auto [river, reach] = output_.label_of(model_.mesh, at.reach);
  places.rivers += river + "\n";
  places.reaches += reach + "\n";
  places.names += name + "\n";
  places.x.push_back(at.x);
}

std::array<double, 5> ProfileRecorder::read_cell(int cell, const double* state) {
  if (sections_) {
    const SectionFlow<double> flow = sections_->flow(cell);
    return {flow.discharge, flow.level, flow.energy(), flow.discharge / flow.area,
            sqrt(flow.froude_squared())};
  }
  const StateLayout& layout = stepper_.layout();
  const Cell<double> water =
      stepper_.channel().at(cell).cell(layout.area(state)[cell], layout.discharge(state)[cell]);
  const double level = model_.bed[cell] + water.depth;
  return {water.discharge, level, level + square(water.velocity) / (2 * gravity), water.velocity,
          abs(water.velocity) / water.celerity};
}

void ProfileRecorder::read(double time, const double* state, Vector& values) {
  if (sections_) {
    sections_->load(state);
    sections_->time = time;
  }
  for (const Station& station : output_.stations) {
    const auto [index, weight] = stepper_.channel().pieces().locate(station.at);
    const auto near = read_cell(static_cast<int>(index), state);
    const auto far = weight == 0 ? near : read_cell(static_cast<int>(index) + 1, state);
    for (std::size_t k = 0; k < near.size(); ++k)
      values.push_back(std::lerp(near[k], far[k], weight));
  }
  regimes_.clear();
  for (const Part group : groups_) {
    Regime regime;
    std::array<double, 3> sums{};  // the discharge, and the mean levels above and below
    for (int k = group.first; k < group.end(); ++k) {
      const auto [sides, discharge] =
          sections_ ? sections_->passing(k) : stepper_.passing(state, time, k);
      if (discharge != 0) excess_of(sides, discharge, regime);
      const bool leaves = sides.structure.is_on_side() && !sides.structure.tail;
      sums[0] += discharge;
      sums[1] += sides.upper.level / group.count;
      sums[2] += leaves ? NAN : sides.lower.level / group.count;
    }
    values.insert(values.end(), sums.begin(), sums.end());
    regimes_.push_back(regime.ways);
  }
}

void ProfileRecorder::store(View values) {
  const auto take = [&](std::size_t places, std::initializer_list<Vector*> columns) {
    for (std::size_t k = 0; k < places * columns.size(); ++k)
      columns.begin()[k % columns.size()]->push_back(values[k]);
    values = values.subspan(places * columns.size());
  };
  take(output_.stations.size(), {&found_.stations.discharge, &found_.level, &found_.energy,
                                 &found_.velocity, &found_.froude});
  take(groups_.size(), {&found_.structures.discharge, &found_.level_above, &found_.level_below});
  found_.regime.insert(found_.regime.end(), regimes_.begin(), regimes_.end());
}

}  // namespace thalweg
