// A 64-bit digest that is the same on every machine and in every release: checkpoints store it.
#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <string_view>

namespace thalweg {

class Hash {
 public:
  Hash& add(std::uint64_t word) {
    // The finaliser of SplitMix64.
    state_ = (state_ ^ word) + 0x9E3779B97F4A7C15;
    state_ = (state_ ^ (state_ >> 30U)) * 0xBF58476D1CE4E5B9;
    state_ = (state_ ^ (state_ >> 27U)) * 0x94D049BB133111EB;
    state_ ^= state_ >> 31U;
    return *this;
  }
  Hash& add(double number) { return add(std::bit_cast<std::uint64_t>(number)); }
  Hash& add(std::span<const double> numbers) {
    for (const double number : numbers) add(number);
    return *this;
  }
  Hash& add(std::string_view text) {
    for (const unsigned char c : text) add(std::uint64_t{c});
    return add(std::uint64_t{text.size()});
  }

  std::uint64_t value() const { return state_; }
  /// Its 53 leading bits, which a double holds exactly.
  double as_number() const { return static_cast<double>(state_ >> 11U); }

 private:
  std::uint64_t state_ = 0;
};

}  // namespace thalweg
