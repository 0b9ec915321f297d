// The vector kernels of a step, and the choice among their builds for each instruction set.
// They see plain arrays alone; Stepper owns those and solves the ends.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "thalweg/flow/limiter.hpp"
#include "thalweg/flow/segment.hpp"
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
  // Surveyed sections have these in place of all above.
  SegmentArrays segments;
  const double* contraction;
  const double* expansion;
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
  // Of surveyed sections alone: by face, and then by cell.
  D* lateral;
  D* bed;
  Smoothness<D*> smoothness;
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
  double* fluxes;   // if not null, it gets the discharge at each face
};

/// What a face depends on. Rectangles have the first six, with the roughness in place of the
/// lateral. The last three are a cell's own, for its implicit friction.
enum StepInput {
  left_area,
  left_discharge,
  right_area,
  right_discharge,
  face_rise,
  face_roughness,
  face_lateral = face_roughness,
  left_bed,
  left_channel,
  left_plains,
  right_bed,
  right_channel,
  right_plains,
  own_bed,
  own_channel,
  own_plains,
  step_input_count
};

/// One transposed derivative of a step.
struct PullBackTask {
  StateFields<const double> seed;  // by the state after the step
  StateFields<double> result;      // overwritten, like the ends
  std::array<EndFace, 2> ends;
  double* inputs;  // added to: a row of `stride` values for each StepInput from face_rise on
  int stride;
};

/// A cell's next state depends on this many cells, so seeds this far apart do not mix, and
/// 2 * stencil of them give a step's whole Jacobian.
inline constexpr int stencil = 5;
inline constexpr int colour_count = 2 * stencil;

/// Columns of a Jacobian that advance together. A panel holds, for each cell from -2 to
/// cells + 1, this many changes of area and then as many of discharge.
inline constexpr int panel_columns = 16;

/// For one kind of section.
struct StepKernel {
  /// Takes a step, and returns the fastest wave speed [m/s] before it.
  double (*advance)(const StepTask& task, StateFields<double> to);
  /// Takes a step together with its derivative along `change`.
  void (*push_forward)(const StepTask& task, const StepFields<const double>& change,
                       StateFields<double> to, StateFields<double> to_change);
  /// Of one seed, or of colour_count seeds.
  void (*pull_back)(const StepTask& task, PullBackTask* seeds, int count);
};

struct Kernel {
  const char* name;
  const StepKernel* rectangles;
  const StepKernel* surveyed;
  /// Multiplies a panel by rows [first, last) of the Jacobian that the coloured pull-backs hold.
  void (*multiply_panel)(int first, int last, const PullBackTask* rows, const double* from,
                         double* to);
};

/// The kernels that this processor can run, fastest first.
std::vector<const Kernel*> usable_kernels();

/// The kernel of this name, or the fastest for "auto". Throws SolveError if it cannot run here.
const Kernel& find_kernel(const std::string& name);

}  // namespace thalweg
