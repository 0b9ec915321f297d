// An example is input/NAME.ini, whose first line says what it is, and the files input/NAME_*.
#include <fmt/format.h>

#include <set>

#include "thalweg/cli/commands.hpp"
#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

void list_examples(const std::set<fs::path>& files) {
  for (const fs::path& file : files) {
    if (file.extension() != ".ini") continue;
    const std::string deck = read_input_file(file, {"thalweg"});
    std::string_view text = deck;
    fmt::print("{:<14}{}\n", file.stem().string(), trim(take_line(text).substr(1)));
  }
  fmt::print("{:<14}SLURM job scripts, with their site settings\n", "jobs");
}

void copy_example(const std::set<fs::path>& files, const Arguments& arguments) {
  const std::string& name = arguments.target;
  std::map<fs::path, std::string> copies;
  for (const fs::path& file : files) {
    const std::string own = file.filename().string();
    if (name == "jobs" || own == name + ".ini" || own.starts_with(name + "_")) {
      copies[own] = read_input_file(file, {"thalweg"});
    }
  }
  if (name != "jobs" && !copies.contains(name + ".ini"))
    throw InputError({"command line"}, "there is no example " + excerpt(name),
                     "`thalweg example` lists them");
  for (const auto& [file, bytes] : copies) {
    if (fs::exists(file) && read_input_file(file, {"thalweg"}) != bytes) {
      throw InputError({file.string()}, "a different file of this name is already here",
                       "move it away, or use another folder");
    }
  }
  for (const auto& [file, bytes] : copies) {
    replace_file(file, bytes);
    if (!arguments.quiet) fmt::print("Wrote {}\n", file.string());
  }
}

}  // namespace

fs::path shipped_files() {
  const fs::path home = fs::canonical("/proc/self/exe").parent_path();
  // In a build folder, and installed.
  for (const fs::path& folder : {home / "share/thalweg", home.parent_path() / "share/thalweg"}) {
    if (fs::is_directory(folder)) return folder;
  }
  throw std::runtime_error("cannot find share/thalweg beside " + home.string() +
                           "; install with cmake --install, not by copying the program");
}

ExitStatus run_example(const Arguments& arguments) {
  const std::set<fs::path> files{
      fs::directory_iterator{shipped_files() / (arguments.target == "jobs" ? "jobs" : "input")},
      fs::directory_iterator{}};
  if (arguments.target.empty()) {
    list_examples(files);
  } else {
    copy_example(files, arguments);
  }
  return exit_finished;
}

}  // namespace thalweg
