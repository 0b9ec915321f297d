#include "thalweg/inverse/assessment.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "thalweg/inverse/posterior.hpp"

namespace thalweg {
namespace {

void warn(Record& result, const std::string& text) { result.texts["warnings"] += text + "\n"; }

/// `misfit` is the rms residual, in the measure of the scatter.
void judge_errors(const ErrorGroup& group, double misfit, Record& result) {
  const KindInfo& kind = kinds[index_of(group.kind)];
  result.put(std::string{kind.name} + "_error", group.assumed() * group.typical);
  result.put(std::string{kind.name} + "_correlation", group.correlation);
  if (group.correlation > 10) {
    warn(result, fmt::format("the {} residuals are systematic, so {:.0f} rows count as one: the "
                             "model misses something (check the ends, the width and the datum), or "
                             "the fit is in a false minimum (try another first guess)",
                             kind.name, group.correlation));
  }
  if (!group.is_stated) return;
  const bool are_many = group.rows.size() >= 10;
  if (group.scatter > (are_many ? 2 : 4)) {
    warn(result,
         fmt::format("the {} misfit implies {:.1f} times its stated error: the errors are "
                     "understated, or the model misses something; the fit has allowed for it",
                     kind.name, group.scatter));
  } else if (are_many && max(group.scatter, misfit) < 0.3) {
    warn(result, fmt::format("the {} misfit is only {:.2g} of its stated error: if the errors are "
                             "overstated, the bed is smoother and its band wider than they need be",
                             kind.name, misfit));
  }
}

void judge_far_rows(const Misfit& misfit, View residuals, Record& result) {
  const std::vector<int> rows = misfit.far_rows(residuals);
  if (rows.empty()) return;
  const Observations& data = misfit.data();
  const int row = rows[0];
  warn(result, fmt::format("values far from the fit: {}; the farthest is the {} {:g} at x = {:g} "
                           "m, t = {:g} s, where the fit has {:g}",
                           rows.size(), kinds[index_of(data.kind[row])].name, data.value[row],
                           data.x[row], data.t[row], data.value[row] + residuals[row]));
}

/// Whether the data fixes the bed's shape, but would fit as well if all of it were shifted.
bool is_afloat(Part bed, const Posterior& posterior, const Prior& prior, View sd) {
  Vector averaging(sd.size());
  bed.assign(averaging, Vector(bed.count, 1.0 / bed.count));
  const double of_mean = dot(averaging, posterior.covariance_times(averaging));
  return of_mean > 0.5 * dot(averaging, prior.covariance_times(averaging)) &&
         of_mean > 0.8 * square(rms(bed.of(sd)));
}

/// The stretches where the data has left the bed nearly as uncertain as it was.
void judge_reach(const Grid& grid, const LinearData& data, Prior prior, Record& result) {
  prior.set_shifted(0, false);  // Data anywhere fixes a shift everywhere.
  const Vector before = prior.variances();
  const Vector after = Posterior{data, prior}.variances();
  std::vector<std::string> stretches;
  const auto is_blind = [&](int i) { return i < grid.cells && after[i] > 0.8 * before[i]; };
  for (int first = 0; first < grid.cells; ++first) {
    int end = first;
    while (is_blind(end)) ++end;
    if (end - first > 0.03 * grid.cells)
      stretches.push_back(fmt::format("from x = {:.5g} to {:.5g} m", grid.x_min + first * grid.dx(),
                                      grid.x_min + end * grid.dx()));
    first = end;
  }
  if (stretches.empty()) return;
  warn(result,
       fmt::format("the data does not constrain the bed {}: there it follows the first guess, "
                   "and its band is the prior's",
                   fmt::join(stretches, ", nor ")));
}

void record_manning(const Columns& columns, const Model& model, const Posterior& posterior,
                    const Prior& prior, View sd, Record& result) {
  Vector by_cell;
  Vector weights(sd.size());  // the derivative of the mean n by the unknowns
  for (int i = 0; i < model.grid.cells; ++i) {
    by_cell.push_back(model.manning[i] * sd[columns.manning_column(i)]);
    weights[columns.manning_column(i)] += model.manning[i] / model.grid.cells;
  }
  const Vector covariances = posterior.covariance_times(weights);
  const double prior_variance = dot(weights, prior.covariance_times(weights));
  const double mean_sd = columns.manning.count == 1
                             ? by_cell[0]
                             : sqrt(max(dot(weights, covariances), 1e-12 * prior_variance));
  result.put("manning_profile_sd", by_cell);
  result.put("manning_sd", mean_sd);
  if (square(mean_sd) > 0.8 * prior_variance)
    warn(result, "the data does not constrain n: it is little more than the first guess");
  if (!columns.bed) return;

  Vector correlations;
  for (int i = 0; i < columns.bed.count; ++i)
    correlations.push_back(std::clamp(covariances[i] / (sd[i] * mean_sd), -1.0, 1.0));
  result.put("bed_manning_correlation", correlations);
  Vector averaging(sd.size());
  columns.bed.assign(averaging, Vector(columns.bed.count, 1.0));
  const double with_mean_bed =
      dot(averaging, covariances) /
      (sqrt(dot(averaging, posterior.covariance_times(averaging))) * mean_sd);
  const double strongest = min(max(max_abs(correlations), abs(with_mean_bed)), 1.0);
  if (strongest > 0.9 && mean_sd > 0.05 * mean(model.manning)) {
    warn(result, fmt::format("the bed and n cannot be told apart (their correlation reaches "
                             "{:.2f}): add another kind of "
                             "data, another discharge, or a surveyed point",
                             strongest));
  }
}

}  // namespace

void record_weights(const Objective& objective, const Point& point, Record& result) {
  if (!objective.has_prior()) return;
  const Misfit& misfit = objective.misfit();
  for (const ErrorGroup& group : misfit.groups())
    judge_errors(group, rms(misfit.standardised(group, point.residuals)), result);
  judge_far_rows(misfit, point.residuals, result);
  result.put("outlier_share", misfit.outlier_share(point.residuals));
  objective.prior().save(result);
}

void record_uncertainty(const Session& session, const Objective& objective, const Point& point,
                        const Linearisation& data, Record& result) {
  const Prior prior = objective.prior().cautious();
  const LinearData condensed{data, point.x, prior};
  const Posterior posterior{condensed, prior};
  Vector sd = posterior.variances();
  for (double& value : sd) value = sqrt(value);
  const double fitted = posterior.degrees_of_freedom();
  result.put("degrees_of_freedom", fitted);
  const Observations& rows = session.observations();
  if (objective.has_prior() && fitted > 0.7 * static_cast<double>(rows.size()) &&
      std::ranges::min(rows.error) == 0) {
    warn(result,
         "there are too few observations to estimate their errors, so the bands are rough: state "
         "the errors");
  }
  if (condensed.is_truncated)
    warn(result,
         fmt::format(
             "the error bars use {} patterns in the data, but it holds more; they are too wide",
             condensed.rank()));

  const Columns& columns = session.parameters.columns();
  const auto put_part = [&](const char* name, Part part) {
    result.put(name, Vector{part.of(sd).begin(), part.of(sd).end()});
  };
  put_part("bed_sd", columns.bed);
  put_part("inflow_sd", columns.inflow);
  if (columns.bed) result.put("bed_sd_mean", mean(columns.bed.of(sd)));
  if (columns.bed && fitted > 1 && is_afloat(columns.bed, posterior, prior, sd)) {
    warn(result,
         "the data gives the bed's shape but not its height, which is the first guess's: add a "
         "level, or a surveyed point");
  } else if (columns.bed) {
    judge_reach(session.model.grid, condensed, prior, result);
  }
  if (columns.manning) record_manning(columns, session.model, posterior, prior, sd, result);
  if (columns.surface)
    result.put("surface_factor_sd", session.surface_factor * sd[columns.surface.first]);
}

}  // namespace thalweg
