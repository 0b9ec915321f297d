// The measurements that a survey could make, each as a linear reading of the unknowns.
#pragma once

#include "thalweg/forecast/scenario.hpp"
#include "thalweg/infer/unknowns.hpp"

namespace thalweg {

struct PlanRequest {
  bool has_soundings = true;
  std::vector<Kind> kinds;
  std::vector<Place> places;  // ascending
  Vector times;               // s, ascending; if empty, those of the data
  int count = 5;
  double sounding_error = 0;       // m
  std::array<double, 4> errors{};  // by kind; 0 for the fit's, or else a usual one
  double datum_error = 0;          // m, of a new gauge
  std::optional<Scenario> target;  // whose highest levels are to be known, in place of the river
};

struct Candidate {
  std::optional<Kind> kind;  // none for a sounding
  Place at;
  double t;                // s; NaN for a sounding, and for a gauge that reads all the time
  Matrix slopes;           // of each reading by the unknowns, over its error
  double datum_error = 0;  // that its readings share, over their error
};

Candidate sounding_at(const Problem& problem, int unknowns, Place at, double error);

/// The slopes of a scenario's highest levels by the unknowns, about x, at some of its places.
std::vector<Vector> peak_slopes(const Problem& problem, ParameterMap columns, View x,
                                const Scenario& scenario);

/// About the unknowns x. `data` is what has been measured so far, if anything.
std::vector<Candidate> list_candidates(Problem problem, const UnknownSpace& space, View x,
                                       const Observations& data, const PlanRequest& request);

}  // namespace thalweg
