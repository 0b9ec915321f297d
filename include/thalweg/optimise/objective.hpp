// A fixed function to minimise: a misfit of least-squares type, and perhaps a quadratic penalty.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "thalweg/core/block_matrix.hpp"
#include "thalweg/core/number.hpp"
#include "thalweg/core/solve_error.hpp"

namespace thalweg {

struct Point {
  Vector x;
  Vector residuals;
  double value;
};

/// The misfit's Gauss-Newton model at a point: J'Wr, and J'WJ.
struct Linearisation {
  Vector gradient;
  std::optional<Matrix> formed;
  std::function<Vector(View)> product;  // if it is not formed
  /// Or else perhaps its blocks, but for one more row of J, which is given with its residual.
  std::shared_ptr<const BlockMatrix> local = {};
  Vector last_row = {};
  double last_residual = 0;

  Vector times(View direction) const {
    return formed ? multiply(*formed, direction) : product(direction);
  }
};

/// Half the square of L (x - centre). Its precision is L'L.
struct Penalty {
  virtual ~Penalty() = default;
  virtual Vector gradient(View x) const = 0;
  virtual Vector precision_times(View change) const = 0;
  virtual void add_precision(Matrix& matrix) const = 0;
  /// In these parts, and in some of further unknowns, without which it would not be sparse.
  virtual BlockMatrix precision_in(std::vector<Part> parts) const = 0;
  /// L, and the inverses of L and L'.
  virtual Vector whiten(View change) const = 0;
  virtual Vector colour(View white) const = 0;
  virtual Vector colour_transposed(View gradient) const = 0;

  Vector covariance_times(View gradient) const { return colour(colour_transposed(gradient)); }
};

struct Box {
  Vector lower;
  Vector upper;

  Vector clamp(Vector x) const {
    for (std::size_t i = 0; i < x.size(); ++i) x[i] = std::clamp(x[i], lower[i], upper[i]);
    return x;
  }
};

/// Where the unknowns may go.
struct Domain {
  Vector scales;  // a large change of each
  Box bounds;
  bool has_firm_bounds = false;  // ones that the minimum is expected to touch
  std::vector<Part> groups;      // in each of which the objective curves alike
  /// How far an unknown can rise from a value before the function changes its nature; or null.
  std::function<double(int index, double value)> headroom;
  std::string beyond_headroom;  // what happens there
};

struct Tolerance {
  double relative = 1e-4;  // a fall of the value by this share is not worth a step,
  double absolute = 0;     // nor is one by this much
  double rounding = -1;    // at this value, the residuals are down to rounding

  double negligible_fall(const Point& point) const { return max(relative * point.value, absolute); }
};

/// Derivatives are those at the point that was evaluated last.
class Objective {
 public:
  /// What will be asked of a point: products with the Jacobian or its transpose cost memory.
  enum class Need { value, products };

  virtual ~Objective() = default;

  /// Throws SolveError where the function has no value.
  virtual Point evaluate(Vector x, Need need) = 0;
  /// J'Wr, J'WJ direction, and direction . J'WJ direction.
  virtual Vector misfit_gradient(const Point& point) = 0;
  virtual Vector misfit_product(const Point& point, View direction) = 0;
  virtual double misfit_curvature(const Point& point, View direction) = 0;
  /// The point must outlive the result, and have been evaluated for `need_to_linearise`.
  virtual Linearisation linearise(const Point& point) {
    return {misfit_gradient(point), std::nullopt,
            [this, &point](View direction) { return misfit_product(point, direction); }};
  }
  /// Makes the next linearisation at the point exact. False if the last one was.
  virtual bool refresh(const Point& /*point*/) { return false; }
  /// The value without what no step will lower much, such as outliers.
  virtual double reducible_value(const Point& point) const { return point.value; }

  Vector gradient(const Point& point) {
    const Vector slope = misfit_gradient(point);
    return penalty != nullptr ? plus(slope, 1, penalty->gradient(point.x)) : slope;
  }
  Vector hessian_product(const Point& point, View direction) {
    const Vector product = misfit_product(point, direction);
    return penalty != nullptr ? plus(product, 1, penalty->precision_times(direction)) : product;
  }

  Domain domain;
  Tolerance tolerance;
  const Penalty* penalty = nullptr;
  Need need_to_linearise = Need::products;
};

}  // namespace thalweg
