// The inside of a culvert.
#pragma once

#include "thalweg/core/number.hpp"
#include "thalweg/core/vectors.hpp"

namespace thalweg {

class Barrel {
 public:
  /// An `arch` is half an ellipse; a `flat_arch` has the steep sides of a precast span.
  enum class Form { ellipse, box, pipe_arch, arch, flat_arch };

  /// Where its bottom differs from the rest. Depths are from the invert [m].
  struct Bottom {
    double filled = 0;
    double rough = 0;
    double manning_ratio = 1;  // there, over the barrel's n
  };

  Barrel(Form form, double rise, double span, Bottom bottom);

  template <class T>
  struct Water {
    T width, area, perimeter;  // the perimeter is weighted by n, after Horton
  };

  /// From the top of the fill [m]. It is full at any depth beyond its height.
  template <class T>
  Water<T> at(const T& depth) const {
    const auto high = std::ranges::upper_bound(knots_.begin() + 1, knots_.end(), value_of(depth),
                                               {}, &Knot::depth);
    const auto& [base, low] = high[-1];
    if (high == knots_.end()) return {T{low.width}, T{low.area}, T{low.perimeter}};
    const T share = (depth - base) / (high->depth - base);
    const T width = low.width + share * (high->water.width - low.width);
    return {width, low.area + 0.5 * (depth - base) * (low.width + width),
            low.perimeter + share * (high->water.perimeter - low.perimeter)};
  }

  double height() const { return knots_.back().depth; }
  double full_area() const { return knots_.back().water.area; }

 private:
  struct Knot {
    double depth;
    Water<double> water;
  };
  std::vector<Knot> knots_;
};

}  // namespace thalweg
