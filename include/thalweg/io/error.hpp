// Bad input: where it is, what is wrong, and how to put it right.
#pragma once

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
  void add(const std::string& message);
  /// Throws them as one InputError, if there are any.
  void raise() const;

 private:
  std::vector<std::string> messages_;
};

}  // namespace thalweg
