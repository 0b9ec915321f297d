// The members of an ensemble: every combination of the lists, the sample and the table of [sweep].
#pragma once

#include <string>
#include <vector>

#include "thalweg/deck/deck.hpp"
#include "thalweg/deck/member_table.hpp"
#include "thalweg/results/results.hpp"
#include "thalweg/study/design.hpp"

namespace thalweg {

class Sweep {
 public:
  /// Checks every value. A deck without [sweep] has one member. Throws InputError.
  Sweep(const Deck& deck, std::string member_table);
  explicit Sweep(const Deck& deck) : Sweep{deck, read_member_table(deck)} {}

  std::size_t size() const { return size_; }

  /// The last axis varies fastest.
  std::vector<Setting> settings(std::size_t member) const;
  Deck deck_of(const Deck& deck, std::size_t member) const;
  std::vector<FactorColumn> columns() const;
  std::vector<AxisShape> shapes() const;

  /// The members to validate before any work: all of a small sweep but its further seeds, and of a
  /// large one enough to see every value that can be wrong in context.
  std::vector<std::size_t> representatives() const;

 private:
  struct Axis : MemberTable {
    AxisShape::Kind kind;

    Setting setting(std::size_t row, std::size_t key) const;
  };

  void add_axis(Axis axis, const Setting& source);
  void add_sample(const Deck& deck, const std::vector<Setting>& ranges);
  void require_room(double rows, const Setting& source) const;

  std::vector<Axis> axes_;
  std::size_t size_ = 1;
};

}  // namespace thalweg
