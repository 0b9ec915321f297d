#include "thalweg/plan/plan.hpp"

#include "thalweg/bayes/posterior.hpp"
#include "thalweg/invert/log_posterior.hpp"
#include "thalweg/predict/stretches.hpp"

namespace thalweg {
namespace {

/// A Gaussian posterior that takes in candidates one by one.
class Forecast {
 public:
  Forecast(const Posterior& posterior, const ParameterMap& columns,
           std::vector<Candidate> candidates, std::vector<Vector> targets)
      : cells{static_cast<std::size_t>(columns.of(Input::bed).count)},
        candidates_{std::move(candidates)},
        sums_{std::move(targets)},
        bed_{columns.of(Input::bed)} {
    variances = posterior.variances();
    variances.resize(bed_.count);
    sums_.push_back(columns.mean_weights(Input::manning));
    for (const Vector& weights : sums_)
      variances.push_back(dot(weights, posterior.covariance_times(weights)));
    for (const Candidate& candidate : candidates_) {
      Matrix& own = covariances_.emplace_back(candidate.slopes);
      for (int k = 0; k < own.rows; ++k)
        std::ranges::copy(posterior.covariance_times(own[k]), own[k].begin());
    }
  }

  std::size_t size() const { return candidates_.size(); }

  Vector variances_after(std::size_t candidate) const {
    const Matrix news = news_of(candidate);
    Vector left = variances;
    for (int i = 0; i < bed_.count; ++i) left[i] -= dot(news[i], news[i]);
    for (std::size_t k = 0; k < sums_.size(); ++k)
      left[cells + k] -= square(norm(multiply_transposed(news, sums_[k])));
    for (std::size_t i = 0; i < left.size(); ++i) left[i] = max(left[i], 1e-12 * variances[i]);
    return left;
  }

  Candidate take(std::size_t candidate) {
    variances = variances_after(candidate);
    const Matrix news = transposed(news_of(candidate));
    Candidate taken = std::move(candidates_[candidate]);
    candidates_.erase(candidates_.begin() + static_cast<std::ptrdiff_t>(candidate));
    covariances_.erase(covariances_.begin() + static_cast<std::ptrdiff_t>(candidate));
    for (std::size_t other = 0; other < size(); ++other) {
      const Matrix& slopes = candidates_[other].slopes;
      for (int k = 0; k < slopes.rows; ++k)
        add_scaled(covariances_[other][k], -1,
                   multiply_transposed(news, multiply(news, slopes[k])));
    }
    return taken;
  }

  std::size_t cells;  // with an unknown bed
  Vector variances;   // of each one's bed, of any targets, and last of the mean of log n

 private:
  /// N, where the candidate would take NN' off the covariance.
  Matrix news_of(std::size_t index) const {
    const Candidate& candidate = candidates_[index];
    const Matrix& covariances = covariances_[index];
    Matrix spread{covariances.rows, covariances.rows};
    for (int k = 0; k < spread.rows; ++k) {
      for (int j = 0; j <= k; ++j)
        spread[k][j] = dot(candidate.slopes[k], covariances[j]) + square(candidate.datum_error) +
                       (j == k ? 1 : 0);
    }
    Matrix news = transposed(covariances);
    if (!factor_cholesky(spread))
      return {news.rows, news.columns};  // Rounding hides what it tells.
    solve_rows(spread, news);
    return news;
  }

  std::vector<Candidate> candidates_;
  std::vector<Matrix> covariances_;  // of each reading with the unknowns
  std::vector<Vector> sums_;         // the last two, as weights of the unknowns
  Part bed_;
};

/// Every cell; but on a long river only the least known of each run, so that the cost of a plan is
/// in proportion to its length.
std::vector<Place> usual_places(const Mesh& mesh, View bed_variances) {
  constexpr int most_places = 250;
  const int runs = mesh.cells < Stretches::fewest_cells ? mesh.cells : most_places;
  const auto edge = [&](int k) { return static_cast<int>(1.0 * k * mesh.cells / runs); };
  std::vector<Place> places;
  for (int k = 0; k < runs; ++k) {
    const Part run{edge(k), edge(k + 1) - edge(k)};
    const View own = bed_variances.empty() ? View{} : run.of(bed_variances);
    places.push_back(
        mesh.place(run.first + static_cast<int>(std::ranges::max_element(own) - own.begin())));
  }
  return places;
}

/// The share of a fit's variance that comes from its grid and its sections' form, which stays.
double lasting_share(const Result& fit) {
  double lasting = 0;
  std::string_view names = fit.budget_names;
  for (const double sd : fit.budget) {
    const std::string_view name = names.substr(0, names.find('\n'));
    names.remove_prefix(name.size() + 1);
    if (name == "grid" || name == "form of each section" || name == "channel.shape")
      lasting += square(sd / norm(fit.budget));
  }
  return lasting;
}

Plan choose(Forecast forecast, const Problem& problem, const Result* fit, int count) {
  const Vector first = forecast.variances;
  const std::size_t cells = forecast.cells;
  const Mesh& mesh = problem.model.mesh;
  Plan plan{.x = mesh.centres(), .bed = fit != nullptr ? fit->bed.value : problem.model.bed};
  for (int i = 0; mesh.is_network() && i < mesh.cells; ++i)
    plan.reach.push_back(mesh.reaches[mesh.reach_of(i)].name);
  // A fit's bands hold more than the Gaussian does, so they are scaled, not replaced.
  const bool has_bands = fit != nullptr && !(fit->bed.sd.empty() && std::isnan(fit->manning_sd));
  for (std::size_t i = 0; i < cells; ++i)
    plan.bed_sd.push_back(has_bands ? fit->bed.sd[i] : sqrt(first[i]));
  const double manning =
      fit != nullptr ? fit->manning : problem.model.mesh.mean(problem.model.manning);
  const double manning_sd = first.back() == 0 ? NAN
                            : has_bands       ? fit->manning_sd
                                              : manning * sqrt(first.back());
  const double lasting = has_bands ? lasting_share(*fit) : 0;
  const auto bed_sd = [&](View variances) {
    Vector left = plan.bed_sd;
    for (std::size_t i = 0; i < cells; ++i)
      left[i] *= sqrt(std::lerp(variances[i] / first[i], 1, lasting));
    return left;
  };
  const auto left_by = [&](View variances) {
    Vector levels;
    for (const double variance : variances.subspan(cells, variances.size() - cells - 1))
      levels.push_back(sqrt(variance));
    return Plan::Step{"",
                      NAN,
                      NAN,
                      cells > 0 ? problem.model.mesh.mean(bed_sd(variances)) : NAN,
                      manning_sd * sqrt(std::lerp(variances.back() / first.back(), 1, lasting)),
                      "",
                      levels.empty() ? NAN : mean(levels)};
  };
  plan.before = left_by(first);
  // The bed is many unknowns, and n is one.
  const auto cost = [&](const Plan::Step& left) {
    if (!std::isnan(left.level_sd)) return left.level_sd;
    return std::fmax(left.bed_sd_mean / plan.before.bed_sd_mean, 0) +
           0.2 * std::fmax(left.manning_sd / manning_sd, 0);
  };
  while (std::ssize(plan.steps) < count && forecast.size() > 0) {
    Vector costs;
    for (std::size_t k = 0; k < forecast.size(); ++k)
      costs.push_back(cost(left_by(forecast.variances_after(k))));
    const Candidate best = forecast.take(std::ranges::min_element(costs) - costs.begin());
    Plan::Step& step = plan.steps.emplace_back(left_by(forecast.variances));
    step.kind = best.kind ? kinds[index_of(*best.kind)].name : "bed";
    step.x = best.at.x;
    step.reach = mesh.reaches[best.at.reach].name;
    step.t = best.t;
  }
  plan.bed_sd_planned = bed_sd(forecast.variances);
  return plan;
}

}  // namespace

Plan make_plan(const Problem& problem, const Result* fit, PlanRequest request) {
  const auto plan_from = [&](const UnknownSpace& space, View x, const Observations& rows,
                             const LinearData& data, const Prior& prior) {
    const Posterior posterior{data, prior};
    if (request.places.empty())
      request.places =
          usual_places(problem.model.mesh, space.columns.of(Input::bed).of(posterior.variances()));
    return choose({posterior, space.columns, list_candidates(problem, space, x, rows, request),
                   request.target ? peak_slopes(problem, space.columns, x, *request.target)
                                  : std::vector<Vector>{}},
                  problem, fit, request.count);
  };
  if (fit == nullptr) {
    const UnknownSpace space{problem};
    const Prior prior = space.first_prior().cautious();
    LinearData known{space.columns.count()};
    for (const SurveyPoint& point : problem.prior.survey)
      known.add(sounding_at(problem, space.columns.count(), point.at, point.error).slopes[0], 0);
    return plan_from(space, space.first_guess, {}, known, prior);
  }
  for (std::size_t k = 0; k < kinds.size(); ++k) {
    if (request.errors[k] == 0) request.errors[k] = std::fmax(fit->assumed_error[k], 0);
  }
  LogPosterior posterior{problem, fit->state};
  const Prior prior = posterior.prior().cautious();
  return plan_from(posterior.space, posterior.centre, *posterior.experiment.fitted,
                   posterior.linear_data(prior), prior);
}

}  // namespace thalweg
