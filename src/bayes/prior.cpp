#include "thalweg/bayes/prior.hpp"

#include <numbers>
#include <utility>

namespace thalweg {
namespace {

using Rows = std::span<std::array<double, 3>>;

/// exp(-gap / length) before each value; `length` is in units of the field's spacing.
Vector decays(const PriorField& field, double length) {
  Vector all(field.part.count, std::exp(-1 / length));
  for (std::size_t i = 0; i < field.gaps.size(); ++i) all[i] = std::exp(-field.gaps[i] / length);
  for (const Part path : std::span{field.paths}.subspan(1)) all[path.first] = 0;
  return all;
}

/// Matern's field of order 3/2 solves (d/dx + sqrt(3) / length)^2 f = white noise (Lindgren, Rue
/// and Lindstrom 2011); a rough one has its grain for the length in one of the two factors. So each
/// value less the decayed one before it is itself an autoregression, here of variance 1. Evenly
/// spaced, the values then have variance 1 too; otherwise nearly.
void build_smooth(const PriorField& field, Rows rows) {
  const Vector a = decays(field, field.length.value / (std::numbers::sqrt3 * field.spacing));
  const Vector b = decays(field, field.short_length() / (std::numbers::sqrt3 * field.spacing));
  rows[0] = {1, 0, 0};
  double last_gain = 0;
  for (std::size_t i = 1; i < rows.size(); ++i) {
    const double gain = sqrt((1 + a[i] * b[i]) / ((1 - square(a[i])) * (1 - a[i] * b[i])));
    const double memory = sqrt(b[i] * b[i - 1]);
    const double scale = 1 / sqrt(1 - square(memory));
    rows[i] = {scale * gain, -scale * (a[i] * gain + memory * last_gain),
               scale * memory * a[i - 1] * last_gain};
    last_gain = gain;
  }
  for (const Part path : field.paths) {
    const int i = path.first + 1;  // The second value has only one before it.
    if (i >= path.end()) continue;
    const double scale = 1 / sqrt((1 - square(a[i])) * (1 - square(b[i])));
    rows[i] = {scale * (1 + a[i] * b[i]), -scale * (a[i] + b[i]), 0};
  }
}

/// Factors, from the last value back, a sum of squared steps and squared values. With even
/// weights, the variance is 1 everywhere.
void build_edged(const PriorField& field, Rows rows) {
  const Vector a = decays(field, field.length.value / field.spacing);
  const auto share = [&](std::size_t gap) {
    return gap == 0 || gap == rows.size() ? 0.5 : 0.5 * (1 - a[gap]) / (1 + a[gap]);
  };
  double carried = 0;  // what the later values add to the weight of this one
  for (std::size_t i = rows.size(); i-- > 0;) {
    const double of_value = carried + (share(i) + share(i + 1)) / field.heights[i];
    const double of_step = i == 0 ? 0 : a[i] / ((1 - square(a[i])) * field.edges[i]);
    const double diagonal = sqrt(of_value + of_step);
    rows[i] = {diagonal, -of_step / diagonal, 0};
    carried = of_step * of_value / (of_value + of_step);
  }
}

/// Adds the square of `weight` times value `index` to the sum of squares, by Givens rotations.
void add_anchor(Rows rows, std::size_t index, double weight) {
  std::array<double, 3> extra{weight, 0, 0};
  for (std::size_t i = index + 1; i-- > 0;) {
    std::array<double, 3>& row = rows[i];
    const double diagonal = std::hypot(row[0], extra[0]);
    const double cosine = row[0] / diagonal;
    const double sine = extra[0] / diagonal;
    const std::array<double, 3> rest{cosine * extra[1] - sine * row[1],
                                     cosine * extra[2] - sine * row[2], 0};
    row = {diagonal, cosine * row[1] + sine * extra[1], cosine * row[2] + sine * extra[2]};
    extra = rest;
  }
}

/// A relative variance in proportion to the size, which makes a square cost like an absolute value.
/// The factor gives each step Laplace's distribution, with the field's standard deviation.
double variance_for(double size) { return std::hypot(size, 0.01) / (2 * std::numbers::sqrt2); }

/// A running mean over about the activity's reach on each side.
Vector smoothed(Vector values, const PriorField& field) {
  const Vector keep = decays(field, 0.5 * judged::activity_reach * field.part.count);
  for (int pass = 0; pass < 2; ++pass) {
    for (std::size_t i = 1; i < values.size(); ++i)
      values[i] += keep[i] * (values[i - 1] - values[i]);
    for (std::size_t i = values.size() - 1; i > 0; --i)
      values[i - 1] += keep[i] * (values[i] - values[i - 1]);
  }
  return values;
}

/// Over the field's extent.
double mean_along(View values, const PriorField& field) {
  return field.gaps.empty() ? mean(values) : dot(values, field.gaps) / sum(field.gaps);
}

template <class Solve>
Vector as_column(View values, Solve solve) {
  Matrix column{static_cast<int>(values.size()), 1};
  std::ranges::copy(values, column.values.begin());
  solve(column);
  return std::move(column.values);
}

}  // namespace

Prior::Prior(Vector centre, std::vector<PriorField> fields)
    : centre_{std::move(centre)},
      fields_{std::move(fields)},
      rows_(centre_.size()),
      tilt_(centre_.size()) {
  for (const PriorField& field : fields_) build(field);
}

void Prior::build(const PriorField& field) {
  const Rows rows = Rows{rows_}.subspan(field.part.first, field.part.count);
  (field.edges.empty() ? build_smooth : build_edged)(field, rows);
  constexpr double tightness = 50;
  for (const Part path : field.paths) {
    const Rows own = rows.subspan(path.first, path.count);
    if (field.is_anchored || (field.starts_at_zero && path.first == 0))
      add_anchor(own, 0, tightness);
    if (field.is_anchored) add_anchor(own, path.count - 1, tightness);
  }
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t back = 0; back <= std::min<std::size_t>(i, 2); ++back) {
      rows[i][back] /= field.sd.value * (field.envelope.empty() ? 1 : field.envelope[i - back]);
    }
  }
  if (field.free_shift == 0) return;
  shifts_.clear();
  for (const PriorField& any : fields_) build_shifts(any);
}

void Prior::set_shifted(std::size_t field, bool is_shifted) {
  fields_[field].shift_sd = is_shifted ? fields_[field].free_shift : 0;
  build(fields_[field]);
}

void Prior::set_scales(std::size_t field, double sd, double length) {
  fields_[field].sd.value = sd;
  fields_[field].length.value = length;
  build(fields_[field]);
}

void Prior::set_rough(std::size_t field, bool is_rough) {
  fields_[field].is_rough = is_rough;
  build(fields_[field]);
}

Prior Prior::only(std::size_t field) const {
  PriorField own = fields_[field];
  own.part.first = 0;
  own.shift_sd = 0;
  own.sd.value = 1;
  return {Vector(own.part.count), {own}};
}

void Prior::set_anchored(std::size_t field, bool is_anchored) {
  fields_[field].is_anchored = is_anchored;
  build(fields_[field]);
}

void Prior::follow_edges(View x) {
  const Vector departure = plus(x, -1, centre_);
  for (PriorField& field : fields_) {
    const View own = field.part.of(departure);
    for (std::size_t i = 0; i < field.edges.size(); ++i) {
      const double slope =
          field.starts_path(i) ? 0 : (own[i] - own[i - 1]) / (field.gap(i) * field.spacing);
      field.edges[i] = variance_for(slope * field.length.value / field.sd.value);
      field.heights[i] = variance_for(own[i] / field.sd.value);
    }
    build(field);
  }
}

void Prior::follow_activity(View x, View variances) {
  for (PriorField& field : fields_) {
    if (field.envelope.empty()) continue;
    Vector own = plus(field.part.of(x), -1, field.part.of(centre_));
    if (field.shift_sd > 0) {
      const Vector shares = field.shares_of_shift();
      Vector shifts(own.size());
      std::ranges::transform(own, shares, shifts.begin(), std::divides{});
      add_scaled(own, -quantile(shifts, 0.5), shares);
    }
    const Vector activity = smoothed(plus(times(own, own), 1, field.part.of(variances)), field);
    const double usual = mean_along(activity, field);
    for (std::size_t i = 0; i < activity.size(); ++i)
      field.envelope[i] = sqrt(std::lerp(activity[i] / usual, 1, judged::calmest_share));
    build(field);
  }
}

void Prior::follow_detail(View x) {
  for (PriorField& field : fields_) {
    if (field.envelope.empty()) continue;
    const Vector own = plus(field.part.of(x), -1, field.part.of(centre_));
    Vector bends(own.size());
    // A second difference of this field has a variance that goes as the cube of the gap.
    for (const Part path : field.paths) {
      for (int i = path.first + 1; i + 1 < path.end(); ++i)
        bends[i] = square((own[i + 1] - own[i]) / field.gap(i + 1) -
                          (own[i] - own[i - 1]) / field.gap(i)) /
                   std::midpoint(field.gap(i), field.gap(i + 1));
    }
    const Vector activity = smoothed(bends, field);
    const double usual = judged::unusual_bend * quantile(activity, 0.5) +
                         judged::least_usual_bend * mean_along(activity, field) + 1e-300;
    for (std::size_t i = 0; i < activity.size(); ++i)
      field.envelope[i] = sqrt(max(activity[i] / usual, 1.0));
    build(field);
  }
}

Prior Prior::cautious() const {
  Prior wider = *this;
  for (PriorField& field : wider.fields_) {
    if (field.is_latent) continue;
    field.is_anchored = field.is_anchored && !field.may_be_anchored;
    field.may_be_anchored = field.may_lose_shift = false;
    for (double& share : field.envelope) share = max(share, field.calmest_in_band);
    field.shift_sd = field.free_shift;
  }
  wider.tilt(Vector(centre_.size()), centre_);
  wider.even_out_edges();
  return wider;
}

void Prior::even_out_edges() {
  for (PriorField& field : fields_) {
    std::ranges::fill(field.edges, 1.0);
    std::ranges::fill(field.heights, 1.0);
    build(field);
  }
}

Vector Prior::triangle_times(View change) const {
  Vector white(change.size());
  for (std::size_t i = 0; i < white.size(); ++i) {
    for (std::size_t back = 0; back <= std::min<std::size_t>(i, 2); ++back)
      white[i] += rows_[i][back] * change[i - back];
  }
  return white;
}

Vector Prior::whiten(View change) const {
  return as_column(triangle_times(change),
                   [&](Matrix& column) { stretch_shifts(column, -1, false); });
}

void Prior::tilt(Vector slope, View origin) {
  tilt_ = std::move(slope);
  tilt_origin_ = dot(tilt_, origin);
}

double Prior::value(View x) const {
  return 0.5 * square(norm(whiten(plus(x, -1, centre_)))) + (dot(tilt_, x) - tilt_origin_);
}

Vector Prior::whiten_transposed(View white) const {
  return triangle_transposed_times(
      as_column(white, [&](Matrix& column) { stretch_shifts(column, -1, true); }));
}

Vector Prior::triangle_transposed_times(View white) const {
  Vector result(white.size());
  for (std::size_t i = 0; i < white.size(); ++i) {
    for (std::size_t back = 0; back <= std::min<std::size_t>(i, 2); ++back)
      result[i - back] += rows_[i][back] * white[i];
  }
  return result;
}

void Prior::add_precision(Matrix& matrix) const {
  for (int i = 0; i < matrix.rows; ++i) {
    for (int j = 0; j <= std::min(i, 2); ++j) {
      for (int k = 0; k <= std::min(i, 2); ++k) matrix[i - j][i - k] += rows_[i][j] * rows_[i][k];
    }
  }
  for (const auto& [part, pull, size] : pulls()) {
    for (int i = 0; i < part.count; ++i)
      add_scaled(matrix[part.first + i].subspan(part.first, part.count), -pull[i] / (1 + size),
                 pull);
  }
}

// The further unknowns are the sizes of the shifts.
BlockMatrix Prior::precision_in(std::vector<Part> parts) const {
  BlockMatrix matrix{std::move(parts)};
  const int size = matrix.size();
  for (int i = 0; i < size; ++i) {
    for (int j = 0; j <= std::min(i, 2); ++j) {
      for (int k = j; k <= std::min(i, 2); ++k) {
        if (const double entry = rows_[i][j] * rows_[i][k]; entry != 0)
          matrix.add(i - j, i - k, entry);
      }
    }
  }
  const std::vector<Shift> all = pulls();
  for (std::size_t first = 0, last = 0; first < all.size(); first = last) {
    const Part own = all[first].part;
    while (last < all.size() && all[last].part.first == own.first &&
           all[last].part.count == own.count)
      ++last;
    matrix.append(static_cast<int>(last - first));
  }
  for (int k = 0; k < std::ssize(all); ++k) {
    const auto& [part, pull, excess] = all[k];
    matrix.add(size + k, size + k, 1 + excess);
    for (int i = 0; i < part.count; ++i) matrix.add(size + k, part.first + i, -pull[i]);
  }
  return matrix;
}

double Prior::log_determinant() const {
  double total = 0;
  for (const auto& row : rows_) total += 2 * std::log(row[0]);
  return total;
}

Vector Prior::variances() const {
  Vector result(rows_.size());
  double last = 0;  // the variances of the last two values, and their covariance
  double before = 0;
  double between = 0;
  for (std::size_t i = 0; i < result.size(); ++i) {
    const double first = -rows_[i][1] / rows_[i][0];
    const double second = -rows_[i][2] / rows_[i][0];
    result[i] = 1 / square(rows_[i][0]) + square(first) * last + square(second) * before +
                2 * first * second * between;
    between = first * last + second * between;
    before = std::exchange(last, result[i]);
  }
  add_variances_of_shifts(result);
  return result;
}

void Prior::colour_columns(Matrix& matrix) const {
  stretch_shifts(matrix, 1, true);
  for (int i = 0; i < matrix.rows; ++i) {
    for (int back = 1; back <= std::min(i, 2); ++back)
      add_scaled(matrix[i], -rows_[i][back], matrix[i - back]);
    for (double& value : matrix[i]) value *= 1 / rows_[i][0];
  }
}

void Prior::colour_columns_transposed(Matrix& matrix) const {
  for (int i = matrix.rows - 1; i >= 0; --i) {
    for (double& value : matrix[i]) value *= 1 / rows_[i][0];
    for (int back = 1; back <= std::min(i, 2); ++back)
      add_scaled(matrix[i - back], -rows_[i][back], matrix[i]);
  }
  stretch_shifts(matrix, 1, false);
}

Vector Prior::colour(View white) const {
  return as_column(white, [&](Matrix& column) { colour_columns(column); });
}

Vector Prior::colour_transposed(View gradient) const {
  return as_column(gradient, [&](Matrix& column) { colour_columns_transposed(column); });
}

template <class Field, class Visit>
static void for_each_scale(Field& field, Visit visit) {
  visit(field.name + "_prior_sd", field.sd.value);
  visit(field.name + "_prior_length", field.length.value);
}

template <class Field, class Visit>
static void for_each_choice(Field& field, Visit visit) {
  for_each_scale(field, visit);
  const std::string prefix = field.name + "_prior_";
  visit(prefix + "anchored", field.is_anchored);
  visit(prefix + "may_be_anchored", field.may_be_anchored);
  visit(prefix + "may_lose_shift", field.may_lose_shift);
  visit(prefix + "shift", field.shift_sd);
  visit(prefix + "envelope", field.envelope);
  visit(prefix + "edges", field.edges);
  visit(prefix + "heights", field.heights);
}

void Prior::save(Record& state) const {
  state.put("tilt", tilt_);
  state.put("tilt_origin", tilt_origin_);
  for (const PriorField& field : fields_)
    for_each_choice(field,
                    [&](const std::string& name, const auto& value) { state.put(name, value); });
}

void Prior::save_scales(Record& state) const {
  for (const PriorField& field : fields_)
    for_each_scale(field, [&](const std::string& name, double value) { state.put(name, value); });
}

void Prior::restore(const Record& state) {
  state.get("tilt", tilt_);
  state.get("tilt_origin", tilt_origin_);
  for (PriorField& field : fields_) {
    for_each_choice(field, [&](const std::string& name, auto& value) { state.get(name, value); });
    build(field);
  }
}

}  // namespace thalweg
