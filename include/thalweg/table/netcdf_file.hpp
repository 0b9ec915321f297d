// The variables of a netCDF or HDF5 file, unpacked by the CF conventions.
#pragma once

#include <string>

#include "thalweg/core/vectors.hpp"
#include "thalweg/io/error.hpp"

namespace thalweg {

struct NetcdfDimension {
  std::string name;
  std::size_t length;

  bool operator==(const NetcdfDimension&) const = default;
};

/// Valid while its file is open. Every failure throws std::runtime_error.
struct NetcdfVariable {
  /// Empty if there is no such attribute.
  std::string text(const char* attribute) const;
  Vector numbers(const char* attribute) const;

  /// NaN for a fill value, or for one outside the valid range.
  Vector read_numbers() const;
  std::vector<std::string> read_texts() const;

  std::string group;  // empty for the root
  std::string name;
  std::vector<NetcdfDimension> dimensions;  // without those of length 1, or of a text's letters
  bool is_text = false;
  int group_id = 0;
  int id = 0;
  int type = 0;
  double size = 1;  // values, or letters
};

class NetcdfFile {
 public:
  explicit NetcdfFile(std::string bytes);
  NetcdfFile(const NetcdfFile&) = delete;
  ~NetcdfFile();

  /// Those of numbers or texts, in all groups.
  std::vector<NetcdfVariable> variables() const;

 private:
  std::string bytes_;
  int id_ = 0;
};

}  // namespace thalweg
