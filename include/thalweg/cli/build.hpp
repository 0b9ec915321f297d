// What this program was built from.
#pragma once

#include <string>

namespace thalweg {

/// With -dirty after it if the checkout had changes; "unknown" for sources that do not say.
std::string built_commit();

/// One line. Those that a cluster's modules can swap are asked as the program runs.
std::string library_versions();

}  // namespace thalweg
