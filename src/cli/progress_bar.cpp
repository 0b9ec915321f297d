#include "thalweg/cli/progress_bar.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>

#include "thalweg/cli/console.hpp"

namespace thalweg {

ProgressBar::ProgressBar() : on_terminal_{isatty(STDOUT_FILENO) == 1} {
  // mpirun lends its ranks a terminal of its own, even when it writes to a log.
  if (std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr)
    on_terminal_ = on_terminal_ && isatty(STDIN_FILENO) == 1;
}

void ProgressBar::show(std::size_t done, std::size_t total) {
  const double elapsed = seconds_since(start_);
  if (elapsed < next_time_) return;
  next_time_ = elapsed + (on_terminal_ ? 0.2 : std::clamp(elapsed, 5.0, 600.0));
  const std::size_t gained = done - done_at_start_.emplace(done_at_start_.value_or(done));
  std::string text = fmt::format("{} of {} members done", done, total);
  if (gained > 0)
    text += fmt::format(", about {} left", clock_text(elapsed * static_cast<double>(total - done) /
                                                      static_cast<double>(gained)));
  if (!on_terminal_) return fmt::print("{}\n", text);
  constexpr std::size_t width = 30;
  fmt::print("\r[{:<{}}] {}\033[K",
             std::string(width * done / std::max<std::size_t>(total, 1), '#'), width, text);
  std::fflush(stdout);
}

void ProgressBar::clear() const {
  if (on_terminal_ && done_at_start_) fmt::print("\r\033[K");
}

}  // namespace thalweg
