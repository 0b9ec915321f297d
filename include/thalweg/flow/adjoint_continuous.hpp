// The paper's continuous adjoint, discretised by a Roe scheme of its own. See docs/method.md.
#pragma once

#include <array>

#include "thalweg/flow/sensitivity.hpp"
#include "thalweg/flow/state.hpp"

namespace thalweg {

enum class AdjointBoundaries {
  characteristic,  // the conditions that the flow regime calls for
  copy             // both variables copied into the ghost cells
};

/// A reading of the paper's gradient.
struct ContinuousReading {
  AdjointBoundaries ends;
  bool has_initial_term;
};

/// Integrates (lambda, mu) backwards from zero at the end time, and gathers the gradient of J.
/// (lambda, mu) is minus the derivative of J by (A, Q), times the cell count and the duration.
class ContinuousAdjoint {
 public:
  ContinuousAdjoint(const Model& model, AdjointBoundaries ends);

  /// Steps back from `state`. `forcing` is the direct derivative of J by that state.
  void step_back(const double* state, const double* forcing);

  /// Adds the t = 0 term: the initial depth falls as the bed rises.
  void add_initial_term(const double* state);

  /// Lambda and mu, laid out as a state.
  const AlignedVector& variables() const { return variables_; }
  /// dJ by each cell's bed and n, of the steps taken so far.
  const Sensitivity& gradient() const { return gradient_; }

 private:
  struct FaceWaves {
    std::array<double, 2> speed;
    std::array<double, 2> strength;
    bool thin;  // its sources are left to the cells
  };

  void fill_ghosts(const double* state);
  FaceWaves face_waves(int face, const double* state, const double* forcing) const;
  void propagate_waves();
  void apply_thin_sources(const double* state, const double* forcing);
  void gather_gradient(const double* state);
  double velocity(const double* state, int cell) const;

  const Model& model_;
  AdjointBoundaries ends_;
  StateLayout layout_;
  double forcing_scale_;
  AlignedVector variables_;
  std::vector<FaceWaves> waves_;
  Sensitivity gradient_;
};

}  // namespace thalweg
