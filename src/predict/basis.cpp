#include "thalweg/predict/basis.hpp"

namespace thalweg {
namespace {

/// The B-spline on these knots, by the recursion of Cox and de Boor.
double b_spline(View knots, double x) {
  if (knots.size() == 2) return knots[0] <= x && x < knots[1] ? 1 : 0;
  const View before = knots.first(knots.size() - 1);
  const View after = knots.subspan(1);
  return (x - before.front()) / (before.back() - before.front()) * b_spline(before, x) +
         (after.back() - x) / (after.back() - after.front()) * b_spline(after, x);
}

/// Of cubic splines that are smooth in x, and have as many cells between each two knots.
Vector knots_for(const Grid& grid, int splines) {
  Vector knots;
  for (int k = -3; k <= splines; ++k) {
    const double position = k * (grid.cells - 1.0) / (splines - 3);
    const int below = std::clamp(static_cast<int>(position), 0, grid.cells - 2);
    knots.push_back(grid.centre(below) + (position - below) * grid.spacing(below + 1));
  }
  return knots;
}

}  // namespace

Basis::Basis(const ParameterMap& columns, int splines, const Stretches* stretches)
    : splines_{splines}, unknowns_{columns.count()} {
  for (const Parameter& parameter : columns.parameters) {
    const auto [first, count] = parameter.part;
    if (const auto own =
            stretches != nullptr ? stretches->colouring_of(parameter, columns) : std::nullopt) {
      add_colours(parameter.part, *own);
      continue;
    }
    if (!parameter.is_profile()) {
      for (int i = 0; i < count; ++i) add_own(first + i);
      continue;
    }
    for (const Reach& reach : columns.mesh.reaches) {
      constexpr int fewest = 4;  // that make a cubic
      const auto share = static_cast<int>(std::ceil(1.0 * splines * reach.grid.cells / count));
      add_profile(first + reach.first, reach.grid, std::max(share, fewest));
    }
  }
  if (count() == unknowns_ || stretches != nullptr) return;
  Matrix by_unknown{unknowns_, count()};
  for (int k = 0; k < count(); ++k) {
    for (int i = 0; i < std::ssize(members_[k].values); ++i)
      by_unknown[members_[k].first + i][k] = members_[k].values[i];
  }
  Matrix gram = gram_of_columns(by_unknown);
  factor_cholesky(gram);
  solve_rows_twice(gram, by_unknown);
  for (double& value : by_unknown.values)
    value = abs(value) < 1e-30 ? 0 : value;  // No subnormals later on.
  fit_ = transposed(by_unknown);
}

void Basis::add_own(int unknown) {
  column_of_.push_back(count());
  members_.push_back({unknown, {1}});
}

void Basis::add_profile(int first, const Grid& grid, int splines) {
  // Nearly as many splines as cells would save little, and be ill-conditioned.
  if (grid.cells < 1.25 * splines) {
    for (int i = 0; i < grid.cells; ++i) add_own(first + i);
    return;
  }
  column_of_.resize(first + grid.cells, count());
  const Vector knots = knots_for(grid, splines);
  for (int k = 0; k < splines; ++k) {
    const auto from = static_cast<int>(grid.locate(knots[k]).index);
    Member& member = members_.emplace_back(Member{first + from, {}});
    for (int i = from; i < grid.cells && grid.centre(i) < knots[k + 4]; ++i)
      member.values.push_back(b_spline(View{knots}.subspan(k, 5), grid.centre(i)));
  }
}

void Basis::add_colours(Part values, const Colouring& colouring) {
  const int first = count();
  members_.resize(first + colouring.width * colouring.colours,
                  {values.first, Vector(values.count)});
  for (int k = 0; k < colouring.count(); ++k) {
    const Part own = colouring.parts[k];
    for (int i = 0; i < own.count; ++i) {
      column_of_.push_back(first + colouring.width * colouring.colour[k] + i);
      members_[column_of_.back()].values[own.first + i] = 1;
    }
  }
}

Vector Basis::direction(int column) const {
  Vector change(unknowns_);
  std::ranges::copy(members_[column].values, change.begin() + members_[column].first);
  return change;
}

Vector Basis::reduce(View change) const {
  return is_whole() ? Vector{change.begin(), change.end()} : multiply(fit_, change);
}

Vector Basis::expand(View gradient) const {
  return is_whole() ? Vector{gradient.begin(), gradient.end()}
                    : multiply_transposed(fit_, gradient);
}

Matrix Basis::expand(Matrix hessian) const {
  return is_whole() ? std::move(hessian)
                    : multiply_transposed(fit_, multiply_transposed(hessian, fit_));
}

}  // namespace thalweg
