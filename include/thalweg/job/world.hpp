// MPI and PETSc, for as long as a command runs.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace thalweg {

/// Thrown on the other ranks when rank 0 has something to report: they leave quietly.
struct RootEnded {
  enum Cause : long { failure = -1, bad_input = -2, stop = -3 } cause;
};

class Watchdog;

class World {
 public:
  /// Without peers, it is this process alone, whatever started it.
  World(const std::vector<std::string>& petsc_arguments, bool has_peers);
  World(const World&) = delete;
  ~World();

  /// Ends MPI. All is saved by then, so if that hangs, the process exits with `status` regardless.
  void finish(int status);

  int rank() const { return rank_; }
  int size() const { return size_; }
  bool is_root() const { return rank_ == 0; }
  /// Whether a second thread may call MPI. PETSc calls it from the first at any time.
  bool allows_threads() const { return allows_threads_; }

  /// Runs `work` on rank 0, and gives every rank what it returns. If it throws, all ranks throw.
  std::string on_root(const std::function<std::string()>& work) const;

 private:
  int rank_ = 0;
  int size_ = 1;
  bool allows_threads_ = false;
  std::unique_ptr<Watchdog> watchdog_;
};

}  // namespace thalweg
