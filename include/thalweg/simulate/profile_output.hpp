// The flow at a project's sections and through structures, as a result has it.
#pragma once

#include "thalweg/flow/section_equations.hpp"
#include "thalweg/flow/stepper.hpp"
#include "thalweg/infer/problem.hpp"
#include "thalweg/infer/result.hpp"

namespace thalweg {

/// Its arguments must outlive it.
class ProfileRecorder {
 public:
  ProfileRecorder(Stepper& stepper, const OutputRequest& output);

  /// Appends values, which may be interpolated in time before they are stored.
  void read(double time, const double* state, Vector& values);
  void store(View values);
  void add_to(Result& result) { result.profiles = std::move(found_); }

 private:
  /// The discharge, the level, the energy level, the velocity and the Froude number.
  std::array<double, 5> read_cell(int cell, const double* state);
  void label(Profiles::Places& places, const std::string& name, Place at) const;

  Stepper& stepper_;
  const Model& model_;
  const OutputRequest& output_;
  std::optional<SectionEquations> sections_;
  /// Structures that follow each other with one name are the parts of one side weir.
  std::vector<Part> groups_;
  Vector regimes_;  // as last read
  Profiles found_;
};

}  // namespace thalweg
