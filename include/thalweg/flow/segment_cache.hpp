// The owner of a kernel's SegmentArrays.
#pragma once

#include "thalweg/flow/channel.hpp"
#include "thalweg/flow/state.hpp"

namespace thalweg {

/// What it holds follows from the areas alone, so it has no say in any result.
class SegmentCache {
 public:
  explicit SegmentCache(const Channel& channel)
      : channel_{channel},
        layout_{channel.model().mesh.cells},
        errors_{channel.model().has_section_errors() ? static_cast<int>(section_errors.size()) : 0},
        rows_(channel.model().shapes ? static_cast<std::size_t>(SegmentArrays::error_row(errors_)) *
                                           layout_.field_size()
                                     : 0) {}

  /// After the channel has changed.
  void clear() {
    std::ranges::fill(rows_, 0.0);
    holds_errors_ = false;
  }
  /// From now until it is cleared, it holds the slopes by the sections' errors too.
  void include_errors() {
    if (holds_errors_ || errors_ == 0) return;
    clear();
    holds_errors_ = true;
  }

  SegmentArrays arrays(int first_cell) {
    return {rows_.empty() ? nullptr : &rows_[padding + first_cell], layout_.field_size(), refill,
            this};
  }

 private:
  static void refill(void* owner, const double* entry, int count, const double* areas) {
    auto& self = *static_cast<SegmentCache*>(owner);
    const auto first = static_cast<int>(entry - &self.rows_[padding]);
    for (int lane = 0; lane < count; ++lane) {
      const auto at = [&](int row) -> double& {
        return self.rows_[row * self.layout_.field_size() + padding + first + lane];
      };
      double& top = at(SegmentArrays::top_row);
      if (areas[lane] >= at(0) && areas[lane] < top) continue;
      const int cell = std::clamp(first + lane, 0, self.layout_.cells - 1);
      const SectionTable& table = self.channel_.table(cell);
      const std::size_t index = table.index_of_area(areas[lane]);
      int row = 0;
      for (const SectionTable::Sloped& member : table.segment(index)) {
        at(Segment<double>::size + row) = member.slope[0];
        at(row++) = member.value;
      }
      top = table.top_area(index);
      if (!self.holds_errors_) continue;
      row = SegmentArrays::error_row(0);
      for (const auto& slopes : error_slopes(self.channel_.error_tables(cell), index)) {
        for (const double slope : slopes) at(row++) = slope;
      }
    }
  }

  const Channel& channel_;
  StateLayout layout_;
  int errors_;  // that have rows
  AlignedVector rows_;
  bool holds_errors_ = false;
};

}  // namespace thalweg
