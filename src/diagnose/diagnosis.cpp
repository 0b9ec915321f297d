#include "thalweg/diagnose/diagnosis.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace thalweg {
namespace {

/// Of a variance. Data that leaves more of the prior's has not constrained it.
constexpr double unconstrained = 0.8;
/// Fewer rows, or fewer features of the bed, tell their own size only roughly.
constexpr double enough_to_judge = 10;

/// `misfit` is the rms residual, in the measure of the scatter.
void judge_errors(const ErrorGroup& group, double misfit, Result& result) {
  const KindInfo& kind = kinds[index_of(group.kind)];
  result.assumed_error[index_of(kind.kind)] = group.assumed() * group.typical;
  result.rows_per_independent[index_of(kind.kind)] = group.correlation;
  constexpr double very_systematic = 10;
  constexpr double overstated = 0.3;  // of the stated error; ten rows of noise stay above it
  if (group.correlation > very_systematic) {
    result.warn(
        fmt::format("the {} residuals are systematic, so {:.0f} rows count as one: the "
                    "model misses something (check the ends, the width and the datum), or "
                    "the fit is in a false minimum (try another first guess)",
                    kind.name, group.correlation));
  }
  if (!group.is_stated) return;
  const bool are_many = static_cast<double>(group.rows.size()) >= enough_to_judge;
  if (group.scatter > (are_many ? 2 : 4)) {
    result.warn(
        fmt::format("the {} misfit implies {:.1f} times its stated error: the errors are "
                    "understated, or the model misses something; the fit has allowed for it",
                    kind.name, group.scatter));
  } else if (are_many && max(group.scatter, misfit) < overstated) {
    result.warn(
        fmt::format("the {} misfit is only {:.2g} of its stated error: if the errors are "
                    "overstated, the bed is smoother and its band wider than they need be",
                    kind.name, misfit));
  }
}

void judge_far_rows(const Mesh& mesh, const Misfit& misfit, View residuals, Result& result) {
  const auto [rows, row] = misfit.far_rows(residuals);
  if (rows.empty()) return;
  const Observations& data = misfit.data();
  result.warn(
      fmt::format("values far from the fit: {}; the farthest is the {} {:g} at x = {:g} "
                  "m{}, t = {:g} s, where the fit has {:g}",
                  rows.size(), kinds[index_of(data.kind[row])].name, data.value[row], data.x[row],
                  mesh.in_reach(data.reach[row]), data.t[row], data.value[row] + residuals[row]));
}

/// The bed's mean over the channel, as a function of the unknowns.
struct MeanBed {
  MeanBed(const ParameterMap& columns, const Posterior& posterior)
      : weights{columns.mean_weights(Input::bed)},
        variance{dot(weights, posterior.covariance_times(weights))} {}

  /// Whether the data fixes the bed's shape, but would fit as well if all of it were shifted.
  bool is_unidentified(const Prior& prior, View variances) const {
    return variance > 0.5 * dot(weights, prior.covariance_times(weights)) &&
           variance > unconstrained * dot(weights, variances);
  }

  Vector weights;
  double variance;
};

/// The stretches where the data has left the bed nearly as uncertain as it was.
void judge_extent(const Mesh& mesh, const LinearData& data, Prior prior, Result& result) {
  prior.set_shifted(0, false);  // Data anywhere fixes a shift everywhere.
  const Vector before = prior.variances();
  const Vector after = Posterior{data, prior}.variances();
  std::vector<std::string> stretches;
  for (int k = 0; k < std::ssize(mesh.reaches); ++k) {
    const Grid& grid = mesh.reaches[k].grid;
    const auto is_blind = [&, offset = mesh.reaches[k].first](int i) {
      return i < grid.cells && after[offset + i] > unconstrained * before[offset + i];
    };
    for (int first = 0; first < grid.cells; ++first) {
      int end = first;
      while (is_blind(end)) ++end;
      if (grid.face(end) - grid.face(first) > 0.03 * grid.length())
        stretches.push_back(fmt::format("from x = {:.5g} to {:.5g} m{}", grid.face(first),
                                        grid.face(end), mesh.in_reach(k)));
      first = end;
    }
  }
  if (stretches.empty()) return;
  result.warn(
      fmt::format("the data does not constrain the bed {}: there it follows the first guess, "
                  "and its band is the prior's",
                  fmt::join(stretches, ", nor ")));
}

/// So few features say little of how high the bars between them are; unless the data could see
/// bars of the usual length, and has found none.
void judge_resolution(const UnknownSpace& space, const LinearData& data, const Posterior& posterior,
                      Result& result) {
  const Mesh& mesh = space.columns.mesh;
  const auto features_in = [&](const Posterior& own) {
    return sum(space.columns.of(Input::bed).of(own.resolutions()));
  };
  if (features_in(posterior) >= min(enough_to_judge, 0.25 * mesh.cells)) return;
  const Prior usual = space.first_prior();
  const double features = features_in({data, usual});
  if (features < 1 || features * usual.fields()[0].length.usual >= mesh.length()) return;
  const double wavelength = 2 * mesh.length() / features;
  result.warn(fmt::format(
      "the data cannot see bars shorter than about {:.{}f} m, and the band is too narrow if those "
      "are higher than the long ones suggest; add velocities, soundings, or gauges in between",
      wavelength, wavelength < 10 ? 2 : 0));
}

void judge_manning(const Parameter& manning, const Mesh& mesh, const Posterior& posterior,
                   const Prior& prior, const MeanBed& mean_bed, Result& result) {
  const Estimate& profile = result.manning_profile;
  const auto cells = static_cast<int>(profile.value.size());
  Vector weights(prior.centre().size());  // the derivative of the mean n by the unknowns
  for (int i = 0; i < cells; ++i) {
    if (manning.sets(i))
      weights[manning.column(i)] += profile.value[i] * mesh.cell_length(i) / mesh.length();
  }
  const Vector covariances = posterior.covariance_times(weights);
  const double prior_variance = dot(weights, prior.covariance_times(weights));
  const double mean_sd = sqrt(max(dot(weights, covariances), 1e-12 * prior_variance));
  if (square(mean_sd) > unconstrained * prior_variance)
    result.warn("the data does not constrain n: it is little more than the first guess");
  if (result.bed.sd.empty()) return;
  Vector& correlations = result.bed_manning_correlation;
  const Vector variances = posterior.variances();
  for (int i = 0; i < cells; ++i)
    correlations.push_back(std::clamp(covariances[i] / (sqrt(variances[i]) * mean_sd), -1.0, 1.0));
  const double with_mean_bed =
      dot(mean_bed.weights, covariances) / (sqrt(mean_bed.variance) * mean_sd);
  const double strongest = min(max(max_abs(correlations), abs(with_mean_bed)), 1.0);
  if (strongest > 0.9 && mean_sd > 0.05 * result.manning) {
    result.warn(
        fmt::format("the bed and n cannot be told apart (their correlation reaches "
                    "{:.2f}): add another kind of "
                    "data, another discharge, or a surveyed point",
                    strongest));
  }
}

void judge_stage(const Latent& term, const Posterior& posterior, View x, Result& result) {
  Vector weights(x.size());
  term.part.assign(weights, Vector(term.part.count, 1.0 / term.part.count));
  const double power = dot(weights, x);
  const double sd = sqrt(dot(weights, posterior.covariance_times(weights)));
  constexpr double worth_telling = 0.1;  // n then changes by 7% if the depth doubles
  if (abs(power) < max(3 * sd, worth_telling)) return;
  result.warn(fmt::format(
      "n changes with the stage, as the depth to the power {:.2f} +- {:.2f}, or a datum is wrong; "
      "the fit has allowed for it, and the n that it reports is that of a middling flow",
      power, sd));
}

void judge_size(const PriorField& term, View x, Result& result) {
  const double size = max_abs(term.part.of(x)) / std::hypot(term.sd.usual, term.free_shift);
  if (size < judged::gross_error) return;
  result.warn(
      fmt::format("the fit's term for {} reaches {:.0f} times its usual size: the model misses "
                  "something large, and "
                  "the bands may be too narrow; check the sections, their ineffective areas and "
                  "any side inflows",
                  term.name, size));
}

}  // namespace

void add_assumptions(const UnknownSpace& space, const Hyperparameters& assumed, const Point& point,
                     Result& result) {
  if (!assumed.has_prior()) return;
  const Misfit& misfit = assumed.misfit();
  for (const ErrorGroup& group : misfit.groups())
    judge_errors(group, rms(misfit.standardised(group, point.residuals)), result);
  judge_far_rows(space.columns.mesh, misfit, point.residuals, result);
  result.outlier_share = misfit.outlier_share(point.residuals);
  for (std::size_t k = 0; k < space.unknowns.size(); ++k) {
    const PriorField& field = assumed.prior().fields()[k];
    if (field.is_latent) {
      result.latent_names += field.name + "\n";
      result.latent_sd.push_back(field.sd.value);
      judge_size(field, point.x, result);
      continue;
    }
    Estimate& estimate = space.unknowns[k].estimate_in(result);
    estimate.prior_sd = field.sd.value;
    estimate.prior_length = field.length.value;
    estimate.prior_shift = field.shift_sd;
    estimate.prior_anchored = field.is_anchored ? 1 : 0;
  }
}

void warn_of_rival(const Model& best, const Model& rival, Result& result) {
  const Vector apart = plus(rival.bed, -1, best.bed);
  const auto most = std::ranges::max_element(apart, {}, [](double value) { return abs(value); });
  const Place place = best.mesh.place(static_cast<int>(most - apart.begin()));
  result.warn(fmt::format(
      "another bed fits about as well, {:.2g} m {} at x = {:.5g} m{}; the band holds "
      "both, and a sounding there would decide",
      abs(*most), *most > 0 ? "higher" : "lower", place.x, best.mesh.in_reach(place.reach)));
}

void judge_posterior(const OuterLoop& fit, const LinearData& data, const Prior& prior,
                     const Posterior& posterior, Result& result) {
  const Mesh& mesh = fit.problem().model.mesh;
  const UnknownSpace& space = fit.space();
  const Hyperparameters& assumed = fit.assumed();
  const Vector variances = posterior.variances();
  const double fitted = result.degrees_of_freedom;
  for (std::size_t k = 0; k < assumed.fitted().size(); ++k) {
    const ErrorGroup& group = assumed.misfit().groups()[k];
    if (group.is_stated || assumed.fitted()[k] <= 0.7 * static_cast<double>(group.rows.size()))
      continue;
    result.warn(fmt::format(
        "there are too few observations to estimate their errors, so the bands are rough: state "
        "observations.{}_error",
        kinds[index_of(group.kind)].name));
  }
  if (data.is_truncated)
    result.warn(fmt::format(
        "the error bars use {} patterns in the data, but it holds more; they are too wide",
        data.rank()));

  const Part bed = space.columns.of(Input::bed);
  const MeanBed mean_bed{space.columns, posterior};
  if (bed && fitted > 1 && mean_bed.is_unidentified(prior, variances)) {
    result.warn(
        "the data gives the bed's shape but not its height, which is the first guess's: add a "
        "level, or a surveyed point");
  } else if (bed) {
    judge_extent(mesh, data, prior, result);
    if (prior.has_latent_terms() && assumed.ridge() == Ridge::none)  // A ridge's band is far wider.
      judge_resolution(space, data, posterior, result);
  }
  if (const Latent* stage = space.columns.find_latent(Latent::stage))
    judge_stage(*stage, posterior, fit.point().x, result);
  if (const Part plains = space.columns.of(Input::floodplain_manning)) {
    if (std::ranges::min(plains.of(variances)) > unconstrained * prior.variances()[plains.first])
      result.warn(
          "the data does not constrain the plains' n: it needs levels or velocities while they are "
          "flooded");
  }
  for (const Parameter& parameter : space.columns.parameters) {
    if (parameter.is_of(Input::manning))
      judge_manning(parameter, mesh, posterior, prior, mean_bed, result);
  }
}

}  // namespace thalweg
