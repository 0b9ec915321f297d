// The progress that earlier releases saved, in today's form. Their finished members need none of
// this, and stay as they are.
#pragma once

#include "thalweg/infer/unknowns.hpp"

namespace thalweg {

/// Progress of another algorithm keeps its log and its last iterate, from which today's goes on.
Record migrated(Record progress, const UnknownSpace& space);

}  // namespace thalweg
