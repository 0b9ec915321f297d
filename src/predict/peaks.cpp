#include "thalweg/predict/peaks.hpp"

#include "thalweg/flow/march.hpp"

namespace thalweg {
namespace {

std::vector<std::size_t> peak_rows(const Observations& data) {
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < data.peak_since.size(); ++row) {
    if (data.is_peak(row)) rows.push_back(row);
  }
  return rows;
}

}  // namespace

PeakWatch::PeakWatch(const Channel& channel, const Observations& data)
    : time_{channel.model().time},
      data_{data},
      rows_{peak_rows(data)},
      sampler_{channel, data.pick(rows_), {}},
      highest_(rows_.size(), -HUGE_VAL),
      times_(rows_.size()) {}

void PeakWatch::visit(int step, const double* state) {
  constexpr double rounding = 1e-7;  // of a step
  if (rows_.empty()) return;
  Vector values(rows_.size());
  sampler_.sample(0, state, values);
  for (std::size_t k = 0; k < rows_.size(); ++k) {
    if (!(values[k] > highest_[k]) ||
        step < std::floor(time_.position(data_.peak_since[rows_[k]]) + rounding) ||
        step > std::ceil(time_.position(data_.t[rows_[k]]) - rounding))
      continue;
    highest_[k] = values[k];
    times_[k] = time_.time(step);
  }
}

void PeakWatch::put(std::span<double> values) const {
  for (std::size_t k = 0; k < rows_.size(); ++k) values[rows_[k]] = highest_[k];
}

Observations PeakWatch::timed() const {
  Observations plain = data_;
  plain.peak_since.clear();
  for (std::size_t k = 0; k < rows_.size(); ++k) plain.t[rows_[k]] = times_[k];
  return plain;
}

Observations with_peaks_timed(const Model& model, const Observations& data) {
  if (data.peak_since.empty()) return data;
  Stepper stepper{model};
  PeakWatch peaks{stepper.channel(), data};
  march(*make_integrator(stepper), Start{stepper.channel()},
        std::bind_front(&PeakWatch::visit, &peaks));
  return peaks.timed();
}

}  // namespace thalweg
