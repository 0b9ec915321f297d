#include "thalweg/results/dataset_file.hpp"

#include <hdf5_hl.h>

namespace thalweg {
namespace {

constexpr hsize_t chunk_values = 16'384;

/// The dimensions keep the order in which they were made, and no clock goes into the file.
Hdf5Id create_hdf5_file(const fs::path& path) {
  const Hdf5Id access = hdf5_file_access();
  const Hdf5Id creation{H5Pcreate(H5P_FILE_CREATE)};
  hdf5_check(H5Pset_link_creation_order(creation, H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED));
  hdf5_check(H5Pset_obj_track_times(creation, false));
  return Hdf5Id{H5Fcreate(path.c_str(), H5F_ACC_TRUNC, creation, access)};
}

std::vector<hsize_t> chunk_shape(std::vector<hsize_t> shape) {
  hsize_t room = chunk_values;
  for (auto length = shape.rbegin(); length != shape.rend(); ++length) {
    *length = std::min(*length, room);
    room /= *length;
  }
  return shape;
}

}  // namespace

DatasetFile::DatasetFile(const fs::path& path)
    : replacement_{path}, file_{create_hdf5_file(replacement_.draft())} {}

DatasetFile::Dataset& DatasetFile::create(const Variable& variable, std::vector<hsize_t> shape,
                                          bool may_have_gaps) {
  const auto rank = static_cast<int>(shape.size());
  const Hdf5Id space{rank == 0 ? H5Screate(H5S_SCALAR)
                               : H5Screate_simple(rank, shape.data(), nullptr)};
  const Hdf5Id creation{H5Pcreate(H5P_DATASET_CREATE)};
  hdf5_check(H5Pset_obj_track_times(creation, false));
  const bool is_text = variable.type == Variable::Type::text;
  const bool is_real = variable.type == Variable::Type::real;
  if (rank > 0 && !is_text) {
    hdf5_check(H5Pset_chunk(creation, rank, chunk_shape(shape).data()));
    // Members differ in their iteration counts, so these are mostly padding.
    if (variable.outer == "iteration") hdf5_check(H5Pset_deflate(creation, 1));
    hdf5_check(H5Pset_fletcher32(creation));
  }
  const Hdf5Id type =
      is_text ? hdf5_text_type() : Hdf5Id{H5Tcopy(is_real ? H5T_IEEE_F64LE : H5T_STD_I64LE)};
  const std::string name{variable.name};
  Hdf5Id id{H5Dcreate2(file_, name.c_str(), type, space, H5P_DEFAULT, creation, H5P_DEFAULT)};
  if (!variable.unit.empty()) hdf5_put_attribute(id, "units", std::string{variable.unit});
  hdf5_put_attribute(id, "long_name", std::string{variable.long_name});
  if (is_real && may_have_gaps) {
    const double gap = NAN;
    hdf5_put_attribute(id, "_FillValue", H5T_NATIVE_DOUBLE, &gap);
  }
  return datasets_.emplace(name, Dataset{std::move(id), std::move(shape)}).first->second;
}

void DatasetFile::add_dimension(const Variable& coordinate, std::size_t length) {
  hdf5_check(
      H5DSset_scale(create(coordinate, {length}, false).id, std::string{coordinate.name}.c_str()));
}

void DatasetFile::add_index(std::string_view name, std::size_t length) {
  add_dimension({.name = name, .unit = "1", .long_name = name, .type = Variable::Type::count},
                length);
  Vector indices(length);
  std::iota(indices.begin(), indices.end(), 0.0);
  write(name, 0, indices);
}

void DatasetFile::add_variable(const Variable& variable,
                               const std::vector<std::string>& dimensions) {
  std::vector<hsize_t> shape;
  shape.reserve(dimensions.size());
  for (const std::string& name : dimensions) shape.push_back(datasets_.at(name).shape[0]);
  const Dataset& dataset = create(variable, shape, true);
  for (unsigned axis = 0; axis < dimensions.size(); ++axis) {
    hdf5_check(H5DSattach_scale(dataset.id, datasets_.at(dimensions[axis]).id, axis));
  }
}

void DatasetFile::write_slices(std::string_view name, std::size_t first, std::size_t count,
                               hid_t type, const void* data) {
  const Dataset& dataset = datasets_.find(name)->second;
  // HDF5 would clear a megabyte for each conversion, which outweighs a small run.
  const Hdf5Id transfer{H5Pcreate(H5P_DATASET_XFER)};
  hdf5_check(H5Pset_buffer(transfer, 64 * std::clamp<std::size_t>(count, 1, chunk_values), nullptr,
                           nullptr));
  if (dataset.shape.empty()) {
    hdf5_check(H5Dwrite(dataset.id, type, H5S_ALL, H5S_ALL, transfer, data));
    return;
  }
  std::vector<hsize_t> start(dataset.shape.size());
  std::vector<hsize_t> extent = dataset.shape;
  start[0] = first;
  extent[0] = count / std::reduce(extent.begin() + 1, extent.end(), hsize_t{1}, std::multiplies{});
  const Hdf5Id in_file{H5Dget_space(dataset.id)};
  hdf5_check(
      H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start.data(), nullptr, extent.data(), nullptr));
  const Hdf5Id in_memory{H5Screate_simple(static_cast<int>(extent.size()), extent.data(), nullptr)};
  hdf5_check(H5Dwrite(dataset.id, type, in_memory, in_file, transfer, data));
}

void DatasetFile::write(std::string_view name, std::size_t first, View values) {
  write_slices(name, first, values.size(), H5T_NATIVE_DOUBLE, values.data());
}

void DatasetFile::write(std::string_view name, std::size_t first,
                        std::span<const std::string> texts) {
  std::vector<const char*> pointers;
  for (const std::string& text : texts) pointers.push_back(text.c_str());
  write_slices(name, first, texts.size(), hdf5_text_type(),
               static_cast<const void*>(pointers.data()));
}

void DatasetFile::commit() {
  // The file is only flushed when its last dataset is closed.
  for (auto& [name, dataset] : datasets_) dataset.id.close();
  hdf5_check(H5Fflush(file_, H5F_SCOPE_LOCAL));
  file_.close();
  OutputFile{replacement_.draft(), OutputFile::Start::keep}.close();  // HDF5 does not sync.
  replacement_.commit();
}

}  // namespace thalweg
