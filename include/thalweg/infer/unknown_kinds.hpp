// All kinds of unknown, each of which is described in infer/unknowns.
#pragma once

#include "thalweg/infer/unknowns/unknown.hpp"

namespace thalweg {

/// In the order that they have in a vector of unknowns.
std::span<const UnknownKind> unknown_kinds();
/// Their names, with commas between them.
std::string unknown_names();

}  // namespace thalweg
