#include "thalweg/job/claimed_files.hpp"

#include <fstream>

#include "thalweg/job/checkpoint.hpp"

namespace thalweg {
namespace {

fs::path list_path(const fs::path& folder) {
  return CheckpointPaths{folder}.folder / "claimed_files";
}

std::set<std::string> claimed_files(const fs::path& folder) {
  std::set<std::string> names;
  std::ifstream list{list_path(folder)};
  for (std::string name; std::getline(list, name);) {
    if (!name.empty() && name.find('/') == std::string::npos) names.insert(name);
  }
  return names;
}

void write_list(const fs::path& folder, const std::set<std::string>& names) {
  std::string list;
  for (const std::string& name : names) list += name + "\n";
  replace_file(list_path(folder), list);
}

}  // namespace

bool is_claimed_file(const fs::path& folder, const std::string& name) {
  return claimed_files(folder).contains(name);
}

bool claim_file(const fs::path& folder, const std::string& name) {
  std::set<std::string> names = claimed_files(folder);
  if (!names.insert(name).second) return true;
  if (fs::exists(fs::symlink_status(folder / name))) return false;
  write_list(folder, names);
  return true;
}

void remove_claimed_files(const fs::path& folder, const std::set<std::string>& except) {
  std::set<std::string> names = claimed_files(folder);
  const auto removes = [&](const std::string& name) {
    if (except.contains(name)) return false;
    fs::remove(folder / name);
    return true;
  };
  if (std::erase_if(names, removes) == 0) return;
  if (names.empty()) {
    fs::remove(list_path(folder));
  } else {
    write_list(folder, names);
  }
}

}  // namespace thalweg
