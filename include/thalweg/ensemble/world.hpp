// MPI and PETSc, for as long as a command runs.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace thalweg {

/// Thrown on the other ranks when rank 0 has something to report: they leave quietly.
struct RootEnded {
  enum Cause : long { failure = -1, bad_input = -2, stop = -3 } cause;
};

class World {
 public:
  explicit World(const std::vector<std::string>& petsc_arguments);
  World(const World&) = delete;
  ~World();

  /// Whether mpirun or srun started this process.
  static bool is_launched();

  int rank() const { return rank_; }
  int size() const { return size_; }
  bool is_root() const { return rank_ == 0; }

  /// Runs `work` on rank 0, and gives every rank what it returns. If it throws, all ranks throw.
  std::string on_root(const std::function<std::string()>& work) const;

 private:
  std::vector<std::string> arguments_;
  std::vector<char*> argument_pointers_;  // PETSc keeps them
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace thalweg
