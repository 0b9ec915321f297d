// Hands out empty members one at a time, so that the dispatcher is all that there is to time.
#include <numeric>

#include "thalweg/job/scheduler.hpp"

int main(int count, char** words) {
  using namespace thalweg;
  if (count != 2) return 2;
  World world{{}, true};
  Agenda agenda{std::vector<std::size_t>(std::stoul(words[1])),
                [](std::size_t) { return std::string{}; }};
  std::iota(agenda.members.begin(), agenda.members.end(), 0);
  Scheduler scheduler{world, std::move(agenda), 1};
  while (!world.is_root() && scheduler.next()) {
  }
  const int status = scheduler.leave("", [] {}).empty() ? 0 : 1;
  world.finish(status);
  return status;
}
