#include "thalweg/flow/node_solver.hpp"

#include <utility>

#include "thalweg/flow/nodes/laws.hpp"
#include "thalweg/river/team.hpp"

namespace thalweg {
namespace {

/// Turns a port's flux to its reach's direction; `part` picks the value or a slope.
template <class T, class Part>
BoundaryFace orient(const Port& port, const PortFlux<T>& flux, Part part) {
  if (port.side == 0)
    return {part(flux.mass), part(flux.momentum), part(flux.slow_wave), part(flux.fast_wave)};
  return {-part(flux.mass), -part(flux.momentum), part(flux.fast_wave), part(flux.slow_wave)};
}

constexpr auto value_part = [](const auto& number) { return value_of(number); };

/// Of a function that never falls, by Newton's method within a bracket. `scale` is a usual move.
/// Returns the root, and the slope there.
template <class Function>
std::pair<double, double> rising_root(double at, double scale, Function function) {
  constexpr double precision = 1e-9;   // of the scale; Newton's last step leaves its square
  constexpr int most_iterations = 60;  // which bisection needs to get there from afar
  double low = -HUGE_VAL;
  double high = HUGE_VAL;
  double stride = scale;
  for (int iteration = 0;; ++iteration) {
    const NodeTangent found = function(NodeTangent::variable(at, 0));
    const double slope = found.slope[0];
    if (found.value == 0 || iteration == most_iterations) return {at, slope};
    (found.value > 0 ? high : low) = at;
    const double newton = at - found.value / slope;
    if (slope > 0 && abs(newton - at) < precision * scale) return {newton, slope};
    if (high - low < precision * scale) return {at, slope};
    if (newton > low && newton < high && abs(newton - at) < min(stride, 0.5 * (high - low))) {
      at = newton;
    } else if (high - low < HUGE_VAL) {
      at = 0.5 * (low + high);
    } else {
      at -= std::copysign(std::exchange(stride, 2 * stride), found.value);
    }
  }
}

}  // namespace

NodeSolver::NodeSolver(const Channel& channel)
    : faces(2 * channel.pieces().mesh.reaches.size()),
      changes{faces},
      channel_{channel},
      model_{channel.model()},
      pieces_{channel.pieces()},
      layout_{model_.mesh.cells} {
  std::vector<std::vector<Inlet>> by_node(pieces_.node_count());
  for (const Port& port : pieces_.mesh.ports()) {
    Inlet& inlet =
        by_node[port.node].emplace_back(Inlet{port, pieces_.mesh.cell_length(port.cell)});
    const int end = port.side * pieces_.mesh.reaches[port.reach].grid.cells;
    for (int k = 0; k < std::ssize(model_.laterals); ++k) {
      if (model_.laterals[k].reach != model_.mesh.reach_of(port.cell)) continue;
      for (const auto& [piece, face, share] : pieces_.shares(model_.laterals[k])) {
        if (piece == port.reach && face == end) inlet.laterals.emplace_back(k, share);
      }
    }
  }
  for (int node = 0; node < std::ssize(by_node); ++node) {
    const Law& law = pieces_.node(node).law;
    const std::size_t place =
        std::ranges::find(all_laws, law, &std::pair<Law, AnyLaw>::first) - all_laws.begin();
    if (law.joins) groups_.push_back({node, place, by_node[node]});
    for (std::size_t k = 0; !law.joins && k < by_node[node].size(); ++k)
      groups_.push_back({node, place, {by_node[node][k]}});
  }
}

template <class T>
PortState<T> NodeSolver::read_port(const Inlet& inlet, const Moment& now,
                                   const Seeder<T>& seed) const {
  const Port& port = inlet.port;
  const auto at = [](int cell) { return Bracket{static_cast<std::size_t>(cell)}; };
  const auto of_state = [&](int field) {
    return seed(now.state[layout_.index(field, port.cell)],
                {.field = field, .place = at(port.cell)});
  };
  const auto of_cell = [&](Input input, int cell) {
    return seed(values_of(model_, input)[cell], {.input = input, .place = at(cell)});
  };
  const T bed = of_cell(of_bed, port.cell);
  const T manning = of_cell(of_manning, port.cell);
  PortInput<T> in{
      of_state(0), static_cast<double>(port.inward()) * of_state(1),
      bed,         0.5 * (of_cell(of_bed, port.next_cell()) - bed),
      manning,     model_.floodplain_manning.empty() ? manning : of_cell(of_plains, port.cell),
      T{0.0}};
  for (std::size_t k = 0; model_.has_section_errors() && k < section_errors.size(); ++k) {
    if (!values_of(model_, section_errors[k]).empty())
      in.errors[k] = seed(0, {.input = section_errors[k], .place = at(port.cell)});
  }
  for (const auto& [k, share] : inlet.laterals) {
    const Curve& series = model_.laterals[k].discharge;
    const Bracket place = bracket(series.knots, now.time);
    in.lateral = in.lateral + share * seed(interpolate(series.values, place),
                                           {.input = {Input::lateral, k}, .place = place});
  }
  return {in, channel_, port, inlet.length, now.constants};
}

template <class T>
std::span<const PortState<T>> NodeSolver::read_ports(const Group& group, const Moment& now,
                                                     const Seeder<T>& seed) {
  std::vector<PortState<T>>& ports = std::get<Scratch<T>>(scratch_).ports;
  ports.clear();
  for (const Inlet& inlet : group.inlets) ports.push_back(read_port(inlet, now, seed));
  return ports;
}

// Both of its junctions find the same discharge, from the waves that it sends into their reaches.
template <class T>
std::pair<Passing<T>, T> NodeSolver::spill(int structure, const Moment& now,
                                           const Seeder<T>& seed) const {
  const Structure& weir = model_.structures[structure];
  std::vector<PortState<T>> ports;
  for (const std::optional<Place>& place : {std::optional{weir.at}, weir.tail}) {
    if (!place) continue;
    for (const Inlet& inlet : groups_[group_at(*place)].inlets)
      ports.push_back(read_port(inlet, now, seed));
  }
  const auto level = [&](int first, const T& gain) {
    const auto own = [&](int k) { return ports[first + k].cell().discharge; };
    const T half = 0.5 * (gain - own(0) - own(1));
    return 0.5 *
           (ports[first].level_for(own(0) + half) + ports[first + 1].level_for(own(1) + half));
  };
  const T loss = seed(weir.loss, {.input = {Input::loss, structure}});
  const T head = weir.feels_energy ? velocity_head(ports[0].cell()) : T{0.0};
  const auto sides = [&](const T& flow) {
    return Passing<T>{weir, now.time, loss, Side<T>::still(level(0, -flow) + head),
                      weir.tail ? Side<T>::still(level(2, flow)) : outside<T>()};
  };
  const auto excess = [&](const T& flow) { return excess_of(sides(flow), flow); };
  const double stride = abs(value_of(excess(T{0.0})));
  const T flow =
      stride > 0 ? with_slopes<T>(root_near(0, stride, plain<T>(excess)), excess) : T{0.0};
  return {sides(flow), flow};
}

std::pair<Passing<double>, double> NodeSolver::passing(const Moment& now, int structure) {
  const Seeder<double> seed;
  const Structure& own = model_.structures[structure];
  if (own.is_on_side()) return spill(structure, now, seed);
  Group& group = groups_[group_at(own.at)];
  solve(now);
  const double flow = faces[group.inlets[0].port.index()].mass;
  const Given<double> given = read_given(group, now, seed);
  return {StructureLaw::passing(read_ports(group, now, seed), given, flow), flow};
}

template <class T>
Given<T> NodeSolver::read_given(Group& group, const Moment& now, const Seeder<T>& seed) const {
  const Node& node = pieces_.node(group.node);
  const auto of_series = [&](Input::Kind kind, const Curve& series, std::size_t& knot) {
    const Bracket place = series.near(now.time, knot);
    return seed(interpolate(series.values, place), {.input = {kind, group.node}, .place = place});
  };
  Given<T> given{node, group.node, seed};
  if (node.law.takes_discharge)
    given.discharge = of_series(Input::discharge, node.discharge, group.discharge_knot);
  if (node.law.takes_level) given.level = of_series(Input::level, node.level, group.level_knot);
  if (node.law.takes_slope) given.slope = seed(node.slope, {.input = {Input::slope, group.node}});
  const Pieces::Cut* cut = pieces_.cut(group.node);
  if (cut == nullptr) return given;
  // A supply counts along x, and the first port looks upstream.
  for (const auto& [weir, sign] : cut->spills)
    given.discharge = given.discharge - static_cast<double>(sign) * spill(weir, now, seed).second;
  given.structure = pieces_.structure(group.node);
  given.time = now.time;
  if (given.structure != nullptr)
    given.loss = seed(given.structure->loss, {.input = {Input::loss, cut->structure}});
  return given;
}

void NodeSolver::find_unknown(Group& group, const Moment& now) {
  if (!all_laws[group.law].first.joins) return;
  const Seeder<NodeTangent> constants{};
  const std::span<const PortState<NodeTangent>> ports = read_ports(group, now, constants);
  const Given<NodeTangent> given = read_given(group, now, constants);
  std::visit(
      [&]<class Own>(const Own& /*law*/) {
        if constexpr (Own::law.joins) {
          std::tie(group.unknown, group.residual_slope) =
              rising_root(Own::first_guess(ports), model_.scheme.depth,
                          [&](const NodeTangent& at) { return Own::residual(ports, given, at); });
        }
      },
      all_laws[group.law].second);
}

template <class T, class Visit>
void NodeSolver::evaluate(Group& group, const Moment& now, const Seeder<T>& seed, Visit visit) {
  const Given<T> given = read_given(group, now, seed);
  const auto show = [&](std::size_t k, const PortState<T>& port, PortFlux<T> flux) {
    flux.mass = flux.mass + port.lateral();
    visit(group.inlets[k], flux);
  };
  std::visit(
      [&]<class Own>(const Own& /*law*/) {
        if constexpr (Own::law.joins) {
          const std::span<const PortState<T>> ports = read_ports(group, now, seed);
          T unknown{group.unknown};
          // By the implicit function theorem, a Newton step from the root has the root's slopes.
          if (!std::is_same_v<T, double> && group.residual_slope > 0) {
            const T residual = Own::residual(ports, given, unknown);
            unknown = unknown - (residual - value_of(residual)) / group.residual_slope;
          }
          std::vector<PortFlux<T>>& fluxes = std::get<Scratch<T>>(scratch_).fluxes;
          fluxes.resize(ports.size());
          Own::fluxes(ports, given, unknown, std::span{fluxes});
          for (std::size_t k = 0; k < ports.size(); ++k) show(k, ports[k], fluxes[k]);
        } else {
          const PortState<T> port = read_port(group.inlets[0], now, seed);
          show(0, port, Own::flux(port, given));
        }
      },
      all_laws[group.law].second);
}

template <class Result, class Find, class Visit>
void NodeSolver::for_each_result(const Moment& now, double cost_of_port, Find find, Visit visit) {
  const double cost = cost_of_port * static_cast<double>(faces.size());
  const int shares = Team::size_for(cost);
  if (shares == 1) {
    for (Group& group : groups_) find(group, visit);
    return;
  }
  // The groups go round, since those of one law lie together.
  const auto find_share = [&](int share) {
    std::vector<Result> own;
    for (std::size_t k = share; k < groups_.size(); k += shares)
      find(groups_[k], [&](const Result& result) { own.push_back(result); });
    return packed<Result>(own);
  };
  SharedWork work{{shares, cost, {layout_.area(now.state), 1}, find_share}};
  std::vector<std::vector<Result>> all(shares);
  for (int share = 0; share < shares; ++share) all[share] = unpacked<Result>(work.take(share));
  std::vector<std::size_t> next(shares);
  for (std::size_t k = 0; k < groups_.size(); ++k) {
    const std::vector<Result>& own = all[k % shares];
    for (std::size_t& at = next[k % shares];
         at < own.size() && own[at].group == &groups_[k] - groups_.data(); ++at)
      visit(own[at]);
  }
}

double NodeSolver::solve(const Moment& now) {
  constexpr double cost_of_port = 60;  // in explicit steps of one cell
  struct Result {
    std::ptrdiff_t group;
    int port;
    BoundaryFace face;
    double speed;
  };
  double fastest = 0;
  for_each_result<Result>(
      now, cost_of_port,
      [&](Group& group, auto show) {
        find_unknown(group, now);
        evaluate(group, now, Seeder<double>{},
                 [&](const Inlet& inlet, const PortFlux<double>& flux) {
                   show(Result{&group - groups_.data(), inlet.port.index(),
                               orient(inlet.port, flux, value_part),
                               flux.speed * (model_.mesh.dx() / inlet.length)});
                 });
      },
      [&](const Result& result) {
        faces[result.port] = result.face;
        fastest = max(fastest, result.speed);
      });
  return fastest;
}

void NodeSolver::push_forward(const Moment& now, const double* of_state,
                              const Sensitivity& of_inputs) {
  const Seeder<NodeTangent> seed{layout_, of_state, &of_inputs};
  for (Group& group : groups_) {
    find_unknown(group, now);
    evaluate(group, now, seed, [&](const Inlet& inlet, const PortFlux<NodeTangent>& flux) {
      faces[inlet.port.index()] = orient(inlet.port, flux, value_part);
      changes[inlet.port.index()] =
          orient(inlet.port, flux, [](const NodeTangent& part) { return part.slope[0]; });
    });
  }
}

void NodeSolver::linearise(const Moment& now, const InputChoice& chosen) {
  constexpr double cost_of_port = 200;
  struct Result {
    std::ptrdiff_t group;
    bool is_slope;  // or else the face itself
    Slope slope;
  };
  const auto find = [&](Group& group, auto show) {
    find_unknown(group, now);
    for (int first = 0; first == 0 || first < std::ssize(variables_); first += NodeSlopes::size) {
      variables_.clear();
      evaluate(group, now, Seeder<NodeSlopes>{chosen, variables_, first},
               [&](const Inlet& inlet, const PortFlux<NodeSlopes>& flux) {
                 const auto show_part = [&](bool is_slope, const NodeVariable& by, auto part) {
                   show(Result{&group - groups_.data(),
                               is_slope,
                               {inlet.port, by, orient(inlet.port, flux, part)}});
                 };
                 if (first == 0) show_part(false, {}, value_part);
                 for (int k = 0; k < NodeSlopes::size && first + k < std::ssize(variables_); ++k)
                   show_part(true, variables_[first + k],
                             [k](const NodeSlopes& part) { return part.slope[k]; });
               });
    }
  };
  slopes.clear();
  for_each_result<Result>(now, cost_of_port, find, [&](const Result& result) {
    if (result.is_slope) return slopes.push_back(result.slope);
    faces[result.slope.port.index()] = result.slope.face;
  });
}

}  // namespace thalweg
