#include "thalweg/bayes/whitening.hpp"

#include <numbers>

#include "thalweg/core/number.hpp"

namespace thalweg {

Whitening::Whitening(const Sequences& sequences, Process process, View loadings,
                     const std::vector<bool>& blunders)
    : slots_(sequences.open) {
  if (process.variance == 0) return;
  // What the rows so far have taken off the covariance of the process and its scaled slope.
  std::vector<std::array<double, 3>> known(slots_);
  steps_.reserve(loadings.size());
  Step step{};
  for (std::size_t k = 0; k < loadings.size(); ++k) {
    if (k == 0 || sequences.gaps[k] != sequences.gaps[k - 1]) {
      const double apart = std::numbers::sqrt3 * sequences.gaps[k] / process.length;
      step.decay = std::exp(-apart);
      step.turn = step.decay > 0 ? apart * step.decay : 0;
    }
    step.slot = sequences.slots[k];
    step.loading = loadings[k];
    auto& [of_level, of_both, of_slope] = known[step.slot];
    const double a = step.decay + step.turn;
    const double b = step.turn;
    const double d = step.decay - step.turn;
    known[step.slot] = {a * a * of_level + 2 * a * b * of_both + b * b * of_slope,
                        -a * b * of_level + (a * d - b * b) * of_both + b * d * of_slope,
                        b * b * of_level - 2 * b * d * of_both + d * d * of_slope};
    const std::array with_row{step.loading * (process.variance - of_level),
                              -step.loading * of_both};
    const double variance = 1 + step.loading * with_row[0];
    step.inverse_sd = 1 / sqrt(variance);
    const double trust = blunders[k] ? 0 : 1 / variance;
    step.gain = {trust * with_row[0], trust * with_row[1]};
    of_level += step.gain[0] * with_row[0];
    of_both += step.gain[0] * with_row[1];
    of_slope += step.gain[1] * with_row[1];
    log_determinant_ += std::log(variance);
    steps_.push_back(step);
  }
}

inline double Whitening::Step::innovation(double value, double& level, double& slope) const {
  const double turned = turn * (level + slope);
  const double expected = decay * level + turned;
  const double news = value - loading * expected;
  level = expected + gain[0] * news;
  slope = decay * slope - turned + gain[1] * news;
  return inverse_sd * news;
}

void Whitening::apply(std::span<double> values) const {
  std::vector<std::array<double, 2>> states(slots_);
  for (std::size_t k = 0; k < steps_.size(); ++k) {
    auto& [level, slope] = states[steps_[k].slot];
    values[k] = steps_[k].innovation(values[k], level, slope);
  }
}

void Whitening::apply(std::size_t row, std::span<double> entries, Vector& states) const {
  if (steps_.empty()) return;
  const Step step = steps_[row];
  const std::size_t count = entries.size();
  states.resize(2 * slots_ * count);
  double* levels = &states[2 * count * step.slot];
  for (std::size_t k = 0; k < count; ++k)
    entries[k] = step.innovation(entries[k], levels[k], levels[count + k]);
}

void Whitening::apply_transposed(std::span<double> values) const {
  std::vector<std::array<double, 2>> adjoints(slots_);
  for (std::size_t k = steps_.size(); k-- > 0;) {
    const Step& step = steps_[k];
    auto& [level, slope] = adjoints[step.slot];
    values[k] = step.inverse_sd * values[k] + step.gain[0] * level + step.gain[1] * slope;
    const double expected = level - step.loading * values[k];
    const double turned = step.turn * (expected - slope);
    level = step.decay * expected + turned;
    slope = step.decay * slope + turned;
  }
}

}  // namespace thalweg
