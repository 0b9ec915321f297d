// The vector kernels of a step, and the choice among their builds for each instruction set.
// They see plain arrays alone; Stepper owns those and solves the ends.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "thalweg/flow/face_types.hpp"
#include "thalweg/flow/limiter.hpp"
#include "thalweg/flow/state.hpp"

namespace thalweg {

/// A step runs block by block, so that its temporaries stay in cache at any cell count.
inline constexpr int block_cells = 256;
inline constexpr int scratch_row = block_cells + 5 * padding;
inline constexpr int scratch_rows = 192;

struct SectionArrays {
  const double* width;
  const double* inverse_width;
  const double* walls;
};

/// Padded arrays, each pointing at cell or face 0.
struct ChannelArrays {
  int cells;
  SectionArrays cell_section;
  const double* wave_factor;  // 1/s: sqrt(g / width)
  const double* narrowness;   // how much faster a cell fills than its faces' width suggests
  SectionArrays face_section;
  const double* left_weight;
  const double* widening;
};

/// An end face as the kernels see it: in the channel's own direction.
struct EndFace {
  double mass;
  double momentum;
  double minus_strength;
  double plus_strength;
};

/// The fields that a step depends on.
template <class D>
struct StepFields {
  D* area;
  D* discharge;
  D* rise;
  D* roughness;
  std::array<EndFace, 2> ends;  // left, right
};

template <class D>
struct StateFields {
  D* area;
  D* discharge;
};

struct StepTask {
  ChannelArrays channel;
  StepConstants constants;
  Limiter limiter;
  StepFields<const double> from;
  double* scratch;  // scratch_rows by scratch_row
};

struct Kernel {
  const char* name;
  /// Takes a step, and returns the fastest wave speed [m/s] before it.
  double (*advance)(const StepTask& task, StateFields<double> to);
};

/// The kernels that this processor can run, fastest first.
std::vector<const Kernel*> usable_kernels();

/// The kernel of this name, or the fastest for "auto". Throws SolveError if it cannot run here.
const Kernel& find_kernel(const std::string& name);

}  // namespace thalweg
