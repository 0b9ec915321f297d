// Ownership and errors of HDF5 objects.
#pragma once

#include <hdf5.h>

#include <filesystem>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace thalweg {

/// HDF5's innermost message about its last failure.
std::string hdf5_failure();

template <class Status>
Status hdf5_check(Status status) {
  if (status < 0) throw std::runtime_error(hdf5_failure());
  return status;
}

/// Sole owner of an identifier of any type.
class Hdf5Id {
 public:
  explicit Hdf5Id(hid_t id) : id_{hdf5_check(id)} {}
  Hdf5Id(Hdf5Id&& other) noexcept : id_{std::exchange(other.id_, H5I_INVALID_HID)} {}
  ~Hdf5Id() {
    if (id_ >= 0) H5Idec_ref(id_);
  }

  operator hid_t() const { return id_; }
  /// Closing writes, so it can fail.
  void close() { hdf5_check(H5Idec_ref(std::exchange(id_, H5I_INVALID_HID))); }

 private:
  hid_t id_;
};

/// Call it before MPI starts. HDF5 would otherwise shut down with MPI or at exit, try again to
/// close a file that a full disk has left open, and crash.
void hdf5_start();

/// Access without file locks, which many cluster file systems refuse.
Hdf5Id hdf5_file_access();

/// Empty if the object has no such attribute, or one of another type.
std::string hdf5_text_attribute(hid_t object, const char* name);
std::vector<double> hdf5_number_attribute(hid_t object, const char* name);

/// UTF-8 text of any length.
Hdf5Id hdf5_text_type();

void hdf5_put_attribute(hid_t object, const std::string& name, const std::string& text);
void hdf5_put_attribute(hid_t object, const std::string& name, hid_t type, const void* value);

}  // namespace thalweg
