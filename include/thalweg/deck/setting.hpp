// One `key = value` of a deck, and its reading as the key's type.
#pragma once

#include <vector>

#include "thalweg/deck/keys.hpp"
#include "thalweg/io/error.hpp"
#include "thalweg/table/dates.hpp"

namespace thalweg {

struct Setting {
  std::string name;  // section.key
  std::string text;
  Location where;

  const Key& key() const { return *find_key(name); }
  [[noreturn]] void refuse(const std::string& cause, const std::string& fix) const;

  /// Whether it is a number, with or without a unit, and no formula, file or date.
  bool is_number() const;
  bool is_auto() const;
  /// Nothing unless it is one.
  std::optional<Stamp> date() const;

  // Each of these throws InputError if the text is not of that type, or is out of range.
  double number() const;
  long integer() const;
  /// A standard deviation: a share if it is written with %, and otherwise in the key's unit.
  struct Error {
    double sd;
    bool is_share;
  };
  Error error() const;
  /// The position of the value among the key's alternatives.
  int choice() const;
  /// That alternative itself.
  std::string chosen() const;
  bool is_on() const { return choice() == 1; }
  std::vector<int> choices() const;
  std::vector<double> list() const;
  /// Each x, with the last reach named before it, as in `east: 100, 400, west: 50`; or with none.
  std::vector<std::pair<std::string, double>> places() const;
  /// The comma-separated parts, as they are written.
  std::vector<std::string> items() const;

  /// As the NAME of a section is kept.
  std::string as_name() const;
  /// The items without their quotes.
  std::vector<std::string> words() const;
  /// Checks all that can be checked without other keys or files.
  void validate() const;
};

/// The numbers of `a..b` or `linspace(a, b, count)`; nothing for any other text.
std::vector<double> expand_sequence(const Setting& setting, std::string_view item);

}  // namespace thalweg
