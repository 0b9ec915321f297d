// The vector kernels of a step, and the choice among their builds for each instruction set.
// They see plain arrays alone, which Stepper owns, and step one reach at a time.
#pragma once

#include <array>
#include <string>
#include <tuple>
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
inline constexpr int scratch_rows = 216;

struct SectionArrays {
  const double* width;
  const double* inverse_width;
  const double* walls;
};

/// Each points at cell or face 0 of a reach. Beyond its ends lies padding, or another reach.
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
  // They may have unequal cells too. These are relative to the mean length of a cell.
  const double* cell_length;
  const double* cell_shortness;  // its inverse
  /// The inverse of the distance between a face's centres; negative if they are of two reaches.
  const double* closeness;
};

/// An end face as the kernels see it: in the channel's own direction.
struct BoundaryFace {
  double mass;
  double momentum;
  double minus_strength;
  double plus_strength;

  double dot(const BoundaryFace& other) const {
    return mass * other.mass + momentum * other.momentum + minus_strength * other.minus_strength +
           plus_strength * other.plus_strength;
  }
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
  Strickler<D*> strickler;
  std::array<D*, 2> errors;  // of the width and of the form; like `bed`, only their changes count
  std::array<BoundaryFace, 2> ends;  // left, right
};

template <class D>
struct StateFields {
  D* area;
  D* discharge;
};

/// By each cell's n: the slopes of its Strickler values, or of its faces' roughness in rectangles.
struct ManningSlopes {
  const double* channel;
  const double* plains;
  bool is_shared;  // the plains have the channel's n
};

struct StepTask {
  ChannelArrays channel;
  StepConstants constants;
  Limiter limiter;
  StepFields<const double> from;
  ManningSlopes manning;
  double* scratch;  // scratch_rows by scratch_row
  int* marks;       // scratch_row of them
  double* fluxes;   // if not null, it gets the discharge at each face
  bool by_errors;   // whether derivatives are by the errors of the sections too, which costs more
};

/// What a step depends on in each cell. The side inflow is that of the face before it.
enum CellVariable {
  cell_area,
  cell_discharge,
  cell_bed,
  cell_manning,
  cell_plains,
  cell_width,
  cell_form,
  cell_lateral
};

constexpr int variables_of(bool is_surveyed) {
  return (is_surveyed ? cell_lateral : cell_manning) + 1;
}

/// Rows of slopes by the variables from cell_bed on. They go by face, for its left cell and its
/// right one, or by cell.
struct InputSums {
  enum Role { as_left, as_right, alone };
  static constexpr int row(Role role, int variable) { return 3 * (variable - cell_bed) + role; }
};

/// The transposed derivative of a step.
struct PullBackTask {
  StateFields<const double> seed;  // by the state after the step
  StateFields<double> result;      // overwritten, like the ends
  std::array<BoundaryFace, 2> ends;
  double* inputs;  // InputSums, added to
  int stride;
};

/// A cell's next state depends on this many cells.
inline constexpr int stencil = 5;

/// A band has the slopes of each cell's area (field 0) and discharge (1) by one variable of the
/// cells around it. It has a row for each field and place, the leftmost first.
constexpr int band_row(int place, int field) { return 2 * place + field; }

/// The slopes by an end's face: of the two cells at that end, the left one first, and of their area
/// and discharge.
using EndResponse = std::array<BoundaryFace, 4>;

/// The Jacobian of a step, for fixed faces at its ends; and how it responds to those.
struct BandTask {
  EndResponse* ends;                              // two of them
  std::array<double*, variables_of(true)> bands;  // null where it is not wanted
  int stride;
};

/// What each face takes from its cells in a second, times their length. Loss 0 and 1 are the left
/// cell's area and discharge, and 2 and 3 the right one's.
struct BalanceRows {
  /// With slopes by so many of the CellVariables.
  static constexpr int count(int variables) { return slope(0, 0, variables); }
  static constexpr int loss(int index) { return index; }
  /// By a variable of the left (0) or the right (1) cell.
  static constexpr int slope(int index, int side, int variable) {
    return 8 + 8 * variable + 4 * side + index;
  }
  /// Of the left cell's loss, by either cell's rate of change. The right cell gains the same.
  static constexpr int by_rate(int field, int source) { return 4 + 2 * source + field; }
};

struct BalanceTask {
  StepTask step;
  StateFields<const double> rate;  // of change, per second
  double correction_length;        // m: dx, or 0 at first order; unequal cells scale it
  /// Which slopes are wanted. Any needs those by the state, and the sections' errors go together.
  std::array<bool, variables_of(true)> by;
  double* rows;  // see BalanceRows; the faces at the ends of reaches are left undefined
  int stride;
};

/// Columns of a Jacobian that advance together. A panel holds, for each cell, this many changes of
/// area and then as many of discharge; or of one input of the model. It has two spare cells at each
/// end.
inline constexpr int panel_columns = 16;

/// Each makes cells [first, last) of the panel `to`. Blocks are the values of BlockRows.
template <class Real>
struct PanelKernel {
  using ByBand = void (*)(int first, int last, const Real* band, int stride, const Real* from,
                          Real* to);
  ByBand multiply_by_step;  // whose band by the discharge follows that by the area
  ByBand add_near_input;    // of a cell and its neighbours
  ByBand add_far_input;     // and theirs
  void (*multiply_by_blocks)(int cells, const Real* blocks, const Real* from, Real* to);
  void (*solve)(int cells, const Real* factors, Real* panel);
  /// Makes `changes` this many times as far from `origin`.
  void (*extrapolate)(int cells, const Real* origin, double reach, Real* changes);
};

/// For one kind of section.
struct StepKernel {
  /// Takes a step, and returns the fastest wave speed [m/s] before it. In a short cell, a wave
  /// counts as the one that would cross a mean cell in the same time.
  double (*advance)(const StepTask& task, StateFields<double> to);
  /// Takes a step together with its derivative along `change`.
  void (*push_forward)(const StepTask& task, const StepFields<const double>& change,
                       StateFields<double> to, StateFields<double> to_change);
  void (*pull_back)(const StepTask& step, PullBackTask& task);
  void (*linearise)(const StepTask& step, const BandTask& task);
};

struct Kernel {
  const char* name;
  const StepKernel* rectangles;
  const StepKernel* surveyed;
  void (*balance)(const BalanceTask& task);
  void (*round)(std::size_t count, const double* values, float* rounded);
  std::tuple<PanelKernel<double>, PanelKernel<float>> of_panels;

  template <class Real>
  const PanelKernel<Real>& panels() const {
    return std::get<PanelKernel<Real>>(of_panels);
  }
};

/// The kernels that this processor can run, fastest first.
std::vector<const Kernel*> usable_kernels();

/// The kernel of this name, or the fastest for "auto". Throws SolveError if it cannot run here.
const Kernel& find_kernel(const std::string& name);

}  // namespace thalweg
