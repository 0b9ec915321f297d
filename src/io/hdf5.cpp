#include "thalweg/io/hdf5.hpp"

namespace thalweg {

std::string hdf5_failure() {
  std::string message;
  const auto keep_innermost = [](unsigned index, const H5E_error2_t* error, void* out) -> herr_t {
    if (index == 0 && error->desc != nullptr) *static_cast<std::string*>(out) = error->desc;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_innermost, &message);
  // A failed system call comes with a page of addresses around its one useful phrase.
  constexpr std::string_view marker = "error message = '";
  if (const std::size_t at = message.find(marker); at != std::string::npos) {
    const std::size_t start = at + marker.size();
    return message.substr(start, message.find('\'', start) - start);
  }
  return "HDF5: " + message;
}

void hdf5_start() {
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

Hdf5Id hdf5_file_access() {
  hdf5_start();
  Hdf5Id access{H5Pcreate(H5P_FILE_ACCESS)};
  hdf5_check(H5Pset_file_locking(access, false, true));
  return access;
}

std::string hdf5_text_attribute(hid_t object, const char* name) {
  if (H5Aexists(object, name) <= 0) return "";
  const Hdf5Id attribute{H5Aopen(object, name, H5P_DEFAULT)};
  const Hdf5Id type{H5Aget_type(attribute)};
  if (H5Tget_class(type) != H5T_STRING ||
      H5Sget_simple_extent_npoints(Hdf5Id{H5Aget_space(attribute)}) != 1)
    return "";
  if (H5Tis_variable_str(type) <= 0) {
    std::string text(H5Tget_size(type), '\0');
    hdf5_check(H5Aread(attribute, type, text.data()));
    return text.substr(0, text.find('\0'));
  }
  char* characters = nullptr;
  hdf5_check(H5Aread(attribute, type, static_cast<void*>(&characters)));
  std::string text = characters == nullptr ? "" : characters;
  H5free_memory(characters);
  return text;
}

std::vector<double> hdf5_number_attribute(hid_t object, const char* name) {
  if (H5Aexists(object, name) <= 0) return {};
  const Hdf5Id attribute{H5Aopen(object, name, H5P_DEFAULT)};
  std::vector<double> numbers(
      hdf5_check(H5Sget_simple_extent_npoints(Hdf5Id{H5Aget_space(attribute)})));
  if (numbers.empty() || H5Aread(attribute, H5T_NATIVE_DOUBLE, numbers.data()) < 0) return {};
  return numbers;
}

Hdf5Id hdf5_text_type() {
  Hdf5Id type{H5Tcopy(H5T_C_S1)};
  hdf5_check(H5Tset_size(type, H5T_VARIABLE));
  hdf5_check(H5Tset_cset(type, H5T_CSET_UTF8));
  return type;
}

void hdf5_put_attribute(hid_t object, const std::string& name, hid_t type, const void* value) {
  const Hdf5Id space{H5Screate(H5S_SCALAR)};
  const Hdf5Id attribute{H5Acreate2(object, name.c_str(), type, space, H5P_DEFAULT, H5P_DEFAULT)};
  hdf5_check(H5Awrite(attribute, type, value));
}

void hdf5_put_attribute(hid_t object, const std::string& name, const std::string& text) {
  const char* characters = text.c_str();
  hdf5_put_attribute(object, name, hdf5_text_type(), static_cast<const void*>(&characters));
}

}  // namespace thalweg
