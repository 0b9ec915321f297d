// Any bytes, as the files of a project with a form feed after each, give a problem or an
// InputError.
#include <unistd.h>

#include <fstream>

#include "thalweg/setup/read_problem.hpp"

namespace thalweg {
namespace {

void read_as_project(std::string_view bytes, std::initializer_list<const char*> names) {
  const fs::path folder = fs::temp_directory_path() / ("thalweg-fuzz-" + std::to_string(getpid()));
  fs::create_directories(folder);
  std::string_view part;
  for (const char* name : names) {
    if (!bytes.empty()) part = bytes.substr(0, bytes.find('\f'));
    bytes.remove_prefix(std::min(part.size() + 2, bytes.size()));
    std::ofstream{folder / name, std::ios::binary} << part;
  }
  Mistakes ignored;  // The right answer to most of them.
  ignored.attempt([&] {
    Sources sources;
    // Automatic cells would solve the flow, which takes too long.
    const bool is_mascaret = std::string_view{*names.begin()}.ends_with("xcas");
    const std::vector<Override> cells(is_mascaret ? 1 : 0, {"channel.cells", "20"});
    read_problem(Deck::read(folder / *names.begin(), cells), sources, Task::simulate);
  });
  fs::remove_all(folder);
}

}  // namespace
}  // namespace thalweg

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  const std::string_view bytes{data, size};
  if (bytes.starts_with('<')) {
    thalweg::read_as_project(bytes, {"mill.xcas", "mill.loi", "mill.geo"});
  } else {
    thalweg::read_as_project(bytes, {"a.prj", "a.p01", "a.g01", "a.f01", "a.u01"});
  }
  return 0;
}
