#include "thalweg/flow/structure_flow.hpp"

#include "thalweg/flow/structures/bridge.hpp"
#include "thalweg/flow/structures/culvert.hpp"
#include "thalweg/flow/structures/gate.hpp"

namespace thalweg {
namespace {

/// No water passes without a fall of energy. Under this one [m], it fades to nothing, so that a
/// root of the fall has no endless slope.
constexpr double least_fall = 0.002;

/// Its last row is extended, and it falls to nothing along its first.
template <class T>
T by_rating(const Curve& rating, const T& level, Regime& regime) {
  const auto row =
      std::upper_bound(rating.knots.begin() + 1, rating.knots.end() - 1, value_of(level)) -
      rating.knots.begin();
  const T flow = rating.values[row - 1] +
                 (level - rating.knots[row - 1]) * ((rating.values[row] - rating.values[row - 1]) /
                                                    (rating.knots[row] - rating.knots[row - 1]));
  if (!(flow > 0.0)) return T{0.0};
  regime.add(Regime::rating);
  return flow;
}

/// What passes all parts but a bridge [m^3/s], along x.
template <class T>
T beside_bridge(const Passing<T>& passing, Regime& regime) {
  const Structure& structure = passing.structure;
  const bool is_reversed = passing.lower.energy() > passing.upper.energy();
  const Side<T>& above = is_reversed ? passing.lower : passing.upper;
  const Side<T>& below = is_reversed ? passing.upper : passing.lower;
  const T energy = above.energy();
  T total = over_crest(structure, energy, below.level, regime);
  for (const Gate& gate : structure.gates)
    total = total + under_gate(gate, passing.time, energy, below.level, regime);
  for (const Culvert& culvert : structure.culverts)
    total = total + through_culvert(culvert, is_reversed, energy, below, regime);
  if (!structure.rating.knots.empty())
    total = total + by_rating(structure.rating, above.level, regime);
  const T fading = clamp_unit((energy - below.energy()) / least_fall);
  return (is_reversed ? -total : total) * fading * (2.0 - fading) / sqrt(passing.loss);
}

}  // namespace

std::string Regime::name() const {
  constexpr std::array names{"open",         "pressure", "inlet_control", "outlet_control", "gate",
                             "drowned_gate", "weir",     "drowned_weir",  "rating"};
  std::string all;
  for (std::size_t k = 0; k < names.size(); ++k) {
    if ((ways >> k & 1U) != 0) all.append(all.empty() ? "" : "+").append(names[k]);
  }
  return all.empty() ? "dry" : all;
}

template <class T>
T excess_of(const Passing<T>& passing, const T& discharge, Regime& regime) {
  const T rest = discharge - beside_bridge(passing, regime);
  if (!passing.structure.bridge) return rest;
  const bool is_reversed = discharge < 0.0;
  const double way = is_reversed ? -1 : 1;
  const Side<T>& above = is_reversed ? passing.lower : passing.upper;
  const Side<T>& below = is_reversed ? passing.upper : passing.lower;
  const T needed = BridgeFlow<T>{*passing.structure.bridge, is_reversed, above, below}.energy(
      way * discharge, way * rest, regime);
  return way * (below.energy() + passing.loss * (needed - below.energy()) - above.energy());
}

template double excess_of(const Passing<double>&, const double&, Regime&);
template Dual<double, 1> excess_of(const Passing<Dual<double, 1>>&, const Dual<double, 1>&,
                                   Regime&);
template Dual<double, 6> excess_of(const Passing<Dual<double, 6>>&, const Dual<double, 6>&,
                                   Regime&);

}  // namespace thalweg
