// A river for tests of one steady survey.
#pragma once

#include "support/decks.hpp"

namespace thalweg {

/// Turns the basin into a sloping reach whose bed and n are unknown. It needs a length, a level at
/// its outlet, and data.
inline const Settings steady_reach{{"channel.width", "10"},
                                   {"channel.bed", "-0.001*x"},
                                   {"channel.manning", "0.03"},
                                   {"initial.state", "steady"},
                                   {"time.end", ""},
                                   {"left.type", "discharge"},
                                   {"left.discharge", "10"},
                                   {"right.type", "level"},
                                   {"inversion.unknowns", "bed, manning"}};

}  // namespace thalweg
