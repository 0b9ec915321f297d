#include "thalweg/bayes/prior_scales.hpp"

#include <numbers>

#include "thalweg/bayes/line_search.hpp"

namespace thalweg {
namespace {

/// The prior odds against a guess that is right on average, and again against one that is right at
/// its ends, are exp(this / 2).
constexpr double trust_cost = 2;
/// Of the posterior: a hypothesis with less is left out, or has its most probable scales alone.
constexpr double negligible_share = 0.005;
constexpr double small_share = 0.1;
/// Over the scales, in one tuning. The next goes on from there.
constexpr int sweeps = 2;

/// A line in the logarithms of one field's scales. Data fixes how much the field varies at the
/// finest scale that it resolves far better than any of them, so the lengths move with that held.
struct Axis {
  std::size_t field;
  PriorField::Scale PriorField::*scale;
  double wavenumber;  // of that finest scale

  /// The spectral density there, for a standard deviation of 1.
  double density(const PriorField& own) const {
    if (!own.edges.empty()) return own.length.value / (1 + square(wavenumber * own.length.value));
    const double p = std::numbers::sqrt3 / own.length.value;
    const double q = p * own.roughness.value;
    return p * q * (p + q) / ((square(wavenumber) + p * p) * (square(wavenumber) + q * q));
  }

  /// From `start`, the field as it is at 0.
  void go(Prior& prior, const PriorField& start, double move) const {
    PriorField moved = start;
    (moved.*scale).value *= std::exp(move);
    if (scale == &PriorField::length)
      moved.length.value = std::clamp(moved.length.value, 0.5 * start.spacing,
                                      3 * start.part.count * start.spacing);
    moved.roughness.value = max(moved.roughness.value, 1.0);
    const double gain = start.sd.is_free ? sqrt(density(start) / density(moved)) : 1;
    prior.set_scales(field, gain * moved.sd.value, moved.length.value, moved.roughness.value);
  }
};

std::vector<Axis> axes_of(const LinearData& data, const Prior& prior, bool of_mimics = false) {
  const Vector resolutions = Posterior{data, prior}.resolutions();
  std::vector<Axis> axes;
  for (std::size_t index = 0; index < prior.fields().size(); ++index) {
    const PriorField& field = prior.fields()[index];
    if (field.passes_for_bed != of_mimics) continue;
    const double half_waves = 0.7 * sum(field.part.of(resolutions));
    for (const auto scale : {&PriorField::sd, &PriorField::length, &PriorField::roughness}) {
      if ((field.*scale).is_free)
        axes.push_back({index, scale, std::numbers::pi * half_waves / (field.part.count * field.spacing)});
    }
  }
  return axes;
}

double cost_of(Evidence& evidence, const Prior& prior, const std::function<void()>& heartbeat) {
  if (heartbeat) heartbeat();
  return evidence.deviance(prior) + hyperprior_cost(prior);
}

LinearData without_mimics(LinearData data, const Prior& prior) {
  for (const PriorField& field : prior.fields()) {
    if (field.passes_for_bed) data.take_as_known(field.part);
  }
  return data;
}

/// Probabilities, from -2 times their logarithms less any constant.
Vector shares_of(Vector costs) {
  const double least = std::ranges::min(costs);
  for (double& value : costs) value = std::exp(-0.5 * (value - least));
  return scaled(costs, 1 / sum(costs));
}

double tune_scales(const LinearData& data, Prior& prior, const std::function<void()>& heartbeat, bool of_mimics = false) {
  Evidence evidence{data};
  const auto cost = [&] { return cost_of(evidence, prior, heartbeat); };
  double value = cost();
  const std::vector<Axis> axes = axes_of(data, prior, of_mimics);
  for (int sweep = 0; sweep < (of_mimics ? most_sweeps : sweeps); ++sweep) {
    const double before = value;
    for (const Axis& axis : axes) {
      const PriorField start = prior.fields()[axis.field];
      axis.go(prior, start,
              improve([&](double move) { return axis.go(prior, start, move), cost(); }, value));
    }
    if (before - value < negligible_gain) break;
  }
  return value;
}

// Importance sampling on a lattice, from a Gaussian with another width on each side of each axis
// (Geweke 1989).
std::vector<WeightedPrior> lattice(const LinearData& data, const Prior& tuned,
                                            const std::function<void()>& heartbeat) {
  const std::vector<Axis> axes = axes_of(data, tuned);
  if (axes.empty()) return {{1, tuned}};
  // The means of thirteen equally likely slices of a Gaussian.
  constexpr std::array normal{-1.88, -1.21, -0.87, -0.62, -0.4, -0.19, 0.0,
                              0.19,  0.4,   0.62,  0.87,  1.21, 1.88};
  Evidence evidence{data};
  const double middle = cost_of(evidence, tuned, heartbeat);
  std::vector<WeightedPrior> rule(normal.size(), {1, tuned});
  for (std::size_t j = 0; j < axes.size(); ++j) {
    const Axis& axis = axes[j];
    const auto width = [&](double side) {
      constexpr double probe = 0.7;
      Prior prior = tuned;
      axis.go(prior, tuned.fields()[axis.field], side * probe);
      const double rise = cost_of(evidence, prior, heartbeat) - middle;
      return probe / sqrt(max(rise, square(probe / (tuned.fields()[axis.field].*axis.scale).downward_spread)));
    };
    const std::array widths{width(-1), width(1)};
    const std::size_t stride = (1 + 4 * j) % (normal.size() - 1) + j / 3 % 4;
    for (std::size_t k = 0; k < rule.size(); ++k) {
      const double z = normal[(k * stride + j * j) % normal.size()];
      const double own = z == 0 ? 0.5 * sum(widths) : widths[z > 0 ? 1 : 0];
      axis.go(rule[k].prior, PriorField{rule[k].prior.fields()[axis.field]}, own * z);
      rule[k].weight *= own / sum(widths) * std::exp(0.5 * square(z));
    }
  }
  Vector costs;
  for (const WeightedPrior& node : rule)
    costs.push_back(cost_of(evidence, node.prior, heartbeat) - 2 * std::log(node.weight));
  const Vector shares = shares_of(costs);
  for (std::size_t k = 0; k < rule.size(); ++k) rule[k].weight = shares[k];
  return rule;
}

}  // namespace

double hyperprior_cost(const Prior& prior) {
  double total = 0;
  for (const PriorField& field : prior.fields()) {
    if (field.free_shift > 0 && field.shift_sd == 0) total += trust_cost;
    if (field.may_be_anchored && field.is_anchored) total += trust_cost;
    for (const PriorField::Scale& scale : {field.sd, field.length, field.roughness}) {
      if (!scale.is_free) continue;
      total += square(std::log(scale.value / scale.usual) /
                      (scale.value > scale.usual ? scale.upward_spread : scale.downward_spread));
    }
  }
  return total;
}

double tune_prior(const LinearData& whole, Prior& prior, const std::function<void()>& heartbeat) {
  const LinearData data = without_mimics(whole, prior);
  double value = tune_scales(data, prior, heartbeat);
  for (Prior& other : prior.alternatives()) {
    Evidence evidence{data};
    const double cost = cost_of(evidence, other, heartbeat);
    if (cost >= value) continue;
    value = cost;
    prior = std::move(other);
  }
  if (std::ranges::none_of(prior.fields(), &PriorField::passes_for_bed)) return value;
  return tune_scales(whole, prior, heartbeat, true);
}

std::vector<WeightedPrior> scale_quadrature(const LinearData& whole, const Prior& tuned,
                                            const std::function<void()>& heartbeat) {
  const LinearData data = without_mimics(whole, tuned);
  std::vector<Prior> hypotheses = tuned.alternatives();
  if (hypotheses.empty()) return lattice(data, tuned, heartbeat);
  hypotheses.push_back(tuned);
  Vector costs;
  for (Prior& prior : hypotheses) costs.push_back(tune_scales(data, prior, heartbeat));
  const Vector shares = shares_of(costs);
  std::vector<WeightedPrior> rule;
  for (std::size_t k = 0; k < shares.size(); ++k) {
    if (shares[k] < negligible_share) continue;
    // The scales of an unlikely one hardly matter.
    for (WeightedPrior& node : shares[k] < small_share ? std::vector<WeightedPrior>{{1, hypotheses[k]}} : lattice(data, hypotheses[k], heartbeat))
      rule.push_back({node.weight * shares[k], std::move(node.prior)});
  }
  double total = 0;
  for (const WeightedPrior& node : rule) total += node.weight;
  for (WeightedPrior& node : rule) node.weight /= total;
  return rule;
}

}  // namespace thalweg
