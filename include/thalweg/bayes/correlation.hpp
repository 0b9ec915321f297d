// Which rows are neighbours in time or along the river, and whether their errors go together.
#pragma once

#include "thalweg/predict/observations.hpp"

namespace thalweg {

/// Some rows, as the records of their gauges or as the surveys of their instants.
struct Sequences {
  static Sequences in_time(const Observations& data, std::span<const int> rows);
  static Sequences along_river(const Observations& data, std::span<const int> rows);

  /// By row: the sequence that it goes on with, among the `open` ones that may be unfinished at
  /// once; and the time or distance since the last row there, which is infinite for a first one.
  std::vector<int> slots;
  Vector gaps;
  int open = 1;
  double extent = 0;  // of the longest
  double usual_gap = 0;
};

struct Correlation {
  double rows = 1;    // that carry one row's worth of news
  double length = 0;  // the time or distance over which that shows most clearly
};

/// By the method of batch means (Flyvbjerg and Petersen 1989), as far as it stands out from chance.
Correlation correlation_of(const Sequences& sequences, View values);

/// How many readings of a gauge carry one reading's worth of news of the flow's course in time.
double repetition_in_time(const Sequences& gauges, View values);

}  // namespace thalweg
