// An HDF5 file with named dimensions, as netCDF and xarray read it.
#pragma once

#include <map>
#include <span>
#include <vector>

#include "thalweg/core/vectors.hpp"
#include "thalweg/io/files.hpp"
#include "thalweg/io/hdf5.hpp"
#include "thalweg/results/schema.hpp"

namespace thalweg {

/// Appears under its name on commit, whole. Failures throw std::runtime_error.
class DatasetFile {
 public:
  explicit DatasetFile(const fs::path& path);

  hid_t root() const { return file_; }

  /// A dimension named after its coordinate, which is then written like any variable.
  void add_dimension(const Variable& coordinate, std::size_t length);
  /// A dimension that counts from 0.
  void add_index(std::string_view name, std::size_t length);
  void add_variable(const Variable& variable, const std::vector<std::string>& dimensions);

  /// Whole slices along the first dimension, from slice `first` on.
  void write(std::string_view name, std::size_t first, View values);
  void write(std::string_view name, std::size_t first, std::span<const std::string> texts);

  void commit();

 private:
  struct Dataset {
    Hdf5Id id;
    std::vector<hsize_t> shape;
  };
  Dataset& create(const Variable& variable, std::vector<hsize_t> shape, bool may_have_gaps);
  void write_slices(std::string_view name, std::size_t first, std::size_t count, hid_t type,
                    const void* data);

  Replacement replacement_;
  Hdf5Id file_;
  std::map<std::string, Dataset, std::less<>> datasets_;
};

}  // namespace thalweg
