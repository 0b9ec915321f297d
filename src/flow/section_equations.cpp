#include "thalweg/flow/section_equations.hpp"

#include <boost/container/small_vector.hpp>

#include "thalweg/flow/pieces.hpp"

namespace thalweg {

/// Reads the flow and the inputs as numbers of one kind, each once, and evaluates an equation.
template <class T>
class SectionEquations::Reading {
 public:
  Reading(SectionEquations& of, const Seeder<T>& seed)
      : of_{of}, model_{of.model}, rules_{of.rules}, seed_{seed} {}

  T residual(const Equation& equation) {
    const T net = balance(equation);
    return of_.rate > 0 ? net + stored(equation) : net;
  }

  T stored(const Equation& equation) {
    const int cell = equation.cell;
    if (equation.kind == Equation::momentum && of_.across_[cell] >= 0) return inertia_across(cell);
    if (equation.kind == Equation::momentum)
      return (0.5 * of_.rate * rules_.lengths[cell - 1][between_banks]) *
             (discharge(cell - 1) + discharge(cell));
    T volume{0.0};
    for (int zone = 0; equation.kind == Equation::continuity && zone < 3; ++zone)
      volume = volume + (0.5 * rules_.lengths[cell - 1][zone]) *
                            (flow(cell - 1).stored[zone] + flow(cell).stored[zone]);
    return of_.rate * volume;
  }

  Passing<T> passing(int index) {
    const Structure& own = model_.structures[index];
    const T loss = seed_(own.loss, {.input = {Input::loss, index}});
    if (own.is_on_side())
      return {own, of_.time, loss, beside(own.at, own.feels_energy),
              own.tail ? beside(*own.tail, false) : outside<T>()};
    const auto side = [&](int cell) {
      const SectionFlow<T> water = flow(cell);
      return Side<T>{water.level, water.head, water.conveyance, strickler(cell)};
    };
    const int cell = cell_below(model_.mesh, own.at);
    return {own, of_.time, loss, side(cell - 1), side(cell)};
  }

  SectionFlow<T> flow_at(int cell, const T& at) {
    return flow_in(of_.wetting(cell, value_of(at)), at, discharge(cell), strickler(cell));
  }

 private:
  /// A variable must have one slope, however often it is read.
  template <class Read>
  T once(int cell, int field, Read read) {
    const int key = 4 * cell + field;
    for (const auto& [known, value] : read_) {
      if (known == key) return value;
    }
    return read_.emplace_back(key, read()).second;
  }
  static Bracket place_of(int cell) { return {static_cast<std::size_t>(cell)}; }
  T of_state(int cell, int field) {
    return once(cell, field, [&] {
      return seed_(of_.values[2 * cell + field], {.field = field, .place = place_of(cell)});
    });
  }
  T level(int cell) { return of_state(cell, 0); }
  T discharge(int cell) { return of_state(cell, 1); }
  Strickler<T> strickler(int cell) {
    const auto of_input = [&](Input input) {
      return once(cell, 1 + input.kind, [&] {
        return strickler_of(
            seed_(values_of(model_, input)[cell], {.input = input, .place = place_of(cell)}));
      });
    };
    return {of_input(of_manning),
            of_input(model_.floodplain_manning.empty() ? of_manning : of_plains)};
  }
  SectionFlow<T> flow(int cell) {
    for (const auto& [known, water] : flows_) {
      if (known == cell) return water;
    }
    return flows_.emplace_back(cell, flow_at(cell, level(cell))).second;
  }
  T of_series(Input input, const Curve& series) {
    const Bracket place = bracket(series.knots, of_.time);
    return seed_(interpolate(series.values, place), {.input = input, .place = place});
  }

  T from_laterals(const std::vector<std::pair<int, double>>& shares) {
    T total{0.0};
    for (const auto& [k, share] : shares)
      total = total + share * of_series({Input::lateral, k}, model_.laterals[k].discharge);
    return total;
  }

  Side<T> beside(Place at, bool feels_energy) {
    const Bracket place = model_.mesh.locate(at);
    const auto read = [&](std::size_t index) {
      const auto cell = static_cast<int>(index);
      return feels_energy ? flow(cell).energy() : level(cell);
    };
    const T near = read(place.index);
    return Side<T>::still(
        place.weight > 0 ? near + min(place.weight, 1.0) * (read(place.index + 1) - near) : near);
  }

  /// From the node into the reach [m^3/s].
  T entering(const Port& port) {
    return static_cast<double>(port.inward()) * discharge(port.cell) -
           from_laterals(of_.port_laterals_[port.index()]);
  }

  Span span(int upper, int lower) const {
    Span between{rules_.lengths[upper], model_.contraction[upper], model_.expansion[upper],
                 rules_.friction};
    const int from = model_.mesh.reach_of(upper);
    const int to = model_.mesh.reach_of(lower);
    if (from != to) between.lengths.fill(rules_.reaches[from].gaps[1] + rules_.reaches[to].gaps[0]);
    return between;
  }

  T spare(int upper, int lower) {
    if (of_.across_[lower] >= 0) return -excess_of(passing(of_.across_[lower]), discharge(upper));
    return spare_energy(flow(upper), flow(lower), span(upper, lower));
  }

  T continuity(int cell) {
    T gain = from_laterals(of_.laterals_[cell]);
    for (const auto& [k, sign] : of_.weirs_[cell]) {
      if (of_.spills) gain = gain + sign * passed_by(passing(k));
    }
    return discharge(cell) - discharge(cell - 1) - gain;
  }

  /// In m^4/s^2. Near critical flow the flux of momentum fades (Fread's local partial inertia,
  /// 1996), as a box scheme has no second condition for a supercritical inflow.
  T momentum(int cell) {
    if (of_.across_[cell] >= 0) return spare(cell - 1, cell);
    const SectionFlow<T> upper = flow(cell - 1);
    const SectionFlow<T> lower = flow(cell);
    const T froude = max(upper.froude_squared(), lower.froude_squared());
    const T inertia = max(1.0 - square(square(froude)) * froude, T{0.0});
    return inertia * (lower.momentum - upper.momentum) +
           (0.5 * gravity) * (upper.area + lower.area) *
               (lower.level - upper.level + head_loss(upper, lower, span(cell - 1, cell)));
  }

  /// The water through a structure takes time to change its speed. Without that, a law that folds
  /// back, as where an ineffective area wakes, would leave even the shortest step without a
  /// solution.
  T inertia_across(int cell) {
    const SectionFlow<T> water = flow(cell - 1);
    const T area = water.stored[0] + water.stored[1] + water.stored[2];
    const double height = rules_.sections[cell - 1].height;
    const double length = max(rules_.lengths[cell - 1][between_banks], height);
    // A bridge's law is of heads, and the others' of discharges.
    return (-of_.rate * length) * (model_.structures[of_.across_[cell]].bridge
                                       ? water.discharge / (gravity * area)
                                       : water.discharge / celerity(height));
  }

  T end_level(const Port& port) {
    const Node& node = model_.nodes[port.node];
    if (node.law.takes_level)
      return level(port.cell) - of_series({Input::level, port.node}, node.level);
    const T leaving = -entering(port);
    const Given<T> given{node, port.node, seed_};
    if (!node.law.takes_rating)
      return flow(port.cell).conveyance *
                 sqrt(seed_(node.slope, {.input = {Input::slope, port.node}})) -
             leaving;
    const Vector& rated = node.rating.values;
    const std::size_t row =
        std::upper_bound(rated.begin() + 1, rated.end() - 1, value_of(leaving)) - rated.begin();
    const T low = given.rated_level(row - 1);
    const T least = given.rated_discharge(row - 1);
    return level(port.cell) - low -
           (leaving - least) * (given.rated_level(row) - low) /
               (given.rated_discharge(row) - least);
  }

  T node_inflow(int node) {
    const std::vector<Port>& ports = of_.ports_[node];
    const Node& own = model_.nodes[node];
    T total{0.0};
    if (own.law.takes_discharge)
      total = -ports[0].inward() * of_series({Input::discharge, node}, own.discharge);
    for (const Port& port : ports) total = total + entering(port);
    return total;
  }

  T share(const Port& own, double given) {
    T leaving{0.0};
    for (const Port& port : of_.ports_[own.node]) {
      if (port.side == 0) leaving = leaving + entering(port);
    }
    return entering(own) - given * leaving;
  }

  /// The specific force [m^3] that arrives, beyond what leaves to the lower cell.
  T confluence(int node, int lower) {
    const JunctionRules& junction = rules_.junctions[node];
    const SectionFlow<T> below = flow(lower);
    const auto mean_bed = [](const SectionFlow<T>& own) {
      return own.level - own.area / own.width;
    };
    T total = -below.force();
    for (const Port& port : of_.ports_[node]) {
      if (port.side == 0) continue;
      const SectionFlow<T> above = flow(port.cell);
      const ReachRules& reach = rules_.reaches[port.reach];
      T fall = junction.has_weight ? mean_bed(above) - mean_bed(below) : T{0.0};
      if (junction.has_friction)
        fall = fall - reach.gaps[1] * mean_friction_slope(above, below, rules_.friction);
      total = total + reach.alignment * above.force() +
              0.5 * fall *
                  (reach.alignment * above.area + below.area * above.discharge / below.discharge);
    }
    return total;
  }

  T balance(const Equation& equation) {
    const int cell = equation.cell;
    switch (equation.kind) {
      case Equation::held_level:
        return level(cell) - equation.value;
      case Equation::held_discharge:
        return discharge(cell) - equation.value;
      case Equation::continuity:
        return continuity(cell);
      case Equation::momentum:
        return momentum(cell);
      case Equation::energy:
        return spare(cell, equation.other);
      case Equation::critical:
        return energy_gradient(rules_.sections[cell], level(cell),
                               [&](const T& at) { return flow_at(cell, at); });
      case Equation::end_level:
        return end_level(of_.port_of(cell));
      case Equation::node_inflow:
        return node_inflow(of_.port_of(cell).node);
      case Equation::share:
        return share(of_.port_of(cell), equation.value);
      case Equation::same_level:
        return level(cell) - level(equation.other);
      case Equation::same_need:
        return spare(equation.third, cell) - spare(equation.third, equation.other);
      case Equation::confluence:
        break;
    }
    return confluence(of_.port_of(cell).node, equation.other);
  }

  SectionEquations& of_;
  const Model& model_;
  const StepRules& rules_;
  const Seeder<T>& seed_;
  boost::container::small_vector<std::pair<int, T>, 12> read_;
  boost::container::small_vector<std::pair<int, SectionFlow<T>>, 2> flows_;
};

SectionEquations::SectionEquations(const Channel& channel, double time)
    : model{channel.model()},
      rules{*model.rules},
      values(2 * static_cast<std::size_t>(model.mesh.cells)),
      time{time},
      channel_{channel},
      ports_(model.nodes.size()),
      across_(model.mesh.cells, -1),
      laterals_(model.mesh.cells),
      weirs_(model.mesh.cells),
      port_laterals_(2 * model.mesh.reaches.size()),
      wettings_(model.mesh.cells, {NAN, {}}) {
  const Mesh& mesh = model.mesh;
  for (const Port& port : mesh.ports()) ports_[port.node].push_back(port);
  for (int k = 0; k < std::ssize(model.structures); ++k) {
    const Structure& own = model.structures[k];
    if (!own.is_on_side()) across_[cell_below(mesh, own.at)] = k;
    if (own.is_on_side()) weirs_[cell_below(mesh, own.at)].emplace_back(k, -1);
    if (own.tail) weirs_[cell_below(mesh, *own.tail)].emplace_back(k, 1);
  }
  for (int k = 0; k < std::ssize(model.laterals); ++k) {
    const Lateral& lateral = model.laterals[k];
    const Reach& reach = mesh.reaches[lateral.reach];
    if (lateral.to <= reach.grid.x_min) {
      port_laterals_[2L * lateral.reach].emplace_back(k, 1);
      continue;
    }
    for (const auto& [face, share] : lateral.shares(reach.grid))
      laterals_[reach.first + std::clamp(face, 1, reach.grid.cells - 1)].emplace_back(k, share);
  }
}

void SectionEquations::load(const double* state) {
  const StateLayout layout{model.mesh.cells};
  for (int i = 0; i < layout.cells; ++i) {
    level(i) = model.bed[i] + channel_.at(i).water(layout.area(state)[i]).depth;
    discharge(i) = layout.discharge(state)[i];
  }
}

void SectionEquations::store(double* state) const {
  const StateLayout layout{model.mesh.cells};
  for (int i = 0; i < layout.cells; ++i) {
    layout.area(state)[i] = channel_.at(i).area_at(values[2L * i] - model.bed[i]);
    layout.discharge(state)[i] = values[2L * i + 1];
  }
  layout.seal(state);
}

const SlopedWetting& SectionEquations::wetting(int cell, double level) {
  auto& known = wettings_[cell];
  if (known.first != level) known = {level, wetting_of(rules.sections[cell], level)};
  return known.second;
}

Port SectionEquations::port_of(int cell) const {
  const int reach = model.mesh.reach_of(cell);
  return model.mesh.port(reach, cell == model.mesh.reaches[reach].first ? 0 : 1);
}

SectionFlow<double> SectionEquations::flow_at(int cell, double level) {
  return Reading<double>{*this, {}}.flow_at(cell, level);
}

std::pair<Passing<double>, double> SectionEquations::passing(int structure) {
  const Passing<double> sides = Reading<double>{*this, {}}.passing(structure);
  return {sides, sides.structure.is_on_side()
                     ? passed_by(sides)
                     : discharge(cell_below(model.mesh, sides.structure.at) - 1)};
}

double SectionEquations::residual(const Equation& equation) {
  return Reading<double>{*this, {}}.residual(equation);
}

template <class Evaluate>
Vector SectionEquations::differentiate(std::span<const Equation> equations,
                                       std::vector<Link>& entries, const InputChoice& chosen,
                                       InputSlopes* by_inputs, Evaluate evaluate) {
  Vector residuals(equations.size());
  std::vector<NodeVariable> variables;
  entries.clear();
  for (int row = 0; row < std::ssize(equations); ++row) {
    for (int first = 0; first == 0 || first < std::ssize(variables); first += NodeSlopes::size) {
      variables.clear();
      const Seeder<NodeSlopes> seed{chosen, variables, first};
      Reading<NodeSlopes> reading{*this, seed};
      const NodeSlopes found = evaluate(reading, equations[row]);
      residuals[row] = found.value;
      for (int k = 0; k < NodeSlopes::size && first + k < std::ssize(variables); ++k) {
        const NodeVariable& by = variables[first + k];
        if (by.is_of_state()) {
          entries.push_back({row, by.unknown(), found.slope[k]});
        } else if (by_inputs != nullptr) {
          by_inputs->add(by.input, by.place, row, -found.slope[k]);
        }
      }
    }
  }
  return residuals;
}

Vector SectionEquations::linearise(std::span<const Equation> equations, std::vector<Link>& entries,
                                   const InputChoice& chosen, InputSlopes* by_inputs) {
  return differentiate(equations, entries, chosen, by_inputs,
                       std::mem_fn(&Reading<NodeSlopes>::residual));
}

Vector SectionEquations::linearise_storage(std::span<const Equation> equations,
                                           std::vector<Link>& entries) {
  return differentiate(equations, entries, {}, nullptr, std::mem_fn(&Reading<NodeSlopes>::stored));
}

void SectionEquations::by_areas(std::span<Link> entries) const {
  Vector widths(model.mesh.cells);
  for (int i = 0; i < model.mesh.cells; ++i) {
    const CrossSection<double> section = channel_.at(i);
    widths[i] = section.water(section.area_at(values[2L * i] - model.bed[i])).width;
  }
  for (Link& entry : entries) {
    if (entry.unknown % 2 == 0) entry.slope /= widths[entry.unknown / 2];
  }
}

LinearSections SectionEquations::linearised(std::span<const Equation> equations,
                                            const InputChoice& chosen) {
  LinearSections linear;
  linear.by_inputs.reset(model.mesh.cells, 1, chosen);
  std::vector<Link> entries;
  linearise(equations, entries, chosen, &linear.by_inputs);
  by_areas(entries);
  linear.matrix.factor(2 * model.mesh.cells, entries);
  return linear;
}

void LinearSections::solve(const Kernel& kernel, const Directions& directions,
                           Panel& sources) const {
  by_inputs.push_forward(kernel, directions, sources);
  matrix.solve({sources.row(0), 2UL * by_inputs.cells * panel_columns}, panel_columns);
}

}  // namespace thalweg
