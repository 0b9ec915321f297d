#include "thalweg/infer/quantities.hpp"

#include "thalweg/river/corrected_shape.hpp"
#include "thalweg/river/team.hpp"

namespace thalweg {

int stored_draws(const Problem& problem) {
  constexpr int draws = 200;  // They give the ends of a 95% band to a twentieth of its width.
  return problem.uncertainty && problem.output.details && !problem.output.is_of_study ? draws : 0;
}

void Quantities::add(double value, bool logarithm, Functional slope) {
  values.push_back(value);
  is_logarithm.push_back(logarithm);
  is_positive.push_back(false);
  slopes.push_back(std::move(slope));
}

Quantities::Quantities(const UnknownSpace& space, const Inputs& inputs, View x) {
  const ParameterMap& columns = space.columns;
  const Part biases = columns.bias_part();
  for (const Parameter& parameter : columns.parameters) {
    const int own = columns.bias_of(parameter);
    const View guess = parameter.part.of(space.first_guess);
    const bool stays_positive = std::ranges::min(guess) > 0;
    for (int i = parameter.part.first; i < parameter.part.end(); ++i) {
      if (i >= biases.first) {
        const Bias& bias = columns.biases[i - biases.first];
        add(bias.sd * x[i], bias.is_factor, {{i, bias.sd}});
      } else if (own < 0) {
        add(x[i], parameter.is_logarithm, {{i, 1}});
      } else if (const Bias& bias = columns.biases[own - biases.first];
                 bias.is_factor && guess[i - parameter.part.first] > 0.1 * max_abs(guess)) {
        const double knot = max(x[i], 0.01 * max_abs(guess));
        add(std::log(knot) + bias.sd * x[own], true, {{i, 1 / knot}, {own, bias.sd}});
      } else {
        const double value = bias.corrected(x[i], x[own]);
        add(value, false,
            {{i, bias.is_factor ? bias.corrected(1, x[own]) : 1}, {own, bias.slope(value)}});
      }
      is_positive.back() =
          parameter.is_of(Input::discharge) && !is_logarithm.back() && stays_positive;
    }
  }
  add_mean_manning(columns, inputs);
  if (inputs.model.is_surveyed() && columns.of(Input::bed)) add_mean_beds(columns, inputs);
}

void Quantities::add_mean_manning(const ParameterMap& columns, const Inputs& inputs) {
  const Model& model = inputs.model;
  const Vector& manning = inputs.manning_without_latents();
  const Vector lengths = model.mesh.cell_lengths();
  const double total = dot(manning, lengths);
  Functional slope;
  if (const Parameter* unknown = columns.find(Input::manning)) {
    const Part part = unknown->part;
    const bool is_uniform = part.count == 1 && unknown->zones.empty();
    for (int k = part.first; k < part.end(); ++k) slope.emplace_back(k, is_uniform ? 1 : 0);
    for (int i = 0; !is_uniform && i < model.mesh.cells; ++i) {
      if (unknown->sets(i))
        slope[unknown->column(i) - part.first].second += manning[i] * lengths[i] / total;
    }
  }
  for (int k = 0; k < std::ssize(columns.biases); ++k) {
    if (columns.biases[k].of == Bias::Of::manning)
      slope.emplace_back(columns.bias_part().first + k,
                         dot(inputs.bias_slopes[k], lengths) / total);
  }
  add(total > 0 ? std::log(model.mesh.mean(manning)) : 0, true, std::move(slope));
}

void Quantities::add_mean_beds(const ParameterMap& columns, const Inputs& inputs) {
  constexpr double step = 0.01;
  const Model& model = inputs.model;
  const std::size_t first = values.size();
  for (int i = 0; i < model.mesh.cells; ++i) {
    const SectionShape shape = corrected_shape(model, i);
    add(shape.mean_bed(model.bed[i]), false,
        {{i, std::isnan(shape.waterline) ? 1 : shape.under_water().fullness}});
  }
  for (int k = 0; k < std::ssize(columns.biases); ++k) {
    if (columns.biases[k].of != Bias::Of::shape) continue;
    Inputs reshaped = inputs;
    columns.biases[k].correct(reshaped, step);
    for (int i = 0; i < model.mesh.cells; ++i)
      slopes[first + i].emplace_back(
          columns.bias_part().first + k,
          (corrected_shape(reshaped.model, i).mean_bed(model.bed[i]) - values[first + i]) / step);
  }
}

Vector Quantities::changes(View change) const {
  Vector result(slopes.size());
  for (std::size_t k = 0; k < slopes.size(); ++k) {
    for (const auto& [index, weight] : slopes[k]) result[k] += weight * change[index];
  }
  return result;
}

Mixture Quantities::posterior(const LinearData& data, const Prior& prior,
                              const Problem& problem) const {
  const std::vector<WeightedPrior> rule = scale_quadrature(data, prior, problem.model.heartbeat);
  const auto nodes = static_cast<int>(rule.size());
  Vector weights(nodes);
  std::ranges::transform(rule, weights.begin(), &WeightedPrior::weight);
  const auto draws_before = [&](int node) {
    return static_cast<int>(std::lround(sum(View{weights}.first(node)) * stored_draws(problem)));
  };
  // Of the quantities: their variances, their means less the prior's, and draws about those.
  const auto summarise = [&](int node) {
    const Posterior part{data, rule[node].prior};
    Vector all = part.variances(slopes);
    std::ranges::copy(changes(part.mean()), std::back_inserter(all));
    Random random{1U + node};
    const Matrix draws = part.draws(random, draws_before(node + 1) - draws_before(node));
    for (int k = 0; k < draws.rows; ++k)
      std::ranges::copy(changes(draws[k]), std::back_inserter(all));
    return all;
  };
  SharedWork summaries{{nodes, nodes * data.cost(), weights, summarise}};
  Mixture mixture;
  Vector middle;
  for (int node = 0; node < nodes; ++node) {
    const Vector all = summaries.take(node);
    const auto row = [&](std::size_t k) {
      const View own = View{all}.subspan(k * values.size(), values.size());
      return Vector(own.begin(), own.end());
    };
    if (node == 0) middle = row(1);
    mixture.parts.push_back({weights[node], plus(values, 1, plus(row(1), -1, middle)), row(0)});
    for (std::size_t k = 2; k * values.size() < all.size(); ++k)
      mixture.draws.push_back(plus(mixture.parts.back().mean, 1, row(k)));
  }
  shuffle(mixture.draws);
  return mixture;
}

template <class Visit>
void Quantities::for_each_shown(const UnknownSpace& space, Visit visit) const {
  for (const Unknown& unknown : space.unknowns) {
    if (unknown.parameter.latent) continue;
    const Part part = unknown.parameter.part;
    const bool is_zoned = !unknown.parameter.zones.empty();
    for (int k = part.first; k < part.end(); ++k)
      visit(k, std::bind_front(&Unknown::estimate_in, &unknown),
            is_zoned ? 1 : unknown.parameter.size / part.count, is_zoned);
  }
  int k = space.columns.count();
  if (!slopes[k].empty()) visit(k, std::mem_fn(&Result::mean_manning), 1, false);
  while (++k < std::ssize(values)) visit(k, std::mem_fn(&Result::mean_bed), 1, false);
}

void Quantities::add_bands(const UnknownSpace& space, const Mixture& posterior,
                           Result& result) const {
  for_each_shown(space, [&](int k, auto estimate_in, int copies, bool is_zone) {
    Estimate& estimate = estimate_in(result);
    const auto shown = [&](double value) { return is_logarithm[k] ? std::exp(value) : value; };
    const auto append = [&](Vector& to, double value) { to.insert(to.end(), copies, value); };
    append(estimate.sd,
           (is_logarithm[k] ? shown(values[k]) : 1) * sqrt(posterior.spread_about(k, values[k])));
    constexpr double largest_cut = 0.99;  // Beyond it, too little is left to have quantiles.
    const double cut = is_positive[k] ? min(posterior.share_below(k, 0), largest_cut) : 0;
    const auto point = [&](double share) {
      const double value = shown(posterior.quantile(k, std::lerp(cut, 1.0, share)));
      return is_positive[k] ? abs(value) : value;
    };
    append(estimate.low, point(0.025));
    append(estimate.lower_quartile, point(0.25));
    append(estimate.upper_quartile, point(0.75));
    append(estimate.high, point(0.975));
    if (!is_zone) return;
    const double own = estimate.value[estimate.low.size() - 1];  // See Unknowns::calibrates.
    estimate.low.back() = min(estimate.low.back(), own);
    estimate.high.back() = max(estimate.high.back(), own);
  });
  if (!result.mean_manning.sd.empty()) result.manning_sd = result.mean_manning.sd[0];
  if (!posterior.draws.empty()) add_draws(space, posterior, result);
}

void Quantities::move_bands(const UnknownSpace& space, const Quantities& there, Result& other,
                            Result& result) const {
  for_each_shown(space, [&](int k, auto estimate_in, int copies, bool /*is_zone*/) {
    const Estimate& from = estimate_in(other);
    Estimate& to = estimate_in(result);
    const double change = values[k] - there.values[k];
    const double factor = is_logarithm[k]  ? std::exp(change)
                          : is_positive[k] ? abs(values[k] / there.values[k])
                                           : 1;
    const double offset = is_logarithm[k] || is_positive[k] ? 0 : change;
    const std::size_t place = to.sd.size();
    to.sd.insert(to.sd.end(), copies, factor * from.sd[place]);
    for (const auto end :
         {&Estimate::low, &Estimate::lower_quartile, &Estimate::upper_quartile, &Estimate::high})
      (to.*end).insert((to.*end).end(), copies, factor * (from.*end)[place] + offset);
  });
}

void Quantities::add_draws(const UnknownSpace& space, const Mixture& posterior,
                           Result& result) const {
  const auto name = [&](const std::string& part, int count) {
    result.draw_part.insert(result.draw_part.end(), count,
                            static_cast<double>(std::ranges::count(result.draw_names, '\n')));
    result.draw_names += part + "\n";
  };
  for (const Unknown& unknown : space.unknowns)
    name(unknown.prior.name, unknown.parameter.part.count);
  const int mean_manning = space.columns.count();
  if (const int cells = static_cast<int>(values.size()) - mean_manning - 1; cells > 0)
    name("mean_bed", cells);
  result.draw_index =
      linspace(0, static_cast<double>(posterior.draws.size()) - 1, posterior.draws.size());
  for (const Vector& draw : posterior.draws) {
    for (int k = 0; k < std::ssize(draw); ++k) {
      if (k != mean_manning)
        result.draws.push_back(is_logarithm[k]  ? std::exp(draw[k])
                               : is_positive[k] ? abs(draw[k])
                                                : draw[k]);
    }
  }
}

}  // namespace thalweg
