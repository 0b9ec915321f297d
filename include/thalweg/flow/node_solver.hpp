// The fluxes at all ports of a river, and their derivatives, whatever the laws of its nodes.
#pragma once

#include <tuple>

#include "thalweg/flow/kernel.hpp"
#include "thalweg/flow/nodes/given.hpp"
#include "thalweg/flow/nodes/port.hpp"
#include "thalweg/flow/structure_flow.hpp"

namespace thalweg {

/// The channel must outlive it. Each result follows from its arguments alone.
class NodeSolver {
 public:
  explicit NodeSolver(const Channel& channel);

  /// What the nodes act on.
  struct Moment {
    const double* state;
    double time;  // s
    const StepConstants& constants;
  };

  /// Sets `faces`, and returns the fastest wave that enters, as StepKernel::advance counts it.
  double solve(const Moment& now);
  /// Sets `faces` and `changes`.
  void push_forward(const Moment& now, const double* of_state, const Sensitivity& of_inputs);
  /// Sets `faces`, and their `slopes` by the state and by the chosen inputs.
  void linearise(const Moment& now, const InputChoice& chosen);

  /// The sides of a structure, and the discharge through it.
  std::pair<Passing<double>, double> passing(const Moment& now, int structure);

  struct Slope {
    Port port;
    NodeVariable by;
    BoundaryFace face;
  };

  std::vector<BoundaryFace> faces;  // by the index of the port
  std::vector<BoundaryFace> changes;
  std::vector<Slope> slopes;

 private:
  struct Inlet {
    Port port;
    double length;                                 // m, of its cell
    std::vector<std::pair<int, double>> laterals;  // with their shares in its half cell
  };
  /// A node whose law joins its ports; or one port of another.
  struct Group {
    int node;
    std::size_t law;  // its place among all
    std::vector<Inlet> inlets;
    std::size_t discharge_knot = 0;  // where its series were last read
    std::size_t level_knot = 0;
    double unknown = 0;         // of a law that joins, as last found
    double residual_slope = 0;  // by that
  };
  template <class T>
  struct Scratch {
    std::vector<PortState<T>> ports;
    std::vector<PortFlux<T>> fluxes;
  };

  template <class T>
  PortState<T> read_port(const Inlet& inlet, const Moment& now, const Seeder<T>& seed) const;
  template <class T>
  std::span<const PortState<T>> read_ports(const Group& group, const Moment& now,
                                           const Seeder<T>& seed);
  template <class T>
  Given<T> read_given(Group& group, const Moment& now, const Seeder<T>& seed) const;
  template <class T>
  std::pair<Passing<T>, T> spill(int structure, const Moment& now, const Seeder<T>& seed) const;
  /// The cuts' groups come last, one each.
  std::size_t group_at(Place place) const {
    return groups_.size() - (pieces_.node_count() - pieces_.node_at(place));
  }
  /// Has find(group, visit) show the results of each group in turn. A team divides the groups.
  template <class Result, class Find, class Visit>
  void for_each_result(const Moment& now, double cost_of_port, Find find, Visit visit);
  void find_unknown(Group& group, const Moment& now);
  /// Shows `visit` each port's flux, side inflow included. The unknown must have been found.
  template <class T, class Visit>
  void evaluate(Group& group, const Moment& now, const Seeder<T>& seed, Visit visit);

  const Channel& channel_;
  const Model& model_;
  const Pieces& pieces_;
  StateLayout layout_;
  std::vector<Group> groups_;
  std::vector<NodeVariable> variables_;
  std::tuple<Scratch<double>, Scratch<NodeTangent>, Scratch<NodeSlopes>> scratch_;
};

}  // namespace thalweg
