#include "thalweg/bayes/misfit.hpp"

#include <map>

#include "thalweg/bayes/judgements.hpp"

namespace thalweg {
namespace {

using judged::blunder, judged::cauchy_bend, judged::huber_bend, judged::least_scatter;

/// Of a residual in scatters.
double loss_value(Loss loss, double r) {
  if (loss == Loss::cauchy) return 0.5 * square(cauchy_bend) * std::log1p(square(r / cauchy_bend));
  if (loss == Loss::rough) {
    return loss_value(Loss::huber, min(abs(r), blunder)) +
           (abs(r) > blunder ? huber_bend * blunder * std::log(abs(r) / blunder) : 0);
  }
  return loss == Loss::huber && abs(r) > huber_bend ? huber_bend * (abs(r) - 0.5 * huber_bend)
                                                    : 0.5 * square(r);
}

/// The derivative of the loss, over r.
double loss_weight(Loss loss, double r) {
  if (loss == Loss::cauchy) return 1 / (1 + square(r / cauchy_bend));
  if (loss == Loss::rough) return loss_weight(Loss::huber, r) * blunder / max(abs(r), blunder);
  return loss == Loss::huber ? huber_bend / max(abs(r), huber_bend) : 1;
}

/// The standard deviation of the bulk.
double robust_scatter(Vector residuals, bool is_stated) {
  const double plain = rms(residuals);
  for (double& r : residuals) r = abs(r);
  if (std::ssize(residuals) < judged::few_rows) {
    // Few rows have no tail to measure, but one that is far beyond a stated error too is a blunder.
    const double usual =
        max(quantile(residuals, 0.5), is_stated ? 1.0 : judged::still_share * plain);
    std::erase_if(residuals, [&](double r) { return r > blunder * usual; });
    return rms(residuals);
  }
  constexpr double sds_at_quantile = 1.4395;
  constexpr double rounding = 1e-7;
  const double from_quantile = quantile(residuals, judged::bulk_quantile) / sds_at_quantile;
  // A bulk that is next to nothing is still water or an exact fit, and the rest is signal; unless
  // the rest is so large that the data's whole size, or its stated error, pales beside it.
  const bool has_blunders = is_stated
                                ? from_quantile > judged::least_stated_noise
                                : plain > judged::blundering_share && from_quantile > rounding;
  if (from_quantile < judged::still_share * plain && !has_blunders) return plain;
  // The rms of what that does not rule out is a less noisy estimate.
  std::erase_if(residuals, [&](double r) { return r > judged::bulk_reach * from_quantile; });
  return rms(residuals);
}

/// A fit takes up part of the errors, so the residuals are the smaller. Where it leaves too few
/// degrees of freedom to tell the scatter, the stated error or the last estimate makes up for them.
void allow_for_fit(ErrorGroup& group, double fitted, double last_scatter) {
  const auto rows = static_cast<double>(group.rows.size());
  // Rows that tell so much cannot count as fewer. Their residuals are then bed that the prior has
  // smoothed away, and less weight would only leave more of it.
  if (fitted > 0) group.correlation = min(group.correlation, max(rows / fitted, 1.0));
  const double left = std::max(
      {rows - fitted * group.correlation, 0.5 * (rows - fitted), judged::least_share_left * rows});
  const double lacking = max(min(judged::fewest_left, rows) - left, 0.0);
  const double known = group.is_stated ? 1 : last_scatter;
  group.scatter = sqrt((rows * square(group.scatter) + lacking * square(known)) / (left + lacking));
}

}  // namespace

Misfit::Misfit(const Observations& data, const Model& model, ErrorModel errors)
    : data_{data}, errors_{errors}, inverse_error_(data.size()) {
  const std::array<double, 4> sizes = signal_sizes(data, model);
  for (const KindInfo& kind : kinds) {
    for (const bool is_stated : {true, false}) {
      const double size = sizes[index_of(kind.kind)] > 0 ? sizes[index_of(kind.kind)] : 1;
      ErrorGroup group{kind.kind, is_stated, size, 0};
      for (int row = 0; row < std::ssize(data); ++row) {
        if (data.kind[row] != kind.kind || (data.error[row] > 0) != is_stated) continue;
        const double error = is_stated ? data.error[row] : size;
        group.rows.push_back(row);
        group.typical += error;
        inverse_error_[row] = 1 / error;
      }
      if (group.rows.empty()) continue;
      group.typical /= static_cast<double>(group.rows.size());
      groups_.push_back(std::move(group));
    }
  }
}

/// Calls visit(row, the residual in scatters, a scatter in assumed errors, a residual's unit).
template <class Visit>
void Misfit::for_each_row(View residuals, Visit visit) const {
  for (const ErrorGroup& group : groups_) {
    const double scatter = max(group.scatter, group.is_stated ? 1.0 : 0.0);
    const double share = square(scatter / group.assumed());
    for (const int row : group.rows) {
      const double per_scatter = inverse_error_[row] * (1 / scatter);
      visit(row, residuals[row] * per_scatter, trust_.empty() ? share : share * trust_[row],
            per_scatter);
    }
  }
}

double Misfit::value(View residuals) const {
  double total = 0;
  for_each_row(residuals,
               [&](int, double r, double share, double) { total += share * loss_value(loss_, r); });
  return total;
}

double Misfit::deviance(View residuals) const {
  double total = 2 * value(residuals);
  for (const ErrorGroup& group : groups_)
    total += 2 * static_cast<double>(group.rows.size()) * std::log(group.assumed() * group.typical);
  for (const double trust : trust_) total -= std::log(trust);
  return total;
}

Vector Misfit::bulk_values(View residuals) const {
  Vector totals(kinds.size());
  for_each_row(residuals, [&](int row, double r, double share, double) {
    if (abs(r) <= blunder) totals[index_of(data_.kind[row])] += share * loss_value(loss_, r);
  });
  return totals;
}

Vector Misfit::weights(View residuals) const {
  Vector result(residuals.size());
  for_each_row(residuals, [&](int row, double r, double share, double per_scatter) {
    result[row] = share * square(per_scatter) * loss_weight(loss_, r);
  });
  return result;
}

double Misfit::model_error_share() const {
  double share = 0;
  for (const ErrorGroup& group : groups_) {
    const double noise = group.is_stated ? 1 : group.scatter;
    share += (1 - square(noise / group.assumed())) * static_cast<double>(group.rows.size());
  }
  return share / static_cast<double>(data_.size());
}

// Cauchy's loss is Student's distribution, with one degree of freedom fewer than the bend's square.
double Misfit::tail_variance() const {
  return errors_.loss == Loss::cauchy ? 3 / (square(cauchy_bend) - 3) : 0;
}

double Misfit::outlier_share(View residuals) const {
  constexpr double all_but_ignored = 0.4;  // of its weight
  double count = 0;
  for_each_row(residuals, [&](int, double r, double, double) {
    count += loss_weight(loss_, r) < all_but_ignored ? 1 : 0;
  });
  return count / static_cast<double>(residuals.size());
}

double Misfit::value_of_far_rows(View residuals) const {
  double total = 0;
  for_each_row(residuals, [&](int, double r, double share, double) {
    if (abs(r) > blunder) total += share * loss_value(loss_, r);
  });
  return total;
}

Misfit::FarRows Misfit::far_rows(View residuals) const {
  FarRows far;
  double most = blunder;
  for_each_row(residuals, [&](int row, double r, double, double) {
    if (abs(r) > blunder) far.rows.push_back(row);
    if (abs(r) > most) far.farthest = row;
    most = max(most, abs(r));
  });
  return far;
}

Vector Misfit::standardised(const ErrorGroup& group, View residuals) const {
  Vector values;
  values.reserve(group.rows.size());
  for (const int row : group.rows) values.push_back(residuals[row] * inverse_error_[row]);
  return values;
}

void Misfit::measure(ErrorGroup& group, View residuals, bool counts_offsets) const {
  Vector values = standardised(group, residuals);
  group.scatter =
      max(loss_ == Loss::squares ? rms(values) : robust_scatter(values, group.is_stated),
          least_scatter);
  group.correlation = correlation_in(group, std::move(values), counts_offsets).for_detail;
}

Correlation Misfit::correlation_in(const ErrorGroup& group, Vector values,
                                   bool counts_offsets) const {
  if (!errors_.correlated) return {1, 1, 1};
  for (double& r : values) r *= loss_weight(loss_, r / group.scatter);
  return correlation_of(data_, group.rows, values, counts_offsets);
}

void Misfit::for_each_broad_error(View residuals,
                                  const std::function<void(const Vector&)>& visit) const {
  for (const ErrorGroup& group : groups_) {
    thalweg::for_each_broad_error(data_, group.rows,
                                  correlation_in(group, standardised(group, residuals), true),
                                  [&](Vector error) {
                                    for (const int row : group.rows)
                                      error[row] *= group.scatter / inverse_error_[row];
                                    visit(error);
                                  });
  }
}

// The residuals of a rough fit are still signal, which is both correlated and far from Gaussian.
// Taken at face value, they would leave it unfitted.
void Misfit::estimate_roughly(View residuals, View fitted) {
  loss_ = errors_.loss == Loss::cauchy ? Loss::rough : errors_.loss;
  for (std::size_t k = 0; k < groups_.size(); ++k) {
    ErrorGroup& group = groups_[k];
    const double before = group.scatter;
    measure(group, residuals, false);
    group.correlation = max(1.0, min(group.correlation, static_cast<double>(group.rows.size()) /
                                                            judged::fewest_independent));
    if (fitted[k] > 0) allow_for_fit(group, fitted[k], before);
  }
}

void Misfit::estimate(View residuals, View fitted, bool counts_offsets) {
  loss_ = errors_.loss;
  for (std::size_t k = 0; k < groups_.size(); ++k) {
    const double before = groups_[k].scatter;
    measure(groups_[k], residuals, counts_offsets);
    allow_for_fit(groups_[k], fitted[k], before);
  }
}

void Misfit::weigh_gauges(View residuals) {
  if (!errors_.correlated) return;
  trust_.resize(data_.size());
  for (const ErrorGroup& group : groups_) {
    std::map<Place, Vector> by_gauge;
    for (const int row : group.rows)
      by_gauge[data_.place(row)].push_back(residuals[row] * inverse_error_[row] / group.assumed());
    std::map<Place, double> weights;  // A lone row has had the loss already.
    for (const auto& [place, own] : by_gauge)
      weights[place] =
          loss_weight(loss_, quantile(own, 0.5) * sqrt(static_cast<double>(own.size()) - 1));
    for (const int row : group.rows) trust_[row] = weights[data_.place(row)];
  }
}

bool Misfit::leaves_much_unexplained() const {
  return std::ranges::any_of(groups_, [](const ErrorGroup& group) {
    return group.scatter * group.typical > judged::large_scatter * group.signal;
  });
}

void Misfit::assume_at_least(double share) {
  for (ErrorGroup& group : groups_) group.scatter = max(group.scatter, group.is_stated ? 0 : share);
}

double Misfit::room_to_shrink(double share) const {
  double room = 1;
  for (const ErrorGroup& group : groups_)
    room = max(room, group.assumed() / (group.is_stated ? 1 : share));
  return room;
}

double Misfit::expected_value() const {
  double total = 0;
  for (const ErrorGroup& group : groups_)
    total += 0.5 * static_cast<double>(group.rows.size()) *
             square(max(group.scatter, group.is_stated ? 1.0 : 0.0) / group.assumed());
  return total;
}

void Misfit::assume_negligible_errors() {
  for (ErrorGroup& group : groups_) group.scatter = 10 * least_scatter;
}

void Misfit::save(Record& state) const {
  state.put("loss", loss_);
  if (!trust_.empty()) state.put("trust", trust_);
  for (const ErrorGroup& group : groups_) {
    state.arrays["scatters"].push_back(group.scatter);
    state.arrays["correlations"].push_back(group.correlation);
  }
}

void Misfit::restore(const Record& state) {
  if (!state.numbers.contains("loss")) return;
  state.get("loss", loss_);
  state.get("trust", trust_);
  for (std::size_t k = 0; k < groups_.size(); ++k) {
    groups_[k].scatter = state.array("scatters").at(k);
    groups_[k].correlation = state.array("correlations").at(k);
  }
}

}  // namespace thalweg
