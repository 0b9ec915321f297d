#include "thalweg/predict/observations.hpp"

namespace thalweg {

void Observations::add(Kind of_kind, double at_x, double at_t, double measured, double its_error) {
  kind.push_back(of_kind);
  x.push_back(at_x);
  t.push_back(at_t);
  value.push_back(measured);
  error.push_back(its_error);
}

Observations Observations::pick(std::span<const std::size_t> rows) const {
  Observations picked;
  for (const std::size_t i : rows) picked.add(kind[i], x[i], t[i], value[i], error[i]);
  return picked;
}

Vector Observations::instants() const {
  Vector times;
  std::ranges::unique_copy(t, std::back_inserter(times));
  return times;
}

Observations Observations::on_grid(View times, std::span<const Kind> of_kinds, View places) {
  const std::size_t rows = times.size() * of_kinds.size() * places.size();
  Observations grid{.value = Vector(rows), .error = Vector(rows)};
  grid.x.reserve(rows);
  grid.t.reserve(rows);
  for (const double time : times) {
    for (const Kind kind : of_kinds) {
      grid.kind.insert(grid.kind.end(), places.size(), kind);
      grid.t.insert(grid.t.end(), places.size(), time);
      grid.x.insert(grid.x.end(), places.begin(), places.end());
    }
  }
  return grid;
}

Vector with_surface_factor(const Observations& data, Vector values, double factor) {
  for (std::size_t i = 0; factor != 1 && i < values.size(); ++i)
    values[i] /= data.kind[i] == Kind::velocity ? factor : 1;
  return values;
}

double nearest_gauge(const Observations& data, double x) {
  return std::ranges::min(data.x, {}, [x](double place) { return abs(place - x); });
}

std::array<double, 4> signal_sizes(const Observations& data, const Model& model) {
  std::array<double, 4> squares{};
  std::array<double, 4> counts{};
  for (std::size_t i = 0; i < data.size(); ++i) {
    const double datum =
        data.kind[i] == Kind::level ? interpolate(model.bed, model.grid.locate(data.x[i])) : 0;
    squares[index_of(data.kind[i])] += square(data.value[i] - datum);
    ++counts[index_of(data.kind[i])];
  }
  for (std::size_t k = 0; k < squares.size(); ++k)
    squares[k] = sqrt(squares[k] / max(counts[k], 1.0));
  return squares;
}

}  // namespace thalweg
