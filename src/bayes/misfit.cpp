#include "thalweg/bayes/misfit.hpp"

#include <map>
#include <memory>

#include "thalweg/bayes/line_search.hpp"

namespace thalweg {
namespace {

/// No model is trusted beyond this share of the signal.
constexpr double least_scatter = 1e-5;

/// A stated error is believed unless the scatter exceeds it by so many of chance's deviations.
constexpr double chance_deviations = 3;
/// A row this many scatters off is a blunder, which must not spread to its neighbours.
constexpr double beyond_remainder = 8;
/// Of the remainder over the noise, so that the filter keeps its digits.
constexpr double most_variance = 1e6;

/// A fit takes up part of the errors, so what it leaves is the smaller (MacKay 1992). Where too few
/// degrees of freedom are left to tell the size, the stated error or the last estimate makes up.
double allowing_for_fit(const ErrorGroup& group, double size, double fitted, double last) {
  constexpr double fewest_left = 3;
  const auto rows = static_cast<double>(group.rows.size());
  // Correlated errors lose more.
  const double left =
      std::max({rows - fitted * group.correlation, 0.5 * (rows - fitted), 0.01 * rows});
  const double lacking = max(min(fewest_left, rows) - left, 0.0);
  const double variance =
      (rows * square(size) + lacking * square(group.is_stated ? 1 : last)) / (left + lacking);
  // A stated error is believed as far as chance can explain an excess.
  const double by_chance = chance_deviations * sqrt(2 / (left + lacking));
  return sqrt(group.is_stated && variance > 1 ? max(variance - by_chance, 1.0) : variance);
}

double at_least_stated(const ErrorGroup& group, double size) {
  return max(size, group.is_stated ? 1.0 : 0.0);
}

/// The part of the deviance that the errors' size and correlation account for.
double log_determinant(const ErrorGroup& group) {
  return static_cast<double>(group.rows.size()) *
             std::log(square(group.noise * group.typical) * group.tempering) +
         group.whitenings[0].log_determinant() + group.whitenings[1].log_determinant();
}

}  // namespace

Vector ErrorGroup::standardised(View errors) const {
  Vector values(rows.size());
  for (std::size_t k = 0; k < rows.size(); ++k)
    values[k] = errors[rows[k]] * loadings[k] * (1 / typical);
  return values;
}

Vector ErrorGroup::innovations(View errors) const {
  Vector values = standardised(errors);
  for (const Whitening& whitening : whitenings) whitening.apply(values);
  return values;
}

void ErrorGroup::build_whitenings() {
  for (const int way : {0, 1})
    whitenings[way] = {sequences[way], processes[way], loadings, blunders};
}

Misfit::Misfit(const Observations& data, const Model& model, ErrorModel errors)
    : data_{data}, errors_{errors} {
  const std::array<double, 4> sizes = signal_sizes(data, model);
  for (const KindInfo& kind : kinds) {
    for (const bool is_stated : {true, false}) {
      const double size = sizes[index_of(kind.kind)] > 0 ? sizes[index_of(kind.kind)] : 1;
      ErrorGroup group{kind.kind, is_stated, size, 0};
      for (int row = 0; row < std::ssize(data); ++row) {
        if (data.kind[row] != kind.kind || (data.error[row] > 0) != is_stated) continue;
        group.rows.push_back(row);
        group.loadings.push_back(1 / (is_stated ? data.error[row] : size));
      }
      if (group.rows.empty()) continue;
      group.typical = 1 / rms(group.loadings);
      group.loadings = scaled(std::move(group.loadings), group.typical);
      group.blunders.resize(group.rows.size());
      if (errors.correlated)
        group.sequences = {Sequences::in_time(data, group.rows),
                           Sequences::along_river(data, group.rows)};
      groups_.push_back(std::move(group));
    }
  }
}

/// Calls visit(its group, its row in the data, the whitened error in standard deviations).
template <class Visit>
void Misfit::for_each_row(View errors, Visit visit) const {
  for (const ErrorGroup& group : groups_) {
    const Vector white = group.innovations(errors);
    for (std::size_t k = 0; k < white.size(); ++k)
      visit(group, group.rows[k], white[k] * (1 / group.noise));
  }
}

double Misfit::value(View errors) const {
  double total = 0;
  for_each_row(errors, [&](const ErrorGroup& group, int, double r) {
    total += loss_value(loss_, r) / group.tempering;
  });
  return total;
}

double Misfit::deviance(View errors) const {
  double total = 2 * value(errors);
  for (const ErrorGroup& group : groups_) total += log_determinant(group);
  return total;
}

double Misfit::value_of_far_rows(View errors) const {
  double total = 0;
  for_each_row(errors, [&](const ErrorGroup& group, int, double r) {
    if (abs(r) > blunder) total += loss_value(loss_, r) / group.tempering;
  });
  return total;
}

double Misfit::expected_value() const {
  double total = 0;
  for (const ErrorGroup& group : groups_)
    total += 0.5 * static_cast<double>(group.rows.size()) / group.tempering;
  return total;
}

Misfit::Weights::Weights(const Misfit& misfit, View errors) : misfit_{misfit} {
  for (const ErrorGroup& group : misfit.groups_) {
    for (double& r : roots_.emplace_back(group.innovations(errors)))
      r = sqrt(loss_weight(misfit.loss_, r / group.noise) / group.tempering) / group.noise;
  }
}

Vector Misfit::Weights::root_times(View change) const {
  Vector white(change.size());
  for (std::size_t g = 0; g < roots_.size(); ++g) {
    const ErrorGroup& group = misfit_.groups_[g];
    const Vector own = group.innovations(change);
    for (std::size_t k = 0; k < own.size(); ++k) white[group.rows[k]] = roots_[g][k] * own[k];
  }
  return white;
}

Vector Misfit::Weights::root_transposed_times(View white) const {
  Vector result(white.size());
  for (std::size_t g = 0; g < roots_.size(); ++g) {
    const ErrorGroup& group = misfit_.groups_[g];
    Vector own = roots_[g];
    for (std::size_t k = 0; k < own.size(); ++k) own[k] *= white[group.rows[k]];
    for (const int way : {1, 0}) group.whitenings[way].apply_transposed(own);
    for (std::size_t k = 0; k < own.size(); ++k)
      result[group.rows[k]] = own[k] * group.loadings[k] * (1 / group.typical);
  }
  return result;
}

Misfit::Weights::RowVisitor Misfit::Weights::before(RowVisitor next) const {
  struct Filter {
    std::size_t done = 0;
    std::array<Vector, 2> states;
    std::map<std::size_t, Vector> early;  // Errors of the clocks can change the rows' order.
  };
  return [this, next = std::move(next), filters = std::vector<Filter>(roots_.size()),
          own = Vector{}](std::size_t row, View entries) mutable {
    const Observations& data = misfit_.data_;
    std::size_t g = 0;
    while (misfit_.groups_[g].kind != data.kind[row] ||
           misfit_.groups_[g].is_stated != (data.error[row] > 0))
      ++g;
    const ErrorGroup& group = misfit_.groups_[g];
    Filter& filter = filters[g];
    const auto pass_on = [&](View values) {
      const std::size_t k = filter.done++;
      own.resize(values.size());
      const double scale = group.loadings[k] * (1 / group.typical);
      std::ranges::transform(values, own.begin(), [&](double value) { return scale * value; });
      for (const int way : {0, 1}) group.whitenings[way].apply(k, own, filter.states[way]);
      for (double& value : own) value *= roots_[g][k];
      next(group.rows[k], own);
    };
    if (std::cmp_not_equal(row, group.rows[filter.done])) {
      filter.early[row].assign(entries.begin(), entries.end());
      return;
    }
    pass_on(entries);
    while (!filter.early.empty() &&
           std::cmp_equal(filter.early.begin()->first, group.rows[filter.done])) {
      pass_on(filter.early.begin()->second);
      filter.early.erase(filter.early.begin());
    }
  };
}

double Misfit::model_error_share() const {
  double share = 0;
  for (const ErrorGroup& group : groups_) {
    const double noise = group.is_stated ? 1 : group.noise;
    share += max(1 - square(noise / group.assumed()), 0.0) * static_cast<double>(group.rows.size());
  }
  return share / static_cast<double>(data_.size());
}

double Misfit::outlier_share(View errors) const {
  double count = 0;
  for_each_row(errors, [&](const ErrorGroup&, int, double r) {
    count += loss_weight(loss_, r) < 0.4 ? 1 : 0;
  });
  return count / static_cast<double>(errors.size());
}

Misfit::FarRows Misfit::far_rows(View errors) const {
  FarRows far;
  double most = blunder;
  for (const ErrorGroup& group : groups_) {
    const Vector values = group.standardised(errors);
    for (std::size_t k = 0; k < values.size(); ++k) {
      const double r = abs(values[k]) / at_least_stated(group, group.scatter);
      if (r > blunder) far.rows.push_back(group.rows[k]);
      if (r > most) far.farthest = group.rows[k];
      most = max(most, r);
    }
  }
  return far;
}

double Misfit::scatter_of(const ErrorGroup& group, Vector values) const {
  return max(loss_ == Loss::squares ? rms(values) : robust_scatter(std::move(values), group.is_stated),
             least_scatter);
}

std::array<Correlation, 2> Misfit::measure(ErrorGroup& group, View errors) const {
  Vector values = group.standardised(errors);
  group.scatter = scatter_of(group, values);
  for (std::size_t k = 0; k < values.size(); ++k) {
    group.blunders[k] = loss_ != Loss::squares &&
                        abs(values[k]) > beyond_remainder * at_least_stated(group, group.scatter);
    values[k] *= loss_weight(Loss::cauchy, values[k] / group.scatter);
  }
  const std::array seen{correlation_of(group.sequences[0], values),
                        correlation_of(group.sequences[1], values)};
  group.correlation = max(seen[0].rows, seen[1].rows);
  return seen;
}

// The errors of a rough fit are still signal, which is both correlated and far from Gaussian. Taken
// at face value, they would leave it unfitted.
void Misfit::estimate_roughly(View errors) {
  constexpr double fewest_independent = 100;
  loss_ = errors_.loss == Loss::cauchy ? Loss::rough : errors_.loss;
  for (ErrorGroup& group : groups_) {
    measure(group, errors);
    group.correlation = max(
        1.0, min(group.correlation, static_cast<double>(group.rows.size()) / fewest_independent));
    group.noise = at_least_stated(group, group.scatter);
    group.tempering = square(group.assumed() / group.noise);
  }
}

// The noise keeps the whole scatter. Less would trust the model's finest detail, where it is worst.
void Misfit::fit_remainder(ErrorGroup& group, View errors, std::array<Correlation, 2> seen) const {
  const auto deviance_with = [&](int way, Process process) {
    group.whitenings[way] = {group.sequences[way], process, group.loadings, group.blunders};
    const Vector white = group.innovations(errors);
    double total = log_determinant(group);
    for (const double r : white) total += 2 * loss_value(loss_, r / group.noise);
    return total;
  };
  for (const int way : {0, 1}) {
    Process& process = group.processes[way];
    if (seen[way].rows == 1) process = {};
    if (seen[way].rows > 1 && process.variance == 0)
      process = {seen[way].rows * group.sequences[way].usual_gap / seen[way].length, seen[way].length};
  }
  group.build_whitenings();
  if (group.correlation == 1) return;
  double value = deviance_with(0, group.processes[0]);
  for (int sweep = 0; sweep < most_sweeps; ++sweep) {
    const double before = value;
    for (const int axis : {0, 1, 2, 3}) {
      const int way = axis / 2;
      const Sequences& own = group.sequences[way];
      const Process start = group.processes[way];
      if (start.variance == 0) continue;
      const auto moved = [&](double move) {
        if (axis % 2 == 0)
          return Process{min(start.variance * std::exp(2 * move), most_variance), start.length};
        return Process{start.variance,
                       std::clamp(start.length * std::exp(move), own.usual_gap, max(own.usual_gap, own.extent))};
      };
      group.processes[way] =
          moved(improve([&](double move) { return deviance_with(way, moved(move)); }, value));
      group.whitenings[way] = {own, group.processes[way], group.loadings, group.blunders};
    }
    if (before - value < negligible_gain) break;
  }
}

void Misfit::estimate(View errors, View fitted, bool is_final) {
  loss_ = errors_.loss;
  for (std::size_t k = 0; k < groups_.size(); ++k) {
    ErrorGroup& group = groups_[k];
    const double last_scatter = group.scatter;
    const std::array seen = measure(group, errors);
    group.scatter = allowing_for_fit(group, group.scatter, fitted[k], last_scatter);
    group.noise = at_least_stated(group, group.scatter);
    group.tempering = 1;
    // The bed can mimic part of the model's error in time, and that part leaves nothing to whiten.
    if (errors_.correlated) {
      Vector values = group.standardised(errors);
      const double size = scatter_of(group, values);
      for (double& r : values) r *= loss_weight(loss_, r / size);
      const double repeats = repetition_in_time(group.sequences[0], values);
      group.tempering = max(square(group.scatter / group.noise) * repeats, 1.0);
    }
    if (!is_final) continue;
    if (!errors_.has_remainder) {
      group.tempering = max(group.tempering, square(group.assumed() / group.noise));
      continue;
    }
    fit_remainder(group, errors, seen);
  }
}

bool Misfit::is_white() const {
  return std::ranges::all_of(groups_, [](const ErrorGroup& group) { return group.correlation == 1; });
}

bool Misfit::is_oversampled() const {
  return std::ranges::any_of(groups_,
                             [](const ErrorGroup& group) { return group.tempering > systematic; });
}

bool Misfit::leaves_much_unexplained() const {
  return std::ranges::any_of(groups_, [](const ErrorGroup& group) {
    return group.scatter * group.typical > 0.1 * group.signal;
  });
}

void Misfit::assume_at_least(double share) {
  for (ErrorGroup& group : groups_) {
    if (group.is_stated) continue;
    group.scatter = max(group.scatter, share);
    group.noise = max(group.noise, share);
  }
}

void Misfit::assume_negligible_errors() {
  for (ErrorGroup& group : groups_) {
    group.scatter = 10 * least_scatter;
    group.noise = at_least_stated(group, group.scatter);
  }
}

void Misfit::save(Record& state) const {
  state.put("loss", loss_);
  for (const ErrorGroup& group : groups_) {
    state.arrays["scatters"].push_back(group.scatter);
    state.arrays["correlations"].push_back(group.correlation);
    state.arrays["noises"].push_back(group.noise);
    state.arrays["temperings"].push_back(group.tempering);
    for (const Process& process : group.processes) {
      state.arrays["remainder_variances"].push_back(process.variance);
      state.arrays["remainder_lengths"].push_back(process.length);
    }
    for (std::size_t k = 0; k < group.rows.size(); ++k) {
      if (group.blunders[k]) state.arrays["blunders"].push_back(group.rows[k]);
    }
  }
}

void Misfit::restore(const Record& state) {
  if (!state.numbers.contains("loss")) return;
  state.get("loss", loss_);
  std::vector<bool> is_blunder(data_.size());
  for (const double row : state.array("blunders")) is_blunder.at(static_cast<std::size_t>(row)) = true;
  for (std::size_t k = 0; k < groups_.size(); ++k) {
    ErrorGroup& group = groups_[k];
    group.scatter = state.array("scatters").at(k);
    group.correlation = state.array("correlations").at(k);
    if (!state.arrays.contains("noises")) {  // Release d18f50c tempered all its fits.
      group.noise = at_least_stated(group, group.scatter);
      group.tempering = square(group.assumed() / group.noise);
      continue;
    }
    group.noise = state.array("noises").at(k);
    group.tempering = state.array("temperings").at(k);
    for (const int way : {0, 1})
      group.processes[way] = {state.array("remainder_variances").at(2 * k + way),
                              state.array("remainder_lengths").at(2 * k + way)};
    for (std::size_t i = 0; i < group.rows.size(); ++i) group.blunders[i] = is_blunder[group.rows[i]];
    group.build_whitenings();
  }
}

}  // namespace thalweg
