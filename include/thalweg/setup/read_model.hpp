// The flow model that a deck describes.
#pragma once

#include "thalweg/setup/sources.hpp"

namespace thalweg {

/// The model over the channel's own bed and n. Its scheme is not scaled yet.
/// With `steady`, it is a steady flow whatever the deck says of its start and its end.
/// It is on the `given` cells, unless that is null.
Model read_model(const Deck& deck, Sources& sources, bool steady, bool infers_bed,
                 const Mesh* given = nullptr);

/// That model's start and end, and any fixed step.
TimeGrid read_window(const Deck& deck, Sources& sources, bool steady);

/// The same channel with the twin's bed and n, on its finer grid.
Model read_truth(const Deck& deck, Sources& sources, const Model& model, bool infers_bed);

/// The model on twice the cells; null if the deck does not hold between its centres.
std::shared_ptr<const Model> read_finer(const Deck& deck, Sources& sources, const Model& model,
                                        bool infers_bed);

}  // namespace thalweg
