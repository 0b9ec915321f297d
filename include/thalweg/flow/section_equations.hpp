// The equations between a river's sections, for the level and the discharge at each, and their
// linearisation. Steady flow and time steps choose among them.
#pragma once

#include "thalweg/core/sparse.hpp"
#include "thalweg/flow/channel.hpp"
#include "thalweg/flow/directions.hpp"
#include "thalweg/flow/nodes/given.hpp"
#include "thalweg/flow/structure_flow.hpp"

namespace thalweg {

struct Equation {
  enum Kind {
    held_level,
    held_discharge,
    continuity,  // from the cell before
    momentum,    // likewise, or the law of a structure there
    energy,      // down to the other cell, or the law of a structure there
    critical,
    end_level,    // of the cell's port
    node_inflow,  // the discharges at its node balance
    share,        // the cell has this value's share of what leaves its node
    same_level,   // as the other cell
    same_need,    // the cell and the other one need the same energy at the third
    confluence,   // the momentum at its node balances
  };

  Kind kind;
  int cell;
  int other = 0;
  int third = 0;
  double value = 0;
};

/// matrix (change of the state) = by_inputs (change of the model), and what a step remembers.
struct LinearSections {
  void solve(const Kernel& kernel, const Directions& directions, Panel& sources) const;

  SparseFactors matrix;
  InputSlopes by_inputs;
};

/// The channel must outlive it.
class SectionEquations {
 public:
  SectionEquations(const Channel& channel, double time);

  double& level(int cell) { return values[2L * cell]; }
  double& discharge(int cell) { return values[2L * cell + 1]; }
  /// From a state of areas and discharges, and back.
  void load(const double* state);
  void store(double* state) const;

  SectionFlow<double> flow_at(int cell, double level);
  SectionFlow<double> flow(int cell) { return flow_at(cell, level(cell)); }
  /// The sides of a structure, and the discharge through it.
  std::pair<Passing<double>, double> passing(int structure);
  /// The one across the river above a cell; -1 if there is none.
  int structure_above(int cell) const { return across_[cell]; }
  const std::vector<Port>& ports_of(int node) const { return ports_[node]; }
  /// Of a reach's first or last cell.
  Port port_of(int cell) const;

  /// In a step, it includes what the equation stores, over the step's length.
  double residual(const Equation& equation);
  /// Their residuals, with the slopes by the levels and the discharges in `entries`; and, less
  /// their sign, those by the chosen inputs.
  Vector linearise(std::span<const Equation> equations, std::vector<Link>& entries,
                   const InputChoice& chosen = {}, InputSlopes* by_inputs = nullptr);
  /// The same of what they store alone, over the step's length.
  Vector linearise_storage(std::span<const Equation> equations, std::vector<Link>& entries);
  /// Turns slopes by the levels into those by the areas.
  void by_areas(std::span<Link> entries) const;
  LinearSections linearised(std::span<const Equation> equations, const InputChoice& chosen);

  const Model& model;
  const StepRules& rules;
  Vector values;       // the level and the discharge of each cell in turn
  double time;         // s
  double rate = 0;     // 1/s: one over the length of a step; 0 in steady flow
  bool spills = true;  // whether the side weirs take water

 private:
  template <class T>
  class Reading;

  const SlopedWetting& wetting(int cell, double level);
  template <class Evaluate>
  Vector differentiate(std::span<const Equation> equations, std::vector<Link>& entries,
                       const InputChoice& chosen, InputSlopes* by_inputs, Evaluate evaluate);

  const Channel& channel_;
  std::vector<std::vector<Port>> ports_;  // by node
  std::vector<int> across_;
  /// By cell, what enters above it: laterals with their shares, and side weirs with their signs.
  std::vector<std::vector<std::pair<int, double>>> laterals_, weirs_;
  std::vector<std::vector<std::pair<int, double>>> port_laterals_;  // by port
  std::vector<std::pair<double, SlopedWetting>> wettings_;          // at each cell's last level
};

}  // namespace thalweg
