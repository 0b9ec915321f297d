// The lines of HEC-RAS's files that no reader takes: those that leave the flow alone, and the rest.
#pragma once

#include <string>
#include <string_view>

namespace thalweg {

/// What such a line adds that is not modelled, in the plural. Empty if it is known not to affect
/// the flow, or is switched off.
std::string unmodelled_kind(std::string_view line);

}  // namespace thalweg
