// Warnings of a channel that its cells, or its ends, do not represent.
#pragma once

#include "thalweg/setup/sources.hpp"

namespace thalweg {

/// Of a crest or a narrowing that falls between cell centres, and of an open end that holds a
/// sloping river back. `model` is the deck's, as read_model returns it.
void warn_of_channel(const Deck& deck, Sources& sources, const Model& model);

}  // namespace thalweg
