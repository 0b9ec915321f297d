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
/// The arrays of a longer channel outgrow the second-level cache.
inline constexpr int cached_cells = 4096;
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
  int* marks;       // scratch_row of them
};

/// One transposed derivative of a step.
struct PullBackTask {
  StateFields<const double> seed;  // by the state after the step
  StepFields<double> result;       // rise and roughness are added to, the rest is overwritten
};

/// A cell's next state depends on this many cells, so seeds this far apart do not mix, and
/// 2 * stencil of them give a step's whole Jacobian.
inline constexpr int stencil = 5;
inline constexpr int colour_count = 2 * stencil;

/// Columns of a Jacobian that advance together. A panel holds, for each cell from -2 to
/// cells + 1, this many changes of area and then as many of discharge.
inline constexpr int panel_columns = 16;

struct Kernel {
  const char* name;
  /// Takes a step, and returns the fastest wave speed [m/s] before it.
  double (*advance)(const StepTask& task, StateFields<double> to);
  /// Takes a step together with its derivative along `change`.
  void (*push_forward)(const StepTask& task, const StepFields<const double>& change,
                       StateFields<double> to, StateFields<double> to_change);
  /// Of one seed, or of colour_count seeds.
  void (*pull_back)(const StepTask& task, PullBackTask* seeds, int count);
  /// Multiplies a panel by rows [first, last) of the Jacobian that the coloured pull-backs hold.
  void (*multiply_panel)(int first, int last, const PullBackTask* rows, const double* from,
                         double* to);
};

/// The kernels that this processor can run, fastest first.
std::vector<const Kernel*> usable_kernels();

/// The kernel of this name, or the fastest for "auto". Throws SolveError if it cannot run here.
const Kernel& find_kernel(const std::string& name);

}  // namespace thalweg
