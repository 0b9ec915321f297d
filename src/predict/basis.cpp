#include "thalweg/predict/basis.hpp"

namespace thalweg {
namespace {

/// At this many knots from its centre.
double cubic_spline(double distance) {
  const auto cube = [](double a) { return a > 0 ? a * a * a : 0; };
  return (cube(2 - abs(distance)) - 4 * cube(1 - abs(distance))) / 6;
}

}  // namespace

Basis::Basis(const ParameterMap& columns, int splines)
    : splines_{splines}, unknowns_{columns.count()} {
  for (const Parameter& parameter : columns.parameters) {
    const auto [first, count] = parameter.part;
    // Nearly as many splines as cells would save little, and be ill-conditioned.
    if (std::ranges::count(cell_inputs, parameter.through_flow) == 0 || count < 1.25 * splines) {
      for (int i = 0; i < count; ++i) members_.push_back({first + i, {1}});
      continue;
    }
    const double spacing = (count - 1.0) / (splines - 3);
    for (int k = -1; k < splines - 1; ++k) {
      const int from = std::max(static_cast<int>((k - 2) * spacing), 0);
      Member& member = members_.emplace_back(Member{first + from, {}});
      for (int i = from; i < count && i < (k + 2) * spacing; ++i)
        member.values.push_back(cubic_spline(i / spacing - k));
    }
  }
  if (count() == unknowns_) return;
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

int Basis::column_of(int unknown) const {
  return static_cast<int>(std::ranges::lower_bound(members_, unknown, {}, &Member::first) -
                          members_.begin());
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
