#include "thalweg/cli/installation.hpp"

namespace thalweg {

fs::path shipped_files() {
  const fs::path home = fs::canonical("/proc/self/exe").parent_path();
  // In a build folder, and installed.
  for (const fs::path& folder : {home / "share/thalweg", home.parent_path() / "share/thalweg"}) {
    if (fs::is_directory(folder)) return folder;
  }
  throw std::runtime_error("cannot find share/thalweg beside " + home.string() +
                           "; install with cmake --install, not by copying the program");
}

}  // namespace thalweg
