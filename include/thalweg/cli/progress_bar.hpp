// How far an ensemble is: a bar on a terminal, and a plain line now and then in a log.
#pragma once

#include "thalweg/job/stop.hpp"

namespace thalweg {

class ProgressBar {
 public:
  ProgressBar();
  void show(std::size_t done, std::size_t total);
  /// Makes room for other output.
  void clear() const;

 private:
  bool on_terminal_;
  Clock::time_point start_ = Clock::now();
  std::optional<std::size_t> done_at_start_;
  double next_time_ = 0;  // s since the start
};

}  // namespace thalweg
