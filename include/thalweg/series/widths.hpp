// Cross-sections from a table of x, level and width.
#pragma once

#include "thalweg/formats/survey_builder.hpp"
#include "thalweg/series/source.hpp"

namespace thalweg {

/// Adds a section for each x. Throws InputError.
void read_width_table(const TableSource& source, SurveyBuilder& survey,
                      std::set<std::string>& warnings);

}  // namespace thalweg
