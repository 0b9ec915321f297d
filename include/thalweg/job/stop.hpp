// Requests to stop early: SIGTERM, SIGUSR1, SIGINT and the wall time.
#pragma once

#include <chrono>
#include <optional>

namespace thalweg {

using Clock = std::chrono::steady_clock;

inline double seconds_since(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

/// Thrown to leave a solve. It is no std::exception, so that it is not taken for a failure.
struct Stopped {};

/// From now on the signals, and the passing of `wall_time` [s], only make stop_requested true.
void listen_for_stop(std::optional<double> wall_time);
void request_stop();
bool stop_requested();

inline void throw_if_stop_requested() {
  if (stop_requested()) throw Stopped{};
}

}  // namespace thalweg
