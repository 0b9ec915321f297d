// How this process was started, as far as its environment tells before MPI does.
#pragma once

#include <string>

namespace thalweg {

struct Launch {
  /// Whether mpirun or srun started it beside other ranks, in a way that its MPI may understand. A
  /// command that is typed into a launcher's shell is alone, although it inherits its variables.
  bool has_peers = false;
  bool is_first = true;  // of those ranks
  /// How many the launcher started. If MPI connects fewer, each of them runs alone.
  int copies = 1;
  bool is_by_srun = false;

  static Launch detect();
  /// What to say of such copies.
  std::string unconnected_warning() const;
};

}  // namespace thalweg
