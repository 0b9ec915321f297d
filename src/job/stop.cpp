#include "thalweg/job/stop.hpp"

#include <atomic>
#include <csignal>

namespace thalweg {
namespace {

std::atomic<bool> requested = false;
Clock::time_point listening_since;
std::optional<double> allowed_seconds;

}  // namespace

void listen_for_stop(std::optional<double> wall_time) {
  listening_since = Clock::now();
  allowed_seconds = wall_time;
  struct sigaction action {};
  action.sa_handler = [](int) { request_stop(); };
  action.sa_flags = SA_RESTART;
  for (const int number : {SIGTERM, SIGUSR1, SIGINT}) sigaction(number, &action, nullptr);
  std::signal(SIGXFSZ, SIG_IGN);  // A limit on the size of files then acts like a full disk.
}

void request_stop() { requested = true; }

bool stop_requested() {
  return requested || (allowed_seconds && seconds_since(listening_since) >= *allowed_seconds);
}

}  // namespace thalweg
