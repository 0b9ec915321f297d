// The progress that earlier releases saved, in today's form. Their finished members need none of
// this, and stay as they are.
#pragma once

#include "thalweg/infer/unknowns.hpp"

namespace thalweg {

/// Whether stored values, at these centres, belong to the mesh. Automatic cells follow from solved
/// flows, so another release may choose others.
bool has_centres(const Mesh& mesh, View centres);

/// Progress of another algorithm keeps its log and its last iterate, from which today's goes on.
Record migrated(Record progress, const UnknownSpace& space);

}  // namespace thalweg
