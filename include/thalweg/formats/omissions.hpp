// What a model's files hold that is not modelled. None of it is dropped in silence.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

namespace thalweg {

class Omissions {
 public:
  /// `kind` is in the plural.
  void add(const std::string& kind, const std::string& place);
  /// One for each kind.
  void warn(const std::string& file, std::set<std::string>& warnings) const;

 private:
  std::map<std::string, std::vector<std::string>> places_;
};

}  // namespace thalweg
