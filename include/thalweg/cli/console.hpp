// What an inversion prints.
#pragma once

#include <set>

#include "thalweg/results/results.hpp"

namespace thalweg {

void print_warning(std::string_view text);
/// Those that an inversion has for its user.
/// But for those that have been printed.
void print_warnings_of(const Result& result, const std::set<std::string>& printed = {});
/// How many members have each.
void print_warnings_of(const ResultSet& study);
/// Rounded to two digits, and without an exponent.
std::string two_digits(double value);
/// As HH:MM:SS.
std::string clock_text(double seconds);
/// How many, and of which kind.
std::string steps_text(const Result& result);
void print_iteration(const IterationLog& log);
/// The closing summary of a single inversion.
void print_outcome(const Result& result);
/// The first rows of an ensemble's table.
void print_table(const ResultSet& results);

}  // namespace thalweg
