// Ranks that make one fit side by side. Each takes every step of it, so each has all that a piece
// of work needs, and they have only to divide the pieces and exchange the answers.
#pragma once

#include "thalweg/river/model.hpp"

namespace thalweg {

/// Independent pieces of work. They may change nothing but the counts of solves.
struct Piecework {
  int count;
  double cost;   // of them all, in explicit steps of one cell
  View witness;  // numbers that would differ on a rank that had rounded differently so far
  std::function<Vector(int)> piece;
  Work* counts = nullptr;
};

/// Plain values as the answer of a piece, and back.
template <class Plain>
Vector packed(std::span<const Plain> all) {
  static_assert(std::is_trivially_copyable_v<Plain> && sizeof(Plain) % sizeof(double) == 0);
  Vector answer(all.size_bytes() / sizeof(double));
  std::ranges::copy(std::as_bytes(all), std::as_writable_bytes(std::span{answer}).begin());
  return answer;
}
template <class Plain>
std::vector<Plain> unpacked(View answer) {
  std::vector<Plain> all(answer.size_bytes() / sizeof(Plain));
  std::ranges::copy(std::as_bytes(answer), std::as_writable_bytes(std::span{all}).begin());
  return all;
}

class Team {
 public:
  virtual ~Team() = default;

  /// While it lives, this process works in that team; or alone, if it is null.
  class Membership {
   public:
    explicit Membership(Team* team);
    Membership(const Membership&) = delete;
    ~Membership();

   private:
    Team* before_;
  };

  /// How many ranks would share work of this cost.
  static int size_for(double cost);

  /// `may_grow` if the work is worth taking in further ranks for.
  virtual int size(bool may_grow) = 0;
  /// Every rank gets all the answers. One is empty if it was not found.
  virtual std::vector<Vector> deal(double key, int count,
                                   const std::function<Vector(int)>& piece) = 0;
};

/// The answers, the counts and the errors are those of doing each piece when it is taken.
class SharedWork {
 public:
  explicit SharedWork(Piecework work);
  /// Once.
  Vector take(int piece);

 private:
  Piecework work_;
  std::vector<Vector> answers_;  // each ends with the counts of its solves
};

/// An implicit step is worth this many explicit ones.
inline constexpr double implicit_cost = 30;

/// In explicit steps of one cell, roughly: a steady flow, a step, and a whole solve.
double steady_cost(const Model& model);
double step_cost(const Model& model);
double solve_cost(const Model& model);

}  // namespace thalweg
