// How many members of a study have which warnings.
#pragma once

#include <map>

#include "thalweg/results/results.hpp"

namespace thalweg {

/// Messages are of one kind if they differ only in their numbers.
std::string kind_of_message(std::string_view message);

class WarningTally {
 public:
  void add(std::size_t member, const Result& result);
  /// A row for each kind: those that spoil a fit first, and then the commonest.
  ResultTable table() const;

 private:
  struct Entry {
    bool is_doubt;
    std::size_t members;
    std::size_t first, last;
    std::string example;
  };
  std::map<std::string, Entry> kinds_;
};

}  // namespace thalweg
