// Short ways for tests to read a table through a deck.
#pragma once

#include "support/decks.hpp"

namespace thalweg {

/// Kind, x, t, value and error.
using ObservedRows = std::vector<std::array<double, 5>>;

/// Observes a file named a.csv, in a channel and a time window that hold any of its values.
inline const Settings any_observations{{"channel.x_max", "1e5"},    {"time.end", "1e7"},
                                       {"initial.state", "steady"}, {"left.type", "level"},
                                       {"left.level", "1"},         {"observations.file", "a.csv"}};

inline ObservedRows observed(std::string_view bytes, const Settings& settings = {}) {
  const Scratch folder;
  folder.write("a.csv", bytes);
  const auto data = basin(any_observations + settings, folder.path).observations;
  ObservedRows rows;
  for (std::size_t i = 0; i < data->size(); ++i)
    rows.push_back({static_cast<double>(data->kind[i]), data->x[i], data->t[i], data->value[i],
                    data->error[i]});
  return rows;
}

/// Equal but for the rounding of a change of units.
inline testing::AssertionResult are_close(const ObservedRows& found, const ObservedRows& expected) {
  if (found.size() != expected.size())
    return testing::AssertionFailure() << found.size() << " values";
  for (std::size_t i = 0; i < found.size(); ++i) {
    for (std::size_t k = 0; k < found[i].size(); ++k) {
      if (!(abs(found[i][k] - expected[i][k]) <= 1e-13 * abs(expected[i][k])))
        return testing::AssertionFailure() << testing::PrintToString(found[i]) << " is not "
                                           << testing::PrintToString(expected[i]);
    }
  }
  return testing::AssertionSuccess();
}

/// Of text in ASCII.
inline std::string as_utf16(std::string_view text, bool is_big_endian, bool has_mark) {
  std::string bytes = !has_mark ? "" : is_big_endian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char c : text) bytes += is_big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return bytes;
}

}  // namespace thalweg
