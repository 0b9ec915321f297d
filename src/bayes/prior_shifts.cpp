// The ways in which a field of the prior moves as a whole.
#include "thalweg/bayes/prior.hpp"

namespace thalweg {
namespace {

/// From the first of its paths that moves to the last.
Part paths_moved(const PriorField& field, View move) {
  Part all;
  for (const Part path : field.paths) {
    if (max_abs(path.of(move)) == 0) continue;
    if (!all) all.first = path.first;
    all.count = path.end() - all.first;
  }
  return all;
}

}  // namespace

std::vector<Vector> PriorField::whole_moves() const {
  if (shift_sd == 0) return {};
  std::vector<Vector> all = other_moves;
  all.push_back(scaled(shares_of_shift(), shift_sd));
  return all;
}

void Prior::build_shifts(const PriorField& field) {
  for (const Vector& move : field.whole_moves()) {
    const Part moved = paths_moved(field, move);
    if (!moved) continue;
    Vector way(rows_.size());
    for (int i = moved.first; i < moved.end(); ++i) {
      for (int back = 0; back <= std::min(i - moved.first, 2); ++back)
        way[field.part.first + i] += rows_[field.part.first + i][back] * move[i - back];
    }
    Part own{field.part.first + moved.first, moved.count};
    for (const Shift& earlier : shifts_) {
      if (earlier.part.end() <= own.first || earlier.part.first >= own.end()) continue;
      earlier.stretch(way, 1, -1);
      const int first = std::min(own.first, earlier.part.first);
      own = {first, std::max(own.end(), earlier.part.end()) - first};
    }
    const View values = own.of(way);
    shifts_.push_back({own, {values.begin(), values.end()}, dot(values, values)});
  }
}

void Prior::Shift::stretch(std::span<double> rows, int columns, double power) const {
  const double rate = std::expm1(0.5 * power * std::log1p(size)) / size;
  const auto from = [&](int i) { return rows.subspan(1L * (part.first + i) * columns); };
  if (columns == 1)
    return add_scaled(from(0).first(part.count), rate * dot(values, from(0)), values);
  Vector along(columns);
  for (int i = 0; i < part.count; ++i) add_scaled(along, values[i], from(i));
  for (int i = 0; i < part.count; ++i) add_scaled(from(i).first(columns), rate * values[i], along);
}

void Prior::stretch_shifts(Matrix& matrix, double power, bool backwards) const {
  for (std::size_t k = 0; k < shifts_.size(); ++k)
    shifts_[backwards ? shifts_.size() - 1 - k : k].stretch(matrix.values, matrix.columns, power);
}

std::vector<Prior::Shift> Prior::pulls() const {
  std::vector<Shift> all = shifts_;
  for (std::size_t k = 0; k < all.size(); ++k) {
    const Part own = all[k].part;
    Vector way(own.end());
    own.assign(way, all[k].values);
    for (std::size_t earlier = k; earlier-- > 0;) {
      if (const Part its = shifts_[earlier].part; its.first >= own.first && its.end() <= own.end())
        shifts_[earlier].stretch(way, 1, -1);
    }
    Vector& pull = all[k].values = Vector(own.count);
    for (int i = 0; i < own.count; ++i) {
      for (int back = 0; back <= std::min(i, 2); ++back)
        pull[i - back] += rows_[own.first + i][back] * way[own.first + i];
    }
  }
  return all;
}

void Prior::add_variances_of_shifts(Vector& variances) const {
  for (const PriorField& field : fields_) {
    for (const Vector& move : field.whole_moves()) {
      for (int i = 0; i < field.part.count; ++i) variances[field.part.first + i] += square(move[i]);
    }
  }
}

}  // namespace thalweg
