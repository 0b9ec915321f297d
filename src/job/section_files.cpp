#include "thalweg/job/section_files.hpp"

#include <fstream>
#include <set>

#include "thalweg/job/checkpoint.hpp"

namespace thalweg {
namespace {

fs::path section_list(const fs::path& folder) {
  return CheckpointPaths{folder}.folder / "sections";
}

std::set<std::string> own_section_files(const fs::path& folder) {
  std::set<std::string> names;
  std::ifstream list{section_list(folder)};
  for (std::string name; std::getline(list, name);) {
    if (!name.empty() && name.find('/') == std::string::npos) names.insert(name);
  }
  return names;
}

}  // namespace

bool is_own_section_file(const fs::path& folder, const std::string& name) {
  return own_section_files(folder).contains(name);
}

bool claim_section_file(const fs::path& folder, const std::string& name) {
  std::set<std::string> names = own_section_files(folder);
  if (!names.insert(name).second) return true;
  if (fs::exists(fs::symlink_status(folder / name))) return false;
  std::string list;
  for (const std::string& own : names) list += own + "\n";
  replace_file(section_list(folder), list);
  return true;
}

void remove_section_files(const fs::path& folder) {
  for (const std::string& name : own_section_files(folder)) fs::remove(folder / name);
  fs::remove(section_list(folder));
}

}  // namespace thalweg
