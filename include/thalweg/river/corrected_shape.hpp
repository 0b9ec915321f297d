// A cell's section, with the errors of its width and of its form.
#pragma once

#include "thalweg/river/inputs.hpp"

namespace thalweg {

/// In metres.
double corrected_width(const Model& model, int cell);
SectionShape corrected_shape(const Model& model, int cell);

/// The derivative of the width at each knot of that shape's channel, by one of the section_errors.
Vector width_slopes(const Model& model, int cell, const SectionShape& corrected, Input error);

}  // namespace thalweg
