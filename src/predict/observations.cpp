#include "thalweg/predict/observations.hpp"

namespace thalweg {

void Observations::add(Kind of_kind, Place at, double at_t, double measured, double its_error) {
  kind.push_back(of_kind);
  reach.push_back(static_cast<std::uint16_t>(at.reach));
  x.push_back(at.x);
  t.push_back(at_t);
  value.push_back(measured);
  error.push_back(its_error);
}

void Observations::mark_peak(double since) {
  peak_since.resize(size() - 1, NAN);
  peak_since.push_back(since);
}

void Observations::append(const Observations& more, double delay) {
  for (std::size_t i = 0; i < more.size(); ++i) {
    add(more.kind[i], more.place(i), more.t[i] + delay, more.value[i], more.error[i]);
    if (more.is_peak(i)) mark_peak(more.peak_since[i] + delay);
  }
}

Observations Observations::pick(std::span<const std::size_t> rows) const {
  Observations picked;
  for (const std::size_t i : rows) {
    picked.add(kind[i], place(i), t[i], value[i], error[i]);
    if (is_peak(i)) picked.mark_peak(peak_since[i]);
  }
  return picked;
}

Vector Observations::instants() const {
  Vector times;
  std::ranges::unique_copy(t, std::back_inserter(times));
  return times;
}

Vector Observations::distances() const {
  if (std::ranges::count(reach, 0) == std::ssize(reach)) return x;
  std::vector<std::pair<double, double>> extents(std::ranges::max(reach) + 1,
                                                 {HUGE_VAL, -HUGE_VAL});
  for (std::size_t row = 0; row < size(); ++row) {
    auto& [first, last] = extents[reach[row]];
    first = min(first, x[row]);
    last = max(last, x[row]);
  }
  Vector starts{0};
  for (const auto& [first, last] : extents)
    starts.push_back(starts.back() + max(last - first, 0.0) + 1);
  Vector along = x;
  for (std::size_t row = 0; row < size(); ++row)
    along[row] += starts[reach[row]] - extents[reach[row]].first;
  return along;
}

Observations Observations::on_grid(View times, std::span<const Kind> of_kinds,
                                   std::span<const Place> places) {
  Observations one;
  for (const Place place : places) one.add({}, place, 0, 0, 0);
  const std::size_t rows = times.size() * of_kinds.size() * places.size();
  Observations grid{.value = Vector(rows), .error = Vector(rows)};
  grid.x.reserve(rows);
  grid.t.reserve(rows);
  for (const double time : times) {
    for (const Kind kind : of_kinds) {
      grid.kind.insert(grid.kind.end(), places.size(), kind);
      grid.t.insert(grid.t.end(), places.size(), time);
      grid.reach.insert(grid.reach.end(), one.reach.begin(), one.reach.end());
      grid.x.insert(grid.x.end(), one.x.begin(), one.x.end());
    }
  }
  return grid;
}

Vector with_surface_factor(const Observations& data, Vector values, double factor) {
  for (std::size_t i = 0; factor != 1 && i < values.size(); ++i)
    values[i] /= data.kind[i] == Kind::velocity ? factor : 1;
  return values;
}

Place nearest_gauge(const Observations& data, Place to) {
  const auto distance = [&](Place at) { return std::pair{at.reach != to.reach, abs(at.x - to.x)}; };
  Place nearest = data.place(0);
  for (std::size_t row = 1; row < data.size(); ++row) {
    if (distance(data.place(row)) < distance(nearest)) nearest = data.place(row);
  }
  return nearest;
}

std::array<double, 4> signal_sizes(const Observations& data, const Model& model) {
  std::array<double, 4> squares{};
  std::array<double, 4> counts{};
  for (std::size_t i = 0; i < data.size(); ++i) {
    const double datum =
        data.kind[i] == Kind::level ? interpolate(model.bed, model.mesh.locate(data.place(i))) : 0;
    squares[index_of(data.kind[i])] += square(data.value[i] - datum);
    ++counts[index_of(data.kind[i])];
  }
  for (std::size_t k = 0; k < squares.size(); ++k)
    squares[k] = sqrt(squares[k] / max(counts[k], 1.0));
  return squares;
}

}  // namespace thalweg
