#include "thalweg/bayes/prior_scales.hpp"

#include "thalweg/river/team.hpp"

namespace thalweg {
namespace {

/// Of a prior that costs this much more than another. One that wins by far lies too far from the
/// fit for its linearisation to be trusted with all the weight.
double odds_for(double excess) { return std::exp(-0.5 * max(excess, -judged::decisive_cost)); }

/// -2 log of the probability of a prior, given the data. Both arguments must outlive it.
class Cost {
 public:
  Cost(const LinearData& data, const std::function<void()>& heartbeat)
      : data_{data}, evidence_{data}, heartbeat_{heartbeat} {}

  double operator()(const Prior& prior) {
    if (heartbeat_) heartbeat_();
    return evidence_.deviance(prior) + hyperprior_cost(prior);
  }

  /// f(move) and f(-move), where f is such a cost, and is `middle` at 0.
  template <class Function>
  std::array<double, 2> to_both_sides(Function f, double move, double middle) const {
    SharedWork sides{{2, 2 * data_.cost(), {&middle, 1}, [&](int side) {
                        return Vector{f(side == 0 ? move : -move)};
                      }}};
    return {sides.take(0)[0], sides.take(1)[0]};
  }

 private:
  const LinearData& data_;
  Evidence evidence_;
  const std::function<void()>& heartbeat_;
};

/// Minimises a smooth function of one logarithm, by parabolas through three points. `value` is
/// f(0) on entry, and the least found on return. Returns the move.
template <class Function>
double improve(const Cost& cost, Function f, double& value) {
  constexpr double probe = 0.4;
  constexpr double longest = 2;
  const auto [above, below] = cost.to_both_sides(f, probe, value);
  const double bend = above + below - 2 * value;
  const double vertex =
      bend > 0 ? 0.5 * probe * (below - above) / bend : (above < below ? longest : -longest);
  const double move = std::clamp(vertex, -longest, longest);
  std::pair<double, double> best =
      std::min({std::pair{value, 0.0}, {above, probe}, {below, -probe}});
  if (abs(move) > 0.03) best = std::min(best, {f(move), move});
  value = best.first;
  return best.second;
}

/// A line in the logarithms of one field's scales.
struct Axis {
  std::size_t field;
  double sd_rate;
  double length_rate;

  /// From `start`, the field as it is at 0.
  void go(Prior& prior, const PriorField& start, double move) const {
    const double length =
        start.length.is_free ? std::clamp(start.length.value * std::exp(length_rate * move),
                                          0.5 * start.spacing, 3 * start.part.count * start.spacing)
                             : start.length.value;
    const double stretch = length_rate == 0 ? move : std::log(length / start.length.value);
    prior.set_scales(field, start.sd.value * std::exp(sd_rate * stretch), length);
  }

  /// `value` is the cost, before and after.
  void descend(Prior& prior, Cost& cost, double& value) const {
    const PriorField start = prior.fields()[field];
    go(prior, start,
       improve(
           cost, [&](double move) { return go(prior, start, move), cost(prior); }, value));
  }
};

/// Of the fields that pass for bed, or of the others.
std::vector<Axis> axes_of(const Prior& prior, bool of_mimics) {
  std::vector<Axis> axes;
  for (std::size_t index = 0; index < prior.fields().size(); ++index) {
    const PriorField& field = prior.fields()[index];
    if (field.passes_for_bed != of_mimics) continue;
    if (field.sd.is_free) axes.push_back({index, 1, 0});
    // Data fixes the roughness, sd^2 / length^3 (or / length), far better than either, so the
    // length moves along that ridge.
    if (field.length.is_free)
      axes.push_back({index,
                      !field.sd.is_free                        ? 0
                      : field.edges.empty() && !field.is_rough ? 1.2
                                                               : 0.5,
                      1});
  }
  return axes;
}

LinearData without_mimics(LinearData data, const Prior& prior) {
  for (const PriorField& field : prior.fields()) {
    if (field.passes_for_bed) data.take_as_known(field.part);
  }
  return data;
}

double tune_scales(const LinearData& data, Prior& prior, const std::function<void()>& heartbeat,
                   bool of_mimics) {
  Cost cost{data, heartbeat};
  double value = cost(prior);
  // A long river needs its scales no more exactly than one of 500 cells.
  const double negligible = data.local ? 0.5 * data.sensitivity.rows / 500 : 0.5;
  const auto try_other = [&](const auto& toggle) {
    toggle();
    const double other = cost(prior);
    if (other >= value) toggle();
    value = min(value, other);
  };
  for (int sweep = 0; sweep < 6; ++sweep) {
    const double before = value;
    for (std::size_t index = 0; !of_mimics && index < prior.fields().size(); ++index) {
      const PriorField& field = prior.fields()[index];
      if (field.may_be_anchored)
        try_other([&] {
          prior.set_anchored(index, !field.is_anchored);
          if (!field.may_lose_shift) prior.set_shifted(index, !field.is_anchored);
        });
      if (field.free_shift > 0 && field.may_lose_shift)
        try_other([&] { prior.set_shifted(index, field.shift_sd == 0); });
    }
    for (const Axis& axis : axes_of(prior, of_mimics)) axis.descend(prior, cost, value);
    if (before - value < negligible) break;
  }
  return value;
}

}  // namespace

double hyperprior_cost(const Prior& prior) {
  double total = 0;
  for (const PriorField& field : prior.fields()) {
    total += (field.is_anchored ? judged::choice_cost : 0) +
             (field.shift_sd > 0 && (field.may_lose_shift || !field.is_latent) ? judged::choice_cost
                                                                               : 0);
    for (const PriorField::Scale& scale : {field.sd, field.length}) {
      if (!scale.is_free) continue;
      total += square(std::log(scale.value / scale.usual) /
                      (scale.value > scale.usual ? scale.upward_spread : scale.downward_spread));
    }
  }
  return total;
}

double tune_prior(const LinearData& data, Prior& prior, const std::function<void()>& heartbeat) {
  if (std::ranges::none_of(prior.fields(), &PriorField::passes_for_bed))
    return tune_scales(data, prior, heartbeat, false);
  const double value = tune_scales(without_mimics(data, prior), prior, heartbeat, false);
  tune_scales(data, prior, heartbeat, true);
  return value;
}

// Two points on each axis, where Gauss and Hermite's rule has them. Each is weighted by how far the
// evidence there departs from a Gaussian's.
std::vector<WeightedPrior> scale_quadrature(const LinearData& whole, const Prior& tuned,
                                            const std::function<void()>& heartbeat) {
  const LinearData data = without_mimics(whole, tuned);
  Cost cost{data, heartbeat};
  std::vector<Axis> axes = axes_of(tuned, false);
  // Those of latent terms hardly move a band, and the rule is coarser in more dimensions.
  std::erase_if(axes, [&](const Axis& axis) { return tuned.fields()[axis.field].is_latent; });
  // But one that passes for bed may be of any size that its prior allows.
  std::ranges::copy(axes_of(tuned, true), std::back_inserter(axes));
  const auto dimensions = static_cast<double>(axes.size());
  const double squared_radius = max(3, dimensions + 1);
  const double middle = axes.empty() ? 0 : cost(tuned);
  std::vector<WeightedPrior> rule{{1 - dimensions / squared_radius, tuned}};
  for (const Axis& axis : axes) {
    Prior prior = tuned;
    const auto rise = [&](double move) {
      axis.go(prior, tuned.fields()[axis.field], move);
      return cost(prior) - middle;
    };
    constexpr double probe = 0.5;
    const double sd = probe / sqrt(max(mean(cost.to_both_sides(rise, probe, middle)),
                                       square(probe / judged::widest_spread)));
    const double move = -sd * sqrt(squared_radius);
    const std::array rises = cost.to_both_sides(rise, move, middle);
    for (const int side : {0, 1}) {
      axis.go(prior, tuned.fields()[axis.field], side == 0 ? move : -move);
      rule.push_back({odds_for(rises[side] - squared_radius) / (2 * squared_radius), prior});
    }
  }
  double total = 0;
  for (const WeightedPrior& node : rule) total += node.weight;
  // A rough bed is as likely as a smooth one, and data that sees no short bars cannot tell them
  // apart.
  if (const PriorField& bed = tuned.fields()[0]; bed.grain < bed.length.value) {
    Prior rough = tuned;
    rough.set_rough(0, true);
    double value = cost(rough);
    for (const Axis& axis : axes_of(rough, false)) {
      if (axis.field == 0) axis.descend(rough, cost, value);
    }
    rule.push_back({total * odds_for(value - middle), std::move(rough)});
    total += rule.back().weight;
  }
  for (WeightedPrior& node : rule) node.weight /= total;
  return rule;
}

}  // namespace thalweg
