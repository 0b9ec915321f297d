#include "thalweg/study/indices.hpp"

#include <bit>
#include <boost/math/distributions/students_t.hpp>

#include "thalweg/core/moments.hpp"
#include "thalweg/core/number.hpp"
#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

constexpr std::size_t fewest_samples = 16;
constexpr std::size_t jackknife_blocks = 16;

/// Calls visit(first member) for each line of members that differ in this axis' row alone.
template <class Visit>
void for_each_line(std::size_t members, std::size_t rows, std::size_t stride, Visit visit) {
  for (std::size_t block = 0; block < members; block += rows * stride) {
    for (std::size_t first = block; first < block + stride; ++first) visit(first);
  }
}

/// The outcome along one axis. Each estimator gives a variance.
class AxisOutcome {
 public:
  AxisOutcome(const AxisShape& axis, std::size_t stride, View outcome, double mean)
      : axis_{axis}, stride_{stride}, outcome_{outcome}, effects_(axis.rows) {
    for_each_line(outcome.size(), axis.rows, stride, [&](std::size_t first) {
      for (std::size_t row = 0; row < axis.rows; ++row) effects_[row].add(at(first, row) - mean);
    });
  }

  double first_of_list() const {
    double squares = 0;
    double count = 0;
    for (const Moments& effect : effects_) {
      squares += effect.count > 0 ? effect.count * square(effect.mean()) : 0;
      count += effect.count;
    }
    return squares / count;
  }

  double total_of_list() const {
    const auto levels = static_cast<double>(
        std::ranges::count_if(effects_, [](const Moments& effect) { return effect.count > 0; }));
    Moments variances;
    for_each_line(outcome_.size(), axis_.rows, stride_, [&](std::size_t first) {
      Moments line;
      for (std::size_t row = 0; row < axis_.rows; ++row) line.add(at(first, row));
      variances.add(line.sample_variance() * (levels - 1) / levels);
    });
    return levels > 1 ? variances.mean() : 0;
  }

  /// A bin's mean is taken from each half of the sample, so that their errors do not square.
  double first_of_bins(std::span<const int> bins) const {
    std::vector<std::array<Moments, 2>> halves(std::ranges::max(bins) + 1);
    for (std::size_t row = 0; row < axis_.rows; ++row)
      halves[bins[row]][2 * row / axis_.rows].add(effects_[row].mean());
    Moments products;
    for (std::size_t row = 0; row < axis_.rows; ++row) {
      if (effects_[row].count > 0)
        products.add(halves[bins[row]][0].mean() * halves[bins[row]][1].mean());
    }
    return products.mean();
  }

  /// Saltelli's estimator.
  double first_of_pairs(std::size_t key) const {
    Moments products;
    for (std::size_t a = 0; a < axis_.rows; a += axis_.rows_per_sample())
      products.add(effects_[a + 1].mean() * (effects_[a + 2 + key].mean() - effects_[a].mean()));
    return products.mean();
  }

  /// Jansen's estimator.
  double total_of_pairs(std::size_t key) const {
    Moments squares;
    for_each_line(outcome_.size(), axis_.rows, stride_, [&](std::size_t first) {
      for (std::size_t a = 0; a < axis_.rows; a += axis_.rows_per_sample())
        squares.add(0.5 * square(at(first, a + 2 + key) - at(first, a)));
    });
    return squares.mean();
  }

 private:
  double at(std::size_t first, std::size_t row) const { return outcome_[first + row * stride_]; }

  const AxisShape& axis_;
  std::size_t stride_;
  View outcome_;
  std::vector<Moments> effects_;  // by row: the departures from the mean
};

/// The outcome without one of `blocks` stretches of an axis' samples.
Vector without_block(View outcome, const AxisShape& axis, std::size_t stride, std::size_t block,
                     std::size_t blocks) {
  const auto start = [&](std::size_t of) {
    return of * axis.samples() / blocks * axis.rows_per_sample();
  };
  Vector rest{outcome.begin(), outcome.end()};
  for (std::size_t row = start(block); row < start(block + 1); ++row)
    for_each_line(rest.size(), axis.rows, stride,
                  [&](std::size_t first) { rest[first + row * stride] = NAN; });
  return rest;
}

}  // namespace

std::vector<int> group_by_rank(View values, int groups) {
  Vector sorted{values.begin(), values.end()};
  std::ranges::sort(sorted);
  std::vector<int> group;
  for (const double value : values)
    group.push_back(static_cast<int>((std::ranges::lower_bound(sorted, value) - sorted.begin()) *
                                     groups / std::ssize(sorted)));
  return group;
}

SensitivityAnalysis::SensitivityAnalysis(std::span<const AxisShape> axes,
                                         std::span<const FactorColumn> factors,
                                         std::function<void()> heartbeat)
    : heartbeat_{std::move(heartbeat)} {
  std::size_t stride = factors.front().values.size();
  for (const AxisShape& shape : axes) {
    stride /= shape.rows;
    const bool is_seeds =
        shape.kind == AxisShape::Kind::list && factors.front().name == "twin.seed";
    Axis& axis = axes_.emplace_back(Axis{shape, stride, is_seeds || shape.is_sampled(), {}});
    const bool is_binned = shape.is_sampled() && shape.kind != AxisShape::Kind::saltelli;
    const auto bins = std::bit_floor(static_cast<unsigned>(min(std::sqrt(shape.rows), 64.0)));
    for (const FactorColumn& factor : factors.first(is_binned ? shape.keys : 0)) {
      Vector values;
      for (std::size_t row = 0; row < shape.rows; ++row)
        values.push_back(*parse_number(factor.values[row * stride]));
      axis.bins.push_back(group_by_rank(values, static_cast<int>(bins)));
    }
    factors = factors.subspan(shape.keys);
  }
}

Vector SensitivityAnalysis::estimate(View outcome) const {
  heartbeat_();
  const Moments all{outcome};
  Vector variances;
  for (const Axis& axis : axes_) {
    const AxisOutcome along{axis, axis.stride, outcome, all.mean()};
    for (std::size_t key = 0; key < axis.keys; ++key) {
      if (axis.kind == AxisShape::Kind::list) {
        variances.insert(variances.end(), {along.first_of_list(), along.total_of_list()});
      } else if (axis.kind == AxisShape::Kind::table || axis.samples() < fewest_samples) {
        variances.insert(variances.end(), 2, NAN);  // A table's columns need not be independent.
      } else if (axis.kind == AxisShape::Kind::saltelli) {
        variances.insert(variances.end(), {along.first_of_pairs(key), along.total_of_pairs(key)});
      } else {
        variances.insert(variances.end(), {along.first_of_bins(axis.bins[key]), NAN});
      }
    }
  }
  const bool varies = all.variance() > square(1e-12 * all.mean());
  return scaled(variances, varies ? 1 / all.variance() : NAN);
}

std::vector<SensitivityIndices> SensitivityAnalysis::indices(View outcome) const {
  const Vector values = estimate(outcome);
  Vector margins(values.size());
  bool has_margins = false;
  for (const Axis& axis : axes_) {
    const std::size_t blocks = std::min(axis.samples(), jackknife_blocks);
    if (!axis.is_random || blocks < 2) continue;
    has_margins = true;
    std::vector<Moments> spreads(values.size());
    for (std::size_t block = 0; block < blocks; ++block) {
      const Vector rest = estimate(without_block(outcome, axis, axis.stride, block, blocks));
      for (std::size_t i = 0; i < rest.size(); ++i) spreads[i].add(rest[i]);
    }
    const auto freedom = static_cast<double>(blocks - 1);
    const double reach = quantile(boost::math::students_t{freedom}, 0.975);
    for (std::size_t i = 0; i < values.size(); ++i)
      margins[i] = std::hypot(margins[i], reach * std::sqrt(freedom * spreads[i].variance()));
  }

  const auto share = [](double value) {
    return std::isnan(value) ? value : std::clamp(value, 0.0, 1.0);
  };
  const auto with_interval = [&](std::size_t i) {
    const double margin = has_margins ? margins[i] : NAN;
    return Interval{share(values[i]), share(values[i] - margin), share(share(values[i]) + margin)};
  };
  std::vector<SensitivityIndices> result;
  for (std::size_t i = 0; i < values.size(); i += 2)
    result.push_back({with_interval(i), with_interval(i + 1)});
  return result;
}

}  // namespace thalweg
