// TAO's inner state cannot be saved, but it follows from the evaluations that TAO was given. So
// they are logged, and a restart gives them again.
#pragma once

#include "thalweg/core/hash.hpp"
#include "thalweg/core/vectors.hpp"

namespace thalweg {

class Replay {
 public:
  /// The point was not the one that the next logged evaluation was at.
  struct Diverged {};

  /// Replays the log from position `first` on, and then extends it.
  Replay(Vector& log, std::size_t first) : log_{log}, first_{first}, next_{first} {}

  std::size_t first() const { return first_; }

  template <class Compute>
  Vector evaluate(View at, std::size_t length, Compute compute) {
    const double digest = Hash{}.add(at).as_number();
    if (next_ == log_.size()) {
      const Vector computed = compute();
      log_.push_back(digest);
      log_.insert(log_.end(), computed.begin(), computed.end());
    }
    if (log_[next_] != digest) throw Diverged{};
    const View logged = View{log_}.subspan(next_ + 1, length);
    next_ += 1 + length;
    return {logged.begin(), logged.end()};
  }

 private:
  Vector& log_;
  std::size_t first_;
  std::size_t next_;
};

}  // namespace thalweg
