// Bad input: where it is, what is wrong, and how to put it right.
#pragma once

#include <algorithm>
#include <stdexcept>
#include <string>
#include <vector>

namespace thalweg {

struct Location {
  std::string file;
  long line = 0;  // 0 for the file as a whole

  std::string text() const { return line > 0 ? file + ":" + std::to_string(line) : file; }
};

class InputError : public std::runtime_error {
 public:
  InputError(const Location& where, const std::string& cause, const std::string& fix)
      : runtime_error{where.text() + ": error: " + cause + "\n  fix: " + fix} {}
  /// From messages that are already in that form.
  explicit InputError(const std::string& messages) : runtime_error{messages} {}
};

/// Gathers mistakes, so that a user sees several at once.
class Mistakes {
 public:
  template <class Check>
  void attempt(Check check) {
    try {
      check();
    } catch (const InputError& error) {
      add(error.what());
    }
  }
  void add(const std::string& message) {
    constexpr std::size_t most_shown = 20;
    if (std::ranges::find(messages_, message) == messages_.end()) messages_.push_back(message);
    if (messages_.size() < most_shown) return;
    messages_.emplace_back("(there may be more)");
    raise();
  }
  /// Throws them as one InputError, if there are any.
  void raise() const {
    std::string all;
    for (const std::string& message : messages_) all += (all.empty() ? "" : "\n") + message;
    if (!all.empty()) throw InputError(all);
  }

 private:
  std::vector<std::string> messages_;
};

}  // namespace thalweg
