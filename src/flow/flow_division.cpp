// Newton's method on the discharge of each reach and the energy of each junction, as for networks
// of pipes (Todini and Pilati 1988). A backwater curve stands for a pipe's loss of head.
#include "thalweg/flow/flow_division.hpp"

#include <optional>
#include <utility>

#include "thalweg/core/sparse.hpp"
#include "thalweg/flow/backwater.hpp"
#include "thalweg/flow/nodes/discharge.hpp"
#include "thalweg/flow/nodes/level.hpp"
#include "thalweg/flow/structure_flow.hpp"
#include "thalweg/river/team.hpp"

namespace thalweg {
namespace {

/// Of the flow and of the depth. The steady solver does the rest.
constexpr double precision = 1e-3;
constexpr int most_division_rounds = 40;
/// In one round a discharge changes by this factor at most, unless it is under a small share of
/// all.
constexpr double largest_change = 5;
constexpr double small_share = 0.02;

/// The level [m] that a reach needs at its inlet, on that side, for a flow and a level at its
/// outlet.
struct Need {
  double side = NAN;
  double flow, outlet;
  double level, by_flow, by_outlet;
};

class FlowDivision {
 public:
  FlowDivision(const Channel& channel, std::vector<Backwater>& reaches)
      : channel_{channel},
        model_{channel.model()},
        pieces_{channel.pieces()},
        reaches_{reaches},
        count_{static_cast<int>(reaches.size())},
        depth_{model_.scheme.depth},
        unknowns_(reaches.size() + pieces_.node_count()),
        needs_(count_) {}

  /// Leaves each reach with boundary conditions in place of its junctions.
  void solve() {
    for (const Port& port : pieces_.mesh.ports()) {
      if (joins(port)) end_at(port) = {.law = LevelLaw::law, .is_energy = true};
    }
    start_as_linear_network();
    for (int round = 0; round < most_division_rounds && !improve(); ++round) {
    }
    for (const Port& port : pieces_.mesh.ports()) {
      if (!joins(port)) continue;
      end_at(port).level = level_at(port);
      const bool is_entry = port.side == entry_of(port.reach);
      if (is_entry && !fixed_discharge(port.reach) && abs(flow(port.reach)) > precision * scale_)
        end_at(port) = {DischargeLaw::law, discharge_at(port)};
    }
  }

 private:
  bool joins(const Port& port) const { return pieces_.node(port.node).law.joins; }
  HeldEnd& end_at(const Port& port) { return reaches_[port.reach].ends[port.side]; }
  /// At the reach's first face, among the unknowns; the nodes' levels follow those.
  double& flow(int reach) { return unknowns_[reach]; }
  double discharge_at(const Port& port) {
    return flow(port.reach) + port.side * reaches_[port.reach].side_inflow();
  }
  /// The unknown of a structure is the level below it; the water above it stands higher.
  double level_at(const Port& port) {
    if (!joins(port)) return end_at(port).level;
    const double tail = unknowns_[count_ + port.node];
    const Structure* structure = pieces_.structure(port.node);
    const double leaving = -port.inward() * discharge_at(port);
    if (structure == nullptr || !(leaving > 0)) return tail;
    const auto side = [&](double level) {
      return Side<double>::still(level, channel_.at(port.cell).strickler);
    };
    return tail + root_above(0, depth_, [&](double rise) {
             const Side<double> upper = side(tail + port.side * rise);
             const Side<double> lower = side(tail + (1 - port.side) * rise);
             return port.inward() * excess_of<double>({*structure, model_.time.start,
                                                       structure->loss, upper, lower},
                                                      discharge_at(port));
           });
  }
  int entry_of(int reach) { return reaches_[reach].is_reversed(flow(reach)) ? 1 : 0; }

  /// Nothing unless a boundary sets it.
  std::optional<double> fixed_discharge(int reach) const {
    for (const int side : {0, 1}) {
      const HeldEnd& end = reaches_[reach].ends[side];
      if (end.law.fixes_discharge || end.law.takes_discharge)
        return end.discharge - side * reaches_[reach].side_inflow();
    }
    return std::nullopt;
  }

  /// The change of the unknowns that conserves water, and meets linearise(reach): that
  /// adds the slopes of a reach whose discharge is free, and returns its residual.
  template <class Linearise>
  Vector newton_step(Linearise linearise) {
    const auto size = static_cast<int>(unknowns_.size());
    slopes_.clear();
    Vector step(size);
    for (int reach = 0; reach < count_; ++reach) {
      const std::optional<double> fixed = fixed_discharge(reach);
      if (fixed) slopes_.push_back({reach, reach, 1});
      step[reach] = fixed ? *fixed - flow(reach) : -linearise(reach);
    }
    for (int node = 0; node < size - count_; ++node) {
      const Node& own = pieces_.node(node);
      const int row = count_ + node;
      if (!own.law.joins) {
        slopes_.push_back({row, row, 1});
        continue;
      }
      const std::vector<Port> ports = pieces_.mesh.ports_of(node);
      step[row] = ports[0].inward() * own.discharge(model_.time.start);
      for (const Port& port : ports) {
        slopes_.push_back({row, port.reach, 1.0 * port.inward()});
        step[row] -= port.inward() * discharge_at(port);
      }
    }
    factors_.factor(size, slopes_);
    factors_.solve(step);
    return step;
  }

  /// As if each reach's discharge were in proportion to its fall. Where water is given, it alone
  /// drives the flow, as the true levels of several outlets would make it circulate.
  void start_as_linear_network() {
    for (const Node& node : model_.nodes) scale_ += abs(node.discharge(model_.time.start));
    for (const Backwater& reach : reaches_) scale_ += abs(reach.side_inflow());
    const bool is_given = scale_ > 0;
    double least = HUGE_VAL;
    const Vector step = newton_step([&](int reach) {
      const Reach& own = pieces_.mesh.reaches[reach];
      const CrossSection<double> section = channel_.at(own.first + own.grid.cells / 2);
      const Water<double> water = section.water(section.area_at(depth_));
      const double capacity = min(water.conveyance * sqrt(depth_ / own.grid.length()),
                                  water.live_area * celerity(depth_));
      least = min(least, capacity);
      slopes_.push_back({reach, reach, depth_ / capacity});
      double fall = 0;
      for (const int side : {0, 1}) {
        const Port port = pieces_.mesh.port(reach, side);
        if (joins(port)) slopes_.push_back({reach, count_ + port.node, -1.0 * port.inward()});
        if (joins(port) || is_given) continue;
        fall +=
            port.inward() * (end_at(port).law.takes_level ? level_at(port) : model_.bed[port.cell]);
      }
      return -fall;
    });
    std::copy_n(step.begin(), count_, unknowns_.begin());
    if (!is_given) scale_ = max(max_abs(unknowns_), precision * least);
    for (const Port& port : pieces_.mesh.ports())
      unknowns_[count_ + port.node] = model_.bed[port.cell] + depth_;
  }

  /// Only an end with a level can supply water.
  Port inlet_of(int reach) {
    const auto& ends = reaches_[reach].ends;
    return pieces_.mesh.port(reach, !ends[0].law.takes_level   ? 1
                                    : !ends[1].law.takes_level ? 0
                                                               : entry_of(reach));
  }

  /// Lets some water enter there, and returns how much [m^3/s].
  double open(const Port& in) {
    const double still = -reaches_[in.reach].mean_side_inflow();
    const double size = max(in.inward() * (flow(in.reach) - still), square(precision) * scale_);
    flow(in.reach) = still + in.inward() * size;
    return size;
  }

  /// A reach whose flow has stayed keeps its slope by that; and its curve, if its outlet has moved
  /// less than the step of its slope.
  Need need_of(const Port& in, double size) {
    constexpr double step = 0.01;  // of the discharge, and of the depth
    const Port out = pieces_.mesh.port(in.reach, 1 - in.side);
    const Need& last = needs_[in.reach];
    const double outlet = level_at(out);
    const bool has_stayed =
        in.side == last.side && abs(flow(in.reach) - last.flow) < square(precision) * size;
    if (has_stayed && abs(outlet - last.outlet) < step * depth_) return last;
    Backwater own = reaches_[in.reach];
    const auto entry_level = [&](double more, double higher) {
      const double usual = std::exchange(flow(in.reach), flow(in.reach) + more);
      own.ends[out.side].level = level_at(out) + higher;
      return own.entry_level(std::exchange(flow(in.reach), usual));
    };
    const double needed = entry_level(0, 0);
    return {1.0 * in.side,
            flow(in.reach),
            outlet,
            needed,
            has_stayed ? last.by_flow
                       : (entry_level(in.inward() * step * size, 0) - needed) / (step * size),
            joins(out) ? (entry_level(0, step * depth_) - needed) / (step * depth_) : 0};
  }

  /// How far that level lies above the one that is there.
  double linearise_reach(const Port& in, double size, const Need& need) {
    const int reach = in.reach;
    const Port out = pieces_.mesh.port(reach, 1 - in.side);
    const double outlet = level_at(out);
    // At these levels, too high a need stops the flow; only a fall the other way turns it around.
    const double excess = need.level + need.by_outlet * (outlet - need.outlet) - level_at(in);
    const double room = size + (level_at(in) < outlet ? small_share * scale_ : 0);
    const double steepness = std::max({need.by_flow, excess / room, precision * depth_ / scale_});
    slopes_.push_back({reach, reach, in.inward() * steepness});
    if (joins(in)) slopes_.push_back({reach, count_ + in.node, -1});
    if (joins(out))
      slopes_.push_back({reach, count_ + out.node, std::clamp(need.by_outlet, precision, 1.0)});
    return excess;
  }

  /// True once it has converged, or can go no further.
  bool improve() {
    std::vector<Port> inlets;
    Vector sizes;
    for (int reach = 0; reach < count_; ++reach) {
      inlets.push_back(inlet_of(reach));
      sizes.push_back(fixed_discharge(reach) ? 0 : open(inlets.back()));
    }
    SharedWork needs{{count_, steady_cost(model_), unknowns_, [&](int reach) {
                        if (fixed_discharge(reach)) return Vector{};
                        return packed<Need>(std::array{need_of(inlets[reach], sizes[reach])});
                      }}};
    const Vector step = newton_step([&](int reach) {
      needs_[reach] = unpacked<Need>(needs.take(reach))[0];
      return linearise_reach(inlets[reach], sizes[reach], needs_[reach]);
    });
    if (!std::isfinite(sum(step))) return true;
    const Vector before = std::exchange(unknowns_, plus(unknowns_, 1, step));
    for (int reach = 0; reach < count_; ++reach) {
      if (fixed_discharge(reach)) continue;
      const double side = reaches_[reach].mean_side_inflow();
      const double old = before[reach] + side;
      const double ratio = (flow(reach) + side) / old;
      const double most = max(largest_change, small_share * scale_ / abs(old));
      const double sign = ratio < -1 / largest_change ? -1 : 1;
      flow(reach) = sign * old * std::clamp(sign * ratio, 1 / largest_change, most) - side;
    }
    const Vector moved = plus(unknowns_, -1, before);
    return max_abs(View{moved}.first(count_)) < precision * scale_ &&
           max_abs(View{moved}.subspan(count_)) < precision * depth_;
  }

  const Channel& channel_;
  const Model& model_;
  const Pieces& pieces_;
  std::vector<Backwater>& reaches_;
  int count_;
  double depth_;      // m
  double scale_ = 0;  // m^3/s
  Vector unknowns_;
  std::vector<Need> needs_;  // by reach, as last found
  std::vector<Link> slopes_;
  SparseFactors factors_;
};

}  // namespace

AlignedVector backwater_estimate(const Channel& channel) {
  const Model& model = channel.model();
  std::vector<Backwater> reaches;
  const auto count = std::ssize(channel.pieces().mesh.reaches);
  reaches.reserve(count);
  for (int k = 0; k < count; ++k) reaches.emplace_back(channel, k);
  if (!model.structures.empty() ||
      std::ranges::any_of(model.nodes, [](const Node& node) { return node.law.joins; }))
    FlowDivision{channel, reaches}.solve();
  const StateLayout layout{model.mesh.cells};
  AlignedVector state = layout.make();
  for (const Backwater& reach : reaches) reach.fill(state.data());
  layout.seal(state.data());
  return state;
}

}  // namespace thalweg
