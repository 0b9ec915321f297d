#include "thalweg/results/provenance.hpp"

#include <chrono>
#include <set>

#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

void add_lines(std::string& text, std::string_view more) {
  std::set<std::string, std::less<>> known;
  for (std::string_view rest = text; !rest.empty();) known.emplace(take_line(rest));
  while (!more.empty()) {
    const std::string_view line = take_line(more);
    if (known.emplace(line).second) text.append(text.empty() ? "" : "\n").append(line);
  }
}

}  // namespace

void Provenance::add(const Provenance& later) {
  add_lines(commit, later.commit);
  add_lines(libraries, later.libraries);
  add_lines(inputs, later.inputs);
}

double unix_time() {
  return std::chrono::duration<double>(std::chrono::system_clock::now().time_since_epoch()).count();
}

}  // namespace thalweg
