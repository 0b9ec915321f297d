// How this process was started, as far as its environment tells before MPI does.
#pragma once

namespace thalweg {

struct Launch {
  /// Whether mpirun or srun started it beside other ranks. A command that is typed into a
  /// launcher's shell is alone, although it inherits the shell's variables.
  bool has_peers = false;
  bool is_first = true;  // of those ranks
  /// If above 1, srun started this many copies with no means to find each other.
  int unconnected_copies = 1;

  static Launch detect();
};

}  // namespace thalweg
