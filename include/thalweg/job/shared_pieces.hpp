// Pieces of work that the ranks share. Each is saved when it is done, so that the same work goes on
// after a stop, on any number of ranks.
#pragma once

#include "thalweg/core/record.hpp"
#include "thalweg/io/files.hpp"
#include "thalweg/job/world.hpp"

namespace thalweg {

struct SharedPieces {
  using Pieces = std::function<Record(std::size_t)>;

  /// On all ranks. Once all are done, rank 0 is shown them, and they are removed. Throws Stopped.
  /// `work` is given a function to call often, which throws that too.
  void run(const World& world,
           const std::function<Record(std::size_t, const std::function<void()>&)>& work,
           const std::function<void(const Pieces&)>& conclude) const;

  fs::path folder;  // of their own
  double identity;  // what was saved under another is not used
  std::size_t count;
};

}  // namespace thalweg
