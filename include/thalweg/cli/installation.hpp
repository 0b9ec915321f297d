// The files that ship with the program.
#pragma once

#include "thalweg/io/files.hpp"

namespace thalweg {

/// The folder with input/, jobs/ and scripts/, found from the program's own place.
fs::path shipped_files();

}  // namespace thalweg
