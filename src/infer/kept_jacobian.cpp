#include "thalweg/infer/kept_jacobian.hpp"

#include <utility>

#include "thalweg/river/team.hpp"

namespace thalweg {
namespace {

void require_finite(const Matrix& matrix) {
  if (!std::isfinite(sum(matrix.values)))
    throw SolveError("the Jacobian overflowed: the flow is too sensitive over this time window");
}

}  // namespace

void save_steps(const TimeGrid& time, Record& state) {
  state.put("steps", time.steps);
  state.put("stepping", time.method);
  state.put("step_times", time.times);
}

TimeGrid saved_steps(const Record& state, const TimeGrid& window) {
  TimeGrid time{window.start, window.end};
  state.get("steps", time.steps);
  state.get("stepping", time.method);
  state.get("step_times", time.times);
  return time;
}

KeptJacobian::KeptJacobian(Predictor& predictor, int splines, const Stretches* stretches,
                           double memory, bool may_be_stale)
    : predictor_{predictor},
      basis_{predictor.columns, splines, stretches},
      memory_{memory},
      may_be_stale_{may_be_stale} {
  if (stretches != nullptr)
    local_.emplace(predictor.columns, basis_, *stretches, predictor.observations);
}

void KeptJacobian::set_splines(int splines) {
  if (local_ || splines == basis_.splines()) return;
  const int before = basis_.count();
  basis_ = {predictor_.columns, splines};
  if (basis_.count() != before) forget();
}

void KeptJacobian::set_precision(Precision precision) {
  precision_ = precision;
  if (precision == Precision::full && formed_in_ != precision) forget();
}

std::pair<Vector, Matrix> KeptJacobian::linearise(const Point& point, View weights) {
  const int size = basis_.count();
  Vector gradient(size);
  Matrix hessian{size, size};
  Matrix batch{256, size};
  int pending = 0;
  const auto add = [&](std::size_t row, View entries) {
    const double root = sqrt(weights[row]);
    std::ranges::transform(entries, batch[pending].begin(),
                           [&](double entry) { return root * entry; });
    add_scaled(gradient, root * point.residuals[row], batch[pending]);
    if (++pending == batch.rows) add_outer_products(hessian, batch, std::exchange(pending, 0));
  };
  if (8.0 * static_cast<double>(weights.size()) * size > memory_) {
    predictor_.jacobian(point.x, point.residuals, basis_, {0, size}, add, precision_);
  } else {
    if (!predicts(point, weights)) form(point);
    for (int row = 0; row < rows_.rows; ++row) add(row, rows_[row]);
  }
  add_outer_products(hessian, batch, pending);
  mirror_lower(hessian);
  require_finite(hessian);
  return {std::move(gradient), std::move(hessian)};
}

BlockMatrix KeptJacobian::local_hessian(const Point& point, View weights) {
  if (!predicts(point, weights)) form(point);
  require_finite(rows_);
  return local_->hessian(rows_, weights);
}

// An error of 2% in the slopes moves the minimum by a small part of a standard deviation.
bool KeptJacobian::predicts(const Point& point, View weights) const {
  if (times_ != predictor_.inputs.model.time.times) return false;
  if (at_.x == point.x) return true;
  if (at_.x.empty() || !may_be_stale_) return false;
  const Vector change = plus(point.x, -1, at_.x);
  const Vector foreseen =
      local_ ? local_->times(rows_, change) : multiply(rows_, basis_.reduce(change));
  const Vector missed = plus(plus(point.residuals, -1, at_.residuals), -1, foreseen);
  const auto size = [&](View values) { return sqrt(dot(values, times(weights, values))); };
  return size(missed) < 0.01 * size(foreseen) + 0.1;
}

void KeptJacobian::form(const Point& point) {
  forget();
  const int size = basis_.count();
  const auto count = static_cast<int>(point.residuals.size());
  const Model& model = predictor_.inputs.model;
  const double of_column = model.time.is_explicit() ? 0.2 : 1;  // in a step of one cell
  const double cost = of_column * size * model.mesh.cells * model.time.steps;
  // Whole panels, so that each column has the same bits whoever forms it.
  const int panels =
      basis_.columns_before(predictor_.columns.latent_part(true).first) / panel_columns;
  constexpr double most_entries = 2e8;  // that one message holds
  const int shares =
      1.0 * count * size < most_entries ? std::clamp(panels, 1, Team::size_for(cost)) : 1;
  const auto part_of = [&](int share) {
    const auto edge = [&](int k) {
      return k == shares ? size : panel_columns * ((k * panels + shares - 1) / shares);
    };
    return Part{edge(share), edge(share + 1) - edge(share)};
  };
  const auto form_part = [&](int share) {
    Matrix part{count, part_of(share).count};
    predictor_.jacobian(
        point.x, point.residuals, basis_, part_of(share),
        [&](std::size_t row, View entries) {
          std::ranges::copy(entries, part[static_cast<int>(row)].begin());
        },
        precision_);
    return part;
  };
  rows_ = {};
  if (shares == 1) {
    rows_ = form_part(0);
  } else {
    predictor_.prepare_slopes();
    SharedWork parts{{shares, cost, point.residuals,
                      [&](int share) { return form_part(share).values; }, model.work.get()}};
    rows_ = {count, size};
    for (int share = 0; share < shares; ++share) {
      const Part part = part_of(share);
      const Vector entries = parts.take(share);
      for (int row = 0; row < count; ++row)
        std::copy_n(&entries[1L * row * part.count], part.count, &rows_[row][part.first]);
    }
  }
  at_ = point;
  formed_in_ = precision_;
  times_ = model.time.times;
}

Vector KeptJacobian::transposed(const Point& point, View seeds) {
  if (!at_.x.empty())
    return local_ ? local_->transposed(rows_, seeds)
                  : basis_.expand(multiply_transposed(rows_, seeds));
  predictor_.move_to(point.x);
  return predictor_.transposed(point.x, predictor_.residuals(FlowMap::Keep::states), seeds);
}

void KeptJacobian::save(Record& state) const {
  state.put("splines", basis_.splines());
  if (may_be_stale_ && times_ == predictor_.inputs.model.time.times)
    state.put("jacobian_at", at_.x);
  state.put("jacobian_precision", formed_in_);
}

void KeptJacobian::restore(const Record& state) {
  int splines = basis_.splines();
  state.get("splines", splines);
  set_splines(splines);
  const Vector& x = state.array("jacobian_at");
  if (x.empty()) return;
  state.get("jacobian_precision", precision_);
  predictor_.move_to(x);
  form({x, predictor_.residuals(FlowMap::Keep::nothing), 0});
}

}  // namespace thalweg
