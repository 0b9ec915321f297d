// The observations that a deck names.
#pragma once

#include "thalweg/setup/sources.hpp"

namespace thalweg {

/// What the files say of time: there are none or one has times, or else one has peaks, or neither.
enum class Timed { rows, peaks, nothing };
Timed timing_of_files(const Deck& deck, Sources& sources);

/// The first of its series that changes until time.end; or nothing.
std::string changing_series(const Deck& deck, Sources& sources);

/// Why levels without times should not be fitted to the start, beside rows that have; or nothing.
std::string doubt_untimed_levels(const Deck& deck, Sources& sources);

/// The kinds that observations.use names; empty if it is not set.
std::vector<Kind> read_used_kinds(const Deck& deck);

/// The deck's standard deviation of each kind; 0 where it states none.
std::array<double, 4> read_stated_errors(const Deck& deck);

/// Of all values that the files hold, whatever their order and their dialect.
std::uint64_t digest_observations(const Deck& deck, const Setting& files, Sources& sources);

/// Rows outside the model's channel or time window are left out, with a warning.
std::shared_ptr<const Observations> read_observations(const Deck& deck, Sources& sources,
                                                      const Model& model);

}  // namespace thalweg
