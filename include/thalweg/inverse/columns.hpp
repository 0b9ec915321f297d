// Which parts of a model are unknown, and their order in a vector.
#pragma once

#include "thalweg/core/vectors.hpp"
#include "thalweg/flow/sensitivity.hpp"

namespace thalweg {

struct Unknowns {
  bool bed = true;
  bool manning = false;  // one value
  bool manning_profile = false;
  bool inflow = false;
  bool surface_factor = false;
};

/// A stretch of the vector of unknowns; empty if that part is known.
struct Part {
  int first = 0;
  int count = 0;

  int end() const { return first + count; }
  explicit operator bool() const { return count > 0; }
  View of(View all) const { return all.subspan(first, count); }
  void assign(Vector& all, View values) const {
    std::copy_n(values.begin(), count, all.begin() + first);
  }
};

struct Columns {
  Columns(const Unknowns& unknowns, const Model& model);

  int count() const { return surface.end(); }
  int manning_column(int cell) const { return manning.first + (manning.count > 1 ? cell : 0); }
  /// The change of the model for a change of the unknowns, and its transpose.
  Sensitivity expand(View change, const Model& model) const;
  Vector reduce(const Sensitivity& gradient) const;

  Part bed;
  Part manning;  // one value, or one per cell
  Part inflow;
  Part surface;  // the factor, which is no part of the model: its Jacobian column is left zero
};

}  // namespace thalweg
