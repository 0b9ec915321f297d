#include "thalweg/io/error.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace thalweg {
namespace {
constexpr std::size_t most_shown = 20;
}

void Mistakes::add(const std::string& message) {
  if (std::ranges::find(messages_, message) == messages_.end()) messages_.push_back(message);
  if (messages_.size() < most_shown) return;
  messages_.emplace_back("(there may be more)");
  raise();
}

void Mistakes::raise() const {
  if (!messages_.empty()) throw InputError(fmt::to_string(fmt::join(messages_, "\n")));
}

}  // namespace thalweg
