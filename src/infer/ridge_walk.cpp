#include "thalweg/infer/ridge_walk.hpp"

#include <deque>

namespace thalweg {
namespace {

constexpr std::size_t most_nodes = 18;
constexpr int most_restarts = 5;
/// Of the logarithm of the depth. Between nodes that are farther apart, the bed is not linear.
constexpr double longest_stride = 0.4;
/// A stride that gets less far than this share has met the end of the flow, or a bound.
constexpr double least_advance = 0.3;
/// Of the next stride: after such an end, and after next to no change in the cost.
constexpr double shortening = 0.4;
constexpr double lengthening = 1.4;

struct Gait {
  double stride;
  double tightness;  // the standard deviation that a node's place keeps
  double trust;      // in what the bed says of the place
};

/// A fit at one place.
struct RidgeNode {
  double place;
  double cost;
  double guesses_cost;  // the part of it that the first guesses of the inflow and n account for
  Vector x;
  Prior prior;
  Vector gradient;  // of the place
  Vector ridge;     // the change of x that adds 1 to it, and keeps the fit
  Gaussian quantities;
  std::vector<Vector> draws;  // of those, less their mean
};

double blur_of(const OuterLoop& fit) {
  return fit.assumed().ridge() == Ridge::depth ? fit.assumed().log_depth_discrepancy_sd() : 0;
}

/// It takes the inflow by its mean, which the smooth departure can move as well as the factor.
double cost_of_guesses(OuterLoop& fit, const Prior& prior) {
  if (blur_of(fit) == 0) return 0;
  const Problem& problem = fit.problem();
  const int node = problem.unknowns.inflow_node;
  const double guess = mean(problem.model.nodes[node].discharge.values);
  double sd = problem.prior.inflow.sd.value_or(0);
  for (const Bias& bias : problem.biases) {
    if (bias.of == Bias::Of::discharge && bias.index == node)
      sd = std::hypot(sd, bias.slope(guess));
  }
  const double ratio = mean(fit.predictor().inputs.model.nodes[node].discharge.values) / guess;
  const Vector white = prior.whiten(plus(fit.point().x, -1, prior.centre()));
  return square(norm(fit.space().columns.of(Input::manning).of(white))) +
         (ratio > 0 && sd > 0 ? square(std::log(ratio) * guess / sd) : 0);
}

/// Of the priors of all unknowns but the bed.
double cost_of_others(const OuterLoop& fit, const Prior& prior) {
  const Vector white = prior.whiten(plus(fit.point().x, -1, prior.centre()));
  double total = 0;
  for (const PriorField& field : std::span{prior.fields()}.subspan(1))
    total += field.is_latent ? 0 : square(norm(field.part.of(white)));
  return total;
}

/// The nodes' costs, if what the data says of the place may be off by `blur`, and now and then by
/// far more: as by Student's distribution.
Vector costs_of(const std::deque<RidgeNode>& nodes, double blur) {
  Vector costs;
  for (const RidgeNode& node : nodes) {
    double least = node.cost;
    for (std::size_t k = 0; blur > 0 && k < nodes.size(); ++k) {
      const double apart = (nodes[k].place - node.place) / blur;
      least = min(least, nodes[k].cost - nodes[k].guesses_cost + node.guesses_cost +
                             (judged::degrees_of_law + 1) *
                                 std::log1p(square(apart) / judged::degrees_of_law));
    }
    costs.push_back(least);
  }
  return costs;
}

/// From x, across the ridge.
RidgeNode fit_node(OuterLoop& fit, const Vector& x, Prior prior, const Vector& gradient,
                   Gait gait) {
  fit.refit(x, prior, FitObjective::Pin::at(x, gradient, gait.tightness));
  // The last node's gradient would let the linear model slip along the ridge, for next to nothing.
  auto [place, new_gradient] = fit.place();
  fit.hold(FitObjective::Pin::at(fit.point().x, new_gradient, gait.tightness));
  const LinearData data{fit.linearisation(), fit.point().x, prior};
  const auto& heartbeat = fit.problem().model.heartbeat;
  const Vector before = Posterior{data, prior}.mean();
  const double whole_cost = 2 * fit.misfit() + tune_prior(data, prior, heartbeat);
  const double cost = std::lerp(cost_of_others(fit, prior), whole_cost, gait.trust);
  const Posterior posterior{data, prior};
  const Vector retuned = plus(posterior.mean(), -1, before);
  const Quantities quantities{fit.space(), fit.predictor().inputs, fit.point().x};
  Mixture mixture = quantities.posterior(data, prior, fit.problem());
  Gaussian gaussian = mixture.collapsed();
  for (Vector& draw : mixture.draws) add_scaled(draw, -1, gaussian.mean);
  add_scaled(gaussian.mean, 1, quantities.changes(retuned));
  Vector ridge = posterior.covariance_times(new_gradient);
  ridge = scaled(ridge, 1 / dot(new_gradient, ridge));
  return {place,
          cost,
          cost_of_guesses(fit, prior),
          plus(fit.point().x, 1, retuned),
          prior,
          std::move(new_gradient),
          std::move(ridge),
          std::move(gaussian),
          std::move(mixture.draws)};
}

/// Calls visit(name, member) for all but its prior.
template <class Visit>
void for_each_member(RidgeNode& node, Visit visit) {
  visit("place", node.place);
  visit("cost", node.cost);
  visit("guesses_cost", node.guesses_cost);
  visit("x", node.x);
  visit("gradient", node.gradient);
  visit("ridge", node.ridge);
  visit("means", node.quantities.mean);
  visit("variances", node.quantities.variance);
  for (std::size_t k = 0; k < node.draws.size(); ++k)
    visit("draw " + std::to_string(k), node.draws[k]);
}

/// As fit_node, but saved for a restart. Nothing if it has no flow.
std::optional<RidgeNode> saved_node(Runs& runs, OuterLoop& fit, const Vector& x, const Prior& prior,
                                    const Vector& gradient, Gait gait) {
  const Model& model = fit.predictor().inputs.model;
  const Record saved = runs.once([&] {
    runs.monitor.on_stage("fitting at another place on a ridge that the data leaves open");
    Record own;
    try {
      RidgeNode node = fit_node(fit, x, prior, gradient, gait);
      for_each_member(node, [&](const std::string& name, auto& value) { own.put(name, value); });
      node.prior.save(own);
    } catch (const SolveError&) {  // The record then has no place.
    }
    save_steps(model.time, own);
    save_counts(*model.work, own);
    return own;
  });
  fit.forget_slopes();
  if (TimeGrid time = saved_steps(saved, model.time); time != model.time)
    fit.predictor().set_steps(std::move(time));
  restore_counts(saved, *model.work);
  if (!saved.numbers.contains("place")) return std::nullopt;
  RidgeNode node{.prior = prior, .draws = std::vector<Vector>(stored_draws(fit.problem()))};
  for_each_member(node, [&](const std::string& name, auto& value) { saved.get(name, value); });
  node.prior.restore(saved);
  return node;
}

/// By ascending place, as far as there is a flow and the evidence counts.
std::deque<RidgeNode> walk(Runs& runs, OuterLoop& fit, RidgeNode first, Gait gait) {
  const double stride = gait.stride;
  std::deque<RidgeNode> nodes{std::move(first)};
  std::array strides{-stride, stride};
  int restarts = 0;
  while (nodes.size() < most_nodes) {
    const Vector costs = costs_of(nodes, blur_of(fit));
    const double limit = std::ranges::min(costs) + judged::decisive_cost;
    const auto cost_at = [&](int side) {
      return strides[side] == 0 ? HUGE_VAL : side == 0 ? costs.front() : costs.back();
    };
    const int side = cost_at(0) < cost_at(1) ? 0 : 1;
    if (cost_at(side) > limit) break;
    const RidgeNode& last = side == 0 ? nodes.front() : nodes.back();
    double& step = strides[side];
    // The ridge bends in the bed, which is linear in the depth itself; the others are logarithms.
    Vector x = plus(last.x, step, last.ridge);
    const Part bed = fit.space().columns.of(Input::bed);
    add_scaled(std::span{x}.first(bed.count), std::expm1(step) - step, last.ridge);
    std::optional<RidgeNode> next = saved_node(runs, fit, x, last.prior, last.gradient, gait);
    if (!next || !((next->place - last.place) / step > least_advance)) {
      step = abs(step) > least_advance * stride ? shortening * step : 0;
      continue;
    }
    // Those before it were in a false minimum, or far out: the walk begins anew.
    const double least = std::ranges::min_element(nodes, {}, &RidgeNode::cost)->cost;
    if (next->cost < least - 2 * judged::decisive_cost && restarts++ < most_restarts) {
      nodes = {std::move(*next)};
      strides = {-stride, stride};
      continue;
    }
    if (abs(next->cost - last.cost) < 1)
      step = std::clamp(lengthening * step, -longest_stride, longest_stride);
    side == 0 ? nodes.push_front(std::move(*next)) : nodes.push_back(std::move(*next));
  }
  return nodes;
}

}  // namespace

std::optional<Mixture> integrate_along_ridge(OuterLoop& fit, const Posterior& at_fit, Runs& runs) {
  const Vector start = fit.point().x;
  const Prior tuned = fit.assumed().prior();
  const Vector gradient = fit.place().gradient;
  const double sd = sqrt(dot(gradient, at_fit.covariance_times(gradient)));
  const double blur = blur_of(fit);
  const double features = fit.assumed().ridge() == Ridge::depth
                              ? sum(tuned.fields()[0].part.of(at_fit.resolutions()))
                              : 0;
  const double trust = judged::most_telling_features / max(features, judged::most_telling_features);
  const Gait gait{min(max(sd / sqrt(trust), 0.8 * blur), longest_stride),
                  0.1 * min(sd, longest_stride), trust};
  std::deque<RidgeNode> nodes;
  if (auto first = saved_node(runs, fit, start, tuned.cautious(), gradient, gait))
    nodes = walk(runs, fit, std::move(*first), gait);
  if (nodes.size() < 3) {  // The Gaussian is then all there is.
    fit.move_to(start, tuned);
    return std::nullopt;
  }

  // Between the nodes, all is linear.
  constexpr int pieces = 4;
  Mixture found;
  Mixture places;
  const Vector costs = costs_of(nodes, blur);
  const double least = std::ranges::min(costs);
  for (std::size_t k = 1; k < nodes.size(); ++k) {
    const RidgeNode& low = nodes[k - 1];
    const RidgeNode& high = nodes[k];
    const double span = high.place - low.place;
    const Vector change = plus(high.quantities.mean, -1, low.quantities.mean);
    for (int piece = 0; piece < pieces; ++piece) {
      const double share = (piece + 0.5) / pieces;
      const double weight =
          span * std::exp(-0.5 * (std::lerp(costs[k - 1], costs[k], share) - least));
      constexpr double smear = 0.2 / (pieces * pieces);
      Vector variance =
          plus(scaled(low.quantities.variance, 1 - share), share, high.quantities.variance);
      add_scaled(variance, smear, times(change, change));
      found.parts.push_back(
          {weight, plus(low.quantities.mean, share, change), std::move(variance)});
      places.parts.push_back({weight, {low.place + share * span}, {smear * square(span)}});
    }
  }
  found.weigh(1);
  places.weigh(1);
  Vector knots(nodes.size());
  std::ranges::transform(nodes, knots.begin(), &RidgeNode::place);
  const auto between = [&](double share_below) {
    const Bracket at = bracket(knots, places.quantile(0, share_below));
    const std::size_t k = std::min(at.index, nodes.size() - 2);
    return std::tuple{&nodes[k], &nodes[k + 1], k == at.index ? at.weight : 1};
  };
  const std::size_t count = nodes[0].draws.size();
  for (std::size_t k = 0; k < count; ++k) {
    const auto [low, high, share] =
        between((static_cast<double>(k) + 0.5) / static_cast<double>(count));
    Vector& draw = found.draws.emplace_back((share < 0.5 ? low : high)->draws.at(k));
    add_scaled(draw, 1 - share, low->quantities.mean);
    add_scaled(draw, share, high->quantities.mean);
  }
  shuffle(found.draws);
  const auto [low, high, share] = between(0.5);
  const RidgeNode& nearest = share < 0.5 ? *low : *high;
  Vector centre = nearest.x;
  try {
    centre = fit_node(fit, plus(low->x, share, plus(high->x, -1, low->x)), nearest.prior,
                      nearest.gradient, gait)
                 .x;
  } catch (const SolveError&) {  // The nearest node will do.
  }
  fit.move_to(centre, nearest.prior);
  return found;
}

}  // namespace thalweg
