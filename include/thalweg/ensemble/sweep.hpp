// The members of an ensemble: every combination of the values in [sweep].
#pragma once

#include "thalweg/io/deck.hpp"
#include "thalweg/io/results.hpp"

namespace thalweg {

class Sweep {
 public:
  /// Checks every value. A deck without [sweep] has one member. Throws InputError.
  explicit Sweep(const Deck& deck);

  std::size_t size() const { return size_; }
  /// The last key varies fastest.
  std::vector<Setting> settings(std::size_t member) const;
  Deck deck_of(const Deck& deck, std::size_t member) const;
  std::vector<FactorColumn> columns() const;

  /// The members to validate before any work: all of a small sweep, and of a large one enough to
  /// see every value that can be wrong in context.
  std::vector<std::size_t> representatives() const;

 private:
  /// Keys whose values vary together.
  struct Axis {
    std::vector<Setting> keys;
    std::vector<std::vector<std::string>> rows;
  };

  std::vector<Axis> axes_;
  std::size_t size_ = 1;
};

}  // namespace thalweg
