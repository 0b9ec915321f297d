// The checksums by which results name their input files.
#pragma once

#include <string>
#include <string_view>

namespace thalweg {

/// The line that sha256sum would print for a file of these bytes, without its line end.
std::string checksum_line(std::string_view bytes, std::string_view file);

}  // namespace thalweg
